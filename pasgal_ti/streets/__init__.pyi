from .places import Places as Places
from .streets import Streets as Streets
from .tables import StreetTable as StreetTable

"""The methods that pasgal_ti is measured against, each in the strongest plain form we know."""

import sys

from pasgal_ti import registry


def register_all() -> None:
    """The entry point. Each module below registers its methods as it is imported."""
    registry._import_all(sys.modules[__name__])

"""How we write text labels so that they read back exactly, and no spreadsheet runs them.

A label that a spreadsheet would take for a formula gets an apostrophe in front, and so does one
that has such apostrophes already. Where labels need it, the header says that they are exact, by
quotation marks that no other reader sees: round its first name alone if labels are guarded, and
round its second alone if they are raw. A command's result is known by its header, and is guarded
unless it says so.
"""

import re
from collections.abc import Sequence
from enum import Enum
from typing import Any

from ...graph.arrow_arrays import pc

# A spreadsheet runs text that starts so. The last four characters are the full-width = + - and @.
FORMULA = "'*[=+\\-@\t\r\n\uff1d\uff0b\uff0d\uff20]"
AWKWARD = '[",;\t\r\n]|^$|^[#% ]|^//| $'  # Such a field needs quotation marks.
_RESULT = re.compile("origin[,\t]destination[,\t]distance|label[,\t]distance[,\t]parent")


class TableDialect(Enum):
    """How a table's labels are written. A value from 0 is the position of the quoted name."""

    COMMON = None
    RESULT = -1
    GUARDED = 0
    RAW = 1

    @staticmethod
    def of_header(line: str) -> "TableDialect":
        if re.match('"source"[,\t]target', line):
            return TableDialect.GUARDED
        if re.match('(source|origin|label)[,\t]"(target|destination|distance)"', line):
            return TableDialect.RAW
        return TableDialect.RESULT if _RESULT.fullmatch(line) else TableDialect.COMMON

    @property
    def is_exact(self) -> bool:
        return self in (TableDialect.GUARDED, TableDialect.RAW)

    def header(self, names: Sequence[str], delimiter: str) -> bytes:
        spelt = []
        for place, name in enumerate(names):
            needs_quotes = place == self.value or re.search(AWKWARD, name)
            spelt.append('"' + name.replace('"', '""') + '"' if needs_quotes else name)
        return f"{delimiter.join(spelt)}\n".encode()


def guarded(texts: Any) -> Any:
    return pc.replace_substring_regex(texts, f"^({FORMULA})", r"'\1")


def unguarded(texts: Any) -> Any:
    return pc.replace_substring_regex(texts, f"^'({FORMULA})", r"\1")


def labels_as_meant(texts: Any, dialect: TableDialect) -> Any:
    return unguarded(texts) if dialect in (TableDialect.GUARDED, TableDialect.RESULT) else texts

"""Which encoding a text is in. chardet rates them, and can tell little from a few accents."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from typing import Any

from ..graph.messages import either
from ..lazy import importing
from .errors import GraphFormatError, excerpt

# The encoding is told from the first line, and from so many others that have more than ASCII.
_SAMPLE_LINES = 2_000
# Of the old code pages, most files are in this one.
_WESTERN = "cp1252"
# These write Latin letters too, and would win by chance in short texts. So they must win clearly.
_RARE = re.compile(r"hp-roman8|iso8859-(3|4|10|14|16)|mac-(iceland|turkish)|cp(437|775|86[0135])")
_RARE_SHARE = 0.6
# With this share of the best rating, the Western code page is a second reading.
_CLOSE = 0.75


@dataclass(frozen=True)
class Guess:
    """The likeliest encoding, which is None for what is no text."""

    encoding: str | None
    may_be_western: bool = False

    @staticmethod
    def of(data: bytes) -> "Guess":
        with importing:
            import chardet

        if b"\0" not in data:  # Among thousands of numbers, a few accents would count for nothing.
            first, *others = data.splitlines()
            telling = islice((line for line in others if not line.isascii()), _SAMPLE_LINES)
            data = b"\n".join([first, *telling])
        candidates = chardet.detect_all(
            data,
            ignore_threshold=True,
            max_bytes=len(data),
            prefer_superset=True,
            compat_names=False,
        )
        ratings: dict[str | None, float] = {}
        for candidate in candidates:
            name = candidate["encoding"]
            share = _RARE_SHARE if _RARE.fullmatch(name or "") else 1
            ratings.setdefault(name, share * candidate["confidence"])
        best = max(ratings, key=ratings.__getitem__)
        return Guess(best, best != _WESTERN and ratings.get(_WESTERN, 0) > _CLOSE * ratings[best])

    def require_one_reading(self, labels: Iterable[Any]) -> None:
        """Raise if a label would be another in an encoding that is about as likely."""
        if not self.encoding or not self.may_be_western:
            return
        for label in labels:
            if isinstance(label, str) and not label.isascii():
                western = label.encode(self.encoding, "replace").decode(_WESTERN, "replace")
                if western != label:
                    raise GraphFormatError(
                        f"its encoding is unclear, so {excerpt(western)} may be {excerpt(label)}; "
                        + either("encoding", _WESTERN, self.encoding)
                    )

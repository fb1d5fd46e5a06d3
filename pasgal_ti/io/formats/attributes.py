"""Which attribute of a file's edges is the weight, and which of its nodes is the label.

Files declare attributes that they never use, and use some that they never declare. So the values
that could matter are kept while reading, and the choice is made at the end.
"""

from collections.abc import Collection, Sequence
from itertools import chain

from ...graph.frames import listing
from ..errors import GraphFormatError, option
from ..source import Source

USUAL_WEIGHTS = "weight", "length"
USUAL_LABELS = "label", "name"
_IDENTIFIERS = "id", "key", "networkx_key", "osmid", "edge id"


def is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True


class Attributes:
    """The names of all attributes of nodes or of edges, and the values of a few, as text."""

    def __init__(self, kept: Collection[str]) -> None:
        self.names: dict[str, None] = {}
        self.defaults: dict[str, str] = {}
        self.values: dict[str, dict[int, str]] = {}
        self._kept = {name.lower() for name in kept}

    def declare(self, name: str, default: str | None = None) -> None:
        self.names[name] = None
        if default is not None and default.strip():
            self.defaults[name] = default

    def wants(self, name: str) -> bool:
        """Tell whether `put` has a use for a value, so that a reader may skip the others."""
        return name not in self.names or name.lower() in self._kept

    def put(self, place: int, name: str, text: str) -> None:
        self.names[name] = None
        if name.lower() in self._kept:
            self.values.setdefault(name, {})[place] = text

    def spellings(self, name: str) -> list[str]:
        """List the attributes of this name in any letter case, with the exact one first."""
        alike = [own for own in self.names if own.lower() == name.lower()]
        return sorted(alike, key=lambda own: own != name)

    def column(self, name: str, size: int) -> list[str | None]:
        """Return an attribute's values. Where several spellings have one, the exact one counts."""
        merged: dict[int, str] = {}
        for own in reversed(self.spellings(name)):
            merged |= self.values.get(own, {})
        return list(map(merged.get, range(size)))

    def default(self, name: str) -> str | None:
        spellings = self.spellings(name)
        return next((self.defaults[own] for own in spellings if own in self.defaults), None)

    def is_used(self, name: str) -> bool:
        return any(own in self.values or own in self.defaults for own in self.spellings(name))


class EdgeAttributes(Attributes):
    def __init__(self, source: Source, usual: Sequence[str] = USUAL_WEIGHTS) -> None:
        wanted = source.options.weight
        kept = usual
        if wanted is not None:
            kept = [] if wanted is False else [str(wanted)]
        super().__init__(kept)
        self._source = source
        self._usual = usual
        self._is_numeric: dict[str, bool] = {}
        self._has_weight = False

    def wants(self, name: str) -> bool:
        # Until a weight turns up, other attributes are watched, in order to warn of numbers.
        return super().wants(name) or (not self._has_weight and self._is_numeric.get(name, True))

    def put(self, place: int, name: str, text: str) -> None:
        if not text.strip():
            self.declare(name)
            return
        super().put(place, name, text)
        if not self._has_weight:
            self._has_weight = name in self.values and is_number(text)
        if not self._has_weight and self._is_numeric.get(name, True):
            self._is_numeric[name] = is_number(text)

    def weight(self) -> str | None:
        """Choose the weight's name. A guess is noted, and numbers left out get a warning."""
        wanted = self._source.options.weight
        if wanted is False:
            return None
        if wanted is not None:
            if not self.spellings(str(wanted)):
                there = listing(list(self.names)) or "none"
                raise GraphFormatError(f"its edges have no attribute {wanted!r}; there are {there}")
            return str(wanted)
        found = next(filter(self._may_be_the_weight, self._usual), None)
        if found is None:
            self._report_unused()
        elif found != "weight":
            name = self.spellings(found)[0]
            self._source.assume(f"the weight is {name!r}; {option('weight')} names another")
        return found

    def _may_be_the_weight(self, name: str) -> bool:
        """A length that is only ever a word, such as "long", describes an edge and weighs none."""
        if name != "length":
            return self.is_used(name)
        columns = (self.values.get(own, {}).values() for own in self.spellings(name))
        texts = chain([self.default(name) or ""], *columns)
        return any(is_number(text) or any(map(str.isdigit, text)) for text in texts)

    def _report_unused(self) -> None:
        is_numeric = {name: is_number(text) for name, text in self.defaults.items()}
        is_numeric |= self._is_numeric
        numbers = [n for n in is_numeric if is_numeric[n] and n.lower() not in _IDENTIFIERS]
        if numbers:
            self._source.doubt(
                f"no weights, though its edges have numbers in {listing(numbers)}; "
                f"say {option('weight', numbers[0])} or {option('weight', False)}"
            )
        elif is_numeric:
            self._source.assume(f"no attribute is the weight; {option('weight')} names one")


class NodeAttributes(Attributes):
    def __init__(self, source: Source) -> None:
        super().__init__(["x", "y", source.options.label or "label"])
        self._source = source

    def labels(self, ids: list[str], by_default: bool) -> list[str] | None:
        """Return what replaces the ids, if anything. With `by_default`, "label" is tried."""
        wanted = self._source.options.label
        if wanted is not None:
            return self._chosen_labels(wanted, ids)
        if by_default and "label" in self.values:
            labels = self.column("label", len(ids))
            if None not in labels and len(set(labels)) == len(ids):
                return list(map(str, labels))
            self._source.assume(
                "not all nodes have a label of their own, so the labels are their ids"
            )
        elif names := [name for name in self.names if name.lower() in USUAL_LABELS]:
            advice = f"{option('label', names[0])} takes that attribute instead"
            self._source.assume(f"the labels are the nodes' ids; {advice}")
        return None

    def _chosen_labels(self, name: str, ids: list[str]) -> list[str] | None:
        if not self.spellings(name):
            if name == "id":
                return None
            there = listing(list({"id": None} | self.names))
            raise GraphFormatError(f"its nodes have no attribute {name!r}; there are {there}")
        owners: dict[str, str] = {}
        default = self.default(name)
        for node, value in zip(ids, self.column(name, len(ids)), strict=True):
            if (label := value or default) is None:
                raise GraphFormatError(
                    f"the node {listing([node])} has no {name!r} to be its label"
                )
            if owners.setdefault(label, node) != node:
                raise GraphFormatError(
                    f"{name!r} cannot be the label, as the nodes "
                    f"{listing([owners[label], node])} both have {listing([label])}"
                )
        return list(owners)

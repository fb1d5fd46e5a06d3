"""Which attribute of a file's edges is the weight, and which of its nodes is the label.

Files declare attributes that they never use, and use some that they never declare. So the values
that could matter are kept while reading, and the choice is made at the end.
"""

from collections.abc import Collection, Sequence
from itertools import chain

from ...graph.messages import option
from ...graph.tabular.column_names import listing, names_ids, none_is_the_weight, weight_names
from ..errors import GraphFormatError
from ..source import Source
from ..tables.sample import is_gap, is_written_number

USUAL_WEIGHTS = "weight", "length"
USUAL_LABELS = "label", "name"


class Attributes:
    """The names of all attributes of nodes or of edges, and the values of a few, as text."""

    def __init__(self, kept: Collection[str]) -> None:
        self.names: dict[str, None] = {}
        self.defaults: dict[str, str] = {}
        self.values: dict[str, dict[int, str]] = {}
        # Some element has several values of these, each for its own time.
        self.changing: set[str] = set()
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
    """Of the names that could be the weight's, the `usual` ones win, in their order."""

    def __init__(self, source: Source, usual: Sequence[str] = USUAL_WEIGHTS) -> None:
        self._wanted = source.options.weight
        super().__init__(
            [] if self._wanted is None or self._wanted is False else [str(self._wanted)]
        )
        self._source = source
        self._usual = usual
        self._is_numeric: dict[str, bool] = {}
        self._has_weight = False

    def declare(self, name: str, default: str | None = None) -> None:
        if name not in self.names and self._wanted is None and weight_names([name], self._usual):
            self._kept.add(name.lower())
        super().declare(name, default)

    def wants(self, name: str) -> bool:
        # Until a weight turns up, other attributes are watched, as numbers leave it undecided.
        return super().wants(name) or (not self._has_weight and self._is_numeric.get(name, True))

    def put(self, place: int, name: str, text: str) -> None:
        if name not in self.names:
            self.declare(name)
        if not text.strip():
            return
        super().put(place, name, text)
        if not self._has_weight:
            self._has_weight = name in self.values and is_written_number(text.strip())
        if not self._has_weight and self._is_numeric.get(name, True) and not is_gap(text):
            self._is_numeric[name] = is_written_number(text.strip())

    def weight(self) -> tuple[str | None, str]:
        """Choose the weight's name, or else say why it is undecided, if the edges have numbers."""
        if self._wanted is False:
            return None, ""
        if self._wanted is not None:
            name = str(self._wanted)
            if not self.spellings(name):
                there = listing(list(self.names)) or "none"
                raise GraphFormatError(f"its edges have no attribute {name!r}; there are {there}")
        else:
            found = weight_names(list(filter(self._may_be_the_weight, self.names)), self._usual)
            if len({name.lower() for name in found}) != 1:
                numbers = found or self._with_numbers()
                return None, none_is_the_weight(numbers) if numbers else ""
            name = max(found)  # This prefers the spelling in lower case.
            has_numbers = self._has_weight or self._is_numeric.get(name, True)
            if not has_numbers and not self.default(name):
                return None, f"its attribute {name!r} holds no plain numbers"
            if name != "weight":
                self._source.assume(
                    f"the weight is {name!r}; " + option("weight") + " names another"
                )
        if self.changing.intersection(self.spellings(name)):
            return None, f"its edges' {name!r} changes over time"
        return name, ""

    def _may_be_the_weight(self, name: str) -> bool:
        """A length that is only ever a word, such as "long", describes an edge and weighs none."""
        if name.lower() == "weight":
            return self.is_used(name)
        texts = chain([self.defaults.get(name, "")], self.values.get(name, {}).values())
        return any(is_written_number(text) or any(map(str.isdigit, text)) for text in texts)

    def _with_numbers(self) -> list[str]:
        is_numeric = {name: is_written_number(text.strip()) for name, text in self.defaults.items()}
        is_numeric |= self._is_numeric
        return [name for name in is_numeric if is_numeric[name] and not names_ids(name)]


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
            advice = option("label", names[0]) + " takes that attribute instead"
            self._source.assume("the labels are the nodes' ids; " + advice)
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

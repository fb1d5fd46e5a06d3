"""The flags for files of places and of pairs.

The readers are imported when they are needed, as they load Arrow and `path` has no use for them.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from ...io.options import Options, checked
from ..advice import advising, worded
from ..flags import column_key

if TYPE_CHECKING:
    from ...geo.point_files import Choices, Ground, PlaceFile
    from ...io.tables.pairs import Listed
    from ...io.tables.trips import TripRows

# Such a flag is given once for both files, or twice: for the origins, and then the destinations.
PerFile = list[str] | None

# A reader's error may advise an option. These give the flag that sets it for each kind of file.
_TEXT_OPTIONS = ("header", "delimiter", "encoding", "decimal", "sheet", "comments")
_PLACE_FLAGS = {
    "source": "label-column",
    "default_weight": "default-value",
    "stray_ids": "places-stray-ids",
    **{name: f"places-{name}" for name in (*_TEXT_OPTIONS, "layer", "crs")},
}
_AXES_IN_DEGREES = {"x_column": "lon-column", "y_column": "lat-column"}
_PAIR_FLAGS = {
    "source": "origin-column",
    "target": "destination-column",
    "stray_ids": "pairs-stray-ids",
    **{name: f"pairs-{name}" for name in _TEXT_OPTIONS},
}
_CHOICES = "id_column", "lat_column", "lon_column", "layer", "crs"


@dataclass(frozen=True)
class PairsReading:
    """How to read the file of pairs."""

    origin_column: Annotated[
        str | None, Option(help="The column of origins, by name or position from 0.")
    ] = None
    destination_column: Annotated[str | None, Option(help="The column of destinations.")] = None
    pairs_header: Annotated[
        bool | None, Option(help="Whether the first row names the columns.")
    ] = None
    pairs_delimiter: Annotated[
        str | None, Option(help="What separates columns: one character, or 'tab'.")
    ] = None
    pairs_encoding: Annotated[str | None, Option(help="The text's encoding, such as cp1251.")] = (
        None
    )
    pairs_decimal: Annotated[str | None, Option(help="The numbers' decimal mark: . or ,")] = None
    pairs_sheet: Annotated[str | None, Option(help="A workbook's sheet.")] = None
    pairs_stray_ids: Annotated[
        str | None, Option(metavar="keep|skip", help="What to do with a last row called Total.")
    ] = None
    pairs_comments: Annotated[
        bool | None, Option(help="Whether lines that start with # are comments.")
    ] = None

    def read(
        self, path: str, geographic: bool | None, max_expansion: float | None
    ) -> list["Listed"]:
        """Read the origins and the destinations. `geographic` is None if points are of no use."""
        from ...io.tables.pairs import read_pairs

        with advising(_PAIR_FLAGS):
            return read_pairs(path, self._options(max_expansion), geographic=geographic)

    def _options(self, max_expansion: float | None) -> Options:
        return Options(
            source=column_key(self.origin_column),
            target=column_key(self.destination_column),
            header=self.pairs_header,
            delimiter=self.pairs_delimiter,
            encoding=self.pairs_encoding,
            decimal=self.pairs_decimal,
            sheet=column_key(self.pairs_sheet),
            comments=self.pairs_comments,
            stray_ids=self.pairs_stray_ids,
            max_expansion=max_expansion,
        )


@dataclass(frozen=True)
class TripsReading(PairsReading):
    """How to read the file of pairs, which has a number of trips for each."""

    trips_column: Annotated[str | None, Option(help="The column with the number of trips.")] = None
    default_trips: Annotated[float | None, Option(help="The trips of rows that have none.")] = None

    def read_trips(self, path: str, max_expansion: float | None) -> "TripRows":
        from ...io.tables.trips import read_trips

        options = replace(
            self._options(max_expansion),
            weight=column_key(self.trips_column),
            default_weight=self.default_trips,
        )
        with advising(_PAIR_FLAGS | {"weight": "trips-column", "default_weight": "default-trips"}):
            return read_trips(path, options)


@dataclass(frozen=True)
class ValuesReading:
    """What each place counts."""

    value_column: Annotated[
        list[str] | None, Option(help="A column of values; by default, each place counts 1.")
    ] = None
    default_value: Annotated[float | None, Option(help="The value of places that have none.")] = (
        None
    )
    count: Annotated[
        bool, Option("--count", help="Count each place as 1, though they have numbers.")
    ] = False

    def __post_init__(self) -> None:
        if self.count and self.value_column:
            raise ValueError("--count and --value-column rule each other out")


@dataclass(frozen=True)
class PlacesReading:
    """How to read the files of places."""

    id_column: Annotated[
        PerFile,
        Option(
            "--id-column",
            "--label-column",
            help="The column of ids, or of a graph's labels, by name or position from 0. Give this "
            "or a flag below twice for the origins and then the destinations.",
        ),
    ] = None
    lat_column: Annotated[
        PerFile, Option("--lat-column", "--y-column", help="The column of latitudes, or of y.")
    ] = None
    lon_column: Annotated[
        PerFile,
        Option("--lon-column", "--x-column", help="The column of longitudes, or of x."),
    ] = None
    places_layer: Annotated[PerFile, Option(help="The layer of points, by name or position.")] = (
        None
    )
    places_crs: Annotated[PerFile, Option(help="The points' projection, such as EPSG:32633.")] = (
        None
    )
    places_sheet: Annotated[PerFile, Option(help="A workbook's sheet.")] = None
    places_delimiter: Annotated[
        PerFile, Option(help="What separates columns: one character, or 'tab'.")
    ] = None
    places_encoding: Annotated[PerFile, Option(help="The text's encoding, such as cp1251.")] = None
    places_decimal: Annotated[PerFile, Option(help="The numbers' decimal mark: . or ,")] = None
    places_stray_ids: Annotated[
        PerFile, Option(metavar="keep|skip", help="What to do with a last row called Total.")
    ] = None
    places_header: Annotated[
        bool | None, Option(help="Whether the first row names the columns, in both files.")
    ] = None
    places_comments: Annotated[
        bool | None, Option(help="Whether lines that start with # are comments.")
    ] = None

    def read(
        self,
        paths: Sequence[str],
        ground: "Ground",
        max_expansion: float | None,
        values: ValuesReading | None = None,
    ) -> list["PlaceFile"]:
        """Read the origins and any destinations. The values are those of the last file."""
        from ...geo.point_files import read_places

        values = values or ValuesReading()
        found = []
        unused = set(_CHOICES)
        for side, path in enumerate(paths):
            choices = self._choices(side, len(paths))
            options = self._options(side, len(paths), values.default_value, max_expansion)
            if ground.is_label:
                options = replace(options, source=choices.said.get("id_column"))
            names = values.value_column if side == len(paths) - 1 else None
            keys = [column_key(name) or 0 for name in names or ()]
            flags = _PLACE_FLAGS | ({} if ground.is_label else _AXES_IN_DEGREES)
            with advising(flags):
                file = read_places(path, checked(options), choices, ground, keys)
            found.append(replace(file, assumptions=[worded(a, flags) for a in file.assumptions]))
            unused &= choices.unused
        for name in sorted(unused):
            value = self._said(name, 0, len(paths))
            raise ValueError(f"{_flag_of(name)} {value} fits neither {' nor '.join(paths)}")
        return found

    def _options(
        self, side: int, files: int, default: float | None, max_expansion: float | None
    ) -> Options:
        return Options(
            weight=False,
            holds_a_graph=False,
            header=self.places_header,
            comments=self.places_comments,
            delimiter=self._said("delimiter", side, files),
            encoding=self._said("encoding", side, files),
            decimal=self._said("decimal", side, files),
            sheet=column_key(self._said("sheet", side, files)),
            stray_ids=self._said("stray_ids", side, files),
            default_weight=default,
            max_expansion=max_expansion,
        )

    def _choices(self, side: int, files: int) -> "Choices":
        from ...geo.point_files import Choices

        said: dict[str, Any] = {}
        for name in _CHOICES:
            if value := self._said(name, side, files):
                said[name] = value if name == "crs" else column_key(value)
        return Choices(said, frozenset(name for name in said if len(self._given(name)) < files))

    def _given(self, name: str) -> Sequence[str]:
        return getattr(self, _PLACE_FLAGS.get(name, name).replace("-", "_")) or ()

    def _said(self, name: str, side: int, files: int) -> str | None:
        """Return a flag's value for one of the files. An empty text leaves the choice open."""
        values = self._given(name)
        if len(values) > files:
            raise ValueError(f"{_flag_of(name)} is given more often than there are files of places")
        return (values[side % len(values)] or None) if values else None


def words_of(*readings: Any) -> list[str]:
    """Spell the flags that were given, as a command line has them."""
    given = {
        own.name: getattr(reading, own.name)
        for reading in readings
        for own in fields(reading)
        if getattr(reading, own.name) != own.default
    }
    return spelt_flags(**given)


def spelt_flags(**values: Any) -> list[str]:
    words = []
    for name, value in values.items():
        flag = name.replace("_", "-")
        if isinstance(value, bool):
            words.append(f"--{flag}" if value else f"--no-{flag}")
        elif value is not None:
            for one in value if isinstance(value, (list, tuple)) else [value]:
                words += [f"--{flag}", str(one)]
    return words


def _flag_of(name: str) -> str:
    return "--" + _PLACE_FLAGS.get(name, name).replace("_", "-")

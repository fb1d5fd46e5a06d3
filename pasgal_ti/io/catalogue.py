"""The table of formats. Readers and writers are named here and imported at first need."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..lazy import importing

_TABLE = ("source", "target", "weight", "default_weight", "stray_ids")
_TEXT = ("encoding",)
_ATTRIBUTES = (*_TEXT, "weight", "default_weight", "label")
_LAYOUT = ("header", "delimiter", "decimal", "comments")


@dataclass(frozen=True)
class Format:
    """A file format. Its reader and writer are named as "module.function" from `formats/`."""

    suffixes: tuple[str, ...]
    # An archive has none, as the file within it is read.
    reader: str | None
    writer: str | None
    # It takes these options of `read`, beyond those that every format takes.
    options: tuple[str, ...] = ()
    # These say whether a written file can hold weights and labels.
    weights: bool = True
    labels: bool = False

    def function(self, name: str) -> Callable[..., Any]:
        """Import the reader or the writer."""
        module, _, attribute = name.rpartition(".")
        with importing:
            return getattr(
                importlib.import_module(f".{module}", f"{__package__}.formats"), attribute
            )


FORMATS = {
    "edgelist": Format(
        (".txt", ".el", ".wel", ".edges", ".edgelist", ".e", ".csv", ".tsv", ".konect"),
        "edge_list.read",
        "edge_list.write",
        (*_TABLE, *_TEXT, *_LAYOUT),
        labels=True,
    ),
    "adjlist": Format((".adjlist",), "lists.read_adjacency_lists", None, (*_TEXT, "delimiter")),
    "matrix": Format((), "lists.read_matrix", None, (*_TEXT, "delimiter", "decimal", "stray_ids")),
    "edge-index": Format((), "lists.read_edge_index", None, (*_TEXT, "delimiter", "decimal")),
    "parquet": Format(
        (".parquet",), "arrow.read_parquet", "arrow.write_parquet", _TABLE, labels=True
    ),
    "arrow": Format(
        (".arrow", ".feather"), "arrow.read_arrow", "native.write", _TABLE, labels=True
    ),
    "bin": Format((".bin",), "binary.read_gbbs", "binary.write_gbbs", weights=False),
    "adj": Format((".adj",), "pbbs.read", "pbbs.write", _TEXT),
    "dimacs": Format((".gr",), "dimacs.read", "dimacs.write", _TEXT),
    "mtx": Format((".mtx",), "matrix_market.read", "matrix_market.write", _TEXT),
    "metis": Format((".graph", ".mgraph"), "metis.read", "metis.write", _TEXT),
    "sg": Format((".sg", ".wsg"), "binary.read_gap", None),
    "osm": Format((".osm", ".pbf"), "..streets.osm.format.read", None, ("network", "weight")),
    "graphml": Format((".graphml",), "xml.read_graphml", None, _ATTRIBUTES),
    "gexf": Format((".gexf",), "xml.read_gexf", None, _ATTRIBUTES),
    "gml": Format((".gml",), "gml.read", None, _ATTRIBUTES),
    "pajek": Format(
        (".net", ".paj"), "pajek.read", None, (*_TEXT, "default_weight", "label", "network")
    ),
    "sif": Format((".sif",), "networks.read_sif", None, (*_TEXT, "weight", "default_weight")),
    "tntp": Format(
        (".tntp",), "tntp.read", None, (*_TEXT, "weight", "default_weight", "split_zones")
    ),
    "lgl": Format((".lgl",), "networks.read_lgl", None, (*_TEXT, "default_weight")),
    "npy": Format((".npy",), "arrays.read_npy", None, _TABLE),
    "zip": Format((".zip", ".npz", ".xlsx"), None, None),
    "tar": Format((".tar", ".tgz"), None, None),
}


def format_of_suffix(suffix: str) -> str | None:
    return next((name for name, format in FORMATS.items() if suffix in format.suffixes), None)


def format_named(name: str) -> str:
    """Return the format that a caller means by its name or by one of its suffixes."""
    key = str(name).lower().lstrip(".")
    if key in FORMATS:
        return key
    if found := format_of_suffix(f".{key}"):
        return found
    raise ValueError(f"unknown format {name!r}; there are {', '.join(FORMATS)}")

"""Where a command's rows may go, and how a label is shown."""

from pathlib import Path

from ..io.source import suffix_of
from ..runtime.optional import optional

_SUFFIXES = (".csv", ".tsv", ".txt", ".parquet", ".npy", ".geojson", "")


def check_table_path(path: str, as_json: bool) -> None:
    """Refuse a bad -o before the work starts, so that none is lost to a typing error."""
    if path == "-" and as_json:
        raise ValueError("--json and -o - would both write to standard output")
    if suffix_of(path) not in _SUFFIXES:
        raise ValueError(f"-o takes a .csv, .tsv, .parquet, .npy or .geojson file, not {path!r}")
    check_writable(path)


def check_writable(path: str) -> None:
    if not Path(path).parent.is_dir():
        raise ValueError(f"cannot write {path!r}: there is no such folder")
    if Path(path).is_dir():
        raise ValueError(f"cannot write {path!r}: it is a folder")
    if Path(path).is_file() and not Path(path).stat().st_mode & 0o222:
        raise ValueError(f"cannot write {path!r}: it is read-only")


def check_picture_path(path: str) -> None:
    if Path(path).suffix.lower() not in (".png", ".svg", ".pdf") or not Path(path).parent.is_dir():
        raise ValueError(
            f"--plot takes a .png, .svg or .pdf file in a folder that exists, not {path!r}"
        )
    check_writable(path)
    optional("matplotlib", "plot", "--plot")


def printable(text: str) -> str:
    """Spell out control characters, so that a label cannot steer the terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)

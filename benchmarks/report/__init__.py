"""From the rows of a run to the tables and figures of docs/evaluation.md."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from matplotlib.figure import Figure

from pasgal_ti.comparison.charts import save

from ..store import Row
from .results import Results


@dataclass(frozen=True)
class Table:
    """`name` is that of its marker in the page, and `caption` says what its figures are."""

    name: str
    caption: str
    make: Callable[[Results], str]


@dataclass(frozen=True)
class Drawing:
    """`name` is that of its marker in the page, and of its file."""

    name: str
    caption: str
    make: Callable[[Results], Figure | None]


Section = Table | Drawing


def show(sections: Iterable[Section], rows: list[Row], csv: Path) -> None:
    """Print the tables, and draw the figures beside the CSV."""
    for name, text in _texts(sections, rows, csv.parent, f"{csv.stem}-"):
        print(f"## {name}\n\n{text}\n")


def fill_in(sections: Iterable[Section], rows: list[Row], page: Path) -> None:
    """Replace the sections in the page. One for which there are no rows stays as it is."""
    content = page.read_text(encoding="utf-8")
    for name, text in _texts(sections, rows, page.parent, ""):
        old = re.search(f"(?s)<!-- {re.escape(name)} -->(.*?)<!-- end -->", content)
        if not old:
            raise SystemExit(f"{page} needs the lines <!-- {name} --> and <!-- end -->")
        content = f"{content[: old.start(1)]}\n{text}\n{content[old.end(1) :]}"
    page.write_text(content, encoding="utf-8")


def _texts(
    sections: Iterable[Section], rows: list[Row], folder: Path, prefix: str
) -> Iterator[tuple[str, str]]:
    for section in sections:
        results = Results(rows)
        made = section.make(results)
        if not made:
            continue
        if isinstance(made, Figure):
            file = f"{prefix}{section.name}.png"
            save(made, folder / file)
            text = f"![{section.caption}]({file})"
        else:
            text = f"{section.caption}\n\n{made}"
        yield section.name, f"{text}\n\n{_provenance(results.used)}"


def _provenance(rows: list[Row]) -> str:
    """Say when, on what and with what the rows were measured. A resumed run may have several."""
    threads = max(int(row["threads"]) for row in rows)
    settings = dict.fromkeys((row["date"], row["machine"], row["versions"]) for row in rows)
    sentences = [
        f"Measured on {date} with {threads} threads: {machine}; {versions}."
        for date, machine, versions in settings
    ]
    return f"<small>{' '.join(sentences)}</small>"

"""From the rows of a run to docs/evaluation.md and the figures."""

import re
from pathlib import Path

from ..store import Row
from .captions import captioned
from .results import Results

# Each makes one section. Its name is that of the section's marker in docs/evaluation.md.
SECTIONS = (
    tables.machine,
    ratios.many,
    ratios.choices,
    ratios.streets,
    ratios.csgraph,
    ratios.whole,
    ratios.ratios,
    tables.graphs,
    tables.times,
    tables.losses,
    tables.rounds,
    ratios.programs,
    ratios.paper,
    tables.shapes,
    ratios.wide,
    ratios.conveniences,
    tables.ablations,
    tables.memory,
    tables.scale,
    tables.serial,
    tables.model,
    tables.practical,
    ratios.clock,
)


def write(rows: list[Row], csv: Path, docs: Path | None) -> None:
    """Print the tables, and draw the figures beside the CSV. With `docs`, fill its page instead."""
    results = Results(rows)
    if not results.rows:
        return
    sections = {}
    for section in SECTIONS:
        if text := section(results):
            sections[section.__name__] = captioned(section.__name__, text)
    drawings = (
        ("headline", figures.headline, results.large_diameter()),
        ("classes", figures.by_class, results.graphs()),
        ("cores", figures.scc_by_cores, results.where("model", problem="scc")),
        ("threads", figures.by_threads, results.where("threads")),
    )
    for name, draw, material in drawings:
        if material:
            draw(results, docs / f"{name}.png" if docs else csv.with_name(f"{csv.stem}-{name}.png"))
    if not docs:
        print("\n\n".join(f"## {name}\n\n{text}" for name, text in sections.items()))
        return
    page = (docs / "evaluation.md").read_text(encoding="utf-8")
    for name, text in sections.items():
        page = re.sub(f"(?s)(<!-- {name} -->).*?(<!-- end -->)", rf"\1\n{text}\n\2", page)
    (docs / "evaluation.md").write_text(page, encoding="utf-8")

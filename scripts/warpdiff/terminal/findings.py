"""Says in a few lines what a finished study found."""

from collections.abc import Iterator
from pathlib import Path

from warpdiff.formats.tables.reader import Table, read_table

_MOST_LINES = 12
_COUNTED = {
    "compounds": "compounds that differ",
    "discoveries": "their ions",
    "replicated": "replicated in the validation set",
    "protein_discoveries": "proteins that differ",
    "proteins_quantified": "proteins quantified",
}


def describe_findings(out: Path) -> Iterator[str]:
    """A line for each row of the summary, and then where to look."""
    tables = [path for name in ("summary", "sweep") if (path := out / f"{name}.tsv").exists()]
    if not tables:
        return
    summary = max(tables, key=lambda path: path.stat().st_mtime)
    table = read_table(summary, ["folder"])
    for row, folder in enumerate(table.text("folder")[:_MOST_LINES]):
        yield f"{folder}: {_counts(table, row)}"
    if len(table.rows) > _MOST_LINES:
        yield f"... and {len(table.rows) - _MOST_LINES} more in {summary}"
    page = out / "report.html"
    is_current = page.exists() and page.stat().st_mtime >= summary.stat().st_mtime
    yield f"The report is {page}" if is_current else f"The summary is {summary}"


def _counts(table: Table, row: int) -> str:
    parts = [f"{what} {cell}" for name, what in _COUNTED.items() if (cell := table.text(name)[row])]
    if not parts:
        is_tested = (table.path.parent / table.text("folder")[row] / "candidates.tsv").exists()
        parts = ["ranked without q-values" if is_tested else "nothing was tested"]
    if precision := table.text("average_precision")[row]:
        parts.append(f"average precision {float(precision):.2f}")
    return ", ".join(parts)

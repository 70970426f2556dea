"""The concentrations that Biocrates' MetIDQ and WebIDQ export, with a row for each sample."""

import itertools
import re

from warpdiff.formats.features.dialect import Dialect, Found, Sheet, column, place_of
from warpdiff.formats.features.head import rows_from, sheet_column
from warpdiff.formats.features.layout import Layout, TableRun
from warpdiff.formats.tables.text import Rows
from warpdiff.model.text import heading, tidy

_NAMES = "Sample Identification|Sample Bar Code"
_NEXT_TABLE = re.compile(r"#?(Met|Web)IDQ")  # Intensities and times may follow the concentrations.
_CALIBRANT = re.compile(r"standard|cal", re.IGNORECASE)
_FAILED = frozenset({"invalid", "-infinity", "infinity", "∞", "no intercept", "istd out of range"})
_DERIVED = "metabolism indicator"
_TYPES = {"zero sample": "blank"}


def _class_row(found: Found) -> int | None:
    """Return the place of the row of chemical classes. Its title is in the last column of facts."""
    rows = (n for n, cells in enumerate(found.head) if n != found.place and "Class" in cells[1:])
    return next((row for row in rows if not found.head[row][0]), None)


def _layout(found: Found, sheet: Sheet) -> Layout:
    header = found.header
    classes = found.head[_class_row(found) or 0]
    first = classes.index("Class") + 1
    measured = [at for at in range(first, len(header)) if not header[at].endswith(" Status")]
    features = [at for at in measured if _DERIVED not in column([classes], at)[0].casefold()]
    name_place = place_of(_NAMES, header) or 0

    def rows() -> Rows:
        yield 0, header
        yield -1, classes
        every = rows_from(found.reading, found.place + 1)()
        for number, cells in itertools.takewhile(
            lambda row: not _NEXT_TABLE.match(row[1][0]), every
        ):
            yield number, ["" if cell.strip().casefold() in _FAILED else cell for cell in cells]

    titles = [sheet_column(title, sheet.columns) or heading(title) for title in header[: first - 1]]
    runs = []
    for number, cells in rows():
        facts = dict(zip(titles, map(tidy, cells), strict=False))
        name = tidy(column([cells], name_place)[0])
        # The rows of limits have no name, and the key to the colours has no bar code.
        if number > 0 and name and facts.get("sample bar code", name):
            facts["type"] = _TYPES.get(facts.get("type", "").casefold(), facts.get("type", ""))
            runs.append(
                TableRun(number, (name,), {"class": facts.get("sample description", "")} | facts)
            )
    samples = [run for run in runs if not _CALIBRANT.match(run.cells["type"])]
    counts = {
        "derived indicators": len(measured) - len(features),
        "calibrants": len(runs) - len(samples),
    }
    return Layout(
        found.dialect.kind,
        header,
        rows,
        found.reading,
        _told_apart(samples),
        {"name": 0, "class": -1},
        None,
        tuple(place for place in features if header[place]),
        remarks=tuple(
            f"Its {count} {what} are left out." for what, count in counts.items() if count
        ),
    )


def _told_apart(runs: list[TableRun]) -> list[TableRun]:
    """Return the runs, with its row's number after any name that is not unique."""
    names = [run.titles[0] for run in runs]
    return [
        run._replace(titles=(f"{name} row {run.place}",)) if names.count(name) > 1 else run
        for run, name in zip(runs, names, strict=True)
    ]


DIALECTS = (
    Dialect(
        "Biocrates", (_NAMES,), fits=lambda found: _class_row(found) is not None, layout=_layout
    ),
)

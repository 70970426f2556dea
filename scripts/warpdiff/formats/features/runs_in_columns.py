"""The layout of a table that has a column for each run."""

import itertools
import re
from collections.abc import Collection, Sequence

from warpdiff.errors import InputError
from warpdiff.formats.features.dialect import PLAIN, Found, Head, Sheet, column, place_of
from warpdiff.formats.features.head import (
    find_fields,
    holds_words,
    layout_of,
    rows_from,
    sheet_column,
)
from warpdiff.formats.features.layout import Layout, TableRun
from warpdiff.formats.features.run_names import loose_name
from warpdiff.formats.features.titles import DESIGN_COLUMNS, NO_AREAS
from warpdiff.formats.tables.cells import is_missing, parse_number
from warpdiff.formats.tables.ion_columns import key
from warpdiff.model.text import tidy


def runs_by_pattern(found: Found, sheet: Sheet) -> Layout:
    """Return the layout of a table whose runs' titles match one of its dialect's patterns.

    A kind of area that is zero in all the first rows was not computed, and yields to the next.
    If no title matches, the runs may have been renamed, and the ``sheet`` can say which they are.
    """
    options = [(pattern, matching_runs(found.header, pattern)) for pattern in found.dialect.areas]
    options = [(pattern, runs) for pattern, runs in options if runs]
    if not options:
        layout = runs_in_columns(found, sheet)
        named = [run for run in layout.runs if loose_name(run.titles[0]) in sheet.samples]
        if not named:
            raise InputError(
                f"{found.path}: this table of {found.dialect.kind} has no column of areas for each "
                "run. Export each run's areas. If their columns were renamed, write a sample sheet "
                "with those names."
            )
        return layout._replace(runs=named)

    def has_values(runs: list[TableRun]) -> bool:
        return any(parse_number(cell) for run in runs for cell in column(found.body, run.place))

    pattern, runs = next((each for each in options if has_values(each[1])), options[0])
    return layout_of(found, runs, pattern)


def matching_runs(header: Sequence[str], pattern: str) -> list[TableRun]:
    """Return a run for each title that matches a ``pattern`` of ``Dialect.areas``."""
    loose = re.compile(pattern.replace(" ", r"[\W_]+"), re.IGNORECASE)
    return [
        TableRun(place, (match[1], match[0]), match.groupdict(""))
        for place, match in enumerate(map(loose.fullmatch, header))
        if match
    ]


def runs_in_columns(found: Found, sheet: Sheet) -> Layout:
    """Return the layout of a table whose runs are the columns of numbers that are nothing else."""
    header = found.header
    fields, _ = find_fields(header, found.dialect)
    titles = _run_titles(header, found.dialect.after, fields, sheet.samples)
    if not header[0] or (0 in titles and (not fields or holds_words(column(found.body, 0)))):
        titles.pop(0, None)
        ids = column(found.body, 0)
        is_named = found.dialect.rows_are != "features" and all(map(str.isdecimal, ids))
        if not is_named and any(ids) and ("name" not in fields or len(set(ids)) == len(ids)):
            fields.setdefault("id", 0)
    is_label = (is_label_row(cells, list(titles), sheet.columns) for cells in found.body)
    below = found.body[: len(list(itertools.takewhile(bool, is_label)))]
    first_run = min(titles, default=0)
    labels = _labels(found.head[: found.place], below, first_run, sheet.columns)
    texts = _text_columns(found, list(titles), len(below))
    runs = [
        TableRun(at, (title,), {name: column([row], at)[0] for name, row in labels.items()})
        for at, title in titles.items()
        if title and at not in texts
    ]
    passed_over = tuple(
        _title(row)
        for name, row in labels.items()
        if name not in DESIGN_COLUMNS and not holds_words(row[first_run:])
    )
    kind = "MetaboAnalyst" if found.dialect is PLAIN and below else found.dialect.kind
    layout = layout_of(found, runs, skipped=len(below))
    return layout._replace(kind=kind, fields=fields, passed_over=passed_over)


def is_label_row(cells: Sequence[str], places: Sequence[int], columns: Collection[str]) -> bool:
    """Return whether a row below the header describes the runs, as their classes do."""
    own = [cells[place] if place < len(cells) else "" for place in places]
    # One word among gaps is a damaged row of areas.
    is_filled = 2 * sum(not is_missing(cell) for cell in own) > len(own)
    return bool(sheet_column(_title(cells), columns)) or (holds_words(own) and is_filled)


def _title(cells: Sequence[str]) -> str:
    return next(filter(None, cells), "")


def _run_titles(
    header: Sequence[str], after: str, fields: dict[str, int], samples: set[str]
) -> dict[int, str]:
    """Return the title of each column that may hold areas, by its place."""
    facts = {place_of(title, header) for title in after.split("|")} | set(fields.values())
    others = [place for place, title in enumerate(header) if title and place not in facts]
    marked = (place_of(title, header) for title in after.split("|"))
    # A column of facts may have been moved behind the runs.
    start = max(
        (at + 1 for at in marked if at is not None and at < max(others, default=0)), default=0
    )
    return {
        place: title
        for place, title in enumerate(header)
        if place not in facts
        and (loose_name(title) in samples or (place >= start and not _is_summary(title)))
    }


def _is_summary(title: str) -> bool:
    """Return whether a title is one of a number that is no run's area, such as a class's mean."""
    return key(title) in NO_AREAS or key(title).endswith("meanintensity")


def _text_columns(found: Found, places: list[int], skipped: int) -> set[int]:
    """Return the ``places`` of columns of words. One that starts empty is read until it shows."""
    cells = {place: column(found.body[skipped:], place) for place in places}
    unknown = {place for place in places if all(map(is_missing, cells[place]))}
    for _, row in rows_from(found.reading, len(found.head))() if unknown else ():
        shown = {at for at in unknown if at < len(row) and not is_missing(tidy(row[at]))}
        cells |= {place: [tidy(row[place])] for place in shown}
        unknown -= shown
        if not unknown:
            break
    return {place for place in places if holds_words(cells[place])}


def _labels(
    above: Head, below: Head, first_run: int, columns: Collection[str]
) -> dict[str, list[str]]:
    """Return the rows that describe the runs, under the names of the sheet's columns."""
    names = [sheet_column(_title(cells[:first_run]), columns) for cells in (*above, *below)]
    labels = {name: cells for name, cells in zip(names, (*above, *below), strict=True) if name}
    # The classes stand next to the runs' names, under any title or none.
    for cells, name in zip((*above, *below), names, strict=True):
        if not name and len(cells) > first_run + 1 and all(cells[first_run:]):
            labels.setdefault("class", cells)
    return labels

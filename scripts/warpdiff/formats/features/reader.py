"""Reads the features of a table, and their areas in the runs that the sheet lists."""

import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np

from warpdiff.arrays import Floats, Ints, by_rows
from warpdiff.chemistry import parse_form
from warpdiff.errors import InputError
from warpdiff.feature_table import FeatureTable, Origin
from warpdiff.formats.cells import is_missing, is_summary, label_key, tidy
from warpdiff.formats.features import dialects, mztab
from warpdiff.formats.features.areas import AreaReader, check_not_logged, on_linear_scale
from warpdiff.formats.features.layout import Layout, TableRun
from warpdiff.formats.features.recognise import recognise
from warpdiff.formats.features.run_names import match_runs, quoted, run_name
from warpdiff.formats.ion_columns import polarity_sign
from warpdiff.formats.table_reader import Table, reading_errors

_PLACE_IN_ID = re.compile(r"(\d+\.?\d*)(?:/|__|@)(\d+\.?\d*)")  # MetaboAnalyst joins m/z and time.
_LEAST_MZ = 30
_DESCRIPTIONS_WITHIN = 20  # What describes the runs stands before the features.
_SURELY_SECONDS, _LIKELY_SECONDS = 200, 60  # The latest feature of a table lies beyond these.


class _Content(NamedTuple):
    """The text of each feature's ``fields``, and the (feature, run) ``values`` as written."""

    fields: Table
    values: Floats


def read_features(
    path: Path,
    samples: Sequence[Sequence[str]],
    columns: Collection[str] = (),
    scale: str | None = None,
) -> FeatureTable:
    """Return the table with a run for each of the ``samples``, which may each have several names.

    ``columns`` are the headings of the sample sheet, and ``scale`` is the setting feature_scale.
    """
    with reading_errors(path):
        layout = recognise(path, [name for names in samples for name in names], columns)
        runs = match_runs(path, layout.runs, samples)
        gather = _gather_transposed if layout.is_transposed else _gather
        fields, values = gather(path, layout, runs)
    ids = [text or str(row + 1) for row, text in enumerate(_ids(fields))]
    areas = on_linear_scale(
        values, scale, lambda row, k: f'{path}: "{ids[row]}" in "{runs[k].titles[0]}"'
    )
    _check_areas(path, areas, runs, scale)
    is_own = layout.kind == dialects.OWN.kind
    if not is_own:
        # Only in our own table does an empty cell mean that the run was not recording.
        np.nan_to_num(areas, copy=False)
    warnings = list(_warnings(path, layout, runs, values, scale))
    mz, times = _places(fields, ids)
    seconds = _time_unit(path, layout, times[0], warnings)
    warnings += _description_warnings(path, ids, areas)
    forms, polarity = _forms(fields.text("form"))
    polarity = _stated_polarity(fields) or polarity
    names = [_name(text) for text in fields.text("name")]
    origin = Origin(layout.kind, ids, names, layout.polarity or polarity, is_own, warnings)
    # Other programs write a default adduct where they know none.
    forms = forms if layout.kind == mztab.KIND else [""] * len(ids)
    rt, rt_start, rt_end = seconds * times
    compound = _compounds(fields.text("compound"))
    return FeatureTable(origin, mz, rt, rt_start, rt_end, compound, forms, areas)


def _check_width(path: Path, layout: Layout, number: int, cells: list[str]) -> list[str]:
    """Return the row with a cell for each title."""
    if any(map(str.strip, cells[len(layout.header) :])):
        raise InputError(
            f"{path}, row {number}: {len(cells)} cells under {len(layout.header)} column names. "
            "Put quotes around any cell that holds the separator."
        )
    return cells + [""] * (len(layout.header) - len(cells))


def _whole_rows(path: Path, layout: Layout) -> Iterator[tuple[int, list[str]]]:
    """Yield the rows. A file is cut short if its last row is the only one that ends early."""
    short = []
    number = 0
    last = max(layout.feature_places or [run.place for run in layout.runs])
    for number, cells in layout.rows():
        if sum(map(bool, cells)) > 1 and len(cells) <= last:
            short.append(number)
        yield number, _check_width(path, layout, number, cells)
    if short == [number] and not layout.reading.sheet:
        raise InputError(f"{path}, row {number}: the last row ends early. Is the file cut short?")


def _gather(path: Path, layout: Layout, runs: Sequence[TableRun]) -> _Content:
    places = [run.place for run in runs]
    rows = ([cells[at] for at in places] for _, cells in _whole_rows(path, layout))
    reader = AreaReader(rows, layout.reading.delimiter)
    texts: dict[str, list[str]] = {name: [] for name in layout.fields}
    numbers = []
    values = []
    for number, cells in _whole_rows(path, layout):
        is_note = not any(map(str.strip, cells[1:]))
        if is_note or is_summary(cells[0]):
            continue

        def where(k: int, number: int = number) -> str:
            return f'{path}, row {number}: the area in "{runs[k].titles[0]}"'

        values.append(reader.read([cells[at] for at in places], where).astype(np.float32))
        numbers.append(number)
        for name, place in layout.fields.items():
            texts[name].append(tidy(cells[place]))
    fields = Table(path, texts, {}, numbers, layout.reading.delimiter)
    return _Content(fields, np.array(values, np.float32).reshape(len(numbers), len(runs)))


def _gather_transposed(path: Path, layout: Layout, runs: Sequence[TableRun]) -> _Content:
    places = layout.feature_places
    run_in = {run.place: k for k, run in enumerate(runs)}
    field_in = {number: name for name, number in layout.fields.items()}
    rows = (row for number, row in _whole_rows(path, layout) if number in run_in)
    reader = AreaReader(([cells[at] for at in places] for cells in rows), layout.reading.delimiter)
    texts = {"id": [layout.header[at] for at in places]}
    values = np.empty((len(places), len(runs)), np.float32)
    for number, cells in _whole_rows(path, layout):

        def where(n: int, number: int = number) -> str:
            return f'{path}, row {number}: the area of "{layout.header[places[n]]}"'

        if number in run_in:
            values[:, run_in[number]] = reader.read([cells[at] for at in places], where)
        elif number in field_in:
            texts[field_in[number]] = [tidy(cells[at]) for at in places]
    first_row = min(field_in, default=1)
    return _Content(
        Table(path, texts, {}, [first_row] * len(places), layout.reading.delimiter), values
    )


def _check_areas(path: Path, areas: Floats, runs: Sequence[TableRun], scale: str | None) -> None:
    is_empty = ~(areas > 0).any(axis=0)
    if is_empty.all():
        raise InputError(f"{path}: the table has no area above zero.")
    try:
        if scale is None:
            check_not_logged(areas)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _warnings(
    path: Path, layout: Layout, runs: Sequence[TableRun], values: Floats, scale: str | None
) -> Iterator[str]:
    used = {run.place for run in runs}
    unused = [run_name(run.titles[0]) for run in layout.runs if run.place not in used]
    if unused:
        yield (
            f"{path}: the sheet has no sample for {quoted(unused)}, whose areas are not used. "
            "To use them, add their rows."
        )
    if layout.passed_over:
        titles = quoted(layout.passed_over)
        yield (
            f"{path}: {titles} is taken to describe the runs, and is not tested. If it is a "
            "feature, give it another name."
        )
    empty = [runs[k].titles[0] for k in range(len(runs)) if not (np.abs(values[:, k]) > 0).any()]
    if empty:
        yield f"{path}: nothing was detected in {quoted(empty)}. Take failed runs out of the sheet."
    if scale == "linear" and (negative := int((values < 0).sum())):
        yield (
            f"{path}: {negative} negative values count as not detected. If the values are logs, "
            "say so in feature_scale."
        )


def _ids(fields: Table) -> list[str]:
    return fields.text("id" if "id" in fields else "name")


def _name(text: str) -> str:
    return "" if is_missing(text) or label_key(text) == "unknown" else text


def _places(fields: Table, ids: Sequence[str]) -> tuple[Floats, Floats]:
    """Return the m/z, and the (3, feature) top, start and end in the table's own unit."""
    mz, *times = (fields.numbers(name) for name in ("mz", "rt", "rt_start", "rt_end"))
    matches = [match for text in ids if (match := _PLACE_IN_ID.fullmatch(text))]
    if "mz" not in fields and len(matches) == len(ids):
        first, second = ([float(match[part]) for match in matches] for part in (1, 2))
        mz, rt = (first, second) if min(first) > _LEAST_MZ else (second, first)
        times[0] = times[0] if "rt" in fields else rt
    return np.where(np.array(mz) > 0, mz, np.nan), np.array(times)


def _description_warnings(path: Path, ids: Sequence[str], areas: Floats) -> Iterator[str]:
    """Name the features that hold small whole numbers, where nearly all others hold areas."""
    is_small = by_rows(lambda block: ((block == block.round()) & (block < 1000)).all(axis=1), areas)
    largest = areas.max(axis=1)
    is_odd = is_small & (largest > 0) & (largest < np.median(largest) / 50)
    rows = np.flatnonzero(is_odd[:_DESCRIPTIONS_WITHIN]).tolist()
    if len(rows) and is_odd.sum() == len(rows):
        yield (
            f"{path}: {quoted(ids[row] for row in rows)} has small whole numbers, and is tested as "
            "a feature. If it describes the runs, give the sheet a column of that name."
        )


def _stated_polarity(fields: Table) -> int:
    signs = {polarity_sign(text) for text in fields.text("polarity")} - {0}
    if len(signs) > 1:
        raise InputError(
            f"{fields.path}: it has features of both polarities, whose runs need their own "
            "normalisation and names. Save each polarity as a table, and write a study for each."
        )
    return sum(signs)


def _time_unit(path: Path, layout: Layout, rt: Floats, warnings: list[str]) -> float:
    """Return the seconds in the unit of the times. Warn if that is unsure."""
    latest = np.fmax.reduce(rt, initial=0)
    if layout.seconds and not (layout.kind == "xcms" and latest <= _LIKELY_SECONDS):
        return layout.seconds
    seconds = 1 if latest > _LIKELY_SECONDS else 60
    if 0 < latest < _SURELY_SECONDS:
        warnings.append(
            f"{path}: the times name no unit, and the latest is {latest:g}, so they are read as "
            f"{'seconds' if seconds == 1 else 'minutes'}. To say which they are, name their "
            'column "rt (s)" or "rt (min)".'
        )
    return seconds


def _forms(cells: Sequence[str]) -> tuple[list[str], int]:
    """Return each feature's form if it has one, and the polarity if all forms agree on it."""
    forms = {}
    for text in set(cells):
        with suppress(InputError):
            forms[text] = parse_form(text)
    polarity = sum({form.polarity for form in forms.values()})
    return [forms[text].name if text in forms else "" for text in cells], polarity


def _compounds(cells: Sequence[str]) -> Ints:
    """Number the compounds from zero, in the order of their own numbers. A lone row is one too."""
    keys = [(0, len(text), text) if text else (1, row, "") for row, text in enumerate(cells)]
    numbers = {key: number for number, key in enumerate(sorted(set(keys)))}
    return np.array([numbers[key] for key in keys], np.int64)

"""Gathers the fields and the areas of a table whose layout is known."""

from array import array
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from warpdiff.errors import InputError
from warpdiff.formats.features.areas import AreaReader
from warpdiff.formats.features.layout import Layout, Long, TableRun, Texts
from warpdiff.formats.features.widths import Row, WholeRows
from warpdiff.formats.tables.cells import is_summary
from warpdiff.formats.tables.reader import Table
from warpdiff.model.arrays import Floats, Ints
from warpdiff.model.text import tidy

_CELLS_AT_ONCE = 1000
_WITHOUT_VALUES = "notes, totals or empty"


class Content(NamedTuple):
    """The text of each feature's ``fields``, and the (feature, run) ``values`` as written.

    ``left_out`` counts the rows that were not read, by the reason.
    """

    fields: Table
    values: Floats
    left_out: Counter[str]
    warnings: list[str]


class _Gathered(NamedTuple):
    """Each feature has its ``texts``, the number of its first row, and a row of ``values``."""

    texts: Texts
    rows: list[int]
    values: Floats


def read_content(path: Path, layout: Layout, runs: Sequence[TableRun]) -> Content:
    """Return the table's content, with a column of values for each of the ``runs``."""
    whole = WholeRows(path, layout)
    left_out: Counter[str] = Counter()
    if layout.is_transposed:
        texts, rows, values = _transposed(path, layout, runs, whole)
    elif layout.long:
        texts, rows, values = _long(path, layout, layout.long, runs, _kept(layout, whole, left_out))
    else:
        texts, rows, values = _wide(path, layout, runs, _kept(layout, whole, left_out))
    if layout.finish:
        try:
            layout.finish(texts)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
    fields = Table(path, texts, {}, rows, layout.reading.delimiter)
    return Content(fields, values, left_out, whole.warnings)


def _kept(layout: Layout, rows: Iterable[Row], left_out: Counter[str]) -> Iterator[Row]:
    """Yield the rows of features, and count the others in ``left_out``."""
    for number, cells in rows:
        reasons = (rule.reason for at, rule in layout.rules if rule.applies(cells[at].strip()))
        if not any(map(str.strip, cells[1:])) or is_summary(cells[0]):
            left_out[_WITHOUT_VALUES] += 1
        elif reason := next(reasons, ""):
            left_out[reason] += 1
        else:
            yield number, cells


def _reader(path: Path, layout: Layout, places: Sequence[int]) -> AreaReader:
    """Return a reader for the notation of the columns at these ``places``."""
    rows = _kept(layout, WholeRows(path, layout), Counter()) if places else ()
    return AreaReader(([cells[at] for at in places] for _, cells in rows), layout.reading.delimiter)


class _Features:
    """Numbers the features as their rows come, and keeps the fields of each one's first row."""

    def __init__(self, layout: Layout) -> None:
        self._fields = layout.fields
        self._key_places = [layout.fields[name] for name in layout.keys]
        self._numbers: dict[object, int] = {}
        self.texts: Texts = {name: [] for name in layout.fields}
        self.rows: list[int] = []

    def number_of(self, row: int, cells: list[str]) -> int:
        """Return the number of the feature that the ``cells`` of this ``row`` belong to."""
        key = tuple(cells[at] for at in self._key_places) or row
        number = self._numbers.setdefault(key, len(self.rows))
        if number == len(self.rows):
            self.rows.append(row)
            for name, place in self._fields.items():
                self.texts[name].append(tidy(cells[place]))
        return number


def _merged(
    how: str, shape: tuple[int, int], cells: Ints | tuple[Ints, Ints], values: Floats
) -> Floats:
    """Return a table of that ``shape`` with the sum or the largest of each cell's ``values``."""
    table = np.full(shape, np.nan, np.float32)
    np.fmax.at(table, cells, values)
    if how == "sum":
        table[~np.isnan(table)] = 0
        np.add.at(table, cells, np.where(np.isnan(values), 0, values))
    return table


def _wide(path: Path, layout: Layout, runs: Sequence[TableRun], rows: Iterable[Row]) -> _Gathered:
    places = [run.place for run in runs]
    reader = _reader(path, layout, places)
    features = _Features(layout)
    numbers = []
    values = []
    for number, cells in rows:

        def where(k: int, number: int = number) -> str:
            return f'{path}, row {number}: the area in "{runs[k].titles[0]}"'

        values.append(reader.read([cells[at] for at in places], where).astype(np.float32))
        numbers.append(features.number_of(number, cells))
    table: Floats = np.array(values, np.float32).reshape(len(numbers), len(runs))
    if len(features.rows) < len(numbers):
        table = _merged(layout.merge, (len(features.rows), len(runs)), np.array(numbers), table)
    return _Gathered(features.texts, features.rows, table)


def _long(
    path: Path, layout: Layout, long: Long, runs: Sequence[TableRun], rows: Iterable[Row]
) -> _Gathered:
    reader = _reader(path, layout, [long.place] * bool(runs))
    sample_of = {run.place: k for k, run in enumerate(runs)}
    used = [name for name, place in long.samples.items() if place in sample_of]
    column_of = {name: k for k, name in enumerate(used)}
    features = _Features(layout)
    feature, column = array("i"), array("i")
    values = []
    waiting: dict[int, str] = {}

    def read_waiting() -> None:
        numbers = list(waiting)
        read = reader.read(list(waiting.values()), lambda n: f"{path}, row {numbers[n]}: the area")
        values.append(read.astype(np.float32))
        waiting.clear()

    for number, cells in rows:
        run = cells[long.run_place]
        if run not in long.samples:
            raise InputError(f'{path}, row {number}: "{layout.header[long.run_place]}" is empty.')
        own = features.number_of(number, cells)
        if run in column_of:
            feature.append(own)
            column.append(column_of[run])
            waiting[number] = cells[long.place]
        if len(waiting) == _CELLS_AT_ONCE:
            read_waiting()
    read_waiting()
    count = len(features.rows)
    places = np.array(feature, np.int64), np.array(column, np.int64)
    by_run = _merged(layout.merge, (count, len(used)), places, np.concatenate(values))
    samples = np.array([sample_of[long.samples[name]] for name in used], np.int64)
    by_sample = _merged("sum", (len(runs), count), samples, by_run.T)
    return _Gathered(features.texts, features.rows, np.ascontiguousarray(by_sample.T))


def _transposed(
    path: Path, layout: Layout, runs: Sequence[TableRun], whole: WholeRows
) -> _Gathered:
    places = layout.feature_places
    run_in = {run.place: k for k, run in enumerate(runs)}
    rows = (row for number, row in WholeRows(path, layout) if number in run_in) if runs else ()
    reader = AreaReader(([cells[at] for at in places] for cells in rows), layout.reading.delimiter)
    texts = {"id": [layout.header[at] for at in places]}
    field_rows = set(layout.fields.values())
    values = np.empty((len(places), len(runs)), np.float32)
    for number, cells in whole:

        def where(n: int, number: int = number) -> str:
            return f'{path}, row {number}: the area of "{layout.header[places[n]]}"'

        if number in run_in:
            values[:, run_in[number]] = reader.read([cells[at] for at in places], where)
        elif number in field_rows:
            own = [tidy(cells[at]) for at in places]
            texts |= {name: own for name, row in layout.fields.items() if row == number}
    return _Gathered(texts, [max(min(field_rows, default=1), 1)] * len(places), values)

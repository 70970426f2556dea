"""Where a feature table keeps what."""

from collections.abc import Callable
from typing import NamedTuple

from warpdiff.formats.table_text import Reading, Rows


class TableRun(NamedTuple):
    """A run, whose areas are in the column at ``place``, or in the row of that number.

    ``titles`` are the names that the table has for it, and ``cells`` is what the table says of
    it, under the names of the sample sheet's columns.
    """

    place: int
    titles: tuple[str, ...]
    cells: dict[str, str]


class Layout(NamedTuple):
    """``rows`` gives those of the ``reading`` below the ``header``: features, unless transposed.

    ``fields`` has the place of any "id", "name", "mz", "rt", "rt_start", "rt_end", "compound",
    "form" and "polarity", as that of a run is given. ``seconds`` is the unit of the times, if it is
    known. A transposed table has its features in the columns at ``feature_places``.
    ``passed_over`` are the titles of rows or columns that could be taken for features.
    """

    kind: str
    header: list[str]
    rows: Callable[[], Rows]
    reading: Reading
    runs: list[TableRun]
    fields: dict[str, int]
    seconds: float | None
    feature_places: tuple[int, ...] = ()
    passed_over: tuple[str, ...] = ()
    polarity: int = 0

    @property
    def is_transposed(self) -> bool:
        return bool(self.feature_places)

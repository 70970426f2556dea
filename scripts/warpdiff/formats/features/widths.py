"""Notices rows that have lost or gained a cell, whose areas would stand under the wrong runs."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from warpdiff.errors import InputError
from warpdiff.formats.features.layout import Layout

Row = tuple[int, list[str]]


class WholeRows:
    """Gives a layout's rows with a cell for each title, and then refuses any of an odd width.

    Some programs end every row at its last value. That is allowed, and is noted in ``warnings``.
    """

    def __init__(self, path: Path, layout: Layout) -> None:
        self._path = path
        self._layout = layout
        self._counts: Counter[int] = Counter()
        self._first_row: dict[int, int] = {}
        self._ends_empty: set[int] = set()
        self.warnings: list[str] = []

    def __iter__(self) -> Iterator[Row]:
        titles = len(self._layout.header)
        number = 0
        for number, cells in self._layout.rows():
            width = len(cells)
            # A workbook's cells keep their columns, and a note fills only the first.
            if not self._layout.reading.sheet and width > 1 and any(cells[1:]):
                if any(map(str.strip, cells[titles:])):
                    raise self._error(number, width, titles)
                self._counts[width] += 1
                self._first_row.setdefault(width, number)
                if not cells[-1].strip():
                    self._ends_empty.add(width)
            yield number, cells if width >= titles else cells + [""] * (titles - width)
        self._check(number)

    def _check(self, last_row: int) -> None:
        whole = [width for width in self._counts if width > self._layout.last_area]
        titles = len(self._layout.header)
        usual = max(whole, key=lambda n: (self._counts[n], n == titles), default=titles)
        # A stray separator after the last value moves nothing, unless rows may end in a gap.
        odd = [n for n in self._counts if n < usual or (n > usual and usual in self._ends_empty)]
        odd += [n for n in self._counts if usual < n <= titles and n not in odd]
        count = sum(self._counts[width] for width in odd)
        is_broken_in_two = count == 2 and (sum(odd) * 2 // len(odd) - usual) in (0, 1)
        if count > 1 and not self._ends_empty and not is_broken_in_two:
            if min(odd) <= self._layout.last_area:
                self.warnings.append(
                    f"{self._path}: {count} rows end early, such as row "
                    f"{self._first_row[min(odd)]}. Their last runs count as not detected. If cells "
                    "were lost elsewhere in them, their areas stand under the wrong runs."
                )
        elif odd:
            width = min(odd, key=self._first_row.__getitem__)
            if self._first_row[width] == last_row and width < usual:
                raise InputError(
                    f"{self._path}, row {last_row}: the last row ends early. Is the file cut short?"
                )
            raise self._error(self._first_row[width], width, usual)

    def _error(self, number: int, width: int, expected: int) -> InputError:
        cure = "Put quotes around any cell that holds the separator."
        if width < expected:
            cure = "Its areas may stand under the wrong runs. Give it a cell, if empty, for each."
        return InputError(
            f"{self._path}, row {number}: {width} cells under {expected} column names. {cure}"
        )

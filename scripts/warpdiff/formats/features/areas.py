"""Turns the cells of a feature table into areas on a linear scale."""

import itertools
import math
import re
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from warpdiff.errors import InputError
from warpdiff.formats.tables.cells import Notation
from warpdiff.model.arrays import Floats
from warpdiff.model.text import tidy
from warpdiff.normalise.logged import logged_range

_USUAL_GAPS = frozenset({"", "NA", "N/A", "null", "#N/A", "Filtered"})
UNDETECTED = re.compile(
    r"-+|n[./]?[df]\.?|ndef|bdl|bql|filtered|< ?(l?l?o[dq]|threshold)", re.IGNORECASE
)
ABOVE_LIMIT = re.compile(r"> ?u?l?oq|aql|alq", re.IGNORECASE)
_TELLING_CELLS = 20_000  # The notation is learnt from so many.
_PADDED = re.compile(r"[1-9]\d{0,2}\.\d\d0")  # This is a fraction, or else it has thousands.
_BASES = {"log2": 2.0, "log10": 10.0, "ln": math.e}
_LARGEST = 1e30
_SCALES = "Set feature_scale to log2, log10 or ln, or to linear if they are not logged."


class AreaReader:
    """Reads rows of areas, in the notation that the first ones show."""

    def __init__(self, rows: Iterable[Sequence[str]], delimiter: str) -> None:
        cells = map(tidy, itertools.chain.from_iterable(rows))
        first = list(itertools.islice(cells, _TELLING_CELLS))
        notation = Notation.of(first, delimiter)
        if not notation.decimal and any(map(_PADDED.fullmatch, first)):
            # Whoever writes 1.200 for a fraction does not write 950, but 950.000.
            notation = Notation.of(itertools.chain(first, cells), ";")
            if not notation.decimal and delimiter != ";":
                notation = notation._replace(doubtful=notation.doubtful or ",")
        self._notation = notation

    def read(self, cells: Sequence[str], where: Callable[[int], str]) -> Floats:
        """Return the row, with NaN for a gap and infinity for a value above the calibrated range.

        ``where`` names the cell at a place in the row.
        """
        values = self._quickly(cells)
        if values is not None and not (np.abs(values) > _LARGEST).any():
            return values
        values = np.full(len(cells), np.nan)
        for place, cell in enumerate(map(tidy, cells)):
            try:
                if ABOVE_LIMIT.fullmatch(cell):
                    values[place] = np.inf
                elif not UNDETECTED.fullmatch(cell):
                    values[place] = self._notation.value(cell)
                    if abs(values[place]) > _LARGEST:
                        raise InputError(f'is "{cell}", which is too large for an area.')
            except InputError as error:
                raise InputError(f"{where(place)} {error}") from None
        return values

    def _quickly(self, cells: Sequence[str]) -> Floats | None:
        """Return the row if it has only plain numbers and the usual gaps."""
        decimal = self._notation.decimal or "."
        text = "".join(cells)
        if decimal in self._notation.doubtful or "_" in text or (decimal == "," and "." in text):
            return None
        plain = ["nan" if cell in _USUAL_GAPS else cell for cell in cells]
        if decimal == ",":
            plain = [cell.replace(",", ".") for cell in plain]
        try:
            return np.array(plain, np.float64)
        except ValueError:
            return None


def on_linear_scale(values: Floats, scale: str | None, where: Callable[[int, int], str]) -> Floats:
    """Return (feature, run) ``values`` as areas. Logs are refused unless their ``scale`` is given.

    Among logs that are never negative, a zero marks what was not detected.
    """
    is_negative = values < 0
    if scale in _BASES:
        limit = math.log(_LARGEST, _BASES[scale])
        for row, run in np.argwhere(values > limit)[:1]:
            raise InputError(f"{where(row, run)} is {values[row, run]:g}, which is no {scale}.")
        is_zero = (values == 0) & ~is_negative.any()
        return np.where(is_zero, np.float32(0), _BASES[scale] ** values)
    if scale is None and is_negative.any():
        row, run = np.unravel_index(is_negative.argmax(), values.shape)
        raise InputError(
            f"{where(int(row), int(run))} is {values[row, run]:g}. No area is negative, so the "
            f"values may be logged or centred. {_SCALES} Negative ones then count as not detected."
        )
    return np.maximum(values, 0)


def check_not_logged(values: Floats) -> None:
    """Refuse (feature, run) ``values`` that look like logarithms."""
    if ends := logged_range(values):
        raise InputError(
            f"the values look like logarithms, as all or nearly all lie between {ends[0]:.3g} and "
            f"{ends[1]:.3g}. {_SCALES}"
        )

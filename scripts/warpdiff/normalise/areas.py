"""Puts the runs of a table of areas on one scale. Every kind of table comes through here."""

from typing import NamedTuple

import numpy as np

from warpdiff.area_table import Drift
from warpdiff.arrays import Bools, Floats, Ints
from warpdiff.errors import InputError
from warpdiff.normalise.factors import standard_factors, steadiest_factors, total_factors
from warpdiff.normalise.runs import RunSheet


class Normalised(NamedTuple):
    """The (row, run) ``areas`` are free of ``drift``, and were multiplied by the ``factors``."""

    areas: Floats
    factors: Floats
    drift: Drift | None


class Standards(NamedTuple):
    """These ``rows`` are internal standards, and ``source`` is the file that lists them."""

    rows: Ints
    source: str


def normalise(
    areas: Floats,
    pseudo_count: Floats,
    sheet: RunSheet,
    method: str,
    corrects_drift: bool = True,
    is_peak: Bools | None = None,
    standards: Standards | None = None,
    signal_factors: Floats | None = None,
) -> Normalised:
    """Scale the runs by ``method``, correct their drift, and divide by the sheet's amounts.

    ``signal_factors`` are those by the runs' whole signal, if the areas come multiplied by them.
    """
    is_blank = np.array(sheet.types) == "blank"
    factors: Floats = np.ones(areas.shape[1])
    if standards:
        factors = _by_standards(areas, standards, sheet, is_blank)
    elif method == "steadiest":
        factors = _by_steadiest(areas, pseudo_count, sheet, is_peak)
    elif method == "total" and signal_factors is None:
        factors = np.where(is_blank, 1, total_factors(areas, sheet.tested))
    elif method != "total" and signal_factors is not None:
        factors = 1 / signal_factors
    areas = areas * factors.astype(areas.dtype)

    drift = None
    later: Floats = np.ones(len(factors))
    if sheet.order and len(areas):
        from warpdiff.normalise.drift import without_drift  # It loads SciPy.

        areas, drift = without_drift(areas, pseudo_count, sheet, corrects_drift)
        if method == "steadiest" and set(drift.source) != {"none"}:
            # Drift hid which rows are steady.
            later = _by_steadiest(areas, pseudo_count, sheet, is_peak)
    if sheet.amounts:
        later = later * np.median(sheet.amounts) / np.array(sheet.amounts)
    return Normalised(areas * later.astype(areas.dtype), factors * later, drift)


def _by_steadiest(
    areas: Floats, pseudo_count: Floats, sheet: RunSheet, is_peak: Bools | None
) -> Floats:
    pairs = [sheet.pairs[k] for k in sheet.tested if sheet.pairs[k]]
    groups = sheet.pairs if len(set(pairs)) < len(pairs) else sheet.batches
    factors = steadiest_factors(areas, pseudo_count, sheet.tested, is_peak, groups)
    return np.where(np.array(sheet.types) == "blank", 1, factors)


def _by_standards(areas: Floats, standards: Standards, sheet: RunSheet, is_blank: Bools) -> Floats:
    factors = np.where(is_blank, 1, standard_factors(areas[standards.rows], sheet.tested))
    lacking = [f'"{sheet.names[k]}"' for k in np.flatnonzero(np.isnan(factors)).tolist()]
    if lacking:
        raise InputError(
            f"{standards.source}: none of these standards shows in {', '.join(lacking[:8])}."
        )
    return factors

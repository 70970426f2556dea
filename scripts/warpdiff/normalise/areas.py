"""Puts the runs of a table of areas on one scale. Every kind of table comes through here."""

import logging
from typing import NamedTuple

import numpy as np

from warpdiff.errors import InputError, raise_all
from warpdiff.model.area_table import TOO_FEW, Drift
from warpdiff.model.arrays import Bools, Floats, Ints
from warpdiff.normalise.factors import (
    FEWEST_ROWS,
    scaling_rows,
    standard_factors,
    steadiest_factors,
    total_factors,
)
from warpdiff.normalise.runs import RunSheet
from warpdiff.normalise.unmeasured import unmeasured_cells

_LOG = logging.getLogger(__name__)
_UNSCALED = (
    "The runs were not put on one scale, as that takes %d features that most samples show. So a "
    "change that all features share may be one of dilution, and is not called. Give the samples' "
    "amounts as normalisation.column, or name standards. If the values are comparable as they "
    "are, set normalisation.method to none."
)
_FAR_OFF = 5.0  # No injection differs by this factor from the others in its standards alone.


class Normalised(NamedTuple):
    """The (row, run) ``areas`` are free of ``drift``, and were multiplied by the ``factors``.

    ``method`` is the one that was used, which is not the chosen one if there were too few rows.
    """

    areas: Floats
    factors: Floats
    drift: Drift | None
    method: str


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
    if any(sheet.batches) and not pseudo_count.any():
        areas = np.where(unmeasured_cells(areas, sheet), np.nan, areas)
    is_blank = np.array(sheet.types) == "blank"
    factors: Floats = np.ones(areas.shape[1])
    if method == "steadiest" and not len(scaling_rows(areas, pseudo_count, sheet.tested, is_peak)):
        method = TOO_FEW if signal_factors is None else "total"
        if method == TOO_FEW and (areas > 0).any():
            _LOG.warning(_UNSCALED, FEWEST_ROWS)
    if standards:
        by_signal = by_steadiest(areas, pseudo_count, sheet, is_peak)
        factors = np.where(is_blank, 1, standard_factors(areas[standards.rows], sheet.tested))
        _check_standards(factors, by_signal, signal_factors, sheet, standards.source)
    elif method == "steadiest":
        factors = by_steadiest(areas, pseudo_count, sheet, is_peak)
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
            later = by_steadiest(areas, pseudo_count, sheet, is_peak)
    if sheet.amounts:
        later = later * np.median(sheet.amounts) / np.array(sheet.amounts)
    return Normalised(areas * later.astype(areas.dtype), factors * later, drift, method)


def by_steadiest(
    areas: Floats, pseudo_count: Floats, sheet: RunSheet, is_peak: Bools | None = None
) -> Floats:
    """Return each run's factor by the steadiest rows. A blank keeps its own scale."""
    pairs = [sheet.pairs[k] for k in sheet.tested if sheet.pairs[k]]
    groups = sheet.pairs if len(set(pairs)) < len(pairs) else sheet.batches
    factors = steadiest_factors(areas, pseudo_count, sheet.tested, is_peak, groups)
    return np.where(np.array(sheet.types) == "blank", 1, factors)


def _check_standards(
    factors: Floats, by_signal: Floats, signal_factors: Floats | None, sheet: RunSheet, source: str
) -> None:
    """Refuse runs that were not given the standards, or were given far too much of them.

    In a poor injection the standards fall together with all else, and in a dilute sample they stay.
    """
    lacking = [f'"{sheet.names[k]}"' for k in np.flatnonzero(np.isnan(factors)).tolist()]
    if lacking:
        raise InputError(f"{source}: none of these standards shows in {', '.join(lacking[:8])}.")
    level = 1 / (factors if signal_factors is None else factors * signal_factors)
    level /= np.median(level[sheet.tested])
    among_others = by_signal / factors
    is_off = np.maximum(level, among_others) < 1 / _FAR_OFF
    is_off |= np.minimum(level, among_others) > _FAR_OFF
    raise_all(
        [
            f'{source}: in "{sheet.names[k]}" the standards are at {level[k]:.2g} times their '
            "usual level, though its other peaks are not. If they were not added to it as to the "
            "others, take it out of the sheet, or normalise without standards."
            for k in np.flatnonzero(is_off).tolist()
        ]
    )

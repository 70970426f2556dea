"""The table of areas, which is all that normalising and testing know of a study's signal."""

from dataclasses import dataclass, replace

import numpy as np

from warpdiff.model.arrays import Floats, Ints, by_rows, finite_mean

TOO_FEW = "too few"  # The method of normalisation of a table that had too few rows for any.


@dataclass(frozen=True)
class Drift:
    """What was learnt of the response over the sequence. ``order`` is each run's place in it.

    A feature's correction is a sum of the (run, curve) ``curves``, and the (feature, curve)
    ``variance`` is that of their coefficients. Each batch has a name, the ``source`` of its
    correction ("qc", "samples" or "none") and the ``smoothness`` in runs. ``qc_cv`` is the
    (2, feature) variation of held-out QC runs, before and after. The runs ``left_out`` of
    the fit were far from their neighbours.
    """

    order: Floats
    curves: Floats
    variance: Floats
    batches: list[str]
    source: list[str]
    smoothness: Floats
    qc_cv: Floats
    left_out: Ints


@dataclass(frozen=True)
class Leaks:
    """A change in each ``other`` row's log area may move its ``row`` by this ``share`` of it."""

    row: Ints
    other: Ints
    share: Floats

    def of_sums(self, group: Ints, size: Floats) -> "Leaks":
        """Return the leaks between sums of rows, given each row's ``group`` and mean area."""
        total = np.bincount(group, size) + 1e-30
        row = group[self.row]
        other = group[self.other]
        share = self.share * size[self.row] / total[row] * (row != other)
        pairs, which = np.unique(row * len(total) + other, return_inverse=True)
        summed = np.bincount(which, share, len(pairs)).astype(np.float64)
        return Leaks(pairs // len(total), pairs % len(total), summed)


@dataclass(frozen=True)
class AreaTable:
    """A row is a feature, a compound or a protein.

    ``areas`` is (row, run). It is zero where nothing was detected, and NaN where the run could
    not have shown the row. ``pseudo_count`` is the area that the instrument's threshold may hide,
    or zero if that is unknown. ``error_floor`` is one for a strong peak, larger for a row
    that is more likely to be noise, and zero where nothing is known of the peaks.

    If drift was corrected, the correction is a sum of the (run, curve) ``drift_curves``, whose
    coefficients have the (row, curve) ``drift_variance``. ``support`` is the number of
    measurements behind each row, where that varies. ``leaks`` join rows whose peaks overlap.
    Where the neighbours are not known, a row may take a ``foreign_share`` of any row's change.
    A table ``is_unscaled`` if it had too few rows to put its runs on one scale.
    ``fit_error`` is the relative standard error of each row's areas, if a fit gave one.
    """

    areas: Floats
    pseudo_count: Floats
    error_floor: Floats
    drift_curves: Floats | None = None
    drift_variance: Floats | None = None
    support: Floats | None = None
    leaks: Leaks | None = None
    foreign_share: Floats | None = None
    is_unscaled: bool = False
    fit_error: Floats | None = None

    @classmethod
    def plain(cls, areas: Floats, is_unscaled: bool = False) -> "AreaTable":
        """Return a table of which nothing is known but its areas."""
        return cls(areas, np.zeros(len(areas)), np.zeros(len(areas)), is_unscaled=is_unscaled)

    def with_drift(self, drift: Drift | None, rows: Ints | None = None) -> "AreaTable":
        """Return the table with what the correction left unsure, in the ``rows`` of ``drift``."""
        if drift is None:
            return self
        variance = drift.variance if rows is None else drift.variance[rows]
        return replace(self, drift_curves=drift.curves, drift_variance=variance)


def smallest_areas(areas: Floats) -> Floats:
    """Return each row's smallest area above zero, or one if it has none."""
    smallest = np.where(areas > 0, areas, np.inf).min(axis=1, initial=np.inf)
    return np.where(np.isfinite(smallest), smallest, 1.0)


def logs_with_gaps(areas: Floats, pseudo_count: Floats) -> Floats:
    """Return the natural logs of (row, run) areas, with the pseudo-count added. NaN stays NaN.

    Without a pseudo-count, a zero counts as half of its row's smallest area.
    """
    return by_rows(_logs_with_gaps, areas, pseudo_count)


def _logs_with_gaps(areas: Floats, pseudo_count: Floats) -> Floats:
    values = areas.astype(np.float64) + pseudo_count[:, None]
    return np.log(np.where(values <= 0, smallest_areas(values)[:, None] / 2, values))


def log_areas(areas: Floats, pseudo_count: Floats) -> Floats:
    """Return the same logs, where a run that was not recording takes the mean of the others."""
    return by_rows(_filled_logs, areas, pseudo_count)


def _filled_logs(areas: Floats, pseudo_count: Floats) -> Floats:
    logs = _logs_with_gaps(areas, pseudo_count)
    mean = finite_mean(logs, 1)
    mean = np.where(np.isnan(mean), np.log(np.where(pseudo_count > 0, pseudo_count, 1)), mean)
    return np.where(np.isnan(logs), mean[:, None], logs)

"""Looks for differences between whole classes that are no markers, and for mislabelled runs."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from warpdiff.arrays import Floats, finite_mean, spread_over
from warpdiff.binning.peak_width import measure_peak_width
from warpdiff.contrast import Contrast
from warpdiff.normalise.factors import size_factors
from warpdiff.spatial.aligned import AlignedRuns
from warpdiff.stats.design import Design

_RUNS = 12  # of a class, whose traces are measured
_IONS = 60
_CHANCE, _CHANCE_IF_GROSS = 0.001, 0.02  # a gross difference is three times the least that matters
_TELLING_T, _FEWEST_TELLING, _MOSTLY = 5.0, 8, 0.8


class _Measure(NamedTuple):
    """A value for some runs, and the ``least`` difference that matters. A ratio is a log."""

    what: str
    values: Mapping[int, float]
    least: float
    unit: str


def class_differences(study: AlignedRuns, ions: Floats, contrast: Contrast) -> Iterator[str]:
    """Sentences on how the classes differ in the measurement itself. ``ions`` are strong ones."""
    sides = [spread_over(Design.of(contrast).runs_of(side), _RUNS) for side in (True, False)]
    for what, values, least, unit in _measures(study, ions[:_IONS], sides[0] + sides[1]):
        one, other = (np.array([values[k] for k in side]) for side in sides)
        apart, df = abs(np.median(one) - np.median(other)), len(one) + len(other) - 2
        variance = (len(one) * one.var() + len(other) * other.var()) / df
        error = np.sqrt(variance * (1 / len(one) + 1 / len(other))) + 1e-12
        chance = 2 * special.stdtr(df, -abs(one.mean() - other.mean()) / error)
        if apart > least and chance < (_CHANCE_IF_GROSS if apart > 3 * least else _CHANCE):
            size = f"by {apart:.3g} {unit}" if unit else f"{np.exp(apart):.2g}-fold"
            yield (
                f'The classes "{contrast.classes[0]}" and "{contrast.classes[1]}" differ in '
                f"{what}, {size}. If they were prepared or measured apart, that can feign markers."
            )


def _measures(study: AlignedRuns, ions: Floats, numbers: Sequence[int]) -> Iterator[_Measure]:
    runs = {k: study.runs[k] for k in numbers}
    offsets = {k: 1e6 * (1 / run.calibration - 1) for k, run in runs.items()}
    yield _Measure("m/z offset", offsets, 5.0, "ppm")
    shifts = {k: float(np.median(study.scan_times[k] - run.rt)) for k, run in runs.items()}
    yield _Measure("retention time", shifts, study.peak_width / 2, "s")
    widths = {k: np.log(measure_peak_width([run], ions)) for k, run in runs.items()}
    yield _Measure("peak width", widths, np.log(1.25), "")
    if not study.runs[0].run.channels:
        yield _Measure("total signal", _signal_levels(study, ions, numbers), np.log(1.5), "")


def _signal_levels(study: AlignedRuns, ions: Floats, numbers: Sequence[int]) -> dict[int, float]:
    """Of the steadiest ions, since markers may be many and carry much of the total."""
    logs = np.log([study.runs[k].ion_traces(ions).mean(axis=0) + 1e-9 for k in numbers])
    return dict(zip(numbers, -np.log(size_factors(logs.T, list(range(len(logs))))), strict=True))


def runs_like_the_other_class(logs: Floats, design: Design) -> list[int]:
    """From (feature, run) log areas, which may be NaN.

    Each run is judged on the features that tell the classes apart without it.
    """
    sides = [design.runs_of(side) for side in (True, False)]
    logs = logs[np.isfinite(logs[:, design.runs]).all(axis=1)]
    if min(map(len, sides)) < 3 or len(logs) == 0:
        return []
    means = [finite_mean(logs[:, side], 1) for side in sides]
    squares = sum(len(side) * logs[:, side].var(axis=1) for side in sides)
    found = []
    for own, other in ((0, 1), (1, 0)):
        count, places = len(sides[own]), {}
        for k in sides[own]:
            apart = logs[:, k] - means[own]
            mean = means[own] - apart / (count - 1)
            variance = (squares - apart**2 * count / (count - 1)) / (len(design.runs) - 3)
            # No feature counts as steadier than the median one, or chance would find some.
            variance = np.maximum(variance, np.median(variance) + 1e-12)
            error = np.sqrt(variance * (1 / (count - 1) + 1 / len(sides[other])))
            telling = np.abs(mean - means[other]) > _TELLING_T * error
            places[k] = (logs[telling, k] - mean[telling]) / (means[other] - mean)[telling]
        found += [k for k in places if _is_across(places[k], [places[n] for n in places if n != k])]
    return found


def _is_across(own: Floats, others: list[Floats]) -> bool:
    """Each run's telling features lie at 0 for its own class, and at 1 for the other.

    Where only some cases carry each marker, all of them are across on many. So a run must be
    across more often than the rate of its class explains.
    """
    if len(own) < _FEWEST_TELLING or np.mean(own > 0.5) < _MOSTLY or np.median(own) <= 0.75:
        return False
    usual = np.concatenate(others) > 0.5
    rate = (usual.sum() + 0.5) / (len(usual) + 5)
    return bool(special.bdtrc((own > 0.5).sum() - 1, len(own), rate) < _CHANCE)

"""Looks for differences between whole classes that are no markers."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from warpdiff.binning.peak_width import measure_peak_width
from warpdiff.model.arrays import Floats, spread_over
from warpdiff.model.contrast import Contrast
from warpdiff.normalise.factors import steadiest_factors
from warpdiff.signal.aligned import AlignedRuns
from warpdiff.stats.contrast_design import design_of

_RUNS = 12  # of a class, whose traces are measured
_IONS = 60
_CHANCE, _CHANCE_IF_GROSS = 0.001, 0.02  # a gross difference is three times the least that matters


class _Measure(NamedTuple):
    """A value for some runs, and the ``least`` difference that matters. A ratio is a log."""

    what: str
    values: Mapping[int, float]
    least: float
    unit: str


def class_differences(study: AlignedRuns, ions: Floats, contrast: Contrast) -> Iterator[str]:
    """Sentences on how the classes differ in the measurement itself. ``ions`` are strong ones."""
    sides = [spread_over(design_of(contrast).runs_of(side), _RUNS) for side in (True, False)]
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
                f"{what}, {size}. If they were prepared or measured apart, that can feign markers. "
                "Confirm the calls in samples that were handled together."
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
        floors = {k: float(np.log(run.run.floor)) for k, run in runs.items()}
        yield _Measure("the threshold below which nothing was recorded", floors, np.log(2), "")


def _signal_levels(study: AlignedRuns, ions: Floats, numbers: Sequence[int]) -> dict[int, float]:
    """Of the steadiest ions, since markers may be many and carry much of the total."""
    levels = np.array([study.runs[k].ion_traces(ions).mean(axis=0) + 1e-9 for k in numbers]).T
    factors = steadiest_factors(levels, np.zeros(len(levels)), list(range(len(numbers))))
    return dict(zip(numbers, -np.log(factors), strict=True))

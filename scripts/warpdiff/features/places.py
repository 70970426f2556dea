"""Measures single ions at known places where the pooled signal showed no feature."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from warpdiff.features.additions import CARRIED, FEWEST_CARRIERS, measure_from
from warpdiff.features.scales import Scales
from warpdiff.features.table import USUAL_TAILING, Compounds, Features, Quantities
from warpdiff.model.arrays import Bools, Floats


class Places(NamedTuple):
    """The (place, run) ``areas``. A place ``is_present`` if several runs clearly have signal there.

    One that lies outside the runs' times or m/z is not ``is_covered``, and has no areas.
    """

    areas: Floats
    is_present: Bools
    is_covered: Bools


def measure_places(mz: Floats, rt: Floats, study: Quantities, scales: Scales) -> Places:
    """Fit a typical peak at each m/z and common time in seconds, beside the study's features."""
    signal = scales.study
    lowest, highest = signal.runs[0].run.scanned or signal.runs[0].run.index[[0, -1]]
    is_covered = (rt >= signal.span[0]) & (rt <= signal.span[1]) & (mz >= lowest) & (mz <= highest)
    ones = np.ones(is_covered.sum())
    mz, rt = mz[is_covered], rt[is_covered]
    half = signal.grid.width_at(mz) / 2
    peaks = Features(
        mz=mz,
        mz_low=mz - half,
        mz_high=mz + half,
        rt=rt,
        rt_start=rt - signal.peak_width,
        rt_end=rt + signal.peak_width,
        width=signal.peak_width * ones,
        scale=np.zeros(len(mz), np.int64),
        background=0 * ones,
        signal_to_noise=ones,
        areas=np.zeros((len(mz), 0), np.float32),
        height=signal.floor * ones,
        tailing=USUAL_TAILING * ones,
        shift_sd=signal.peak_width * ones,
        misfit=0 * ones,
    )
    both = replace(
        study,
        features=Features.stacked([study.features, peaks]),
        compounds=Compounds.stacked([study.compounds, Compounds.singles(len(peaks))]),
    )
    areas = np.full((len(is_covered), len(signal.runs)), np.nan, np.float32)
    areas[is_covered] = measure_from(len(study.features), both, scales, [], False, 1)[0]
    is_carried = areas[is_covered] > CARRIED * peaks.pseudo_count(signal.floor)[:, None]
    is_present = is_covered.copy()
    is_present[is_covered] = is_carried.sum(axis=1) >= FEWEST_CARRIERS
    return Places(areas, is_present, is_covered)

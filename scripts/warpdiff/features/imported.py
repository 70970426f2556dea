"""Lets another program's feature table stand where the measured features of raw runs do."""

import numpy as np

from warpdiff.features.table import Compounds, Features, Quantities
from warpdiff.model.feature_table import FeatureTable


def imported(table: FeatureTable) -> Quantities:
    """Return the table as a study. Nothing is known of its peaks' shapes, noise or isotopes."""
    count, runs = table.areas.shape
    zeros = np.zeros(count, np.int64)
    unknown = np.full(count, np.nan)
    features = Features(
        mz=table.mz,
        mz_low=table.mz,
        mz_high=table.mz,
        rt=table.rt,
        rt_start=table.rt_start,
        rt_end=table.rt_end,
        width=unknown,
        scale=zeros,
        background=unknown,
        signal_to_noise=unknown,
        areas=table.areas,
        height=unknown,
        tailing=unknown,
        shift_sd=unknown,
        misfit=unknown,
    )
    return Quantities(
        features,
        Compounds(table.compound, np.arange(count), zeros, zeros, table.form),
        pseudo_count=np.zeros(count),
        scales=np.ones(runs),
        broad=1,
        farthest_shift=np.nan,
        sigma=np.nan,
        origin=table.origin,
    )

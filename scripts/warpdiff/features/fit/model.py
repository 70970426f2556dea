"""The model of a study's signal: each compound is an envelope of ions times an elution profile."""

from typing import NamedTuple

import numpy as np

from warpdiff.features.table import Features
from warpdiff.model.arrays import Bools, Floats, Ints

APEX, LOG_FRONT, LOG_TAIL = range(3)  # These are the columns of an elution.


class Model(NamedTuple):
    """The compounds, from the highest down. Compound ``c`` has the ions ``first[c]:first[c + 1]``.

    Each ion is a ``feature``, and has its ``compound``, and its ``height`` and ``misfit`` as there.
    It ``meets_next`` if its compound's next ion lies so near in m/z that both may claim a centroid.
    A compound's ``elution`` is a row of its apex, in common seconds, and of the logs of its half
    widths at half height, before and after the apex. Its apex scatters between runs by ``shift_sd``
    seconds. Only what ``is_peak`` has a baseline and can move.
    """

    first: Ints
    feature: Ints
    compound: Ints
    height: Floats
    misfit: Floats
    meets_next: Bools
    elution: Floats
    shift_sd: Floats
    is_peak: Bools

    @classmethod
    def of(cls, features: Features, group: Ints, broad: int, limits: Floats) -> "Model":
        """Return the model in which the features with one number in ``group`` elute as one.

        Features of the scale ``broad`` are no peaks. Each claims centroids between its two m/z in
        the (2, feature) ``limits``.
        """
        height = np.maximum(features.height, 1e-6).astype(np.float32)
        group = np.unique(group, return_inverse=True)[1]
        rank = np.argsort(np.argsort(-np.bincount(group, height), kind="stable"))
        compound = rank[group]
        total = np.bincount(compound, height)

        def mean(values: Floats) -> Floats:
            return np.bincount(compound, values * height) / total

        front = features.width / (1 + features.tailing)
        columns = features.rt, np.log(front), np.log(front * features.tailing)
        feature = np.argsort(compound, kind="stable")
        meets_next = limits[1, feature[:-1]] > limits[0, feature[1:]]
        meets_next &= np.diff(compound[feature]) == 0
        return cls(
            first=np.r_[0, np.cumsum(np.bincount(compound))],
            feature=feature,
            compound=compound[feature],
            height=height[feature],
            misfit=features.misfit[feature].astype(np.float32),
            meets_next=np.r_[meets_next, False],
            elution=np.column_stack([mean(column) for column in columns]),
            shift_sd=mean(features.shift_sd),
            is_peak=mean(1.0 * (features.scale < broad)) > 0.5,
        )

"""Columns that the tables of features and of candidates share."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from warpdiff.features.table import Quantities
from warpdiff.model.arrays import Floats, Ints
from warpdiff.model.names import order_of_names
from warpdiff.model.warp import Warp

Columns = dict[str, NDArray[Any]]


def area_columns(areas: Floats, names: Sequence[str], taken: Collection[str]) -> Columns:
    """A column for each run, in order of their names. Another column may have ``taken`` a name."""
    columns = {names[k]: areas[:, k] for k in order_of_names(names)}
    return {f"{name} (area)" if name in taken else name: own for name, own in columns.items()}


def by_sample(columns: Mapping[str, Any]) -> Columns:
    """Return a table's rows in order of the names in its column ``sample``."""
    order = order_of_names(columns["sample"])
    return {name: np.array(cells, object)[order] for name, cells in columns.items()}


def counts_or_empty(numbers: Ints) -> NDArray[Any]:
    """Zero stands for what is not known, and leaves its cell empty."""
    return np.array([number or None for number in numbers.tolist()], object)


def channel_column(mz: Floats, channels: Sequence[str]) -> Columns:
    """Empty unless the runs are chromatograms. Each run may name a lone channel its own way."""
    names = np.array(channels if len(channels) > 1 else ["signal"], object)
    return {"channel": names[mz.astype(int).clip(1, len(names)) - 1]} if channels else {}


def id_column(study: Quantities, features: Ints) -> Columns:
    """Return nothing, unless the study is of a feature table: then the ids of the ``features``."""
    return {"feature": study.feature_ids[features]} if study.origin else {}


def windows_in_runs(
    start: Floats, end: Floats, warps: Sequence[Warp], types: Sequence[str]
) -> tuple[Floats, Floats]:
    """Return the windows that cover stretches of common time on the clocks of all but blanks."""
    ordinary = [warp for warp, role in zip(warps, types, strict=True) if role != "blank"]
    return (
        np.min([warp.inverse(start) for warp in ordinary], axis=0),
        np.max([warp.inverse(end) for warp in ordinary], axis=0),
    )

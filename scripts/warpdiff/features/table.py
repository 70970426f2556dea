"""The study's features. They stand apart so that reading them does not load numba."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from warpdiff.model.area_table import TOO_FEW, AreaTable, Drift, Leaks
from warpdiff.model.arrays import (
    Bools,
    Floats,
    Ints,
    by_rows,
    finite_mean,
    group_starts,
    largest_of_groups,
)
from warpdiff.model.feature_table import Origin

USUAL_TAILING = 1.3  # A peak's tail is so many times as long as its front, until runs show more.
_CLEAR = 3.0  # A feature is clear from so many pseudo-counts on.
FAINT = 10.0  # Below this pooled signal-to-noise ratio, regions are often mere noise.
_BROAD = 1.5  # What is no peak mostly comes from the solvent, so it needs more evidence.


@dataclass(frozen=True)
class Features:
    """One entry per region. Times are common seconds, and ``width`` is at half height.

    The typical peak has the ``height`` above its ``background``, and its tail is ``tailing`` times
    as long as its front. Its apex scatters between runs by ``shift_sd`` seconds, and its share of
    its compound by the relative deviation ``misfit``. ``signal_to_noise`` is of the pooled root
    intensity. ``areas`` is (feature, run), in intensity times seconds, and NaN where the run was
    not recording.
    """

    mz: Floats
    mz_low: Floats
    mz_high: Floats
    rt: Floats
    rt_start: Floats
    rt_end: Floats
    width: Floats
    scale: Ints
    background: Floats
    signal_to_noise: Floats
    areas: Floats
    height: Floats
    tailing: Floats
    shift_sd: Floats
    misfit: Floats

    def __len__(self) -> int:
        return len(self.mz)

    @staticmethod
    def from_version_1(stored: dict[str, Any]) -> dict[str, Any]:
        """Return the fields, given those of a file that held each pooled peak point by point."""
        shape = stored.pop("shape")
        del stored["centre"], stored["weight"]
        zeros = np.zeros(len(shape))
        fitted = {"tailing": zeros + USUAL_TAILING, "shift_sd": zeros + np.nan, "misfit": zeros}
        return stored | fitted | {"height": shape.max(axis=1, initial=0)}

    def take(self, rows: Ints | Bools | slice) -> "Features":
        return Features(*(getattr(self, each.name)[rows] for each in fields(self)))

    @staticmethod
    def stacked(parts: Sequence["Features"]) -> "Features":
        """Return the tables one below another. Their areas are left out, as their runs differ."""
        bare = [replace(part, areas=np.zeros((len(part), 0), np.float32)) for part in parts]
        return Features(
            *(np.concatenate([getattr(part, f.name) for part in bare]) for f in fields(Features))
        )

    @staticmethod
    def join(parts: Sequence["Features"]) -> "Features":
        """Join tables into one in order of m/z, whatever the order of the parts."""

        def joined(name: str) -> NDArray[Any]:
            return np.concatenate([getattr(part, name) for part in parts])

        order = np.lexsort([joined(name) for name in ("scale", "rt", "mz_low", "mz")])
        if len(parts) == 1 and (np.diff(order) > 0).all():
            return parts[0]
        places = np.split(np.argsort(order), np.cumsum([len(part) for part in parts])[:-1])

        def placed(name: str) -> NDArray[Any]:
            arrays = [getattr(part, name) for part in parts]
            whole = np.empty((len(order), *arrays[0].shape[1:]), arrays[0].dtype)
            for rows, values in zip(places, arrays, strict=True):
                whole[rows] = values
            return whole

        return Features(*(placed(each.name) for each in fields(Features)))

    def pseudo_count(self, floor: float) -> Floats:
        """Return the area that the threshold may hide, or that the background's noise may feign.

        It is added before logs are taken. A peak just below the weakest signal, ``floor``, is lost
        over about two widths, and a background leaves about 0.3 of itself above its own baseline.
        """
        return (2 * floor + 0.3 * self.background.astype(np.float64)) * self.width

    def mean_area(self) -> Floats:
        """Return each feature's mean area in the runs that were recording, or zero if none was."""
        return np.nan_to_num(by_rows(partial(finite_mean, axis=1), self.areas))

    def counting_variance(self) -> Floats:
        """Return the variance that counting noise gives each feature's log area in a typical run.

        A root halves relative errors, and the pooled signal is a mean over the runs.
        """
        return 4 * self.areas.shape[1] / self.signal_to_noise**2


@dataclass(frozen=True)
class Compounds:
    """One entry per feature. ``compound`` counts from zero.

    ``lightest`` is the feature that heads its isotope pattern, and ``isotope`` the steps above
    that one. ``charge`` is 0 where no isotope shows it, and ``form`` is empty where it is unsure.
    """

    compound: Ints
    lightest: Ints
    isotope: Ints
    charge: Ints
    form: list[str]

    @staticmethod
    def singles(count: int) -> "Compounds":
        zeros = np.zeros(count, np.int64)
        return Compounds(np.arange(count), np.arange(count), zeros, zeros, [""] * count)

    def take(self, rows: Ints) -> "Compounds":
        """Return the ``rows``, numbered anew. One without its lightest isotope heads itself."""
        place = np.full(len(self.compound), -1)
        place[rows] = np.arange(len(rows))
        lightest = place[self.lightest[rows]]
        return Compounds(
            np.unique(self.compound[rows], return_inverse=True)[1],
            np.where(lightest < 0, place[rows], lightest),
            self.isotope[rows] * (lightest >= 0),
            self.charge[rows],
            [self.form[row] for row in rows.tolist()],
        )

    @staticmethod
    def stacked(parts: Sequence["Compounds"]) -> "Compounds":
        """Return the tables one below another, each with numbers after those of the last."""
        rows = np.cumsum([0, *(len(part.compound) for part in parts)])
        counts = np.cumsum([0, *(part.compound.max(initial=-1) + 1 for part in parts)])
        return Compounds(
            np.concatenate([part.compound + counts[n] for n, part in enumerate(parts)]),
            np.concatenate([part.lightest + rows[n] for n, part in enumerate(parts)]),
            np.concatenate([part.isotope for part in parts]),
            np.concatenate([part.charge for part in parts]),
            [form for part in parts for form in part.form],
        )


@dataclass(frozen=True)
class Quantities:
    """``features`` has the areas of all runs, whose intensities were multiplied by ``scales``.

    ``broad`` is the scale of what is no peak. Each run's peaks could move by ``farthest_shift``
    seconds, after a Gaussian filter of ``sigma`` seconds. Features that come from another
    program's table have an ``origin``. ``leaks`` join overlapping features, and ``side_lobes`` are
    the features that are only the ringing of a higher one. ``normalisation`` names the method
    that gave the ``scales``. ``errors`` are the features' relative standard errors in the fit.
    If there are filters or corrections, each compound has the reason why it is ``left_out`` of the
    tests, and its name in ``user_names``, or else an empty text.
    """

    features: Features
    compounds: Compounds
    pseudo_count: Floats = field(metadata={"stored_as": "blank_area"})
    scales: Floats
    broad: int
    farthest_shift: float
    sigma: float
    drift: Drift | None = None
    origin: Origin | None = None
    leaks: Leaks | None = None
    side_lobes: Ints | None = None
    normalisation: str = "total"
    errors: Floats | None = None
    left_out: list[str] = field(default_factory=list)
    user_names: list[str] = field(default_factory=list)

    @property
    def is_left_out(self) -> Bools:
        """Whether a filter or a correction keeps each compound out of the tests."""
        count = self.compounds.compound.max(initial=-1) + 1
        return np.array(self.left_out, bool) if self.left_out else np.zeros(count, bool)

    def for_testing(self) -> "Quantities":
        """Return the study in which no run shows the compounds that are left out."""
        if not self.is_left_out.any():
            return self
        areas = self.features.areas.copy()
        areas[self.is_left_out[self.compounds.compound]] = 0
        return replace(self, features=replace(self.features, areas=areas))

    @property
    def feature_ids(self) -> NDArray[Any]:
        """What each feature is called in the results: its number, or its id in the table."""
        if self.origin is None:
            return np.arange(1, len(self.features) + 1)
        return np.array(self.origin.ids, object)

    @property
    def is_ungrouped(self) -> bool:
        """Whether each feature is the compound of its own number."""
        return np.array_equal(self.compounds.compound, np.arange(len(self.features)))

    def qc_variation(self) -> Floats:
        """Return how well-detected features vary in QC runs, with their drift and without it."""
        if self.drift is None:
            return np.zeros((2, 0))
        clear = self.features.mean_area() > _CLEAR * self.pseudo_count
        return self.drift.qc_cv[:, clear & np.isfinite(self.drift.qc_cv).all(axis=0)]

    def feature_table(self) -> AreaTable:
        """Return the table with a row for each feature."""
        if self.origin is not None:
            is_unscaled = self.normalisation == TOO_FEW
            return AreaTable.plain(self.features.areas, is_unscaled).with_drift(self.drift)
        floor = 1 + (FAINT / self.features.signal_to_noise) ** 2
        floor = floor * np.where(self.features.scale == self.broad, _BROAD, 1)
        # An ion that misfits mostly takes its compound's course, which is no evidence of its own.
        error = None if self.errors is None else np.hypot(self.errors, self.features.misfit)
        table = AreaTable(
            self.features.areas, self.pseudo_count, floor, leaks=self.leaks, fit_error=error
        )
        return table.with_drift(self.drift)

    def compound_table(self, runs: Sequence[int]) -> AreaTable:
        """Return the table of the compounds. Each is as sure as its largest ion in ``runs``."""
        if self.is_ungrouped:
            return self.feature_table()
        compound = self.compounds.compound
        size = np.nansum(self.features.areas[:, runs], axis=1)
        size = size / np.where(self.pseudo_count > 0, self.pseudo_count, 1)
        main = largest_of_groups(compound, size)
        floor = self.feature_table().error_floor[main]
        mean = self.features.mean_area()
        leaks = self.leaks and self.leaks.of_sums(compound, mean)
        error = None
        if self.errors is not None:
            share = (mean + 1e-30) / np.bincount(compound, mean + 1e-30)[compound]
            error = np.sqrt(np.bincount(compound, (self.errors * share) ** 2))
        table = AreaTable(*self.summed(), floor, leaks=leaks, fit_error=error)
        return table.with_drift(self.drift, main)

    def summed(self) -> tuple[Floats, Floats]:
        """Return the compounds' (compound, run) areas, and their pseudo-counts."""
        if self.is_ungrouped:
            return self.features.areas, self.pseudo_count
        order = np.argsort(self.compounds.compound, kind="stable")
        starts = group_starts(self.compounds.compound[order])
        pseudo_count = np.sqrt(np.add.reduceat(self.pseudo_count[order] ** 2, starts))
        return np.add.reduceat(self.features.areas[order], starts), pseudo_count

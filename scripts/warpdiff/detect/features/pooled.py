"""The signal of all runs together, as an image of m/z by common time. It knows no labels."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from warpdiff.arrays import Floats, Ints, even_times, spread_over
from warpdiff.detect.features.scales import Scales
from warpdiff.detect.resample import Resampler, resampler, scatter
from warpdiff.filters import gaussian, smooth
from warpdiff.jit import kernel
from warpdiff.runs import INDEX_STRIDE

SLOTS = 3  # rows to a bin, so that a row is about as high as a strong ion's scatter
_MZ_SIGMA = 0.8  # rows
_HALO = 5  # bins beyond a tile; a region centred in the tile lies well within them
_LEAST_RECURRING = 4  # points within a bin; three scans of two runs give as many
_TILE_POINTS, _TILE_CELLS = 80_000, 1 << 22  # of one run, and of the image


class Image(NamedTuple):
    """``root`` is the (row, time) mean of root intensities, so no single run sets a peak's shape.

    ``noise`` is half the difference between the same from even and from odd scans, which scatters
    as ``root`` does but holds no signal. ``one_point`` is what the weakest point adds to ``root``.
    ``slot`` is each row's place in ``SLOTS``-ths of a bin. Empty stretches of m/z are left out.
    """

    root: Floats
    noise: Floats
    slot: Ints
    one_point: float


@dataclass(frozen=True)
class Pool:
    """Pools the runs numbered ``runs`` on the finest of the ``scales``, one run at a time."""

    scales: Scales
    runs: Sequence[int]

    @cached_property
    def times(self) -> Floats:
        return even_times(*self.scales.study.span, self.scales.steps[0])

    def tiles(self) -> list[tuple[int, int]]:
        """Ranges of bins that cover the runs, each with a bounded number of points and cells."""
        runs, grid = [self.scales.study.runs[k].run for k in self.runs], self.scales.study.grid
        sampled = spread_over(runs, 16)
        marks = np.sort(np.concatenate([run.index for run in sampled]))
        low, high = (grid.index([run.index[end] for run in runs]) for end in (0, -1))
        cuts = grid.index(marks[:: _TILE_POINTS * len(sampled) // INDEX_STRIDE])
        most = max(_TILE_CELLS // (SLOTS * len(self.times)), 8 * _HALO)
        even = np.arange(low.min() - _HALO, high.max(), most)
        edges = np.unique(np.r_[even, cuts[1:], high.max() + _HALO])
        return list(zip(edges[:-1].tolist(), edges[1:].tolist(), strict=True))

    @cached_property
    def _resamplers(self) -> dict[int, Resampler]:
        """Even scans fill the grid on their own, and so do odd ones."""
        study, sigma = self.scales.study, self.scales.sigma(0)
        recording = np.maximum(study.covers(self.times)[list(self.runs)].sum(axis=0), 1)
        resamplers = {}
        for k in self.runs:
            own = study.scan_times[k]
            halves = [
                resampler(own[n::2] if len(own) > 3 else own, self.times, sigma) for n in (0, 1)
            ]
            first = np.zeros(len(own), np.int64)
            weights = np.zeros((len(own), max(h.weights.shape[1] for h in halves)), np.float32)
            for n, half in enumerate(halves):
                count = len(first[n::2])
                first[n::2] = half.first[:count]
                weights[n::2, : half.weights.shape[1]] = half.weights[:count]
            points = (first[:, None] + np.arange(weights.shape[1])).clip(max=len(self.times) - 1)
            resamplers[k] = Resampler(first, (weights / recording[points]).astype(np.float32))
        return resamplers

    def image(self, first: int, stop: int) -> Image:
        """Of bins ``first:stop`` and a few more on each side."""
        study, origin, count = self.scales.study, first - _HALO, (stop - first + 2 * _HALO) * SLOTS

        def read(k: int) -> tuple[Ints, Ints, Floats]:
            mz, scan, intensity = study.points(k, *study.grid.mz([origin, stop + _HALO]))
            slot = ((study.grid.position(mz) - origin) * SLOTS).astype(np.int64)
            return slot.clip(0, count - 1), scan.astype(np.int32), intensity

        recurring = np.zeros(count, np.int64)
        for k in self.runs:
            count_recurring(*read(k)[:2], len(study.runs[k].rt), recurring)
        busy = np.convolve(recurring, np.ones(SLOTS), "same") >= _LEAST_RECURRING
        live = np.convolve(busy, np.ones(2 * SLOTS + 1), "same") > 0
        row = np.where(live, np.cumsum(live) - 1, -1)

        halves = np.zeros((2 * live.sum(), len(self.times)), np.float32)
        for k in self.runs if live.any() else ():
            slot, scan, intensity = read(k)
            root = np.sqrt(intensity.clip(min=0))
            scatter(2 * row[slot] + scan % 2, scan, root, self._resamplers[k], halves)
        even, odd = (smooth(halves[n::2], _MZ_SIGMA) / 2 if live.any() else halves for n in (0, 1))
        share = gaussian(_MZ_SIGMA).max() * gaussian(self.scales.sigma(0) / study.interval).max()
        one_point = float(np.sqrt(study.floor) * share / len(self.runs))
        return Image(even + odd, even - odd, origin * SLOTS + np.flatnonzero(live), one_point)


@kernel
def count_recurring(slot: Ints, scan: Ints, scans: int, counts: Ints) -> None:
    """Count, by slot, the points that have one at most a bin lower within two scans of them.

    Points come in order of m/z. Stray noise seldom recurs, so most rows need never be made.
    """
    latest = np.full(scans + 4, -SLOTS - 1)
    for i in range(len(slot)):
        at = scan[i] + 2
        nearest = max(latest[at - 2], latest[at - 1], latest[at + 1], latest[at + 2])
        counts[slot[i]] += slot[i] - nearest <= SLOTS
        latest[at] = slot[i]

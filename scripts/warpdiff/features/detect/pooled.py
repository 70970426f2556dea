"""The signal of all runs together, as an image of m/z by common time. It knows no labels."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from warpdiff.features.scales import Scales
from warpdiff.model.arrays import Bools, Floats, Ints, even_times, spread_over
from warpdiff.model.filters import gaussian
from warpdiff.model.runs import INDEX_STRIDE
from warpdiff.runtime.jit import kernel
from warpdiff.signal.convolve import filtered
from warpdiff.signal.resample import Resampler, resampler, scatter

SLOTS = 3  # rows to a bin, so that a row is about as high as a strong ion's scatter
_MZ_SIGMA = 0.8  # rows
_HALO = 5  # bins beyond a tile; a region centred in the tile lies well within them
_LEAST_RECURRING = 4  # points within a bin; three scans of two runs give as many
_TILE_POINTS, _FEWEST_TILES = 80_000, 8  # of one run, and so that cores can share the work
_IMAGE_CELLS = 1 << 20
_HELD_RUNS = 48  # A tile's points of so many runs stay in memory while it is pooled.


class Image(NamedTuple):
    """``root`` is the (row, time) mean of root intensities, so no single run sets a peak's shape.

    ``noise`` is half the difference between the same from even and from odd scans, which scatters
    as ``root`` does but holds no signal. ``one_point`` is what the weakest point adds to ``root``.
    ``slot`` is each row's place in ``SLOTS``-ths of a bin. Empty stretches of m/z are left out.
    The regions whose tops lie in the bins ``first:stop`` are the image's own.
    """

    root: Floats
    noise: Floats
    slot: Ints
    one_point: float
    first: int
    stop: int


class _Cells(NamedTuple):
    """The slot, the scan and the root intensity of a run's points, in order of m/z."""

    slot: Ints
    scan: Ints
    root: Floats

    def in_bins(self, first: int, stop: int) -> "_Cells":
        own = slice(*self.slot.searchsorted((first * SLOTS, stop * SLOTS)))
        return _Cells(self.slot[own], self.scan[own], self.root[own])


@dataclass(frozen=True)
class Pool:
    """Pools the runs numbered ``runs`` on the finest of the ``scales``, one run at a time."""

    scales: Scales
    runs: Sequence[int]

    @cached_property
    def times(self) -> Floats:
        return even_times(*self.scales.study.span, self.scales.steps[0])

    def tiles(self) -> list[tuple[int, int]]:
        """Ranges of bins that cover the runs, each with a bounded number of points."""
        runs = [self.scales.study.runs[k].run for k in self.runs]
        grid = self.scales.study.grid
        sampled = spread_over(runs, 16)
        marks = np.sort(np.concatenate([run.index for run in sampled]))
        low, high = (grid.index([run.index[end] for run in runs]) for end in (0, -1))
        count = max(len(marks) * INDEX_STRIDE // (_TILE_POINTS * len(sampled)), _FEWEST_TILES)
        cuts = grid.index(marks[np.arange(1, count) * len(marks) // count])
        edges = np.unique(np.r_[low.min() - _HALO, cuts, high.max() + _HALO])
        return list(pairwise(edges.tolist()))

    @cached_property
    def _resamplers(self) -> dict[int, Resampler]:
        """Even scans fill the grid on their own, and so do odd ones."""
        study = self.scales.study
        sigma = self.scales.sigma(0)
        covered = [study.recording(k, self.times, 2 * sigma) for k in self.runs]
        recording = np.maximum(np.sum(covered, axis=0), 1)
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

    def images(self, first: int, stop: int) -> Iterator[Image]:
        """Yield the pooled image of the bins ``first:stop``, in pieces of bounded size."""
        study = self.scales.study
        origin = first - _HALO
        recurring = np.zeros((stop + _HALO - origin) * SLOTS, np.int64)
        held: dict[int, _Cells] = {}
        for k in self.runs:
            cells = self._read(k, origin, stop + _HALO)
            latest = np.full(len(study.runs[k].rt) + 4, origin * SLOTS - SLOTS - 1)
            count_recurring(cells.slot, cells.scan, latest, origin * SLOTS, recurring)
            if len(held) < _HELD_RUNS:
                held[k] = cells
        busy = np.convolve(recurring, np.ones(SLOTS), "same") >= _LEAST_RECURRING
        live = np.convolve(busy, np.ones(2 * SLOTS + 1), "same") > 0
        most = max(_IMAGE_CELLS // len(self.times), 8 * _HALO * SLOTS)
        cuts = origin + np.flatnonzero(live)[most::most] // SLOTS
        for low, high in pairwise([first, *cuts[cuts < stop].tolist(), stop]):
            own = live[(low - first) * SLOTS : (high + 2 * _HALO - first) * SLOTS]
            yield self._image(low, high, own, held)

    def _read(self, k: int, first: int, stop: int) -> _Cells:
        """Return a run's points in the bins ``first:stop``."""
        grid = self.scales.study.grid
        mz, scan, intensity = self.scales.study.points(k, *grid.mz([first, stop]))
        slot = np.floor(grid.position(mz) * SLOTS).astype(np.int64)
        root = np.sqrt(np.maximum(intensity, 0))
        return _Cells(slot.clip(first * SLOTS, stop * SLOTS - 1), scan, root)

    def _image(self, first: int, stop: int, live: Bools, held: dict[int, _Cells]) -> Image:
        """Pool the runs into an image with a row for each ``live`` slot, and a margin in m/z.

        The runs that are not ``held`` are read again.
        """
        study = self.scales.study
        bins = first - _HALO, stop + _HALO
        rows = int(live.sum())
        # The rows of even scans come first, and then those of odd ones.
        row = np.where(live, np.cumsum(live) - 1 + np.array([[0], [rows]]), -1).T.ravel()
        halves = np.zeros((2 * rows, len(self.times)), np.float32)
        for k in self.runs if rows else ():
            slot, scan, root = held[k].in_bins(*bins) if k in held else self._read(k, *bins)
            own = row[2 * (slot - bins[0] * SLOTS) + (scan & 1)]
            scatter(own, scan, root, self._resamplers[k], halves)
        window = gaussian(_MZ_SIGMA) / 2
        even, odd = (filtered(half, window, 0, hold_ends=True) for half in np.split(halves, 2))
        noise = np.subtract(even, odd, out=halves[:rows])
        kept = gaussian(_MZ_SIGMA).max() * gaussian(self.scales.sigma(0) / study.interval).max()
        one_point = float(np.sqrt(study.floor) * kept / len(self.runs))
        slots = (first - _HALO) * SLOTS + np.flatnonzero(live)
        return Image(np.add(even, odd, out=even), noise, slots, one_point, first, stop)


@kernel
def count_recurring(slot: Ints, scan: Ints, latest: Ints, origin: int, counts: Ints) -> None:
    """Count, by slot, the points that have one at most a bin lower within two scans of them.

    Stray noise seldom recurs, so most rows need never be made. The points come in order of m/z,
    and the counts begin at the slot ``origin``. ``latest`` is work space for each scan and four
    more, filled with a slot below all.
    """
    for i in range(len(slot)):
        at = scan[i] + 2
        nearest = max(latest[at - 2], latest[at - 1], latest[at + 1], latest[at + 2])
        counts[slot[i] - origin] += slot[i] - nearest <= SLOTS
        latest[at] = slot[i]

"""Finds and measures isotope envelopes at known places, whether or not a feature lies there."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from warpdiff.model.arrays import Bools, Floats, Ints, group_starts, ranges
from warpdiff.model.runs import Points
from warpdiff.runtime.jit import kernel
from warpdiff.signal.aligned import AlignedRuns

_PER_WIDTH = 5  # A trace has so many points in a peak's width at half height.
_SIGMA = _PER_WIDTH / 2.355  # that peak's standard deviation, in points
_MARGIN = 2.0  # A trace reaches so many widths beyond the farthest apex.
_FARTHEST = 4.0  # No apex is sought beyond so many deviations of the expected time,
_MOST_WIDTHS = 12.0  # nor beyond so many widths.
_AT_ONCE = 2048  # targets
# The choice of a peak weighs its log height and its misfit against its errors of time and mass.
_HEIGHT_WEIGHT = 0.5
_FIT_WEIGHT = 6.0
_DEVIATIONS_PER_BIN = 4.0  # A bin is about so many deviations of m/z wide.
_PEAK_REACH = 1.5  # An area reaches so many widths to each side.
_TINY = 1e-20
MOST_EXCESS = 1.4  # An isotope that exceeds its share by this factor holds another ion too.


@dataclass(frozen=True)
class Targets:
    """Molecules to measure, each with one or more ions that elute together.

    A target elutes at the common time ``rt`` and is ``width`` seconds wide at half height. Each ion
    has its ``target``, in rising order, and its (ion, isotope) ``mz`` and ``share`` of the signal.
    The first isotope lies one step below the lightest and has no share: signal there belongs to
    another molecule, whose heavier isotopes could pass for this one.
    """

    rt: Floats
    width: Floats
    target: Ints
    mz: Floats
    share: Floats

    def __len__(self) -> int:
        return len(self.rt)

    @property
    def is_main(self) -> Bools:
        """Which (ion, isotope) entries have a large share. Any ion of known charge has two."""
        second = np.sort(self.share, axis=1)[:, -2:-1]
        least = np.minimum(self.share.max(axis=1, keepdims=True) / 2, second)
        return (self.share >= least) & (self.share > 0)

    @property
    def lightest_mz(self) -> Floats:
        """The lightest isotope of each target's first ion."""
        return self.mz[group_starts(self.target), 1]

    def sums(self, values: Floats) -> Floats:
        """Return the sum of each target's rows, given a row for each ion."""
        return np.add.reduceat(values, group_starts(self.target)) if len(values) else values

    def take(self, rows: Ints) -> "Targets":
        """Return the targets of these numbers."""
        target, ions = ranges(*self.target.searchsorted([rows, rows + 1]))
        return Targets(self.rt[rows], self.width[rows], target, self.mz[ions], self.share[ions])

    def shifted(self, mz: Floats) -> "Targets":
        """Return the targets with each ion moved by its entry in ``mz``."""
        return replace(self, mz=self.mz + mz[:, None])


class Sightings(NamedTuple):
    """The best peak of each target in one run.

    ``apex`` is its common time, and ``area`` is in intensity times seconds, at the run's scale in
    the study. ``error_ppm`` is the size of its isotopes' m/z errors. ``misfit`` is the share of the
    signal that departs from the envelope in the main isotopes or lies just below them, and
    ``excess`` is the same in the minor ones. ``coelution`` is the cosine between the isotopes'
    traces. ``prominence`` is the share of the peak that stands above its surroundings. ``height``
    is in units of the run's limit of detection, and zero where there is no signal.
    """

    apex: Floats
    area: Floats
    error_ppm: Floats
    misfit: Floats
    excess: Floats
    coelution: Floats
    prominence: Floats
    height: Floats


def sight_targets(
    study: AlignedRuns, k: int, points: Points, targets: Targets, spread: Floats
) -> Sightings:
    """Return each target's best peak in run ``k``, of which ``points`` are all.

    A target is expected at its time, give or take its ``spread`` in seconds.
    """
    blocks = np.array_split(np.arange(len(targets)), len(targets) // _AT_ONCE + 1)
    parts = [_sightings(study, k, points, targets.take(rows), spread[rows]) for rows in blocks]
    return Sightings(*map(np.concatenate, zip(*parts, strict=True)))


def _sightings(
    study: AlignedRuns, k: int, points: Points, targets: Targets, spread: Floats
) -> Sightings:
    step = targets.width / _PER_WIDTH
    widths = min(np.quantile(np.r_[_FARTHEST * spread / targets.width, 0], 0.9), _MOST_WIDTHS)
    half = int(np.ceil((widths + _MARGIN) * _PER_WIDTH))
    offsets = np.arange(-half, half + 1)
    traces, moments = _traces(study, k, points, targets, offsets)
    bell = np.exp(-0.5 * ((offsets[:, None] - offsets) / _SIGMA) ** 2).astype(np.float32)
    # This is the area of a peak as high as the limit of detection, which may be lost whole.
    limit = study.runs[k].run.detection_limit * step * _SIGMA * np.sqrt(2 * np.pi)
    limit = np.maximum(limit, _TINY).astype(np.float32)
    match = _match(traces @ bell, moments @ bell, targets, limit)

    tolerance = 1e6 * study.grid.width_at(targets.lightest_mz) / targets.lightest_mz
    merit = _HEIGHT_WEIGHT * np.log(match.profile + limit[:, None]) - _FIT_WEIGHT * match.misfit
    merit += _log_prior(offsets * (step / spread)[:, None])
    merit += _log_prior(match.error_ppm * (_DEVIATIONS_PER_BIN / tolerance[:, None]))
    apex = _best_summits(match.profile, merit, np.abs(offsets) <= half - _MARGIN * _PER_WIDTH)

    at_apex = np.arange(len(targets)), apex
    weight = _peak_weights(match.profile, apex)
    areas = np.einsum("ijt,it->ij", traces[:, 1:], weight[targets.target])
    areas = _envelope_areas(areas, targets, limit[targets.target])
    top = match.profile[at_apex]
    return Sightings(
        apex=targets.rt + offsets[apex] * step,
        area=targets.sums(areas) * study.scales[k],
        error_ppm=match.error_ppm[at_apex],
        misfit=match.misfit[at_apex],
        excess=match.excess[at_apex],
        coelution=_coelution(match, weight, targets),
        prominence=1 - _surroundings(match.profile, apex) / (top + _TINY),
        height=top / limit,
    )


class _Match(NamedTuple):
    """How the (ion, isotope, time) ``smooth`` traces match their envelopes, by (target, time).

    ``profile`` is the signal that the envelopes explain. The others are as in ``Sightings``.
    """

    smooth: Floats
    profile: Floats
    misfit: Floats
    excess: Floats
    error_ppm: Floats


def _match(smooth: Floats, moments: Floats, targets: Targets, limit: Floats) -> _Match:
    """An ion's amount is the geometric mean of what its main isotopes imply.

    So a stranger in a minor isotope, or in just one, adds little. What the threshold may hide of
    an isotope is no misfit.
    """
    share = targets.share.astype(np.float32)[:, :, None]
    hidden = limit[targets.target, None, None] / 2
    main = share * targets.is_main[:, :, None]
    main /= main.sum(axis=1, keepdims=True)
    ratios = np.log((smooth + hidden) / (share + _TINY))
    level = (main * ratios).sum(axis=1, keepdims=True)
    nothing = np.exp((main * np.log(hidden / (share + _TINY))).sum(axis=1, keepdims=True))
    amount = (np.exp(level) - nothing * 1.0001).clip(min=0)
    expected = amount * share
    explained = np.minimum(smooth, expected)
    profile = targets.sums(expected.sum(axis=1))
    apart = (np.abs(smooth - expected) - hidden).clip(min=0)
    is_telling = targets.is_main | (np.arange(share.shape[1]) == 0)
    misfit, excess = (
        targets.sums(np.einsum("ijt,ij->it", apart, chosen.astype(np.float32)))
        for chosen in (is_telling, ~is_telling)
    )
    errors = (np.abs(moments) / (smooth + _TINY) * explained).sum(axis=1)
    return _Match(
        smooth,
        profile,
        misfit / (profile + misfit + _TINY),
        excess / (profile + excess + _TINY),
        targets.sums(errors) / (targets.sums(explained.sum(axis=1)) + _TINY),
    )


def _traces(
    study: AlignedRuns, k: int, points: Points, targets: Targets, offsets: Ints
) -> tuple[Floats, Floats]:
    """Return the (ion, isotope, time) areas around each target, and those times their ppm error."""
    mz = targets.mz.ravel()
    reach = study.grid.width_at(mz) * (1 if study.grid.relative else 0.5)
    owner = np.repeat(targets.target, targets.mz.shape[1])
    step = targets.width[owner] / _PER_WIDTH
    start = targets.rt[owner] + offsets[0] * step
    first, stop = points.mz.searchsorted((mz - reach, mz + reach))
    duration = np.gradient(study.runs[k].rt)
    out = np.zeros((2, len(mz), len(offsets)), np.float32)
    spread_points(*points, study.scan_times[k], duration, first, stop, mz, start, step, out)
    traces, moments = out.reshape(2, *targets.mz.shape, len(offsets))
    return traces, moments


@kernel
def spread_points(
    mz: Floats,
    scan: Ints,
    intensity: Floats,
    time: Floats,
    duration: Floats,
    first: Ints,
    stop: Ints,
    centre: Floats,
    start: Floats,
    step: Floats,
    out: Floats,
) -> None:
    """Share each point's area between the two nearest times of each window's own grid.

    A window has the points from ``first`` to ``stop``, and times ``step`` apart from ``start``.
    Scans have a ``time`` and a ``duration``. ``out`` is (2, window, time): the areas, and those
    times their distance in ppm from the window's ``centre``.
    """
    for window in range(len(first)):
        for point in range(first[window], stop[window]):
            position = (time[scan[point]] - start[window]) / step[window]
            if 0 <= position < out.shape[2] - 1:
                left = int(position)
                area = intensity[point] * duration[scan[point]]
                later = area * (position - left)
                ppm = 1e6 * (mz[point] / centre[window] - 1)
                out[0, window, left] += area - later
                out[0, window, left + 1] += later
                out[1, window, left] += (area - later) * ppm
                out[1, window, left + 1] += later * ppm


def _log_prior(deviations: Floats) -> Floats:
    """Return the log density of Student's t, whose long tails suit errors of time and of mass."""
    return -2.5 * np.log1p(deviations**2 / 4)


def _best_summits(profile: Floats, merit: Floats, is_inside: Bools) -> Ints:
    """Return the summit of most merit in each (target, time) profile, or else its middle."""
    before, after = np.roll(profile, 1, axis=1), np.roll(profile, -1, axis=1)
    is_summit = (profile >= before) & (profile > after) & is_inside
    middle = profile.shape[1] // 2
    return np.where(is_summit.any(axis=1), np.where(is_summit, merit, -np.inf).argmax(1), middle)


def _peak_weights(profile: Floats, apex: Ints) -> Floats:
    """Return (target, time) weights of one, from each apex to its valleys or its margins."""
    place = np.arange(profile.shape[1]) - apex[:, None]
    rise = np.diff(profile, axis=1, prepend=profile[:, :1])
    is_past = np.maximum.accumulate((place > 0) & (rise > 0), axis=1)
    is_turn = np.roll((place <= 0) & (rise < 0), -1, axis=1) & (place < 0)
    is_before = np.maximum.accumulate(is_turn[:, ::-1], axis=1)[:, ::-1]
    is_near = np.abs(place) <= _PEAK_REACH * _PER_WIDTH
    return (is_near & ~is_past & ~is_before).astype(np.float32)


def _envelope_areas(areas: Floats, targets: Targets, hidden: Floats) -> Floats:
    """Return each ion's sum of (ion, isotope) areas, less what the envelope cannot explain.

    Other ions only add signal, so the lowest of the main isotopes bounds the others. The
    instrument's threshold may have ``hidden`` some area of each.
    """
    share = targets.share[:, 1:]
    implied = (areas + hidden[:, None]) / (share + _TINY)
    amount = np.where(targets.is_main[:, 1:], implied, np.inf).min(axis=1)
    return np.minimum(areas, MOST_EXCESS * amount[:, None] * share).sum(axis=1)


def _coelution(match: _Match, weight: Floats, targets: Targets) -> Floats:
    """Return the mean cosine of each target's main isotopes with its profile, within its peak."""
    weight = weight[targets.target]
    profile = match.profile[targets.target] * weight
    products = np.einsum("ijt,it->ij", match.smooth, profile)
    lengths = np.sqrt(np.einsum("ijt,ijt,it->ij", match.smooth, match.smooth, weight))
    cosines = products / (lengths * np.linalg.norm(profile, axis=1, keepdims=True) + _TINY)
    size = np.sqrt(lengths) * targets.is_main
    return targets.sums((cosines * size).sum(axis=1)) / (targets.sums(size.sum(axis=1)) + _TINY)


def _surroundings(profile: Floats, apex: Ints) -> Floats:
    """Return the higher of each profile's lowest points on either side of its apex."""
    place = np.arange(profile.shape[1]) - apex[:, None]
    is_near = np.abs(place) <= _MARGIN * _PER_WIDTH
    sides = (np.where(is_near & side, profile, np.inf).min(1) for side in (place <= 0, place >= 0))
    return np.maximum(*sides)

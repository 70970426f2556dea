"""Lets held-out ions choose how flexible a warp is.

Where ions drift singly by more than a peak width, a warp that makes peaks overlap follows a few and
leaves the rest far off. On blurred traces it follows their common course instead.
"""

import itertools
import logging
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from warpdiff.align.task import Aligner, Task
from warpdiff.model.arrays import Floats, spread_over
from warpdiff.model.filters import smooth
from warpdiff.model.traces import Traces
from warpdiff.model.warp import Warp

_LOG = logging.getLogger(__name__)
_BLURS = (1, 2, 4, 8, 16)  # peak widths
_FEWEST_IONS = 30
_JUDGED_RUNS = 6
_SCATTERED = 0.5  # peak widths between an ion's tops; ordinary studies leave about 0.1
_NEIGHBOURS = 16  # channels that are held out together, as isotopes would give each other away
_SD_PER_WIDTH = 1 / 2.355


def with_chosen_flexibility(aligner: Aligner, runs: Sequence[Traces], task: Task) -> list[Warp]:
    """What ``aligner`` gives, on traces that are blurred if its warps leave the ions scattered."""
    warps, judged = aligner(runs, task), spread_over(range(len(runs)), _JUDGED_RUNS)
    tops = np.array([_lone_tops(runs[k], task.peak_width) for k in judged])
    distances = _distances(tops, [warps[k] for k in judged])
    usable = np.isfinite(distances).any(axis=0)
    if usable.sum() < _FEWEST_IONS or np.nanmedian(distances) < _SCATTERED * task.peak_width:
        return warps
    longest = np.ptp(runs[0].rt) / 8  # a wider blur would leave no shape to align
    blurs = [blur for blur in _BLURS if blur == 1 or blur * task.peak_width <= longest]
    few, blind = [runs[k] for k in judged], replace(task, names=(), classes=())
    held_out = np.array([_held_out(aligner, few, blind, tops, blur)[:, usable] for blur in blurs])
    # A bounded loss, since a wrongly matched top is far off under every warp.
    loss = np.nanmean(np.minimum(held_out, np.nanquantile(held_out[0], 0.8)), axis=1)
    best = int(loss.mean(axis=1).argmin())
    # The stiffest warp that is within a standard error of the best (Breiman et al. 1984).
    error = loss[best].std() / np.sqrt(usable.sum())
    blur = blurs[np.flatnonzero(loss.mean(axis=1) <= loss[best].mean() + error)[-1]] if best else 1
    _LOG.info("ions drift singly; held-out ions choose a blur of %d peak widths", blur)
    return _blurred(aligner, runs, task, blur) if blur > 1 else warps


def _lone_tops(run: Traces, peak_width: float) -> Floats:
    """When each channel is highest; NaN where another peak comes near that height."""
    top = run.rt[run.values.argmax(axis=0)]
    others = np.where(np.abs(run.rt[:, None] - top) > 3 * peak_width, run.values, 0)
    return np.where(others.max(axis=0) < 0.6 * run.values.max(axis=0), top, np.nan)


def _distances(tops: Floats, warps: Sequence[Warp]) -> Floats:
    """(pair of runs, channel): how far apart the aligned tops lie."""
    aligned = [warp(own) for warp, own in zip(warps, tops, strict=True)]
    return np.array([np.abs(one - other) for one, other in itertools.combinations(aligned, 2)])


def _held_out(aligner: Aligner, runs: list[Traces], task: Task, tops: Floats, blur: int) -> Floats:
    """The distances of each half of the channels, under the warps that the other half gives."""
    half = np.arange(tops.shape[1]) // _NEIGHBOURS % 2 == 0
    one, other = (
        _distances(
            tops, _blurred(aligner, [Traces(r.rt, r.values[:, own]) for r in runs], task, blur)
        )
        for own in (~half, half)
    )
    return np.where(half, one, other)


def _blurred(aligner: Aligner, runs: Sequence[Traces], task: Task, blur: int) -> list[Warp]:
    sigma = _SD_PER_WIDTH * task.peak_width * np.sqrt(blur**2 - 1)
    wider = [Traces(run.rt, smooth(run.values, sigma / run.interval)) for run in runs]
    return aligner(wider, replace(task, peak_width=blur * task.peak_width))

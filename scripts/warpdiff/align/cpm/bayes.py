"""The HB-CPM as an aligner: chains that start from the EM-CPM, and their merged posterior."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from warpdiff.align.cpm import aligner, em
from warpdiff.align.cpm.gibbs import Hierarchy, Hyperpriors, Sampler
from warpdiff.align.cpm.model import Priors
from warpdiff.align.cpm.posterior import Draws, convergence, merged_paths
from warpdiff.align.path_smoothing import smooth_paths
from warpdiff.align.task import Task
from warpdiff.model.arrays import Floats, interpolate_rows
from warpdiff.model.filters import running
from warpdiff.model.traces import Traces, common_times, consensus, warped_runs
from warpdiff.model.warp import Warp
from warpdiff.runtime.parallel import map_threads
from warpdiff.runtime.progress import progress

_STEP, _REACH = 1 / 4, 1.0  # peak widths
_MOST_KEPT = 100  # draws of each chain
_START_ITERATIONS = 5
_MOST_LONGER = 8


@dataclass(frozen=True)
class Options:
    """The ``align.hbcpm`` settings. ``locked`` numbers the locked class, or is None for none."""

    chains: int = 2
    sweeps: int = 600
    max_sweeps: int | None = None
    channels: int = 100
    temperature: float = 8.0
    warp_smoothing: float = 0.5
    scale_states: int = 1
    scale_knots: int = 1
    locked: int | None = None


def align(runs: Sequence[Traces], task: Task) -> list[Warp]:
    """All in one process. The workflow runs the same three parts as separate jobs."""
    options = Options(**task.options)
    start = aligner.align(runs, replace(task, options={}))
    draws = map_threads(
        lambda chain: sample_chain(runs, start, task, chain), range(options.chains), task.threads
    )
    return merged_warps(runs, start, draws, task)


def merged_warps(
    runs: Sequence[Traces], start: Sequence[Warp], chains: Sequence[Draws], task: Task
) -> list[Warp]:
    moved = warped_runs(runs, start)
    further = smooth_paths(
        moved, merged_paths(chains), task.peak_width, Options(**task.options).warp_smoothing
    )
    further = _without_class_offsets(further, task.classes, chains[0].times)
    return [warp.then(more) for warp, more in zip(start, further, strict=True)]


def _without_class_offsets(
    warps: Sequence[Warp], classes: Sequence[int], times: Floats
) -> list[Warp]:
    """Take out the shift that each class has in common, which would look like a marker.

    A class's trace is its own, so its runs can wander off together. The start is blind to labels.
    """
    if len(set(classes)) < 2:
        return list(warps)
    shifts, member = np.array([warp(times) - times for warp in warps]), np.array(classes)
    moved = []
    for warp, own in zip(warps, classes, strict=True):
        offset = np.interp(warp.rt, times, shifts[member == own].mean(axis=0))
        moved.append(replace(warp, aligned=Warp.through(warp.rt, warp.aligned - offset).aligned))
    return moved


def sample_chain(runs: Sequence[Traces], start: Sequence[Warp], task: Task, chain: int) -> Draws:
    """Return draws from the second half of one chain, on the runs as ``start`` has aligned them.

    The chain is made twice as long until it passes its own check, or reaches its limit.
    """
    options, rng = Options(**task.options), np.random.default_rng([task.seed, chain])
    spread = np.quantile([run.values.var(axis=0) for run in runs], 0.25, axis=0)
    channels = np.sort(np.argsort(-spread, kind="stable")[: options.channels])
    runs = [
        Traces(warp(run.rt), run.values[:, channels]) for run, warp in zip(runs, start, strict=True)
    ]
    times = common_times(runs, _STEP * task.peak_width)
    step = times[1] - times[0]
    observed, unit = aligner.observe(runs, times, task.classes)
    reach = max(round(2 * _REACH * task.peak_width / step), 3)
    model = em.initial_model(
        observed,
        consensus(runs).at(times) / unit,
        reach,
        1 / options.temperature,
        options.scale_states,
        options.scale_knots,
    )
    em.train(observed, model, Priors(tie=1e3), _START_ITERATIONS)
    classes, hyper = sorted(set(task.classes)), Hyperpriors()
    unlocked = [
        c for c, number in enumerate(classes) if number != options.locked and len(classes) > 1
    ]
    sampler = Sampler(
        observed, model, Hierarchy.around(model.latent.mean(axis=0), unlocked, hyper), hyper, rng
    )

    ends = np.c_[observed.first, observed.first + observed.length]
    reach = round(task.peak_width / step)
    done, length = 0, options.sweeps
    while True:
        sweeps = progress(range(done, length), f"sampling chain {chain + 1}")
        kept = _kept_draws(sampler, sweeps, length, times, unit, reach)
        draws = Draws(times, ends, channels, classes or [0], *kept)
        is_mixed = not any(row["warning"] for row in convergence([draws], options.chains))
        if is_mixed or 2 * length > (options.max_sweeps or _MOST_LONGER * options.sweeps):
            return draws
        done, length = length, 2 * length


def _kept_draws(
    sampler: Sampler, sweeps: Iterable[int], length: int, times: Floats, unit: float, reach: int
) -> tuple[Floats, Floats, Floats, Floats]:
    """Make the numbered ``sweeps``, which end a chain of that ``length``, and thin its second half.

    Return the last four fields of ``Draws``. ``reach`` is a peak's width in points of ``times``.
    """
    model = sampler.model
    settled = length // 2
    kept = range(length - 1, settled - 1, -max(settled // _MOST_KEPT, 1))[:_MOST_KEPT]
    states = np.arange(model.latent.shape[2], dtype=float)
    log_likelihood, aligned, traces, differs = [], [], [], []
    for sweep in sweeps:
        value = sampler.sweep()
        if sweep in kept:
            paths, position = _on_the_mean_clock(sampler, times)
            level = unit * np.exp(np.log(model.scale).mean())
            latent = [interpolate_rows(position, states, z.T) * level for z in model.latent]
            traces.append(np.array(latent, np.float32))
            outlying = np.asarray(sampler.state.outlier.any(axis=0), float).T
            nearby = running(np.maximum, outlying, reach)
            differs.append(nearby[np.rint(position).astype(int).clip(0, len(states) - 1)] > 0)
            log_likelihood.append(value)
            aligned.append(paths)
    return np.array(log_likelihood), np.array(aligned), np.array(traces), np.mean(differs, axis=0)


def _on_the_mean_clock(sampler: Sampler, times: Floats) -> tuple[Floats, Floats]:
    """(run, time) common seconds under the present paths, and the latent state at each common time.

    Each draw has a latent axis of its own, so draws can be averaged only on one that they share
    (6.5.4). The thesis takes one run's clock; the mean clock favours none.
    """
    observed, half_step = sampler.observed, (times[1] - times[0]) / 2
    paths = []
    for path, first, length in zip(sampler.paths, observed.first, observed.length, strict=True):
        own = times[first : first + length]
        paths.append(Warp(own, own + path[:length, 1] * half_step))
    latent = times[0] + half_step * np.arange(sampler.model.latent.shape[2])
    clock = Warp(latent, np.mean([path.inverse(latent) for path in paths], axis=0))
    return np.array([clock(path(times)) for path in paths]), (
        clock.inverse(times) - times[0]
    ) / half_step

"""The EM-CPM as an aligner: a rough pass in a wide band, then a fine one in a narrow band."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from warpdiff.align.cpm import em
from warpdiff.align.cpm.forward_backward import workspace
from warpdiff.align.cpm.hold_out import choose_penalties
from warpdiff.align.cpm.model import Model, Observed, Priors
from warpdiff.align.cpm.sampling import sample_path
from warpdiff.align.cpm.viterbi import viterbi
from warpdiff.align.flexibility import with_chosen_flexibility
from warpdiff.align.path_smoothing import smooth_paths
from warpdiff.align.task import Task, refine
from warpdiff.model.arrays import Floats
from warpdiff.model.filters import smooth
from warpdiff.model.traces import Traces, common_times, consensus
from warpdiff.model.warp import Warp

_LOG = logging.getLogger(__name__)
_ROUGH_STEP, _FINE_STEP = 1 / 2, 1 / 8  # peak widths
_FINE_SHIFT = 1.0  # peak widths
_TOLERANCE = 1e-3


@dataclass(frozen=True)
class Options:
    """The ``align.cpm`` settings. A penalty of None is chosen on held-out runs."""

    iterations: int = 50
    smoothness: float | None = 1.0
    variance_ratio: float = 4.0
    learn_transitions: bool = True
    temperature: float = 30.0
    path: str = "posterior_mean"
    warp_smoothing: float = 0.5
    start: str | None = None
    scale_states: int = 1
    scale_knots: int = 1
    class_traces: bool = False
    tie: float | None = None


def align(runs: Sequence[Traces], task: Task) -> list[Warp]:
    if Options(**task.options).warp_smoothing == 0:
        return _two_passes(runs, task)  # the paths are wanted as they are
    return with_chosen_flexibility(_two_passes, runs, task)


def _two_passes(runs: Sequence[Traces], task: Task) -> list[Warp]:
    options = Options(**task.options)
    # The rough pass has only to bring each peak near its place, which the plain model does best.
    plain = replace(
        options, scale_states=1, scale_knots=1, class_traces=False, path="posterior_mean"
    )
    rough = replace(
        plain,
        smoothness=Options.smoothness if options.smoothness is None else options.smoothness,
        warp_smoothing=2 * options.warp_smoothing,
    )
    warps = _one_pass(runs, task, rough, _ROUGH_STEP)
    if task.draft:
        return warps
    near = replace(task, max_shift=min(task.max_shift, _FINE_SHIFT * task.peak_width), names=())
    return refine(partial(_one_pass, options=options, step=_FINE_STEP), runs, warps, near)


def observe(
    runs: Sequence[Traces], times: Floats, groups: Sequence[int] | None = None
) -> tuple[Observed, float]:
    """Each run at the ``times`` that it covers, in a unit that makes the spread of values one."""
    spans = [_span(run, times) for run in runs]
    values = [run.at(times[span]) for run, span in zip(runs, spans, strict=True)]
    unit = float(np.sqrt(np.mean([run.var(axis=0).mean() for run in values]))) or 1.0
    numbers = np.unique(groups, return_inverse=True)[1].tolist() if groups else None
    # The M-step is bound by memory, and single precision halves what it reads.
    scaled = [(run / unit).astype(np.float32) for run in values]
    return Observed.of(scaled, [span.start for span in spans], numbers), unit


def _span(run: Traces, times: Floats) -> slice:
    first, last = np.rint((run.rt[[0, -1]] - times[0]) / (times[1] - times[0])).astype(int)
    first = min(first, len(times) - 2)
    return slice(first, max(last, first + 1) + 1)


def _one_pass(runs: Sequence[Traces], task: Task, options: Options, step: float) -> list[Warp]:
    times = common_times(runs, step * task.peak_width)
    half_step = (times[1] - times[0]) / 2
    observed, unit = observe(runs, times, task.classes if options.class_traces else None)
    named = task.run_named(options.start)
    start = consensus(runs).at(times) if named is None else smooth(runs[named].at(times), 1.0)
    reach = int(np.clip(task.max_shift / half_step, 3, max(len(times), 3)))
    # Neighbouring points, and the many channels of one compound, repeat each other's evidence.
    repeats = 1 + (options.temperature - 1) * min(observed.values.shape[2] / 100, 1)
    weight = min(1.0, max(2 * half_step / (task.peak_width * _FINE_STEP), 1) / repeats)
    model = em.initial_model(
        observed, start / unit, reach, weight, options.scale_states, options.scale_knots
    )
    priors = _priors(observed, model, options, task.threads)
    while True:
        fit = em.train(observed, model, priors, options.iterations, _TOLERANCE, task.threads)
        _LOG.info(
            "EM: %d iterations in a band of %.0f s a side, points %.1f s apart",
            *(len(fit.history) - 1, model.band // 2 * half_step, 2 * half_step),
        )
        if not em.touches_edge(fit) or model.band // 2 >= len(times):
            break
        model = em.widened(model)
    rng = np.random.default_rng(task.seed)
    paths = [_path(observed, fit, k, times, options.path, rng) for k in range(len(runs))]
    return smooth_paths(runs, paths, task.peak_width, options.warp_smoothing)


def _priors(observed: Observed, model: Model, options: Options, threads: int) -> Priors:
    priors = Priors(
        smoothness=float(Options.smoothness if options.smoothness is None else options.smoothness),  # type: ignore[arg-type]
        tie=float(options.tie or 0),
        variance_ratio=float(options.variance_ratio),
        learn_moves=options.learn_transitions,
    )
    open_choices = options.smoothness is None, options.tie is None and len(model.latent) > 1
    return (
        choose_penalties(observed, model, priors, *open_choices, threads)
        if any(open_choices)
        else priors
    )


def _path(
    observed: Observed, fit: em.Fit, k: int, times: Floats, kind: str, rng: np.random.Generator
) -> Warp:
    model, points, half_step = fit.model, observed.length[k], (times[1] - times[0]) / 2
    own, (position, variance, _) = (
        times[observed.first[k] :][:points],
        fit.found.position[k, :points].T,
    )
    states = np.zeros((points, 2), np.int64)
    if kind == "sample":
        sample_path(observed, model, k, workspace(observed, model), rng.random(points), states)
    elif kind == "viterbi" or len(model.levels) > 1:
        states = viterbi(observed, model, k)
    if kind != "posterior_mean":
        position = states[:, 1].astype(float)
    latent = 2 * (observed.first[k] + np.arange(points)) + position
    gain = model.levels[states[:, 0]] * np.interp(
        latent, np.arange(model.gain.shape[1]), model.gain[k]
    )
    path = Warp.through(own, own + (position - model.band // 2) * half_step)
    # A state stands for all times within half its width.
    return replace(path, sd=np.sqrt(variance + 1 / 12) * half_step, gain=gain)

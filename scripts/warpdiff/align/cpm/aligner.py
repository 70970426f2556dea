"""The EM-CPM as an aligner: a rough pass in a wide band, then a fine one in a narrow band."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from warpdiff.align.cpm import em
from warpdiff.align.cpm.model import Observed, Priors
from warpdiff.align.cpm.viterbi import viterbi
from warpdiff.align.path_smoothing import smooth_paths
from warpdiff.align.task import Task, refine
from warpdiff.arrays import Floats
from warpdiff.filters import smooth
from warpdiff.traces import Traces, common_times, consensus
from warpdiff.warp import Warp

_LOG = logging.getLogger(__name__)
_ROUGH_STEP, _FINE_STEP = 1 / 2, 1 / 8  # peak widths
_FINE_SHIFT = 1.0  # peak widths
_TOLERANCE = 1e-3


@dataclass(frozen=True)
class Options:
    """The ``align.cpm`` settings."""

    iterations: int = 50
    smoothness: float = 1.0
    variance_ratio: float = 4.0
    learn_transitions: bool = True
    temperature: float = 30.0
    path: str = "posterior_mean"
    warp_smoothing: float = 0.5
    start: str | None = None


def align(runs: Sequence[Traces], task: Task) -> list[Warp]:
    warps = _one_pass(runs, task, _ROUGH_STEP)
    if task.draft:
        return warps
    near = replace(task, max_shift=min(task.max_shift, _FINE_SHIFT * task.peak_width), names=())
    return refine(partial(_one_pass, step=_FINE_STEP), runs, warps, near)


def observe(runs: Sequence[Traces], times: Floats) -> tuple[Observed, float]:
    """Each run at the ``times`` that it covers, in a unit that makes the spread of values one."""
    spans = [_span(run, times) for run in runs]
    values = [run.at(times[span]) for run, span in zip(runs, spans, strict=True)]
    unit = float(np.sqrt(np.mean([run.var(axis=0).mean() for run in values]))) or 1.0
    return Observed.of([run / unit for run in values], [span.start for span in spans]), unit


def _span(run: Traces, times: Floats) -> slice:
    first, last = np.rint((run.rt[[0, -1]] - times[0]) / (times[1] - times[0])).astype(int)
    first = min(first, len(times) - 2)
    return slice(first, max(last, first + 1) + 1)


def _one_pass(runs: Sequence[Traces], task: Task, step: float) -> list[Warp]:
    options = Options(**task.options)
    times = common_times(runs, step * task.peak_width)
    half_step = (times[1] - times[0]) / 2
    observed, unit = observe(runs, times)
    named = task.run_named(options.start)
    start = consensus(runs).at(times) if named is None else smooth(runs[named].at(times), 1.0)
    reach = int(np.clip(task.max_shift / half_step, 3, max(len(times), 3)))
    # Points within one peak repeat each other's evidence, the more so the closer they lie.
    weight = min(1.0, 2 * half_step / (task.peak_width * _FINE_STEP) / options.temperature)
    model = em.initial_model(
        observed, start / unit, reach, 1.0 if options.temperature == 1 else weight
    )
    priors = Priors(
        smoothness=float(options.smoothness),
        variance_ratio=float(options.variance_ratio),
        learn_moves=options.learn_transitions,
    )
    while True:
        fit = em.train(observed, model, priors, options.iterations, _TOLERANCE, task.threads)
        _LOG.info(
            "EM: %d iterations in a band of %.0f s a side, points %.1f s apart",
            *(len(fit.history) - 1, model.band // 2 * half_step, 2 * half_step),
        )
        if not em.touches_edge(fit) or model.band // 2 >= len(times):
            break
        model = em.widened(model)
    paths = []
    for k in range(len(runs)):
        own = times[observed.first[k] :][: observed.length[k]]
        if options.path == "viterbi":
            position = viterbi(observed, model, k)[:, 1].astype(float)
        else:
            position = fit.found.position[k, : len(own), 0]
        paths.append(Warp.through(own, own + (position - model.band // 2) * half_step))
    widths = options.warp_smoothing * (2 if step == _ROUGH_STEP else 1)
    return smooth_paths(runs, paths, task.peak_width, widths)

"""Aligning and testing arrays, without files or Snakemake."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from warpdiff.align.registry import METHODS, aligner
from warpdiff.align.scope import align_group
from warpdiff.align.task import Task, usual_max_shift
from warpdiff.binning.chromatograms import CHANNEL_GRID, chromatogram_run
from warpdiff.binning.overview import overview
from warpdiff.errors import InputError, raise_all, suggestion
from warpdiff.features.detect.find import find_features
from warpdiff.features.normalised import normalised
from warpdiff.features.quantify import quantify
from warpdiff.features.scales import Scales
from warpdiff.model.traces import Traces
from warpdiff.model.warp import Warp
from warpdiff.normalise.runs import RunSheet
from warpdiff.results.comparison import compare
from warpdiff.results.rank_features import located, rank_features
from warpdiff.signal.aligned import AlignedRuns
from warpdiff.signal.smoothing import choose_smoothing
from warpdiff.stats.design import Design
from warpdiff.stats.options import Options
from warpdiff.study import schema


def align_traces(
    times: Sequence[ArrayLike],
    traces: Sequence[ArrayLike],
    *,
    method: str = "cpm",
    peak_width: float | None = None,
    max_shift: float | None = None,
    threads: int = 1,
    **options: Any,
) -> list[Warp]:
    """One warp for each run, from its own times to common times.

    ``traces[k]`` has the shape (time,) or (time, channel), at the increasing ``times[k]``.
    ``peak_width`` is the full width at half height, and is measured unless given. ``options`` are
    the method's settings under ``align`` in a study file.
    """
    if method not in METHODS:
        raise InputError(f'There is no method "{method}".{suggestion(method, METHODS)}')
    runs = _checked(times, traces)
    rules = schema.load_schema("config")["properties"]["align"]
    given = schema.completed({method: options} if options else {}, rules)
    raise_all(schema.problems(given, rules))
    width = _study(runs, peak_width).peak_width
    length = float(np.median([run.rt[-1] - run.rt[0] for run in runs]))
    names = [str(k) for k in range(len(runs))]
    task = Task(
        width, max_shift or usual_max_shift(width, length), given.get(method, {}), names, threads
    )
    return align_group(aligner(method), runs, task, coarse=False)


def compare_traces(
    times: Sequence[ArrayLike],
    traces: Sequence[ArrayLike],
    classes: Sequence[Hashable],
    *,
    warps: Sequence[Warp] | None = None,
    peak_width: float | None = None,
    normalise: bool = True,
    permutations: int = 1000,
    seed: int = 0,
    threads: int = 1,
) -> pd.DataFrame:
    """Where two classes of runs differ, by the moderated t, best first.

    ``classes[k]`` labels run ``k``, and fold changes are the first label over the second. The
    columns are ``channel``, ``rt``, ``rt_start``, ``rt_end``, ``up_in``, ``score``,
    ``log2_fold_change``, ``q_value``, ``p_value``, ``log2_fold_change_low`` and
    ``log2_fold_change_high``.
    """
    runs, labels = _checked(times, traces), list(dict.fromkeys(classes))
    members = [[k for k, own in enumerate(classes) if own == label] for label in labels]
    if len(classes) != len(runs) or len(labels) != 2 or min(map(len, members)) < 2:
        raise InputError("classes must give each run one of two labels, and each label two runs.")
    if warps is not None and len(warps) != len(runs):
        raise InputError(f"There are {len(runs)} runs but {len(warps)} warps.")
    study, design = _study(runs, peak_width), Design.plain(*members)
    study = replace(study, warps=warps or study.warps, scales=np.ones(len(runs)))
    scales = Scales(study, choose_smoothing(study, members, threads=threads).length)
    features = find_features(scales, design.runs, threads=threads)
    measured = quantify([features], scales, design.runs, threads=threads)
    measured = normalised(measured, RunSheet.plain(len(runs)), "steadiest" if normalise else "none")
    comparison = compare(measured, design, Options(permutations, seed))
    found, _, q_value, _, p_value, (low, high) = located(
        rank_features(measured, comparison), study, measured, design, threads
    )
    columns = {name: getattr(found, name) for name in ("rt", "rt_start", "rt_end")}
    return pd.DataFrame(
        {"channel": np.rint(found.mz).astype(int) - 1}
        | columns
        | {"up_in": [labels[0 if up else 1] for up in found.up_in_first], "score": found.score}
        | {"log2_fold_change": found.log2_fold_change, "q_value": q_value}
        | {"p_value": p_value, "log2_fold_change_low": low, "log2_fold_change_high": high}
    )


def _checked(times: Sequence[ArrayLike], traces: Sequence[ArrayLike]) -> list[Traces]:
    if len(times) != len(traces) or len(traces) == 0:
        raise InputError(f"There are {len(times)} arrays of times for {len(traces)} traces.")
    runs: list[Traces] = []
    for k, (own, trace) in enumerate(zip(times, traces, strict=True)):
        rt, values = np.array(own, dtype=np.float64), np.array(trace, dtype=np.float64)
        if rt.ndim != 1 or values.ndim not in (1, 2) or len(values) != len(rt) or values.size == 0:
            raise InputError(
                f"Run {k}: times of shape {rt.shape} do not fit a trace of {values.shape}."
            )
        if not (np.isfinite(rt).all() and np.isfinite(values).all()):
            raise InputError(f"Run {k} has values that are not finite.")
        if len(rt) < 4 or (np.diff(rt) <= 0).any():
            raise InputError(f"Run {k} needs at least four times, each later than the one before.")
        runs.append(Traces(rt, values.reshape(len(rt), -1)))
        if runs[k].values.shape[1] != runs[0].values.shape[1]:
            raise InputError(f"Runs 0 and {k} differ in their number of channels.")
    return runs


def _study(runs: Sequence[Traces], peak_width: float | None) -> AlignedRuns:
    if peak_width is not None and not 0 < peak_width < np.inf:
        raise InputError("peak_width must be above zero.")
    stored = [chromatogram_run(run, [str(d) for d in range(run.values.shape[1])]) for run in runs]
    survey = overview(stored, CHANNEL_GRID, range(len(runs)), peak_width=peak_width)
    still = [Warp.identity(run.rt) for run in runs]
    return AlignedRuns(survey.binned(stored), still, survey.scales, survey.peak_width)

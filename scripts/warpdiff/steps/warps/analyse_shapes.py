"""The elastic analysis of each run's summed signal."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from warpdiff.align.elastic import shapes
from warpdiff.align.elastic.distances import distance_matrices, match_curve
from warpdiff.align.task import usual_max_shift
from warpdiff.errors import InputError
from warpdiff.formats.store import load
from warpdiff.formats.tables.writer import Columns, write_rows, write_table
from warpdiff.model.arrays import Floats, spread_over
from warpdiff.model.filters import smooth
from warpdiff.model.traces import Traces
from warpdiff.model.warp import Alignment
from warpdiff.steps.common.loading import binned_runs, runs_of_type

_SIGMA = 1 / 2  # peak widths of smoothing, or the distances would mostly measure noise
_MOST_NODES, _MOST_COMPARED = 4001, 40
_GENERATED, _PATHS = 20, 3


def run(
    runs: list[Path],
    overview: Path,
    warps: Path,
    variances: Path,
    fpca: Path,
    principal_paths: Path,
    generated: Path,
    distances: Path,
    match_curves: Path,
    names: list[str],
    classes: list[str],
    types: list[str],
    seed: int,
    threads: int,
) -> None:
    (binned, survey), found = binned_runs(runs, overview), load(warps, Alignment).warps
    used = runs_of_type(types, "sample")
    start, end = np.median([binned[k].rt[[0, -1]] for k in used], axis=0)
    if len(used) < 2:
        raise InputError("The method srsf needs at least two runs.")
    times = np.linspace(
        start, end, min(int(np.median([len(binned[k].rt) for k in used])), _MOST_NODES)
    )
    functions = np.array(
        [Traces(binned[k].rt, binned[k].run.tic[:, None]).at(times)[:, 0] for k in used]
    )
    gammas = np.clip([(found[k].inverse(times) - start) / (end - start) for k in used], 0, 1)
    gammas[:, 0], gammas[:, -1] = 0, 1
    names = [names[k] for k in used]
    write_rows(variances, [shapes.variances(functions, gammas)])

    model, rng = shapes.ShapeModel.fit(functions, gammas), np.random.default_rng(seed)
    write_table(fpca, *_scores(model, names))
    write_table(principal_paths, *_paths(model, times))
    new = {
        kind: model.generate(_GENERATED, kind == "gaussian", rng)
        for kind in ("gaussian", "kernel density")
    }
    write_table(
        generated,
        *(
            _curve(times, values, model=kind, trace=n + 1)
            for kind in new
            for n, values in enumerate(new[kind])
        ),
    )

    some = spread_over(range(len(used)), _MOST_COMPARED)
    step = times[1] - times[0]
    reach = round(usual_max_shift(survey.peak_width, end - start) / step)
    smoothed = smooth(functions[some].T, _SIGMA * survey.peak_width / step).T
    matrices = distance_matrices(smoothed, max(reach, 2), threads)
    one, other = np.triu_indices(len(some), 1)
    pairs = {"sample": [names[some[k]] for k in one], "other": [names[some[k]] for k in other]}
    write_table(distances, pairs | {kind: matrix[one, other] for kind, matrix in matrices.items()})
    classes, ranks = [classes[used[k]] for k in some], range(1, len(some))
    write_table(
        match_curves,
        *(
            {
                "distance": [kind] * len(ranks),
                "rank": ranks,
                "matched": match_curve(matrix, classes),
                "runs": [len(some)] * len(ranks),
            }
            for kind, matrix in matrices.items()
        ),
    )


def _curve(times: Floats, values: Floats, **labels: object) -> Columns:
    return {name: [value] * len(times) for name, value in labels.items()} | {
        "rt": times,
        "value": values,
    }


def _scores(model: shapes.ShapeModel, names: list[str]) -> Iterator[Columns]:
    for kind, part in (("vertical", model.vertical), ("horizontal", model.horizontal)):
        for c, fraction in enumerate(part.fractions):
            labels = {"kind": kind, "component": c + 1, "variance_share": round(fraction, 4)}
            yield {name: [value] * len(names) for name, value in labels.items()} | {
                "sample": names,
                "score": part.scores[:, c],
            }


def _paths(model: shapes.ShapeModel, times: Floats) -> Iterator[Columns]:
    """The mean and two standard deviations to each side: of the signal, and of the shift in
    seconds.
    """
    for kind, part in (("vertical", model.vertical), ("horizontal", model.horizontal)):
        for c, step in enumerate(np.diag(part.scores.std(axis=0, ddof=1))[:_PATHS]):
            for sd in (-2, 0, 2):
                if kind == "vertical":
                    values = model.amplitudes(sd * step[None])[0]
                else:
                    values = times[0] + model.phases(sd * step[None])[0] * np.ptp(times) - times
                yield _curve(times, values, kind=kind, component=c + 1, sd=sd)

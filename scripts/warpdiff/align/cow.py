"""Correlation optimised warping (Nielsen et al. 1998, as Listgarten 2007, 2.1.1, describes it).

The template is cut into equal segments. Their ends may move in the other run, which is stretched
linearly between them, so that the segments' summed correlation is highest.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from warpdiff.align.path_smoothing import smooth_paths
from warpdiff.align.task import Task
from warpdiff.align.template import choose_template
from warpdiff.model.arrays import Floats, Ints
from warpdiff.model.traces import Traces, common_times
from warpdiff.model.warp import Warp
from warpdiff.runtime.jit import kernel
from warpdiff.runtime.parallel import map_threads

_STEP = 1 / 8  # peak widths
_RELUCTANCE = 1e-6  # breaks ties in favour of no shift
_QUIET = 0.02  # of the mean variance; the correlation of anything quieter counts for less


@dataclass(frozen=True)
class Options:
    """The ``align.cow`` settings."""

    template: str | None = None
    segment: float = 3.0
    slack: float = 0.2
    warp_smoothing: float = 1.0


@kernel
def _correlation(
    segment: Floats, run: Floats, start: int, length: int, quiet: float, sums: Floats
) -> float:
    """Of a centred (point, channel) segment with ``run[start : start + length + 1]`` stretched to
    fit.
    """
    product = own = other = 0.0
    sums.fill(0)
    for i in range(len(segment)):
        position = i * length / (len(segment) - 1)
        left = min(int(position), length - 1)
        fraction, left = position - left, start + left
        for d in range(segment.shape[1]):
            value = run[left, d] + fraction * (run[left + 1, d] - run[left, d])
            product += value * segment[i, d]
            own += segment[i, d] ** 2
            other += value * value
            sums[d] += value
    for d in range(len(sums)):
        other -= sums[d] ** 2 / len(segment)
    return product / np.sqrt((own + quiet) * (max(other, 0.0) + quiet))


@kernel
def best_offsets(segments: Floats, run: Floats, reach: int, slack: int, quiet: float) -> Ints:
    """How far each segment end lies later in ``run``, which has ``reach`` extra points
    at each end.
    """
    count, length, band = len(segments), segments.shape[1] - 1, 2 * reach + 1
    score, came_from = np.zeros(band), np.zeros((count, band), np.int64)
    sums = np.empty(run.shape[1])
    for s in range(count):
        following = np.full(band, -np.inf)
        for end in range(band):
            for start in range(max(end - slack, 0), min(end + slack + 1, band)):
                value = _correlation(
                    segments[s], run, s * length + start, length + end - start, quiet, sums
                )
                value += score[start] - _RELUCTANCE * (abs(end - start) + abs(end - reach) / band)
                if value > following[end]:
                    following[end], came_from[s, end] = value, start
        score = following
    offsets = np.full(count + 1, score.argmax())
    for s in range(count - 1, -1, -1):
        offsets[s] = came_from[s, offsets[s + 1]]
    return offsets - reach


def align(runs: Sequence[Traces], task: Task) -> list[Warp]:
    options = Options(**task.options)
    times = common_times(runs, _STEP * task.peak_width)
    step = times[1] - times[0]
    length = int(
        np.clip(round(options.segment * task.peak_width / step), 3, max(len(times) - 1, 3))
    )
    slack = int(np.clip(round(options.slack * length), 1, length - 1))
    reach, count = (
        int(np.clip(task.max_shift / step, 1, len(times))),
        -(-(len(times) - 1) // length),
    )
    padded = times[0] + step * np.arange(-reach, count * length + reach + 1)
    template = (
        choose_template(runs, task, options.template).at(padded[reach:-reach]).astype(np.float64)
    )
    segments = np.array([template[s * length :][: length + 1] for s in range(count)])
    segments -= segments.mean(axis=1, keepdims=True)
    quiet = _QUIET * float((segments**2).sum()) / count + 1e-30

    def path(run: Traces) -> Warp:
        ends = padded[reach:-reach:length]
        return Warp(
            ends
            + step * best_offsets(segments, run.at(padded).astype(np.float64), reach, slack, quiet),
            ends,
        )

    return smooth_paths(
        runs, map_threads(path, runs, task.threads), task.peak_width, options.warp_smoothing
    )

"""The arguments of every aligner, and the steps that several share."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from warpdiff.model.traces import Traces
from warpdiff.model.warp import Warp


@dataclass(frozen=True)
class Task:
    """Times are in seconds. ``max_shift`` is how far a run is first sought from where it is.

    ``options`` is the aligner's section of the settings, and ``names`` lets it find a named run.
    A ``draft`` will be refined later, so the aligner may leave out its finest pass. ``classes``
    numbers each run's class, and is empty wherever the alignment must be blind to them.
    """

    peak_width: float
    max_shift: float
    options: Mapping[str, Any] = field(default_factory=dict)
    names: Sequence[str] = ()
    threads: int = 1
    draft: bool = False
    classes: Sequence[int] = ()
    seed: int = 0

    def run_named(self, name: str | None) -> int | None:
        return self.names.index(name) if name in self.names else None


Aligner = Callable[[Sequence[Traces], Task], list[Warp]]


def refine(
    aligner: Aligner, runs: Sequence[Traces], warps: Sequence[Warp], task: Task
) -> list[Warp]:
    """``warps``, each followed by what ``aligner`` finds once they are applied."""
    if len(runs) < 2:
        return list(warps)
    further = aligner([run.warped(warp) for run, warp in zip(runs, warps, strict=True)], task)
    return [warp.then(more) for warp, more in zip(warps, further, strict=True)]


def usual_max_shift(peak_width: float, length: float) -> float:
    """15 % of the run, within 8 to 40 peak widths and at most a quarter of the run.

    The upper limit keeps the work in proportion to the run's length.
    """
    return min(max(8 * peak_width, 0.15 * length), 40 * peak_width, length / 4)

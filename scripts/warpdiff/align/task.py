"""What every aligner is told, and the steps that several share."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from warpdiff.traces import Traces
from warpdiff.warp import Warp


@dataclass(frozen=True)
class Task:
    """Times are in seconds. ``max_shift`` is how far a run is first sought from where it is.

    ``options`` is the aligner's section of the settings, and ``names`` lets it find a named run.
    A ``draft`` will be refined later, so the aligner may leave out its finest pass.
    """

    peak_width: float
    max_shift: float
    options: Mapping[str, Any] = field(default_factory=dict)
    names: Sequence[str] = ()
    threads: int = 1
    draft: bool = False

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
    """Eight peak widths or 3 % of the run, whichever is more, but at most a quarter of the run."""
    return min(max(8 * peak_width, 0.03 * length), length / 4)

"""A study's common clock, and how further runs are put on it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from warpdiff.align.channels import Channels, familiar
from warpdiff.align.quality import Agreement, score_1d
from warpdiff.align.task import Aligner, Task
from warpdiff.model.traces import Traces, consensus, likeness, warped_runs
from warpdiff.model.warp import Frame, Warp
from warpdiff.runtime.lazy import select


@dataclass(frozen=True)
class Clock:
    """The ``target`` is the mean of the aligned guides in the ``channels``, which hold no runs.

    ``score_1d`` is of those guides, and ``agreement`` is of all the study's runs.
    """

    channels: Channels
    target: Traces
    frame: Frame
    score_1d: float
    agreement: Agreement

    @classmethod
    def of(cls, channels: Channels, warps: Sequence[Warp], frame: Frame) -> "Clock":
        """Return the clock onto which the ``warps`` take the runs of the ``channels``."""
        runs, moves = select(channels.runs, channels.guides), select(warps, channels.guides)
        return cls(
            replace(channels, runs=[]),
            consensus(warped_runs(runs, moves)),
            frame,
            score_1d(runs, moves),
            Agreement.of(channels.runs, warps, channels.guides),
        )

    def follow(
        self,
        aligner: Aligner | None,
        runs: Sequence[Traces],
        samples: Sequence[int],
        task: Task,
        coarse: bool,
    ) -> tuple[list[Warp], Agreement]:
        """Return the warps of further ``runs``, and how well those then agree with the target.

        ``samples`` numbers the runs that are no blanks or QC. Without an aligner, none is moved.
        """
        guides = list(samples)
        if self.channels.floor is not None and self.channels.edges is None and samples:
            guides = familiar(runs, samples)
        warps = {k: Warp.identity(run.rt) for k, run in enumerate(runs)}
        if aligner:
            from warpdiff.align.scope import follow, follow_together  # These load numba.

            others = sorted(set(warps) - set(guides))
            found = follow_together(aligner, select(runs, guides), self.target, task, coarse)
            found += follow(aligner, select(runs, others), self.target, task)
            warps |= zip(guides + others, found, strict=True)
        moves = list(warps.values())
        before, after = (
            np.array([likeness(run, self.target) for run in own])
            for own in (runs, warped_runs(runs, moves))
        )
        return moves, Agreement(before, after, np.isin(list(warps), guides))

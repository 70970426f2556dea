"""How well each run agrees with the others, before and after alignment."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from warpdiff.model.arrays import Bools, Floats, even_times, robust_sd
from warpdiff.model.filters import smooth
from warpdiff.model.runs import BinnedRun
from warpdiff.model.traces import Traces, consensus, likeness, warped_runs
from warpdiff.model.warp import Warp
from warpdiff.runtime.lazy import select

_LOW = 0.3  # a correlation that is poor in any study
_BEHIND, _BEHIND_SD = 0.15, 4.0
_FEWEST_IONS = 20
FAIR = 0.7  # the typical run of a sound study correlates with the others by about 0.8 or more


@dataclass(frozen=True)
class Agreement:
    """Each run's correlation with the mean of the guiding runs, ``before`` and ``after`` alignment.

    A run ``is_guide`` if it is a sample that shows the study's strong ions.
    """

    before: Floats
    after: Floats
    is_guide: Bools

    @classmethod
    def of(
        cls, runs: Sequence[Traces], warps: Sequence[Warp], guides: Sequence[int]
    ) -> "Agreement":
        """Compare each run with the mean of the other ``guides``."""
        after = _agreement(warped_runs(runs, warps), guides)
        return cls(_agreement(runs, guides), after, np.isin(np.arange(len(runs)), guides))

    @classmethod
    def of_runs(cls, runs: Sequence[tuple["Agreement", int]]) -> "Agreement":
        """Gather ``runs``, each given by an agreement and its number there."""
        rows = [(own.before[k], own.after[k], own.is_guide[k]) for own, k in runs]
        return cls(*(np.array(column) for column in zip(*rows, strict=True)))

    @property
    def typical(self) -> float:
        """The median correlation of the aligned guides."""
        return float(np.median(self.after[self.is_guide]))

    @property
    def is_poor(self) -> Bools:
        """Whether each aligned run agrees far less than the guides do."""
        limit = self.typical - max(_BEHIND, _BEHIND_SD * robust_sd(self.after[self.is_guide]))
        return self.after < max(float(limit), _LOW)


def is_infusion(run: BinnedRun, ions: Floats) -> bool:
    """Whether nearly all of the strong ``ions`` have one course, so that nothing is separated."""
    if len(ions) < _FEWEST_IONS or run.run.channels:
        return False
    traces = smooth(run.ion_traces(ions[:200]), len(run.rt) / 50)
    traces /= np.linalg.norm(traces, axis=0) + 1e-30
    common = traces.mean(axis=1)
    return bool(np.quantile(common @ traces, 0.25) > 0.8 * np.linalg.norm(common))


def score_1d(runs: Sequence[Traces], warps: Sequence[Warp]) -> float:
    """The mean standard deviation across aligned and scaled runs (Listgarten 2007, 4.6.2).

    Lower is tighter, which is not always better: a method that overfits scores well.
    """
    start, end = max(warp.aligned[0] for warp in warps), min(warp.aligned[-1] for warp in warps)
    if len(runs) < 2 or end <= start:
        return np.nan
    times, total, squares = even_times(start, end, runs[0].interval / 2), np.zeros(1), np.zeros(1)
    for run, warp in zip(runs, warps, strict=True):
        values = Traces(warp(run.rt), run.values / warp.gain_at(run.rt)[:, None]).at(times)
        total, squares = total + values, squares + values**2
    return float(np.sqrt(np.maximum(squares - total**2 / len(runs), 0) / (len(runs) - 1)).mean())


def _agreement(runs: Sequence[Traces], guides: Sequence[int]) -> Floats:
    mean = consensus(select(runs, guides))
    scores = []
    for k, run in enumerate(runs):
        own = run.at(mean.rt) / len(guides) if k in guides and len(guides) > 1 else 0
        scores.append(likeness(run, Traces(mean.rt, mean.values - own)))
    return np.array(scores)

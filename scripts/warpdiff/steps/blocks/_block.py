"""The working files of one block of runs."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from warpdiff.align.clock import Clock
from warpdiff.align.quality import Agreement
from warpdiff.binning.overview import Overview
from warpdiff.formats.store import load
from warpdiff.model.arrays import Floats
from warpdiff.model.warp import Alignment, Warp
from warpdiff.runtime.lazy import Lazy
from warpdiff.signal.aligned import AlignedRuns
from warpdiff.steps.common.loading import stored_runs


@dataclass(frozen=True)
class AlignedBlock:
    """Some runs on the study's m/z scale and clock."""

    overview: Overview
    warps: Sequence[Warp]
    agreement: Agreement

    @classmethod
    def gathered(cls, blocks: Sequence["AlignedBlock"], names: Sequence[str]) -> "AlignedBlock":
        """Return the named runs, from whichever of the ``blocks`` has each."""
        place = {name: (own, k) for own in blocks for k, name in enumerate(own.overview.names)}
        runs = [place[name] for name in names]
        return cls(
            blocks[0].overview.of_runs([(own.overview, k) for own, k in runs]),
            Lazy(lambda run: run[0].warps[run[1]], runs),
            Agreement.of_runs([(own.agreement, k) for own, k in runs]),
        )


@dataclass(frozen=True)
class BlockAreas:
    """The (feature, run) ``areas`` of the study's last features, or of all, in the named runs.

    ``errors`` are the features' relative standard errors in the tested ones.
    """

    names: list[str]
    areas: Floats
    errors: Floats


@dataclass(frozen=True)
class Known:
    """The working files of the runs that the blocks follow."""

    known_overview: Path
    known_warps: Path
    known_clock: Path

    def block(self) -> AlignedBlock:
        """Return those runs as one block."""
        warps = load(self.known_warps, Alignment).warps
        agreement = load(self.known_clock, Clock).agreement
        return AlignedBlock(load(self.known_overview, Overview), warps, agreement)

    def aligned(
        self, runs: Sequence[Path], block: Path | None, names: Sequence[str]
    ) -> AlignedRuns:
        """Return the named runs of a ``block``, or of the known ones, from the folders ``runs``."""
        own = AlignedBlock.gathered([load(block, AlignedBlock) if block else self.block()], names)
        survey = own.overview
        return AlignedRuns(
            survey.binned(stored_runs(runs, names)),
            list(own.warps),
            survey.scales,
            survey.peak_width,
            survey.blanks,
            load(self.known_clock, Clock).frame,
        )

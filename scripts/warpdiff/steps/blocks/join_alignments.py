"""Gathers the blocks' alignments into those of the whole study."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from warpdiff.align.clock import Clock
from warpdiff.binning.belonging import check_copies
from warpdiff.errors import InputError
from warpdiff.formats.store import load, save
from warpdiff.model.warp import Alignment
from warpdiff.steps.blocks._block import AlignedBlock, Known
from warpdiff.steps.common.loading import stored_runs

_FITTING = 0.6  # Runs of the same method reach this share of the known runs' correlation.


def run(
    runs: list[Path],
    known: Known,
    blocks: list[Path],
    overview: Path,
    warps: Path,
    clock: Path,
    names: list[str],
    extends: str | None,
) -> None:
    """Write the overview, the warps and the clock of all the named runs."""
    check_copies(stored_runs(runs, names), names)
    first = known.block()
    later = [load(path, AlignedBlock) for path in blocks]
    after = [value for own in later for value in own.agreement.after[own.agreement.is_guide]]
    if extends and after and np.median(after) < _FITTING * first.agreement.typical:
        raise InputError(
            f"The new runs do not fit the study in {extends}. Once aligned, they correlate with "
            f"its runs by {np.median(after):.2f}, and those with each other by "
            f"{first.agreement.typical:.2f}. If they have another gradient, column or kind of "
            "sample, analyse them as a study of their own, without extends."
        )
    whole = AlignedBlock.gathered([first, *later], names)
    save(overview, whole.overview)
    common = load(known.known_clock, Clock)
    save(warps, Alignment(list(range(len(names))), whole.warps, common.frame))
    save(clock, replace(common, agreement=whole.agreement))

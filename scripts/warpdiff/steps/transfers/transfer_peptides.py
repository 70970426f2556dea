"""Seeks every peptide in one block of runs."""

from pathlib import Path

from warpdiff.formats.store import load, save
from warpdiff.proteins.transfers import check_transfers
from warpdiff.steps.common.aligned import aligned_block
from warpdiff.steps.transfers._placed import Placed, Sought


def run(
    runs: list[Path],
    overview: Path,
    warps: Path,
    places: Path,
    transfers: Path,
    names: list[str],
    max_transfer_q: float,
    threads: int,
) -> None:
    """Write each peptide's peak in the named runs, with the q-values of its transfers."""
    placed = load(places, Placed).places
    block = aligned_block(runs, overview, warps, names)
    found = check_transfers(*block, placed, max_transfer_q, threads) if placed else None
    save(transfers, Sought(found))

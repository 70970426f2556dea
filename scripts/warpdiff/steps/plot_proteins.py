"""Draws the figures that come from identifications and spectral counts."""

from pathlib import Path
from typing import Any

from warpdiff.formats.store import load
from warpdiff.plots import alignment, proteins
from warpdiff.plots.style import class_styles, save
from warpdiff.steps._results import read_frames
from warpdiff.warp import Alignment


def run(outcomes: list[Path], warps: list[Path], figures: Path, settings: dict[str, Any]) -> None:
    tables, looks = read_frames(outcomes), class_styles(settings["contrasts"], settings["classes"])
    figures.mkdir(parents=True, exist_ok=True)
    if "efficiencies" in tables:
        if len(tables["proteins"]):
            save(
                proteins.abundance(tables["proteins"], tables["efficiencies"]),
                figures / "abundance.png",
            )
        return
    for path in warps:
        save(
            alignment.shifts(load(path, Alignment).warps, settings["classes"], looks),
            figures / "peptide_warps.png",
        )
    save(proteins.matching(tables["matching"]), figures / "matching.png")
    for number, contrast in enumerate(settings["contrasts"], 1):
        own, curve = (
            tables[name][tables[name]["contrast"] == contrast["name"]]
            for name in ("proteins", "protein_fdr")
        )
        if len(own):
            save(
                proteins.differences(
                    own, curve, contrast["classes"], settings["q_threshold"], looks
                ),
                figures / f"proteins_{number}.png",
            )

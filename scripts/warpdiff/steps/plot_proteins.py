"""Draws the figures that come from identifications and spectral counts."""

from pathlib import Path

from warpdiff.contrast import Contrast
from warpdiff.formats.store import load
from warpdiff.report import alignment, proteins
from warpdiff.report.style import class_styles, save
from warpdiff.steps._results import read_frames
from warpdiff.warp import Alignment


def run(
    tables: list[Path],
    warps: list[Path],
    figures: Path,
    classes: list[str],
    contrasts: list[Contrast],
    q_threshold: float,
) -> None:
    frames, looks = read_frames(tables), class_styles(contrasts, classes)
    figures.mkdir(parents=True, exist_ok=True)
    if "efficiencies" in frames:
        if len(frames["proteins"]):
            save(
                proteins.abundance(frames["proteins"], frames["efficiencies"]),
                figures / "abundance.png",
            )
        return
    for path in warps:
        save(
            alignment.shifts(
                load(path, Alignment).warps, classes, {name: looks[name] for name in classes}
            ),
            figures / "peptide_warps.png",
        )
    save(proteins.matching(frames["matching"]), figures / "matching.png")
    for number, contrast in enumerate(contrasts, 1):
        own, curve = (
            frames[name][frames[name]["contrast"] == contrast.name]
            for name in ("proteins", "protein_fdr")
        )
        if len(own):
            save(
                proteins.differences(own, curve, contrast, q_threshold, looks),
                figures / f"proteins_{number}.png",
            )

"""Draws the figures that come from identifications and spectral counts."""

from functools import partial
from pathlib import Path

from warpdiff.formats.store import load
from warpdiff.model.contrast import Contrast
from warpdiff.model.sample import Sample
from warpdiff.model.warp import Alignment
from warpdiff.report import alignment, cohort, proteins
from warpdiff.report.paper import paper_figures
from warpdiff.report.style import Drawings, class_styles, save_all
from warpdiff.results.catalogue import Catalogue
from warpdiff.steps.common.components import components_by_contrast
from warpdiff.steps.report._results import read_frames

_USED = (
    "proteins",
    "efficiencies",
    "matching",
    "protein_fdr",
    "protein_roc",
    "protein_panel_scores",
)


def run(
    tables: list[Path],
    warps: Path | None,
    catalogue: Path | None,
    figures: Path,
    samples: list[Sample],
    contrasts: list[Contrast],
    q_threshold: float,
    is_first_method: bool,
    threads: int,
) -> None:
    frames = read_frames(path for path in tables if path.suffix == ".tsv" and path.stem in _USED)
    classes = [sample.group for sample in samples]
    looks = class_styles(contrasts, classes)
    drawings: Drawings = {}
    for_paper: Drawings = {}
    if "efficiencies" in frames and len(frames["proteins"]):
        ions = frames["efficiencies"]
        drawings["abundance"] = partial(proteins.abundance, frames["proteins"], ions)
    if "matching" in frames:
        drawings["matching"] = partial(proteins.matching, frames["matching"])
    if warps:
        moved = load(warps, Alignment).warps
        present = {name: look for name, look in looks.items() if name in classes}
        drawings["peptide_warps"] = partial(alignment.shifts, moved, classes, present)
    listed = load(catalogue, Catalogue) if catalogue else None
    if listed and len(listed.entry):
        components = components_by_contrast(listed, None, contrasts)
        for number, (contrast, pca) in enumerate(zip(contrasts, components, strict=True), 1):
            curve = frames["protein_fdr"][frames["protein_fdr"]["contrast"] == contrast.name]
            drawings[f"proteins_{number}"] = partial(
                proteins.differences, listed, curve, contrast, q_threshold, looks
            )
            if is_first_method:
                own = paper_figures(listed, contrast, pca, samples, q_threshold, looks, True)
                panel = frames["protein_roc"], frames["protein_panel_scores"]
                own |= cohort.roc_drawing(*panel, contrast.name)
                for_paper |= {f"protein_{name}_{number}": draw for name, draw in own.items()}
    save_all(figures, for_paper, drawings, threads)

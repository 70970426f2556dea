"""Fits the study's features to one block of runs, and links its MS2 spectra to them."""

from pathlib import Path

from warpdiff.annotate.link import BlockLinks, link_spectra
from warpdiff.annotate.masses import charges
from warpdiff.features.additions import measure_from
from warpdiff.features.scales import Scales
from warpdiff.features.table import Quantities
from warpdiff.formats.store import load, save
from warpdiff.signal.filter_choice import Smoothing
from warpdiff.steps.blocks._block import BlockAreas, Known
from warpdiff.steps.common.loading import stored_fragments, without_areas


def run(
    runs: list[Path],
    known: Known,
    known_areas: Path,
    smoothing: Path,
    aligned: Path | None,
    features: Path,
    areas: Path,
    links: Path,
    names: list[str],
    tested: list[int],
    refine_traces: bool,
    threads: int,
) -> None:
    """Write the areas of the named runs, of which ``tested`` numbers some.

    Known runs have no file ``aligned``. They keep their areas, and get those of added features.
    """
    scales = Scales(known.aligned(runs, aligned, names), load(smoothing, Smoothing).length)
    first = 0 if aligned else len(without_areas(known_areas).features)
    study = load(features, Quantities)
    found = measure_from(first, study, scales, tested, refine_traces, threads)
    save(areas, BlockAreas(names, *found))
    spectra = stored_fragments(runs, names)
    linked = link_spectra(scales.study, study, charges(study.compounds), spectra)
    save(links, BlockLinks(names, linked))

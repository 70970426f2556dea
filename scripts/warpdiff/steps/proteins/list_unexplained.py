"""Lists the compounds that change and that no identified peptide explains."""

from pathlib import Path

import numpy as np

from warpdiff.annotate.annotation import Annotation
from warpdiff.features.table import Quantities
from warpdiff.formats.store import load
from warpdiff.formats.tables.writer import write_table
from warpdiff.model.warp import Alignment
from warpdiff.proteins.peptide_areas import PeptideSignal
from warpdiff.results.exports.thermo import write_inclusion_lists
from warpdiff.results.listing import Listing
from warpdiff.steps.common.columns import counts_or_empty, windows_in_runs

_FIGURES = ("contrast", "up_in", "log2_fold_change", "q_value", "flags")


def run(
    warps: Path,
    quantities: Path,
    annotation: Path,
    compounds: Path,
    signal: Path,
    table: Path,
    inclusion: Path,
    types: list[str],
    q_threshold: float,
) -> None:
    """A compound is explained if any of its features is a peptide's, in any charge or isotope."""
    study = load(quantities, Quantities)
    known = load(annotation, Annotation)
    listed = load(compounds, Listing)
    compound_of = study.compounds.compound
    explained = compound_of[load(signal, PeptideSignal).row_of_feature >= 0]
    is_open = np.isfinite(listed["compound"]) & ~np.isin(listed["compound"] - 1, explained)
    is_open &= np.array(["background" not in text for text in listed["flags"]], bool)
    rows = np.flatnonzero(is_open & (listed["q_value"] <= q_threshold))
    compound = listed["compound"][rows].astype(np.int64) - 1
    main = known.main[compound]
    features = study.features
    clocks = load(warps, Alignment).warps
    start, end = windows_in_runs(features.rt_start[main], features.rt_end[main], clocks, types)
    columns = {
        "compound": compound + 1,
        "mz": features.mz[main].round(5),
        "charge": counts_or_empty(known.charge[main]),
        "rt": features.rt[main].round(2),
        "rt_start": start.round(2),
        "rt_end": end.round(2),
        **{title: listed[title][rows] for title in _FIGURES},
        "has_spectrum": np.isin(compound, compound_of[known.spectra.feature]),
    }
    write_table(table, columns)
    names = [f"compound {number + 1}" for number in compound.tolist()]
    ions = features.mz[main].round(5), known.charge[main], start, end
    write_inclusion_lists(inclusion, names, *ions, known.polarity)

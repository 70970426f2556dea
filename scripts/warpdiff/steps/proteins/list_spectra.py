"""Writes every accepted spectrum with its feature, and every transfer with its q-value."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from warpdiff.formats.store import load, save
from warpdiff.formats.tables.writer import write_table
from warpdiff.proteins.peaks import Peaks, Psms
from warpdiff.proteins.peptide_areas import PeptideSignal
from warpdiff.results.listing import Listing
from warpdiff.steps.common.columns import counts_or_empty

_TRANSFERS = ("peptide", "sample", "rt", "q_value", "accepted")


def run(
    peaks: list[Path],
    psms: list[Path],
    signals: list[Path],
    table: Path,
    transfers: Path,
    listing: Path,
    names_by_part: list[list[str]],
) -> None:
    """Each list has an entry for each fraction. Without raw runs there are no ``signals``."""
    spectra = []
    sought = []
    for part, names in enumerate(names_by_part):
        signal = load(signals[part], PeptideSignal) if signals else None
        spectra.append(_spectra(load(peaks[part], Peaks), load(psms[part], Psms), signal, names))
        if signal and signal.table:
            sought.append(_transfers(signal, signal.table.peptide, names))
    columns = _in_order(spectra, ["sample", "rt", "peptide"])
    write_table(table, columns)
    save(listing, Listing.of(columns))
    none: dict[str, Any] = {title: [] for title in _TRANSFERS}
    write_table(transfers, _in_order(sought, ["peptide", "sample"]) if sought else none)


def _spectra(
    peaks: Peaks, psms: Psms, signal: PeptideSignal | None, names: list[str]
) -> dict[str, Any]:
    feature = signal.feature_of_spectrum if signal else np.full(len(psms.rt), -1)
    return {
        "sample": np.array(names, object)[psms.run],
        "spectrum": np.array(psms.spectrum, object),
        "rt": psms.rt.round(3),
        "mz": psms.mz.round(5),
        "charge": counts_or_empty(peaks.ion_charges[psms.ion]),
        "peptide": np.array(peaks.peptides, object)[psms.ion],
        "protein": np.array(peaks.proteins, object)[psms.ion],
        "q_value": psms.q_value,
        "peptide_q_value": psms.peptide_q_value,
        "protein_q_value": psms.protein_q_value,
        "feature": counts_or_empty(feature + 1),
    }


def _transfers(signal: PeptideSignal, peptides: list[str], names: list[str]) -> dict[str, Any]:
    row, run = np.nonzero(np.isfinite(signal.q_value))
    apex = signal.apex[row, run]
    texts = np.array(peptides, object)[row], np.array(names, object)[run]
    cells = *texts, apex.round(2), signal.q_value[row, run].round(5), np.isfinite(apex)
    return dict(zip(_TRANSFERS, cells, strict=True))


def _in_order(parts: list[dict[str, Any]], keys: list[str]) -> dict[str, Any]:
    columns = {title: np.concatenate([part[title] for part in parts]) for title in parts[0]}
    order = pd.DataFrame({key: columns[key] for key in keys}).sort_values(keys).index.to_numpy()
    return {title: cells[order] for title, cells in columns.items()}

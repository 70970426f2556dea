"""Writes what the report's page carries of the peptides behind the proteins."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

from warpdiff.formats.atomic import write_text
from warpdiff.formats.store import load
from warpdiff.model.arrays import Floats, Ints
from warpdiff.model.sample import Sample
from warpdiff.proteins.peptide_areas import PeptideAreas, PeptideSignal
from warpdiff.proteins.protein_study import ProteinStudy
from warpdiff.report import catalogue_view, evidence, peptide_view
from warpdiff.report.packing import Packed, packed
from warpdiff.results.catalogue import Catalogue
from warpdiff.results.listing import Listing
from warpdiff.signal.aligned import AlignedRuns
from warpdiff.steps.common.aligned import aligned_runs
from warpdiff.steps.common.loading import stored_fragments

_MOST_PEPTIDES = 50_000
_MOST_AREAS = 1e6  # Each takes four characters of the page.
_MOST_TRACES = 50_000  # of a peptide in a run; each takes about 90 characters
_MOST_TRACED_RUNS = 30
_MOST_SPECTRA = 2000


def run(
    runs: list[Path],
    overviews: list[Path],
    warps: list[Path],
    signals: list[Path],
    areas: list[Path],
    study: Path,
    catalogue: Path,
    spectra: Path | None,
    view: Path,
    samples: list[Sample],
    samples_by_part: list[list[int]],
    names_by_part: list[list[str]],
    q_threshold: float,
    threads: int,
) -> None:
    """The lists but ``runs`` have an entry for each fraction. Some are empty without raw runs."""
    summed = load(study, ProteinStudy)
    tested = load(catalogue, Catalogue)
    proteins = tested.entry[catalogue_view.rows_by_interest(tested, q_threshold)]
    rows = peptide_view.rows_by_interest(summed, proteins)[:_MOST_PEPTIDES]
    counted = catalogue_view.runs_of_each_class(samples, _MOST_AREAS / max(len(rows), 1))
    content = peptide_view.peptide_view(summed, rows, counted)
    content |= {"traces": [], "ms2": {}}
    if signals and spectra:
        traced = catalogue_view.runs_of_each_class(samples, _MOST_TRACED_RUNS)
        names = content["peptide"][: _MOST_TRACES // len(traced)]
        tables = [load(path, PeptideAreas) for path in areas]
        best_part = np.argmax([_total_areas(table, names) for table in tables], axis=0)
        for part, own in enumerate(samples_by_part):
            aligned = aligned_runs(runs, overviews[part], warps[part])
            signal = load(signals[part], PeptideSignal)
            chosen = np.flatnonzero(best_part == part)
            shown = [own.index(sample) for sample in traced if sample in own]
            found = _traces(aligned, signal, names, chosen, shown, tables[part].scales, threads)
            content["traces"] += [each | {"runs": [own[k] for k in shown]} for each in found]
        every_run = [name for names in names_by_part for name in names]
        psms = pd.DataFrame(load(spectra, Listing).columns)
        content["ms2"] = _spectra(psms, content["peptide"][:_MOST_SPECTRA], runs, every_run)
    write_text(view, json.dumps(content, separators=(",", ":"), allow_nan=False))


def _total_areas(table: PeptideAreas, peptides: list[str]) -> Floats:
    totals = pd.Series(np.nansum(table.areas, axis=1)).groupby(np.array(table.peptide)).sum()
    return totals.reindex(peptides, fill_value=0).to_numpy()


def _traces(
    study: AlignedRuns,
    signal: PeptideSignal,
    peptides: list[str],
    chosen: Ints,
    runs: list[int],
    scales: Floats,
    threads: int,
) -> list[Packed]:
    """Return the traces of the ``chosen`` ones of the ``peptides``, if the runs show any."""
    if signal.table is None:
        return []
    rows = pd.Index(signal.table.peptide).get_indexer(pd.Index(peptides))[chosen]
    chosen, rows = chosen[rows >= 0], rows[rows >= 0]
    start, end = signal.rt[rows] + np.outer([-1, 1], signal.width[rows])
    traces = evidence.traces(study, signal.mz[rows], start, end, scales, runs, threads)
    places = {"mz": signal.mz[rows], "rt_start": start, "rt_end": end}
    columns = {title: packed(values, "f4") for title, values in places.items()}
    return [traces | columns | {"entry": packed(chosen, "u4")}]


def _spectra(
    psms: pd.DataFrame, peptides: list[str], folders: list[Path], names: list[str]
) -> dict[int, Packed]:
    """Return the surest spectrum of each of the ``peptides``, by its place in that list."""
    best = psms.dropna(subset=["mz", "charge"]).sort_values("q_value", kind="stable")
    best = best.drop_duplicates("peptide")
    best = best.merge(pd.DataFrame({"peptide": peptides, "place": range(len(peptides))}))
    found = {}
    for name, spectra in zip(names, stored_fragments(folders, names), strict=True):
        if spectra is None:
            continue
        own = best[best["sample"] == name]
        rows = zip(*(own[title].tolist() for title in ("place", "rt", "mz", "charge")), strict=True)
        for place, rt, mz, charge in rows:
            number = peptide_view.spectrum_number(spectra, rt, mz, int(charge))
            if number is not None:
                peaks = spectra.peaks[number]
                shown = peptide_view.annotated_spectrum(peaks, peptides[place], mz, int(charge))
                found[place] = shown | {"run": name, "name": spectra.names[number]}
    return dict(sorted(found.items()))

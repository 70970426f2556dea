"""Rescores the hits of all runs together, and keeps those that pass the FDR at every level."""

import json
import logging
from pathlib import Path

import numpy as np
import pandas as pd

from warpdiff.errors import InputError
from warpdiff.formats.atomic import write_text
from warpdiff.formats.store import load, save
from warpdiff.model.arrays import Floats
from warpdiff.model.protein import members
from warpdiff.proteins.grouping import parsimonious_groups
from warpdiff.proteins.peaks import is_contaminant
from warpdiff.proteins.search.acceptance import WRONG_DATABASE, accepted_hits, with_proteins
from warpdiff.proteins.search.hits import Hits, Tolerances
from warpdiff.proteins.search.rescoring import rescored
from warpdiff.results.listing import Listing
from warpdiff.steps.common.loading import stored_fragments
from warpdiff.steps.search._database import loaded_database

_LOG = logging.getLogger(__name__)
_COLUMNS = ("spectrum", "rt", "charge", "mz", "peptide", "sequence", "score", "error_ppm")
_KEPT = (*_COLUMNS[:6], "sample", "protein", "q_value", "peptide_q_value", "protein_q_value")
_FEW_IDENTIFIED = 0.05  # of the spectra. What two organisms have in common stays below this.


def run(
    hits: list[Path],
    runs: list[Path],
    fasta: list[Path],
    tolerances: Path | None,
    matches: Path,
    record: Path,
    names: list[str],
    adds_contaminants: bool,
    keep_contaminants: bool,
    max_q: float,
    seed: int,
) -> None:
    """Only our own engine has ``tolerances``, and only its hits are rescored."""
    database = loaded_database(fasta, adds_contaminants)
    table, evidence = _of_all_runs([load(path, Hits) for path in hits], names)
    table = with_proteins(table, database)
    learnt = rescored(table, evidence, max_q, seed) if tolerances else None
    if learnt is not None:
        table["score"] = learnt
    if not tolerances and not table["is_decoy"].any():
        _LOG.warning(
            "The results of search.command hold no decoys, so their FDR is not known. Let the "
            "engine search {fasta}, and report every spectrum's best match without a filter."
        )
    try:
        kept = accepted_hits(table, max_q)
    except InputError as error:
        raise InputError(f"{fasta[0]}: {error}") from None
    is_dirty = is_contaminant(kept["protein"])
    if not keep_contaminants:
        kept = kept[~is_dirty]
    if kept.empty:
        raise InputError(f"{fasta[0]}: none of its proteins is identified. {WRONG_DATABASE}")
    searched = sum(len(own.rt) for own in stored_fragments(runs, names) if own)
    if len(kept) < _FEW_IDENTIFIED * searched:
        _LOG.warning(
            "%s: only %d of %d spectra are identified. %s",
            *(fasta[0], len(kept), searched, WRONG_DATABASE),
        )
    save(matches, Listing.of({name: kept[name].to_numpy() for name in _KEPT}))
    peptides = kept.drop_duplicates("sequence")
    facts = {
        "database_proteins": len(database) // 2,
        "spectra": searched,
        "accepted_spectra": len(kept),
        "peptides": len(peptides),
        "protein_groups": len(parsimonious_groups(list(map(members, peptides["protein"]))).names),
        "contaminant_spectra": int(is_dirty.sum()),
        "reached_fdr": {
            "peptides": kept["peptide_q_value"].max(),
            "protein groups": kept["protein_q_value"].max(),
        },
        "is_rescored": learnt is not None,
        "tolerances": vars(load(tolerances, Tolerances)) if tolerances else None,
    }
    write_text(record, json.dumps(facts))


def _of_all_runs(parts: list[Hits], names: list[str]) -> tuple[pd.DataFrame, Floats]:
    """Return the hits and their (hit, measure) evidence, in the order of the runs' ``names``."""
    frames = [
        pd.DataFrame({name: getattr(part, name) for name in _COLUMNS}).assign(
            sample=np.array(part.samples, object)[part.run]
        )
        for part in parts
    ]
    table = pd.concat(frames, ignore_index=True)
    table = table.astype(dict.fromkeys(("spectrum", "peptide", "sequence", "sample"), str))
    place = pd.Index(names).get_indexer(pd.Index(table["sample"]))
    order = np.argsort(place, kind="stable")[np.sum(place < 0) :]
    evidence = np.concatenate([part.evidence for part in parts])
    return table.iloc[order].reset_index(drop=True), evidence[order]

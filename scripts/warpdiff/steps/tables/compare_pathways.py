"""Tests the built-in pathways from m/z alone, as mummichog does."""

from pathlib import Path

import numpy as np

from warpdiff.annotate.annotation import Annotation
from warpdiff.annotate.pathway_masses import PathwayMasses, pathway_masses
from warpdiff.formats.store import load
from warpdiff.formats.tables.writer import Columns, write_table
from warpdiff.model.arrays import Floats, Ints
from warpdiff.model.chemistry import base_form
from warpdiff.model.contrast import Contrast
from warpdiff.results.catalogue import BETWEEN_NAMES
from warpdiff.results.listing import Listing
from warpdiff.stats.cohort.enrichment import enrichment
from warpdiff.stats.false_calls import q_values_of

_COLUMNS = "pathway contrast measured changed expected p_value q_value compounds putative_names"
_CHANGED_P = 0.05  # A compound counts as changed up to this p-value,
_MOST_CHANGED = 0.1  # if it is among this share of the best.
_FEWEST_MASSES = 3
_PPM, _LEAST_PPM = 10.0, 3.0  # Masses match within the first, unless recalibration shows less.


def run(listing: Path, annotation: Path, table: Path, contrasts: list[Contrast], seed: int) -> None:
    """At unit resolution a mass says too little, so the table has no rows."""
    listed = load(listing, Listing)
    known = load(annotation, Annotation)
    parts: list[Columns] = [{name: [] for name in _COLUMNS.split()}]
    error = known.mass_error
    for contrast in contrasts if error and error.is_relative else ():
        is_used = (listed["contrast"] == contrast.name) & listed.is_tested
        is_used &= np.isfinite(listed["corrected_mz"] + listed["p_value"])
        is_used &= np.array(["background" not in flags for flags in listed["flags"]], bool)
        rows = np.flatnonzero(is_used)
        compounds = listed["compound"][rows].astype(np.int64)
        charge = np.maximum(known.charge[known.main[compounds - 1]], 1)
        plain = charge * base_form(1, known.polarity).mass(listed["corrected_mz"][rows])
        mass = np.where(listed["neutral_mass"][rows] > 0, listed["neutral_mass"][rows], plain)
        ppm = float(np.clip(4 * error.sd, _LEAST_PPM, _PPM)) if error and error.sd else _PPM
        found = pathway_masses([mass], ppm)
        if found.fits.nnz:
            parts.append(
                pathway_rows(found, listed["p_value"][rows], compounds, contrast.name, seed)
            )
    write_table(table, *parts)


def pathway_rows(
    found: PathwayMasses, p_values: Floats, compounds: Ints, contrast: str, seed: int
) -> Columns:
    """Return a row for each pathway that has enough masses, given each compound's p and number."""
    is_changed = p_values <= min(_CHANGED_P, float(np.quantile(p_values, _MOST_CHANGED)))
    tested = enrichment(found.fits, found.members, is_changed, seed)
    rows = np.flatnonzero(tested.measured >= _FEWEST_MASSES)
    rows = rows[np.argsort(tested.p_value[rows], kind="stable")]
    compound, mass = found.fits[np.flatnonzero(is_changed)].nonzero()
    pairs = list(zip(compounds[is_changed][compound].tolist(), mass.tolist(), strict=True))
    hits = [
        [(k, found.names[m, row]) for k, m in pairs if (m, row) in found.names]
        for row in rows.tolist()
    ]
    return {
        "pathway": [found.pathways[row] for row in rows],
        "contrast": [contrast] * len(rows),
        "measured": tested.measured[rows],
        "changed": tested.listed[rows],
        "expected": tested.expected[rows].round(2),
        "p_value": tested.p_value[rows],
        "q_value": q_values_of(tested.p_value[rows]),
        "compounds": [BETWEEN_NAMES.join(str(k) for k, _ in own) for own in hits],
        "putative_names": [BETWEEN_NAMES.join(name for _, name in own) for own in hits],
    }

"""Tests the proteins."""

import logging
from pathlib import Path

import numpy as np
import pandas as pd

from warpdiff.arrays import Ints
from warpdiff.contrast import Contrast
from warpdiff.formats.store import load, save
from warpdiff.formats.table_writer import write_table
from warpdiff.normalise.factors import steadiest_factors
from warpdiff.proteins import differences
from warpdiff.proteins.absence import absence_test
from warpdiff.proteins.matching import Matched
from warpdiff.proteins.peaks import Peaks
from warpdiff.results.catalogue import Catalogue
from warpdiff.results.listing import Listing
from warpdiff.stats.design import Design
from warpdiff.stats.false_calls import q_values_of
from warpdiff.stats.moderated import moderated_test
from warpdiff.stats.options import Options

_LOG = logging.getLogger(__name__)


def run(
    peaks: Path,
    matched: Path,
    proteins: Path,
    curve: Path,
    catalogue: Path,
    contrasts: list[Contrast],
    test: str,
) -> None:
    found, ion = load(peaks, Peaks), load(matched, Matched).ion
    names, protein = np.unique(np.array(found.proteins, object), return_inverse=True)
    logs, known = np.full((len(protein), found.runs), np.nan), ion >= 0
    logs[ion[known], found.run[known]] = np.log2(found.intensity[known])
    logs[names[protein] == ""] = np.nan
    if np.isnan(logs).all():
        _LOG.warning(
            "%s: the identifications lack intensities or proteins, so no protein is tested. "
            "Give a search result that has both, such as MaxQuant's evidence.txt.",
            proteins,
        )
    every_run = list(range(found.runs))
    scales = steadiest_factors(2**logs, np.zeros(len(logs)), every_run)
    logs += np.log2(scales)
    tables = []
    curves = []
    for contrast in contrasts:
        design = Design.of(contrast)
        ratios = differences.class_ratios(logs, design)
        by_ratios = absent = differences.Tested(*np.full((2, len(names)), np.nan))
        if contrast.is_pair:
            by_ratios = differences.ratio_test(ratios, protein)
            absent = absence_test(logs, protein, design)
        up: Ints = np.zeros(len(names), np.int64)
        tested = by_ratios
        if test == "moderated":
            table = differences.protein_table(logs, protein, design.runs)
            result = moderated_test(table, design, Options(permutations=0))
            figures = np.where(result.is_tested, [result.changes.estimate, result.p_value], np.nan)
            tested = differences.Tested(*figures)
            up = result.changes.up
        one_class = np.isfinite(absent.p_value)
        tested = differences.Tested(*np.where(one_class, absent, tested))
        up = (tested.log2_fold_change < 0) * 1 if contrast.is_pair else up
        own = np.isfinite(logs[:, design.runs]).any(axis=1) & one_class[protein]
        columns = {
            "protein": names,
            "log2_fold_change": tested.log2_fold_change.round(contrast.decimals + 1),
            "up_in": np.array(contrast.classes, object)[up],
            "p_value": tested.p_value,
            "q_value": q_values_of(tested.p_value),
            "contrast": contrast.name,
            "ions": np.bincount(protein, np.isfinite(ratios) | own).astype(int),
            "mean_log2_ratio": by_ratios.log2_fold_change.round(4),
            "ratio_p_value": by_ratios.p_value,
            "flag": np.where(one_class, "one class only", ""),
        }
        tables.append(pd.DataFrame(columns).dropna(subset="log2_fold_change"))
        by_replicates = differences.replicate_curve(logs, protein, design)
        curves.append({"contrast": [contrast.name] * len(differences.ALPHAS)} | by_replicates)
    ranked = pd.concat(tables).sort_values(["q_value", "p_value"], kind="stable")
    listed = {name: ranked[name].to_numpy() for name in ranked.columns}
    write_table(proteins, listed)
    areas = differences.protein_table(logs, protein, every_run).areas
    entry = ranked.index.to_numpy()
    none = np.zeros(len(areas))
    save(catalogue, Catalogue("protein", Listing.of(listed), entry, areas, none, scales))
    write_table(curve, *curves)

"""Tests the proteins."""

import logging
from pathlib import Path

import numpy as np
import pandas as pd

from warpdiff.formats.store import load, save
from warpdiff.formats.tables.writer import write_table
from warpdiff.model.arrays import Bools, Floats
from warpdiff.model.contrast import Contrast
from warpdiff.proteins import ratios
from warpdiff.proteins.protein_study import ProteinStudy
from warpdiff.results.catalogue import Catalogue
from warpdiff.results.listing import Listing
from warpdiff.stats.cohort.run_checks import run_warnings
from warpdiff.stats.contrast_design import design_of
from warpdiff.stats.design import Design, in_order_of_areas
from warpdiff.stats.false_calls import q_values_of
from warpdiff.stats.moderated.stages import MOST_DIFFER, Tested, moderated_test
from warpdiff.stats.options import Options
from warpdiff.steps.common.amounts import areas_under_curves
from warpdiff.steps.common.power import NO_POWER, power_columns

_LOG = logging.getLogger(__name__)
_ONE_CLASS = "one class only"
_OF_MODERATED_TEST = ["log2_fold_change_low", "log2_fold_change_high", "score"]


def run(
    study: Path,
    proteins: Path,
    curve: Path,
    power: Path,
    catalogue: Path,
    names: list[str],
    contrasts: list[Contrast],
    test: str,
    q_threshold: float,
    permutations: int,
    decorrelate: bool,
    seed: int,
    checks_runs: bool,
) -> None:
    """It ``checks_runs`` for outliers and swaps, unless that is done on the compounds."""
    summed = load(study, ProteinStudy)
    table = summed.table()
    # Proteins always have q-values. One labelling leaves them to normal errors alone.
    options = Options(max(permutations, 1), seed, hidden_factors=decorrelate)
    logs = np.log2(np.where((summed.group >= 0)[:, None], summed.peptides.areas, np.nan))
    frames = []
    curves = []
    stages = []
    power_rows = [NO_POWER]
    for contrast in contrasts:
        design = design_of(in_order_of_areas(contrast, table.areas))
        tested = moderated_test(table, design, options)
        stages.append(tested.stages)
        frame = _frame(summed, tested, logs, contrast, q_threshold)
        frames.append(_by_ratios(frame, contrast) if test == "ratios" else frame)
        if test == "moderated":
            power_rows += power_columns(tested, table, design, contrast.name, q_threshold)
        by_replicates = ratios.replicate_curve(logs, summed.group.clip(min=0), design_of(contrast))
        curves.append({"contrast": [contrast.name] * len(ratios.ALPHAS)} | by_replicates)
        if checks_runs and tested.is_tested.any():
            texts = run_warnings(table, design, names, contrast.classes, options, q_threshold)
            for text in [*texts, *[MOST_DIFFER] * tested.most_differ]:
                _LOG.warning("%s: %s", contrast.name, text.replace("compounds", "proteins"))
    ranked = pd.concat(frames).dropna(subset="log2_fold_change")
    ranked = ranked.sort_values(["q_value", "score", "p_value"], ascending=[True, False, True])
    listed = {name: ranked[name].to_numpy() for name in ranked.columns}
    write_table(proteins, listed)
    write_table(curve, *curves)
    write_table(power, *power_rows)
    save(
        catalogue,
        Catalogue(
            kind="protein",
            listing=Listing.of(listed),
            entry=ranked.index.to_numpy(),
            areas=table.areas,
            pseudo_count=table.pseudo_count,
            scales=summed.peptides.scales,
            is_censored=summed.proteins.is_censored,
            stages=stages,
        ),
    )


def _frame(
    study: ProteinStudy, tested: Tested, logs: Floats, contrast: Contrast, q_threshold: float
) -> pd.DataFrame:
    """Return a row for each protein. ``logs`` are the (peptide, run) log2 areas."""
    design = design_of(contrast)
    amounts = study.proteins
    count = len(amounts.peptides)
    changes = tested.changes
    owner = study.group.clip(min=0)
    of_peptides = ratios.class_ratios(logs, design) if contrast.is_pair else np.nan * owner
    by_ratios = ratios.ratio_test(of_peptides, owner, count)
    charges = [cell.count(";") + 1 for cell in study.peptides.charges]
    ions = np.bincount(owner, charges * (amounts.protein >= 0), count)
    is_one_sided = _is_in_one_class(amounts.found, design)
    is_lone = np.asarray(tested.rests_on_one, bool)
    decimals = contrast.decimals + 1

    def if_tested(values: Floats) -> Floats:
        return np.where(tested.is_tested, values, np.nan)

    area, low, high = areas_under_curves(amounts.amounts, np.zeros(count), changes.up, contrast)
    columns = {
        "protein": pd.Series(study.names, dtype=object),
        "log2_fold_change": np.where(
            tested.is_tested | is_lone, changes.estimate.round(decimals), np.nan
        ),
        "up_in": pd.Series(np.array(contrast.classes, object)[changes.up], dtype=object),
        "p_value": if_tested(tested.p_value),
        "q_value": if_tested(tested.q_value),
        "contrast": contrast.name,
        "ions": ions * np.nan if study.peptides.are_proteins else ions.astype(int),
        "mean_log2_ratio": by_ratios.log2_fold_change.round(4),
        "ratio_p_value": by_ratios.p_value,
        "flag": np.select([is_one_sided, is_lone], [_ONE_CLASS, "one value in a class"], ""),
        "gene": pd.Series(study.genes, dtype=object),
        "description": pd.Series(study.descriptions, dtype=object),
        "peptides": study.peptide_counts,
        "discordant_peptides": np.bincount(study.group[study.discordant], minlength=count),
        "estimated_amounts": amounts.is_censored[:, design.runs].sum(axis=1),
        "log2_fold_change_low": np.where(is_one_sided, np.nan, changes.low.round(decimals)),
        "log2_fold_change_high": np.where(is_one_sided, np.nan, changes.high.round(decimals)),
        "score": tested.score.round(4),
        "auc": area,
        "auc_low": low,
        "auc_high": high,
        "interval_note": pd.Series(tested.interval_notes(q_threshold), dtype=object),
    }
    return pd.DataFrame(columns)[amounts.peptides >= study.min_peptides]


def _is_in_one_class(found: Floats, design: Design) -> Bools:
    shown = [np.isfinite(found[:, runs]).any(axis=1) for runs in design.runs_by_class()]
    return np.sum(shown, axis=0) == 1


def _by_ratios(frame: pd.DataFrame, contrast: Contrast) -> pd.DataFrame:
    """Return the rows with the paper's test. A protein of one class has no ratio, and stays."""
    has_ratio = frame["flag"] != _ONE_CLASS
    change = frame["mean_log2_ratio"].where(has_ratio, frame["log2_fold_change"])
    p_value = frame["ratio_p_value"].where(has_ratio, frame["p_value"])
    up_in = np.array(contrast.classes, object)[(change < 0) * 1]
    is_turned = frame["up_in"] != up_in
    return frame.assign(
        log2_fold_change=change,
        up_in=up_in,
        p_value=p_value,
        q_value=q_values_of(p_value.to_numpy()),
        auc=frame["auc"].where(~is_turned, 1 - frame["auc"]),
        auc_low=frame["auc_low"].where(~is_turned, 1 - frame["auc_high"]),
        auc_high=frame["auc_high"].where(~is_turned, 1 - frame["auc_low"]),
        interval_note="",
        **dict.fromkeys(_OF_MODERATED_TEST, np.nan),
    )

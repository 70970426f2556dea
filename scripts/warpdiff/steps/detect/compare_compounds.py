"""Tests every compound in each contrast."""

from pathlib import Path

from warpdiff.features.table import Quantities
from warpdiff.formats.store import load, save
from warpdiff.formats.tables.writer import write_table
from warpdiff.model.contrast import Contrast
from warpdiff.results.comparison import Comparisons, compare
from warpdiff.results.compound_results import AllCompoundResults, CompoundResults
from warpdiff.stats.contrast_design import design_of
from warpdiff.stats.design import in_order_of_areas
from warpdiff.stats.moderated.stages import Tested
from warpdiff.stats.options import Options
from warpdiff.steps.common.power import NO_POWER, power_columns


def run(
    quantities: Path,
    comparisons: Path,
    results: Path,
    power: Path,
    contrasts: list[Contrast],
    statistic: str,
    q_threshold: float,
    permutations: int,
    decorrelate: bool,
    seed: int,
    threads: int,
) -> None:
    """Under Welch's t all outputs are empty."""
    study = load(quantities, Quantities).for_testing()
    options = Options(permutations, seed, hidden_factors=decorrelate)
    compared = []
    by_compound = []
    power_rows = [NO_POWER]
    for contrast in contrasts if statistic == "moderated" else ():
        design = design_of(in_order_of_areas(contrast, study.features.areas))
        compared.append(compare(study, design, options, threads))
        tested = compared[-1].compounds
        by_compound.append(_compound_results(tested, contrast, q_threshold))
        table = study.compound_table(design.runs)
        power_rows += power_columns(tested, table, design, contrast.name, q_threshold)
    save(comparisons, Comparisons(compared))
    save(results, AllCompoundResults(by_compound, [each.compounds.stages for each in compared]))
    write_table(power, *power_rows)


def _compound_results(tested: Tested, contrast: Contrast, q_threshold: float) -> CompoundResults:
    changes = tested.changes
    return CompoundResults(
        up_in=[contrast.classes[number] for number in changes.up.tolist()],
        log2_fold_change=changes.estimate.round(contrast.decimals),
        log2_fold_change_low=changes.low.round(contrast.decimals),
        log2_fold_change_high=changes.high.round(contrast.decimals),
        score=tested.score.round(4),
        p_value=tested.p_value,
        q_value=tested.q_value,
        interval_note=tested.interval_notes(q_threshold),
        is_tested=tested.is_tested,
    )

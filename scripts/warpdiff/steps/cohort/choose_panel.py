"""Chooses a panel of compounds for each pair of classes."""

from pathlib import Path

from warpdiff.annotate.annotation import Annotation
from warpdiff.features.table import Quantities
from warpdiff.formats.store import load
from warpdiff.formats.tables.writer import write_table
from warpdiff.model.contrast import Contrast
from warpdiff.steps.common.columns import id_column
from warpdiff.steps.common.panel import choose_panels


def run(
    quantities: Path,
    annotation: Path,
    panel: Path,
    scores: Path,
    curves: Path,
    contrasts: list[Contrast],
    validations: list[Contrast],
    seed: int,
) -> None:
    study = load(quantities, Quantities)
    found = choose_panels(*study.summed(), contrasts, validations, seed, "compounds")
    main = load(annotation, Annotation).main[found.rows]
    places = {"mz": study.features.mz[main].round(5), "rt": study.features.rt[main].round(2)}
    members = {"compound": found.rows + 1} | found.choice | places | found.model
    write_table(panel, members | id_column(study, main))
    write_table(scores, *found.scores)
    write_table(curves, *found.curves)

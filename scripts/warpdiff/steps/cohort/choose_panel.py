"""Chooses a panel of compounds for each pair of classes, and scores every sample by it."""

import logging
from pathlib import Path

from warpdiff.annotate.masses import main_features
from warpdiff.features.table import Quantities
from warpdiff.formats.store import load, save
from warpdiff.formats.tables.writer import write_table
from warpdiff.model.contrast import Contrast
from warpdiff.model.sample import UNLABELLED, Sample
from warpdiff.stats.cohort.frozen_panel import FrozenPanels
from warpdiff.steps.common.columns import id_column
from warpdiff.steps.common.panel import FEWEST_SUBJECTS, choose_panel
from warpdiff.steps.common.panel_tables import Verdicts, members, write_verdicts

_LOG = logging.getLogger(__name__)


def run(
    quantities: Path,
    earlier: Path | None,
    panel: Path,
    frozen: Path,
    verdicts: Verdicts,
    samples: list[Sample],
    contrasts: list[Contrast],
    validations: list[Contrast],
    covariates: list[str],
    seed: int,
) -> None:
    """The ``earlier`` panels, of the study that this one extends, are kept as they are."""
    study = load(quantities, Quantities)
    areas, pseudo_count = study.for_testing().summed()
    panels = load(earlier, FrozenPanels).panels if earlier else []
    kept = {each.contrast for each in panels}
    for contrast in (each for each in contrasts if each.name not in kept):
        panels += filter(
            None, [choose_panel(areas, pseudo_count, contrast, samples, covariates, seed)]
        )
    if not panels and any(sample.role == UNLABELLED for sample in samples):
        _LOG.warning(
            "The unlabelled samples have no predictions, as there is no panel. That takes two "
            "classes of at least %d subjects.",
            FEWEST_SUBJECTS,
        )
    save(frozen, FrozenPanels(panels))
    rows, choice, model = members(panels)
    main = main_features(study.compounds, study.features.mean_area() + 1e-30)[rows]
    places = {"mz": study.features.mz[main].round(5), "rt": study.features.rt[main].round(2)}
    write_table(panel, {"compound": rows + 1} | choice | places | model | id_column(study, main))
    areas = study.summed()[0] if study.left_out else areas  # A kept panel may hold any compound.
    write_verdicts(verdicts, panels, areas, samples, [*contrasts, *validations], "compounds")

"""Puts the runs on one scale, and corrects each feature's drift."""

import logging
from dataclasses import replace
from pathlib import Path

import numpy as np

from warpdiff.binning.overview import Overview
from warpdiff.errors import InputError
from warpdiff.features.normalised import normalised, on_earlier_scale
from warpdiff.features.standards import find_standards
from warpdiff.features.table import Quantities
from warpdiff.formats.store import load, save
from warpdiff.formats.tables.compound_table import read_standards
from warpdiff.normalise.areas import Standards
from warpdiff.normalise.runs import RunSheet
from warpdiff.steps.common.loading import polarity_of, stored_runs

_LOG = logging.getLogger(__name__)
_STANDARD_REACH = 3  # A standard may elute so many peak widths from its listed time.
_TWICE = (
    "The areas of features.tsv are normalised already, and the study's normalisation is applied "
    "on top of that. To take them as they are, remove the section normalisation."
)


def run(
    runs: list[Path],
    overview: Path,
    measured: Path,
    standards: Path | None,
    earlier: list[Path],
    quantities: Path,
    sheet: RunSheet,
    normalisation: str,
    is_chosen: bool,
    correct_drift: bool,
) -> None:
    """Our own table is left as it is, unless the ``normalisation`` ``is_chosen`` in the study.

    ``earlier`` has the overview and the quantities of the study that this one extends, if any.
    """
    study = load(measured, Quantities)
    survey = load(overview, Overview)
    origin = study.origin
    stored = [] if origin else stored_runs(runs, survey.names)
    sheet = sheet.with_order_of(origin.started if origin else [each.started for each in stored])
    if origin and origin.is_normalised and not is_chosen:
        normalisation = "none"
        correct_drift = False
    elif origin and origin.is_normalised and normalisation != "none":
        _LOG.warning("%s", _TWICE)
        study = replace(study, origin=replace(origin, warnings=[*origin.warnings, _TWICE]))
    listed = _standards(study, survey, standards, polarity_of(study, stored)) if standards else None
    study = normalised(study, sheet, normalisation, correct_drift, listed)
    if earlier:
        number = {name: k for k, name in enumerate(load(earlier[0], Overview).names)}
        numbers = np.array([number.get(name, -1) for name in survey.names])
        study = on_earlier_scale(study, load(earlier[1], Quantities), numbers)
    save(quantities, study)


def _standards(study: Quantities, survey: Overview, path: Path, polarity: int) -> Standards:
    listed = read_standards(path)
    reach = _STANDARD_REACH * survey.peak_width
    try:
        return Standards(find_standards(study, listed, survey.grid, reach, polarity), str(path))
    except InputError as error:
        raise InputError("\n".join(f"{path}: {line}" for line in str(error).split("\n"))) from None

"""The columns that say what each compound is."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from warpdiff.annotate.annotation import UNLIKE, Annotation
from warpdiff.features.table import Quantities
from warpdiff.results.catalogue import BETWEEN_NAMES

SURE = 0.9  # From this probability on, a formula is marked as sure.
_MOST_ALTERNATIVES = 5


def identities(study: Quantities, known: Annotation) -> dict[str, NDArray[Any]]:
    """Return each compound's names with their evidence and identifiers, and its formula.

    A name in the corrections replaces all others, which become alternatives.
    """
    groups = study.compounds.compound
    names = known.names
    count = len(known.main)
    given: list[dict[str, str]] = [{} for _ in range(count)]  # Each name has its evidence.
    others: list[list[str]] = [[] for _ in range(count)]
    linked: list[list[str]] = [[] for _ in range(count)]
    for number, name in zip(
        groups.tolist(), study.origin.names if study.origin else (), strict=False
    ):
        if name:
            given[number][name] = "from the table"
    for row, number in enumerate(groups[names.feature].tolist()):
        own_name = study.user_names[number] if study.user_names else ""
        if names.name[row] == own_name or (names.given[row] and not own_name):
            given[number][names.name[row]] = names.evidence[row]
            linked[number].append(names.identifiers[row])
        elif not names.similarity[row] < UNLIKE:
            others[number].append(names.name[row])
    for number, name in enumerate(study.user_names):
        if name:
            given[number] = {name: "set in the corrections"}
    return {
        "name": _joined(given),
        "evidence": _joined(each.values() for each in given),
        "identifiers": _joined(filter(None, each) for each in linked),
        "alternative_names": _joined(each[:_MOST_ALTERNATIVES] for each in others),
        "corrected_mz": known.corrected(study.features.mz[known.main]).round(5),
        **_formulas(study, known),
    }


def _joined(lists: Iterable[Iterable[str]]) -> NDArray[Any]:
    return np.array([BETWEEN_NAMES.join(each) for each in lists], object)


def _formulas(study: Quantities, known: Annotation) -> dict[str, NDArray[Any]]:
    """Return each compound's likeliest formula by its mass and isotopes, whatever its name is."""
    formula = np.full(len(known.main), "", object)
    form = formula.copy()
    chance = np.full(len(known.main), np.nan)
    if found := known.formulas:
        compounds, first = np.unique(study.compounds.compound[found.feature], return_index=True)
        formula[compounds] = np.array(found.formula, object)[first]
        form[compounds] = np.array(found.form, object)[first]
        chance[compounds] = found.probability[first]
    confidence = np.select(
        [chance >= SURE, chance >= 0.5, chance >= 0], ["sure", "likely", "unsure"], ""
    )
    return {
        "formula": formula,
        "formula_form": form,
        "formula_probability": chance.round(3),
        "formula_confidence": confidence.astype(object),
    }

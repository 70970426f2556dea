"""Testing a table of areas, by the workflow's own normalisation and test."""

import logging
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from warpdiff.errors import InputError, raise_all
from warpdiff.formats.tables.reader import Table
from warpdiff.model.area_table import TOO_FEW, AreaTable
from warpdiff.model.arrays import Floats
from warpdiff.model.contrast import Contrast
from warpdiff.model.text import heading
from warpdiff.normalise.areas import Normalised, normalise
from warpdiff.normalise.logged import logged_range
from warpdiff.stats.cohort.run_checks import run_warnings
from warpdiff.stats.contrast_design import design_of
from warpdiff.stats.design import in_order_of_areas
from warpdiff.stats.moderated.stages import MOST_DIFFER, Tested, moderated_test
from warpdiff.stats.options import Options
from warpdiff.study import settings as study_settings
from warpdiff.study.inputs import Inputs
from warpdiff.study.sheet import Needs, samples_of
from warpdiff.study.study import Variant
from warpdiff.study.variant import build_variant

_LOG = logging.getLogger(__name__)


def compare_features(
    areas: pd.DataFrame,
    sheet: pd.DataFrame,
    *,
    contrast: Sequence[Any] | None = None,
    outcome: str | None = None,
    interaction: Sequence[str] | None = None,
    covariates: Sequence[str] = (),
    normalisation: str | Mapping[str, Any] | None = None,
    seed: int = 0,
) -> pd.DataFrame:
    """Return which features of a table differ, best first.

    ``areas`` is (feature, sample) on a linear scale, with NaN or 0 where nothing was detected.
    ``sheet`` has the sample sheet's columns, and the settings are those of a study file.
    ``normalisation`` is that section of the file, or the name of its method.

    The columns are ``feature``, ``contrast``, ``up_in``, ``log2_fold_change``,
    ``log2_fold_change_low``, ``log2_fold_change_high``, ``score``, ``p_value``, ``q_value`` and
    ``interval_note``, which says why a feature is called though its interval holds zero.
    Warnings are logged.
    """
    study = _planned(sheet, contrast, outcome, interaction, covariates, normalisation, seed)
    values, _, drift, method = _normalised(_checked_areas(areas, study.run_sheet.names), study)
    table = AreaTable.plain(values, is_unscaled=method == TOO_FEW).with_drift(drift)
    return _compared(table, study, "feature", areas.index).drop(columns="is_tested")


def compare_proteins(
    areas: pd.DataFrame,
    proteins: "pd.Series[Any]",
    sheet: pd.DataFrame,
    *,
    contrast: Sequence[Any] | None = None,
    outcome: str | None = None,
    interaction: Sequence[str] | None = None,
    covariates: Sequence[str] = (),
    normalisation: str | Mapping[str, Any] | None = None,
    seed: int = 0,
) -> pd.DataFrame:
    """Return which proteins differ, best first, from a table of their peptides.

    ``areas`` is (peptide, sample) on a linear scale, with NaN or 0 where nothing was found.
    ``proteins`` gives each peptide's protein or group, by the index of ``areas``. A peptide without
    one only helps to normalise. The other arguments are those of ``compare_features``.

    So are the columns, with ``protein`` for ``feature``, and with the number of ``peptides``.
    A protein that was found in too few samples to be tested has no figures.
    """
    from warpdiff.proteins.amounts import sum_proteins

    study = _planned(sheet, contrast, outcome, interaction, covariates, normalisation, seed)
    protein, names = pd.factorize(_checked_proteins(proteins, areas.index), sort=True)
    values = _checked_areas(areas, study.run_sheet.names)
    values, _, drift, method = _normalised(np.where(values > 0, values, np.nan), study)
    sequence = np.arange(len(values))
    summed, _ = sum_proteins(values, protein, sequence, study.contrasts, study.run_sheet, method)
    table = _compared(summed.table(drift), study, "protein", names)
    table.loc[~table.pop("is_tested"), "up_in":] = np.nan
    peptides = summed.peptides[names.get_indexer(pd.Index(table["protein"]))]
    notes = table.pop("interval_note").fillna("")
    return table.assign(peptides=peptides, interval_note=notes)


def _normalised(areas: Floats, study: Variant) -> Normalised:
    method = study_settings.normalisation(study.settings)
    corrects_drift = study.setting("normalisation.drift")
    return normalise(areas, np.zeros(len(areas)), study.run_sheet, method, corrects_drift)


def _compared(table: AreaTable, study: Variant, title: str, rows: "pd.Index[Any]") -> pd.DataFrame:
    """Return the results of every contrast, best first. The column ``title`` names the ``rows``."""
    options = Options(study.setting("detect.permutations"), study.setting("seed"))
    q_threshold = study.setting("detect.q_threshold")
    names = study.run_sheet.names
    frames = []
    for each in study.contrasts:
        design = design_of(in_order_of_areas(each, table.areas))
        tested = moderated_test(table, design, options)
        texts = list(run_warnings(table, design, names, each.classes, options, q_threshold))
        for text in texts + [MOST_DIFFER] * tested.most_differ:
            _LOG.warning("%s: %s", each.name, text)
        columns = _columns(tested, each, q_threshold)
        frames.append(pd.DataFrame({title: rows.to_flat_index()} | columns))
    ranked = pd.concat(frames).sort_values(["q_value", "score"], ascending=[True, False])
    return ranked.reset_index(drop=True)


def _checked_proteins(proteins: "pd.Series[Any]", peptides: "pd.Index[Any]") -> "pd.Series[Any]":
    """Return the protein of each peptide, in their order. An empty text is no protein."""
    if not isinstance(proteins, pd.Series):
        raise InputError("The proteins must be a pandas series, with the index of the areas.")
    if not proteins.index.equals(peptides):
        if not proteins.index.is_unique:
            raise InputError("The index of the proteins repeats a peptide, and is not the areas'.")
        for peptide in peptides.difference(proteins.index)[:1]:
            raise InputError(f'The proteins have no entry for the peptide "{peptide}".')
        proteins = proteins.reindex(peptides)
    proteins = proteins.astype(object).where(proteins.astype(object) != "")
    if proteins.isna().all():
        raise InputError("No peptide has a protein.")
    return proteins


def _as_list(names: Sequence[Any] | None) -> Any:
    """Return a list of plain values. A lone text stays as it is, for the schema to refuse."""
    if names is None or isinstance(names, str):
        return names
    return [name.item() if isinstance(name, np.generic) else name for name in names]


def _planned(
    sheet: pd.DataFrame,
    contrast: Sequence[Any] | None,
    outcome: str | None,
    interaction: Sequence[str] | None,
    covariates: Sequence[str],
    normalisation: str | Mapping[str, Any] | None,
    seed: int,
) -> Variant:
    """Return the analysis that a study file with this sheet and these settings would get."""
    section = {"method": normalisation} if isinstance(normalisation, str) else normalisation
    given = {
        "contrast": _as_list(contrast),
        "outcome": outcome,
        "interaction": _as_list(interaction),
        "covariates": [covariates] if isinstance(covariates, str) else list(covariates),
        "normalisation": dict(section or {}),
        "seed": int(seed),
    }
    settings, points, problems = study_settings.read_settings(given | {"samples": "sheet"})
    raise_all(problems)
    if settings["normalisation"]["standards"]:
        raise InputError(
            "normalisation.standards needs raw runs. Put a standard's area in a column of the "
            "sheet, and name that in normalisation.column."
        )
    has_outcome = bool(settings["outcome"])
    columns = study_settings.named_columns(settings)
    samples, problems = samples_of(
        _as_table(sheet, has_outcome), Path(), Needs(columns, has_outcome=has_outcome)
    )
    raise_all(problems)
    if heading(settings["outcome"] or "") == "class":
        samples = [sample.without_class() for sample in samples]
    inputs = Inputs([])
    files: dict[str, list[str]] = defaultdict(list)
    study = build_variant(points[0], samples, files, inputs)
    raise_all(inputs.problems)
    if not study.contrasts:
        raise InputError("The sheet needs two classes, or an outcome.")
    return study


def _as_table(sheet: pd.DataFrame, has_outcome: bool) -> Table:
    """Return the sheet as the text that its file would hold, less what concerns raw runs."""
    titles = {heading(str(title)): title for title in sheet.columns}
    if len(titles) < len(sheet.columns):
        raise InputError("Two columns of the sheet have the same name.")
    for name in ["sample"] if has_outcome else ["sample", "class"]:
        if name not in titles:
            raise InputError(f'The sheet has no column named "{name}".')
    titles.pop("path", None)
    columns = {name: [_cell(value) for value in sheet[title]] for name, title in titles.items()}
    shown = {name: str(title) for name, title in titles.items()}
    return Table(Path("sheet"), columns, shown, list(range(1, len(sheet) + 1)), "\t")


def _cell(value: Any) -> str:
    """A column of whole numbers with a gap comes as floats, which should not read as 1.0."""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if pd.isna(value) else str(value).strip()


def _checked_areas(areas: pd.DataFrame, names: Sequence[str]) -> Floats:
    """Return the (feature, run) areas of the named samples, with zero where none was detected."""
    places: dict[str, list[int]] = {}
    for place, title in enumerate(areas.columns):
        places.setdefault(_cell(title), []).append(place)
    raise_all(
        [
            f'The areas have {len(places.get(name, [])) or "no"} columns for the sample "{name}".'
            for name in names
            if len(places.get(name, [])) != 1
        ]
    )
    try:
        values = areas.iloc[:, [places[name][0] for name in names]].to_numpy(float, na_value=0.0)
    except (TypeError, ValueError) as error:
        raise InputError(f"The areas must be numbers ({error}).") from None
    if not (values > 0).any():
        raise InputError("The areas have no value above zero.")
    for row, run in np.argwhere((values < 0) | np.isinf(values))[:1]:
        raise InputError(
            f'The area of "{areas.index[row]}" in "{names[run]}" is {values[row, run]:g}. '
            "Areas must be finite and not negative, on a linear scale."
        )
    if ends := logged_range(values):
        _LOG.warning(
            "The areas look like logarithms, as all or nearly all lie between %.3g and %.3g. "
            "If they are, the fold changes are wrong. Give them on a linear scale, as in 2**areas.",
            *ends,
        )
    return np.ascontiguousarray(values)


def _columns(tested: Tested, contrast: Contrast, q_threshold: float) -> dict[str, Any]:
    changes = tested.changes
    return {
        "contrast": contrast.name,
        "up_in": np.array(contrast.classes, object)[changes.up],
        "log2_fold_change": changes.estimate,
        "log2_fold_change_low": changes.low,
        "log2_fold_change_high": changes.high,
        "score": tested.score,
        "p_value": tested.p_value,
        "q_value": tested.q_value,
        "interval_note": tested.interval_notes(q_threshold),
        "is_tested": tested.is_tested,
    }

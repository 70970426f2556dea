"""Reads the features of a table, and their areas in the runs that the sheet lists."""

from collections.abc import Collection, Sequence
from pathlib import Path

import numpy as np

from warpdiff.errors import InputError
from warpdiff.formats.features import cautions, ions
from warpdiff.formats.features.areas import check_not_logged, on_linear_scale
from warpdiff.formats.features.content import Content, read_content
from warpdiff.formats.features.layout import CONTAMINANTS, Layout
from warpdiff.formats.features.programs import metaboscape, mztab, own
from warpdiff.formats.features.protein_rows import protein_rows
from warpdiff.formats.features.recognise import recognise
from warpdiff.formats.features.run_names import match_runs
from warpdiff.formats.tables.cells import is_missing, label_key
from warpdiff.formats.tables.reader import Table, reading_errors
from warpdiff.model.arrays import Floats, Ints
from warpdiff.model.feature_table import FeatureTable, Origin, ProteinRows

# The others write a default adduct where they know none, so theirs count only beside a name.
_KNOW_ADDUCTS = (mztab.KIND, metaboscape.KIND)


def read_features(
    path: Path,
    samples: Sequence[Sequence[str]],
    columns: Collection[str] = (),
    scale: str | None = None,
    keep_contaminants: bool = False,
) -> FeatureTable:
    """Return the table with a run for each of the ``samples``, which may each have several names.

    ``columns`` are the headings of the sample sheet, and ``scale`` is the setting feature_scale.
    """
    with reading_errors(path):
        layout = recognise(path, [name for names in samples for name in names], columns)
        if keep_contaminants:
            rules = (each for each in layout.rules if each[1].reason != CONTAMINANTS)
            layout = layout._replace(rules=tuple(rules))
        runs = match_runs(path, layout.runs, samples)
        content = read_content(path, layout, runs)
    fields = content.fields
    proteins = None
    if layout.rows_are != "features":
        proteins = protein_rows(fields, are_peptides=layout.rows_are == "peptides")
    ids = _ids(fields, proteins)
    scale = scale or layout.scale
    areas = _areas(path, layout, content, ids, [run.titles[0] for run in runs], scale)
    warnings = [*content.warnings, *cautions.of_runs(path, layout, runs, content.values)]
    mz, times = ions.places(fields, ids)
    rt, rt_start, rt_end = times * ions.time_unit(path, layout, times[0], warnings)
    adducts = ions.forms(fields)
    signs = ions.polarities(fields, ids, adducts)
    warnings += cautions.of_values(path, ids, content.values, scale)
    warnings += cautions.of_polarities(path, signs)
    names = [_name(text) for text in fields.text("name")]
    if proteins and "name" not in fields:
        names = proteins.gene
    origin = Origin(
        layout.kind,
        ids,
        names,
        layout.polarity or sum(set(signs)),
        is_normalised=layout.kind == own.KIND and not proteins,
        warnings=warnings,
        classes=_classes(fields),
        masses=np.array(fields.numbers("mass")),
        polarities=np.array(signs, np.int8),
        proteins=proteins,
        remarks=remarks(layout, content),
    )
    forms = [
        form.name if form and (name or layout.kind in _KNOW_ADDUCTS) else ""
        for form, name in zip(adducts, names, strict=True)
    ]
    compound = _compounds(fields.text("compound"))
    return FeatureTable(origin, mz, rt, rt_start, rt_end, compound, forms, areas)


def remarks(layout: Layout, content: Content) -> list[str]:
    """Return sentences on which cells of a table are its areas, and on what was left out."""
    if layout.long:
        where = f'the column "{layout.header[layout.long.place]}"'
    elif layout.is_transposed:
        ends = (layout.header[layout.feature_places[end]] for end in (0, -1))
        where = 'the columns from "{}" to "{}"'.format(*ends)
    else:
        ends = (layout.header[layout.runs[end].place] for end in (0, -1))
        where = 'the columns from "{}" to "{}"'.format(*ends)
    sheet = f' of the sheet "{layout.reading.sheet}"' * bool(layout.reading.sheet)
    counts = [f"{count:,} for being {reason}" for reason, count in content.left_out.most_common()]
    left_out = [f"Rows are left out: {', '.join(counts)}."] * bool(counts)
    return [f"The areas are in {where}{sheet}.", *left_out, *layout.remarks]


def _areas(
    path: Path, layout: Layout, content: Content, ids: list[str], runs: list[str], scale: str | None
) -> Floats:
    """Return the (feature, run) areas on a linear scale, with zero where none was detected."""
    values = content.values
    for row in np.flatnonzero(np.isinf(values).any(axis=1)):
        values = values.copy() if values is content.values else values
        is_over = np.isinf(values[row])
        values[row, is_over] = np.fmax.reduce(values[row, ~is_over], initial=np.nan)
    areas = on_linear_scale(values, scale, lambda row, k: f'{path}: "{ids[row]}" in "{runs[k]}"')
    if not (areas > 0).any():
        reasons = " ".join(remarks(layout, content))
        raise InputError(f"{path}: the table has no area above zero. {reasons}")
    try:
        if scale is None:
            check_not_logged(areas)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    # Only in our own table of features does an empty cell mean that the run was not recording.
    is_own = layout.kind == own.KIND and layout.rows_are == "features"
    return areas if is_own else np.nan_to_num(areas, copy=False)


def _ids(fields: Table, proteins: ProteinRows | None) -> list[str]:
    """Return each row's own id, or else its protein, peptide or name, or else its number."""
    texts = fields.text("id" if "id" in fields else "name")
    if proteins and "id" not in fields:
        ions = zip(proteins.peptide, proteins.charge, strict=True)
        peptides = ["/".join(filter(None, each)) for each in ions]
        texts = peptides if proteins.are_peptides else proteins.protein
    return [text or str(row + 1) for row, text in enumerate(texts)]


def _name(text: str) -> str:
    return "" if is_missing(text) or label_key(text) == "unknown" else text


def _classes(fields: Table) -> list[str]:
    """Return each feature's chemical classes or pathways, between semicolons."""
    both = zip(fields.text("class"), fields.text("subclass"), strict=True)
    return [";".join(dict.fromkeys(filter(_name, cells))) for cells in both]


def _compounds(cells: Sequence[str]) -> Ints:
    """Number the compounds from zero, in the order of their own numbers. A lone row is one too."""
    keys = [(0, len(text), text) if text else (1, row, "") for row, text in enumerate(cells)]
    numbers = {key: number for number, key in enumerate(sorted(set(keys)))}
    return np.array([numbers[key] for key in keys], np.int64)

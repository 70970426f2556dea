"""Tests sets of named compounds or of proteins, such as pathways and chemical classes."""

import logging
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from warpdiff.annotate.annotation import Annotation
from warpdiff.annotate.metabolites import metabolites
from warpdiff.formats.store import load
from warpdiff.formats.tables.sets import read_sets
from warpdiff.formats.tables.writer import Columns, write_table
from warpdiff.model.area_table import AreaTable
from warpdiff.model.contrast import Contrast
from warpdiff.model.identifiers import member_key
from warpdiff.model.protein import identifiers
from warpdiff.results.catalogue import BETWEEN_NAMES, Catalogue
from warpdiff.stats.cohort.sets import FEWEST_MEMBERS, compare_sets
from warpdiff.stats.contrast_design import design_of
from warpdiff.stats.false_calls import q_values_of

_LOG = logging.getLogger(__name__)
_NEARLY_ALL = 0.9
_COLUMNS = "set members up_in p_value q_value contrast kind agreeing log2_fold_change names ids"


def run(
    catalogues: list[Path],
    annotation: Path | None,
    given: Path | None,
    table: Path,
    contrasts: list[Contrast],
    built_in: bool,
) -> None:
    """The sets are those of the ``given`` file, or else the library's, or else the ``built_in``."""
    pairs: Sequence[Sequence[str]] = read_sets(given) if given else []
    if annotation and not given:
        pairs = load(annotation, Annotation).sets or (_built_in_pathways() if built_in else [])
    parts = []
    for path in catalogues if pairs else ():
        catalogue = load(path, Catalogue)
        if members := _members(_with_numbers_as_ids(pairs, catalogue), catalogue):
            parts += [_tested(members, catalogue, contrast) for contrast in contrasts]
    if given and not parts:
        _LOG.warning(
            "%s: no set has %d members among the study's names, so none is tested. Spell names "
            'such as "%s" as compounds.tsv or proteins.tsv does. Raw runs need a library. A plain '
            'number names nothing, unless its column is called "feature", "pubchem" or "chebi".',
            given,
            FEWEST_MEMBERS,
            pairs[0][1],
        )
    write_table(table, {name: [] for name in _COLUMNS.split()}, *parts)


def _built_in_pathways() -> list[tuple[str, str]]:
    return [
        (pathway, name)
        for each in metabolites()
        for pathway in each.pathways
        for name in filter(None, (each.kegg, *each.names))
    ]


def _with_numbers_as_ids(
    pairs: Sequence[Sequence[str]], catalogue: Catalogue
) -> Sequence[Sequence[str]]:
    """Return the memberships, with plain numbers as a table's ids if nearly all are such."""
    numbers = {member for _, member in pairs if member.isdigit()}
    ids = set(catalogue.listing["feature"]) if "feature" in catalogue.listing else set()
    if not numbers or len(numbers & ids) < _NEARLY_ALL * len(numbers):
        return pairs
    _LOG.warning(
        "The sets' members that are plain numbers were taken for ids of the feature table. If "
        'they are, list them in a table with the columns "set" and "feature". If not, remove them.'
    )
    return [(name, f"feature:{member}" if member in numbers else member) for name, member in pairs]


def _members(pairs: Sequence[Sequence[str]], catalogue: Catalogue) -> dict[str, list[int]]:
    """Return the rows of each set that has enough, by names, synonyms or identifiers."""
    synonyms = {name: others for name, *others in catalogue.synonyms}
    listing = catalogue.listing
    rows_by_name: dict[str, list[int]] = {}
    for row in catalogue.first_rows().tolist():
        if not listing.is_tested[row]:
            continue
        names = catalogue.names(row)
        names += [other for name in names for other in synonyms.get(name, ())]
        if catalogue.kind == "protein":
            names = [part for name in names for part in identifiers(name)]
        # A row's number is no name, or any list of numbered genes would fit.
        for name in (f"feature:{name}" if name.isdigit() else name for name in names):
            rows_by_name.setdefault(member_key(name), []).append(row)
    members: dict[str, set[int]] = {}
    for name, member in pairs:
        members.setdefault(name, set()).update(rows_by_name.get(member_key(member), ()))
    return {name: sorted(rows) for name, rows in members.items() if len(rows) >= FEWEST_MEMBERS}


def _tested(members: Mapping[str, list[int]], catalogue: Catalogue, contrast: Contrast) -> Columns:
    used = np.unique(np.concatenate(list(members.values())))
    entries = catalogue.entry[used]
    areas = AreaTable(catalogue.areas[entries], catalogue.pseudo_count[entries], 0 * used)
    places = [used.searchsorted(rows) for rows in members.values()]
    found = compare_sets(areas, places, design_of(contrast))
    names = [BETWEEN_NAMES.join(map(catalogue.label, rows)) for rows in members.values()]
    columns = {
        "set": np.array(list(members), object),
        "members": np.array([len(rows) for rows in places]),
        "up_in": np.array(contrast.classes, object)[found.up],
        "p_value": found.p_value,
        "q_value": q_values_of(found.p_value),
        "contrast": np.full(len(members), contrast.name, object),
        "kind": np.full(len(members), catalogue.kind, object),
        "agreeing": found.agreeing,
        "log2_fold_change": found.log2_fold_change.round(contrast.decimals),
        "names": np.array(names, object),
        "ids": np.array(
            [BETWEEN_NAMES.join(map(catalogue.id, k)) for k in members.values()], object
        ),
    }
    order = np.argsort(found.p_value, kind="stable")
    return {name: values[order] for name, values in columns.items()}

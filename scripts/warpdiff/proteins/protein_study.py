"""A study's proteins with the peptides behind them, as the later steps and the report take them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from warpdiff.model.area_table import AreaTable
from warpdiff.model.arrays import Ints
from warpdiff.model.feature_table import ProteinRows
from warpdiff.model.protein import Protein, identifiers, members
from warpdiff.proteins.amounts import ProteinAmounts
from warpdiff.proteins.grouping import Groups, parsimonious_groups
from warpdiff.proteins.peptide_areas import PeptideAreas


@dataclass(frozen=True)
class ProteinStudy:
    """``names``, ``genes`` and ``descriptions`` are those of the protein groups.

    The ``peptides`` are on the proteins' scale, and their ``protein`` names every group that holds
    them. ``group`` is the one group of each, or -1. The rows ``discordant`` were left out.
    A group is tested if it has ``min_peptides`` sequences.
    """

    names: list[str]
    genes: list[str]
    descriptions: list[str]
    proteins: ProteinAmounts
    peptides: PeptideAreas
    group: Ints
    discordant: Ints
    min_peptides: int

    def table(self) -> AreaTable:
        """Return the table to test."""
        return self.proteins.table(self.peptides.drift, self.min_peptides)

    @property
    def peptide_counts(self) -> NDArray[Any]:
        """Each protein's number of sequences, or NaN if it comes from a table that gives none."""
        counts = self.proteins.peptides
        rows = self.peptides.imported
        is_unknown = rows is not None and not rows.are_peptides and not any(rows.peptides)
        return counts * np.nan if is_unknown else counts

    def labels(self, groups: Ints) -> dict[str, NDArray[Any]]:
        """Return the columns ``protein`` and ``gene`` of some groups."""
        texts = {"protein": self.names, "gene": self.genes}
        return {title: np.array(cells, object)[groups] for title, cells in texts.items()}

    @property
    def exclusions(self) -> NDArray[Any]:
        """Why each peptide counts for no protein, or nothing if it does."""
        has_protein = np.array(self.peptides.protein, bool)
        reasons = np.where(self.group >= 0, "", np.where(has_protein, "shared", "no protein"))
        reasons = reasons.astype(object)
        reasons[self.discordant] = "discordant"
        return reasons


def grouped(peptides: PeptideAreas) -> tuple[Groups, Ints]:
    """Return the protein groups of the distinct sequences, and each row's number among those.

    Rows that are proteins keep the groups that their program gave them.
    """
    if peptides.are_proteins:
        group, names = pd.factorize(
            pd.Series([name or None for name in peptides.protein]), sort=True
        )
        holding = [[number] * (number >= 0) for number in group.tolist()]
        return Groups(names.tolist(), holding), np.arange(len(group))
    sequence, _ = pd.factorize(pd.Series(peptides.sequence, dtype=str).str.replace("I", "L"))
    proteins_of: list[list[str]] = [[] for _ in range(sequence.max(initial=-1) + 1)]
    for number, proteins in zip(sequence.tolist(), peptides.protein, strict=True):
        proteins_of[number] += members(proteins)
    return parsimonious_groups(proteins_of), sequence


def described(
    groups: Sequence[str], database: Sequence[Protein], rows: ProteinRows | None = None
) -> tuple[list[str], list[str]]:
    """Return each group's genes, between semicolons, and its first member's description.

    A search engine may have cut a name down to its accession. What the ``database`` lacks is taken
    from the ``rows`` of an imported table that have the same first protein.
    """
    of_table = _by_first_protein(rows) if rows else {}
    known = {name: each for each in reversed(database) for name in identifiers(each.name)}
    genes = []
    descriptions = []
    for group in groups:
        entries = [known[name] for name in members(group) if name in known]
        keys = [group, *members(group)]
        gene, description = next((of_table[key] for key in keys if key in of_table), ("", ""))
        genes.append(";".join(dict.fromkeys(each.gene for each in entries if each.gene)) or gene)
        descriptions.append(entries[0].description if entries else description)
    return genes, descriptions


def _by_first_protein(rows: ProteinRows) -> dict[str, tuple[str, str]]:
    """Map each row's group, and also its first member, to its genes and its description."""
    facts = list(zip(rows.protein, zip(rows.gene, rows.description, strict=True), strict=True))
    return {group.partition(";")[0]: each for group, each in facts} | dict(facts)

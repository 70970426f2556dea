"""From a table of peptides' areas to the table of proteins that is tested."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from warpdiff.model.area_table import TOO_FEW, AreaTable, Drift
from warpdiff.model.arrays import Bools, Floats, Ints, largest_of_groups
from warpdiff.model.contrast import Contrast
from warpdiff.normalise.areas import by_steadiest
from warpdiff.normalise.runs import RunSheet
from warpdiff.normalise.unmeasured import unmeasured_cells
from warpdiff.proteins.discordance import Discordant, discordant_peptides
from warpdiff.proteins.summing import given_levels, protein_levels
from warpdiff.stats.contrast_design import design_of

# Many peptides make a level so precise that the slightest bias of preparation would be called. So
# proteins get a higher least error than a strong peak does.
_ERROR_FLOOR = 1.5
# In a crowded run, about this share of a peptide's peak is another's. Replicates do not show that
# error, and several peptides average it out.
_FOREIGN_SHARE = 0.15


@dataclass(frozen=True)
class ProteinAmounts:
    """The (protein, run) ``amounts``, which are as in ``Levels``.

    ``peptides`` counts the sequences behind each, and ``main`` is its weightiest peptide row.
    Each peptide row has the ``protein`` that it counted for, or -1, and its share of that
    protein's ``weight``. The runs were multiplied by further ``factors`` after the summing,
    unless the table ``is_unscaled`` for lack of rows.
    """

    amounts: Floats
    is_censored: Bools
    precision: Floats
    peptides: Ints
    main: Ints
    protein: Ints
    weight: Floats
    factors: Floats
    is_unscaled: bool = False

    @property
    def found(self) -> Floats:
        """The amounts, with NaN wherever no peptide was found."""
        return np.where(self.is_censored, np.nan, self.amounts)

    def table(self, drift: Drift | None, min_peptides: int = 1) -> AreaTable:
        """Return the table to test. ``drift`` is that of the peptides."""
        areas = np.where((self.peptides >= min_peptides)[:, None], self.amounts, np.nan)
        floor = np.full(len(areas), _ERROR_FLOOR)
        squares = np.bincount(self.protein.clip(min=0), self.weight**2, len(areas))
        foreign = _FOREIGN_SHARE * np.sqrt(squares)
        none = np.zeros(len(areas))
        table = AreaTable(areas, none, floor, support=self.precision, foreign_share=foreign)
        return replace(table, is_unscaled=self.is_unscaled).with_drift(drift, self.main)


class Summed(NamedTuple):
    """The proteins, and for each contrast the peptides that were left out of them."""

    proteins: ProteinAmounts
    discordant: list[Discordant]


def needs_summing(protein: Ints) -> bool:
    """Return whether any protein has several rows, given each row's ``protein`` or -1."""
    return bool(np.bincount(protein + 1)[1:].max(initial=0) > 1)


def sum_proteins(
    areas: Floats,
    protein: Ints,
    sequence: Ints,
    contrasts: Sequence[Contrast],
    sheet: RunSheet,
    normalisation: str,
) -> Summed:
    """Sum the normalised (peptide, run) ``areas``, which are NaN where not found.

    Each peptide has the number of its ``protein``, or -1 if it counts for none, and that of its
    ``sequence``. A peptide that is discordant in any contrast is left out for all.
    """
    count = int(protein.max(initial=0)) + 1
    used = np.where((protein >= 0)[:, None], areas, np.nan)
    owner = protein.clip(min=0)
    is_sought = ~unmeasured_cells(used, sheet) & (np.array(sheet.types) != "blank")
    fit = protein_levels if needs_summing(protein) else given_levels
    levels = fit(used, owner, count, is_sought)
    discordant = [
        discordant_peptides(levels, owner, sequence, design_of(contrast)) for contrast in contrasts
    ]
    left_out = np.concatenate([np.zeros(0, np.int64), *(each.peptide for each in discordant)])
    if len(left_out):
        used[left_out] = np.nan
        levels = fit(used, owner, count, is_sought)
    factors: Floats = np.ones(areas.shape[1])
    if normalisation == "steadiest" and fit is protein_levels:
        # Proteins show better than their noisy peptides do which rows are steady.
        found = np.where(levels.is_censored, np.nan, levels.amounts)
        factors = by_steadiest(found, np.zeros(count), sheet)
    weight = levels.weight.sum(axis=1)
    rows = np.flatnonzero(weight > 0)
    main = np.zeros(count, np.int64)
    weightiest = rows[largest_of_groups(owner[rows], weight[rows])]
    main[owner[weightiest]] = weightiest
    peptides = pd.Series(sequence[rows]).groupby(owner[rows]).nunique()
    proteins = ProteinAmounts(
        amounts=levels.amounts * factors,
        is_censored=levels.is_censored,
        precision=levels.precision,
        peptides=peptides.reindex(range(count), fill_value=0).to_numpy(),
        main=main,
        protein=np.where(weight > 0, owner, -1),
        weight=weight / (np.bincount(owner, weight, count)[owner] + 1e-30),
        factors=factors,
        is_unscaled=normalisation == TOO_FEW,
    )
    return Summed(proteins, discordant)

"""A study's compounds or proteins, with their statistics and their amounts in every run."""

from dataclasses import dataclass, field

import numpy as np

from warpdiff.model.area_table import log_areas
from warpdiff.model.arrays import Bools, Floats, Ints
from warpdiff.model.protein import members
from warpdiff.results.listing import Listing

BETWEEN_NAMES = " | "


@dataclass(frozen=True)
class Catalogue:
    """``kind`` is "compound" or "protein", and ``listing`` has the rows of that table, best first.

    A row is of one contrast. It has the number of its ``entry`` in the (entry, run) ``areas``,
    which were multiplied by the runs' ``scales``. Each entry has a ``pseudo_count``. An area that
    ``is_censored`` was not measured, but estimated from the limit of detection. The test of
    each contrast ran these ``stages``. Each list of ``synonyms`` has a name, and then what else
    that is called.
    """

    kind: str
    listing: Listing
    entry: Ints
    areas: Floats
    pseudo_count: Floats
    scales: Floats
    is_censored: Bools | None = None
    stages: list[list[str]] = field(default_factory=list)
    synonyms: list[list[str]] = field(default_factory=list)

    @property
    def measured(self) -> Floats:
        """The areas, with NaN for any that was only estimated."""
        return (
            self.areas
            if self.is_censored is None
            else np.where(self.is_censored, np.nan, self.areas)
        )

    def rows_of(self, contrast: str) -> Ints:
        """Return the rows of one contrast, best first."""
        return np.flatnonzero(self.listing["contrast"] == contrast)

    def first_rows(self) -> Ints:
        """Return the best row of each entry that has one, best first."""
        return np.sort(np.unique(self.entry, return_index=True)[1])

    def logs(self, entries: Ints) -> Floats:
        """Return the (entry, run) natural logs. A gap takes the mean of its entry."""
        return log_areas(self.areas[entries], self.pseudo_count[entries])

    def names(self, row: int) -> list[str]:
        """Return every name of a row: putative ones, its id in a table, genes or accessions."""
        if self.kind == "protein":
            return [*members(self._text("gene", row)), *members(self._text("protein", row))]
        names = [*self._text("name", row).split(BETWEEN_NAMES), self._text("feature", row)]
        return [name for name in names if name]

    def id(self, row: int) -> str:
        """Return what the tables key a row by: its protein, or its compound's number."""
        is_protein = self.kind == "protein"
        return self._text("protein", row) if is_protein else f"{self.listing['compound'][row]:.0f}"

    def label(self, row: int) -> str:
        """Return what a figure calls a row: its first name, or else its m/z and time."""
        names = self.names(row) or [self._text("peptide", row)]
        if names[0]:
            return names[0]
        place = self._text("channel", row) or f"m/z {self.listing['mz'][row]:.4f}"
        return f"{place}, {self.listing['rt'][row]:.0f} s"

    def _text(self, title: str, row: int) -> str:
        return str(self.listing[title][row]) if title in self.listing else ""

"""The study as the exports see it."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from warpdiff.annotate.annotation import Annotation
from warpdiff.features.table import Quantities
from warpdiff.model.arrays import Floats, Ints, group_starts
from warpdiff.model.names import order_of_names


class ExportedRun(NamedTuple):
    """Its cells in the sheet: ``group`` is its class, and ``role`` its type.

    ``path`` is its raw file, or else the feature table.
    """

    name: str
    group: str
    role: str
    path: str

    @property
    def uri(self) -> str:
        return Path(self.path).absolute().as_uri()


@dataclass(frozen=True)
class Exported:
    """An ion is an isotope pattern, and goes by the number of its lightest feature."""

    runs: list[ExportedRun]
    quantities: Quantities
    annotation: Annotation

    @classmethod
    def by_name(
        cls, runs: list[ExportedRun], quantities: Quantities, annotation: Annotation
    ) -> "Exported":
        """Return the study with its runs in order of their names."""
        order = order_of_names([run.name for run in runs])
        features = replace(quantities.features, areas=quantities.features.areas[:, order])
        spectra = replace(annotation.spectra, run=np.argsort(order)[annotation.spectra.run])
        return cls(
            [runs[k] for k in order],
            replace(quantities, features=features),
            replace(annotation, spectra=spectra),
        )

    @cached_property
    def _order(self) -> Ints:
        return np.argsort(self.quantities.compounds.lightest, kind="stable")

    @cached_property
    def _starts(self) -> Ints:
        """Where each ion's features start in ``_order``."""
        return group_starts(self.quantities.compounds.lightest[self._order])

    @cached_property
    def ions(self) -> Ints:
        """The ions' numbers, in rising order."""
        return self.quantities.compounds.lightest[self._order[self._starts]]

    @cached_property
    def ion_areas(self) -> Floats:
        """The (ion, run) areas, each summed over its isotopes."""
        areas = self.quantities.features.areas
        return np.add.reduceat(areas[self._order], self._starts) if len(areas) else areas

    def pattern(self, ion: int) -> Ints:
        """Return an ion's features."""
        lightest = self.quantities.compounds.lightest
        first, stop = lightest.searchsorted([ion, ion + 1], sorter=self._order)
        return self._order[first:stop]

    def areas(self, ion: int) -> Floats:
        """Return an ion's area in each run."""
        return self.ion_areas[self.ions.searchsorted(ion)]

    def charge(self, ion: int) -> int:
        """One, unless another is known."""
        return max(int(self.annotation.charge[ion]), 1)

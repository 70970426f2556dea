"""The study as the exports see it."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from warpdiff.annotate.annotation import Annotation
from warpdiff.arrays import Floats, Ints, group_starts
from warpdiff.features.table import Quantities
from warpdiff.names import order_of_names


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
    def patterns(self) -> dict[int, Ints]:
        """Each ion's features."""
        lightest = self.quantities.compounds.lightest
        order = np.argsort(lightest, kind="stable")
        starts = group_starts(lightest[order])
        parts = np.split(order, starts)[1:]
        return dict(zip(lightest[order[starts]].tolist(), parts, strict=True))

    def areas(self, ion: int) -> Floats:
        """In each run, summed over its isotopes."""
        return self.quantities.features.areas[self.patterns[ion]].sum(axis=0)

    def charge(self, ion: int) -> int:
        """One, unless another is known."""
        return max(int(self.annotation.charge[ion]), 1)

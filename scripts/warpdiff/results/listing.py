"""A published list in typed form, so that later steps need not parse its table."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from warpdiff.model.arrays import Bools, Floats

_TEXTS = {
    *("contrast", "up_in", "flags", "form", "forms", "name", "evidence"),
    *("channel", "peptide", "protein", "flag", "gene", "description", "sample", "spectrum"),
    *(
        "identifiers",
        "alternative_names",
        "formula",
        "formula_form",
        "formula_confidence",
        "not_tested",
    ),
}


@dataclass(frozen=True)
class Listing:
    """Columns by their titles. An empty cell is an empty text, or NaN.

    A list of candidates also has their (candidate, run) ``areas``. ``titles`` are in the
    order of the table.
    """

    text_titles: list[str]
    texts: list[list[str]]
    number_titles: list[str]
    numbers: list[Floats]
    areas: Floats | None = None
    titles: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, columns: Mapping[str, NDArray[Any]], areas: Floats | None = None) -> "Listing":
        """Return the listing of ``columns``, in which None stands for an empty number."""
        texts = {
            name: values.tolist()
            for name, values in columns.items()
            if name in _TEXTS or (len(values) and isinstance(values[0], str))
        }
        numbers = {
            name: np.array(v, np.float64) for name, v in columns.items() if name not in texts
        }
        titles = list(columns)
        return cls([*texts], [*texts.values()], [*numbers], [*numbers.values()], areas, titles)

    def __contains__(self, title: str) -> bool:
        return title in self.columns

    def __getitem__(self, title: str) -> NDArray[Any]:
        return self.columns[title]

    @cached_property
    def is_tested(self) -> Bools:
        """Whether each row was tested. Only a list of compounds can have rows that were not."""
        if "not_tested" in self:
            return np.asarray(self["not_tested"] == "", bool)
        return np.ones(len(self["q_value"]), bool)

    @cached_property
    def columns(self) -> dict[str, NDArray[Any]]:
        """Each column as an array."""
        texts = (np.array(cells, object) for cells in self.texts)
        return dict(
            zip(self.text_titles + self.number_titles, (*texts, *self.numbers), strict=True)
        )

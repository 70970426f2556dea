"""A fitted panel with all that it needs to score a sample that it has never seen."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from warpdiff.model.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Term:
    """A ``column`` of the sheet that was adjusted for: its numbers, or else its ``levels``.

    ``means`` are those of its columns of the model in the training samples.
    """

    column: str
    levels: list[str]
    means: Floats

    def centred(self, cells: Sequence[str], numbers: Floats) -> Floats:
        """Return the (sample, column) distances from the training samples' means.

        ``numbers`` are the ``cells`` as numbers, or NaN. A sample with no number, or with a level
        that the training samples lack, counts as their mean.
        """
        if not self.levels:
            return np.nan_to_num(numbers[:, None] - self.means)
        is_at = np.array(cells, object)[:, None] == np.array(self.levels, object)
        return np.asarray((is_at - self.means) * is_at.any(axis=1, keepdims=True))


@dataclass(frozen=True)
class Training:
    """The runs that a panel was fitted on, by their ``names``, each with its ``unit``.

    Each unit ``is_case`` or not, and has (repeat, unit) ``scores`` and ``log_odds`` from panels
    that were fitted without it.
    """

    names: list[str]
    unit: Ints
    is_case: Bools
    scores: Floats
    log_odds: Floats


@dataclass(frozen=True)
class FrozenPanel:
    """The panel that tells the first of the ``classes`` from the second.

    The ``rows`` of the table of areas are those that any fold chose, so some have no ``weight``.
    A row's amount is the log of its area plus ``offset``, or of ``least`` if that sum is zero. The
    ``terms`` have (column, row) ``effects`` on it, and it is standardised by ``centre`` and
    ``scale``. All of these come from the ``training`` samples alone.
    """

    contrast: str
    classes: list[str]
    rows: Ints
    weight: Floats
    chosen_share: Floats
    offset: Floats
    least: Floats
    centre: Floats
    scale: Floats
    intercept: float
    terms: list[Term]
    effects: Floats
    training: Training

    def log_odds(self, areas: Floats, columns: Floats) -> Floats:
        """Return each run's log odds of the first class, from the whole (row, run) ``areas``.

        ``columns`` are the runs' centred terms. A row that a run did not record adds nothing.
        """
        values = areas[self.rows].T.astype(np.float64) + self.offset
        logs = np.log(np.where(values <= 0, self.least, values)) - columns @ self.effects
        standardised = np.nan_to_num((logs - self.centre) / (self.scale + 1e-9))
        return np.asarray(standardised @ self.weight + self.intercept)


@dataclass(frozen=True)
class FrozenPanels:
    """A study's panels, at most one for each contrast."""

    panels: list[FrozenPanel]

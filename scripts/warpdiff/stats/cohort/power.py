"""Which fold changes a study can find, and how many subjects another would need."""

from typing import NamedTuple

import numpy as np
from scipy import special

from warpdiff.model.area_table import AreaTable, log_areas
from warpdiff.model.arrays import Floats, spread_over
from warpdiff.stats.design import Design
from warpdiff.stats.false_calls import score_reached, tail
from warpdiff.stats.moderated.stages import Tested

FOLD_CHANGES = (1.1, 1.2, 1.3, 1.5, 1.75, 2.0, 2.5, 3.0, 4.0, 5.0, 10.0)
WANTED = 0.8  # the usual aim
_COMPOUNDS = 200
_SUBJECTS = np.geomspace(4, 10_000, 30)


class Power(NamedTuple):
    """For each of ``FOLD_CHANGES``: the share of clear compounds that would be called, and the
    subjects in all with which ``WANTED`` of them would be.

    That is in a search like this one, or in a test of one compound at p = 0.05.
    """

    power: Floats
    subjects_to_discover: Floats
    subjects_to_confirm: Floats


def detectable_fold_change(tested: Tested) -> float:
    """Return the fold change at which a typical compound would stand alone at q = 0.05."""
    rows = tested.is_detected if tested.is_detected.any() else tested.is_tested
    if not rows.any():
        return np.nan
    score = score_reached(0.05, tested.damping, tested.df)
    return float(np.exp(min(score * np.median((tested.error / tested.damping)[rows]), 20)))


def estimate_power(tested: Tested, table: AreaTable, design: Design, threshold: float) -> Power:
    """The threshold on the score is that which the study's number of discoveries allows."""
    logs = log_areas(table.areas[:, design.runs], table.pseudo_count)
    size = np.exp(logs.mean(axis=1)) - table.pseudo_count
    clear = np.flatnonzero(tested.is_tested & (size > table.pseudo_count)).tolist()
    if not clear:
        return Power(*np.full((3, len(FOLD_CHANGES)), np.nan))
    rows = spread_over(sorted(clear, key=tested.error.__getitem__), _COMPOUNDS)
    allowed = threshold * max(int((tested.q_value <= threshold).sum()), 1)
    critical = score_reached(allowed, tested.damping, tested.df) / tested.damping[rows]
    # The pseudo-count shrinks the change of a weak compound.
    root = np.sqrt(FOLD_CHANGES)[:, None]
    weakness = table.pseudo_count[rows] / size[rows]
    shift = np.log((root + weakness) / (1 / root + weakness)) / tested.error[rows]
    df = tested.df[rows]
    units = len(design.units)

    def subjects(alpha: Floats | float) -> Floats:
        curves = []
        for count in _SUBJECTS:
            new_df = np.maximum(df + count - units, 1)
            limit = -special.stdtrit(new_df, alpha / 2)
            curves.append(_share(shift * np.sqrt(count / units), limit, new_df))
        logs = [np.interp(WANTED, c, np.log(_SUBJECTS), right=np.nan) for c in np.transpose(curves)]
        return np.ceil(np.exp(logs) - 1e-6)

    return Power(_share(shift, critical, df), subjects(tail(critical, df)), subjects(0.05))


def _share(shift: Floats, critical: Floats, df: Floats) -> Floats:
    """The mean chance that a noncentral t exceeds ``critical`` (Abramowitz and Stegun 26.7.10)."""
    z = (shift - critical * (1 - 1 / (4 * df))) / np.sqrt(1 + critical**2 / (2 * df))
    return special.ndtr(z).mean(axis=1)

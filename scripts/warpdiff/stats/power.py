"""Which fold changes a study can find, and how many subjects another would need."""

from typing import NamedTuple

import numpy as np
from scipy import special

from warpdiff.arrays import Floats, spread_over
from warpdiff.stats.false_calls import score_reached, tail
from warpdiff.stats.moderated import Tested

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


def estimate_power(tested: Tested, units: int, threshold: float) -> Power:
    """The threshold on the score is that which the study's number of discoveries allows."""
    found = tested.compounds
    clear = np.flatnonzero(found.level > np.log(2)).tolist()
    if not clear:
        return Power(*np.full((3, len(FOLD_CHANGES)), np.nan))
    rows = spread_over(sorted(clear, key=found.error.__getitem__), _COMPOUNDS)
    allowed = threshold * max(int((tested.q_value <= threshold).sum()), 1)
    critical = score_reached(allowed, tested.damping, found.df) / tested.damping[rows]
    # The blank area shrinks the change of a weak compound.
    size, root = np.expm1(found.level[rows]), np.sqrt(FOLD_CHANGES)[:, None]
    shift, df = np.log((size * root + 1) / (size / root + 1)) / found.error[rows], found.df[rows]

    def subjects(alpha: Floats | float) -> Floats:
        curves = []
        for count in _SUBJECTS:
            own = np.maximum(df + count - units, 1)
            curves.append(
                _share(shift * np.sqrt(count / units), -special.stdtrit(own, alpha / 2), own)
            )
        logs = [np.interp(WANTED, c, np.log(_SUBJECTS), right=np.nan) for c in np.transpose(curves)]
        return np.ceil(np.exp(logs) - 1e-6)

    return Power(_share(shift, critical, df), subjects(tail(critical, df)), subjects(0.05))


def _share(shift: Floats, critical: Floats, df: Floats) -> Floats:
    """The mean chance that a noncentral t exceeds ``critical`` (Abramowitz and Stegun 26.7.10)."""
    z = (shift - critical * (1 - 1 / (4 * df))) / np.sqrt(1 + critical**2 / (2 * df))
    return special.ndtr(z).mean(axis=1)

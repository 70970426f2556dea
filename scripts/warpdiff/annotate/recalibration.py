"""Estimates the error of the study's m/z scale, from ions that fit known masses.

The runs already agree with each other. What they share shows as a crowd of matches at one error,
above the even spread of those that fit by chance.
"""

from dataclasses import dataclass, field

import numpy as np

from warpdiff.model.arrays import Floats, Ints, largest_of_groups, robust_sd
from warpdiff.model.matching import near_in_mz

_FEWEST = 8  # ions in the crowd
_PER_KNOT, _MOST_KNOTS = 8, 8  # The curve has a knot for so many ions.
_ROUNDS = 5
_CHANCE = 1e-5  # Matches by chance may form such a crowd at any one error so often.


@dataclass(frozen=True)
class MassError:
    """The m/z at the ``knots`` are too high by the ``offsets``, and those between in proportion.

    Errors are in ppm if ``is_relative``, and else in Th. The ions at ``mz`` that showed them have
    these ``errors``, which scatter about the curve by ``sd``. Without any, nothing is corrected.
    """

    is_relative: bool
    knots: Floats = field(default_factory=lambda: np.zeros(1))
    offsets: Floats = field(default_factory=lambda: np.zeros(1))
    sd: float | None = None
    mz: Floats = field(default_factory=lambda: np.zeros(0))
    errors: Floats = field(default_factory=lambda: np.zeros(0))

    @property
    def unit(self) -> str:
        """The unit of the errors."""
        return "ppm" if self.is_relative else "Th"

    def at(self, mz: Floats) -> Floats:
        """Return the error at each m/z. Beyond the knots, it stays level."""
        return np.asarray(np.interp(mz, self.knots, self.offsets))

    def removed(self, mz: Floats) -> Floats:
        """Return measured m/z without the error."""
        return mz / (1 + 1e-6 * self.at(mz)) if self.is_relative else mz - self.at(mz)


def search_limits(is_relative: bool) -> tuple[float, float]:
    """Return the largest error that is sought, and half the width of a crowd, in ppm or Th."""
    return (30.0, 1.5) if is_relative else (0.5, 0.05)


def matches(mz: Floats, known: Floats, is_relative: bool) -> tuple[Ints, Ints, Floats]:
    """Return each pair of an ion and a ``known`` m/z within the largest error, with its error."""
    reach = search_limits(is_relative)[0] * (1e-6 * mz if is_relative else np.ones(len(mz)))
    ion, entry = near_in_mz(known, mz, reach)
    apart = mz[ion] - known[entry]
    return ion, entry, 1e6 * apart / known[entry] if is_relative else apart


def mass_error(mz: Floats, errors: Floats, is_relative: bool) -> MassError:
    """Return the error that matches agree on, given each match's measured m/z and error.

    A few matches, or matches that agree no better than chance, give no correction.
    """
    from scipy import special  # Only this needs it, and many steps load a ``MassError``.

    reach, half = search_limits(is_relative)
    ranked = np.sort(errors)
    counts = np.diff(ranked.searchsorted([ranked - half, ranked + half]), axis=0)[0]
    crowd = counts.max(initial=0)
    if crowd < _FEWEST or special.bdtrc(crowd - 2, len(ranked) - 1, half / reach) > _CHANCE:
        return MassError(is_relative)
    found = MassError(is_relative, offsets=ranked[[counts.argmax()]])
    for _ in range(_ROUNDS):
        left = errors - found.at(mz)
        rows = np.flatnonzero(np.abs(left) <= 2 * half)
        rows = rows[
            largest_of_groups(np.unique(mz[rows], return_inverse=True)[1], -abs(left[rows]))
        ]
        # At unit resolution many matches are by chance, and would bend a curve.
        parts = np.array_split(rows, np.clip(len(rows) // _PER_KNOT * is_relative, 1, _MOST_KNOTS))
        knots, offsets = (np.array([np.median(own[k]) for k in parts]) for own in (mz, errors))
        found = MassError(
            is_relative, knots, offsets, float(robust_sd(left[rows])), mz[rows], errors[rows]
        )
    return found

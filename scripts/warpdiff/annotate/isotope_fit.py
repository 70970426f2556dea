"""Whether an ion's isotopes fit a formula."""

import functools

from warpdiff.model.arrays import Floats
from warpdiff.model.chemistry import count_atoms

_CARBON_13 = 0.0108  # over carbon 12
# Heavier by one and by two, over the lightest. Only high resolution parts these from carbon 13.
_ONE_UP = {"N": 0.0037, "H": 0.00012, "O": 0.0004, "S": 0.0079, "Si": 0.051}
_TWO_UP = {"Cl": 0.32, "Br": 0.973, "S": 0.045, "Si": 0.034, "O": 0.002}
_CLEAR = 10.0  # pseudo-counts; a smaller isotope loses much of itself below the threshold
_FITS, _DIFFERS = 1.25, 1.6  # factors. Orbitraps commonly misjudge an isotope by a tenth or two.


@functools.lru_cache(1 << 16)
def _expected(formula: str) -> tuple[float, float, float]:
    """Relative to the lightest isotope: carbon 13, all else one up, and all but carbon two up."""
    atoms = count_atoms(formula)
    one, two = (sum(atoms.get(a, 0) * v for a, v in each.items()) for each in (_ONE_UP, _TWO_UP))
    return _CARBON_13 * atoms.get("C", 0), one, two


def isotope_fit(formula: str, molecules: int, areas: Floats, pseudo_count: float) -> int:
    """1 if they fit, -1 if not, and 0 if that cannot be told.

    ``areas`` are those of the lightest isotope and the next two.
    """
    if not formula:
        return 0
    carbon, others, two_up = (molecules * each for each in _expected(formula))
    first, second = areas[1:] / areas[0]
    faint, two_up = _CLEAR * pseudo_count / areas[0], two_up + carbon**2 / 2
    if first > _DIFFERS * (carbon + others) + 0.01 or second > _DIFFERS * two_up + 0.1:
        return -1
    if (carbon > faint and first < carbon / _DIFFERS) or second < (two_up - faint - 0.1) / _DIFFERS:
        return -1
    return int(carbon > 0 and carbon / _FITS <= first <= _FITS * (carbon + others))

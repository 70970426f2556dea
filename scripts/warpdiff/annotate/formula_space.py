"""Lists the formulas that fit a mass, and says how usual each is among small molecules."""

import functools
from typing import NamedTuple

import numpy as np

from warpdiff.annotate.metabolites import metabolites
from warpdiff.model.arrays import Floats, Ints, ranges
from warpdiff.model.chemistry import count_atoms, read_formula

ELEMENTS = ("C", "H", "Cl", "N", "O", "P", "S")  # in Hill's order
C, H, CL, N, OXYGEN, P, S = range(len(ELEMENTS))
MOST_MASS = 1000.0  # Too many formulas fit a heavier molecule.
_MOST_ATOMS = (60, 0, 2, 8, 24, 3, 3)
_MASSES = np.array([read_formula(symbol)[1] for symbol in ELEMENTS])
# Each further atom makes a formula rarer by this natural log.
_RARITY = np.array([0, 0, 4.5, 0.8, 0, 2.8, 2.2])
_KNOWN = 2.5  # A built-in metabolite's formula is likelier by this natural log.


class Candidates(NamedTuple):
    """Each formula has its ``query``, its (formula, element) ``atoms``, and its ``mass`` in Da."""

    query: Ints
    atoms: Ints
    mass: Floats


class _Skeletons(NamedTuple):
    """Formulas without hydrogen, in order of the ``rest`` of their mass over that of hydrogen."""

    atoms: Ints
    mass: Floats
    rest: Floats


@functools.cache
def _skeletons() -> _Skeletons:
    atoms = np.indices(np.array(_MOST_ATOMS) + 1, np.int16).reshape(len(ELEMENTS), -1).T
    others = atoms[:, CL:].sum(axis=1)
    # Phosphorus comes as phosphate, and few molecules have far more other atoms than carbons.
    atoms = atoms[
        (atoms[:, C] > 0) & (others <= 2 * atoms[:, C] + 5) & (atoms[:, OXYGEN] >= 3 * atoms[:, P])
    ]
    atoms = atoms[atoms @ _MASSES <= MOST_MASS]
    mass = atoms @ _MASSES
    order = np.argsort(mass % _MASSES[H])
    return _Skeletons(atoms[order], mass[order], mass[order] % _MASSES[H])


def candidates(mass: Floats, reach: Floats) -> Candidates:
    """Return the neutral, even-electron formulas within ``reach`` of each mass, both in Da.

    Masses that lie close together are found fastest.
    """
    skeletons = _skeletons()
    lightest = mass.min() - _MASSES[H] * (3 * skeletons.atoms[:, C] + 8)
    is_near = (skeletons.mass > lightest) & (skeletons.mass < mass.max())
    skeletons = _Skeletons(*(column[is_near] for column in skeletons))
    # The rest goes round in a circle, so a window may lie across either end.
    rest = (mass % _MASSES[H] + _MASSES[H] * np.array([[-1], [0], [1]])).ravel()
    window, row = ranges(*skeletons.rest.searchsorted(rest + np.outer([-1, 1], np.tile(reach, 3))))
    query = window % len(mass)
    hydrogens = np.rint((mass[query] - skeletons.mass[row]) / _MASSES[H]).astype(np.int16)
    is_light = (hydrogens > 0) & (hydrogens < 3 * skeletons.atoms[row, C] + 8)
    query, atoms = query[is_light], skeletons.atoms[row[is_light]]
    atoms[:, H] = hydrogens[is_light]
    rings = _unsaturation(atoms)
    kept = np.flatnonzero((rings >= 0) & (rings % 1 == 0) & (rings <= atoms[:, C] + 1))
    kept = kept[np.argsort(query[kept], kind="stable")]
    return Candidates(query[kept], atoms[kept], atoms[kept] @ _MASSES)


def _unsaturation(atoms: Ints) -> Floats:
    """Return the number of rings and double bonds."""
    return 1 + atoms[:, C] + (atoms[:, N] + atoms[:, P] - atoms[:, H] - atoms[:, CL]) / 2


def log_prior(atoms: Ints) -> Floats:
    """Return how usual each (formula, element) row is, by the rules of Kind and Fiehn 2007.

    Their limits on the ratios to carbon are made soft, so that no formula is ruled out.
    """
    carbons = atoms[:, C] + 2.0
    oxygens = atoms[:, OXYGEN] - 3 * (atoms[:, P] + atoms[:, S])
    beyond = (
        (_unsaturation(atoms) / carbons - 0.55) / 0.1,
        (oxygens / carbons - 0.6) / 0.2,
        (atoms[:, N] / carbons - 0.3) / 0.15,
    )
    prior = -atoms @ _RARITY - sum(0.5 * np.maximum(each, 0) ** 2 for each in beyond)
    return np.asarray(prior + _KNOWN * np.isin(_keys(atoms), _known_keys()))


def _keys(atoms: Ints) -> Ints:
    return atoms.astype(np.int64) @ 256 ** np.arange(len(ELEMENTS))


@functools.cache
def _known_keys() -> Ints:
    counts = (count_atoms(each.formula) for each in metabolites() if each.formula)
    rows = [[own.get(e, 0) for e in ELEMENTS] for own in counts if set(own) <= set(ELEMENTS)]
    return _keys(np.array(rows))


def formula_text(atoms: Ints) -> str:
    """Return one row of atoms as a formula."""
    counts = zip(ELEMENTS, atoms.tolist(), strict=True)
    return "".join(f"{symbol}{n if n > 1 else ''}" for symbol, n in counts if n)

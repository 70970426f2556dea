"""Formulae, and the forms in which a molecule shows as an ion."""

import functools
import re
from typing import Any, NamedTuple

from molmass import ELECTRON, ELEMENTS, Formula, FormulaError

from warpdiff.errors import InputError

PROTON = 1.007276
# What adducts call these groups. No adduct holds actinium.
_SHORT_NAMES = {
    **dict.fromkeys(("ACN", "AcN", "MeCN"), "CH3CN"),
    **dict.fromkeys(("Hac", "HAc", "HOAc", "AcOH"), "CH3COOH"),
    **dict.fromkeys(("OAc", "AcO", "Ac"), "CH3COO"),
    "FA": "HCOOH",
    "MeOH": "CH3OH",
    "TFA": "CF3COOH",
    "DMSO": "C2H6OS",
    "IsoProp": "C3H8O",
}
# The charge that each of these brings to an ion. Other groups are neutral.
_CHARGES = {
    **dict.fromkeys(("H", "Li", "Na", "K", "NH4"), 1),
    **dict.fromkeys(("Mg", "Ca", "Fe", "Zn"), 2),
    **dict.fromkeys(("Cl", "Br", "HCOO", "CH3COO"), -1),
}
_ATOMS = re.compile(r"([A-Z][a-z]?)(\d*)")
_HILL_ORDER = re.compile(r"C\d*H\d*(?:(?:Br|Cl|F|I|N|O|P|S)\d*)*")
_PART = re.compile(r"([+-])(\d{0,2})([A-Z][A-Za-z0-9]*)")
_FORM = re.compile(rf"\[?([1-9]?)M(?P<parts>(?:{_PART.pattern})*)\]?(?P<charge>[1-9]?[+-])?")
_LONGEST_FORMULA = 200


class Form(NamedTuple):
    """An ion of ``molecules`` of the compound and ``added`` Da, with ``charge`` charges."""

    name: str
    added: float
    charge: int
    molecules: int
    polarity: int

    def mz(self, mass: Any) -> Any:
        return (self.molecules * mass + self.added) / self.charge

    def mass(self, mz: Any) -> Any:
        return (mz * self.charge - self.added) / self.molecules


def parse_formula(text: str) -> Formula:
    """Of elements and isotopes alone, so that "Ac" is never taken for an acetyl group."""
    plain = dict.fromkeys(("parse_groups", "parse_oligos", "parse_fractions", "allow_empty"), False)
    try:
        if len(text) <= _LONGEST_FORMULA and (formula := Formula(text, None, **plain)).atoms:
            return formula
    except (FormulaError, ValueError, KeyError, IndexError):
        pass
    raise InputError(f'"{text[:60]}" is not a formula such as C6H12O6')


@functools.lru_cache(1 << 16)
def read_formula(text: str) -> tuple[str, float, int]:
    """Return a formula's usual spelling, its monoisotopic mass and its charge."""
    if len(text) <= _LONGEST_FORMULA and _HILL_ORDER.fullmatch(text):
        return text, sum(_atomic_mass(symbol) * n for symbol, n in count_atoms(text).items()), 0
    # A label is written [2]H or [2H], or after a space, as in C3 13C6 H11NO2.
    labelled = re.sub(r"(?:\[(\d+)\]|(?<=\s)(\d+))([A-Z][a-z]?)", r"[\1\2\3]", text)
    formula = parse_formula(labelled)
    return formula.formula, formula.monoisotopic_mass, formula.charge


def count_atoms(text: str) -> dict[str, int]:
    """Return how many atoms of each element or isotope a formula has."""
    if not _HILL_ORDER.fullmatch(text):
        return {item.symbol: item.count for item in parse_formula(text).composition().values()}
    # Nearly all of a library's formulae are of this kind, and this is many times faster.
    atoms: dict[str, int] = {}
    for symbol, count in _ATOMS.findall(text):
        atoms[symbol] = atoms.get(symbol, 0) + int(count or 1)
    return atoms


@functools.cache
def _atomic_mass(symbol: str) -> float:
    return max(ELEMENTS[symbol].isotopes.values(), key=lambda each: each.abundance).mass


@functools.lru_cache(1000)
def parse_form(name: str, polarity: int = 0) -> Form:
    """Given a ``polarity``, the name may lack its brackets and its charge, as in "M+2H".

    The charge is then that of what was added and lost.
    """
    # In M+2H2+, the second 2 is the charge. Some write [M+2H]+2.
    plain = re.sub(r"(?<=[+-](\d)H)(?=\1[+-]$)", "]", name.replace(" ", ""))
    match = _FORM.fullmatch(re.sub(r"\]([+-])(\d)$", r"]\2\1", plain))
    if match is None or not (match["charge"] or polarity):
        raise InputError(f'"{name[:60]}" is not an ion\'s form such as [M+Na]+ or [M-2H]2-')
    parts = [
        (int(sign + (count or "1")), _SHORT_NAMES.get(group, group))
        for sign, count, group in _PART.findall(match["parts"])
    ]
    if match["charge"]:
        state = int(match["charge"][-1] + (match["charge"][:-1] or "1"))
    else:
        state = sum(count * _CHARGES.get(group, 0) for count, group in parts) or polarity
    added = sum(count * parse_formula(group).monoisotopic_mass for count, group in parts)
    charge = abs(state)
    spelled = f"[{match[1]}M{match['parts']}]{str(charge) * (charge > 1)}{'+-'[state < 0]}"
    return Form(spelled, added - state * ELECTRON.mass, charge, int(match[1] or 1), state // charge)


def base_form(charge: int, polarity: int) -> Form:
    """The compound with protons added, or taken away if ``polarity`` is negative."""
    sign, count = "-" if polarity < 0 else "+", str(charge) * (charge > 1)
    direction = int(f"{sign}1")
    return Form(
        f"[M{sign}{count}H]{count}{sign}", direction * charge * PROTON, charge, 1, direction
    )

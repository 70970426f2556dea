"""Formulae, and the forms in which a molecule shows as an ion."""

import re
from typing import Any, NamedTuple

from molmass import ELECTRON, Formula, FormulaError

from warpdiff.errors import InputError

PROTON = 1.007276
_SOLVENTS = {"ACN": "CH3CN", "FA": "HCOOH", "Hac": "CH3COOH", "HAc": "CH3COOH", "MeOH": "CH3OH"}
_PART = re.compile(r"([+-])(\d{0,2})([A-Z][A-Za-z0-9]*)")
_FORM = re.compile(rf"\[?([1-9]?)M(?P<parts>(?:{_PART.pattern})*)(?:\](?P<charge>[1-9]?[+-])?)?")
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


def parse_form(name: str, polarity: int = 0) -> Form:
    """Given a ``polarity``, the name may lack its brackets and its charge, as in "M+H"."""
    match = _FORM.fullmatch(name.replace(" ", ""))
    if match is None or not (match["charge"] or polarity):
        raise InputError(f'"{name[:60]}" is not an ion\'s form such as [M+Na]+ or [M-2H]2-')
    state = match["charge"] or "+-"[polarity < 0]
    charge, sign = int(state[:-1] or 1), int(f"{state[-1]}1")
    added = sum(
        int(plus + (count or "1")) * parse_formula(_SOLVENTS.get(part, part)).monoisotopic_mass
        for plus, count, part in _PART.findall(match["parts"])
    )
    spelled = f"[{match[1]}M{match['parts']}]{str(charge) * (charge > 1)}{state[-1]}"
    return Form(spelled, added - sign * charge * ELECTRON.mass, charge, int(match[1] or 1), sign)


def base_form(charge: int, polarity: int) -> Form:
    """The compound with protons added, or taken away if ``polarity`` is negative."""
    sign, count = "-" if polarity < 0 else "+", str(charge) * (charge > 1)
    direction = int(f"{sign}1")
    return Form(
        f"[M{sign}{count}H]{count}{sign}", direction * charge * PROTON, charge, 1, direction
    )

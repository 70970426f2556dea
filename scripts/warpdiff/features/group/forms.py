"""The forms that are sought in an electrospray spectrum."""

from collections.abc import Sequence

from warpdiff.model.chemistry import Form, base_form, parse_form

HIGHEST_CHARGE = 6
# Heavier than the lightest isotope, in Da: nitrogen 15, sulphur 34, chlorine 37, oxygen 18.
RARE_ISOTOPES = (0.997035, 1.995796, 1.997050, 2.004245)
# How common each form is. This decides between two readings of the same ions.
_USUAL = {
    "[M+Na]+": 0.8,
    "[M+NH4]+": 0.6,
    "[M+K]+": 0.6,
    "[M+H-H2O]+": 0.6,
    "[M+H-NH3]+": 0.5,
    "[M+H-2H2O]+": 0.3,
    "[M+H-HCOOH]+": 0.3,
    "[M+2Na-H]+": 0.3,
    "[M+H+CH3CN]+": 0.3,
    "[2M+H]+": 0.4,
    "[2M+Na]+": 0.4,
    "[M+H+Na]2+": 0.4,
    "[M+H+K]2+": 0.3,
    "[M+2H-H2O]2+": 0.3,
    "[M+Cl]-": 0.7,
    "[M+HCOO]-": 0.7,
    "[M+CH3COO]-": 0.5,
    "[M+Na-2H]-": 0.5,
    "[M+K-2H]-": 0.3,
    "[M-H-H2O]-": 0.5,
    "[M-H-CO2]-": 0.5,
    "[2M-H]-": 0.4,
}
_OTHER = 0.4


def sought_forms(polarity: int, names: Sequence[str] | None = None) -> dict[Form, float]:
    """Return the plain charge states and the named forms, each with how common it is.

    By default they are the usual ones. Runs that state no polarity count as positive.
    """
    found = {base_form(charge, polarity): 1.0 for charge in range(1, HIGHEST_CHARGE + 1)}
    plain = {form.name for form in found}
    for form in map(parse_form, _USUAL if names is None else names):
        if form.polarity == (polarity or 1) and form.name not in plain:
            found[form] = _USUAL.get(form.name, _OTHER)
    return found

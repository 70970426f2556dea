"""The forms in which one compound shows in an electrospray spectrum."""

from typing import NamedTuple

from warpdiff.arrays import Floats

PROTON = 1.007276
HIGHEST_CHARGE = 6
# Heavier than the lightest isotope, in Da: nitrogen 15, sulphur 34, chlorine 37, oxygen 18.
RARE_ISOTOPES = (0.997035, 1.995796, 1.997050, 2.004245)
_WATER, _AMMONIA, _CARBON_DIOXIDE, _FORMIC_ACID = 18.010565, 17.026549, 43.989829, 46.005479
_SODIUM, _POTASSIUM, _CHLORIDE = 22.989221, 38.963158, 34.969401


class Form(NamedTuple):
    """An ion of ``molecules`` of the compound and ``added`` Da, with ``charge`` charges.

    ``weight`` says how common the form is, and decides between two readings of the same ions.
    """

    name: str
    added: float
    weight: float
    charge: int = 1
    molecules: int = 1

    def mz(self, mass: Floats) -> Floats:
        return (self.molecules * mass + self.added) / self.charge


def base_form(charge: int, polarity: int) -> Form:
    """The compound with protons added, or taken away if ``polarity`` is negative."""
    sign, count = "-" if polarity < 0 else "+", str(charge) * (charge > 1)
    added = charge * (-PROTON if polarity < 0 else PROTON)
    return Form(f"[M{sign}{count}H]{count}{sign}", added, 1.0, charge)


_POSITIVE = (
    Form("[M+Na]+", _SODIUM, 0.8),
    Form("[M+NH4]+", PROTON + _AMMONIA, 0.6),
    Form("[M+K]+", _POTASSIUM, 0.6),
    Form("[M+H-H2O]+", PROTON - _WATER, 0.6),
    Form("[M+H-NH3]+", PROTON - _AMMONIA, 0.5),
    Form("[M+H-2H2O]+", PROTON - 2 * _WATER, 0.3),
    Form("[M+H-HCOOH]+", PROTON - _FORMIC_ACID, 0.3),
    Form("[M+2Na-H]+", 2 * _SODIUM - PROTON, 0.3),
    Form("[M+H+CH3CN]+", PROTON + 41.026549, 0.3),
    Form("[2M+H]+", PROTON, 0.4, molecules=2),
    Form("[2M+Na]+", _SODIUM, 0.4, molecules=2),
    Form("[M+H+Na]2+", PROTON + _SODIUM, 0.4, 2),
    Form("[M+H+K]2+", PROTON + _POTASSIUM, 0.3, 2),
    Form("[M+2H-H2O]2+", 2 * PROTON - _WATER, 0.3, 2),
)
_NEGATIVE = (
    Form("[M+Cl]-", _CHLORIDE, 0.7),
    Form("[M+HCOO]-", _FORMIC_ACID - PROTON, 0.7),
    Form("[M+CH3COO]-", 60.021129 - PROTON, 0.5),
    Form("[M+Na-2H]-", _SODIUM - 2 * PROTON, 0.5),
    Form("[M+K-2H]-", _POTASSIUM - 2 * PROTON, 0.3),
    Form("[M-H-H2O]-", -PROTON - _WATER, 0.5),
    Form("[M-H-CO2]-", -PROTON - _CARBON_DIOXIDE, 0.5),
    Form("[2M-H]-", -PROTON, 0.4, molecules=2),
)


def forms(polarity: int) -> list[Form]:
    """Every form that is sought. Runs that state no polarity count as positive."""
    charged = [base_form(charge, polarity) for charge in range(1, HIGHEST_CHARGE + 1)]
    return [*charged, *(_NEGATIVE if polarity < 0 else _POSITIVE)]

"""What each compound is: its main ion, its forms and its neutral mass, in the light of its name."""

from typing import NamedTuple

import numpy as np

from warpdiff.annotate import masses
from warpdiff.annotate.annotation import Names
from warpdiff.features.table import Quantities
from warpdiff.model.arrays import Floats, Ints
from warpdiff.model.chemistry import Form, base_form, parse_form

_SAME_MASS = 0.4  # Da


class Readings(NamedTuple):
    """``main``, ``neutral_mass`` and ``forms`` are each compound's, and ``form`` each feature's."""

    main: Ints
    neutral_mass: Floats
    forms: list[str]
    form: list[str]

    def main_forms(self, charge: Ints, polarity: int) -> list[Form]:
        """Return each main ion's form, or else the plain one at its feature's ``charge``."""
        return [
            parse_form(self.form[k]) if self.form[k] else base_form(int(charge[k]) or 1, polarity)
            for k in self.main.tolist()
        ]


def readings(study: Quantities, size: Floats, names: Names) -> Readings:
    """Return how the compounds read, given each feature's mean area.

    An adduct and a fragment can lie the same distance from an ion. So where a name is given against
    the grouping, the named ion leads its compound, and the others lose their forms.
    """
    groups = study.compounds
    mass, forms = masses.neutral_masses(groups, study.features.mz, size)
    main = masses.main_features(groups, size)
    form = np.array(groups.form, object)
    compound = groups.compound[names.feature]
    is_other = np.abs(mass[compound] - names.mass) > _SAME_MASS
    settled = set(compound[names.given & ~is_other].tolist())
    for row in np.flatnonzero(names.given & is_other).tolist():
        if (number := int(compound[row])) not in settled and names.form[row]:
            settled.add(number)
            main[number] = feature = names.feature[row]
            mass[number] = parse_form(names.form[row]).mass(study.features.mz[feature])
            forms[number] = names.form[row]
            form[groups.compound == number] = ""
            form[groups.lightest == feature] = names.form[row]
    if study.origin and study.origin.masses is not None:
        mass = np.where(study.origin.masses[main] > 0, study.origin.masses[main], mass)
    return Readings(main, mass, forms, form.tolist())

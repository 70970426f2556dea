"""Each compound's main ion, forms and neutral mass."""

import numpy as np

from warpdiff.features.table import Compounds
from warpdiff.model.arrays import Floats, Ints, largest_of_groups
from warpdiff.model.chemistry import parse_form


def main_features(compounds: Compounds, size: Floats) -> Ints:
    """The lightest feature of each compound's largest ion. ``size`` is each feature's mean area."""
    ion_size = np.bincount(compounds.lightest, size, len(size))
    return compounds.lightest[largest_of_groups(compounds.compound, ion_size)]


def neutral_masses(compounds: Compounds, mz: Floats, size: Floats) -> tuple[Floats, list[str]]:
    """Each compound's mass, or NaN unless its forms are sure, and those forms, largest first."""
    count = compounds.compound.max(initial=-1) + 1
    forms = {name: parse_form(name) for name in set(compounds.form) - {""}}
    named = np.flatnonzero((compounds.isotope == 0) & np.array(compounds.form, bool))
    named = named[np.argsort(-size[named], kind="stable")]
    masses = [forms[compounds.form[row]].mass(mz[row]) for row in named]
    total, weight = (
        np.bincount(compounds.compound[named], size[named] * each, count) for each in (masses, 1)
    )
    listed: list[list[str]] = [[] for _ in range(count)]
    for number, form in dict.fromkeys((compounds.compound[k], compounds.form[k]) for k in named):
        listed[number].append(form)
    return total / np.where(weight > 0, weight, np.nan), [", ".join(each) for each in listed]


def charges(compounds: Compounds) -> Ints:
    """Each feature's, from its isotopes or else its form; 0 if neither shows it."""
    of_form = {name: parse_form(name).charge if name else 0 for name in set(compounds.form)}
    stated = np.array([of_form[name] for name in compounds.form], np.int64)
    return np.where(compounds.charge > 0, compounds.charge, stated)

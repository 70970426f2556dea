"""Chooses the ions and the known masses from which the m/z scale is recalibrated."""

import numpy as np

from warpdiff.annotate.metabolites import metabolites
from warpdiff.annotate.recalibration import MassError, mass_error, matches
from warpdiff.features.table import Quantities
from warpdiff.model.arrays import Floats, Ints, largest_of_groups
from warpdiff.model.chemistry import base_form
from warpdiff.model.library import Library

_STRONGEST = 1500  # So many ions are tried, as the m/z of weaker ones are less precise.
_MOST_ENTRIES = 5000  # A larger library fits every m/z by chance.


def study_mass_error(
    study: Quantities,
    size: Floats,
    charge: Ints,
    polarity: int,
    library: Library,
    is_relative: bool,
    rt_tolerance: float,
) -> MassError:
    """Return the error of the features' m/z, given each one's mean area and charge.

    The known masses are the library's, and at high resolution those of the built-in metabolites.
    Each counts once, by its largest ion that the library's own time allows.
    """
    features = study.features
    rows = np.flatnonzero((study.compounds.isotope == 0) & (charge < 2) & (features.mz > 0))
    rows = rows[np.argsort(-size[rows], kind="stable")[:_STRONGEST]]
    form = base_form(1, polarity)
    known = np.where(library.mz > 0, library.mz, form.mz(library.mass))
    rt = np.where(library.is_local, library.rt, np.nan)
    is_used = (known > 0) & (library.polarity * polarity >= 0) & (len(known) <= _MOST_ENTRIES)
    known, rt = known[is_used], rt[is_used]
    if is_relative:
        built_in = form.mz(np.array([each.mass for each in metabolites()]))
        known, rt = np.r_[known, built_in], np.r_[rt, built_in * np.nan]
    ion, entry, errors = matches(features.mz[rows], known, is_relative)
    pairs = np.flatnonzero(~(np.abs(features.rt[rows[ion]] - rt[entry]) > rt_tolerance))
    mass = np.unique(known[entry[pairs]].round(4), return_inverse=True)[1]
    pairs = pairs[largest_of_groups(mass, size[rows[ion[pairs]]])]
    return mass_error(features.mz[rows[ion[pairs]]], errors[pairs], is_relative)

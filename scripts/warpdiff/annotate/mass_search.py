"""Finds the library entries that fit each ion's m/z, in any of its possible forms."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from warpdiff.features.table import Compounds
from warpdiff.model.arrays import Bools, Floats, Ints
from warpdiff.model.chemistry import Form
from warpdiff.model.library import Library

_ALONE = 0.7  # Forms at least this common are also tried on an ion whose form is not known.
MINERAL = re.compile(r"Na|K|Li|Cl|\dM")


class Hits(NamedTuple):
    """Each ``entry`` would show at ``mz`` in the sought form of that number.

    The number after the last form's stands for the entry's own precursor.
    """

    entry: Ints
    form: Ints
    mz: Floats

    def take(self, rows: Ints | Bools) -> "Hits":
        return Hits(self.entry[rows], self.form[rows], self.mz[rows])


class _Search(NamedTuple):
    """The entries in ``order`` of their ``mz`` in one form, and each feature's stretch of them."""

    order: Ints
    mz: Floats
    first: Ints
    stop: Ints


def hits_by_mass(
    mz: Floats,
    reach: Floats,
    charge: Ints,
    groups: Compounds,
    forms: dict[Form, float],
    library: Library,
) -> Iterator[tuple[int, Hits]]:
    """Yield each feature that any entry fits within ``reach``, with all those entries."""
    if not library.name:
        return
    stated = np.array(groups.form, object)
    is_head = (groups.isotope == 0) & np.isfinite(mz)

    def search(is_open: Bools, order: Ints, expected: Floats) -> _Search:
        first, stop = expected.searchsorted((mz - reach, mz + reach))
        return _Search(order, expected, first, np.where(is_head & is_open, stop, first))

    # What was taken for a loss or a solvent's adduct may be a compound that elutes alike.
    is_organic = np.array([not MINERAL.search(name) for name in groups.form], bool)
    by_mass = np.argsort(library.mass, kind="stable")
    searches = {}
    for number, (form, weight) in enumerate(forms.items()):
        is_open = is_organic if weight == 1 else (stated == "") & (weight >= _ALONE)
        is_open = (is_open & (np.maximum(charge, 1) == form.charge)) | (stated == form.name)
        if is_open.any():
            searches[number] = search(is_open, by_mass, form.mz(library.mass[by_mass]))
    own_mz = np.where(library.polarity == -next(iter(forms)).polarity, np.nan, library.mz)
    by_mz = np.argsort(own_mz, kind="stable")
    searches[len(forms)] = search(is_head, by_mz, own_mz[by_mz])
    charges = {form.name: form.charge for form in forms}
    own_charge = np.array([charges.get(name, 0) for name in library.form], np.int64)

    has_hits = np.any([each.stop > each.first for each in searches.values()], axis=0)
    for feature in np.flatnonzero(has_hits).tolist():
        parts = []
        for number, each in searches.items():
            found = slice(each.first[feature], each.stop[feature])
            if found.stop > found.start:
                entry = each.order[found]
                parts.append((entry, np.full(len(entry), number), each.mz[found]))
        hits = Hits(*map(np.concatenate, zip(*parts, strict=True)))
        entry_charge = np.where(hits.form == len(forms), own_charge[hits.entry], 0)
        is_possible = (entry_charge == charge[feature]) | (entry_charge * charge[feature] == 0)
        yield feature, hits.take(is_possible)

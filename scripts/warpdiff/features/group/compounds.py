"""Groups features into isotope patterns, and those into compounds."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from warpdiff.features.group.forms import HIGHEST_CHARGE, RARE_ISOTOPES, sought_forms
from warpdiff.features.group.partners import ISOTOPE, Partners
from warpdiff.features.table import Compounds
from warpdiff.model.arrays import CARBON_13, Floats, Ints
from warpdiff.model.chemistry import Form, base_form
from warpdiff.runtime.jit import kernel

# An isotope's height over the one before, for each Da: about twice that of pure carbon at most.
_MOST_PER_DALTON, _LEAST_PER_DALTON = 1.8e-3, 1e-5
_SETTLED = 0.9  # with this share of the sure cases, one reading of two ions is taken for all

# For each pattern that is read as protonated, the form of each other pattern that fits.
Readings = dict[int, dict[int, Form]]


def group_compounds(
    partners: Partners, size: Floats, polarity: int, forms: Sequence[str] | None = None
) -> Compounds:
    """Group the features into isotope patterns, and those into compounds.

    ``size`` is each feature's mean area. ``polarity`` is +1, -1, or 0 where it is unknown.

    ``forms`` names the adducts and losses to seek, in place of the usual ones.
    """
    lightest, isotope, charge = _isotope_patterns(partners, size)
    heads = np.flatnonzero(isotope == 0)
    sought = sought_forms(polarity, forms)
    base, names = _forms(partners, heads, charge, size, sought)
    compound = np.unique(base[lightest], return_inverse=True)[1]
    form = [names.get(head, "") if polarity else "" for head in lightest.tolist()]
    return Compounds(compound, lightest, isotope, charge, form)


def _isotope_patterns(partners: Partners, size: Floats) -> tuple[Ints, Ints, Ints]:
    """Return each feature's lightest isotope, its steps above that one, and its charge."""
    mz = partners.features.mz
    rows = np.arange(len(size))
    heavier = np.full((HIGHEST_CHARGE + 1, len(size)), -1)
    for z in range(1, HIGHEST_CHARGE + 1):
        resolved = rows[CARBON_13 / z > 2.5 * partners.tolerance(mz)]
        found = partners.at(resolved, mz[resolved] + CARBON_13 / z, ISOTOPE)
        ratio = size[found] / size[resolved] / (mz[resolved] * z)
        possible = (ratio >= _LEAST_PER_DALTON) & (ratio <= _MOST_PER_DALTON)
        heavier[z, resolved] = np.where(possible, found, -1)

    lightest = rows.copy()
    isotope = np.zeros_like(rows)
    charge = np.zeros_like(rows)
    link_isotopes(heavier, lightest, isotope, charge)

    for added in RARE_ISOTOPES if partners.grid.relative else ():
        steps = round(added)
        # Fourteen nitrogens, or three chlorines, give about as much as these.
        most = 0.05 if steps == 1 else 1.1
        heads = rows[isotope == 0]
        found = partners.at(heads, mz[heads] + added / np.maximum(charge[heads], 1))
        fits = (found >= 0) & (size[found] <= most * size[heads])
        for head, rare in zip(heads[fits], found[fits], strict=True):
            if isotope[head] == isotope[rare] == 0:
                members = np.arange(rare, mz.searchsorted(mz[rare] + 10))
                members = members[lightest[members] == rare]
                lightest[members], charge[members] = head, charge[head]
                isotope[members] += steps
    return lightest, isotope, charge


@kernel
def link_isotopes(heavier: Ints, lightest: Ints, isotope: Ints, charge: Ints) -> None:
    """Fill in each feature's pattern, given its (charge, feature) next ``heavier`` one, or -1.

    A pattern of charge 2 holds one of charge 1, so the longer reading is the right one.
    """
    for head in range(len(lightest)):
        longest = 0
        for z in range(1, 1 if isotope[head] else len(heavier)):
            length = 0
            heavy = heavier[z, head]
            while heavy >= 0 and not isotope[heavy]:
                length += 1
                heavy = heavier[z, heavy]
            if length >= max(longest, 1):
                longest = length
                charge[head] = z
        heavy = head
        for step in range(1, longest + 1):
            heavy = heavier[charge[head], heavy]
            lightest[heavy] = head
            isotope[heavy] = step
            charge[heavy] = charge[head]


def _forms(
    partners: Partners,
    heads: Ints,
    charge: Ints,
    size: Floats,
    sought: dict[Form, float],
) -> tuple[Ints, dict[int, str]]:
    """Return the protonated ion of each feature's compound, and the forms that are sure.

    Each pattern in turn is read as protonated. The reading that explains most is taken first.
    """
    polarity = next(iter(sought)).polarity
    own_charge = np.maximum(charge[heads], 1)
    is_head = np.isin(np.arange(len(size)), heads)
    mass = own_charge * (partners.features.mz[heads] - base_form(1, polarity).added)
    readings: Readings = {}
    merit = np.zeros(len(size))
    for form, commonness in sought.items():
        found = partners.at(heads, form.mz(mass))
        # Only isotopes can show a higher charge, so of two ions one must have them.
        fits = (charge[found] == form.charge) | (
            (charge[found] == 0) & ((form.charge == 1) | (own_charge > 1))
        )
        fits &= (found >= 0) & is_head[found]
        is_new = [
            readings.setdefault(head, {}).setdefault(other, form) is form
            for head, other in zip(heads[fits].tolist(), found[fits].tolist(), strict=True)
        ]
        merit[heads[fits]] += commonness * np.array(is_new)

    read = np.array(list(readings), np.int64)
    groups = {}
    placed: dict[int, int] = {}
    for head in read[np.lexsort((-size[read], -merit[read].round(6)))].tolist():
        if head in placed:
            continue
        if others := {ion: form for ion, form in readings[head].items() if ion not in placed}:
            groups[head] = others
            placed |= dict.fromkeys((head, *others), head)
    base = np.arange(len(size))
    base[list(placed)] = list(placed.values())
    protonated = [base_form(max(z, 1), polarity).name for z in range(HIGHEST_CHARGE + 1)]
    names = {}
    for head in _sure(groups, readings, sought):
        names[head] = protonated[charge[head]]
        names |= {ion: form.name for ion, form in groups[head].items()}
    return base, names


def _sure(groups: Readings, readings: Readings, sought: dict[Form, float]) -> list[int]:
    """Return the protonated ions of those ``groups`` that can be read in only one way.

    An ammonium adduct and a loss of ammonia, for one, are the same two ions. The study settles
    that if, where a third ion decides, it is nearly always the same of the two.
    """
    doubts = {
        head: [
            (form, readings[ion][head])
            for ion, form in others.items()
            if head in readings.get(ion, ())
            and sought[form] < 1
            and {*others} <= {ion, *readings[ion]}
        ]
        for head, others in groups.items()
    }
    seen = Counter(form for head in groups if not doubts[head] for form in groups[head].values())
    # Laplace's rule of succession: without a case against, it takes eight cases.
    return [
        head
        for head, pairs in doubts.items()
        if all(seen[own] + 1 >= _SETTLED * (seen[own] + seen[other] + 2) for own, other in pairs)
    ]

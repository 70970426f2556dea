"""Gives each compound its likeliest formulas, from its mass, its isotopes and chemical rules."""

from typing import NamedTuple

import numpy as np

from warpdiff.annotate import formula_space
from warpdiff.annotate.annotation import Formulas
from warpdiff.annotate.formula_space import CL, MOST_MASS, OXYGEN, C, N, S
from warpdiff.annotate.mass_search import MINERAL
from warpdiff.features.table import Quantities
from warpdiff.model.arrays import Floats, Ints, group_starts
from warpdiff.model.chemistry import Form, base_form
from warpdiff.model.matching import near_in_mz

_LISTED = 3  # formulas of a compound
_AT_ONCE = 200  # ions
_DEVIATIONS = 5.0  # Formulas are sought so far from the mass,
_MOST_PPM = 10.0  # but no further than this.
_COELUTING = 0.5  # An isotope's apex lies within this share of the peak's width.
# The first and the second isotope lie within these distances in Da, whichever elements make them.
_ISOTOPE_WINDOWS = (0.994, 1.008), (1.992, 2.011)
_RATIO_SD = 0.12  # An isotope's ratio is off by this share,
_HIDDEN = 4.0  # and may lose so many pseudo-counts below the threshold.
_OTHER = 0.1  # So many ions are something else: another adduct, a radical or another element.
_PLAIN = 0.6  # So often a main ion that was grouped as a loss or an adduct is neither.
_LIGHT = 250.0  # Above this m/z, fewer known ions show the error, so more of it is left.
_FAINT = 30.0  # Below so many pseudo-counts, an m/z is markedly less precise.


class Ions(NamedTuple):
    """Each ion to explain: its ``feature``, its ``form``, and its (ion, 2) isotopes' ``ratios``.

    ``mass`` is the neutral mass, and ``sd`` its standard deviation, both in Da. The threshold may
    hide the share ``hidden`` of the lightest isotope's area from any other. The form is right with
    the probability ``trust``, and a feature may stand in a second row with another.
    """

    feature: Ints
    form: list[Form]
    mass: Floats
    sd: Floats
    ratios: Floats
    hidden: Floats
    trust: Floats


def ions_to_explain(
    study: Quantities, size: Floats, features: Ints, forms: list[Form], ppm: float
) -> Ions:
    """Return the numbered ``features`` as ions of their ``forms``. A strong ion is ``ppm`` off.

    ``size`` is each of the study's features' mean area.
    """
    mz, rt, width = study.features.mz, study.features.rt, study.features.width
    # The largest ion is mostly the molecule itself, though its fragment makes it look an adduct.
    doubted = [k for k, form in enumerate(forms) if _is_doubted(form)]
    trust = np.r_[np.ones(len(forms)), np.full(len(doubted), _PLAIN)]
    trust[doubted] = 1 - _PLAIN
    features = np.r_[features, features[doubted]]
    forms = [*forms, *(base_form(forms[k].charge, forms[k].polarity) for k in doubted)]
    charge = np.array([form.charge for form in forms])
    ratios = np.zeros((len(features), 2))
    for step, window in enumerate(_ISOTOPE_WINDOWS):
        middle = mz[features] + np.mean(window) / charge
        ion, other = near_in_mz(mz, middle, np.ptp(window) / 2 / charge)
        coelutes = np.abs(rt[other] - rt[features[ion]]) <= _COELUTING * width[features[ion]]
        ratios[:, step] = np.bincount(ion, size[other] * coelutes, len(features)) / size[features]
    strength = size[features] / np.maximum(study.pseudo_count[features], 1e-30)
    mass = np.array([form.mass(own) for form, own in zip(forms, mz[features], strict=True)])
    sd = 1e-6 * ppm * mz[features] * charge * np.sqrt(1 + _FAINT / strength.clip(min=_FAINT / 8))
    sd *= np.maximum(mz[features] / _LIGHT, 1)
    # Nothing is known of the isotopes that another program's table has dropped.
    hidden = np.where((ratios[:, 0] == 0) & (study.origin is not None), np.inf, _HIDDEN / strength)
    return Ions(features, forms, mass, sd, ratios, hidden, trust)


def _is_doubted(form: Form) -> bool:
    return not (
        MINERAL.search(form.name) or form.name == base_form(form.charge, form.polarity).name
    )


def likeliest_formulas(ions: Ions) -> Formulas:
    """Return up to three formulas for each ion, with the probability that each is the one."""
    found: list[tuple[int, str, str, float, float]] = []
    light = np.flatnonzero((ions.mass > 0) & (ions.mass <= MOST_MASS))
    light = light[np.argsort(ions.mass[light], kind="stable")]
    reach = np.minimum(_DEVIATIONS * ions.sd, 1e-6 * _MOST_PPM * ions.mass)
    for rows in np.array_split(light, len(light) // _AT_ONCE + 1) if len(light) else ():
        query, atoms, mass = formula_space.candidates(ions.mass[rows], reach[rows])
        ion = rows[query]
        chance = _probabilities(ions, ion, atoms, mass) * ions.trust[ion]
        order = np.lexsort((-chance, ion))
        starts = group_starts(ion[order])
        place = np.arange(len(order)) - np.repeat(starts, np.diff(np.r_[starts, len(order)]))
        for k in order[place < _LISTED].tolist():
            form = ions.form[ion[k]]
            ppm = 1e6 * (form.mz(ions.mass[ion[k]]) / form.mz(mass[k]) - 1)
            text = formula_space.formula_text(atoms[k])
            found.append((ions.feature[ion[k]], text, form.name, ppm, chance[k]))
    found.sort(key=lambda row: (row[0], -row[-1]))
    feature, texts, forms, errors, chances = zip(*found, strict=True) if found else [()] * 5
    return Formulas(
        np.array(feature, np.int64), list(texts), list(forms), np.array(errors), np.array(chances)
    )


def _probabilities(ions: Ions, ion: Ints, atoms: Ints, mass: Floats) -> Floats:
    """Return each candidate's posterior probability, beside the others and beside none of them."""
    molecules = np.array([form.molecules for form in ions.form])[ion]
    misfit = _student((ions.mass[ion] - mass) / ions.sd[ion])
    misfit += _isotope_misfit(atoms * molecules[:, None], ions.ratios[ion], ions.hidden[ion])
    weight = np.exp(formula_space.log_prior(atoms) - misfit)
    # Something else fits as a formula of no rare elements does that lies two deviations off.
    other = _OTHER * np.exp(-_student(np.array(2.0)))
    return np.asarray(weight / (np.bincount(ion, weight)[ion] + other))


def _isotope_misfit(atoms: Ints, ratios: Floats, hidden: Floats) -> Floats:
    """Return the negative log likelihood of the first two isotopes' (formula, 2) ``ratios``.

    The instrument may part the lesser elements' isotopes from carbon's and lose them. An isotope
    that is too high may hold another ion, so that counts less than one that is too low.
    """
    carbon = 0.0108 * atoms[:, C]
    heavy = 0.32 * atoms[:, CL] + 0.0447 * atoms[:, S]
    least = np.c_[carbon, heavy]
    most = np.c_[
        carbon + 0.0037 * atoms[:, N] + 0.0079 * atoms[:, S] + 0.0004 * atoms[:, OXYGEN],
        heavy + carbon**2 / 2 + 0.00205 * atoms[:, OXYGEN],
    ]
    noise = hidden[:, None].clip(max=1) / 4 + 0.002
    lacking = np.maximum(least - hidden[:, None] - ratios, 0) / (_RATIO_SD * least + noise)
    excess = np.maximum(ratios - most, 0) / (_RATIO_SD * most + noise)
    return np.asarray((_student(lacking) + _student(excess, df=2)).sum(axis=1))


def _student(deviations: Floats, df: float = 5) -> Floats:
    """Return the negative log density of Student's t, less that at zero."""
    return (df + 1) / 2 * np.log1p(deviations**2 / df)

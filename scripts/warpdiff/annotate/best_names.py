"""Gives each name to the one compound that fits it best, if it agrees with that one's grouping."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from warpdiff.annotate.annotation import Names
from warpdiff.annotate.naming import Tolerances
from warpdiff.features.table import Quantities
from warpdiff.model.arrays import Bools, Floats, Ints
from warpdiff.model.chemistry import Form, parse_form

_ADDUCT = re.compile(r"[+-](?!\d*H[\]+-])\d*[A-Z]")
# These are weights in natural logs of the odds.
_SPECTRUM, _ISOTOPES, _OTHER_FORMS, _SIZE = 6.0, 1.5, 1.0, 1.0
_FOR_A_PEAK_OF_ITS_OWN = 4.0  # A name gives up so much to avoid sharing a peak with an isomer.
_LONE_ADDUCT = 4.0  # An adduct that no other ion confirms is a less likely reading than [M+H]+.
_DEVIATIONS = 3.0  # A tolerance spans so many.


def with_best_compounds(
    names: Names,
    study: Quantities,
    size: Floats,
    main: Ints,
    forms: Iterable[Form],
    tolerances: Tolerances,
) -> Names:
    """Return the matches with each name's ``rank`` among its compounds, and only the first given.

    ``size`` is each feature's mean area, and ``main`` each compound's main feature. A name is not
    given to an ion that is a fragment of a heavier one, nor by mass alone against the grouping.
    """
    mz = study.features.mz
    grouped = np.array(study.compounds.form, object)[names.feature]
    is_contrary = (grouped != "") & (grouped != np.array(names.form, object))
    is_timely = np.abs(names.rt_error) <= tolerances.rt
    head = main[study.compounds.compound[names.feature]]
    explained = np.array([form.mz(names.mass) for form in forms])
    is_explained = (np.abs(explained - mz[head]) <= tolerances.mz.width_at(mz[head])).any(axis=0)
    is_heavier = mz[head] > mz[names.feature]
    is_fragment = is_heavier & ~is_explained & np.isfinite(names.mass)
    is_fragment |= is_contrary & _is_loss(grouped, names.form)

    score = _SIZE * np.log(size[names.feature]) + _ISOTOPES * names.isotopes
    score += _SPECTRUM * np.nan_to_num(names.similarity - 0.5)
    score += _OTHER_FORMS * np.where(is_contrary, -1, grouped != "")
    score -= _LONE_ADDUCT * (_is_adduct(names.form) & ((grouped == "") | is_contrary))
    score -= _misfit(names.rt_error / tolerances.rt)
    score -= _misfit((mz[names.feature] - names.mz) / tolerances.mz.width_at(names.mz))
    is_open = names.given | is_timely
    rank = _ranks(names, np.where(is_open, score, score - 1e6), is_timely)

    is_doubted = is_contrary & ~is_timely & ~(names.similarity > 0.5)
    given = names.given & (rank == 1) & ~is_fragment & ~is_doubted
    evidence = [
        text + f"; the ion is a fragment of m/z {own:.4f}" * bool(odd)
        for text, own, odd in zip(names.evidence, mz[head], is_fragment, strict=True)
    ]
    return replace(names, given=given, rank=rank, evidence=evidence)


def _is_adduct(forms: Iterable[str]) -> Bools:
    """Return whether each form has gained or lost anything but protons."""
    return np.array([bool(_ADDUCT.search(form)) for form in forms], bool)


def _is_loss(grouped: Iterable[str], matched: Iterable[str]) -> Bools:
    """Return whether each ion was grouped as what is left of a heavier molecule than its name's."""

    def added(name: str) -> float:
        return parse_form(name).added if name else np.nan

    return np.array([added(a) < added(b) - 1 for a, b in zip(grouped, matched, strict=True)], bool)


def _misfit(tolerances: Floats) -> Floats:
    """Return the negative log likelihood of errors in units of their tolerance. NaN gives zero.

    It is Student's, with two degrees of freedom, as a library's times are often a little stale.
    """
    return 1.5 * np.log1p((_DEVIATIONS * np.nan_to_num(tolerances)) ** 2 / 2)


def _ranks(names: Names, score: Floats, is_timely: Bools) -> Ints:
    """Return each row's place among those of its name. Isomers with times avoid each other."""
    rows_of: dict[str, list[int]] = {}
    order = np.argsort(-score, kind="stable").tolist()
    for row in order:
        rows_of.setdefault(names.name[row], []).append(row)
    chosen: dict[str, int] = {}
    taken: set[int] = set()
    for row in order:
        name, feature = names.name[row], int(names.feature[row])
        is_fair = score[row] >= score[rows_of[name][0]] - _FOR_A_PEAK_OF_ITS_OWN
        if name not in chosen and is_fair and not (is_timely[row] and feature in taken):
            chosen[name] = row
            taken.update([feature] * bool(is_timely[row]))
    rank = np.zeros(len(score), np.int64)
    for name, rows in rows_of.items():
        first = chosen.get(name, rows[0])
        rank[[first, *(row for row in rows if row != first)]] = np.arange(1, len(rows) + 1)
    return rank

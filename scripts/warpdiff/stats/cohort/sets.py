"""Tests sets of rows together, however their members are correlated (Läuter 1996).

A set is reduced to one score for each unit, by weights that never see the labels. The score is
then tested like a single row, so the members' correlation is part of its variance.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from warpdiff.model.area_table import AreaTable
from warpdiff.model.arrays import Floats, Ints
from warpdiff.stats.design import Design
from warpdiff.stats.false_calls import tail
from warpdiff.stats.linear import LinearModel
from warpdiff.stats.logs import centred, clip_tails, unit_logs
from warpdiff.stats.moderated.covariance import fitted_model

FEWEST_MEMBERS = 2
_FOR_MEMBERS = 0.15  # This share of the error rate is spent on the members' own tests.


class SetResults(NamedTuple):
    """The arrays have an entry for each set.

    ``up`` numbers the class in which the members are highest on the whole, ``agreeing`` counts the
    members that are highest there, and ``log2_fold_change`` is of their mean log.
    """

    up: Ints
    agreeing: Ints
    log2_fold_change: Floats
    p_value: Floats


def compare_sets(table: AreaTable, members: Sequence[Ints], design: Design) -> SetResults:
    """Test each set, which is a list of rows of ``table``, for the effect that ``design`` names.

    The sum of the standardised members finds a change in one direction, and their first principal
    component finds one in which some rise and others fall. The members' own tests find one in
    which only some change. Simes's rule joins the first two p-values, and the members' own.
    """
    logs = centred(unit_logs(table, design))
    rest = design.unexplained(centred(clip_tails(logs, design)))
    length = np.linalg.norm(rest, axis=1, keepdims=True)
    standardised = rest / np.where(length > 1e-9, length, np.inf)
    sums = np.array([standardised[rows].sum(axis=0) for rows in members])
    components = np.array([_first_component(standardised[rows]) for rows in members])
    model = fitted_model(sums, np.ones(len(sums), bool), design, unequal_variances=True)
    own = _p_values(standardised, model)
    as_a_whole = _simes(np.array([_p_values(each, model) for each in (sums, components)]))
    by_members = np.array([_simes(own[rows]) for rows in members])
    p_value = np.minimum(as_a_whole / (1 - _FOR_MEMBERS), by_members / _FOR_MEMBERS)

    means = np.array([logs[rows].mean(axis=0) for rows in members])
    up, change = design.extremes(model.coefficients(means))
    member_up = design.extremes(model.coefficients(logs))[0]
    agreeing = [np.sum(member_up[rows] == side) for rows, side in zip(members, up, strict=True)]
    return SetResults(
        up=up,
        agreeing=np.array(agreeing),
        log2_fold_change=design.per_unit(change) / np.log(2),
        p_value=p_value.clip(max=1),
    )


def _simes(p_values: Floats) -> Floats:
    """Return the p-value that any test along the first axis has found something (Simes 1986)."""
    ranks = np.arange(1, len(p_values) + 1)
    return np.asarray((np.sort(p_values, axis=0).T * len(ranks) / ranks).min(axis=-1))


def _first_component(values: Floats) -> Floats:
    """Return the units' scores on the first principal component of (member, unit) values."""
    _, sizes, axes = np.linalg.svd(values, full_matrices=False)
    return sizes[0] * axes[0]


def _p_values(scores: Floats, model: LinearModel) -> Floats:
    """Return the plain t-test or F-test of each row of (set, unit) scores."""
    labelling = model.design.true_labelling
    (along,), (variance,), (df,) = model.fit(model.whitened(scores), labelling)
    return tail(along / np.sqrt(variance + 1e-24), df, model.design.terms)

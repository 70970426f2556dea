"""The moderated t: one test for each compound, on the summed areas of its ions."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from warpdiff.arrays import Bools, Floats, Ints, group_starts
from warpdiff.features.table import Drift, Quantities
from warpdiff.stats import empirical_null, false_calls
from warpdiff.stats.design import FEWEST_LABELLINGS, Design, Labellings
from warpdiff.stats.effects import SYSTEMATIC, Effects, effects, unit_logs
from warpdiff.stats.linear import LinearModel
from warpdiff.stats.noise import FEWEST_FEATURES, class_weighted, decorrelated

_LEAST_ERROR = 0.4  # of the median standard error; more would cost small changes in steady ions
_FAINT = 10.0  # the pooled signal-to-noise ratio below which regions are often mere noise
_BROAD = 1.5  # what is no peak mostly comes from the solvent, so it needs more evidence
_AT_ONCE = 1 << 21  # relabelled scores


@dataclass(frozen=True)
class Options:
    """The ``detect`` settings that the test uses."""

    permutations: int = 1000
    seed: int = 0
    normalise: bool = True
    decorrelate: bool = True


class Tested(NamedTuple):
    """``score`` and ``q_value`` are of the ``compounds``, and ``ions`` are their features.

    The null came from so many ``labellings``. All standard errors were multiplied by
    ``inflation``. ``detectable`` is the fold change at which a typical compound would be expected
    to stand alone at q = 0.05. A score is ``damping`` times the absolute t.
    """

    compounds: Effects
    ions: Effects
    score: Floats
    q_value: Floats
    labellings: int
    inflation: float
    detectable: float
    damping: Floats


class _Sums(NamedTuple):
    """Each compound's (compound, run) ``areas``, and the ``doubt`` that it is a usable signal.

    The doubt is one for a strong peak. Only the ``clear`` compounds teach how the runs vary.
    ``main`` is each one's largest feature.
    """

    areas: Floats
    blank_area: Floats
    doubt: Floats
    clear: Bools
    main: Ints


def moderated_test(study: Quantities, design: Design, options: Options) -> Tested:
    sums = _summed(study, design)
    model, factors = _fitted_model(sums, design, options)
    found = effects(sums.areas * factors, sums.blank_area, model)
    ions = effects(study.features.areas * factors, study.blank_area, model)
    if study.drift is not None:
        doubt = _left_by_drift(study.drift, model)
        found = found._replace(error=np.hypot(found.error, doubt[sums.main]))
        ions = ions._replace(error=np.hypot(ions.error, doubt))
    inflation = _inflation(found, model, sums.clear, options)
    compounds, ions = (each._replace(error=each.error * inflation) for each in (found, ions))

    # As in Tusher et al. 2001, a least error keeps tiny changes in steady signals off the top of
    # the list. Each compound's chance of its score is still exact.
    errors = compounds.error[sums.clear] if sums.clear.any() else compounds.error
    typical = float(np.median(errors)) if len(errors) else np.nan
    least = _LEAST_ERROR * typical * sums.doubt
    damping = compounds.error / np.hypot(compounds.error, least)
    score = np.abs(compounds.t) * damping
    expected = false_calls.under_normal_errors(score, damping, compounds.df, design.terms)
    alone = false_calls.score_reached(0.05, damping, compounds.df)
    detectable = float(np.exp(min(alone * typical * np.hypot(1, _LEAST_ERROR), 20)))
    detectable = detectable if design.is_pair else np.nan

    q_value, count = np.full(len(score), np.nan), 0
    if options.permutations:
        labellings = design.labellings(options.permutations, options.seed)
        null = _relabelled(found, model, labellings[1:], least / inflation)
        counted = false_calls.under_relabelling(score, map(np.abs, null))
        q_value, count = false_calls.q_values(score, np.maximum(expected, counted)), len(labellings)
    return Tested(compounds, ions, score, q_value, count, inflation, detectable, damping)


def _summed(study: Quantities, design: Design) -> _Sums:
    features, compound = study.features, study.compounds.compound
    size = np.nansum(features.areas[:, design.runs], axis=1) / study.blank_area
    order = np.lexsort((-size, compound))
    (areas, blank_area), main = study.summed(), order[group_starts(compound[order])]
    # A marker shows in at least three runs, or in all of a smaller class.
    carried = np.sort(np.nan_to_num(areas[:, design.runs]))[:, -min(design.smaller_class, 3)]
    doubt = 1 + 1 / np.maximum(carried / blank_area, 1e-3)
    doubt += (_FAINT / features.signal_to_noise[main]) ** 2
    doubt[features.scale[main] == study.broad] *= _BROAD
    return _Sums(areas, blank_area, doubt, carried > blank_area, main)


def _fitted_model(sums: _Sums, design: Design, options: Options) -> tuple[LinearModel, Floats]:
    """The model, and a factor on each run that makes the commonest fold change one."""
    model, factors = LinearModel.weighted(design), np.ones(sums.areas.shape[1])
    if sums.clear.sum() < FEWEST_FEATURES or design.terms > 1:
        return model, factors
    areas, blank_area = sums.areas[sums.clear], sums.blank_area[sums.clear]
    model = class_weighted(unit_logs(areas, blank_area, model), design)
    if options.decorrelate:
        found = effects(areas, blank_area, model)
        model = decorrelated(model, found.logs, found.error * model.effect_size)
    for _ in range(2 if options.normalise else 0):  # the blank area damps each correction
        found = effects(areas * factors, blank_area, model)
        common, effect = empirical_null.centre(found.change, found.error), design.effect[0]
        for runs, value in zip(
            design.units, effect - (effect.min() + effect.max()) / 2, strict=True
        ):
            factors[list(runs)] /= np.exp(common * value)
    return model, factors


def _left_by_drift(drift: Drift, model: LinearModel) -> Floats:
    """The error that the correction of drift leaves in each feature's change.

    In a mixed order it is part of the residuals already, so only what exceeds that counts.
    """
    directions = model.directions(model.design.true_labelling).reshape(-1, len(model.whiten))
    weights = directions @ model.whiten @ model.design.averaging(len(drift.curves))
    excess = ((weights @ drift.curves) ** 2 - weights**2 @ drift.curves**2).mean(axis=0)
    return np.sqrt(drift.variance @ excess.clip(min=0)) / model.effect_size


def _inflation(found: Effects, model: LinearModel, clear: Bools, options: Options) -> float:
    if not options.decorrelate or clear.sum() < FEWEST_FEATURES or found.terms > 1:
        return 1.0
    others = model.design.labellings(FEWEST_LABELLINGS, options.seed)[1:]
    null = np.concatenate(list(_relabelled(found, model, others, np.zeros(len(clear)))))
    df = model.df(others)[:, None] + found.prior.df[clear]
    return empirical_null.inflation(
        empirical_null.normal_scores(found.t[clear], found.df[clear]),
        empirical_null.normal_scores(null[:, clear], df),
        may_shrink=model.design.labelling_count() >= FEWEST_LABELLINGS,
    )


def _relabelled(
    found: Effects, model: LinearModel, labellings: Labellings, least_error: Floats
) -> Iterator[Floats]:
    """Batches of (labelling, compound) signed scores."""
    white, count = (
        found.logs @ model.whiten.T,
        max(_AT_ONCE // max(len(found.logs) * found.terms, 1), 1),
    )
    for start in range(0, len(labellings), count):
        batch = labellings[start : start + count]
        along, variance = model.fit(white, batch)
        variance = found.prior.shrunk(variance, model.df(batch)[:, None])
        yield along / np.sqrt(variance + (least_error**2 + SYSTEMATIC**2) * model.effect_size**2)

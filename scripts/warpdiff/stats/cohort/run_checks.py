"""Looks in a table of areas for wrong labels, outlying runs and undeclared replicates."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from warpdiff.model.area_table import AreaTable
from warpdiff.model.arrays import Floats, by_rows, spread_over, thinned
from warpdiff.stats.copies import copied_units
from warpdiff.stats.design import Design
from warpdiff.stats.linear import LinearModel
from warpdiff.stats.logs import unit_logs
from warpdiff.stats.moderated.empirical_null import NORMAL_MEDIAN
from warpdiff.stats.moderated.errors import detected_rows
from warpdiff.stats.moderated.stages import moderated_test
from warpdiff.stats.options import FEWEST_ROWS, Options

_TELLING_T = 5.0  # A row tells the classes apart from this t on.
_FEWEST_TELLING = 8
_MOSTLY = 0.8  # A mislabelled run is on the other side in this share of the telling rows.
_CHANCE = 0.001
_FAR = 4.5  # A mislabelled run lies so many deviations from the rest of its class.
_OUTLYING_SHARE = 0.15  # A run is judged by this share of its rows that lie farthest out.
_OUTLYING = 3.5  # An outlier lies so many times as far out as the median run of its class.
_REPLICATE_DISTANCE = 0.4  # Replicates are closer than this share of the usual distance.
_MOST_NAMED = 8
_MOST_ROWS = 300  # The search for replicates looks at no more rows than this.
_MOST_UNITS = 50  # It seeks the twins of no more units of a class than this.


def run_warnings(
    table: AreaTable,
    design: Design,
    names: Sequence[str],
    classes: Sequence[str],
    options: Options,
    q_threshold: float,
) -> Iterator[str]:
    """Yield a sentence for each trouble, with the runs' ``names`` and the design's ``classes``."""
    logs = _checked_logs(table, design)

    def called(unit: int) -> str:
        return " and ".join(f'"{names[k]}"' for k in design.units[unit])

    copies = copied_units(table, design)
    if copies:
        pairs = [f"{called(unit)} of {called(original)}" for unit, original in copies.items()]
        more = f" and {len(pairs) - _MOST_NAMED} more" * (len(pairs) > _MOST_NAMED)
        yield (
            f"Some runs are copies of others: {', '.join(pairs[:_MOST_NAMED])}{more}. Copies in "
            "one class count once in the test, but twice in all else. Check how the table or the "
            "files were put together, and take the copies out of the sheet."
        )
    mislabelled = units_like_the_other_class(logs, design) if design.is_pair else []
    for unit in mislabelled:
        other = classes[int(design.first[unit])]
        yield f'Run {called(unit)} looks like the class "{other}". Check its label.'
    if mislabelled and options.permutations:
        yield from _what_other_labels_give(table, design, mislabelled, options, q_threshold)
    if len(logs) < FEWEST_ROWS:
        return
    groups = [units for units in design.units_by_class() if len(units) >= 4]
    for unit in sorted(set(_outliers(logs, groups)) - set(mislabelled)):
        yield (
            f"Run {called(unit)} is far from the others of its class in many compounds, as after "
            "haemolysis or a failed injection. It is still tested, and can hide markers. "
            "If it is faulty, take it out of the sheet."
        )
    twins = _replicates(logs, groups)
    if twins and not copies:
        yield (
            f"The runs come in groups that look like technical replicates, such as "
            f"{called(twins[0][0])} and {called(twins[0][1])}. Counted as independent, they feign "
            "markers. If they are of one sample, give them the same subject in the sheet."
        )


def _checked_logs(table: AreaTable, design: Design) -> Floats:
    """Return the (row, unit) logs of detected rows, less the effects of strata and covariates."""
    logs = unit_logs(table, design)
    varies = by_rows(lambda block: block.std(axis=1) > 1e-9, logs)  # A row with a gap does not.
    rows = np.flatnonzero(detected_rows(table, design) & varies)
    logs = logs[thinned(rows, logs.shape[1])]
    effect = LinearModel.of(design).coefficients(logs) @ design.effect
    return effect + design.unexplained(logs - effect)


def _what_other_labels_give(
    table: AreaTable, design: Design, units: list[int], options: Options, q_threshold: float
) -> Iterator[str]:
    first = design.first.copy()
    first[units] = ~first[units]
    other = replace(design, first=first)
    if min(first.sum(), (~first).sum()) < 2 or other.is_confounded():
        return
    now, then = (
        np.sum(moderated_test(table, each, options).q_value <= q_threshold)
        for each in (design, other)
    )
    yield (
        f"With the other label for {'that run' if len(units) == 1 else 'those runs'}, the "
        f"moderated test would call {then} compounds. With the sheet's labels it calls {now}. "
        "Change a label only if your records bear that out."
    )


def units_like_the_other_class(logs: Floats, design: Design) -> list[int]:
    """Judge each unit on the rows of adjusted ``logs`` that tell the classes apart without it.

    Labels are mostly swapped in pairs, and one wrong label would hide the other. So the other
    class's least typical unit is left out too.
    """
    sides = design.units_by_class()
    df = design.free_df - 2
    if min(map(len, sides)) < 3 or len(logs) == 0 or df < 2:
        return []
    # Strata and covariates that go with the classes make their difference less sure.
    confounding = len(design.units) * design.first.var() / design.information()
    units = []
    for side, other in (sides, sides[::-1]):
        typical = _typical_units(logs, other, side)
        across = logs[:, typical].mean(axis=1)
        centre = logs[:, side].mean(axis=1)
        squares = sum(len(each) * logs[:, each].var(axis=1) for each in (side, typical))
        count = len(side) - 1
        places = {}
        for k in side:
            apart = logs[:, k] - centre
            mean = centre - apart / count
            variance = (squares - apart**2 * len(side) / count) / (df - len(other) + len(typical))
            # No row counts as steadier than the median one, or chance would find some.
            variance = np.maximum(variance, np.median(variance) + 1e-12)
            error = np.sqrt(confounding * variance * (1 / count + 1 / len(typical)))
            is_telling = np.abs(mean - across) > _TELLING_T * error
            places[k] = (logs[:, k] - mean)[is_telling] / (across - mean)[is_telling]
        units += [k for k in places if _is_across(places[k], [places[n] for n in places if n != k])]
    return units


def _typical_units(logs: Floats, units: list[int], others: list[int]) -> list[int]:
    """Return ``units`` without the one that is nearest to ``others``, if enough remain."""
    if len(units) < 4:
        return units
    medians = [np.median(logs[:, each], axis=1) for each in (units, others)]
    scatter = sum(
        np.abs(logs[:, each] - median[:, None]).mean(axis=1)
        for each, median in zip((units, others), medians, strict=True)
    )
    distance = (medians[1] - medians[0]) / (scatter + np.median(scatter) + 1e-12)
    rows = np.argsort(-np.abs(distance), kind="stable")[: 2 * _FEWEST_TELLING]
    nearest = units[int(np.argmax(np.sign(distance[rows]) @ logs[rows][:, units]))]
    return [unit for unit in units if unit != nearest]


def _is_across(places: Floats, others: list[Floats]) -> bool:
    """Each unit's telling rows lie at 0 for its own class, and at 1 for the other.

    Where only some cases carry each marker, all of them are across on many. So a unit must be
    across more often than the rate of its class explains. Where the classes overlap, some units
    are across by nature. So it must also lie far outside the scatter of its class.
    """
    is_across = places > 0.5
    if len(places) < _FEWEST_TELLING or is_across.mean() < _MOSTLY or np.median(places) <= 0.75:
        return False
    centres = np.array([float(np.median(each)) for each in others if len(each)] or [0.0])
    scatter = np.median(np.abs(centres - np.median(centres))) / NORMAL_MEDIAN
    if np.median(places) - np.median(centres) < _FAR * scatter:
        return False
    usual = np.concatenate(others) > 0.5
    rate = (usual.sum() + 0.5) / (len(usual) + 5)
    return bool(special.bdtrc(is_across.sum() - 1, len(places), rate) < _CHANCE)


def _outliers(logs: Floats, groups: list[list[int]]) -> Iterator[int]:
    """Yield the units that lie far from the median of their group in many rows."""
    for units in groups:
        apart = np.abs(logs[:, units] - np.median(logs[:, units], axis=1, keepdims=True))
        reach = np.quantile(apart, 1 - _OUTLYING_SHARE, axis=0)
        is_outlier = reach > max(_OUTLYING * np.median(reach), np.log(1.5))
        yield from np.array(units)[is_outlier].tolist()


def _replicates(logs: Floats, groups: list[list[int]]) -> list[tuple[int, int]]:
    """Return units that have a far closer one than most of their group, each with that one.

    The list is empty unless that holds for half of the units that were looked at.
    """
    logs = logs[spread_over(list(range(len(logs))), _MOST_ROWS)]
    twins = []
    count = 0
    for units in groups:
        values = logs[:, units] / (logs[:, units].std(axis=1, keepdims=True) + 1e-9)
        for k in spread_over(list(range(len(units))), _MOST_UNITS):
            distance = np.median(np.abs(values - values[:, [k]]), axis=0)
            distance[k] = np.nan
            count += 1
            if np.nanmin(distance) < _REPLICATE_DISTANCE * np.nanmedian(distance):
                twins.append((units[k], units[np.nanargmin(distance)]))
    return twins if 2 * len(twins) >= count else []

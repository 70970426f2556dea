"""From the sheet to the linear model of each test."""

import logging
import math
import statistics
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from warpdiff.errors import InputError, suggestion
from warpdiff.formats.tables.cells import is_text, parse_number
from warpdiff.model.contrast import OUTCOME_SIDES, Contrast, numbered
from warpdiff.model.sample import Sample
from warpdiff.model.text import heading

_LOG = logging.getLogger(__name__)
_MOST_LEVELS = 6  # a second factor with more different numbers is taken as a straight line
_MOST_NAMED = 8
_RESERVED = {"set", "polarity", "path"}  # These columns are never offered for a misspelled one.
_WITHIN_SUBJECTS = 0.9  # Subjects are strata if this share of the information lies within them.


class Cohort(NamedTuple):
    """Runs are numbered by their place in ``samples``. Only those in ``tested`` take part.

    ``sheet`` has the samples in the order that levels take.
    """

    samples: Sequence[Sample]
    tested: Sequence[Sample]
    sheet: Sequence[Sample]
    covariates: Sequence[str]

    def units(self, key: Callable[[Sample], Hashable]) -> dict[tuple[Any, str], list[int]]:
        """The runs of one subject that have the same ``key``. A key of None leaves a run out."""
        names, found = {sample.name for sample in self.tested}, dict[tuple[Any, str], list[int]]()
        for k, sample in enumerate(self.samples):
            if sample.role == "sample" and sample.name in names and key(sample) is not None:
                found.setdefault((key(sample), sample.unit), []).append(k)
        return found

    def lacking_covariates(self) -> dict[str, str]:
        """Return the samples that lack a covariate which others have, each with that covariate.

        They cannot be tested, and a warning names them.
        """
        found: dict[str, str] = {}
        for name in _further(self.covariates):
            samples = [s for s in self.tested if s.role == "sample" and s.name not in found]
            # "NA" is a gap among numbers, but may be a level among words.
            has_words = any(is_text(sample.cell(name)) for sample in samples)
            lacking = [
                sample.name
                for sample in samples
                if not sample.cell(name)
                or (not has_words and parse_number(sample.cell(name)) is None)
            ]
            if 0 < len(lacking) < len(samples):
                shown = ", ".join(f'"{each}"' for each in lacking[:_MOST_NAMED])
                more = f" and {len(lacking) - _MOST_NAMED} more" * (len(lacking) > _MOST_NAMED)
                _LOG.warning(
                    "These samples have no %s, and are not tested: %s. To test them, fill in that "
                    "column, or take it out of covariates.",
                    name,
                    shown + more,
                )
                found |= dict.fromkeys(lacking, name)
        return found

    def levels(self, column: str, setting: str) -> list[str]:
        """Numbers in rising order, and words in that of the sheet."""
        cells = [sample.cell(column) for sample in self.sheet if sample.role == "sample"]
        if not any(cells):
            known = {name for sample in self.sheet for name in sample.others} - _RESERVED
            hint = suggestion(column, known)
            raise InputError(f'{setting} names "{column}", which is no column of the sheet.{hint}')
        found = list(dict.fromkeys(filter(None, cells)))
        numbers = {cell: value for cell in found if (value := parse_number(cell)) is not None}
        return sorted(found, key=numbers.__getitem__) if len(numbers) == len(found) else found


def _further(covariates: Sequence[str]) -> list[str]:
    """Return the covariates without batch and pair, which the model has in any case."""
    return [name for name in covariates if heading(name) not in ("batch", "pair")]


def class_contrast(name: str, classes: tuple[str, ...], cohort: Cohort) -> Contrast:
    """Of two classes, or of any difference among more."""
    units = cohort.units(lambda sample: sample.group if sample.group in classes else None)
    for group in classes:
        if sum(key[0] == group for key in units) < 2:
            raise InputError(
                f'class "{group}" needs at least two independent samples to be tested.'
            )
    level = [classes.index(group) for group, _ in units]
    contrast = Contrast(name, classes, list(units.values()), [n == 0 for n in level], [], [])
    if len(classes) > 2:
        contrast = contrast._replace(factor=_all_but_last(level, len(classes)), level=level)
    about = " and ".join(f'"{group}"' for group in classes) + " cannot be compared: class"
    return _adjusted(contrast, units, cohort, about)


def outcome_contrast(column: str, cohort: Cohort) -> Contrast:
    """The outcome is divided by two deviations, which is what two equal classes lie apart."""
    if word := next(filter(is_text, cohort.levels(column, "outcome")), None):
        raise InputError(f'the outcome {column} must be numbers, but has "{word}".')
    units = cohort.units(lambda sample: parse_number(sample.cell(column)))
    own = (s for s in cohort.tested if s.role == "sample")
    if lacking := [s.name for s in own if parse_number(s.cell(column)) is None]:
        _LOG.warning(
            '%d samples, such as "%s", have no %s and are not tested. To test them, fill in '
            "that column.",
            len(lacking),
            lacking[0],
            column,
        )
    values = [value for value, _ in units]
    middle = statistics.median(values or [0])
    high = [value > middle or value == middle == max(values) for value in values]
    if min(high.count(True), high.count(False)) < 2:
        raise InputError(f"the outcome {column} needs at least two low and two high samples.")
    mean, span = statistics.fmean(values), 2 * statistics.pstdev(values)
    contrast = Contrast(column, OUTCOME_SIDES, list(units.values()), high, [], [], span=span)
    factor, level = [[(value - mean) / span] for value in values], [int(not each) for each in high]
    about = f"the outcome cannot be tested: {column}"
    return _adjusted(contrast._replace(factor=factor, level=level), units, cohort, about)


def interaction_contrast(columns: Sequence[str], cohort: Cohort) -> Contrast:
    """Whether the levels of the first column change differently along the second."""
    classes, times = (cohort.levels(column, "interaction") for column in columns)
    for sample in cohort.tested:
        for column in columns:
            if sample.role == "sample" and not sample.cell(column):
                raise InputError(f'sample "{sample.name}" has no {column}.')
    if min(len(classes), len(times)) < 2:
        raise InputError(f"interaction needs two levels each of {' and '.join(columns)}.")
    units = cohort.units(lambda s: (classes.index(s.cell(columns[0])), s.cell(columns[1])))
    level = [key[0] for key, _ in units]
    factor, second = _all_but_last(level, len(classes)), _along([k[1] for k, _ in units], times)
    name, first = " x ".join(columns), [n == 0 for n in level]
    contrast = Contrast(name, tuple(classes), list(units.values()), first, [], [])
    contrast = contrast._replace(
        factor=factor,
        second=second,
        level=level,
        second_level=[key[1] for key, _ in units],
        columns=list(columns),
        second_levels=times,
    )
    own = {heading(column) for column in columns}
    cohort = cohort._replace(covariates=[c for c in cohort.covariates if heading(c) not in own])
    about = "the interaction cannot be tested: it lacks a combination of levels, or it"
    return _adjusted(
        contrast, units, cohort, about, dict(zip(columns, (factor, second), strict=True))
    )


def _all_but_last(level: Sequence[int], count: int) -> list[list[float]]:
    return [[float(own == number) for number in range(count - 1)] for own in level]


def _along(cells: Sequence[str], levels: Sequence[str]) -> list[list[float]]:
    """Each later level against the first, or a line from zero to one."""
    numbers = {level: value for level in levels if (value := parse_number(level)) is not None}
    if len(levels) > _MOST_LEVELS and len(numbers) == len(levels):
        low, high = numbers[levels[0]], numbers[levels[-1]]
        return [[(numbers[cell] - low) / (high - low)] for cell in cells]
    return [[float(cell == level) for level in levels[1:]] for cell in cells]


def _adjusted(
    contrast: Contrast,
    units: Mapping[tuple[Any, str], list[int]],
    cohort: Cohort,
    about: str,
    main_effects: Mapping[str, list[list[float]]] | None = None,
) -> Contrast:
    """With its strata and covariates. ``about`` starts any message."""
    members = [[cohort.samples[k] for k in unit] for unit in units.values()]
    crossed = len({subject for _, subject in units}) < len(units)
    pairs = [_one_value(unit, "pair") or (crossed and unit[0].subject) or "" for unit in members]
    batches = [_batches(unit, members) for unit in members]
    for name in _further(cohort.covariates):
        cohort.levels(name, "covariates")
    columns = dict(main_effects or {}) | dict(_covariates(members, cohort.covariates))
    subjects = numbered([pair or row for row, pair in enumerate(pairs)])
    contrast = contrast._replace(block=subjects)
    adjusted = _with_terms(contrast, numbered(batches), columns)
    kind = "batch"
    if any(pairs):
        # A pair is the finer grouping, so within pairs a batch is only adjusted for.
        more = ({"batch": _indicators(batches)} if any(batches) else {}) | columns
        paired = _with_terms(contrast, subjects, more)
        if _suffices(paired, adjusted):
            adjusted = paired
            columns = more
            kind = "pair"
    has_strata = len(set(adjusted.stratum)) > 1
    if has_strata or columns:
        _check_estimable(adjusted, kind if has_strata else "", list(columns), about)
    return adjusted._replace(strata=kind, adjusted_for=_further(cohort.covariates))


def _with_terms(
    contrast: Contrast, stratum: list[int], columns: Mapping[str, list[list[float]]]
) -> Contrast:
    rows = range(len(stratum))
    covariates = [[x for column in columns.values() for x in column[row]] for row in rows]
    return contrast._replace(stratum=stratum, covariates=covariates)


def _suffices(paired: Contrast, unpaired: Contrast) -> bool:
    """Return whether to compare within subjects alone. Otherwise they are a random effect.

    Pairs of which none holds both classes are taken as they are, and so are refused.
    """
    from warpdiff.stats.contrast_design import design_of

    within = design_of(paired).information()
    if paired.is_pair and within < 1e-9 and paired.has_pairs:
        return True
    return within >= _WITHIN_SUBJECTS * design_of(unpaired).information()


def _one_value(unit: Sequence[Sample], column: str) -> str:
    values = {sample.pair if column == "pair" else sample.others.get(column, "") for sample in unit}
    if len(values) > 1:
        raise InputError(f'the runs of subject "{unit[0].subject}" differ in {column}.')
    return values.pop()


def _batches(unit: Sequence[Sample], members: Sequence[Sequence[Sample]]) -> str:
    if not all(s.batch for s in unit) and any(s.batch for other in members for s in other):
        raise InputError(f'sample "{unit[0].name}" has no batch, though others do.')
    return "\0".join(sorted({sample.batch for sample in unit}))


def _indicators(values: Sequence[str]) -> list[list[float]]:
    return [[float(value == level) for level in sorted(set(values))[1:]] for value in values]


def _covariates(
    members: Sequence[Sequence[Sample]], names: Sequence[str]
) -> Iterator[tuple[str, list[list[float]]]]:
    """A column of numbers is one covariate, and a column of words one for each level."""
    for name in map(heading, _further(names)):
        cells = [[sample.others.get(name, "") for sample in unit] for unit in members]
        for unit, own in zip(members, cells, strict=True):
            if not all(own):
                raise InputError(f'sample "{unit[0].name}" has no {name}.')
        numeric = [[parse_number(cell) for cell in own] for own in cells]
        if all(None not in own for own in numeric):
            yield name, [[math.fsum(filter(None, own)) / len(own)] for own in numeric]
        elif any(value is not None for own in numeric for value in own):
            odd = next(s for unit in members for s in unit if parse_number(s.cell(name)) is None)
            raise InputError(
                f'the covariate {name} mixes numbers with "{odd.cell(name)}", in the sheet\'s '
                f'sample "{odd.name}". Use one or the other.'
            )
        else:
            yield name, _indicators([_one_value(unit, name) for unit in members])


def _check_estimable(contrast: Contrast, strata: str, covariates: list[str], about: str) -> None:
    from warpdiff.stats.contrast_design import design_of

    design = design_of(contrast)
    sides = [
        {s for s, f in zip(contrast.stratum, contrast.first, strict=True) if f == side}
        for side in (True, False)
    ]
    if contrast.is_pair and not sides[0] & sides[1]:
        raise InputError(
            f"{about} is confounded with {strata}. No {strata} holds both, so any difference "
            f"could be one between {strata} and {strata}."
        )
    factors = " and ".join(filter(None, [strata, *covariates]))
    if design.is_confounded():
        raise InputError(f"{about} is confounded with {factors}, which predict it exactly.")
    if design.free_df <= design.terms:
        raise InputError(
            f"{about.partition(':')[0]}: {factors} leave no replication "
            "from which to estimate the noise."
        )

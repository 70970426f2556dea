"""From the sheet and the settings to what is compared, and under which design."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import yaml

from warpdiff.contrast import Contrast
from warpdiff.errors import InputError, suggestion
from warpdiff.formats.table_reader import heading, parse_number
from warpdiff.study.settings import Settings, as_text
from warpdiff.study.sheet import Sample


def named(value: Any, names: Sequence[str], what: str) -> str:
    """The name that ``value`` stands for, though YAML may have read 001 as 1 or "no" as false."""
    if isinstance(value, str) and value in names:
        return value
    meant = [name for name in names if _reads_as(name, value)]
    if len(meant) == 1:
        return meant[0]
    hint = " Put the name in quotes." if meant else suggestion(as_text(value), names)
    raise InputError(f'{what} names "{as_text(value)}", which the sheet does not have.{hint}')


def _reads_as(name: str, value: Any) -> bool:
    try:
        read = yaml.safe_load(name) if name[:1].isalnum() else name
        return str(read) == str(value) or (type(value) is float and float(name) == value)
    except (yaml.YAMLError, ValueError):
        return False


def class_names(samples: Sequence[Sample]) -> list[str]:
    return list(dict.fromkeys(sample.group for sample in samples if sample.role == "sample"))


def subset(samples: Sequence[Sample], replicates: Any, what: str) -> list[Sample]:
    """The first ``replicates`` subjects of each class, or the samples listed; blanks
    and QC stay.
    """
    if replicates is None:
        return list(samples)
    if isinstance(replicates, list):
        kept = {named(name, [sample.name for sample in samples], what) for name in replicates}
        return [sample for sample in samples if sample.name in kept or sample.role != "sample"]
    order: dict[str, dict[str, int]] = {}
    chosen = []
    for sample in samples:
        seen = order.setdefault(sample.group, {})
        place = seen.setdefault(sample.unit, len(seen))
        if place < replicates or sample.role != "sample":
            chosen.append(sample)
    for group in class_names(samples):
        if len(order[group]) < replicates:
            raise InputError(
                f'{what} is {replicates}, but class "{group}" has {len(order[group])}.'
            )
    return chosen


def class_pairs(samples: Sequence[Sample], settings: Settings) -> dict[str, tuple[str, str]]:
    classes = class_names(samples)
    given = settings["contrasts"] or ({"": settings["contrast"]} if settings["contrast"] else None)
    if given is None:
        return {
            f"{one} vs {other}": (one, other) for one, other in itertools.combinations(classes, 2)
        }
    pairs = {}
    for name, values in given.items():
        one, other = (named(value, classes, "contrast") for value in values)
        if one == other:
            raise InputError(f'contrast compares "{one}" with itself.')
        pairs[name or f"{one} vs {other}"] = (one, other)
    return pairs


def build_contrast(
    name: str,
    classes: tuple[str, str],
    samples: Sequence[Sample],
    tested: Sequence[Sample],
    covariates: Sequence[str],
) -> Contrast:
    """Runs are numbered by their place in ``samples``. Only those in ``tested`` take part."""
    names = {sample.name for sample in tested}
    by_unit: dict[tuple[str, str], list[int]] = {}
    for k, sample in enumerate(samples):
        if sample.role == "sample" and sample.group in classes and sample.name in names:
            by_unit.setdefault((sample.group, sample.unit), []).append(k)
    for group in classes:
        if sum(key[0] == group for key in by_unit) < 2:
            raise InputError(
                f'class "{group}" needs at least two independent samples to be tested.'
            )
    members = [[samples[k] for k in unit] for unit in by_unit.values()]
    crossed = len({subject for _, subject in by_unit}) < len(by_unit)
    pairs = [_one_value(unit, "pair") or (crossed and unit[0].subject) or "" for unit in members]
    batches = [_batches(unit, members) for unit in members]
    # A pair is the finer grouping, so where there are pairs a batch is only adjusted for.
    keys = pairs if any(pairs) else batches
    strata = {key: number for number, key in enumerate(dict.fromkeys(keys))}
    columns = dict(_covariates(members, covariates))
    if any(pairs) and any(batches):
        columns = {"batch": _indicators(batches)} | columns
    contrast = Contrast(
        name,
        classes,
        list(by_unit.values()),
        [group == classes[0] for group, _ in by_unit],
        [strata[key] for key in keys],
        [[x for column in columns.values() for x in column[row]] for row in range(len(members))],
    )
    if len(strata) > 1 or columns:
        _check_estimable(
            contrast, ("pair" if any(pairs) else "batch") if len(strata) > 1 else "", list(columns)
        )
    return contrast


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
    for name in (heading(name) for name in names if heading(name) not in ("batch", "pair")):
        cells = [[sample.others.get(name, "") for sample in unit] for unit in members]
        for unit, own in zip(members, cells, strict=True):
            if not all(own):
                known = {column for other in members for column in other[0].others} - {name}
                raise InputError(f'sample "{unit[0].name}" has no {name}.{suggestion(name, known)}')
        numeric = [[parse_number(cell) for cell in own] for own in cells]
        if all(None not in own for own in numeric):
            yield name, [[sum(filter(None, own)) / len(own)] for own in numeric]
        elif any(value is not None for own in numeric for value in own):
            word = next(cell for own in cells for cell in own if parse_number(cell) is None)
            raise InputError(
                f'the covariate {name} mixes numbers with "{word}". Use one or the other.'
            )
        else:
            yield name, _indicators([_one_value(unit, name) for unit in members])


def _check_estimable(contrast: Contrast, strata: str, covariates: list[str]) -> None:
    from warpdiff.detect.design import Design  # loads NumPy, which plain studies do not need here

    design = Design.of(contrast)
    about = f'"{contrast.classes[0]}" and "{contrast.classes[1]}" cannot be compared:'
    sides = [
        {s for s, f in zip(contrast.stratum, contrast.first, strict=True) if f == side}
        for side in (True, False)
    ]
    if not sides[0] & sides[1]:
        raise InputError(
            f"{about} class is confounded with {strata}. No {strata} holds both, so any difference "
            f"could be one between {strata} and {strata}."
        )
    factors = " and ".join(filter(None, [strata, *covariates]))
    if design.is_confounded():
        raise InputError(f"{about} class is confounded with {factors}, which predict it exactly.")
    if len(design.free_basis()) < 2:
        raise InputError(
            f"{about} {factors} leave no replication from which to estimate the noise."
        )

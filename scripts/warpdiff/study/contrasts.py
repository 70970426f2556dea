"""From the sheet and the settings to what is compared, by name."""

import itertools
from collections.abc import Sequence
from typing import Any

import yaml

from warpdiff.errors import InputError, suggestion
from warpdiff.model.sample import Sample
from warpdiff.study.settings import Settings, as_text

_MOST_CONTRASTS = 200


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


def compared_classes(samples: Sequence[Sample], settings: Settings) -> dict[str, tuple[str, ...]]:
    """By default every pair, unless an outcome or an interaction is tested."""
    classes = class_names(samples)
    given = settings["contrasts"] or ({"": settings["contrast"]} if settings["contrast"] else {})
    if not (given or settings["outcome"] or settings["interaction"]):
        if len(classes) ** 2 > 2 * _MOST_CONTRASTS:
            raise InputError(f"the sheet has {len(classes)} classes. Name the contrasts to test.")
        return {" vs ".join(pair): pair for pair in itertools.combinations(classes, 2)}
    found = {}
    for name, values in given.items():
        own = tuple(named(value, classes, "contrast") for value in values)
        if twice := [each for each in own if own.count(each) > 1]:
            raise InputError(f'contrast compares "{twice[0]}" with itself.')
        found[name or " vs ".join(own)] = own
    return found

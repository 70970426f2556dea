"""Numbers the runs by their signal, so that no result depends on names or on a file's bytes.

Subsets of runs, seeded draws and sums of floats all follow the runs' numbers. A study is planned
before any run is read, with its samples in order of their names. The rule ``number_runs`` then
finds the order by signal, and each later job renumbers its params before its step sees them. So all
steps and working files count the runs in that one order.
"""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

from warpdiff.model.contrast import Contrast

Value = TypeVar("Value")
Param = TypeVar("Param", bound=Callable[..., Any])


@dataclass(frozen=True)
class Numbering:
    """The order of a variant's samples and runs, each given by its number in the plan.

    ``samples`` lists the samples. ``parts`` lists the runs of each fraction, or has one list like
    ``samples`` if there are no fractions. Each method takes a param as it was planned, and returns
    what would have been planned with the samples in this order.
    """

    samples: list[int]
    parts: list[list[int]]

    @classmethod
    def by_signal(
        cls, keys: Sequence[Sequence[list[float]]], samples_by_part: Sequence[Sequence[int]]
    ) -> "Numbering":
        """Sort the runs by their (part, run) ``keys``, and the samples by the keys of their runs.

        ``samples_by_part`` is the (part, run) number of each run's sample.
        """
        keys_of_sample: dict[int, list[list[float]]] = {}
        for part_keys, samples in zip(keys, samples_by_part, strict=True):
            for key, sample in zip(part_keys, samples, strict=True):
                keys_of_sample.setdefault(sample, []).append(key)
        return cls(
            sorted(keys_of_sample, key=lambda sample: sorted(keys_of_sample[sample])),
            [sorted(range(len(part)), key=part.__getitem__) for part in keys],
        )

    @classmethod
    def read(cls, file: Path) -> "Numbering":
        """Load the file that the rule ``number_runs`` wrote."""
        return cls(**json.loads(file.read_text()))

    @cached_property
    def _new_numbers(self) -> dict[int, int]:
        return {planned: number for number, planned in enumerate(self.samples)}

    def by_sample(self, values: Sequence[Value]) -> list[Value]:
        """Reorder a list that has a value for each sample, or that is empty."""
        return [values[k] for k in self.samples] if values else []

    def by_part(self, values: Sequence[Sequence[Value]]) -> list[list[Value]]:
        """Reorder (part, run) values."""
        return [[own[k] for k in part] for own, part in zip(values, self.parts, strict=True)]

    def by_injection(self, values: Sequence[Value]) -> list[Value]:
        """Reorder a list that has a value for each run, one part after another."""
        reordered: list[Value] = []
        for part in self.parts:
            start = len(reordered)
            reordered += [values[start + k] for k in part]
        return reordered

    def numbers(self, samples: Sequence[int]) -> list[int]:
        """Return the new numbers of some samples, in rising order."""
        return sorted(self._new_numbers[k] for k in samples)

    def groups(self, groups: Sequence[Sequence[int]]) -> list[list[int]]:
        """Return the new numbers of each group's samples. Groups go by their first samples."""
        return sorted(map(self.numbers, groups))

    def samples_by_part(self, samples: Sequence[Sequence[int]]) -> list[list[int]]:
        """Return the (part, run) new number of each run's sample."""
        return [[self._new_numbers[k] for k in part] for part in self.by_part(samples)]

    def run_sheet(self, sheet: Mapping[str, list[Any]]) -> dict[str, list[Any]]:
        """Renumber the fields of a ``RunSheet``."""
        return {
            name: self.numbers(values) if name == "tested" else self.by_sample(values)
            for name, values in sheet.items()
        }

    def contrasts(self, contrasts: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
        """Renumber the fields of each ``Contrast``. Its units go by their first samples."""
        renumbered = []
        for fields in contrasts:
            units = [self.numbers(unit) for unit in fields["units"]]
            order = sorted(range(len(units)), key=units.__getitem__)
            contrast = Contrast(**fields)._replace(units=units)
            renumbered.append(contrast.with_units_in(order)._asdict())
        return renumbered


def renumbered_as(method: Callable[..., Any]) -> Callable[[Param], Param]:
    """Mark a params function whose value follows the runs' order, with its ``Numbering`` method."""

    def mark(param: Param) -> Param:
        vars(param)["renumbered_as"] = method.__name__
        return param

    return mark


def renumbering_methods(params: Mapping[str, Any]) -> dict[str, str]:
    """Return the name of the ``Numbering`` method of each marked function among a rule's params."""
    return {
        name: param.renumbered_as
        for name, param in params.items()
        if hasattr(param, "renumbered_as")
    }


def renumbered(params: Mapping[str, Any], methods: Mapping[str, str], file: Path) -> dict[str, Any]:
    """Return the values of the ``params`` that ``methods`` names, in the order that a file has."""
    numbering = Numbering.read(file)
    return {name: getattr(numbering, method)(params[name]) for name, method in methods.items()}

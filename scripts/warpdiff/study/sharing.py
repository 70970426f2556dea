"""Lets the variants of a sweep share working files.

A job's key is a digest of its rule's inputs and params, as the rule itself states them. Variants
with equal keys would do equal work, so all of them use the file of the first.
"""

import itertools
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from warpdiff.model.names import digest

Wildcards = Mapping[str, str]


class _Wildcards(dict[str, str]):
    """Gives its entries as attributes too, as Snakemake's wildcards do."""

    __getattr__ = dict.__getitem__


def evaluate(directive: Any, wildcards: Wildcards) -> Any:
    """What an input or a param of a rule gives under ``wildcards``."""
    return directive(_Wildcards(wildcards)) if callable(directive) else directive


def input_files(directive: Any, wildcards: Wildcards) -> list[str]:
    """The paths that a pattern, an input function or a list of these gives."""
    value = evaluate(directive, wildcards)
    if isinstance(value, list | tuple):
        return [path for part in value for path in input_files(part, wildcards)]
    return [str(value).format_map(wildcards)]


def job_key(rule: Any, wildcards: Wildcards) -> str:
    """``rule`` is an attribute of Snakemake's ``rules``. The param ``step`` holds this key."""
    inputs = {name: input_files(value, wildcards) for name, value in rule.input.items()}
    params = {name: evaluate(v, wildcards) for name, v in rule.params.items() if name != "step"}
    return digest([inputs, params])


@dataclass
class Sharing:
    """``variants`` are the values of the wildcard ``variant``, in order of precedence.

    ``rule_of`` gives the rule that has an output pattern.
    """

    variants: Iterable[str]
    rule_of: Callable[[str], Any]
    _first: dict[tuple[str, ...], dict[str, str]] = field(default_factory=dict)

    def files(self, pattern: str, variant: str, **others: Any) -> list[str]:
        """The files that ``variant`` uses, for each combination of the ``others`` wildcards.

        Each of these is a value or a list of values.
        """
        names = [name for name in re.findall(r"{(\w+)}", pattern) if name != "variant"]
        lists = [v if isinstance(v := others[name], list) else [v] for name in names]
        combinations = (
            dict(zip(names, map(str, v), strict=True)) for v in itertools.product(*lists)
        )
        return [
            pattern.format(variant=self._first_alike(pattern, own)[variant], **own)
            for own in combinations
        ]

    def _first_alike(self, pattern: str, others: dict[str, str]) -> dict[str, str]:
        """For each variant, the first one that has its key."""
        job = (pattern, *others.values())
        if job not in self._first:
            rule, by_key = self.rule_of(pattern), dict[str, str]()
            self._first[job] = {
                name: by_key.setdefault(job_key(rule, others | {"variant": name}), name)
                for name in self.variants
            }
        return self._first[job]

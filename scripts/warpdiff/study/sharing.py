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


def job_inputs(rule: Any, wildcards: Wildcards) -> dict[str, list[str]]:
    """Return the paths of each named input. ``rule`` is an attribute of Snakemake's ``rules``."""
    return {name: input_files(value, wildcards) for name, value in rule.input.items()}


def job_key(rule: Any, wildcards: Wildcards, inputs: dict[str, list[str]] | None = None) -> str:
    """Return the key that the param ``step`` holds. The job's ``inputs`` may be known already."""
    inputs = job_inputs(rule, wildcards) if inputs is None else inputs
    params = {name: evaluate(v, wildcards) for name, v in rule.params.items() if name != "step"}
    return digest([inputs, params])


@dataclass
class Sharing:
    """``variants`` are the values of the wildcard ``variant``, in order of precedence.

    ``rule_of`` gives the rule that has an output pattern.
    """

    variants: Iterable[str]
    rule_of: Callable[[str], Any]
    _keys: dict[tuple[str, ...], str] = field(default_factory=dict)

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
            pattern.format(variant=self._first_alike(pattern, variant, own), **own)
            for own in combinations
        ]

    def _first_alike(self, pattern: str, variant: str, others: dict[str, str]) -> str:
        """Return the first variant that has the same key. The first of all needs none."""

        def key(name: str) -> str:
            job = (pattern, name, *others.values())
            if job not in self._keys:
                self._keys[job] = job_key(self.rule_of(pattern), others | {"variant": name})
            return self._keys[job]

        return next(name for name in self.variants if name == variant or key(name) == key(variant))

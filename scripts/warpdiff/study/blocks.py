"""Splits a large study into the runs that it learns from, and blocks of runs that follow them."""

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple, TypeVar

from warpdiff.formats.tables.cells import parse_number
from warpdiff.model.sample import Sample

Item = TypeVar("Item")
BLOCK_SIZE = 24
MOST_POOLED = 100  # Up to so many runs, blocks would cost more jobs than they save time.
_ANCHORS = 8
_KNOWN_PER_NEW = 8  # A known run lacks only the added features, so its block can be so much larger.
_REPLICATES = 2  # The smoothing is chosen between the runs of a class.


class Blocks(NamedTuple):
    """The names of each block's runs, by the name of the block.

    The ``known`` runs were aligned and measured as the study learnt its clock and its features.
    The ``new`` ones follow them, and take their m/z scale and signal level from the ``anchors``.
    """

    known: dict[str, list[str]]
    new: dict[str, list[str]]
    anchors: list[str]

    @classmethod
    def of(cls, samples: Sequence[Sample], known: Sequence[Sample], size: int) -> "Blocks":
        """Deal the ``samples`` into blocks of at most ``size``, and the ``known`` ones apart."""
        names = {sample.name for sample in known}
        ordinary = [sample.name for sample in known if sample.role == "sample"]
        return cls(
            _dealt("known", [s for s in samples if s.name in names], _KNOWN_PER_NEW * size),
            _dealt("new", [s for s in samples if s.name not in names], size),
            _spread(sorted(ordinary), _ANCHORS),
        )

    def runs(self, block: str) -> list[str]:
        """Return the names of a block's runs, or none if there is no such block."""
        return self.new.get(block) or self.known.get(block, [])


def learning_set(tested: Sequence[Sample], size: int, named: Collection[str] = ()) -> set[str]:
    """Return the names of about ``size`` runs, spread over the classes, batches and sequence.

    A class or batch that this misses is added, up to as many again, and so are the ``named`` runs.
    """
    runs = sorted(tested, key=_place)
    chosen = {run.name for run in _spread(runs, size)} | set(named)

    def lacking(key: Callable[[Sample], str], fewest: int) -> list[str]:
        groups: dict[str, list[str]] = {}
        for run in runs:
            groups.setdefault(key(run), []).append(run.name)
        short = (own for own in groups.values() if len(chosen.intersection(own)) < fewest)
        return [name for own in short for name in _spread(own, fewest)]

    chosen.update(_spread(lacking(lambda run: run.group, _REPLICATES), size))
    chosen.update(_spread(lacking(lambda run: run.batch, 1), size))
    return chosen


def _place(run: Sample) -> tuple[str, str, float, str]:
    return run.group, run.batch, parse_number(run.cell("order")) or 0.0, run.name


def _spread(items: Sequence[Item], count: int) -> list[Item]:
    """Return the middle item of each of at most ``count`` equal stretches."""
    count = min(count, len(items))
    return [items[(2 * n + 1) * len(items) // (2 * count)] for n in range(count)]


def _dealt(kind: str, runs: Sequence[Sample], size: int) -> dict[str, list[str]]:
    """Deal the runs out in turn, so that no block lines up with a class or a batch."""
    names = [run.name for run in sorted(runs, key=_place)]
    count = -(-len(names) // size)
    return {f"{kind}_{n + 1}": names[n::count] for n in range(count)}

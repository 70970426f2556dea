"""Groups proteins by parsimony: the fewest that explain all peptides."""

import heapq
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from warpdiff.model.arrays import Ints
from warpdiff.model.protein import CONTAMINANT_MARK


class Groups(NamedTuple):
    """``names`` has each group's members between semicolons, and is sorted.

    ``holding`` lists the groups that contain each peptide.
    """

    names: list[str]
    holding: list[list[int]]

    @property
    def unique(self) -> Ints:
        """Each peptide's group, or -1 if it is in several or in none."""
        return np.array([each[0] if len(each) == 1 else -1 for each in self.holding], np.int64)


def parsimonious_groups(proteins_of: Sequence[Sequence[str]]) -> Groups:
    """Return the groups, given the names of the proteins that hold each distinct peptide.

    Proteins with the same peptides form a group. The group that explains the most further peptides
    is taken until all are explained, and a group that later ones made needless is dropped again.
    """
    peptides_of: dict[str, set[int]] = {}
    for peptide, names in enumerate(proteins_of):
        for name in names:
            peptides_of.setdefault(name, set()).add(peptide)
    alike: dict[frozenset[int], list[str]] = {}
    for name in sorted(peptides_of, key=_precedence):
        alike.setdefault(frozenset(peptides_of[name]), []).append(name)
    chosen = _without_needless(_greedy_cover(list(alike)), len(proteins_of))
    by_name = sorted((";".join(alike[peptides]), peptides) for peptides in chosen)
    holding: list[list[int]] = [[] for _ in proteins_of]
    for group, (_, peptides) in enumerate(by_name):
        for peptide in peptides:
            holding[peptide].append(group)
    return Groups([name for name, _ in by_name], holding)


def _precedence(name: str) -> tuple[bool, bool, str]:
    """A group is led by a reviewed entry of UniProt, and not by a contaminant."""
    return bool(CONTAMINANT_MARK.search(name)), name.startswith("tr|"), name


def _greedy_cover(sets: Sequence[frozenset[int]]) -> list[frozenset[int]]:
    """A set's gain can only shrink, so it is counted again only when it comes to the top."""
    heap = [(-len(each), -len(each), number) for number, each in enumerate(sets)]
    heapq.heapify(heap)
    explained: set[int] = set()
    chosen = []
    while heap:
        counted, size, number = heapq.heappop(heap)
        gain = len(sets[number] - explained)
        if gain == -counted:
            chosen.append(sets[number])
            explained |= sets[number]
        elif gain:
            heapq.heappush(heap, (-gain, size, number))
    return chosen


def _without_needless(chosen: Sequence[frozenset[int]], peptides: int) -> list[frozenset[int]]:
    """Return the sets, less those whose peptides all stand in others. The last go first."""
    times = np.zeros(peptides, np.int64)
    for each in chosen:
        times[list(each)] += 1
    needed = []
    for each in reversed(chosen):
        if times[list(each)].min() > 1:
            times[list(each)] -= 1
        else:
            needed.append(each)
    return needed

"""A sequence that makes each item when it is asked for, so that no job need hold all of them."""

import functools
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

Item = TypeVar("Item")


class Lazy(Sequence[Item]):
    """Item ``n`` is ``make`` of the ``n``-th entry of each of ``arguments``."""

    def __init__(self, make: Callable[..., Item], *arguments: Sequence[Any]) -> None:
        self._make, self._arguments = make, arguments

    def __len__(self) -> int:
        return len(self._arguments[0])

    def __getitem__(self, place: Any) -> Any:
        own = [values[place] for values in self._arguments]
        return Lazy(self._make, *own) if isinstance(place, slice) else self._make(*own)

    def __iter__(self) -> Iterator[Item]:
        return map(self._make, *self._arguments)


def remembered(items: Sequence[Item], count: int | None = None) -> Sequence[Item]:
    """Return the items, of which the ``count`` that were last used, or all, are made only once."""
    return Lazy(functools.lru_cache(count)(items.__getitem__), range(len(items)))


def select(items: Sequence[Item], places: Sequence[int]) -> Sequence[Item]:
    return Lazy(items.__getitem__, places)

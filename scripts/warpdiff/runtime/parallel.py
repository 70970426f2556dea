"""Does work side by side. Results keep their order, so they never depend on the core count."""

import functools
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

import numpy as np

from warpdiff.model.arrays import Ints

Item = TypeVar("Item")
Result = TypeVar("Result")


@functools.cache
def _pool(workers: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(workers)


def map_threads(
    function: Callable[[Item], Result], items: Sequence[Item], threads: int
) -> list[Result]:
    """Apply ``function`` to each item, on at most ``threads`` threads with the caller's own."""
    if threads < 2:
        return [function(item) for item in items]
    results: dict[int, Result] = {}
    waiting = iter(range(len(items)))

    def work() -> None:
        for index in waiting:
            results[index] = function(items[index])

    helpers = [_pool(threads - 1).submit(work) for _ in range(min(threads, len(items)) - 1)]
    work()
    for helper in helpers:
        helper.result()
    return [results[index] for index in range(len(items))]


def shares(count: int, threads: int) -> list[Ints]:
    """Return the numbers below ``count`` in a stretch for each thread."""
    parts = max(min(threads, count), 1)
    return [np.arange(n * count // parts, (n + 1) * count // parts) for n in range(parts)]


def stream_threads(
    function: Callable[[Item], Result], items: Sequence[Item], threads: int
) -> Iterator[Result]:
    """Yield the results of ``function`` in order, while threads work on the next few items."""
    if threads < 2:
        yield from map(function, items)
        return
    with ThreadPoolExecutor(threads) as pool:
        started = deque[Future[Result]]()
        for item in items:
            started.append(pool.submit(function, item))
            if len(started) == 4 * threads:
                yield started.popleft().result()
        while started:
            yield started.popleft().result()


_forked_work: list[Callable[[int], Any]] = []


def _do_forked_work(index: int) -> Any:
    return _forked_work[0](index)


def stream_processes(
    function: Callable[[Item], Result], items: Sequence[Item], processes: int
) -> Iterator[Result]:
    """Yield the results of ``function`` from forked processes, for work that is mostly Python.

    Only steps may use it.

    The workers are forks, so they import nothing anew, and only the results are pickled.
    """
    if min(processes, len(items)) < 2:
        yield from map(function, items)
        return
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import get_context

    def work(index: int) -> Result:
        return function(items[index])

    workers, forks = min(processes, len(items)), get_context("fork")
    with ProcessPoolExecutor(workers, forks, _forked_work.append, (work,)) as pool:
        yield from pool.map(_do_forked_work, range(len(items)))

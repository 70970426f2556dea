"""Shares the runs of each E-step between threads.

An E-step takes milliseconds, and waking a sleeping thread takes a good part of that. So helpers
stay awake in compiled code from one step to the next, and take runs by an atomic counter.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from warpdiff.align.cpm.forward_backward import expect, workspace
from warpdiff.align.cpm.model import Expected, Model, Observed
from warpdiff.arrays import Floats, Ints
from warpdiff.jit import kernel

_WAITING, _NEXT, _DONE, _STOP = range(4)  # places in the array of counters


@intrinsic  # type: ignore[untyped-decorator]
def _add(_: Any, counters: Any, place: Any, amount: Any) -> Any:
    """Adds to a counter atomically, and gives its value before."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, values[0]).data
        return builder.atomic_rmw("add", builder.gep(data, [values[1]]), values[2], "seq_cst")

    return types.int64(counters, types.int64, types.int64), generate


@intrinsic  # type: ignore[untyped-decorator]
def _give_way(_: Any) -> Any:
    """Lets any other thread that is ready have this core."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = ir.FunctionType(ir.IntType(32), [])
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, "sched_yield"), [])

    return types.int32(), generate


@kernel
def _work(
    observed: Observed, model: Model, alpha: Floats, out: Expected, counters: Ints, leads: bool
) -> None:
    """The leader offers all runs and returns once they are done. A helper returns when stopped."""
    runs = len(observed.length)
    if leads:
        _add(counters, _DONE, -_add(counters, _DONE, 0))
        _add(counters, _WAITING, runs)
    while _add(counters, _DONE, 0) < runs if leads else _add(counters, _STOP, 0) == 0:
        if _claim(counters):
            expect(observed, model, _add(counters, _NEXT, 1) % runs, alpha, out)
            _add(counters, _DONE, 1)
        else:
            _give_way()


@kernel
def _claim(counters: Ints) -> bool:
    """Takes one of the waiting runs, if there is one."""
    if _add(counters, _WAITING, 0) <= 0:
        return False
    if _add(counters, _WAITING, -1) > 0:
        return True
    _add(counters, _WAITING, 1)
    return False


@contextmanager
def e_steps(
    observed: Observed, model: Model, out: Expected, threads: int
) -> Iterator[Callable[[], None]]:
    """Gives a function that fills ``out`` for the present values in ``model``."""
    counters = np.zeros(4, np.int64)

    def worker(leads: bool) -> Callable[[], None]:
        alpha = workspace(observed, model)
        return lambda: _work(observed, model, alpha, out, counters, leads)

    count = min(threads, len(observed.length)) - 1
    helpers = [threading.Thread(target=worker(False), daemon=True) for _ in range(count)]
    for helper in helpers:
        helper.start()
    try:
        yield worker(True)
    finally:
        counters[_STOP] = 1
        for helper in helpers:
            helper.join()

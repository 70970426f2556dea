"""Compiles numba kernels into a cache that cannot go stale."""

import functools
import hashlib
import os
import platform
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import binding
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered so that loops vectorise. Infinities keep their meaning; NaN must not occur.
_FAST_MATH = {"reassoc", "contract", "nsz", "arcp", "nnan"}
# Without inlining, a kernel calls one copy of another when fresh and a second when cached. The two
# would order their sums differently, and so give a first run other results than later ones.
_OPTIONS: dict[str, Any] = {"fastmath": _FAST_MATH, "error_model": "numpy", "forceinline": True}


@functools.cache
def _cache_folder(sources: Path) -> str:
    """A folder of its own for each version of a kernel's package, and for each processor type.

    A kernel calls only ``vectors`` and its own folder, so this covers all that is compiled in.
    """
    identity = [platform.machine(), binding.get_host_cpu_name(), numba.__version__]
    digest = hashlib.sha256("".join(identity).encode())
    for source in (
        Path(__file__),
        Path(__file__).with_name("vectors.py"),
        *sorted(sources.glob("*.py")),
    ):
        digest.update(source.read_bytes())
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache) / "warpdiff"
    try:
        root.mkdir(parents=True, exist_ok=True)
    except OSError:
        root = Path(tempfile.mkdtemp(prefix="warpdiff-"))
    return str(root / digest.hexdigest()[:16])


def kernel(function: Function) -> Function:
    """Compile ``function`` on first use, cached, and let other threads run while it does."""
    settings: Any = numba.config
    folder = _cache_folder(Path(function.__code__.co_filename).parent)
    before, settings.CACHE_DIR = settings.CACHE_DIR, folder
    try:
        return cast(Function, numba.njit(nogil=True, cache=True, **_OPTIONS)(function))
    finally:
        settings.CACHE_DIR = before


def inner_kernel(function: Function) -> Function:
    """A part of other kernels. It compiles sooner, as Python is given no way to call it."""
    return cast(Function, register_jitable(**_OPTIONS)(function))

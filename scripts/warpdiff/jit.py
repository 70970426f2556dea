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
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered so that loops vectorise. Infinities keep their meaning; NaN must not occur.
_FAST_MATH = {"reassoc", "contract", "nsz", "arcp", "nnan"}


@functools.cache
def _cache_folder(sources: Path) -> str:
    """A folder of its own for each version of a kernel's package, and for each processor type.

    A kernel calls only kernels of its own folder, so this digest covers all that is compiled in.
    """
    identity = [platform.machine(), binding.get_host_cpu_name(), numba.__version__]
    digest = hashlib.sha256("".join(identity).encode())
    for source in (Path(__file__), *sorted(sources.glob("*.py"))):
        digest.update(source.read_bytes())
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache) / "warpdiff"
    try:
        root.mkdir(parents=True, exist_ok=True)
    except OSError:
        root = Path(tempfile.mkdtemp(prefix="warpdiff-"))
    return str(root / digest.hexdigest()[:16])


class _QuickCache(FunctionCache):  # type: ignore[misc]
    """Loads compiled code without first loading the compiler, which halves a job's start-up."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            rtsys.initialize(target_context)
            return self._load_overload(sig, target_context)
        except Exception:  # a damaged cache file, or a numba that works differently: compile anew
            return None


def kernel(function: Function) -> Function:
    """Compile ``function`` on first use, cached, and let other threads run while it does."""
    return _compiled(function)


def inner_kernel(function: Function) -> Function:
    """A kernel that makes no arrays. It skips reference counting, which shows in a tight loop."""
    return _compiled(function, _nrt=False, forceinline=True)


def _compiled(function: Function, **options: Any) -> Function:
    compiled = numba.njit(nogil=True, fastmath=_FAST_MATH, error_model="numpy", **options)(function)
    settings: Any = numba.config
    folder = _cache_folder(Path(function.__code__.co_filename).parent)
    before, settings.CACHE_DIR = settings.CACHE_DIR, folder
    try:
        compiled._cache = _QuickCache(function)
    finally:
        settings.CACHE_DIR = before
    return cast(Function, compiled)

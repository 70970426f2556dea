"""warpdiff finds what differs between classes of LC-MS runs.

Only the names in ``__all__`` are public. Every submodule is private to the workflow and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from warpdiff.api import align_traces, compare_traces
    from warpdiff.compare_table import compare_features, compare_proteins
    from warpdiff.errors import InputError
    from warpdiff.warp import Warp

__version__ = "0.2.0"
__all__ = [
    "InputError",
    "Warp",
    "__version__",
    "align_traces",
    "compare_features",
    "compare_proteins",
    "compare_traces",
]

_HOMES = {
    "InputError": "errors",
    "Warp": "warp",
    "align_traces": "api",
    "compare_features": "compare_table",
    "compare_proteins": "compare_table",
    "compare_traces": "api",
}


def __getattr__(name: str) -> Any:
    """Imports on first use, so that a workflow job loads only what it needs."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"warpdiff.{_HOMES[name]}"), name)

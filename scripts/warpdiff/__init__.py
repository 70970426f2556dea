"""warpdiff finds what differs between classes of LC-MS runs.

Only the names in ``__all__`` are public. Every submodule is private to the workflow and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from warpdiff.api.tables import compare_features, compare_proteins
    from warpdiff.api.traces import align_traces, compare_traces
    from warpdiff.errors import InputError
    from warpdiff.model.warp import Warp

__version__ = "0.3.0"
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
    "Warp": "model.warp",
    "align_traces": "api.traces",
    "compare_features": "api.tables",
    "compare_proteins": "api.tables",
    "compare_traces": "api.traces",
}


def __getattr__(name: str) -> Any:
    """Imports on first use, so that a workflow job loads only what it needs."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"warpdiff.{_HOMES[name]}"), name)

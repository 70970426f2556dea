"""warpdiff finds what differs between classes of LC-MS runs.

Only the names in ``__all__`` are public. Every submodule is private to the workflow and may change.
"""

__version__ = "0.1.0"
__all__ = ["__version__"]

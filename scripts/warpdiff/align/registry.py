"""The aligners, by the names that ``align.methods`` takes."""

from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from warpdiff.align.task import Aligner


class Method(NamedTuple):
    """``module`` has a function ``align``. Some methods need channels that each follow one ion."""

    module: str
    single_ions: bool = False


# "none" is not here: it is the identity, without even the coarse shift.
METHODS = {
    "cpm": Method("warpdiff.align.cpm.aligner"),
    "dtw": Method("warpdiff.align.dtw"),
    "mcca": Method("warpdiff.align.mcca", single_ions=True),
}


def aligner(method: str) -> "Aligner":
    """Imported on use, since most aligners load numba."""
    function: Aligner = import_module(METHODS[method].module).align
    return function

"""The aligners, by the names that ``align.methods`` takes."""

from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from warpdiff.align.task import Aligner


class Method(NamedTuple):
    """One that fits ``landmarks`` takes shared peptides if there are any, and else single ions'
    peaks.
    """

    module: str
    function: str = "align"
    landmarks: bool = False


# "none" is not here: it is the identity, without even the coarse shift.
METHODS = {
    "cpm": Method("warpdiff.align.cpm.aligner"),
    "hbcpm": Method("warpdiff.align.cpm.bayes"),
    "dtw": Method("warpdiff.align.dtw"),
    "cow": Method("warpdiff.align.cow"),
    "srsf": Method("warpdiff.align.elastic.aligner"),
    "mcca": Method("warpdiff.align.by_landmarks", "mcca", landmarks=True),
    "ridge": Method("warpdiff.align.by_landmarks", "ridge", landmarks=True),
    "tps": Method("warpdiff.align.by_landmarks", "tps", landmarks=True),
}


def aligner(method: str) -> "Aligner":
    """Imported on use, since most aligners load numba."""
    return getattr(import_module(METHODS[method].module), METHODS[method].function)

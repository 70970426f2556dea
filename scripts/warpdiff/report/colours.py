"""The classes' colours: Okabe and Ito's, which colour-blind readers can tell apart, then Tol's."""

from collections.abc import Iterable

from warpdiff.contrast import Contrast

COLOURS = (
    *("#D55E00", "#0072B2", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"),
    *("#882255", "#999933", "#332288"),
)


def colour_order(contrasts: Iterable[Contrast], classes: Iterable[str]) -> list[str]:
    """The first two colours go to the first contrast."""
    return list(dict.fromkeys([*(name for each in contrasts for name in each.classes), *classes]))

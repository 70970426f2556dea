"""The classes' colours: Okabe and Ito's, which colour-blind readers can tell apart, then Tol's."""

from collections.abc import Iterable

from warpdiff.model.contrast import Contrast

COLOURS = (
    *("#D55E00", "#0072B2", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"),
    *("#882255", "#999933", "#332288"),
)


# These are paler, so that a batch is not taken for a class.
BATCH_COLOURS = (
    *("#77AADD", "#EEDD88", "#44BB99", "#FFAABB", "#BBCC33", "#99DDFF", "#EE8866", "#555555"),
)


def colour_order(contrasts: Iterable[Contrast], classes: Iterable[str]) -> list[str]:
    """Return the classes in the order of their colours. The first contrast's come first."""
    compared = [name for contrast in contrasts for name in contrast.classes]
    return list(dict.fromkeys([*compared, *sorted(classes)]))


def class_colours(contrasts: Iterable[Contrast], classes: Iterable[str]) -> dict[str, str]:
    """Return the colour of each class, and of each side of an outcome or an interaction."""
    names = colour_order(contrasts, classes)
    return {name: COLOURS[number % len(COLOURS)] for number, name in enumerate(names)}

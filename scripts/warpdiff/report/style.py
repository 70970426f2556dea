"""The look that all figures share."""

import itertools
import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path
from matplotlib.ticker import LogFormatter

from warpdiff.arrays import Floats
from warpdiff.contrast import Contrast
from warpdiff.formats.atomic import whole_file
from warpdiff.report.colours import COLOURS, colour_order

GREY = "#999999"
_DASHES = ("-", "--", ":", "-.")
_LONGEST_LABEL = 40
_ROW, _HANDLE = 0.22, 0.7  # inches of a legend: a row, and a line with the space around it

mpl.rcParams.update(
    {
        "text.parse_math": False,  # a $ in a user's name is a dollar sign
        "font.size": 10,
        "axes.titlesize": 10,
        "axes.titlelocation": "left",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.formatter.useoffset": False,
        "axes.formatter.limits": (-4, 5),
        "legend.frameon": False,
        "lines.linewidth": 1.2,
    }
)

Styles = Mapping[str, dict[str, Any]]


def styles(names: Iterable[str]) -> Styles:
    """A colour for each name, and a new dash pattern whenever the colours run out."""
    looks = itertools.cycle(itertools.product(_DASHES, COLOURS))
    return {
        name: {"linestyle": d, "color": c}
        for name, (d, c) in zip(dict.fromkeys(names), looks, strict=False)
    }


def class_styles(contrasts: Iterable[Contrast], classes: Iterable[str]) -> Styles:
    return styles(colour_order(contrasts, classes))


def figure(
    columns: int = 1, rows: int = 1, width: float = 9, height: float = 3.4, **shared: Any
) -> tuple[Figure, list[Axes]]:
    canvas = Figure(figsize=(width, height), layout="constrained")
    return canvas, list(canvas.subplots(rows, columns, squeeze=False, **shared).flat)


def plain_figure(
    looks: Styles, columns: int, rows: int, height: float
) -> tuple[Figure, list[Axes]]:
    """Titled axes that share both scales, under a legend. Fixed margins halve the time to draw."""
    top = 0.4 + _ROW * -(-len(looks) // _legend_columns(looks, 9))  # inches
    height += top
    canvas = Figure(figsize=(9, height))
    margins = {"left": 0.095, "right": 0.985, "bottom": 0.5 / height, "top": 1 - top / height}
    spacing = margins | {"wspace": 0.04, "hspace": 0.2}
    axes = canvas.subplots(rows, columns, sharex=True, sharey=True, gridspec_kw=spacing)
    legend(canvas, looks)
    return canvas, list(axes.flat)


def draw_lines(
    axes: Axes, lines: Sequence[Floats], classes: Sequence[str], looks: Styles, **style: Any
) -> None:
    """Each line is (point, 2), and is drawn in the look of its class."""
    colours, dashes = ([looks[name][key] for name in classes] for key in ("color", "linestyle"))
    axes.add_collection(LineCollection(lines, colors=colours, linestyles=dashes, **style))
    axes.autoscale_view()


def label(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…"


def _legend_columns(looks: Styles, inches: float) -> int:
    """As many as fit side by side."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        measure = text_to_path.get_text_width_height_descent
        widest = max(
            (measure(label(name), FontProperties(), False)[0] for name in looks), default=0
        )
    return max(min(len(looks), int(inches / (widest / 72 + _HANDLE))), 1)


def legend(canvas: Figure, looks: Styles) -> None:
    """Above the axes. Labels are set afterwards, as Matplotlib drops any that starts with _."""
    handles = [Line2D([], [], **look) for look in looks.values()]
    columns = _legend_columns(looks, canvas.get_figwidth())
    if canvas.get_layout_engine():
        canvas.set_figheight(canvas.get_figheight() + _ROW * ((len(looks) - 1) // columns))
    box = canvas.legend(handles, ["x"] * len(looks), loc="outside upper right", ncols=columns)
    for text, name in zip(box.get_texts(), looks, strict=True):
        text.set_text(label(name))


class _PlainLog(LogFormatter):
    """Matplotlib writes log ticks as maths, which is switched off."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return f"{x:g}" if super().__call__(x, pos) else ""


def save(canvas: Figure, path: Path) -> None:
    for axes in canvas.axes:
        for axis, scale in ((axes.xaxis, axes.get_xscale()), (axes.yaxis, axes.get_yscale())):
            if scale == "log":
                axis.set_major_formatter(_PlainLog())
                axis.set_minor_formatter(_PlainLog())
    with whole_file(path) as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        canvas.savefig(file, format="png", dpi=120, metadata={"Software": None})

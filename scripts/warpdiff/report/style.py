"""The look that all figures share."""

import itertools
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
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

from warpdiff.formats.atomic import whole_file
from warpdiff.model.arrays import Floats
from warpdiff.model.contrast import Contrast
from warpdiff.report.colours import COLOURS, colour_order
from warpdiff.runtime.parallel import stream_processes

GREY = "#999999"
PRINT_DPI = 300
MOST_VECTORS = 2000  # An SVG file has more points than this as one picture, to stay small.
_SCREEN_DPI = 120
_DASHES = ("-", "--", ":", "-.")
_LONGEST_LABEL = 40
_ROW, _HANDLE = 0.22, 0.7  # inches of a legend: a row, and a line with the space around it

mpl.rcParams.update(
    {
        "text.parse_math": False,  # a $ in a user's name is a dollar sign
        "svg.fonttype": "none",  # Text stays text, which an editor can change.
        "svg.hashsalt": "warpdiff",  # The same figure gives the same file.
        "font.sans-serif": ["DejaVu Sans", "Arial", "Helvetica"],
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
Drawings = dict[str, Callable[[], Figure]]


def styles(names: Iterable[str]) -> Styles:
    """Return a colour for each name, with a new dash pattern whenever the colours run out."""
    looks = itertools.cycle(itertools.product(_DASHES, COLOURS))
    return {
        name: {"linestyle": d, "color": c}
        for name, (d, c) in zip(dict.fromkeys(names), looks, strict=False)
    }


def class_styles(contrasts: Iterable[Contrast], classes: Iterable[str]) -> Styles:
    return styles(colour_order(contrasts, classes))


def styles_in_sheet(contrasts: Iterable[Contrast], classes: Sequence[str]) -> Styles:
    """Return the styles of the sheet's classes, without the sides of an outcome or interaction."""
    return {n: look for n, look in class_styles(contrasts, classes).items() if n in classes}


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
    """Draw (point, 2) lines, each in the look of its class."""
    colours, dashes = ([looks[name][key] for name in classes] for key in ("color", "linestyle"))
    is_dense = sum(map(len, lines)) > 10 * MOST_VECTORS
    axes.add_collection(
        LineCollection(lines, colors=colours, linestyles=dashes, rasterized=is_dense, **style)
    )
    axes.autoscale_view()


def label(text: str, longest: int = _LONGEST_LABEL) -> str:
    """Return a user's text on one line, without unprintable characters, and cut if it is long."""
    text = "".join(filter(str.isprintable, " ".join(text.split())))
    return text if len(text) <= longest else text[: longest - 1] + "…"


def _legend_columns(looks: Styles, inches: float) -> int:
    """Return how many entries of a legend fit side by side."""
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


def save(canvas: Figure, path: Path, dpi: int = _SCREEN_DPI) -> None:
    """Write the figure to ``path`` as PNG, and beside that as SVG."""
    for axes in canvas.axes:
        for axis, scale in ((axes.xaxis, axes.get_xscale()), (axes.yaxis, axes.get_yscale())):
            if scale == "log":
                axis.set_major_formatter(_PlainLog())
                axis.set_minor_formatter(_PlainLog())
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        if engine := canvas.get_layout_engine():
            engine.execute(canvas)
            canvas.set_layout_engine(None)  # Otherwise each file would be laid out anew.
        with whole_file(path) as file:
            quick = {"compress_level": 3}
            canvas.savefig(
                file, format="png", dpi=dpi, metadata={"Software": None}, pil_kwargs=quick
            )
        with whole_file(path.with_suffix(".svg")) as file:
            canvas.savefig(file, format="svg", dpi=dpi, metadata={"Creator": None, "Date": None})


def save_all(folder: Path, for_paper: Drawings, others: Drawings, processes: int) -> None:
    """Draw each figure into a file of its name. Those ``for_paper`` are fine enough to print."""
    drawings = for_paper | others

    def draw(name: str) -> None:
        save(
            drawings[name](),
            folder / f"{name}.png",
            PRINT_DPI if name in for_paper else _SCREEN_DPI,
        )

    folder.mkdir(parents=True, exist_ok=True)
    list(stream_processes(draw, list(drawings), processes))

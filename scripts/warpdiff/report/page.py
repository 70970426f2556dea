"""Renders the report as one page that loads nothing from anywhere."""

import base64
import hashlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from warpdiff.report.templating import TEMPLATES, environment

_ALWAYS = ("units", "tables", "saving")
_WITH_VIEWS = (
    *("unpack", "charts", "run_charts", "compound_charts"),
    *("search", "about", "peptides", "compound_table", "explorer"),
)


class View(NamedTuple):
    """The JSON ``text`` that ``pack_views`` wrote for one polarity.

    ``command`` draws an ion in all runs, once a file's name is added to it.
    """

    polarity: str
    text: str
    command: str


def _picture(path: Path) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(path.read_bytes()).decode()


def _scripts(has_views: bool) -> list[str]:
    names = _ALWAYS + _WITH_VIEWS * has_views
    own = [(TEMPLATES / f"{name}.js").read_text("utf-8") for name in names]
    if not has_views:
        return own
    from plotly.offline import get_plotlyjs

    return [*own, get_plotlyjs(), "startCharts();"]


def render(views: Sequence[View], **content: Any) -> str:
    """Return the page. The ``content`` is what the templates name."""
    made = environment(autoescape=True)
    made.filters["picture"] = _picture
    scripts = _scripts(bool(views))
    # The page runs these scripts and no others, whatever a name may hold.
    hashes = [base64.b64encode(hashlib.sha256(each.encode()).digest()).decode() for each in scripts]
    return made.get_template("report.html").render(
        scripts=scripts,
        hashes=hashes,
        style=(TEMPLATES / "report.css").read_text(),
        views=[view._replace(text=view.text.replace("<", "\\u003c")) for view in views],
        **content,
    )

"""Renders the report as one page that loads nothing from anywhere."""

import base64
import hashlib
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jinja2

_TEMPLATES = Path(__file__).parent / "templates"


def _picture(path: Path) -> str:
    return "data:image/png;base64," + base64.b64encode(path.read_bytes()).decode()


def _number(value: Any, form: str = ".3g") -> str:
    return "" if value is None or math.isnan(value) else format(value, form).replace("-", "\u2212")


def _scripts(explores: bool) -> list[str]:
    own = [(_TEMPLATES / "tables.js").read_text()]
    if not explores:
        return own
    from plotly.offline import get_plotlyjs

    parts = ("unpack", "charts", "explorer")
    return [*own, get_plotlyjs(), *((_TEMPLATES / f"{name}.js").read_text() for name in parts)]


def render(views: Mapping[str, str], **content: Any) -> str:
    """``views`` has the JSON of each polarity's discoveries, or of those under ""."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"picture": _picture, "number": _number}
    scripts = _scripts(bool(views))
    # The page runs these scripts and no others, whatever a name may hold.
    hashes = [base64.b64encode(hashlib.sha256(each.encode()).digest()).decode() for each in scripts]
    data = {polarity: text.replace("<", "\\u003c") for polarity, text in views.items()}
    style, page = (_TEMPLATES / "report.css").read_text(), environment.get_template("report.html")
    return page.render(scripts=scripts, hashes=hashes, style=style, views=data, **content)

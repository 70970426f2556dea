"""Renders the report as one page that loads nothing from anywhere."""

import base64
import hashlib
import math
from pathlib import Path
from typing import Any

import jinja2

_TEMPLATES = Path(__file__).parent / "templates"


def _picture(path: Path) -> str:
    return "data:image/png;base64," + base64.b64encode(path.read_bytes()).decode()


def _number(value: Any, form: str = ".3g") -> str:
    return "" if value is None or math.isnan(value) else format(value, form).replace("-", "\u2212")


def render(**content: Any) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"picture": _picture, "number": _number}
    script, style = ((_TEMPLATES / name).read_text() for name in ("report.js", "report.css"))
    script_hash = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    page = environment.get_template("report.html")
    return page.render(script=script, script_hash=script_hash, style=style, **content)

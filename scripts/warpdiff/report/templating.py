"""The Jinja environment that the page and the methods text share."""

import math
from pathlib import Path
from typing import Any

import jinja2

from warpdiff.report.description import counted, listed

TEMPLATES = Path(__file__).parent / "templates"
ALIGNERS = {
    "cpm": ("the continuous profile model, trained by EM", "Listgarten 2007"),
    "hbcpm": ("the hierarchical Bayesian continuous profile model", "Listgarten 2007"),
    "dtw": ("dynamic time warping", "Sakoe and Chiba 1978"),
    "cow": ("correlation optimised warping", "Nielsen et al. 1998"),
    "srsf": ("elastic alignment of square-root slopes", "Tucker et al. 2013"),
    "mcca": ("multiple canonical correlation analysis", "Fischer et al. 2007"),
    "ridge": ("robust ridge regression", "Fischer et al. 2007"),
    "tps": ("robust thin-plate splines", "Fischer et al. 2007"),
}


def number(value: Any, form: str = ".3g") -> str:
    """Return a number with a true minus sign, or nothing if it is missing."""
    return "" if value is None or math.isnan(value) else format(value, form).replace("-", "\u2212")


def environment(**options: Any) -> jinja2.Environment:
    """Return an environment in which a name that a template lacks is an error."""
    made = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        **options,
    )
    made.filters |= {"number": number, "counted": counted, "listed": listed}
    made.globals["aligners"] = ALIGNERS
    return made

"""Tells a search engine's scores apart: by their PSI-MS accessions, or else by their names."""

import re
from collections.abc import Iterable
from math import nan
from typing import Any

_ACCESSIONS = {
    "q_value": (
        *(1001364, 1001491, 1001868, 1001874, 1002054, 1002055, 1002125, 1002350, 1002354),
        *(1002355, 1002356, 1002360, 1002361, 1002723, 1002724, 1002929, 1003115, 1003116),
    ),
    "error_probability": (
        *(1001250, 1001493, 1002056, 1002265, 1002351, 1002359, 1002995, 1003098, 1003113),
    ),
    "expectation": (
        *(1001159, 1001172, 1001192, 1001328, 1001330, 1001872, 1002053, 1002257, 1002353),
        *(1002722, 1002928, 1003415),
    ),
    "lower": (1002052, 1002721),
    "higher": (1001155, 1001171, 1001331, 1001492, 1001589, 1002049, 1002252, 1002319, 1002338),
}
_KINDS = {f"MS:{number}": kind for kind, numbers in _ACCESSIONS.items() for number in numbers}
_NAMES = {
    "q_value": r"q[-_ ]?value|^fdr$",
    "error_probability": r"posterior.error.probability|\bpep\b",
    "lower": r"spece-?value",
    "expectation": r"expect|e-?value",
    "higher": r"xcorr|hyperscore|ionscore",
}


def number(value: Any) -> float:
    """NaN for what is none. Of several, parted by bars, the first."""
    try:
        return float(str(value).split("|")[0])
    except ValueError:
        return nan


def scores(terms: Iterable[tuple[str | None, str, Any]]) -> dict[str, Any]:
    """The score fields of a ``Match``, each from the first (accession, name, value) of its kind."""
    found: dict[str | None, float] = {}
    for accession, name, value in terms:
        named = (kind for kind, text in _NAMES.items() if re.search(text, name, re.IGNORECASE))
        if (score := number(value)) == score:
            found.setdefault(_KINDS.get(accession or "") or next(named, None), score)
    return {
        kind: found.get(kind, nan) for kind in ("q_value", "error_probability", "expectation")
    } | {"ranking": found.get("lower", -found.get("higher", nan))}

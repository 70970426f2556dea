"""The words "pos" and "neg" in the names of runs and features."""

import re

_POLARITY = re.compile(r"(?:^|[\W_]+|(?<=\d))(pos(?:itive)?|neg(?:ative)?)(?![^\W\d_])", re.I)


def named_polarity(name: str) -> str:
    """Return the polarity that a word of a name or path stands for, or nothing."""
    words = _POLARITY.findall(name)
    return {"p": "positive", "n": "negative"}[words[-1][0].lower()] if words else ""


def without_polarity(name: str) -> str:
    """Return the name without a word such as "pos"."""
    return _POLARITY.sub("", name).strip("/_-. ")

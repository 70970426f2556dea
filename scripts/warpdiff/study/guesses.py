"""Guesses the runs' classes and polarities from their names, for a first sample sheet."""

import re
from collections import Counter
from collections.abc import Sequence

_MOST_CLASSES = 6
_POLARITY = re.compile(r"(?:^|[\W_]+|(?<=\d))(pos(?:itive)?|neg(?:ative)?)(?![^\W\d_])", re.I)
_CONTROL = re.compile(
    r"controls?|ctrl?|ctl|con|wt|wild|wildtype|healthy|normal|vehicle|untreated|baseline|sham"
    r"|placebo|mock|reference|ref|pre|before"
)


def named_polarity(name: str) -> str:
    """Return the polarity that a word of a run's name or path stands for, or nothing."""
    words = _POLARITY.findall(name)
    return {"p": "positive", "n": "negative"}[words[-1][0].lower()] if words else ""


def without_polarity(name: str) -> str:
    """Return the name without a word such as "pos"."""
    return _POLARITY.sub("", name).strip("/_-. ")


def guess_classes(folders: Sequence[str], names: Sequence[str]) -> list[str]:
    """Return the first guess that gives a few classes of replicates, or else empty texts.

    The guesses are the subfolders, the names without their last number, and the words that not
    all names have.
    """
    words = [_words(name) for name in names]
    shared = set(words[0]).intersection(*words) if words else set()
    for guess in (
        list(folders),
        [re.sub(r"[\W_]*\d+\D?$", "", name) for name in names],
        ["_".join(word for word in own if word not in shared) for own in words],
    ):
        sizes = Counter(guess).values()
        if all(guess) and 2 <= len(sizes) <= _MOST_CLASSES and sum(size > 1 for size in sizes) >= 2:
            return guess
    return [""] * len(names)


def guess_control(classes: Sequence[str]) -> str:
    """Return the one class whose name has most words for a control, or nothing."""
    counts = {
        name: sum(bool(_CONTROL.fullmatch(word.casefold())) for word in _words(name))
        for name in classes
    }
    best = [name for name, count in counts.items() if count == max(counts.values()) > 0]
    return best[0] if len(best) == 1 else ""


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name))

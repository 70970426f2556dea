"""Guesses the runs' classes from their names, for a first sample sheet."""

import re
from collections import Counter
from collections.abc import Sequence

from warpdiff.study.sheet import likely_type

Sheet = dict[str, list[str]]
_MOST_CLASSES = 6
_CONTROL = re.compile(
    r"controls?|ctrl?|ctl|con|wt|wild|wildtype|healthy|normal|vehicle|untreated|baseline|sham"
    r"|placebo|mock|reference|ref|pre|before"
)


def classes_and_types(folders: list[str], names: list[str]) -> Sheet:
    """Return those two columns. Blanks and QC runs are told by their names, and have no class."""
    types = [likely_type(f"{folder} {name}") for folder, name in zip(folders, names, strict=True)]
    if "sample" not in types:
        types = ["sample"] * len(names)
    rows = [k for k, kind in enumerate(types) if kind == "sample"]
    guess = iter(guess_classes([folders[k] for k in rows], [names[k] for k in rows]))
    classes = [{"qc": "QC", "blank": "blank"}.get(kind) or next(guess) for kind in types]
    return {"class": classes, "type": types}


def guess_classes(folders: Sequence[str], names: Sequence[str]) -> list[str]:
    """Return the first guess that gives a few classes of replicates, or else empty texts.

    The guesses are the subfolders, the names without their last number, the words that not all
    names have, and the first word. One that leaves no run alone in its class is preferred.
    """
    words = [_words(name) for name in names]
    shared = set(words[0]).intersection(*words) if words else set()
    fitting = []
    for guess in (
        list(folders),
        [re.sub(r"[\W_]*\d+\D?$", "", name) for name in names],
        ["_".join(word for word in own if word not in shared) for own in words],
        ["".join(own[:1]) for own in words],
    ):
        sizes = Counter(guess).values()
        if all(guess) and 2 <= len(sizes) <= _MOST_CLASSES and sum(size > 1 for size in sizes) >= 2:
            fitting.append(guess)
    return min(fitting, key=lambda own: 1 in Counter(own).values(), default=[""] * len(names))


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

"""Makes file names from users' text."""

import hashlib
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

LEARNING = "learning/"  # The working files of a learning set lie in this folder.
_SAFE = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.=,+-]{0,99}")


def digest(value: Any) -> str:
    """Ten hex digits that stand for a JSON value."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:10]


def slug(text: str) -> str:
    """``text`` if it is safe in any path or command, and otherwise a safe likeness that
    is unique.
    """
    if _SAFE.fullmatch(text):
        return text
    likeness = re.sub(r"[^A-Za-z0-9_.=,+-]+", "_", text).lstrip("_.=,+-")[:80]
    return f"{likeness or 'x'}-{digest(text)}"


def order_of_names(names: Sequence[str]) -> list[int]:
    """Return the runs' numbers in the order in which results list them."""
    return sorted(range(len(names)), key=names.__getitem__)


def about_runs(names: Iterable[str], remarks: Iterable[str]) -> Iterator[str]:
    """A sentence for each different remark, which names the runs that it is about."""
    runs: dict[str, list[str]] = {}
    for name, remark in sorted(zip(names, remarks, strict=True)):
        runs.setdefault(remark, []).append(f'"{name}"')
    for remark, own in runs.items():
        more = f" and {len(own) - 12} more" * (len(own) > 12)
        if remark:
            yield f"{'Each of the runs' if own[1:] else 'Run'} {', '.join(own[:12])}{more} {remark}"

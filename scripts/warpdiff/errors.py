"""The error that users see."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Something that the user can mend. It is shown as its message alone, without a traceback."""


def suggestion(wrong: str, known: Iterable[str]) -> str:
    """A sentence that offers the closest known word, or nothing if none is close."""
    by_folded = {word.casefold(): word for word in known}
    close = difflib.get_close_matches(wrong.casefold(), by_folded, n=1)
    return f' Did you mean "{by_folded[close[0]]}"?' if close else ""


def raise_all(problems: list[str]) -> None:
    """Report every problem at once, one a line."""
    if problems:
        raise InputError("\n".join(problems))

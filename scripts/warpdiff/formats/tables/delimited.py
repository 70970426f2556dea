"""Splits lines of text into cells, without letting a stray quote swallow the rows after it."""

import csv
import itertools
from collections import deque
from collections.abc import Iterator

_MOST_LINES = 1000  # No cell holds more lines.


def split_lines(lines: Iterator[str], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Yield the cells of each record, after the number of its last line.

    A quoted cell may go on over several lines. But if it is never closed, or joins what look like
    whole rows, its quote is taken as plain text, such as a ditto mark.
    """
    ahead: deque[str] = deque()
    number = 0
    width = 0
    while line := (ahead.popleft() if ahead else next(lines, "")):
        number += 1
        cells = line.rstrip("\r\n").split(delimiter)
        if '"' in line:
            quoted, more = _quoted_record(line, ahead, lines, delimiter)
            if more and _is_runaway(line, more[-1], delimiter, width or len(cells)):
                ahead.extendleft(filter(None, reversed(more)))
                cells = _without_open_quote(line, delimiter)
            else:
                cells = quoted
                number += len(more)
        width = len(cells) if len(cells) > 1 else width
        yield number, cells


def _quoted_record(
    line: str, ahead: deque[str], lines: Iterator[str], delimiter: str
) -> tuple[list[str], list[str]]:
    """Return the record that starts with ``line``, and the further lines that it took.

    The last of them is empty if a quote was still open.
    """
    more: list[str] = []

    def further() -> Iterator[str]:
        while len(more) < _MOST_LINES and (text := ahead.popleft() if ahead else next(lines, "")):
            more.append(text)
            yield text
        more.append("")

    source = itertools.chain([line], further())
    return next(csv.reader(source, delimiter=delimiter, skipinitialspace=True)), more


def _is_runaway(first_line: str, last_line: str, delimiter: str, width: int) -> bool:
    """Return whether a record never ended, or begins and ends with whole rows of that ``width``."""
    return (
        not last_line or min(first_line.count(delimiter), last_line.count(delimiter)) >= width - 1
    )


def _without_open_quote(line: str, delimiter: str) -> list[str]:
    """Return the cells of one line, in which the quote that stays open is plain text."""
    line = line.rstrip("\r\n")
    cells: list[str] = []
    while True:
        *closed, last = next(
            csv.reader([f"{line}\n"], delimiter=delimiter, skipinitialspace=True)
        ) or [""]
        if not last.endswith("\n"):
            return [*cells, *closed, last]
        text, parted, line = last[:-1].replace('"', '""').partition(delimiter)
        cells += [*closed, f'"{text}']
        if not parted:
            return cells

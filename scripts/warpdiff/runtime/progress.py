"""Tells the user how far a long step has come."""

import logging
import time
from collections.abc import Iterator, Sequence
from typing import TypeVar

Item = TypeVar("Item")
LOGGER = logging.getLogger("warpdiff.progress")
_EVERY = 10.0  # seconds


def progress(items: Sequence[Item], doing: str) -> Iterator[Item]:
    """The items, with a line on the fraction done every ten seconds."""
    began = reported = time.monotonic()
    for done, item in enumerate(items):
        now = time.monotonic()
        if done and now - reported >= _EVERY:
            left = (now - began) * (len(items) - done) / done
            LOGGER.info("%s: %d %% done, about %.0f s left", doing, 100 * done // len(items), left)
            reported = now
        yield item

"""What the sample sheet says of the runs. Planning a study makes this, so it loads no NumPy."""

from collections.abc import Sequence
from typing import NamedTuple


class RunSheet(NamedTuple):
    """``tested`` numbers the runs that set the common scale. The others are columns of the sheet.

    ``pairs`` has each run's pair, or else its subject.
    ``order``, ``outcomes`` and the ``amounts`` to divide by are empty if the sheet lacks them.
    """

    tested: list[int]
    names: list[str]
    classes: list[str]
    types: list[str]
    batches: list[str]
    pairs: list[str]
    order: list[float]
    outcomes: list[float]
    amounts: list[float]

    def with_order_of(self, stamps: Sequence[float | None]) -> "RunSheet":
        """Return the sheet in the order of the time stamps, if it has none and each run has one."""
        known = sorted({stamp for stamp in stamps if stamp is not None})
        if self.order or len(known) < len(self.names):
            return self
        place = {stamp: number + 1.0 for number, stamp in enumerate(known)}
        return self._replace(order=[place[stamp] for stamp in stamps if stamp is not None])

    @classmethod
    def plain(cls, count: int) -> "RunSheet":
        """Return the sheet of so many samples, of which nothing else is known."""
        empty = [""] * count
        return cls(list(range(count)), empty, empty, ["sample"] * count, empty, empty, [], [], [])

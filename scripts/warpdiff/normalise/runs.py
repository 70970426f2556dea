"""What the sample sheet says of the runs. Planning a study makes this, so it loads no NumPy."""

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

    @classmethod
    def plain(cls, count: int) -> "RunSheet":
        """Return the sheet of so many samples, of which nothing else is known."""
        empty = [""] * count
        return cls(list(range(count)), empty, empty, ["sample"] * count, empty, empty, [], [], [])

"""Where a feature table keeps what."""

from collections.abc import Callable
from typing import NamedTuple

from warpdiff.formats.tables.text import Reading, Rows

Texts = dict[str, list[str]]  # Each field has a cell for every feature.
DECOYS = "decoys"
CONTAMINANTS = "contaminants"


class Rule(NamedTuple):
    """A row is left out if the check ``applies`` to its cell under one of the ``titles``.

    The ``reason`` is in words that follow "for being".
    """

    reason: str
    titles: str
    applies: Callable[[str], bool]


class TableRun(NamedTuple):
    """A run, whose areas are in the column at ``place``, or in the row of that number.

    In a long table, ``place`` only numbers the runs. ``titles`` are the names that the table has
    for the run, and ``cells`` is what it says of it, under the names of the sample sheet's columns.
    """

    place: int
    titles: tuple[str, ...]
    cells: dict[str, str]


class Long(NamedTuple):
    """Each row has one area at ``place``, and the name of its run at ``run_place``.

    ``samples`` gives each name's ``TableRun.place``, which the fractions of one sample share.
    """

    place: int
    run_place: int
    samples: dict[str, int]


class Layout(NamedTuple):
    """``rows`` gives those of the ``reading`` below the ``header``: features, unless transposed.

    Attributes:
        fields: The place, given as that of a run is, of any "id", "name", "mz", "mass", "rt",
            "rt_start", "rt_end", "compound", "form", "polarity", "mode", "class", "subclass",
            "protein", "gene", "description", "fasta", "peptides", "peptide", "modifications" and
            "charge". A "mode" is any text that may name a polarity, "fasta" is a protein's header,
            and "peptides" is its count of them.
        seconds: The unit of the times, if it is known.
        feature_places: The columns of the features, if the table is transposed.
        passed_over: The titles of rows or columns that could be taken for features.
        rules: Each rule for leaving out rows, after the place of the cell that it checks.
        merge: "sum" or "max", for the areas of rows that agree in the fields ``keys``.
        remarks: What the layout itself leaves out, in sentences.
        warnings: What may be wrong with the table, in words that follow its name.

    The others are as in ``Dialect``.
    """

    kind: str
    header: list[str]
    rows: Callable[[], Rows]
    reading: Reading
    runs: list[TableRun]
    fields: dict[str, int]
    seconds: float | None
    feature_places: tuple[int, ...] = ()
    passed_over: tuple[str, ...] = ()
    polarity: int = 0
    long: Long | None = None
    rules: tuple[tuple[int, Rule], ...] = ()
    keys: tuple[str, ...] = ()
    merge: str = "max"
    rows_are: str = "features"
    scale: str | None = None
    finish: Callable[[Texts], None] | None = None
    remarks: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def is_transposed(self) -> bool:
        return bool(self.feature_places)

    @property
    def last_area(self) -> int:
        """The place of the last column that holds areas."""
        if self.long:
            return self.long.place
        return max(self.feature_places or [run.place for run in self.runs], default=0)

"""A feature table that another program made."""

from dataclasses import dataclass, field

from warpdiff.model.arrays import Floats, Ints


@dataclass(frozen=True)
class ProteinRows:
    """What a proteomics program's table says of each row. They are proteins, or ``are_peptides``.

    ``protein`` and ``gene`` list their entries between semicolons. A ``peptide`` has its
    modifications, and a ``sequence`` has none. ``peptides`` is a protein's count, or 0 if unknown.
    """

    are_peptides: bool
    protein: list[str]
    gene: list[str]
    description: list[str]
    peptide: list[str]
    sequence: list[str]
    charge: list[str]
    peptides: list[int]


@dataclass(frozen=True)
class Origin:
    """What a table says besides its numbers. ``kind`` names the program that wrote it.

    Each feature has one of the ``ids``, and one of the ``names``, which may be empty.
    ``polarity`` is 0 where it is not known. The ``warnings`` are those of reading the table.
    ``started`` has each run's time stamp, if the raw files are at hand, and ``totals`` the
    sum of its areas as the table gives them.

    Each feature has its chemical ``classes`` between semicolons, its neutral mass or NaN in
    ``masses``, and its own polarity or 0 in ``polarities``. The ``remarks`` say what was read.
    """

    kind: str
    ids: list[str]
    names: list[str]
    polarity: int
    is_normalised: bool
    warnings: list[str]
    started: list[float | None] = field(default_factory=list)
    totals: list[float] = field(default_factory=list)
    classes: list[str] = field(default_factory=list)
    masses: Floats | None = None
    polarities: Ints | None = None
    proteins: ProteinRows | None = None
    remarks: list[str] = field(default_factory=list)

    @property
    def sets(self) -> list[list[str]]:
        """Each pair of a chemical class and a name in it."""
        rows = zip(self.classes, self.names, strict=False)
        return [[each, name] for cell, name in rows if cell and name for each in cell.split(";")]


@dataclass(frozen=True)
class FeatureTable:
    """One entry per feature. Times are seconds, and NaN stands for a time or m/z not given.

    ``areas`` is (feature, run), as in ``AreaTable``. Features that the table groups share a
    ``compound``, which counts from zero, and may each have a ``form``.
    """

    origin: Origin
    mz: Floats
    rt: Floats
    rt_start: Floats
    rt_end: Floats
    compound: Ints
    form: list[str]
    areas: Floats

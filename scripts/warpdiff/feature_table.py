"""A feature table that another program made."""

from dataclasses import dataclass, field

from warpdiff.arrays import Floats, Ints


@dataclass(frozen=True)
class Origin:
    """What a table says besides its numbers. ``kind`` names the program that wrote it.

    Each feature has one of the ``ids``, and one of the ``names``, which may be empty.
    ``polarity`` is 0 where it is not known. The ``warnings`` are those of reading the table.
    ``started`` has each run's time stamp, if the raw files are at hand, and ``totals`` the
    sum of its areas as the table gives them.
    """

    kind: str
    ids: list[str]
    names: list[str]
    polarity: int
    is_normalised: bool
    warnings: list[str]
    started: list[float | None] = field(default_factory=list)
    totals: list[float] = field(default_factory=list)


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

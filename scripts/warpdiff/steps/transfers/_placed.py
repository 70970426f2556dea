"""The working files that are empty if no identification has an m/z to look at."""

from dataclasses import dataclass

from warpdiff.proteins.places import Places
from warpdiff.proteins.transfers import Transfers


@dataclass(frozen=True)
class Placed:
    """The peptides' places, if any have one."""

    places: Places | None


@dataclass(frozen=True)
class Sought:
    """The peptides' peaks in one block of runs, if any have a place."""

    transfers: Transfers | None

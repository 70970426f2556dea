"""Known markers, against which the candidates are scored."""

from dataclasses import dataclass

from warpdiff.model.arrays import Floats, Ints


@dataclass(frozen=True)
class Truth:
    """``rt`` is NaN, ``up_in`` empty and ``charge`` zero where they are not known."""

    mz: Floats
    rt: Floats
    up_in: list[str]
    charge: Ints

"""Rows of numbers as text."""

from warpdiff.arrays import Floats


def number_cells(values: Floats, delimiter: str, missing: str) -> str:
    """One format for the whole row is several times faster than one for each number."""
    return (delimiter.join(["%.6g"] * len(values)) % tuple(values.tolist())).replace("nan", missing)

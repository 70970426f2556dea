"""Rows of numbers as text."""

from collections.abc import Iterator

from warpdiff.model.arrays import Floats, row_blocks


def number_rows(values: Floats, delimiter: str, missing: str, digits: int = 6) -> Iterator[str]:
    """Yield each row. One format for a whole row is several times faster than one for each cell."""
    form = delimiter.join([f"%.{digits}g"] * values.shape[1])
    for rows in row_blocks(values):
        for row in values[rows].tolist():
            yield (form % tuple(row)).replace("nan", missing)

"""Reads a table of known markers."""

import re
from collections.abc import Collection
from pathlib import Path

import numpy as np

from warpdiff.errors import InputError, raise_all, suggestion
from warpdiff.formats.table_reader import read_table
from warpdiff.truth import Truth

# Passing over a misnamed column would quietly loosen the truth.
_OPTIONAL = {"up_in": (r"up\W?in", ""), "rt": (r"rt(\b|_)|retention", ", in seconds")}


def read_truth(path: Path, classes: Collection[str]) -> Truth:
    table = read_table(path, ["mz"])
    if not table.rows:
        raise InputError(f"{path}: the table lists no markers.")
    mz, up_in = np.array(table.numbers("mz", required=True)), table.text("up_in")
    raise_all(
        [
            f'{path}: the column "{title}" is not read. Name it "{name}"{unit}.'
            for name, (likeness, unit) in _OPTIONAL.items()
            for heading, title in table.titles.items()
            if name not in table.titles and re.match(likeness, heading)
        ]
        + [f"{table.where(row)}: mz must be above zero." for row, m in enumerate(mz) if m <= 0]
        + [
            f'{table.where(row)}: up_in is "{name}", which is not a '
            f"class.{suggestion(name, classes)}"
            for row, name in enumerate(up_in)
            if name and name not in classes
        ]
    )
    charge = np.abs(np.nan_to_num(table.numbers("charge"))).astype(np.int64)
    return Truth(mz, np.array(table.numbers("rt")), up_in, charge)

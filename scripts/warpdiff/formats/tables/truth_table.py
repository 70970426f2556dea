"""Reads a table of known markers."""

import re
from collections.abc import Collection
from pathlib import Path

import numpy as np

from warpdiff.errors import InputError, raise_all, suggestion
from warpdiff.formats.tables.compound_table import retention_times
from warpdiff.formats.tables.reader import read_table
from warpdiff.model.truth import Truth


def read_truth(path: Path, classes: Collection[str]) -> Truth:
    table = read_table(path, ["mz"], ["m/z"])
    if not table.rows:
        raise InputError(f"{path}: the table lists no markers.")
    mz = np.array(table.numbers("mz" if "mz" in table else "m/z", required=True))
    up_in = table.text("up_in")
    raise_all(
        [
            # Passing over a misnamed column would quietly loosen the truth.
            f'{path}: the column "{title}" is not read. Name it "up_in".'
            for name, title in table.titles.items()
            if "up_in" not in table and re.match(r"up\W?in", name)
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
    return Truth(mz, np.array(retention_times(table)), up_in, charge)

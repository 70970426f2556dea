"""The inclusion list, for the two method editors of Thermo's Orbitraps."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from warpdiff.formats.tables.writer import write_table
from warpdiff.model.arrays import Floats, Ints

_Q_EXACTIVE = (
    *("Mass [m/z]", "Formula [M]", "Formula type", "Species", "CS [z]", "Polarity"),
    *("Start [min]", "End [min]", "(N)CE", "(N)CE type", "MSX ID", "Comment"),
)


def write_inclusion_lists(
    folder: Path,
    names: Sequence[str],
    mz: Floats,
    charge: Floats | Ints,
    start: Floats,
    end: Floats,
    polarity: int,
) -> None:
    """Write the list for each method editor, with an ion of several contrasts only once.

    Each ion is wanted from ``start`` to ``end`` seconds. A charge that is not known counts as one.
    """
    places = list(zip(mz.tolist(), start.tolist(), end.tolist(), strict=True))
    rows = sorted({place: row for row, place in reversed(list(enumerate(places)))}.values())
    mz, start, end = mz[rows], start[rows], end[rows]
    charge, empty = np.fmax(charge[rows], 1).astype(np.int64), [""] * len(rows)
    start, end = np.floor(start.clip(min=0) / 0.6) / 100, np.ceil(end / 0.6) / 100
    sign = ["Negative" if polarity < 0 else "Positive"] * len(rows)
    names = [names[row] for row in rows]
    cells = mz, empty, empty, empty, charge, sign, start, end, empty, empty, empty, names
    older = dict(zip(_Q_EXACTIVE, cells, strict=True))
    write_table(folder / "inclusion_q_exactive.csv", older, delimiter=",")
    newer = {"Compound": names, "Formula": empty, "Adduct": ["(no adduct)"] * len(rows)}
    times = {"t start (min)": start, "t stop (min)": end, "Polarity": sign}
    write_table(
        folder / "inclusion_exploris.csv", newer | {"m/z": mz, "z": charge} | times, delimiter=","
    )

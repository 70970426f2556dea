"""A peak table for MetaboAnalyst: samples in columns, with their classes in the second row."""

import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from warpdiff.formats.atomic import whole_file
from warpdiff.results.exports.exported import Exported
from warpdiff.results.exports.numbers import number_cells


def write_metaboanalyst(path: Path, study: Exported) -> None:
    """It takes no blanks or QC runs as classes. An area of zero is written as missing."""
    kept = [k for k, run in enumerate(study.runs) if run.role == "sample"]
    runs, features = [study.runs[k] for k in kept], study.quantities.features
    names, classes = _plain(run.name for run in runs), _plain(run.group for run in runs)
    rows = [
        ["Sample", *(names[r.name] for r in runs)],
        ["Label", *(classes[r.group] for r in runs)],
    ]
    with whole_file(path) as file:
        file.writelines(",".join(row).encode() + b"\n" for row in rows)
        for number, areas in enumerate(study.quantities.summed()[0]):
            main, own = study.annotation.main[number], areas[kept]
            name = f"C{number + 1}_mz{features.mz[main]:.4f}_rt{features.rt[main]:.0f}"
            cells = number_cells(np.where(own > 0, own, np.nan), ",", "NA")
            file.write(f"{re.sub('[.-]', '_', name)},{cells}\n".encode())


def _plain(names: Iterable[str]) -> dict[str, str]:
    """A different name for each, of English letters, digits and underscores."""
    found: dict[str, str] = {}
    taken: set[str] = set()
    for name in dict.fromkeys(names):
        letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
        stem = re.sub(r"\W+", "_", letters).strip("_")
        stem = stem if stem[:1].isalpha() and stem != "NA" else f"X{stem}"  # R would not read NA
        found[name] = next(
            n for k in range(len(taken) + 1) if (n := stem + f"_{k + 1}" * (k > 0)) not in taken
        )
        taken.add(found[name])
    return found

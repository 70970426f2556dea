"""A peak table for MetaboAnalyst: samples in columns, with their classes in the second row."""

import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from warpdiff.formats.atomic import whole_file
from warpdiff.formats.tables.writer import write_table
from warpdiff.results.catalogue import BETWEEN_NAMES
from warpdiff.results.exports.exported import Exported
from warpdiff.results.exports.numbers import number_rows
from warpdiff.results.identities import identities

_LONGEST_NAME = 60


def write_metaboanalyst(folder: Path, study: Exported) -> None:
    """Write the table, and the key to its names. An area of zero is written as missing.

    MetaboAnalyst takes no blanks or QC runs as classes. Filtered compounds are left out.
    """
    kept = [k for k, run in enumerate(study.runs) if run.role == "sample"]
    runs = [study.runs[k] for k in kept]
    names = _plain(run.name for run in runs)
    classes = _plain(run.group for run in runs)
    rows = [
        ["Sample", *(names[r.name] for r in runs)],
        ["Label", *(classes[r.group] for r in runs)],
    ]
    with whole_file(folder / "metaboanalyst.csv") as file:
        file.writelines(",".join(row).encode() + b"\n" for row in rows)
        areas = study.quantities.summed()[0][:, kept]
        areas[areas <= 0] = np.nan
        is_left_out = study.quantities.is_left_out
        putative = identities(study.quantities, study.annotation)["name"]
        for number, cells in enumerate(number_rows(areas, ",", "NA")):
            name = _letters(putative[number].split(BETWEEN_NAMES)[0])[:_LONGEST_NAME]
            label = _compound_name(study, number)
            label += f"_{name}" * (name not in label)
            if not is_left_out[number]:
                file.write(f"{label},{cells}\n".encode())
    key = {
        "kind": ["class"] * len(classes) + ["sample"] * len(names),
        "name": [*classes, *names],
        "written_as": [*classes.values(), *names.values()],
    }
    write_table(folder / "metaboanalyst_key.tsv", key)


def _compound_name(study: Exported, number: int) -> str:
    main = study.annotation.main[number]
    if origin := study.quantities.origin:
        return f"C{number + 1}_{_letters(origin.ids[main])}"
    features = study.quantities.features
    name = f"C{number + 1}_mz{features.mz[main]:.4f}_rt{features.rt[main]:.0f}"
    return name.replace(".", "_").replace("-", "_")


def _letters(name: str) -> str:
    """Return the name in English letters, digits and underscores. A genotype keeps its signs."""
    signs = re.sub(r"\+", " plus ", name.replace("\u2212", "-"))
    signs = re.sub(r"-(?![^\W_])", " minus ", signs)
    letters = unicodedata.normalize("NFKD", signs).encode("ascii", "ignore").decode()
    return re.sub(r"\W+", "_", letters).strip("_")


def _plain(names: Iterable[str]) -> dict[str, str]:
    """Return a different name for each, which R takes as it is."""
    found: dict[str, str] = {}
    taken: set[str] = set()
    for name in dict.fromkeys(names):
        stem = _letters(name)
        stem = stem if stem[:1].isalpha() and stem != "NA" else f"X{stem}"  # R would not read NA
        found[name] = next(
            n for k in range(len(taken) + 1) if (n := stem + f"_{k + 1}" * (k > 0)) not in taken
        )
        taken.add(found[name])
    return found

"""Writes the files that other tools read."""

from pathlib import Path

import numpy as np

from warpdiff.annotate.annotation import Annotation
from warpdiff.binning.overview import Overview
from warpdiff.features.table import Quantities
from warpdiff.formats.store import load
from warpdiff.formats.tables.reader import read_table
from warpdiff.results.exports.exported import Exported, ExportedRun
from warpdiff.results.exports.metaboanalyst import write_metaboanalyst
from warpdiff.results.exports.mztab import write_mztab
from warpdiff.results.exports.networking import write_gnps, write_sirius
from warpdiff.results.exports.thermo import write_inclusion_lists


def run(
    overview: Path,
    quantities: Path,
    annotation: Path,
    inclusion: Path | None,
    libraries: list[Path],
    table: Path | None,
    folder: Path,
    samples: list[ExportedRun],
) -> None:
    samples = [run._replace(path=run.path or str(table)) for run in samples]
    study = Exported.by_name(samples, load(quantities, Quantities), load(annotation, Annotation))
    write_metaboanalyst(folder, study)
    if load(overview, Overview).channels:
        return  # all the others are about m/z
    write_mztab(folder / "compounds.mzTab", study, libraries)
    if len(study.annotation.spectra.feature):
        write_gnps(folder, study)
        write_sirius(folder, study)
    if inclusion:
        listed = read_table(inclusion, [])
        names = [f"candidate {number}" for number in listed.text("candidate")]
        mz, charge, start, end = (
            np.array(listed.numbers(title)) for title in ("mz", "charge", "rt_start", "rt_end")
        )
        write_inclusion_lists(folder, names, mz, charge, start, end, study.annotation.polarity)

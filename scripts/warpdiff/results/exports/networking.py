"""Fragment spectra for GNPS's feature-based networking and for SIRIUS, as MZmine writes them."""

import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from warpdiff.formats.atomic import whole_file
from warpdiff.formats.tables.writer import write_table
from warpdiff.model.arrays import Floats
from warpdiff.results.exports.exported import Exported


def write_gnps(folder: Path, study: Exported) -> None:
    ions, features = study.annotation.spectra.feature, study.quantities.features
    _write_mgf(folder / "gnps.mgf", study, with_isotopes=False)
    files = [os.path.basename(run.path).removesuffix(".gz") for run in study.runs]
    files = files if len(set(files)) == len(files) else [f"{run.name}.mzML" for run in study.runs]
    areas = np.nan_to_num([study.areas(ion) for ion in ions.tolist()])
    columns = {"row ID": ions + 1, "row m/z": features.mz[ions].round(5)}
    columns["row retention time"] = (features.rt[ions] / 60).round(4)
    columns |= {f"{file} Peak area": areas[:, k] for k, file in enumerate(files)}
    write_table(folder / "gnps_quantification.csv", columns, delimiter=",")
    classes = [run.group for run in study.runs]
    write_table(folder / "gnps_metadata.tsv", {"filename": files, "ATTRIBUTE_class": classes})


def write_sirius(folder: Path, study: Exported) -> None:
    _write_mgf(folder / "sirius.mgf", study, with_isotopes=True)


def _write_mgf(path: Path, study: Exported, with_isotopes: bool) -> None:
    spectra, features = study.annotation.spectra, study.quantities.features
    with whole_file(path) as file:
        for row, ion in enumerate(spectra.feature.tolist()):
            levels = {2: spectra.peaks[row]}
            if with_isotopes:
                own = study.pattern(ion)
                height = np.nansum(features.areas[own], axis=1) / len(study.runs)
                levels = {1: np.column_stack([features.mz[own], height])} | levels
            for level, peaks in levels.items():
                file.write("\n".join(_entry(study, ion, level, peaks)).encode())


def _entry(study: Exported, ion: int, level: int, peaks: Floats) -> Iterator[str]:
    features, form = study.quantities.features, study.quantities.compounds.form[ion]
    yield from ("BEGIN IONS", f"TITLE=feature {ion + 1}", f"FEATURE_ID={ion + 1}")
    yield from (f"PEPMASS={features.mz[ion]:.5f}", f"SCANS={ion + 1}")
    yield f"RTINSECONDS={features.rt[ion]:.2f}"
    yield f"CHARGE={study.charge(ion)}{'+-'[study.annotation.polarity < 0]}"
    yield from [f"ION={form}"] * bool(form)
    yield f"MSLEVEL={level}"
    yield from ["SPECTYPE=CORRELATED MS"] * (level == 1)
    yield from (f"{mz:.5f} {intensity:.6g}" for mz, intensity in peaks.tolist())
    yield from ("END IONS", "", "")

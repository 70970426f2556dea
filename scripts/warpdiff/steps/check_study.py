"""Writes the warnings that concern a whole study or its classes."""

import logging
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from warpdiff.binning.overview import Overview
from warpdiff.binning.resolution import bin_ppm, scatter_ppm
from warpdiff.contrast import Contrast
from warpdiff.detect.aligned import AlignedRuns
from warpdiff.detect.design import Design
from warpdiff.detect.features.table import Quantities
from warpdiff.evaluate.class_checks import class_differences, runs_like_the_other_class
from warpdiff.formats.store import load
from warpdiff.formats.table_writer import write_table
from warpdiff.steps._aligned import aligned_runs

_LOG = logging.getLogger(__name__)
_CLEAR = 3.0  # blank areas


def run(
    runs: list[Path],
    overview: Path,
    warps: Path,
    quantities: Path,
    table: Path,
    contrasts: list[Contrast],
    statistic: str,
) -> None:
    study, survey = aligned_runs(runs, overview, warps), load(overview, Overview)
    rows = [("", text) for text in _of_the_bins(study)]
    measured = load(quantities, Quantities)
    areas, blank_area = measured.features.areas, measured.blank_area[:, None]
    logs = np.log(areas + blank_area)[(areas > _CLEAR * blank_area).sum(axis=1) > 1]
    for contrast in contrasts:
        texts = list(class_differences(study, survey.ions, contrast))
        design = Design.of(contrast)
        texts += [
            f'Run "{survey.names[k]}" looks like the class '
            f'"{contrast.classes[int(k in design.runs_of(True))]}". Check its label.'
            for k in runs_like_the_other_class(logs, design)
        ]
        if statistic == "welch" and any(contrast.covariates):
            texts.append(
                "The statistic welch does not adjust for covariates, so its scores and q-values "
                "ignore them. The statistic moderated does adjust."
            )
        rows += [(contrast.name, text) for text in texts]
    for _, text in rows:
        _LOG.warning("%s", text)
    write_table(table, {"contrast": [row[0] for row in rows], "warning": [row[1] for row in rows]})


def _of_the_bins(study: AlignedRuns) -> Iterator[str]:
    runs = [run.run for run in study.runs]
    if 2 * scatter_ppm(runs) > bin_ppm(runs, study.grid) and np.isfinite(scatter_ppm(runs)):
        yield (
            f"The bins of {study.grid} are finer than the m/z scatter, which is "
            f"{scatter_ppm(runs):.2g} ppm to each side. They cut ions apart. Leave binning.width "
            "and binning.ppm unset, or make them wider."
        )

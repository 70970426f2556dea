"""Links the identified spectra to features, and measures each peptide in every run."""

import logging
from pathlib import Path

import numpy as np

from warpdiff.features.table import Quantities
from warpdiff.formats.store import load, save
from warpdiff.proteins.measuring import measure_peptides
from warpdiff.proteins.peaks import Peaks, Psms
from warpdiff.steps.common.aligned import aligned_runs

_LOG = logging.getLogger(__name__)
_FEW_LINKED = 0.5


def run(
    runs: list[Path],
    overview: Path,
    warps: Path,
    measured: Path,
    peaks: Path,
    psms: Path,
    signal: Path,
    max_transfer_q: float,
    threads: int,
) -> None:
    study = aligned_runs(runs, overview, warps)
    identified = load(peaks, Peaks), load(psms, Psms)
    found = measure_peptides(
        study, load(measured, Quantities), *identified, max_transfer_q, threads
    )
    is_linked = found.feature_of_spectrum >= 0
    if found.table and is_linked.mean() < _FEW_LINKED:
        _LOG.warning(
            "Only %d of %d identified spectra lie on a feature of their m/z and time. Check that "
            "the identifications are of these runs, and the setting peptides.time_unit.",
            is_linked.sum(),
            len(is_linked),
        )
    _LOG.info("%d of %d peptides have features", np.sum(found.has_features), len(found.rt))
    save(signal, found)

"""Links the peptides to features, and gathers their areas in every run."""

import logging
from pathlib import Path

import numpy as np

from warpdiff.features.table import Quantities
from warpdiff.formats.store import load, save
from warpdiff.proteins.measuring import measure_peptides
from warpdiff.proteins.peaks import Peaks, Psms
from warpdiff.proteins.peptide_areas import PeptideSignal
from warpdiff.proteins.transfers import Transfers
from warpdiff.steps.common.aligned import aligned_runs
from warpdiff.steps.transfers._placed import Placed, Sought

_LOG = logging.getLogger(__name__)
_FEW_LINKED = 0.5


def run(
    runs: list[Path],
    overview: Path,
    warps: Path,
    measured: Path,
    peaks: Path,
    psms: Path,
    places: Path,
    transfers: list[Path],
    signal: Path,
) -> None:
    """Write the table of peptides, from the features and from each block's ``transfers``."""
    study = aligned_runs(runs, overview, warps)
    quantities = load(measured, Quantities)
    spectra = load(psms, Psms)
    placed = load(places, Placed).places
    if placed is None:
        save(signal, PeptideSignal.empty(len(quantities.features), len(spectra.ion)))
        return
    sought = Transfers.joined([own for path in transfers if (own := load(path, Sought).transfers)])
    found = measure_peptides(study, quantities, load(peaks, Peaks), spectra, placed, sought)
    is_linked = found.feature_of_spectrum >= 0
    if is_linked.mean() < _FEW_LINKED:
        _LOG.warning(
            "Only %d of %d identified spectra lie on a feature of their m/z and time. Check that "
            "the identifications are of these runs, and the setting peptides.time_unit.",
            is_linked.sum(),
            len(is_linked),
        )
    _LOG.info("%d of %d peptides have features", np.sum(found.has_features), len(found.rt))
    save(signal, found)

"""Loads the working files that several steps need."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from warpdiff.align.channels import Channels
from warpdiff.binning.overview import Overview
from warpdiff.features.table import Quantities
from warpdiff.formats.store import load
from warpdiff.model.names import slug
from warpdiff.model.runs import BinnedRun, Run
from warpdiff.model.spectra import FragmentSpectra
from warpdiff.model.traces import Traces
from warpdiff.runtime.lazy import Lazy, remembered

_RUNS_IN_MEMORY = 48  # whose channels stay loaded: a batch of the alignment, and the one before
_BYTES_OPEN = 100e9  # The scan times and indexes of so much stored signal take about 400 MB.


def run_files(folders: Sequence[Path], names: Sequence[str], suffix: str) -> list[Path]:
    """Each named run's file, among the ``folders`` that ``read_runs`` wrote."""
    found = {path.name: path for folder in folders for path in folder.iterdir()}
    return [found[slug(name) + suffix] for name in names]


def stored_runs(folders: Sequence[Path], names: Sequence[str]) -> Sequence[Run]:
    """Return the named runs. Each is opened when it is used, and only so many stay open."""
    files = run_files(folders, names, ".npz")
    size = max((file.stat().st_size for file in files), default=1)
    return remembered(Lazy(lambda file: load(file, Run), files), int(_BYTES_OPEN / size) + 1)


def without_areas(measured: Path) -> Quantities:
    """Load a study's features, but not their areas, which are the bulk of the file."""
    study = load(measured, Quantities, without="areas")
    empty = np.zeros((len(study.features), 0), np.float32)
    return replace(study, features=replace(study.features, areas=empty))


def polarity_of(study: Quantities, runs: Iterable[Run]) -> int:
    """Return the polarity that the feature table or the runs state, or else 0."""
    if study.origin:
        return study.origin.polarity
    return next((run.polarity for run in runs if run.polarity), 0)


def stored_fragments(
    folders: Sequence[Path], names: Sequence[str]
) -> Sequence[FragmentSpectra | None]:
    """Each named run's MS2 spectra, which are read when they are needed."""
    found = {path.stem: path for folder in folders for path in folder.glob("*.ms2")}
    paths = [found.get(slug(name)) for name in names]
    return Lazy(lambda path: load(path, FragmentSpectra) if path else None, paths)


def binned_runs(folders: Sequence[Path], overview: Path) -> tuple[Sequence[BinnedRun], Overview]:
    survey = load(overview, Overview)
    return survey.binned(stored_runs(folders, survey.names)), survey


def stored_traces(folder: Path) -> Sequence[Traces]:
    """Each run's channels, which are read when they are needed."""
    numbers = range(len(list(folder.glob("run_*.npz"))))
    traces = Lazy(lambda k: load(folder / f"run_{k}.npz", Traces), numbers)
    return remembered(traces, _RUNS_IN_MEMORY)


def stored_channels(folder: Path) -> Channels:
    return replace(load(folder / "channels.npz", Channels), runs=stored_traces(folder))


def runs_of_type(types: Sequence[str], wanted: str) -> list[int]:
    """``types`` is the sheet's column ``type``."""
    return [k for k, own in enumerate(types) if own == wanted]

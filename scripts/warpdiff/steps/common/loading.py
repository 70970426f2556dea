"""Loads the working files that several steps need."""

import functools
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from warpdiff.align.channels import Channels
from warpdiff.binning.overview import Overview
from warpdiff.features.table import Quantities
from warpdiff.formats.store import load
from warpdiff.model.names import slug
from warpdiff.model.runs import BinnedRun, Run
from warpdiff.model.spectra import FragmentSpectra
from warpdiff.model.traces import Traces
from warpdiff.runtime.lazy import Lazy

_RUNS_IN_MEMORY = 48  # whose channels stay loaded: a batch of the alignment, and the one before


def run_files(folders: Sequence[Path], names: Sequence[str], suffix: str) -> list[Path]:
    """Each named run's file, among the ``folders`` that ``read_runs`` wrote."""
    found = {path.name: path for folder in folders for path in folder.iterdir()}
    return [found[slug(name) + suffix] for name in names]


def stored_runs(folders: Sequence[Path], names: Sequence[str]) -> list[Run]:
    return [load(path, Run) for path in run_files(folders, names, ".npz")]


def polarity_of(study: Quantities, runs: Sequence[Run]) -> int:
    """Return the polarity that the feature table or the runs state, or else 0."""
    return study.origin.polarity if study.origin else max((run.polarity for run in runs), key=abs)


def stored_fragments(
    folders: Sequence[Path], names: Sequence[str]
) -> Sequence[FragmentSpectra | None]:
    """Each named run's MS2 spectra, which are read when they are needed."""
    found = {path.stem: path for folder in folders for path in folder.glob("*.ms2")}
    paths = [found.get(slug(name)) for name in names]
    return Lazy(lambda path: load(path, FragmentSpectra) if path else None, paths)


def binned_runs(folders: Sequence[Path], overview: Path) -> tuple[list[BinnedRun], Overview]:
    survey = load(overview, Overview)
    return survey.binned(stored_runs(folders, survey.names)), survey


def stored_traces(folder: Path) -> Sequence[Traces]:
    """Each run's channels, which are read when they are needed."""

    @functools.lru_cache(_RUNS_IN_MEMORY)
    def traces(k: int) -> Traces:
        return load(folder / f"run_{k}.npz", Traces)

    return Lazy(traces, range(len(list(folder.glob("run_*.npz")))))


def stored_channels(folder: Path) -> Channels:
    return replace(load(folder / "channels.npz", Channels), runs=stored_traces(folder))


def runs_of_type(types: Sequence[str], wanted: str) -> list[int]:
    """``types`` is the sheet's column ``type``."""
    return [k for k, own in enumerate(types) if own == wanted]

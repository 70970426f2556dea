"""Reads the identifications of the sheet's runs."""

import logging
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from warpdiff.errors import InputError, raise_all, suggestion
from warpdiff.formats.identifications.reader import read_identifications
from warpdiff.formats.store import load, save
from warpdiff.proteins.peaks import confident, is_scored, merge_repeats, spectrum_matches
from warpdiff.results.listing import Listing
from warpdiff.study.sdrf import run_name

_LOG = logging.getLogger(__name__)


def run(
    identifications: list[Path],
    searched: Path | None,
    peaks: Path,
    psms: Path,
    names: list[str],
    types: list[str],
    paths: list[str],
    max_q: float,
    max_expectation: float,
    keep_contaminants: bool,
    time_unit: str,
    decoy_marks: Sequence[str] = (),
) -> None:
    """The matches are those of the ``searched`` FASTA file, or else of the ``identifications``."""
    if searched:
        matches = pd.DataFrame(load(searched, Listing).columns)
        matches = matches.assign(run=matches["sample"], intensity=np.nan, spectra=1.0)
        matches = matches.assign(transferred=False)
        numbers = {name: k for k, name in enumerate(names)}
        problem = f'No spectrum of the runs "{names[0]}" and those aligned with it is identified.'
    elif identifications:
        filters = max_q, max_expectation, keep_contaminants, decoy_marks
        matches, present = _confident_matches(identifications, time_unit, *filters)
        source = ", ".join(map(str, identifications))
        numbers = _run_numbers(present, source, names, paths, types)
        problem = f"{source}: no identification passes the filters under peptides in the settings."
    else:
        raise InputError("This result needs the setting fasta or identifications.")
    matches = matches[matches["run"].isin(numbers)]
    if not (matches["peptide"] != "").any():
        raise InputError(problem)
    runs = matches["run"].map(numbers).to_numpy(np.int64)
    merged = merge_repeats(matches, runs, len(names))
    save(peaks, merged)
    save(psms, spectrum_matches(matches, runs, merged))


def _confident_matches(
    identifications: Sequence[Path],
    time_unit: str,
    max_q: float,
    max_expectation: float,
    keep_contaminants: bool,
    decoy_marks: Sequence[str],
) -> tuple[pd.DataFrame, list[str]]:
    """Return the rows that pass the filters, and the names of all runs in the files."""
    parts, present = [], set()
    for path in identifications:
        matches = pd.DataFrame(read_identifications(path, time_unit))
        present |= set(matches["run"])
        parts.append(confident(matches, max_q, max_expectation, keep_contaminants, decoy_marks))
        if not is_scored(matches, decoy_marks):
            _LOG.warning(
                "%s: no q-values, error probabilities, expectation values or scored decoys were "
                "found, so every match is kept. Make sure that the file is filtered.",
                path,
            )
        _LOG.info("%s: kept %d of %d rows", path, len(parts[-1]), len(matches))
    return pd.concat(parts, ignore_index=True), sorted(present)


def _is_named_after(run: str, own: set[str], others: list[str]) -> bool:
    """Whether it is an idXML file, and one of the names ``own`` is the longest that starts it."""
    starts = [name for name in {*own, *others} if re.match(rf"{re.escape(name)}[._-]", run)]
    return ".idxml" in run.casefold() and max(starts, key=len, default=None) in own


def _run_numbers(
    present: list[str], source: str, names: list[str], paths: list[str], types: list[str]
) -> dict[str, int]:
    """A run is known by its sample's name or its file's, with or without folder and ending."""
    numbers: dict[str, int] = {}
    problems = []
    lacking = []
    for k, (name, path) in enumerate(zip(names, paths, strict=True)):
        short = {run_name(name), run_name(path)} - {""}
        own = [name] if name in present else [run for run in present if run_name(run) in short]
        # A file that names no run stands for one, as BSA1_OMSSA.idXML does for BSA1.
        own = own or [run for run in present if _is_named_after(run, short, names)]
        if len(own) > 1 or any(run in numbers for run in own):
            problems.append(
                f'{source}: it is unclear which run is sample "{name}". '
                "Give its full name in the sheet."
            )
        elif own:
            numbers[own[0]] = k
        elif types[k] == "sample":
            lacking.append(k)
    unused = [run for run in present if run not in numbers]
    for k in lacking:
        # A raw run can get its peptides from the others, unless its name may only be misspelt.
        if paths[k] and not unused:
            _LOG.warning(
                '%s: no run is named "%s", so all its peptides are matched from other runs. If it '
                "was searched, add its results.",
                source,
                names[k],
            )
        else:
            hint = suggestion(names[k], map(run_name, present))
            hint = hint or f' It has "{run_name(present[0])}", for one.'
            problems.append(f'{source}: no run is named "{names[k]}".{hint}')
    raise_all(problems)
    if unused:
        _LOG.info("runs that are not in the sheet: %s", ", ".join(unused))
    return numbers

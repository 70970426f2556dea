"""The peaks of all runs, identified or not, once search results are filtered and merged."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from warpdiff.align.landmarks import Landmarks
from warpdiff.model.arrays import Bools, Floats, Ints
from warpdiff.model.protein import CONTAMINANT_MARK, DECOY_MARK

_USUAL_Q = 0.01  # what MaxQuant and FragPipe have already filtered to


@dataclass(frozen=True)
class Peaks:
    """One entry per ion (a peptide in one charge state) and run, and one per unidentified peak.

    ``ion`` indexes ``peptides``, ``sequences`` and ``proteins``, and is -1 for an unidentified
    peak. ``charge`` is 0, and ``mz`` and ``intensity`` are NaN, where they are not known.
    """

    run: Ints
    ion: Ints
    charge: Ints
    mz: Floats
    rt: Floats
    intensity: Floats
    spectra: Floats
    transferred: Bools
    peptides: list[str]
    sequences: list[str]
    proteins: list[str]
    runs: int

    @property
    def observed(self) -> Bools:
        """Identified in its own run, and so fit to be a landmark."""
        return (self.ion >= 0) & ~self.transferred

    @property
    def ion_charges(self) -> Ints:
        """Each ion's charge, or 0 if it is not known."""
        charge = np.zeros(len(self.peptides), np.int64)
        charge[self.ion[self.ion >= 0]] = self.charge[self.ion >= 0]
        return charge

    def rows_by_run(self) -> list[Ints]:
        """Return the entries of each run."""
        order = np.argsort(self.run, kind="stable")
        return np.split(order, self.run[order].searchsorted(np.arange(1, self.runs)))

    def landmarks(self) -> Landmarks:
        """Each peptide in each run that identified it, at the median time of its charge states."""
        peptide = np.unique(self.peptides, return_inverse=True)[1][self.ion[self.observed]]
        rows = pd.DataFrame(
            {"landmark": peptide, "run": self.run[self.observed], "rt": self.rt[self.observed]}
        )
        rows = rows.groupby(["landmark", "run"], as_index=False).median()
        return Landmarks(*(rows[name].to_numpy(copy=True) for name in Landmarks._fields))

    def spans(self) -> list[Floats]:
        """Times one second apart, or 2,000 of them, over the stretch in which each run
        has peaks.
        """
        times = (self.rt[rows] if len(rows) else self.rt for rows in self.rows_by_run())
        ends = [(rt.min(), rt.max() + 1) for rt in times]
        return [np.linspace(start, end, int(min(end - start, 2000)) + 2) for start, end in ends]


@dataclass(frozen=True)
class Psms:
    """One entry per accepted peptide-spectrum match. ``ion`` is as in the ``Peaks`` of these runs.

    ``rt`` is on the run's own clock, and ``spectrum`` is the name in the raw file. Whatever the
    search did not give is NaN or empty.
    """

    run: Ints
    ion: Ints
    spectrum: list[str]
    rt: Floats
    mz: Floats
    q_value: Floats
    peptide_q_value: Floats
    protein_q_value: Floats


def _all_match(pattern: re.Pattern[str], proteins: pd.Series) -> pd.Series:
    verdict = {
        text: all(pattern.search(name.strip()) for name in text.split(";"))
        for text in proteins.unique()
    }
    return proteins.map(verdict).astype(bool)


def is_scored(matches: pd.DataFrame, decoy_marks: Sequence[str] = ()) -> bool:
    """Whether ``confident`` has anything to go by."""
    scored = matches[["q_value", "error_probability", "expectation"]].notna().to_numpy().any()
    ranked = matches["ranking"].notna().any() and _decoys(matches, decoy_marks).any()
    return bool(scored or ranked or matches["filtered"].all())


def _decoys(matches: pd.DataFrame, marks: Sequence[str]) -> pd.Series:
    further = (rf"^{text}|{text}($|\|)" for text in map(re.escape, marks))
    pattern = "|".join([DECOY_MARK.pattern, *further])
    return matches["decoy"] | _all_match(re.compile(pattern, re.IGNORECASE), matches["protein"])


def confident(
    matches: pd.DataFrame,
    max_q: float,
    max_expectation: float,
    keep_contaminants: bool,
    decoy_marks: Sequence[str] = (),
) -> pd.DataFrame:
    """The rows of one file to keep. The first kind of score that the file has decides.

    That is its q-values, or q-values from its error probabilities, or from its decoys ranked by
    any score, or at last its expectation values.
    """
    decoy = _decoys(matches, decoy_marks)
    q, probability, expectation = (
        matches[n] for n in ("q_value", "error_probability", "expectation")
    )
    ranking = expectation if expectation.notna().any() else matches["ranking"]
    if q.isna().all() and probability.notna().any():
        q = _q_values(probability[~decoy], probability[~decoy].clip(0, 1))
    elif q.isna().all() and decoy.any() and ranking.notna().any():
        q = _q_values(ranking, decoy * 1.0, ~decoy)
    elif q.isna().all() and expectation.notna().any():
        q = (expectation > max_expectation) * np.inf
    doubtful = (q.reindex(matches.index) > max_q) & ~(matches["filtered"] & (max_q >= _USUAL_Q))
    dirty = matches["contaminant"] | is_contaminant(matches["protein"])
    return matches[~(decoy | doubtful | (dirty & (not keep_contaminants)))]


def is_contaminant(proteins: pd.Series) -> pd.Series:
    """Return which cells list only proteins that are marked as contaminants."""
    return _all_match(CONTAMINANT_MARK, proteins)


def _q_values(score: pd.Series, false: pd.Series, counted: pd.Series | None = None) -> pd.Series:
    """The least fraction of false rows in any list, best score first, that includes each row."""
    sums = (
        pd.DataFrame({"false": false, "all": 1.0 if counted is None else counted * 1.0})
        .groupby(score)
        .sum()
        .cumsum()
    )
    return score.map((sums["false"] / sums["all"].clip(lower=1))[::-1].cummin())


def merge_repeats(matches: pd.DataFrame, runs: Sequence[int] | Ints, count: int) -> Peaks:
    """An ion identified several times in a run keeps its most intense row.

    Without intensities it takes the median time. A transferred row counts only where there is no
    other.
    """
    rows = matches.assign(run=runs, charge=matches["charge"].abs().fillna(0).astype(np.int64))
    rows["intensity"] = rows["intensity"].where(rows["intensity"] > 0)
    rows["spectra"] = rows["spectra"].fillna(1).where(~rows["transferred"], 0)
    known, unknown = rows[rows["peptide"] != ""], rows[rows["peptide"] == ""]
    known = known.assign(ion=known.groupby(["peptide", "charge"]).ngroup())
    known = known.sort_values(
        ["ion", "run", "transferred", "intensity", "rt"], ascending=[True, True, True, False, True]
    )
    same = known.groupby(["ion", "run", "transferred"])
    tied = known["intensity"].fillna(0) == same["intensity"].transform("max").fillna(0)
    best = known.assign(spectra=same["spectra"].transform("sum"))[tied]
    best["rt"] = best.groupby(["ion", "run", "transferred"])["rt"].transform("median")
    best = best.drop_duplicates(["ion", "run"])
    ions = best.sort_values(["ion", "protein"], ascending=[True, False]).drop_duplicates("ion")
    rows = pd.concat([best, unknown.assign(ion=-1, spectra=0.0).sort_values(["run", "rt", "mz"])])
    kinds = {"run": np.int64, "ion": np.int64, "charge": np.int64, "transferred": bool}
    names = ("run", "ion", "charge", "mz", "rt", "intensity", "spectra", "transferred")
    columns: dict[str, Any] = {n: rows[n].to_numpy(kinds.get(n, float)) for n in names}
    columns |= {f"{n}s": ions[n].tolist() for n in ("peptide", "sequence", "protein")}
    return Peaks(
        **columns,
        runs=count,
    )


def spectrum_matches(matches: pd.DataFrame, runs: Ints, peaks: Peaks) -> Psms:
    """Return the rows that were identified in their own run, of those that gave the ``peaks``."""
    is_own = ((matches["peptide"] != "") & ~matches["transferred"]).to_numpy()
    rows = matches[is_own]
    ions = pd.MultiIndex.from_arrays([peaks.peptides, peaks.ion_charges])
    charge = rows["charge"].abs().fillna(0).astype(np.int64)
    figures = rows.reindex(columns=["rt", "mz", "q_value", "peptide_q_value", "protein_q_value"])
    return Psms(
        runs[is_own],
        ions.get_indexer(pd.MultiIndex.from_arrays([rows["peptide"], charge])),
        rows["spectrum"].tolist() if "spectrum" in rows else [""] * len(rows),
        *(figures[name].to_numpy(float) for name in figures),
    )

"""Estimates abundance from spectral counts."""

import logging
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from warpdiff.errors import InputError, suggestion
from warpdiff.formats.identifications.tables import bare
from warpdiff.formats.store import load
from warpdiff.formats.tables.counts_table import read_amounts, read_counts
from warpdiff.formats.tables.writer import write_rows, write_table
from warpdiff.proteins import abundance
from warpdiff.proteins.peaks import Peaks
from warpdiff.proteins.validation import COLUMNS, cross_validate

_LOG = logging.getLogger(__name__)


def run(
    counts: list[Path],
    peaks: Path | None,
    amounts: list[Path],
    proteins: Path,
    efficiencies: Path,
    validation: Path,
    method: str,
    features: int,
    weighting: str,
    seed: int,
) -> None:
    ions = _counted(load(peaks, Peaks)) if peaks else pd.DataFrame(read_counts(counts[0]))
    ions = (
        ions[(ions["count"] > 0) & (ions["protein"] != "")]
        .groupby(["protein", "peptide", "charge"], as_index=False)
        .sum()
    )
    names, protein = np.unique(ions["protein"].to_numpy(object), return_inverse=True)
    sequences, count = [bare(peptide) for peptide in ions["peptide"]], ions["count"].to_numpy(float)
    data = abundance.Counts(protein, count, abundance.composition(sequences, features))
    efficiency = np.ones(len(count))
    informative = data.informative()
    if len(informative.count) > features:
        beta = abundance.fit_efficiency(informative, method == "cca", weighting)
        efficiency = data.features @ beta
    else:
        _LOG.warning(
            "%s: too few spectral counts to learn efficiencies from, so all are taken as one. "
            "Take the abundances as rough, or give the counts of more proteins.",
            proteins,
        )
    level, doubtful = (
        abundance.estimate_abundance(data, efficiency),
        data.by_protein((efficiency <= 0) * 1.0) > 0,
    )
    flags = np.where(
        np.isnan(level),
        "abundance not positive",
        np.where(doubtful, "an efficiency is not positive", ""),
    )
    columns: dict[str, Any] = {
        "protein": names,
        "abundance": level,
        "summed_count": data.by_protein(count),
        "ions": np.bincount(protein),
        "flag": flags,
    }
    for path in amounts:
        known = read_amounts(path)
        given = np.array([known.get(name, np.nan) for name in names])
        if not (np.isfinite(level) & (given > 0) & ~doubtful).any():
            first = next(iter(known))
            raise InputError(
                f'{path}: none of its proteins, such as "{first}", has an '
                f"abundance.{suggestion(first, names)}"
            )
        columns |= {
            "amount": abundance.calibrate(np.where(doubtful, np.nan, level), given),
            "known_amount": given,
        }
    order = np.argsort(-level, kind="stable")
    write_table(proteins, {name: values[order] for name, values in columns.items()})
    found = {
        "efficiency": efficiency,
        "observed_efficiency": count / level[protein],
        "flag": np.where(efficiency > 0, "", "not positive"),
    }
    write_table(efficiencies, {name: ions[name] for name in ions.columns} | found)
    rows = list(cross_validate(protein, count, sequences, seed))
    write_rows(validation, rows) if rows else write_table(
        validation, {name: [] for name in COLUMNS}
    )


def _counted(peaks: Peaks) -> pd.DataFrame:
    known, ions = peaks.ion >= 0, len(peaks.peptides)
    charge = peaks.ion_charges
    count = np.bincount(peaks.ion[known], peaks.spectra[known], ions)
    return pd.DataFrame(
        {"protein": peaks.proteins, "peptide": peaks.peptides, "charge": charge, "count": count}
    )

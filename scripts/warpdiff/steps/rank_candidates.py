"""Writes the candidates, and the tables that follow from them."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from warpdiff.arrays import Floats
from warpdiff.detect.aligned import AlignedRuns
from warpdiff.detect.design import Design
from warpdiff.detect.findings import Findings
from warpdiff.detect.flags import blank_ratio, flags, qc_variation
from warpdiff.detect.ranking import rank
from warpdiff.formats.store import load
from warpdiff.formats.table_writer import write_rows, write_table
from warpdiff.steps._aligned import aligned_runs, findings_by_contrast
from warpdiff.steps._loading import Settings

Columns = dict[str, NDArray[Any]]


def run(
    runs: list[Path],
    overview: Path,
    warps: Path,
    findings: list[Path],
    peaks: list[Path],
    candidates: Path,
    areas: Path,
    times: Path,
    inclusion: Path,
    tests: Path,
    settings: Settings,
    threads: int,
) -> None:
    study, contrasts = aligned_runs(runs, overview, warps), settings["contrasts"]
    found = findings_by_contrast(findings, len(contrasts))
    parts = [
        _describe(study, f, c, settings, threads) for f, c in zip(found, contrasts, strict=True)
    ]
    table, area = _merged(parts)
    if channels := study.runs[0].run.channels:
        names = channels if len(channels) > 1 else ["signal"]
        table["channel"] = np.array(names, object)[table["mz"].astype(int).clip(1, len(names)) - 1]
    for path in peaks:
        table |= _identities(table, study, path)
    write_table(candidates, table)

    places = {name: table[name] for name in ("candidate", "mz", "rt")}
    taken = set(places)
    by_run = {
        f"{name} (area)" if name in taken else name: area[:, k]
        for k, name in enumerate(settings["names"])
    }
    write_table(areas, places | by_run)
    own = {
        name: np.array([warp.inverse(table[name]) for warp in study.warps])
        for name in ("rt", "rt_start", "rt_end")
    }
    count = len(study.runs)
    long = {
        "candidate": np.repeat(table["candidate"], count),
        "sample": settings["names"] * len(area),
    }
    write_table(times, long | {name: values.T.ravel().round(2) for name, values in own.items()})

    called = table["q_value"] <= settings["q_threshold"]
    targets = called & (table["group"] == table["candidate"])
    targets &= np.array(["background" not in text for text in table["flags"]], bool)
    ordinary = [k for k, role in enumerate(settings["roles"]) if role != "blank"]
    window = {
        "rt_start": own["rt_start"][ordinary].min(axis=0),
        "rt_end": own["rt_end"][ordinary].max(axis=0),
    }
    listed = (
        table | {"mz": table["monoisotopic_mz"]} | {name: v.round(2) for name, v in window.items()}
    )
    shown = ("mz", "charge", "rt", "rt_start", "rt_end", "candidate", "up_in", "q_value")
    write_table(inclusion, {name: listed[name][targets] for name in shown})

    rows = []
    for contrast, result in zip(contrasts, found, strict=True):
        mine = called & (table["contrast"] == contrast["name"])
        rows.append(
            {
                "contrast": contrast["name"],
                "null": result.null_kind,
                "labellings": result.labellings,
                "discoveries": mine.sum(),
                "ions": len(set(table["group"][mine])),
            }
        )
    write_rows(tests, rows)


def _describe(
    study: AlignedRuns, findings: Findings, contrast: Settings, settings: Settings, threads: int
) -> tuple[Columns, Floats]:
    design = Design.of(contrast)
    found, isotopes, q_value = rank(
        findings, study, design, settings["count"], settings["q_threshold"], threads
    )
    ratio = blank_ratio(found, design, study.blanks)
    variation = qc_variation(found, [k for k, role in enumerate(settings["roles"]) if role == "qc"])
    columns: Columns = {
        "mz": found.mz.round(5),
        "rt": found.rt.round(2),
        "rt_start": found.rt_start.round(2),
        "rt_end": found.rt_end.round(2),
        "up_in": np.array(contrast["classes"], object)[1 - found.up_in_first],
        "score": found.score.round(4),
        "log2_fold_change": found.log2_fold_change.round(3),
        "q_value": q_value,
        "contrast": np.full(len(found.mz), contrast["name"], object),
        "group": isotopes.group,
        "charge": np.array([charge or None for charge in isotopes.charge.tolist()], object),
        "isotope": isotopes.isotope,
        "monoisotopic_mz": isotopes.monoisotopic_mz.round(5),
        "blank_ratio": ratio.round(3),
        "qc_cv": variation.round(3),
        "flags": np.array(flags(ratio, variation), object),
    }
    return columns, found.areas


def _identities(table: Columns, study: AlignedRuns, path: Path) -> Columns:
    from warpdiff.proteins.annotation import matching_ions  # loads pandas
    from warpdiff.proteins.peaks import Peaks

    peaks, charge = load(path, Peaks), np.array([charge or 0 for charge in table["charge"]])
    spans, reach = np.c_[table["rt_start"], table["rt_end"]], study.grid.width_at(table["mz"])
    ion = matching_ions(peaks, study.warps, table["mz"], reach, charge, spans)
    labels = {"peptide": peaks.peptides, "protein": peaks.proteins}
    return {name: np.array([*texts, ""], object)[ion] for name, texts in labels.items()}


def _merged(parts: list[tuple[Columns, Floats]]) -> tuple[Columns, Floats]:
    """All contrasts in one list, numbered from one, with groups renumbered to match."""
    table = {name: np.concatenate([columns[name] for columns, _ in parts]) for name in parts[0][0]}
    sizes = [len(areas) for _, areas in parts]
    order = np.lexsort((-table["score"], np.nan_to_num(table["q_value"], nan=1)))
    number = np.argsort(order) + 1
    table["group"] = number[table["group"] + np.repeat(np.cumsum(sizes) - sizes, sizes)]
    table = {"candidate": number} | table
    return {name: v[order] for name, v in table.items()}, np.concatenate([a for _, a in parts])[
        order
    ]

"""Scores the candidates against the truth."""

from pathlib import Path

import numpy as np

from warpdiff.binning.overview import Overview
from warpdiff.errors import InputError
from warpdiff.evaluate import precision_recall as scoring
from warpdiff.formats.store import load
from warpdiff.formats.tables.reader import read_table
from warpdiff.formats.tables.truth_table import read_truth
from warpdiff.formats.tables.writer import write_rows, write_table
from warpdiff.results.listing import Listing

_RT_TOLERANCE = 1.5  # peak widths


def run(
    candidates: Path,
    time_summed: Path,
    overview: Path,
    truth: list[Path],
    extracted_truth: list[Path],
    curve: Path,
    mz_curve: Path,
    scores: Path,
    classes: list[str],
    mz_tolerance: float,
    rt_tolerance: float | None,
    isotopes: int,
    has_signal: bool,
) -> None:
    """Given both truths, the table judges average precision and the extracted one the thesis's
    area.
    """
    if not truth and not extracted_truth:
        raise InputError(f"{curve} needs the setting truth, or reference.runs.")
    survey = load(overview, Overview)
    seconds = rt_tolerance or _RT_TOLERANCE * survey.peak_width
    tolerance = scoring.Tolerance(survey.grid, mz_tolerance, seconds, isotopes)
    # An extracted truth lists each isotope for itself.
    judges = [(read_truth(path, classes), tolerance) for path in truth]
    judges += [(read_truth(p, classes), tolerance._replace(isotopes=0)) for p in extracted_truth]
    found, summed = _by_time(load(candidates, Listing)), _time_summed(time_summed)
    ranked, by_mz = scoring.ranked_curve(found, *judges[0]), scoring.mz_curve(found, *judges[-1])
    write_table(curve, ranked._asdict())
    write_table(mz_curve, by_mz._asdict())
    row = {
        "average_precision": scoring.average_precision(ranked),
        "thesis_area": scoring.thesis_area(by_mz),
    }
    if has_signal:
        row["thesis_area_time_summed"] = scoring.thesis_area(scoring.mz_curve(summed, *judges[-1]))
    write_rows(scores, [{name: round(value, 4) for name, value in row.items()}])


def _by_time(listed: Listing) -> scoring.Ranking:
    order = np.argsort(-listed["score"], kind="stable")
    mz, rt, up_in, score, charge = (
        listed[name][order] for name in ("mz", "rt", "up_in", "score", "charge")
    )
    return scoring.Ranking(mz, rt, up_in.tolist(), score, np.nan_to_num(charge).astype(int))


def _time_summed(path: Path) -> scoring.Ranking:
    table = read_table(path, ["mz", "score"])
    mz, rt, score, charge = (
        np.array(table.numbers(name)) for name in ("mz", "rt", "score", "charge")
    )
    order = np.argsort(-score, kind="stable")
    up_in = [table.text("up_in")[row] for row in order]
    return scoring.Ranking(
        mz[order], rt[order], up_in, score[order], np.nan_to_num(charge[order]).astype(int)
    )

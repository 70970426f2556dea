"""What the page carries of the runs: their cells in the sheet, and measures of their quality."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from warpdiff.model.arrays import Floats, by_rows, row_blocks, variation
from warpdiff.model.runs import BinnedRun
from warpdiff.model.sample import TECHNICAL, Sample
from warpdiff.model.warp import Warp
from warpdiff.report.packing import Packed, plain_numbers

_OWN_COLUMNS = ("class", "batch", "subject", "pair")
_QUANTILES = np.linspace(0, 1, 101)


class Amounts(NamedTuple):
    """The (row, run) ``areas`` are normalised, and each row has a ``pseudo_count``.

    ``totals`` has each run's total signal before that.
    """

    areas: Floats
    pseudo_count: Floats
    totals: Floats


def sheet_columns(samples: Sequence[Sample]) -> list[tuple[str, list[str]]]:
    """Return the class, and every other column of the sheet in which the runs differ."""
    others = sorted({name for sample in samples for name in sample.others} - {TECHNICAL, "path"})
    columns = {name: [sample.cell(name) for sample in samples] for name in (*_OWN_COLUMNS, *others)}
    columns["class"] = [sample.group for sample in samples]
    columns["type"] = [sample.role for sample in samples]
    return [
        (name, cells) for name, cells in columns.items() if name == "class" or len({*cells}) > 1
    ]


def places(samples: Sequence[Sample], order: Sequence[float]) -> list[int]:
    """Return each run's place in the sequence, or by batch and name if the ``order`` is unknown.

    An order that starts anew in each batch is taken batch by batch.
    """
    is_whole = len(set(order)) == len(samples)

    def key(k: int) -> tuple[int, str, float, str]:
        batch = "" if is_whole else samples[k].batch
        return len(batch), batch, order[k] if len(order) else 0, samples[k].name

    return list((np.argsort(sorted(range(len(samples)), key=key)) + 1).tolist())


def run_measures(
    samples: Sequence[Sample], amounts: Amounts, runs: Sequence[BinnedRun], warps: Sequence[Warp]
) -> Packed:
    """Return the measures of each run that the study has: raw ``runs`` and ``warps`` may lack."""
    total = amounts.totals
    missing = np.zeros(len(samples))
    for rows in row_blocks(amounts.areas):
        missing += (~(amounts.areas[rows] > amounts.pseudo_count[rows, None])).sum(axis=0)
    typical = np.median(total[[sample.role == "sample" for sample in samples]])
    measures = {
        "signal": 100 * total / (typical or 1),
        "missing": 100 * missing / max(len(amounts.areas), 1),
    }
    if runs and not runs[0].run.channels:
        measures["mass"] = np.array([1e6 * (1 / run.calibration - 1) for run in runs])
    if warps:
        measures["shift"] = np.array([np.median(warp.rt - warp.aligned) for warp in warps])
    return {name: plain_numbers(values) for name, values in measures.items()}


def qc_variation(samples: Sequence[Sample], amounts: Amounts) -> Packed | None:
    """Return the percentiles of the rows' variation in the QC runs, if there are two.

    Only rows that every QC run detects count.
    """
    qc = [k for k, sample in enumerate(samples) if sample.role == "qc"]
    areas = amounts.areas[:, qc]
    areas = areas[(areas > amounts.pseudo_count[:, None]).all(axis=1)]
    if len(qc) < 2 or len(areas) == 0:
        return None
    percentiles = 100 * np.quantile(by_rows(variation, areas), _QUANTILES)
    return {"percentiles": plain_numbers(percentiles), "rows": len(areas), "runs": len(qc)}

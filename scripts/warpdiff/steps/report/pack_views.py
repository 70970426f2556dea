"""Writes what the report's page carries of the runs, the compounds and the proteins."""

import json
from pathlib import Path

import numpy as np

from warpdiff.annotate.annotation import Annotation
from warpdiff.binning.overview import Overview
from warpdiff.features.table import Quantities
from warpdiff.formats.atomic import write_text
from warpdiff.formats.store import load
from warpdiff.model.arrays import Ints
from warpdiff.model.contrast import Contrast
from warpdiff.model.sample import Sample
from warpdiff.model.warp import Alignment
from warpdiff.report import evidence, run_view
from warpdiff.report.catalogue_view import catalogue_view, rows_by_interest, runs_of_each_class
from warpdiff.report.colours import class_colours
from warpdiff.report.packing import Packed, packed
from warpdiff.results.catalogue import Catalogue
from warpdiff.signal.aligned import AlignedRuns
from warpdiff.steps.common.aligned import aligned_runs_if_any
from warpdiff.steps.common.components import components_by_contrast

# Traces get what the rest leaves of so many characters, within these limits.
_ROOM = 19e6
_LEAST_FOR_TRACES = 2e6
_MOST_FOR_TRACES = 9e6
_MOST_TRACED_RUNS = 30


def run(
    runs: list[Path],
    overview: Path | None,
    warps: Path | None,
    quantities: Path | None,
    annotation: Path | None,
    signals: Path | None,
    catalogues: list[Path],
    peptides: Path | None,
    views: Path,
    samples: list[Sample],
    order: list[float],
    contrasts: list[Contrast],
    q_threshold: float,
    threads: int,
) -> None:
    """A study of one class has no ``catalogues``, and one of proteins alone no ``quantities``."""
    study = aligned_runs_if_any(runs, overview, warps) if runs and overview else None
    measured = load(quantities, Quantities) if quantities else None
    listed = [load(path, Catalogue) for path in catalogues]
    if measured:
        of_runs = [np.trapezoid(abs(run.run.tic), run.rt) for run in study.runs] if study else []
        totals = measured.origin.totals if measured.origin else of_runs
        amounts = run_view.Amounts(measured.features.areas, measured.pseudo_count, np.array(totals))
        order = measured.drift.order.tolist() if measured.drift else order
    else:
        areas = listed[0].measured
        unscaled = np.nansum(areas, axis=0) / listed[0].scales
        amounts = run_view.Amounts(areas, listed[0].pseudo_count, unscaled)
    clocks = load(warps, Alignment).warps if warps else []
    content = {
        "threshold": q_threshold,
        "colours": list(class_colours(contrasts, [sample.group for sample in samples]).items()),
        "runs": [{"name": s.name, "class": s.group, "type": s.role} for s in samples],
        "sheet": run_view.sheet_columns(samples),
        "places": run_view.places(samples, order),
        "is_ordered": bool(order),
        "measures": run_view.run_measures(samples, amounts, study.runs if study else [], clocks),
        "qc": run_view.qc_variation(samples, amounts),
    }
    parts = []
    of_peptides = peptides.read_text("utf-8") if peptides else "null"
    for catalogue in listed:
        components = components_by_contrast(catalogue, signals, contrasts)
        view = catalogue_view(catalogue, contrasts, components, samples, q_threshold)
        if catalogue.kind == "compound" and measured and annotation and overview:
            known = load(annotation, Annotation)
            rows = rows_by_interest(catalogue, q_threshold)
            view["bins"] = vars(study.grid if study else load(overview, Overview).grid)
            view["ions"] = evidence.ions(measured, known)
            view["spectra"] = evidence.spectra(measured, known, catalogue.entry[rows])
            if study:
                room = _ROOM - len(json.dumps(view)) - len(of_peptides)
                view["traces"] = _traces(
                    study, catalogue, rows, samples, q_threshold, room, threads
                )
        if catalogue.kind == "protein":
            view["peptides"] = json.loads(of_peptides)
        parts.append(view)
    text = json.dumps(content | {"catalogues": parts}, separators=(",", ":"), allow_nan=False)
    write_text(views, text)


def _traces(
    study: AlignedRuns,
    catalogue: Catalogue,
    rows: Ints,
    samples: list[Sample],
    q_threshold: float,
    room: float,
    threads: int,
) -> Packed:
    """Return the traces of as many ``rows`` as fit into ``room`` characters.

    Every discovery is traced before any is traced in more runs.
    """
    count = np.clip(room, _LEAST_FOR_TRACES, _MOST_FOR_TRACES) * 3 / 4 / evidence.POINTS
    called = np.sum(catalogue.listing["q_value"][rows] <= q_threshold)
    runs = runs_of_each_class(samples, min(_MOST_TRACED_RUNS, max(count / max(called, 1), 8)))
    rows = rows[: int(count / len(runs))]
    mz, start, end = (catalogue.listing[title][rows] for title in ("mz", "rt_start", "rt_end"))
    traces = evidence.traces(study, mz, start, end, catalogue.scales, runs, threads)
    return traces | {"entry": packed(catalogue.entry[rows], "u4")}

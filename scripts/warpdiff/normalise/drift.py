"""Corrects each ion for the drift of its response over the sequence, batch by batch."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from warpdiff.model.area_table import Drift, log_areas
from warpdiff.model.arrays import Floats, Ints, by_rows, row_blocks, variation
from warpdiff.normalise.drift_curves import Fit, fit_response, smooth_curves
from warpdiff.normalise.run_order import is_mixed, is_outlier, without_wild_areas
from warpdiff.normalise.runs import RunSheet

_FEWEST_QC, _FEWEST_SAMPLES = 4, 16  # to tell a curve from noise; samples are far noisier
_LENGTHS = (1.5, 0.6, 0.3, 0.15, 0.08)  # of the batch: from nearly a line to a dozen bends
_SMOOTH = 0.3  # samples get no shorter length, or a few of one class in a row could bend the curve
_FOLDS, _JUDGES = 5, 600  # for the choice of a length: folds, and clear ions
_OFFSET = 0.3  # of the pseudo-count, which keeps an empty area finite and weak ions' drift whole
_CLEAR = 3.0  # A row is clear from so many pseudo-counts on.
_MOSTLY = 0.8  # Without a pseudo-count, a row is clear if this share of the runs shows it.


class _Sequence(NamedTuple):
    """Each run's place in the sequence, its batch and its type, and the (run, column) ``labels``
    that a correction from the samples must not be able to remove.
    """

    order: Floats
    batches: Sequence[str]
    types: Sequence[str]
    labels: Floats


class _Batch(NamedTuple):
    """``fit`` is of the ``runs``, and is level if ``source`` is "none"."""

    runs: Ints
    source: str
    smoothness: float
    fit: Fit
    mean: Floats
    has_qc: bool


def without_drift(
    areas: Floats, pseudo_count: Floats, sheet: RunSheet, corrects: bool = True
) -> tuple[Floats, Drift]:
    """Return the corrected (row, run) areas, and what was learnt.

    A QC run is corrected by curves that were fitted without it, so its variation is honest. A
    failed one does not count in that variation.
    """
    classes = np.array(sheet.classes, object)
    labels = [classes[:, None] == np.unique(classes), *([sheet.outcomes] if sheet.outcomes else [])]
    order = np.array(sheet.order, np.float64)
    sequence = _Sequence(order, sheet.batches, sheet.types, np.column_stack(labels) * 1.0)
    logs = log_areas(areas, _OFFSET * pseudo_count)
    has_threshold = pseudo_count > 0
    level = logs.mean(axis=1) - np.log(np.where(has_threshold, pseudo_count, 1))
    is_clear = np.where(has_threshold, level > np.log(_CLEAR), (areas > 0).mean(axis=1) > _MOSTLY)
    rank = np.argsort(level, kind="stable")
    logs = logs[rank]
    clear = np.flatnonzero(is_clear[rank])
    judges = clear[:: len(clear) // _JUDGES + 1] if corrects else clear[:0]
    members = _members(sequence)
    outliers = _outliers(logs[judges], members.values(), sequence)
    batches = [_batch(logs, judges, runs, outliers, sequence) for runs in members.values()]
    is_level = len(judges) and all(batch.has_qc for batch in batches)
    common = np.mean([batch.mean for batch in batches], axis=0)
    corrected = areas.copy()
    curves = []
    variances = []
    pseudo_count = pseudo_count[rank, None]
    for runs, _, _, fit, mean, _ in batches:
        is_blank = [sequence.types[k] == "blank" for k in runs]
        hidden = np.zeros((len(logs), 1))
        for rows in row_blocks(logs):
            excess = fit.response[rows] - (common if is_level else mean)[rows]
            excess[:, is_blank] = 0
            corrected[rank[rows, None], runs] *= np.exp(-excess).astype(areas.dtype)
            # An ion that fades towards the threshold loses more than any factor can restore.
            share = pseudo_count[rows] / (np.exp(logs[rows][:, runs]) + pseudo_count[rows])
            hidden[rows] = share.mean(axis=1, keepdims=True)
        curves.append(np.zeros((areas.shape[1], fit.curves.shape[1])))
        curves[-1][runs] = fit.curves - fit.curves.mean(axis=0)
        variances.append(fit.variance + (hidden * fit.coefficients) ** 2)
    qc = [k for k, kind in enumerate(sequence.types) if kind == "qc" and k not in outliers]
    drift = Drift(
        sequence.order,
        np.hstack(curves),
        np.hstack(variances, dtype=np.float32)[np.argsort(rank)],
        list(members),
        [batch.source for batch in batches],
        np.array([batch.smoothness for batch in batches]),
        np.array([variation(each[:, qc]) for each in (areas, corrected)]),
        outliers,
    )
    return corrected, drift


def _members(sequence: _Sequence) -> dict[str, Ints]:
    """Each batch's runs in their order. A run without a batch joins the nearest one."""
    named = np.flatnonzero(np.array(sequence.batches, bool))
    members = dict[str, list[int]]()
    for k in np.argsort(sequence.order, kind="stable").tolist():
        nearest = k
        if len(named) and not sequence.batches[k]:
            nearest = named[np.abs(sequence.order[named] - sequence.order[k]).argmin()]
        members.setdefault(sequence.batches[nearest], []).append(k)
    return {name: np.array(runs) for name, runs in members.items()}


def _outliers(logs: Floats, batches: Iterable[Ints], sequence: _Sequence) -> Ints:
    """The runs to leave out of the fit. At an end of a batch, one would pass for steep drift."""
    types = np.array(sequence.types)
    outliers: list[int] = []
    for runs in batches if len(logs) else ():
        for kind, fewest in (("qc", _FEWEST_QC), ("sample", _FEWEST_SAMPLES)):
            alike = runs[types[runs] == kind]
            if len(alike) >= fewest:
                outliers += alike[is_outlier(sequence.order[alike], logs[:, alike])].tolist()
                break
    return np.array(outliers, np.int64)


def _batch(logs: Floats, judges: Ints, runs: Ints, outliers: Ints, sequence: _Sequence) -> _Batch:
    types = np.where(np.isin(runs, outliers), "", np.array(sequence.types)[runs])
    order = sequence.order[runs]
    has_qc = bool((types == "qc").sum() >= _FEWEST_QC)
    known = np.flatnonzero(types == ("qc" if has_qc else "sample"))
    known_logs = logs[:, runs[known] if len(known) else runs]
    if has_qc:
        known_logs = by_rows(lambda block: without_wild_areas(order[known], block), known_logs)
    mean = known_logs.mean(axis=1, keepdims=True)
    level = np.broadcast_to(mean, (len(logs), len(runs)))
    flat = Fit(level, np.zeros((len(runs), 0)), *np.zeros((2, len(logs), 0)))
    unchanged = _Batch(runs, "none", np.nan, flat, mean, has_qc)
    may_fit = has_qc or (
        len(known) >= _FEWEST_SAMPLES and is_mixed(order[known], sequence.labels[runs[known]])
    )
    if not may_fit or len(judges) == 0 or not (span := float(np.ptp(order[known]))):
        return unchanged
    place = ((order - order[known].min()) / span).clip(0, 1)  # beyond the known runs it stays level
    lengths = [n for n in _LENGTHS if n >= (1 / len(known) if has_qc else _SMOOTH)]
    options = [smooth_curves(place, length) for length in lengths]
    judged = known_logs[judges]
    losses = [
        np.log(((judged - _held_out(judged, curves[known])) ** 2).mean(axis=1) + 1e-6).mean()
        for curves in (*options, np.zeros((len(runs), 1)))
    ]
    if (best := int(np.argmin(losses))) == len(options):
        return unchanged
    fit = fit_response(known_logs, options[best], options[best][known])
    if has_qc:
        fit.response[:, known] = _held_out(known_logs, options[best][known])
        # Few QC runs can show a drift that is too small to repay the noise of its curve.
        before = logs[judges][:, runs[known]]
        after = before - fit.response[judges][:, known]
        if np.median(variation(np.exp(after))) >= np.median(variation(np.exp(before))):
            return unchanged
    else:
        fit = flat._replace(response=fit.response)
    return _Batch(runs, "qc" if has_qc else "samples", lengths[best] * span, fit, mean, has_qc)


def _held_out(logs: Floats, curves: Floats) -> Floats:
    """The (ion, run) response, as the other folds of runs predict it."""
    fold = np.arange(len(curves)) % _FOLDS
    predicted = np.empty(logs.shape)
    for number in np.unique(fold):
        out = fold == number
        predicted[:, out] = fit_response(logs[:, ~out], curves[out], curves[~out]).response
    return predicted

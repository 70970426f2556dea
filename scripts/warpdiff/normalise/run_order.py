"""What the order of injection shows: labels that go with it, and runs that fall out of line."""

import numpy as np
from scipy import special

from warpdiff.model.arrays import Bools, Floats, Ints

_BLOCKS = 0.6  # of a label's variance; two classes in two blocks give about 0.75
_BENDS = 3  # the degree of the curves that are tried, as drift is seldom a straight line
_NEAREST = 5  # runs, whose median withstands two failed ones in a row
_WILD = 6.0  # An area so many of its ion's usual steps off is a fault of that one measurement.
_HARMLESS = np.log(1.5)  # A run that is off by less bends no curve much.


def _explained(order: Floats, labels: Floats, degree: int, batch: Ints) -> tuple[Floats, Floats]:
    """The share of each of the (run, column) ``labels`` that a polynomial explains within the
    batches, and its p-value.
    """
    fitted = np.zeros(labels.shape[1])
    total = np.full(labels.shape[1], 1e-12)
    terms = 0
    for number in np.unique(batch):
        in_batch = labels[batch == number]
        place = order[batch == number].argsort().argsort()
        centred = in_batch - in_batch.mean(axis=0)
        count = min(degree, len(in_batch) - 1)
        basis = np.linalg.qr(np.vander(place / len(in_batch), count + 1))[0]
        fitted = fitted + ((basis.T @ centred) ** 2).sum(axis=0)
        total = total + (centred**2).sum(axis=0)
        terms += count
    share = (fitted / total).clip(0, 1)
    df = len(order) - terms - len(np.unique(batch))
    return share, special.betaincc(terms / 2, df / 2, share) if min(terms, df) > 0 else np.ones(
        len(share)
    )


def is_mixed(order: Floats, labels: Floats) -> bool:
    """Whether a smooth curve through the runs would leave the differences between labels alone."""
    share, chance = _explained(order, labels, _BENDS, np.zeros(len(order), np.int64))
    return bool((share < _BLOCKS / 2).all() and (chance > 0.01 / max(len(chance), 1)).all())


def is_confounded(order: Floats, labels: Floats, batch: Ints) -> bool:
    straight, chance = _explained(order, labels, 1, batch)
    bent, bent_chance = _explained(order, labels, _BENDS, batch)
    return bool(
        ((straight > _BLOCKS) & (chance < 0.05)).any()
        or ((bent > _BLOCKS / 2) & (bent_chance < 0.001)).any()
    )


def _off_course(order: Floats, logs: Floats) -> tuple[Floats, Floats]:
    """Return how far the (ion, run) logs lie from the median of the nearest runs.

    With that comes how many usual gaps each run is from the middle of those, as it is at an end.
    """
    size = min(_NEAREST, len(order))
    near = (np.arange(len(order)) - size // 2).clip(0, len(order) - size)[:, None] + np.arange(size)
    gap = np.quantile(np.diff(order), 1 / 3, method="lower")
    away = np.abs(order - np.median(order[near], axis=1)) / (gap or 1)
    return logs - np.median(logs[:, near], axis=2), away


def is_outlier(order: Floats, logs: Floats) -> Bools:
    """Which runs lie far off the course of the others, in a quarter of the (ion, run) log areas.

    The runs are in their ``order``. A run may be three usual steps from the median of the nearest
    ones, and at an end as many more as it is from their middle.
    """
    off, away = _off_course(order, logs)
    steps = np.quantile(np.abs(np.diff(logs)), 0.75, axis=0)
    # A failed run makes two long steps, which may be half of all.
    step = np.quantile(steps, 1 / 3, method="lower")
    limit = np.maximum(step * (3 + away), _HARMLESS)
    return np.asarray(np.quantile(np.abs(off), 0.75, axis=0) > limit)


def without_wild_areas(order: Floats, logs: Floats) -> Floats:
    """Return the (ion, run) logs, with each one that is far off its ion's course put back on it."""
    off, away = _off_course(order, logs)
    step = np.quantile(np.abs(np.diff(logs)), 0.5, axis=1, method="lower", keepdims=True)
    is_wild = np.abs(off) > np.maximum(step * (_WILD + 2 * away), _HARMLESS)
    return np.where(is_wild, logs - off, logs)

"""Whether the order of injection tells what is being compared."""

import numpy as np
from scipy import special

from warpdiff.arrays import Floats, Ints

_BLOCKS = 0.6  # of a label's variance; two classes in two blocks give about 0.75
_BENDS = 3  # the degree of the curves that are tried, as drift is seldom a straight line


def _explained(order: Floats, labels: Floats, degree: int, batch: Ints) -> tuple[Floats, Floats]:
    """The share of each of the (run, column) ``labels`` that a polynomial explains within the
    batches, and its p-value.
    """
    fitted, total, terms = np.zeros(labels.shape[1]), np.full(labels.shape[1], 1e-12), 0
    for number in np.unique(batch):
        own, place = labels[batch == number], order[batch == number].argsort().argsort()
        centred, count = own - own.mean(axis=0), min(degree, len(own) - 1)
        basis = np.linalg.qr(np.vander(place / len(own), count + 1))[0]
        fitted, total = (
            fitted + ((basis.T @ centred) ** 2).sum(axis=0),
            total + (centred**2).sum(axis=0),
        )
        terms += count
    share, df = (fitted / total).clip(0, 1), len(order) - terms - len(np.unique(batch))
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

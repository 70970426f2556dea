"""How runs vary when nothing differs, learnt from a sample of the whole signal."""

from typing import NamedTuple

import numpy as np

from warpdiff.arrays import Floats
from warpdiff.detect.design import Design

_EVIDENT_P = 0.002
_SITES_PER_DIMENSION = 40  # this many sites earn the measured covariance half the say
_TREND_QUANTILES = np.r_[np.linspace(0, 0.9, 10), 0.95, 0.98, 0.99, 0.995, 1]
_ENOUGH_DF = 8


class Noise(NamedTuple):
    """``whiten`` takes units to independent, equally variable coordinates, free of covariates.

    ``variance`` is the typical one at each mean ``level``. A site borrows ``prior_df`` degrees of
    freedom from that trend: one, or as many as it lacks of eight.
    """

    whiten: Floats
    level: Floats
    variance: Floats
    prior_df: int


def fit_noise(sites: Floats, design: Design, decorrelate: bool) -> Noise:
    """From (site, unit) levels.

    Runs that were prepared or measured together resemble each other at thousands of sites at once.
    If such a group happens to overlap a class, all those sites look like markers. Generalised least
    squares with the runs' covariance discounts that, and removes the variance as well.
    """
    whiten = design.free_basis()
    level = sites.mean(axis=1)
    df = len(whiten) - 1
    prior_df = max(_ENOUGH_DF - df, 1)
    if len(sites) == 0:
        return Noise(whiten, np.zeros(1), np.zeros(1), prior_df)
    if decorrelate:
        busy = sites[level >= np.median(level)] @ whiten.T
        whiten = _inverse_root(_covariance(busy, whiten @ design.first)) @ whiten
    free = sites @ whiten.T
    variance = ((free**2).sum(axis=1) - (free @ _unit(whiten @ design.first)) ** 2) / df
    group = np.searchsorted(np.quantile(level, _TREND_QUANTILES[1:-1]), level)
    groups = [group == g for g in np.unique(group)]
    groups = [members for members in groups if members.sum() >= 10] or [group >= 0]
    levels = np.array([np.median(level[members]) for members in groups])
    trend = np.array([np.median(variance[members]) for members in groups])
    return Noise(whiten, levels, np.maximum(trend, 0), prior_df)


def _unit(vector: Floats) -> Floats:
    return vector / np.linalg.norm(vector)


def _covariance(sites: Floats, contrast: Floats) -> Floats:
    """Every site weighs alike. Evident markers are left out, or they would hide weaker ones."""
    size = sites.shape[1]
    length = np.linalg.norm(sites, axis=1)
    sites = sites[length > 0] / length[length > 0, None]
    sites = sites[np.abs(sites @ _unit(contrast)) < _chance_correlation(size)]
    trust = len(sites) / (len(sites) + _SITES_PER_DIMENSION * size)
    return trust * sites.T @ sites * size / max(len(sites), 1) + (1 - trust) * np.eye(size)


def _chance_correlation(size: int) -> float:
    """The cosine that two random directions exceed with probability ``_EVIDENT_P``."""
    angle = np.linspace(0, np.pi / 2, 2000)
    chance = np.cumsum(np.sin(angle) ** (size - 2))
    return float(np.cos(np.interp(_EVIDENT_P, chance / chance[-1], angle)))


def _inverse_root(covariance: Floats) -> Floats:
    sizes, vectors = np.linalg.eigh(covariance)
    root: Floats = vectors / np.sqrt(np.maximum(sizes, 0.05)) @ vectors.T
    return root

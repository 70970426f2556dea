"""Whether chains have mixed: split R-hat and effective sample size (Gelman et al. 2013, 11.4 and
11.5).
"""

import numpy as np

from warpdiff.model.arrays import Floats

WORST_R_HAT, FEWEST_EFFECTIVE = 1.1, 50


def diagnose(draws: Floats) -> tuple[Floats, Floats]:
    """R-hat and the effective sample size of each quantity in (chain, draw, quantity) ``draws``."""
    length = draws.shape[1] // 2
    halves = np.concatenate([draws[:, :length], draws[:, -length:]]).astype(np.float64)
    within = halves.var(axis=1, ddof=1).mean(axis=0) + 1e-30
    overall = within * (length - 1) / length + halves.mean(axis=1).var(axis=0, ddof=1)
    power = (
        np.abs(np.fft.rfft(halves - halves.mean(axis=1, keepdims=True), 2 * length, axis=1)) ** 2
    )
    covariance = np.fft.irfft(power, axis=1)[:, :length].mean(axis=0) / length
    correlation = 1 - (within - covariance) / overall
    # Geyer's rule: sum pairs of lags while they stay positive and keep falling.
    pairs = np.minimum.accumulate(correlation[0 : length - 1 : 2] + correlation[1::2]).clip(min=0)
    return np.sqrt(overall / within), len(halves) * length / np.maximum(
        2 * pairs.sum(axis=0) - 1, 1
    )

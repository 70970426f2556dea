"""Measures a simulated mixture: drifting retention, tailing peaks, noise and a detection limit."""

import zlib
from collections.abc import Iterator

import numpy as np
from scipy.special import erfc

from warpdiff.model.arrays import Floats
from warpdiff.model.runs import Scan
from warpdiff.simulate.mixture import CLASSES, Ions, Recipe, draw_ions

_DETECTION_LIMIT = 300.0
_MZ_RANGE = (250.0, 1400.0)
_BIOLOGICAL_CV, _POINT_CV = 0.2, 0.08
_TAIL, _FWHM = 1.2, 3.05  # the tail's time constant and the resulting width, in Gaussian sigmas


def _generator(recipe: Recipe, name: str, stream: int) -> np.random.Generator:
    return np.random.default_rng([recipe.seed, zlib.crc32(name.encode()), stream])


def retention_times(recipe: Recipe, ions: Ions, name: str) -> Floats:
    """Where each ion elutes in the run ``name``.

    The drift has a dead-volume delay, a power-law change of gradient, a pump ripple, a pressure
    step, and a part that differs between peptides. No aligner's model has this form.
    """
    rng, peptides = _generator(recipe, name, 0), ions.peptide.max() + 1
    x = ions.rt / (recipe.scans * recipe.scan_interval)
    delay, gradient, ripple, step, chemistry = rng.normal(size=5)
    drift = 0.4 * delay + gradient * x ** rng.uniform(0.5, 2.5)
    drift += 0.3 * ripple * np.sin(rng.uniform(5, 12) * x + rng.uniform(0, 2 * np.pi))
    drift += 0.25 * step * np.clip((x - rng.uniform(0.2, 0.7)) / 0.1, 0, 1)
    sensitivity = np.random.default_rng([recipe.seed, 1]).normal(size=peptides)
    own = (
        recipe.own_drift * recipe.peak_width * (chemistry * sensitivity + rng.normal(size=peptides))
    )
    late = recipe.class_delay * (recipe.runs().get(name) == CLASSES[0])
    times: Floats = ions.rt + recipe.drift * drift + own[ions.peptide] + late
    return times


def _heights(recipe: Recipe, ions: Ions, name: str, rng: np.random.Generator) -> Floats:
    kind = recipe.runs().get(name)
    present = (ions.fold != 1) * 1.0 if kind is None else 1 / ions.fold ** (kind != CLASSES[0])
    variation = rng.lognormal(0, _BIOLOGICAL_CV, ions.peptide.max() + 1)[ions.peptide]
    heights: Floats = ions.height * present * variation * rng.lognormal(0, 0.15)
    return heights


def _peak_shape(sigmas: Floats) -> Floats:
    """An exponentially modified Gaussian with its apex, of height one, at zero."""
    x = sigmas + 0.77
    shape: Floats = np.exp(0.5 / _TAIL**2 - x / _TAIL) * erfc((1 / _TAIL - x) / np.sqrt(2)) / 0.707
    return shape


def measure(recipe: Recipe, name: str, ions: Ions | None = None) -> Iterator[Scan]:
    """The centroided MS1 scans of a run. Any name that is not a class's holds the spikes alone."""
    ions = draw_ions(recipe) if ions is None else ions
    rng = _generator(recipe, name, 1)
    rt, height = retention_times(recipe, ions, name), _heights(recipe, ions, name, rng)
    order = np.argsort(rt)
    isotope_mz, isotope_abundance = (part[order] for part in ions.envelopes())
    rt, height, sigma = rt[order], height[order], ions.width[order] / _FWHM
    offset = rng.normal(0, recipe.mz_error_ppm)
    times = (np.arange(recipe.scans) + rng.uniform(0, 0.3, recipe.scans)) * recipe.scan_interval
    for time in times:
        near = slice(
            *np.searchsorted(rt, (time - 4 * recipe.peak_width, time + 2 * recipe.peak_width))
        )
        level = height[near] * _peak_shape((time - rt[near]) / sigma[near])
        signal = (level[:, None] * isotope_abundance[near]).ravel()
        signal *= rng.lognormal(0, _POINT_CV, len(signal))
        signal += rng.normal(size=len(signal)) * np.sqrt(20 * signal)
        seen = signal >= _DETECTION_LIMIT
        blur = recipe.mz_error_ppm * (0.5 + np.sqrt(_DETECTION_LIMIT / signal[seen]))
        mz = isotope_mz[near].ravel()[seen] * (1 + 1e-6 * rng.normal(offset, blur))
        mz = np.r_[mz, rng.uniform(*_MZ_RANGE, recipe.noise_points)]
        noise = _DETECTION_LIMIT * (1 + rng.exponential(0.5, recipe.noise_points))
        by_mz = np.argsort(mz)
        centroids = _merged(mz[by_mz], np.r_[signal[seen], noise][by_mz], recipe.merging_ppm)
        yield Scan(float(time), *centroids, polarity=1)


def _merged(mz: Floats, intensity: Floats, ppm: float) -> tuple[Floats, Floats]:
    """Return the centroids that points in order of ``mz`` give, if those within ``ppm`` merge."""
    if ppm == 0:
        return mz, intensity
    centroid = np.cumsum(np.diff(mz, prepend=0) > 1e-6 * ppm * mz) - 1
    summed = np.bincount(centroid, intensity).astype(np.float64)
    return np.bincount(centroid, intensity * mz) / summed, summed


def fragment_spectra(recipe: Recipe, survey: Scan) -> Iterator[Scan]:
    """Meaningless MS2 scans to follow ``survey``, which a reader has to pass over."""
    rng = np.random.default_rng([recipe.seed, int(survey.rt * 1000)])
    for number in range(recipe.ms2_per_scan):
        rt = survey.rt + 0.6 * recipe.scan_interval * (number + 1) / recipe.ms2_per_scan
        yield Scan(rt, np.sort(rng.uniform(100, 1500, 200)), rng.exponential(1e3, 200), polarity=1)

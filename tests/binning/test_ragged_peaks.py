"""Profile peaks of counted ions give one centroid each, and resolved peaks stay apart."""

import numpy as np
import pytest

from warpdiff.binning import centroid as centroiding
from warpdiff.binning.centroid import centroid
from warpdiff.formats.raw.reader import read_scans
from warpdiff.model.runs import Scan

RESOLUTION = 30_000
MZ = np.linspace(100, 900, 200)


def counted(mz, ions, zeros=True):
    """Return a TOF's profile, with three points across a peak at m/z 100 and nine at 900."""
    rng, step = np.random.default_rng(0), 10 / RESOLUTION / 6
    arrivals = np.repeat(mz, ions) * (1 + rng.normal(0, 1 / RESOLUTION / 2.355, sum(ions)))
    ticks = np.round(np.sqrt(arrivals) / step).astype(int)
    height = np.bincount(ticks, minlength=ticks.max() + 2).astype(float)
    kept = np.flatnonzero(np.convolve(height, [zeros, 1, zeros], "same"))
    return Scan(0, (kept * step) ** 2, height[kept], profile=True)


@pytest.mark.parametrize("zeros", [True, False])
def test_a_ragged_peak_is_one_centroid(zeros):
    ions = np.tile([30, 50, 100, 300, 3000], 40)
    scan = counted(MZ, ions, zeros)
    found = centroid(scan)
    assert len(found.mz) <= 1.02 * len(MZ)
    assert found.intensity.sum() == ions.sum()
    nearest = np.abs(found.mz - MZ[:, None]).argmin(axis=1)
    assert np.mean(found.intensity[nearest] == ions) > 0.97
    assert np.median(np.abs(found.mz[nearest] / MZ - 1)) < 2e-6


@pytest.mark.parametrize(("fwhm", "ions"), [(1.3, 2000), (2.0, 200), (2.5, 40)])
def test_resolved_peaks_stay_apart(fwhm, ions):
    mz = np.r_[MZ, MZ * (1 + fwhm / RESOLUTION)]
    found = centroid(counted(mz, [2000] * 200 + [ions] * 200))
    assert len(found.mz) == pytest.approx(400, abs=8)
    assert np.mean(np.abs(found.mz / mz[:, None] - 1).min(axis=1) < 8e-6) > 0.96


@pytest.mark.parametrize(
    ("name", "kind", "share"),
    [
        ("small.mzML.gz", "FTMS", 1),
        ("small.mzML.gz", "ITMS", 0.8),
        ("profile-data-zlib-indexed-compressed.mzML", None, 0.98),
    ],
)
def test_the_high_peaks_of_real_profiles_stay(shared, monkeypatch, name, kind, share):
    scan = next(read_scans(shared / "formats/raw" / name, scan_range=kind))
    found = centroid(scan)
    monkeypatch.setattr(centroiding, "is_ragged", lambda _: False)
    pieces = centroid(scan)
    high = pieces.mz[np.argsort(-pieces.intensity)[:100]]
    assert np.mean(np.abs(found.mz / high[:, None] - 1).min(axis=1) < 5e-6) >= share

"""Runs whose m/z windows take turns, or whose detector saturates, are read as ordinary ones."""

import numpy as np
import pytest

from rawfiles import mzml
from warpdiff.binning.collect import collect
from warpdiff.errors import InputError
from warpdiff.formats.raw.reader import read_scans
from warpdiff.formats.store import save
from warpdiff.model.runs import Scan
from warpdiff.steps.binning import bin_runs

MZ = np.linspace(80.1, 940.1, 173)
RT, HEIGHT = np.random.default_rng(0).uniform((5, 4), (35, 6.7), (len(MZ), 2)).T
SIX = [(70, 210), (190, 290), (270, 370), (350, 480), (460, 650), (630, 950)]


def spectra(seed=0):
    rng = np.random.default_rng(seed)
    for time in range(40):
        signal = 100 + 10**HEIGHT * np.exp(-0.5 * ((time - RT) / 2.5) ** 2)
        yield Scan(time, MZ * (1 + rng.normal(0, 1e-6, len(MZ))), signal, polarity=1)


def in_turns(windows, stated=False, scans=None):
    for scan in scans or spectra():
        for place, (low, high) in enumerate(windows):
            inside = (scan.mz > low) & (scan.mz < high)
            yield scan._replace(
                rt=scan.rt + place / len(windows),
                mz=scan.mz[inside],
                intensity=scan.intensity[inside],
                window=(low, high) if stated else None,
            )


def saturated(ppm, power=1, seed=0):
    for scan in spectra(seed):
        load = scan.intensity / (scan.intensity + 3e6)
        yield scan._replace(mz=scan.mz * (1 + 1e-6 * ppm * load**power), intensity=3e6 * load)


@pytest.mark.parametrize("stated", [True, False])
@pytest.mark.parametrize(
    "windows",
    [SIX, SIX[::2] + SIX[1::2], [(70, 400), (400, 950)], [(n, n + 62) for n in range(70, 900, 45)]],
)
def test_windows_that_take_turns_are_stitched(tmp_path, windows, stated):
    (tmp_path / "run").write_text(mzml(list(in_turns(windows, stated))))
    run = collect(read_scans(tmp_path / "run"))
    whole = collect(spectra())
    assert (run.windows, run.polarity) == (len(windows), 1)
    np.testing.assert_allclose(run.between(0, 1e3), whole.between(0, 1e3), rtol=1e-6)
    np.testing.assert_allclose(run.rt, whole.rt + 0.5 - 0.5 / len(windows), atol=1e-3)


@pytest.mark.parametrize("lost", [0, 50, 121, 239])
def test_a_lost_or_empty_scan_costs_only_its_own_points(lost):
    scans = list(in_turns(SIX))
    scans[80] = scans[80]._replace(mz=np.zeros(0), intensity=np.zeros(0))
    del scans[lost]
    run = collect(scans)
    whole = collect(spectra()).tic[run.rt.astype(int)]
    assert np.isclose(run.tic, whole, rtol=1e-6).sum() == 38


def test_a_brief_ion_between_the_steady_ones_is_kept():
    def scan(time):
        mz = np.array([100, 150, *[212] * (time == 70), 350, 400.0])
        return Scan(time, mz, np.ones(len(mz)))

    run = collect(in_turns([(70, 210), (190, 450)], scans=map(scan, range(100))))
    assert (run.windows, len(run.between(211, 213).mz)) == (2, 1)


def test_a_survey_among_unmarked_windows_is_refused(tmp_path):
    windows = [(70, 950), *((n, n + 60) for n in range(100, 900, 75))]
    (tmp_path / "run").write_text(mzml(list(in_turns(windows))))
    with pytest.raises(InputError, match=r'alternate between 12 kinds.*"1/12"'):
        collect(read_scans(tmp_path / "run"))
    assert len(collect(read_scans(tmp_path / "run", scan_range="1/12")).rt) == 40


@pytest.mark.parametrize("points", [1, 2, 3, 10])
def test_sparse_scans_are_no_windows(points):
    rng = np.random.default_rng(0)
    scans = (Scan(t, np.sort(rng.uniform(100, 900, points)), np.ones(points)) for t in range(200))
    assert len(collect(scans).rt) == 200


@pytest.mark.parametrize(("ppm", "power"), [(30, 1), (-60, 1), (150, 4)])
def test_a_shift_by_saturation_is_removed(ppm, power):
    run = collect(saturated(ppm, power))
    assert run.saturation_ppm == pytest.approx(ppm * 0.625**power, rel=0.1)
    assert np.abs(run.mz / np.repeat(MZ, 40) - 1).max() < 5e-6


def test_a_small_shift_a_drift_or_one_ions_isobar_is_no_saturation():
    drifting = (scan._replace(mz=scan.mz * (1 + 2e-6 * scan.rt)) for scan in spectra())
    is_highest = HEIGHT.max() == HEIGHT
    isobar = (s._replace(mz=s.mz * (1 + 1e-11 * s.intensity * is_highest)) for s in spectra())
    assert [collect(run).saturation_ppm for run in (saturated(4), drifting, isobar)] == [0] * 3


def test_each_correction_is_said_once(tmp_path, caplog):
    (tmp_path / "runs").mkdir()
    for seed, name in enumerate("ab"):
        save(tmp_path / f"runs/{name}.npz", collect(in_turns(SIX, scans=saturated(30, seed=seed))))
    bin_runs.run(
        [tmp_path / "runs"], tmp_path / "all.npz", ["a", "b"], ["sample"] * 2, None, None, 6
    )
    stitching, saturation = caplog.messages
    assert "2 of 2 runs, the scans of up to 6 m/z windows take turns" in stitching
    assert "moves with their intensity, by up to 18 ppm" in saturation

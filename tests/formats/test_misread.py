"""Files whose labels mislead, or whose form is less common."""

import base64
import re
import zlib

import h5py
import hdf5plugin
import numpy as np
import pytest
import zstandard

from rawfiles import assert_same, document, mzml, mzxml, some_scans, spectrum, term
from warpdiff.binning.centroid import centroid
from warpdiff.binning.collect import collect
from warpdiff.errors import InputError
from warpdiff.formats.raw.chromatograms import read_chromatograms
from warpdiff.formats.raw.reader import read_scans
from warpdiff.model.runs import Scan
from warpdiff.simulate.instrument import measure

SCANS = some_scans(24)


def saved(tmp_path, text):
    (tmp_path / "run").write_text(text)
    return tmp_path / "run"


@pytest.mark.parametrize("step", [100, 1, 0.5])
def test_centroids_that_are_labelled_profile_stay(step):
    scan = Scan(1, 200 + step * np.arange(6), np.array([1.0, 9, 10, 2, 7, 3]), profile=True)
    assert_same([centroid(scan)], [scan])


def test_lone_points_beside_a_profile_peak_are_not_merged():
    mz = np.r_[200, 300, 400, 500 + 0.002 * np.arange(-3, 4)]
    found = centroid(Scan(1, mz, np.array([1.0, 3, 2, 1, 5, 20, 30, 20, 5, 1]), profile=True))
    np.testing.assert_allclose([found.mz, found.intensity], [[200, 300, 400, 500], [1, 3, 2, 82]])


def test_a_scans_own_profile_flag_wins(tmp_path):
    text = mzxml(SCANS).replace("<msRun>", '<msRun><dataProcessing centroided="1"/>')
    path = saved(tmp_path, text.replace(' msLevel="1"', ' centroided="0" msLevel="1"'))
    assert all(scan.profile for scan in read_scans(path))


def marked(text, tag, marks):
    """With the two ``marks`` in turn after each ``tag``."""
    turns = iter(marks * len(SCANS))
    return re.sub(tag, lambda found: found[0] + next(turns), text)


@pytest.mark.parametrize(
    ("write", "tag", "marks", "second"),
    [
        (mzml, "<scan>", [term(1000616, 1), term(1000616, 2)], "preset=2"),
        (mzml, "<scan(?=>)", [' instrumentConfigurationRef="IC2"', ""], "unmarked"),
        (
            mzxml,
            'msLevel="1"',
            [' compensationVoltage="-45"', ' compensationVoltage="-65"'],
            "cv=-65",
        ),
        (mzxml, 'msLevel="1"', [' msInstrumentID="1"', ' msInstrumentID="2"'], "analyser=2"),
    ],
)
def test_every_marking_tells_scans_apart(tmp_path, write, tag, marks, second):
    path = saved(tmp_path, marked(write(SCANS), tag, marks))
    with pytest.raises(InputError, match=f'alternates.*"{second}"'):
        list(read_scans(path))
    assert_same(read_scans(path, scan_range=second), SCANS[1::2])


@pytest.mark.parametrize("cycle", [2, 3])
def test_unmarked_alternation_shows_in_the_signal(tmp_path, recipe, cycle):
    scans = list(measure(recipe, "control_1"))
    steady = [s._replace(mz=np.r_[s.mz, 1700], intensity=np.r_[s.intensity, 1e6]) for s in scans]
    mixed = [s._replace(mz=0.6 * s.mz) if n % cycle == 1 else s for n, s in enumerate(steady)]
    path = saved(tmp_path, mzml(mixed))
    with pytest.raises(InputError, match=f'alternate between {cycle} kinds.*"1/{cycle}"'):
        collect(read_scans(path))
    assert len(collect(read_scans(path, scan_range=f"1/{cycle}")).rt) == len(scans[::cycle])


def test_a_clock_that_restarts_is_refused_but_mere_disorder_is_not(tmp_path):
    again = [scan._replace(rt=scan.rt - 17.7 * (n >= 12)) for n, scan in enumerate(SCANS)]
    with pytest.raises(InputError, match=r"clock restarts: a scan at 76\.5 s"):
        list(read_scans(saved(tmp_path, mzml(again))))
    assert len(list(read_scans(saved(tmp_path, mzml(SCANS[12:] + SCANS[:12]))))) == 24


def test_all_windows_of_a_scan_count(tmp_path):
    second = f"<scanWindow>{term(1000501, 800)}{term(1000500, 1000)}</scanWindow></scanWindowList>"
    text = mzml([scan._replace(window=(100, 700)) for scan in SCANS])
    path = saved(tmp_path, text.replace("</scanWindowList>", second))
    assert collect(read_scans(path)).scanned == [100, 1000]


def test_measured_ranges_are_no_kinds_of_scan(tmp_path):
    ends = [(99.913, 901.377) if n % 4 == 0 else (99.01 + n / 97, 905.123) for n in range(24)]
    scans = [scan._replace(window=own) for scan, own in zip(SCANS, ends, strict=True)]
    run = collect(read_scans(saved(tmp_path, mzml(scans))))
    assert (len(run.rt), run.scanned) == (24, None)


def shuffled(data):
    return zstandard.compress(np.frombuffer(data, "u1").reshape(-1, 8).T.tobytes())


@pytest.mark.parametrize(
    ("number", "pack"),
    [(1003780, zstandard.compress), (1003781, shuffled), (1003088, zlib.compress)],
)
def test_newer_compressions(tmp_path, number, pack):
    text = re.sub(
        "(?<=<binary>)[^<]*",
        lambda found: base64.b64encode(pack(zlib.decompress(base64.b64decode(found[0])))).decode(),
        mzml(SCANS).replace("MS:1000574", f"MS:{number}"),
    )
    assert_same(read_scans(saved(tmp_path, text)), SCANS)


def test_mzmlb_under_blosc(tmp_path):
    text = document([spectrum(n, scan) for n, scan in enumerate(SCANS)]).encode()
    with h5py.File(tmp_path / "run", "w") as file:
        file.create_dataset("mzML", data=np.frombuffer(text, "i1"), **hdf5plugin.Blosc("zstd"))
    assert_same(read_scans(tmp_path / "run"), SCANS)


def test_netcdf_4(tmp_path):
    counts = [len(scan.mz) for scan in SCANS]
    with h5py.File(tmp_path / "run", "w") as file:
        file["scan_acquisition_time"] = [scan.rt / 60 for scan in SCANS]
        file["scan_index"] = np.cumsum(counts) - counts
        file["mass_values"] = np.concatenate([scan.mz for scan in SCANS]) * 4
        file["intensity_values"] = np.concatenate([scan.intensity for scan in SCANS])
        file["mass_values"].attrs["scale_factor"] = [0.25]
        file["scan_acquisition_time"].attrs["units"] = "Minutes"
    assert_same(read_scans(tmp_path / "run"), SCANS)


def test_a_chromatogram_table_with_na_and_a_column_of_words(tmp_path):
    rows = ["note,time,a,b", "start,1,5,NA", "ok,2,6,7", ",3,9,8", "ok,4,6,9", "end,5,NA,4"]
    traces, names = read_chromatograms(saved(tmp_path, "\n".join(rows)))
    assert names == ["a", "b"]
    assert traces.values.T.tolist() == [[5, 6, 9, 6, 0], [0, 7, 8, 9, 4]]

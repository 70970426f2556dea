"""Ordinary files that are easy to misread."""

import h5py
import numpy as np
import pytest
from scipy.io import netcdf_file

from rawfiles import array, assert_same, document, mzml, mzxml, some_scans, spectrum, term
from support import find, unaligned
from warpdiff.binning.collect import collect
from warpdiff.errors import InputError
from warpdiff.formats.raw.chromatograms import read_chromatograms
from warpdiff.formats.raw.reader import read_scans
from warpdiff.formats.store import load
from warpdiff.model.names import slug
from warpdiff.model.runs import BinnedRun, MzGrid, Run, Scan
from warpdiff.simulate.instrument import measure
from warpdiff.stats.design import Design
from warpdiff.steps.binning import read_runs

SCANS = some_scans(12)


def saved(tmp_path, text):
    (tmp_path / "run").write_text(text)
    return tmp_path / "run"


@pytest.mark.parametrize("write", [mzml, mzxml])
def test_alternating_scan_ranges_are_never_summed(tmp_path, write):
    scans = [scan._replace(window=[(100, 900), (50, 950)][n % 2]) for n, scan in enumerate(SCANS)]
    path = saved(tmp_path, write(scans))
    with pytest.raises(InputError, match=r'binning\.scan_range to one of "100-900", "50-950"'):
        list(read_scans(path))
    assert_same(read_scans(path, scan_range="50-950"), scans[1::2])
    with pytest.raises(InputError, match='no 1-2 MS1 scans, only "100-900"'):
        list(read_scans(path, scan_range="1-2"))


@pytest.mark.parametrize(
    ("number", "values", "choice"),
    [(1000512, ["FTMS + p", "ITMS + c"], "itms"), (1001581, [-45, -65], "cv=-65")],
)
def test_analysers_and_faims_voltages_are_kinds_too(tmp_path, number, values, choice):
    path = saved(
        tmp_path,
        document(
            [spectrum(n, s, in_scan=term(number, values[n % 2])) for n, s in enumerate(SCANS)]
        ),
    )
    with pytest.raises(InputError, match="alternates"):
        list(read_scans(path))
    assert_same(read_scans(path, scan_range=choice), SCANS[1::2])


def test_segments_and_observed_ranges_are_one_kind(tmp_path):
    segments = [
        scan._replace(window=[(100, 900), (50, 950)][n > 5]) for n, scan in enumerate(SCANS)
    ]
    assert_same(read_scans(saved(tmp_path, mzml(segments))), SCANS)
    observed = [
        SCANS[n % 2]._replace(rt=n, window=tuple(SCANS[n % 2].mz[[0, -1]])) for n in range(12)
    ]
    assert collect(read_scans(saved(tmp_path, mzml(observed)))).scanned is None


@pytest.mark.parametrize("profile", [False, True])
def test_ion_mobility_is_summed_out(tmp_path, profile):
    mz, height = np.array([500, 500.01, 500.02]), np.array([1.0, 4, 1])
    separate = [Scan(rt, mz, height, profile) for rt in (1, 1, 2, 2)]
    frames = [
        spectrum(
            n,
            Scan(n + 1, np.tile(mz, 2), np.tile(height, 2), profile),
            arrays=array(np.arange(6), 1003006),
        )
        for n in range(2)
    ]
    for text in (mzml(separate), document(frames)):
        run = BinnedRun(collect(read_scans(saved(tmp_path, text))), MzGrid(0.5))
        assert (run.rt.tolist(), run.trace(run.near(500.01)).tolist()) == ([1, 2], [12, 12])


def write_mzmlb(path, scans):
    offsets, spectra = np.cumsum([0] + [len(scan.mz) for scan in scans]), []
    for n, scan in enumerate(scans):
        text = spectrum(
            n,
            scan._replace(mz=scan.mz[:0], intensity=scan.mz[:0]),
            mz={"zipped": False},
            intensity={"zipped": False},
        )
        for number, name in ((1000514, "mz"), (1000515, "intensity")):
            text = text.replace(
                term(number),
                term(number)
                + term(1002841, name)
                + term(1002842, offsets[n])
                + term(1002843, len(scan.mz)),
            )
        spectra.append(text)
    with h5py.File(path, "w") as file:
        file["mzML"] = np.frombuffer(document(spectra).encode(), np.int8)
        for name in ("mz", "intensity"):
            file.create_dataset(
                name, data=np.concatenate([getattr(s, name) for s in scans]), compression="gzip"
            )


def test_mzmlb_is_read_but_not_beyond_itself(tmp_path):
    write_mzmlb(tmp_path / "run", SCANS)
    assert_same(read_scans(tmp_path / "run"), SCANS)
    with h5py.File(tmp_path / "run", "a") as file:
        del file["mz"]
        file["mz"] = h5py.ExternalLink("other.h5", "mz")
    with pytest.raises(InputError, match='does not itself hold the data set "mz"'):
        list(read_scans(tmp_path / "run"))


@pytest.mark.parametrize("declared", [True, False])
def test_a_range_that_one_class_lacks_gives_no_markers(recipe, declared):
    def run(name, top):
        scans = measure(recipe, name)
        return collect(
            Scan(
                s.rt,
                s.mz[s.mz < top],
                s.intensity[s.mz < top],
                window=(250, top) if declared else None,
            )
            for s in scans
        )

    study = unaligned(
        [run(name, 800 if group == "control" else 1400) for name, group in recipe.runs().items()]
    )
    found = find(study, Design.plain(range(6), range(6, 12)))
    assert found.candidates.mz.max() < 800
    assert 5 < (found.q_value <= 0.05).sum() < 60


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        ("time\ta\tb\n{}", 1),
        ("Exported by a detector\n\nTime (min)\ta\tb\n{}", 60),
        ("RT [ms]\ta\tb\n{}", 1e-3),
    ],
)
def test_chromatogram_tables(tmp_path, text, seconds):
    path = saved(
        tmp_path, text.format("".join(f"{n}\t{-n}\t{n * n if n < 5 else ''}\n" for n in range(6)))
    )
    traces, names = read_chromatograms(path, "B")
    assert names == ["b"]
    np.testing.assert_allclose(
        np.c_[traces.rt, traces.values], [[n * seconds, n * n] for n in range(5)]
    )
    assert read_chromatograms(path)[0].values[3].tolist() == pytest.approx([-3, 9])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("wavelength,a\n1,2\n2,3\n3,4\n4,5\n", "first column must be the time"),
        ("1,2\n2,3\n3,4\n4,5\n", "under a row of names"),
        ("time,a\n1,2\n3,3\n2,4\n4,5\n", "row 4: the time is not later"),
        ("time,b\n1,2\n2,3\n3,4\n4,5\n", 'no channel "a"'),
    ],
)
def test_doubtful_chromatogram_tables_are_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_chromatograms(saved(tmp_path, text), "a")


def test_chromatograms_in_mzml_and_netcdf(tmp_path):
    def chromatogram(name, kind, values):
        minutes = array(np.arange(5), 1000595).replace(
            term(1000595), term(1000595, "", ' unitAccession="UO:0000031"')
        )
        inside = f"{term(kind)}{minutes}{array(values, 1000515)}"
        return f'<chromatogram id="{name}" defaultArrayLength="5">{inside}</chromatogram>'

    listed = chromatogram("TIC", 1000235, np.full(5, 9)) + chromatogram(
        "SRM 1", 1001473, np.arange(5)
    )
    traces, names = read_chromatograms(saved(tmp_path, document([], tail=listed)))
    assert (names, traces.rt[-1], traces.values[-1, 0]) == (["SRM 1"], 240, 4)
    with_ms2 = saved(tmp_path, document([spectrum(0, SCANS[0], 2)], tail=listed))
    with pytest.raises(InputError, match="name it under column"):
        read_chromatograms(with_ms2)
    assert read_chromatograms(with_ms2, "tic")[0].values[0, 0] == 9
    with netcdf_file(tmp_path / "uv.cdf", "w") as file:
        file.retention_unit = "Minutes"
        file.createDimension("point_number", 5)
        file.createVariable("ordinate_values", "f", ["point_number"])[:] = np.arange(5)
        for name, value in (("actual_sampling_interval", 0.5), ("actual_delay_time", 1)):
            file.createVariable(name, "f", []).data[...] = value
    assert read_chromatograms(tmp_path / "uv.cdf")[0].rt.tolist() == [60, 90, 120, 150, 180]


def read_real(shared, tmp_path, name, polarity=None, scan_range=None):
    rows = [read_runs.SheetRow("run", "", "")]
    read_runs.run(
        [shared / "formats/raw" / name], tmp_path / slug(name), rows, polarity, scan_range, 1
    )
    return load(tmp_path / slug(name) / "run.npz", Run)


@pytest.mark.parametrize(
    ("one", "other", "choice"),
    [
        ("S30657.mzML.gz", "S30657.mzXML.gz", {"polarity": "positive"}),
        ("S30657.mzML.gz", "S30657.mzXML.gz", {"polarity": "negative"}),
        ("small.mzML.gz", "small.mzMLb", {"scan_range": "FTMS"}),
    ],
)
def test_real_twins_give_the_same_matrix(shared, tmp_path, one, other, choice):
    runs = [read_real(shared, tmp_path, name, **choice) for name in (one, other)]
    np.testing.assert_allclose(runs[0].rt, runs[1].rt, atol=1e-3)
    np.testing.assert_allclose(runs[0].between(0, 1e4), runs[1].between(0, 1e4), rtol=1e-6)

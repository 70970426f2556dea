import gzip
import hashlib
import shutil
import sys

import numpy as np
import pytest

from rawfiles import mzml, some_scans
from warpdiff.binning.centroid import centroid
from warpdiff.errors import InputError
from warpdiff.formats.download import sha256
from warpdiff.formats.raw.convert import convert
from warpdiff.formats.raw.reader import read_scans
from warpdiff.formats.raw.thermo import THERMO_MARK
from warpdiff.formats.raw.time_stamp import start_time
from warpdiff.model.sample import Sample
from warpdiff.study.fingerprints import fingerprint
from warpdiff.study.polarity import by_polarity
from warpdiff.study.resources import unpacked_bytes
from warpdiff.study.vendor import vendor_files

MSCONVERT = ["msconvert", "{input}", "--outdir", "{folder}"]


def test_a_thermo_file_gives_the_scans_of_its_mzml(shared):
    spectra = [], []
    raw, converted = (
        list(read_scans(shared / "formats/raw" / name, scan_range="FTMS", sink=own.append))
        for name, own in zip(("small.RAW", "small.mzML.gz"), spectra, strict=True)
    )
    assert [(s.polarity, s.window) for s in raw] == [(s.polarity, s.window) for s in converted]
    np.testing.assert_allclose([s.rt for s in raw], [s.rt for s in converted])
    for ours, theirs in zip(raw, map(centroid, converted), strict=True):
        strong = ours.mz[ours.intensity > ours.intensity.max() / 20]
        assert np.abs(theirs.mz / strong[:, None] - 1).min(axis=1).max() < 2e-6
    assert [each.name for each in spectra[0]] == [each.name for each in spectra[1]]
    precursors = ([each.precursor for each in own] for own in spectra)
    np.testing.assert_allclose(*precursors, atol=0.01)
    assert start_time(shared / "formats/raw/small.RAW") == pytest.approx(1.12187e9, rel=1e-4)


def test_ion_trap_profiles_and_a_later_instrument_are_read(shared):
    scans = list(read_scans(shared / "formats/raw/small.RAW", scan_range="ITMS"))
    assert [(scan.profile, len(scan.mz)) for scan in scans] == [(True, 19800)] * 7
    assert len(next(read_scans(shared / "formats/raw/small2.RAW")).mz) == 495


def test_an_unreadable_thermo_file_points_to_convert(tmp_path):
    (tmp_path / "a.raw").write_bytes(THERMO_MARK + bytes(200))
    with pytest.raises(
        InputError, match=r"a.raw: this Thermo file cannot be read.*setting convert"
    ):
        list(read_scans(tmp_path / "a.raw"))


@pytest.mark.parametrize(
    ("said", "kept", "message"),
    [("Error writing run 1", 10**9, "reported an error"), ("0 errors", 500, "cut short")],
)
def test_a_converter_that_fails_with_status_0_is_caught(tmp_path, said, kept, message):
    (tmp_path / "a.raw").write_text(mzml(some_scans()))
    code = f"import sys; open(sys.argv[2], 'w').write(open(sys.argv[1]).read()[:{kept}]); "
    command = [sys.executable, "-c", f"{code}print('{said}')", "{input}", "{output}"]
    with pytest.raises(InputError, match=f"a.raw: .*{message}"):
        convert(command, [tmp_path / "a.raw"], tmp_path / "out/a.mzML")
    assert list((tmp_path / "out").iterdir()) == []


def test_a_converter_never_sees_a_wildcard(tmp_path):
    for name in ("b [1].wiff", "b [1].wiff.scan"):
        (tmp_path / name).write_text(mzml(some_scans()))
    code = "import glob, shutil, sys; shutil.copy(*glob.glob(sys.argv[1] + '.scan'), sys.argv[2])"
    files = [tmp_path / name for name in vendor_files(str(tmp_path / "b [1].wiff"))]
    convert([sys.executable, "-c", code, "{input}", "{output}"], files, tmp_path / "b.mzML")
    assert len(list(read_scans(tmp_path / "b.mzML"))) == 6


@pytest.mark.skipif(shutil.which("msconvert") is None, reason="no msconvert on the PATH")
def test_the_real_msconvert(tmp_path, shared):

    whole = gzip.decompress((shared / "formats/raw/S30657.mzXML.gz").read_bytes())
    (tmp_path / "b [1].raw").write_bytes(whole)
    convert(MSCONVERT, [tmp_path / "b [1].raw"], tmp_path / "b.mzML")
    assert len(list(read_scans(tmp_path / "b.mzML", "positive"))) > 400
    (tmp_path / "cut.raw").write_bytes(whole[: whole.index(b"</scan>", 600_000) + 8])
    with pytest.raises(InputError, match=r"cut.raw: msconvert (reported an error|ended with)"):
        convert(MSCONVERT, [tmp_path / "cut.raw"], tmp_path / "cut.mzML")


def test_a_folder_has_a_size_a_checksum_and_a_fingerprint(tmp_path):
    for name, content in (("a.d", b"12345"), ("b.d", b"12346")):
        (tmp_path / name / "AcqData").mkdir(parents=True)
        (tmp_path / name / "AcqData/MSScan.bin").write_bytes(content)
    listed = f"{hashlib.sha256(b'12345').hexdigest()}  ./AcqData/MSScan.bin\n"
    assert sha256(tmp_path / "a.d") == hashlib.sha256(listed.encode()).hexdigest()
    assert unpacked_bytes(str(tmp_path / "a.d")) == 5
    assert fingerprint(str(tmp_path / "a.d")) != fingerprint(str(tmp_path / "b.d"))


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_scans_whose_kinds_the_library_misreads_are_as_in_the_converted_file(
    shared, tmp_path, pack
):
    folder = shared / "formats/raw"
    (tmp_path / "a.raw").write_bytes(pack((folder / "sliced_ethcd.raw").read_bytes()))
    kinds = []
    for path in (tmp_path / "a.raw", folder / "sliced_ethcd.mzML.gz"):
        spectra = []
        surveys = [scan.polarity for scan in read_scans(path, sink=spectra.append)]
        kinds.append(
            [surveys, *((round(s.precursor, 3), s.charge, s.scan.polarity) for s in spectra)]
        )
    assert kinds[0] == kinds[1]
    assert start_time(tmp_path / "a.raw") == pytest.approx(1.6159e9, rel=1e-4)


def test_thermo_files_are_split_by_polarity_like_any_others(shared, tmp_path):
    negative = mzml([scan._replace(polarity=-1) for scan in some_scans()])
    (tmp_path / "n.mzML").write_text(negative)
    paths = {"p": shared / "formats/raw/small2.RAW", "n": tmp_path / "n.mzML"}
    runs = [Sample(mode + group, group, str(paths[mode])) for mode in "pn" for group in "AB"]
    split = {mode: [run.name for run in own] for mode, own in by_polarity(runs, None).items()}
    assert split == {"positive": ["pA", "pB"], "negative": ["nA", "nB"]}

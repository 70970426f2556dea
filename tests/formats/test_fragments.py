import gzip

import numpy as np
import pytest
from pyteomics import mzml

from rawfiles import document, fragment_spectrum, spectrum
from warpdiff.binning.fragments import FragmentCollector
from warpdiff.formats.raw.reader import read_scans
from warpdiff.formats.raw.time_stamp import start_time
from warpdiff.model.runs import Scan

SURVEY = Scan(1.0, np.array([100.0, 200.0]), np.array([5.0, 6.0]), polarity=1)
PIECES = Scan(1.5, np.array([70.0, 50.0, 60.0]), np.array([1.0, 2.0, 0.0]), polarity=1)


def kept(path, polarity=None):
    collector = FragmentCollector()
    assert len(list(read_scans(path, polarity, sink=collector.add))) > 0
    return collector.spectra(), collector.damaged


@pytest.mark.parametrize("comment", ["", "<!-- sends all the rest through the parser -->"])
def test_only_spectra_of_one_precursor_and_the_polarity_are_kept(tmp_path, comment):
    spectra = [
        comment + spectrum(0, SURVEY),
        fragment_spectrum(1, PIECES, 200.01, 2),
        fragment_spectrum(2, PIECES, 300, offset=12.5),
        fragment_spectrum(3, PIECES._replace(polarity=-1), 400),
        fragment_spectrum(4, PIECES, 500).replace("<binary>", "<binary>AAAA"),
        spectrum(5, PIECES, 2),
    ]
    (path := tmp_path / "run.mzML").write_text(document(spectra))
    found, damaged = kept(path, "positive")
    assert (found.names, [*found.precursor], [*found.charge], damaged) == (
        ["scan=2"],
        [200.01],
        [2],
        1,
    )
    np.testing.assert_array_equal(found.peaks[0], [[50, 2], [70, 1]])


def test_a_run_without_fragments_stores_none(tmp_path):
    (path := tmp_path / "run.mzML").write_text(document([spectrum(0, SURVEY)]))
    assert kept(path) == (None, 0)
    assert start_time(path) is None


def test_real_spectra_equal_those_of_pyteomics(shared):
    from psims.controlled_vocabulary.controlled_vocabulary import obo_cache

    obo_cache.use_remote = False
    found, _ = kept(path := shared / "bsa/BSA1.mzML.gz")
    with gzip.open(path) as file:
        theirs = [each for each in mzml.MzML(file, use_index=False) if each["ms level"] == 2]
    assert found.names == [each["id"] for each in theirs]
    for number, each in enumerate(theirs):
        ion = each["precursorList"]["precursor"][0]["selectedIonList"]["selectedIon"][0]
        assert (found.precursor[number], found.charge[number]) == (
            ion["selected ion m/z"],
            ion["charge state"],
        )
        np.testing.assert_allclose(
            np.sort(found.peaks[number][:, 1]), np.sort(each["intensity array"])[-200:]
        )


@pytest.mark.parametrize(
    ("one", "other", "polarity"),
    [("S30657.mzML.gz", "S30657.mzXML.gz", "negative"), ("small.mzML.gz", "small.mzMLb", None)],
)
def test_each_format_gives_the_same_precursors(shared, one, other, polarity):
    collectors = FragmentCollector(), FragmentCollector()
    for name, collector in zip((one, other), collectors, strict=True):
        kind = "FTMS" if polarity is None else None
        list(read_scans(shared / "formats/raw" / name, polarity, kind, collector.add))
    found = [collector.spectra() for collector in collectors]
    np.testing.assert_allclose(*(np.c_[each.precursor, each.rt] for each in found), atol=0.01)


def test_time_stamps_give_the_order(shared):
    times = [start_time(shared / f"faahko/{name}.CDF") for name in ("wt15", "ko15", "wt16")]
    assert np.diff(times).tolist() == [6665, 82259]
    assert start_time(shared / "bsa/BSA1.mzML.gz") == 1249857151

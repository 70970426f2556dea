import gzip
import re

import numpy as np
import pytest
from psims.controlled_vocabulary.controlled_vocabulary import load_psims, obo_cache
from pyteomics import mzml as their_mzml
from pyteomics import mzxml as their_mzxml

from rawfiles import assert_same, document, mzml, mzxml, some_scans, spectrum, term, write_andi
from warpdiff.errors import InputError
from warpdiff.formats.raw.reader import read_scans
from warpdiff.model.runs import Scan

SCANS = some_scans()


def read(tmp_path, content, **choice):
    path = tmp_path / "run"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return list(read_scans(path, **choice))


@pytest.fixture(scope="module")
def by_pyteomics():
    obo_cache.use_remote = False
    vocabulary = load_psims()

    def scans(path):
        with gzip.open(path) if path.suffix == ".gz" else path.open("rb") as file:
            for entry in their_mzml.MzML(file, use_index=False, cv=vocabulary):
                if entry.get("ms level") == 1:
                    time, order = (
                        entry["scanList"]["scan"][0]["scan start time"],
                        np.argsort(entry["m/z array"], kind="stable"),
                    )
                    rt = time * {"second": 1, "minute": 60, "millisecond": 1e-3}[time.unit_info]
                    yield Scan(rt, entry["m/z array"][order], entry["intensity array"][order])

    return lambda path: list(scans(path))


@pytest.mark.parametrize("unit", ["second", "minute", "millisecond"])
@pytest.mark.parametrize("kind", ["<f4", "<f8"])
@pytest.mark.parametrize(("zipped", "indexed", "ms2"), [(True, True, True), (False, False, False)])
def test_mzml_equals_pyteomics(tmp_path, by_pyteomics, unit, kind, zipped, indexed, ms2):
    how = {"kind": kind, "zipped": zipped}
    found = read(tmp_path, mzml(SCANS, ms2, indexed, unit=unit, mz=how, intensity=how))
    assert_same(found, by_pyteomics(tmp_path / "run"))
    assert_same(found, SCANS, rtol=1e-7)


@pytest.mark.parametrize(
    "name", ["orbitrap/LB12HL_AB.mzML.gz", "formats/raw/profile-data-zlib-indexed-compressed.mzML"]
)
def test_real_mzml_equals_pyteomics(shared, by_pyteomics, name):
    assert_same(read_scans(shared / name), by_pyteomics(shared / name))


@pytest.mark.parametrize("numpress", ["pic", "slof"])
@pytest.mark.parametrize(("zipped", "one_term"), [(False, True), (True, True), (True, False)])
def test_numpress(tmp_path, numpress, zipped, one_term):
    how = {"zipped": zipped, "one_term": one_term}
    text = mzml(SCANS, mz=how | {"numpress": "linear"}, intensity=how | {"numpress": numpress})
    assert_same(read(tmp_path, text), SCANS, rtol=3e-4)


FORMS = {
    "gzip": lambda text: gzip.compress(text.encode()),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("utf-8", "utf-16").encode("utf-16"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "single quotes": lambda text: text.replace('"', "'"),
    "prefixes": lambda text: re.sub(r"<(/?)(\w)", r"<\1ms:\2", text).replace("xmlns=", "xmlns:ms="),
    "wrapped base64": lambda text: re.sub(r"(<binary>.{8})", "\\1\r\n  ", text),
    "character references": lambda text: re.sub(r"(<binary>.{8})", r"\1&#13;", text),
    "cdata": lambda text: re.sub(r"<binary>([^<]*)", r"<binary><![CDATA[\1]]>", text),
    "a spectrum in a comment": lambda text: text.replace(
        '<spectrum index="4"', f'<!-- {spectrum(9, SCANS[0])} --><spectrum index="4"'
    ),
    "unknown terms": lambda text: text.replace("<scanList>", term(9999999, "x") + "<scanList>"),
    "other names": lambda text: re.sub(r' name="[^"]*"', ' name="other"', text),
    "value first": lambda text: re.sub(
        r'(accession="[^"]*" name="[^"]*") (value="[^"]*")', r"\2 \1", text
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_way_of_writing_the_xml_gives_the_same_scans(tmp_path, form):
    assert_same(read(tmp_path, FORMS[form](mzml(SCANS, ms2=True))), SCANS)


def test_spectra_may_differ_in_layout_and_straddle_blocks(tmp_path, monkeypatch):
    monkeypatch.setattr("warpdiff.formats.raw.mzml_stream._BLOCK", 97)
    scans = some_scans(60)
    units, kinds = ["second", "minute", "millisecond"], ["<f8", "<f4", "<i4", "<i8", "<f8"]
    spectra = [
        spectrum(n, s, unit=units[n % 3], intensity={"kind": kinds[n % 5]})
        for n, s in enumerate(scans)
    ]
    assert_same(read(tmp_path, document(spectra)), scans)


def test_ms_level_in_a_parameter_group(tmp_path):
    head = "".join(
        f'<referenceableParamGroup id="g{n}">{term(1000511, n)}</referenceableParamGroup>'
        for n in (1, 2)
    )
    spectra = [
        spectrum(n, s, None, terms=f'<referenceableParamGroupRef ref="g{1 + n % 2}"/>')
        for n, s in enumerate(SCANS)
    ]
    assert_same(read(tmp_path, document(spectra, head=head)), SCANS[::2])


def test_the_level_outranks_the_kind_of_spectrum(tmp_path):
    spectra = [spectrum(n, s, terms=term(1000580)) for n, s in enumerate(SCANS)]
    assert_same(read(tmp_path, document(spectra)), SCANS)


def test_light_spectra_are_passed_over(tmp_path):
    spectra = [spectrum(n, s, terms=term(1000804) * (n % 2)) for n, s in enumerate(SCANS)]
    assert_same(read(tmp_path, document(spectra)), SCANS[::2])


def test_empty_unsorted_and_impossible_points(tmp_path):
    empty = Scan(1.0, np.zeros(0), np.zeros(0))
    odd = Scan(2.0, np.array([300, 100, np.nan, 200, 0, 400]), np.array([3, np.nan, 9, 2, 9, -4]))
    expected = Scan(2.0, np.array([100, 200, 300, 400]), np.array([0, 2, 3, 0]))
    assert_same(read(tmp_path, mzml([empty, odd, empty])), [empty, expected, empty])


@pytest.mark.parametrize(("bits", "zipped"), [(32, False), (64, True)])
def test_mzxml_with_nested_ms2(tmp_path, bits, zipped):
    assert_same(read(tmp_path, mzxml(SCANS, bits, zipped)), SCANS, rtol=1e-7)


def test_real_mzxml_equals_pyteomics_and_its_mzml_twin(shared):
    path = shared / "formats/raw/LB12HL_AB.mzXML.gz"
    with gzip.open(path) as file:
        theirs = [np.sort(entry["m/z array"]) for entry in their_mzxml.MzXML(file, use_index=False)]
    np.testing.assert_array_equal(
        np.concatenate([s.mz for s in read_scans(path)]), np.concatenate(theirs)
    )
    assert_same(read_scans(path), list(read_scans(shared / "orbitrap/LB12HL_AB.mzML.gz")))


def test_andi_is_cut_by_scan_index_and_scaled(tmp_path):
    write_andi(tmp_path / "run.cdf", SCANS, mz_scale=0.05)
    assert_same(read_scans(tmp_path / "run.cdf"), SCANS)


@pytest.mark.parametrize("write", [mzml, mzxml])
def test_polarities_are_never_mixed(tmp_path, write):
    scans = [scan._replace(polarity=(-1) ** n) for n, scan in enumerate(SCANS)]
    with pytest.raises(InputError, match=r"binning\.polarity"):
        read(tmp_path, write(scans))
    assert_same(read(tmp_path, write(scans), polarity="negative"), scans[1::2])


GOOD = mzml(SCANS)
BAD = {
    "is empty": b"",
    "Thermo file cannot be read": b"\x01\xa1F\x00i\x00n\x00n\x00i\x00g\x00a\x00n\x00",
    "not mzML": b"\x01\x02\x03 of some other vendor",
    "cut short": GOOD[:-200],
    "gzip stream": gzip.compress(GOOD.encode())[:-50],
    "no MS1 scans": document([spectrum(0, SCANS[0], 2)]),
    "not valid base64": GOOD.replace("<binary>", "<binary>*", 1),
    "damaged": re.sub(r"<binary>.{8}", "<binary>AAAAAAAA", GOOD),
    "but declares": mzml(SCANS, mz={"zipped": False})
    .replace('Length="22"', 'Length="23"')
    .replace('defaultArrayLength="', 'defaultArrayLength="1'),
    "has no unit": re.sub(r' unit\w+="[^"]*"', "", GOOD),
    "is not known": re.sub(
        r' unitAccession="[^"]*" unitName="second"', ' unitName="fortnight"', GOOD
    ),
    "no scan start time": GOOD.replace("MS:1000016", "MS:1000017"),
    "compression is not supported": GOOD.replace("MS:1000574", "MS:1003782"),
    "FileConverter": '<?xml version="1.0"?><mzData version="1.05"/>',
    "netCDF is damaged": b"CDF\x01\x00\x00",
}


@pytest.mark.parametrize("cause", BAD)
def test_an_unreadable_file_is_named_with_its_cause(tmp_path, cause):
    with pytest.raises(InputError, match=f"^{re.escape(str(tmp_path))}/run: .*{cause}"):
        read(tmp_path, BAD[cause])

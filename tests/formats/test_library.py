import gzip
import re

import numpy as np
import pytest

from warpdiff.errors import InputError
from warpdiff.formats.library import read_library
from warpdiff.formats.tables.compound_table import read_standards
from warpdiff.model.chemistry import parse_form, parse_formula, read_formula

MSP = """NAME: Café
PRECURSORMZ: 195.0877
PRECURSORTYPE: [M+H]+
FORMULA: C8H10N4O2
RETENTIONTIME: 1.5
Comments: "a: 1" "b=2"
Num Peaks: 3
138.066 999 "p; 1/2"
110.071 200; 42.03 50;

Name: no mass at all
Num Peaks: 0
Name: Choline
Formula: C5H14NO+
Num Peaks: 1
60.08\t10
"""
MGF = """CHARGE=1+
BEGIN IONS
PEPMASS=195.0877 1000
NAME=Café

ADDUCT=M+H
RTINSECONDS=90
42.03 50
110.071 200 1+
138.066 999
END IONS
"""


def read(tmp_path, content):
    (path := tmp_path / "library").write_bytes(
        content if isinstance(content, bytes) else content.encode()
    )
    return read_library(path)


@pytest.mark.parametrize("text", [MSP, MGF])
@pytest.mark.parametrize(
    "saved",
    [
        str.encode,
        lambda text: text.replace("\n", "\r\n").encode("cp1252"),
        lambda text: text.encode("utf-16"),
        lambda text: gzip.compress(text.encode("utf-8-sig")),
    ],
)
def test_a_spectrum_however_it_is_saved(tmp_path, text, saved):
    entry = read(tmp_path, saved(text))[0]
    assert (entry.name, entry.form, entry.polarity, entry.rt, entry.is_local) == (
        "Café",
        "[M+H]+",
        1,
        90,
        False,
    )
    assert entry.mass == pytest.approx(194.0804, abs=1e-4)
    np.testing.assert_allclose(entry.peaks, [[42.03, 50], [110.071, 200], [138.066, 999]])


def test_a_charged_formula_is_an_ion_and_a_massless_entry_is_counted(tmp_path, caplog):
    *_, choline = read(tmp_path, MSP)
    assert (choline.form, round(choline.mz, 4)) == ("[M]+", 104.107)
    assert "1 of 3 entries lack" in caplog.text


def test_a_table_of_formulae_or_masses(tmp_path):
    one, other = read(tmp_path, "Name;Formula;Mass;RT (min)\nglucose;C6H12O6;;2,5\n001;;100,5;\n")
    assert (round(one.mass, 5), one.rt, one.is_local) == (180.06339, 150, True)
    assert (other.name, other.mass) == ("001", 100.5)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("name,formula\na,C6H12Q6\n", 'row 2: "C6H12Q6" is not a formula'),
        ("name,formula\na,\n", "row 2: it needs a name"),
        ("name,mz,polarity\na,1,plus?\n", "row 2: the polarity"),
        ("name,rt\na,1\n", 'needs rows with a "formula"'),
        (MGF.removesuffix("END IONS\n"), "cut short"),
        (MSP[: MSP.index("110.071")], "fewer peaks than it declares"),
        (MGF.replace("42.03 50", "42.03"), 'line 2: "42.03" is not an m/z and an intensity'),
    ],
)
def test_mistakes_are_named(tmp_path, content, message):
    with pytest.raises(InputError, match="library") as error:
        read(tmp_path, content)
    assert message in str(error.value)


@pytest.mark.parametrize(
    ("name", "mz"),
    [
        ("[M+Na]+", 122.98922),
        ("[M-2H]2-", 48.99272),
        ("[2M+FA-H]-", 244.9982),
        ("[M+H-2H2O]1+", 64.98615),
        ("[M+OAc]-", 159.01385),
        ("M+2H2+", 51.00728),
        ("[M+2H]+2", 51.00728),
    ],
)
def test_forms_have_their_masses(name, mz):
    assert parse_form(name).mz(100) == pytest.approx(mz, abs=1e-5)
    assert parse_form(name).mass(mz) == pytest.approx(100, abs=1e-4)


def entry_of(tmp_path, *lines, peaks=("58.0651 100",)):
    [entry] = read(tmp_path, "\n".join([*lines, f"Num Peaks: {len(peaks)}", *peaks]))
    return entry


@pytest.mark.parametrize(
    "line",
    [
        "58,0651 100",
        "58.0651,100",
        "58.0651:100 60:0",
        "(58.0651 100) (60 0)",
        "58.0651 100 60 0",
        "58.0651 100 C3H8N+ 2.5",
    ],
)
def test_a_peak_however_it_is_written(tmp_path, line):
    np.testing.assert_allclose(entry_of(tmp_path, "Name: a", peaks=[line]).peaks, [[58.0651, 100]])


def test_a_damaged_entry_is_skipped_and_counted(tmp_path, caplog):
    good = "Name: {}\nFormula: CH4O\nNum Peaks: 2\n10 0\n20 5\n\n"
    bad = "Name: short\nNum Peaks: 2\n10 1\n\nName: odd\nNum Peaks: 1\n10 x\n\n"
    entries = read(tmp_path, good.format("a") + bad + good.format("b"))
    assert [(each.name, len(each.peaks)) for each in entries] == [("a", 1), ("b", 1)]
    assert "2 damaged entries are left out. The first is at line 7: it has fewer" in caplog.text


def test_a_form_in_the_name_leaves_it_and_gives_the_charge(tmp_path):
    entry = entry_of(tmp_path, "Name: vitamin M M+2H", "PrecursorMZ: 221.5771")
    assert (entry.name, entry.form, round(entry.mass, 3)) == ("vitamin M", "[M+2H]2+", 441.14)


def test_a_charged_formula_or_a_salt_leaves_the_precursor_as_it_is(tmp_path):
    cation = ("Name: a", "Formula: [C22H23O11]+", "PrecursorMZ: 461.1084", "IonMode: Negative")
    entry = entry_of(tmp_path, *cation, "PrecursorType: [M-2H]-")
    assert (entry.mz, entry.form, entry.polarity) == (461.1084, "[M-2H]-", -1)
    assert parse_form("[M-H]-").mz(entry.mass) == pytest.approx(461.1089, abs=1e-4)
    salt = ("Name: a", "Formula: C4H12ClN5", "PrecursorMZ: 130.1087", "PrecursorType: [M+H]+")
    assert entry_of(tmp_path, *salt).mass == pytest.approx(129.1014, abs=1e-4)


@pytest.mark.parametrize(
    ("title", "seconds"), [("rt", 2), ("RT (minutes)", 120), ("Retention time (s)", 2)]
)
def test_libraries_and_standards_take_the_same_columns(tmp_path, title, seconds):
    [entry] = read(tmp_path, f"Name,m/z,formula,{title}\na,181.07,C6H12O6,2\n")
    assert (entry.mz, round(entry.mass, 3), entry.rt) == (181.07, 180.063, seconds)
    assert [each[:-1] for each in read_standards(tmp_path / "library")] == [entry[:-1]]


def test_the_quick_way_to_a_formula_agrees_with_the_general_one():
    for text in ("C6H12O6", "C13H19ClN2O5S2", "CH4", "C12H8Br2FIP"):
        assert read_formula(text)[1] == pytest.approx(parse_formula(text).monoisotopic_mass, 1e-12)


@pytest.mark.parametrize("text", ["C3 13C6 H11NO2", "C3[13]C6H11NO2", "C3[13C]6H11NO2"])
def test_a_label_is_an_isotope(text):
    assert read_formula(text)[1] == pytest.approx(171.099, abs=1e-3)


def test_every_real_library_loads_every_entry(shared, caplog):
    for path in (shared / "formats/libraries").glob("*.m[sg][pf]"):
        starts = re.findall(r"^(?:BEGIN IONS|name:)", path.read_text("latin-1"), re.I | re.M)
        assert len(read_library(path)) == len(starts)
    assert "damaged" not in caplog.text

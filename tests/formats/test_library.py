import gzip

import numpy as np
import pytest

from warpdiff.chemistry import parse_form
from warpdiff.errors import InputError
from warpdiff.formats.library import read_library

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
    _, choline = read(tmp_path, MSP)
    assert (choline.form, round(choline.mz, 4)) == ("[M]+", 104.107)
    assert "1 entries lack" in caplog.text


def test_a_table_of_formulae_or_masses(tmp_path):
    one, other = read(tmp_path, "Name;Formula;Mass;RT (min)\nglucose;C6H12O6;;2,5\n001;;100,5;\n")
    assert (round(one.mass, 5), one.rt, one.is_local) == (180.06339, 150, True)
    assert (other.name, other.mass) == ("001", 100.5)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("name,formula\na,C6H12Q6\n", 'row 2: "C6H12Q6" is not a formula'),
        ("name,formula\na,\n", "row 2: it needs a name"),
        ("name,rt\na,1\n", 'needs rows with a "formula"'),
        (MGF.removesuffix("END IONS\n"), "cut short"),
        (MSP[: MSP.index("110.071")], "fewer peaks than it declares"),
        (MGF.replace("42.03 50", "42.03"), 'line 8: "42.03" is not an m/z and an intensity'),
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
    ],
)
def test_forms_have_their_masses(name, mz):
    assert parse_form(name).mz(100) == pytest.approx(mz, abs=1e-5)
    assert parse_form(name).mass(mz) == pytest.approx(100, abs=1e-4)

import gzip

import openpyxl
import pytest

from warpdiff.errors import InputError
from warpdiff.formats.raw.chromatograms import read_chromatograms
from warpdiff.formats.tables.reader import read_table
from warpdiff.formats.tables.truth_table import read_truth
from warpdiff.formats.tables.writer import write_table

PLAIN = "name\tmz\n001\t300.25\nMüller\t1.5e3\nNA\t-2\n"
FORMS = {
    "tabs": PLAIN.encode(),
    "commas": PLAIN.replace("\t", ",").encode(),
    "commas and spaces": PLAIN.replace("\t", ", ").encode(),
    "semicolons and decimal commas": PLAIN.replace("\t", ";").replace(".", ",").encode(),
    "tabs and decimal commas": PLAIN.replace(".", ",").encode(),
    "quoted decimal commas": '"name","mz"\n"001","300,25"\n"Müller","1,5e3"\n"NA","-2"\n'.encode(),
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "utf-16": PLAIN.encode("utf-16"),
    "utf-16 without a mark": PLAIN.encode("utf-16-be"),
    "windows-1252": PLAIN.encode("cp1252"),
    "decomposed accents": PLAIN.replace("ü", "u\u0308").encode(),
    "crlf": PLAIN.replace("\n", "\r\n").encode(),
    "cr": PLAIN.replace("\n", "\r").encode(),
    "gzip": gzip.compress(PLAIN.encode()),
    "case and spaces": PLAIN.replace("name\tmz", " Name\u00a0\tMZ ").encode(),
    "empty rows and columns": PLAIN.replace("\n", "\t\t\n\n\t\t\n").encode(),
    "a title": f"My study, 2026; names and m/z\n\n{PLAIN}".encode(),
    "excel's sep line": ("sep=;\n" + PLAIN.replace("\t", ";")).encode(),
}


def content(path):
    table = read_table(path, ["name", "mz"])
    return table.text("name"), table.numbers("mz")


def saved(tmp_path, data):
    (tmp_path / "table").write_bytes(data.encode() if isinstance(data, str) else data)
    return tmp_path / "table"


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_table(tmp_path, form):
    assert content(saved(tmp_path, FORMS[form])) == (["001", "Müller", "NA"], [300.25, 1500, -2])


def test_a_workbook_reads_as_it_is_shown(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the name and mz of each row"])
    sheet = book.create_sheet("data")
    for row in (["A title"], [], ["Name", "mz"], [1, 300.25], ["Müller", 1500], ["NA", -2]):
        sheet.append(row)
    sheet["A4"].number_format = "000"
    book.save(tmp_path / "table.xlsx")
    assert content(tmp_path / "table.xlsx") == (["001", "Müller", "NA"], [300.25, 1500, -2])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("name\tmz\na\t1,234\n", "row 2: .* 1.234 if the comma marks decimals, and 1234 if"),
        ("name;mz\na;1.5\nb;2,5\n", "both points and commas"),
        ("name\tmz\n\na\t12 Th\n", 'row 3: mz is "12 Th", which is not a number'),
        ("name,mz\na,300,25\n", "row 2: 3 cells under 2"),
        ("name,mz,MZ\na,1,2\n", "two columns are named"),
        ("nmae,mz\na,1\n", 'no column named "name". Did you mean "name" for "nmae"'),
        ("name,mz\nмышь,1\n".encode("cp1251"), "row 2: .* Save the file as UTF-8"),
        ("\n\n", "is empty"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "old Excel format"),
        (b"PK\x03\x04 cut short", "not a readable xlsx"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_named(tmp_path, data, message):
    with pytest.raises(InputError, match=f"table.*{message}"):
        content(saved(tmp_path, data))


def test_text_survives_writing_and_is_never_a_formula(tmp_path):
    names = ["=1+1", "+/+", "-/-", "@x", "'=x", "it's", 'a "b"', "a\tb", "a\nb", "1e3", "<b>"]
    write_table(tmp_path / "table", {"name": names, "mz": [-1.5] * len(names)})
    assert content(tmp_path / "table") == (names, [-1.5] * len(names))
    assert not any(
        line.startswith(tuple("=+-@")) for line in (tmp_path / "table").read_text().splitlines()
    )


@pytest.mark.parametrize(
    ("read", "content", "message"),
    [
        (lambda p: read_truth(p, ["a"]), b"mz,Up In\n300,a\n", 'Name it "up_in"'),
        (lambda p: read_truth(p, ["a"]), b"mz,RT apex\n300,5\n", 'Name it "rt \\(s\\)"'),
        (lambda p: read_table(p, ["name"]), "name\nRoë\n".encode() + b"x\xff\n", "neither UTF-8"),
        (read_chromatograms, b"time,a\n0.5*,9\n1,1\n2,2\n3,3\n4,4\n", "must be the time"),
    ],
)
def test_what_would_be_misread_is_refused(tmp_path, read, content, message):
    (tmp_path / "t.csv").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read(tmp_path / "t.csv")

"""What the report says of a design, and how users' text is kept as text."""

import errno
import zipfile

import numpy as np
import openpyxl
import pytest

from warpdiff.formats.atomic import whole_file
from warpdiff.formats.tables.workbook import write_workbook
from warpdiff.formats.tables.writer import write_table
from warpdiff.report.description import question
from warpdiff.report.layout import amounts_layout
from warpdiff.report.methods_text import escaped
from warpdiff.results.design_table import design_rows
from warpdiff.study.load import load_study


def planned(folder, columns, **settings):
    names = [f"r{k:02}" for k in range(len(columns["class"]))]
    write_table(folder / "samples.tsv", {"sample": names} | columns)
    (folder / "areas.tsv").touch()
    files = {"samples": str(folder / "samples.tsv"), "features": str(folder / "areas.tsv")}
    study = load_study(files | settings, []).variants[0]
    rows = design_rows(study.samples + study.unread, study.contrasts[0], study.reasons, [], [])
    return study, rows, " ".join(question(study.contrasts[0], rows, True).sentences)


def test_every_run_that_is_left_out_has_its_reason(tmp_path):
    columns = {"class": list("AB" * 6 + "C" * 5), "age": ["", *range(16)]}
    settings = {"contrast": ["A", "B"], "covariates": ["age"], "replicates": 5}
    _, rows, words = planned(tmp_path, columns, **settings)
    reasons = {row["sample"]: row["reason"] for row in rows if not row["tested"]}
    assert [reasons[name] for name in ("r00", "r10", "r12")] == [
        "it has no age",
        "the setting replicates leaves it out",
        "its class is not in this contrast",
    ]
    assert "9 samples: 4 of A and 5 of B" in words
    assert "adjusted for age" in words
    assert "1 run (r00) was not tested, as it has no age." in words


def test_replicates_and_pairs_are_said_and_drawn(tmp_path):
    columns = {"class": list("AABB" * 3), "subject": list("xxxxyyyyzzzz")}
    study, rows, words = planned(tmp_path, columns)
    assert [row["unit"] for row in rows] == [1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6]
    assert "They come from 12 runs" in words
    assert "compared within each of 3 subjects" in words
    layout = amounts_layout(study.contrasts[0], study.samples, with_others=True)
    assert layout.lines == [[[k, k + 1], [k + 2, k + 3]] for k in (0, 4, 8)]


def test_an_interaction_is_worded_as_one_and_joins_subjects_over_visits(tmp_path):
    columns = {"class": list("AAAAAABBBBBB"), "subject": list("uuvvwwxxyyzz"), "visit": [1, 2] * 6}
    study, _, words = planned(tmp_path, columns, interaction=["class", "visit"])
    [contrast] = study.contrasts
    assert "from visit 1 to 2" in words
    assert (contrast.direction("A"), contrast.ratio) == (
        "rising more in A",
        "change in A / change in B",
    )
    layout = amounts_layout(contrast, study.samples, with_others=True)
    steps = [layout.x[later] - layout.x[first] for [first], [later] in layout.lines]
    assert steps == pytest.approx([1] * 6)


def test_markdown_shows_a_name_as_it_is():
    assert escaped("![a](http://x)\n<b>_`$") == r"!\[a\](http\://x) \<b\>\_\`\$"


def test_a_workbook_gives_back_every_value(tmp_path):
    texts = ["=1+1", " <a>&amp; ", "bell\x07", "_x0041_", "007", "é\n2"]
    numbers = np.array([1e-300, -1.5, np.nan, np.inf, 1234.56789, 3])
    write_workbook(
        tmp_path / "a.xlsx", {"One": {"=t": texts, "n": numbers}, "Two": {"b": [True, None]}}
    )
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    column, values = book["One"].iter_cols()
    # openpyxl undoes the escape of an underscore, but not that of a control character.
    assert [cell.value.replace("_x0007_", "\x07") for cell in column] == ["=t", *texts]
    assert {cell.data_type for cell in column} == {"s"}
    assert [cell.value for cell in values] == ["n", 1e-300, -1.5, None, None, 1234.56789, 3]
    assert book["Two"]["A2"].value is True


def test_every_cell_of_a_workbook_has_its_reference_and_texts_are_shared(tmp_path):
    write_workbook(tmp_path / "a.xlsx", {"One": {f"t{n}": [None, "x"] for n in range(27)}})
    sheet = zipfile.ZipFile(tmp_path / "a.xlsx").read("xl/worksheets/sheet1.xml").decode()
    assert sheet.count("<c ") == sheet.count('<c r="') == sheet.count('t="s"') == 54
    assert '<c r="AA3"' in sheet


def test_a_failed_write_names_its_file(tmp_path):
    with (
        pytest.raises(OSError, match=r"a\.tsv could not be written: No space"),
        whole_file(tmp_path / "a.tsv"),
    ):
        raise OSError(errno.ENOSPC, "No space left on device")
    assert list(tmp_path.iterdir()) == []

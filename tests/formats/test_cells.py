import math

import pytest

from warpdiff.errors import InputError
from warpdiff.formats.tables.cells import Notation, label_key
from warpdiff.formats.tables.ion_columns import time_column


def values(cells, delimiter="\t"):
    notation = Notation.of(cells, delimiter)
    return [notation.value(cell) for cell in cells]


@pytest.mark.parametrize(
    ("cells", "delimiter", "expected"),
    [
        (["950", "1.200"], "\t", [950, 1.2]),
        (["950", "1,200", "2,500,000"], "\t", [950, 1200, 2.5e6]),
        (["9.5", "1,200", "1,200.5"], ",", [9.5, 1200, 1200.5]),
        (["9,5", "1,200"], "\t", [9.5, 1.2]),
        (["9,5", "1.200", "1.200,5"], ";", [9.5, 1200, 1200.5]),
        (["2,500", "1,200"], ";", [2.5, 1.2]),
        (["0,950", "1 200", "1'200", "1\u00a0200,5"], "\t", [0.95, 1200, 1200, 1200.5]),
        (["\u22122", "1e3", "1,5E3"], ";", [-2, 1000, 1500]),
    ],
)
def test_a_column_shows_how_it_writes_numbers(cells, delimiter, expected):
    assert values(cells, delimiter) == expected


@pytest.mark.parametrize(
    ("cells", "delimiter"),
    [
        (["950", "1,200"], "\t"),
        (["950", "1,200"], ";"),
        (["950", "1.200"], ";"),
        (["9.5", "1,200"], ","),
        (["9,5", "1.200"], ";"),
    ],
)
def test_a_cell_with_two_readings_is_refused_with_both(cells, delimiter):
    with pytest.raises(InputError, match=r"1\.2 if the .* marks decimals, and 1200 if"):
        values(cells, delimiter)


def test_gaps_and_mixed_marks():
    assert all(map(math.isnan, values(["", "NA", "#N/A"])))
    with pytest.raises(InputError, match=r'"2,5", but another cell is "1.5"'):
        values(["1.5", "2,5"])


def test_spellings_of_a_label_share_a_key_and_other_labels_do_not():
    assert len({label_key(cell) for cell in ("Male", "male", "MALE ", "Male.")}) == 1
    assert len({label_key(cell) for cell in ("1", "1.0", "01")}) == 1
    assert len({label_key(cell) for cell in ("1.1", "1.10", "1", "10", "1e1")}) == 5


@pytest.mark.parametrize(
    ("titles", "expected"),
    [
        (["RT (minutes)"], ("RT (minutes)", 60)),
        (["Retention time (s)"], ("Retention time (s)", 1)),
        (["rt", "rt [min]"], ("rt [min]", 60)),
        (["rtmin", "rtmax", "rt"], ("rt", None)),
        (["rt_start", "sort"], None),
    ],
)
def test_the_time_and_its_unit_are_known_by_the_title(titles, expected):
    assert time_column(titles) == expected

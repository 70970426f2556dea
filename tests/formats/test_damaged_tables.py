"""A damaged table of areas gives the right values, or an error that names the line."""

import random
import re

import numpy as np
import pytest

from warpdiff.errors import InputError
from warpdiff.formats.features.reader import read_features

RUNS = [f"s{k}" for k in range(6)]


def rows_and_areas(rng, count=70, gap="", gap_share=0.1):
    areas = np.array([[rng.randrange(10**4, 10**6) + 0.5 for _ in RUNS] for _ in range(count)])
    areas *= [[rng.random() >= gap_share for _ in RUNS] for _ in range(count)]
    rows = [
        [f"f{n}", "some note", *(f"{value:.1f}" if value else gap for value in own)]
        for n, own in enumerate(areas)
    ]
    return [["id", "note", *RUNS], *rows], areas


def read(tmp_path, rows, delimiter="\t", end="\n"):
    (tmp_path / "table").write_bytes("".join(delimiter.join(row) + end for row in rows).encode())
    return read_features(tmp_path / "table", [[name] for name in RUNS])


def damage(rows, line, rng):
    """Damage one line, counted from zero, by a cell, a quote or a line break."""
    row, place = rows[line], rng.randrange(len(rows[line]))
    kind = rng.choice(["lose", "gain", "open", "close", "ditto", "word", "break", "join", "cut"])
    if kind == "lose":
        del row[place]
    elif kind == "gain":
        row.insert(place, rng.choice(["", "7.5"]))
    elif kind in ("open", "close"):
        row[place] = f'"{row[place]}' if kind == "open" else f'{row[place]}"'
    elif kind == "ditto":
        for each in rows[line : line + rng.randrange(1, 5)]:
            each[1] = '"'
    elif kind == "word":
        row[max(place, 2)] = rng.choice(["#DIV/0!", "1.2.3", "see note"])
    elif kind == "break":
        rows[line : line + 1] = [row[: max(place, 2)], row[max(place, 2) :]]
    elif kind == "join" and line + 1 < len(rows):
        row[-1] += rows[line + 1][0]
        row += rows.pop(line + 1)[1:]
    elif kind == "cut":
        del row[max(place, 2) :]


@pytest.mark.parametrize("seed", range(4))
def test_a_table_that_is_damaged_at_random(tmp_path, seed):
    rng = random.Random(seed)
    outcomes = set()
    for _ in range(100):
        rows, areas = rows_and_areas(rng, 60, rng.choice(["", "NA", "0"]), rng.choice([0, 0.1]))
        if rng.random() < 0.3:  # R quotes every text.
            rows = [[f'"{cell}"' if cell[:1].islower() else cell for cell in row] for row in rows]
        line = rng.choice([1, 2, len(rows) - 1, rng.randrange(1, len(rows))])
        damage(rows, line, rng)
        try:
            found = read(tmp_path, rows, rng.choice("\t,;"), rng.choice(["\n", "\r\n"]))
        except InputError as error:
            named = re.search(r"row (\d+)", str(error))
            assert named and int(named[1]) in (line + 1, line + 2), (error, rows[line])  # noqa: PT017, PT018
            outcomes.add("refused")
        else:
            assert found.areas.tolist() == areas.tolist(), rows[line]
            outcomes.add("read")
    assert outcomes == {"read", "refused"}


def test_a_quoted_cell_may_still_hold_lines_and_separators(tmp_path):
    rows, areas = rows_and_areas(random.Random(0))
    rows[3][1] = '"one, two\nand ""three"""'
    assert read(tmp_path, rows, ",").areas.tolist() == areas.tolist()


def test_rows_that_end_at_their_last_value_are_read_with_a_warning(tmp_path):
    rows, areas = rows_and_areas(random.Random(0))
    found = read(tmp_path, ["\t".join(row).rstrip().split("\t") for row in rows])
    assert found.areas.tolist() == areas.tolist()
    assert "rows end early" in found.origin.warnings[0]


def test_points_that_may_mark_thousands_are_not_guessed(tmp_path):
    rows = [["id", *RUNS], ["a", *["950"] * 6], ["b", *["1.200"] * 6]]
    with pytest.raises(InputError, match=r"row 3.*1200 if it marks thousands"):
        read(tmp_path, rows)
    assert read(tmp_path, [*rows, ["c", *["1.200.000"] * 6]]).areas[:, 0].tolist() == [
        950,
        1200,
        12e5,
    ]
    assert read(tmp_path, [*rows, ["c", *["0.5"] * 6]]).areas[1, 0] == pytest.approx(1.2)


def test_a_value_above_the_calibrated_range_counts_as_the_largest(tmp_path):
    rows = [["id", *RUNS], ["a", *[">ULOQ"] * 6], ["b", "> ULOQ", "700", *["500"] * 4]]
    found = read(tmp_path, rows)
    assert (found.origin.ids, found.areas[:, 0].tolist()) == (["a", "b"], [0, 700])
    assert '"a", "b" has values above the limit' in found.origin.warnings[0]


def test_a_text_column_that_starts_empty_is_no_run(tmp_path):
    rows, _ = rows_and_areas(random.Random(0))
    for row in rows[1:-1]:
        row[1] = ""
    assert read(tmp_path, rows).origin.warnings == []


def test_one_large_value_does_not_hide_that_a_table_is_logged(tmp_path):
    rows = [["id", *RUNS], *([f"f{n}", *[f"{17 + n / 10}"] * 6] for n in range(9))]
    rows[4][3] = "1750"
    with pytest.raises(InputError, match="look like logarithms"):
        read(tmp_path, rows)


@pytest.mark.parametrize(
    ("title", "cells"), [("adduct", ["[M+H]+", "[M-H]-"]), ("mode", ["pos", "neg"])]
)
def test_both_polarities_are_noticed(tmp_path, title, cells):
    rows = [["id", title, *RUNS], *([f"f{n}", cell, *["900"] * 6] for n, cell in enumerate(cells))]
    origin = read(tmp_path, rows).origin
    assert (origin.polarity, origin.polarities.tolist()) == (0, [1, -1])
    assert "1 positive and 1 negative" in origin.warnings[0]

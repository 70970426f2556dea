"""Each program's table of the same five features gives the same numbers."""

import numpy as np
import openpyxl
import pytest

from warpdiff.errors import InputError
from warpdiff.formats.features.reader import read_features
from warpdiff.formats.features.recognise import recognise
from warpdiff.formats.features.run_names import run_name

RUNS = ["1a", "wt-2", "ko 1", "ko 2"]
IDS = ["7", "12", "13", "20", "31"]
MZ = [118.0863, 166.0863, 205.0972, 300.25, 496.3398]
RT = [30.0, 90.0, 150.0, 210.0, 600.0]
AREAS = np.array([[1500.5, 2100, 0, 950], *(np.outer([10, 20, 300, 4e4], [101, 98, 150.5, 163]))])


def rows(header, describe, gap="", suffix="", after=()):
    body = [
        [*describe(*each), *(f"{value:.10g}" if value else gap for value in areas), *after]
        for *each, areas in zip(IDS, MZ, RT, AREAS, strict=True)
    ]
    return [[*header, *(suffix.replace("*", run) or run for run in RUNS)], *body]


def text(table, delimiter="\t"):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in table)


PLAIN = rows(["feature", "m/z", "RT (min)"], lambda i, mz, rt: [i, mz, rt / 60])
XCMS = rows(
    ["mzmed", "mzmin", "mzmax", "rtmed", "rtmin", "rtmax", "npeaks", "KO", "WT"],
    lambda i, mz, rt: [i, mz, mz, mz, rt, rt - 1, rt + 1, 4, 2, 2],
    "NA",
)
XCMS[0][-4:] = ["X1a.mzML", "wt.2.mzML", "ko.1.mzML", "ko.2.mzML"]
MSDIAL = rows(
    ["Alignment ID", "Average Rt(min)", "Average Mz", "Metabolite name", "Adduct type"],
    lambda i, mz, rt: [i, rt / 60, mz, "Betaine" if i == "7" else "Unknown", "[M+H]+", "60:1"],
    "0",
    after=[1, 2],
)
MSDIAL[0] = [*MSDIAL[0][:5], "MS/MS spectrum", *RUNS, "wt", "wt"]
MSDIAL[:0] = [
    [*[""] * 5, "Class", "wt", "wt", "ko", "ko", "NA", "NA"],
    [*[""] * 5, "File type", *["Sample"] * 4, "NA", "NA"],
]
MZTAB = rows(
    ["SFH", "SMF_ID", "adduct_ion", "exp_mass_to_charge", "retention_time_in_seconds"],
    lambda i, mz, rt: ["SMF", i, "[M+H]+", mz, rt],
    "null",
)
MZTAB[0][-4:] = [f"abundance_assay[{n + 1}]" for n in range(4)]
MZTAB[:0] = [
    ["MTD", "mzTab-version", "2.0.0-M"],
    *(["MTD", f"assay[{n + 1}]-ms_run_ref", f"ms_run[{n + 1}]"] for n in range(4)),
    *(
        ["MTD", f"ms_run[{n + 1}]-location", f"file:///D:/x/{run.replace(' ', '%20')}.raw"]
        for n, run in enumerate(RUNS)
    ),
    ["SMH", "SML_ID", "SMF_ID_REFS", "chemical_name"],
    ["SML", 1, "7 | 13", "Betaine"],
]
METABOANALYST = rows(["Sample"], lambda i, mz, rt: [f"{mz}/{rt:g}"], "NA")
METABOANALYST.insert(1, ["Label", 0, 0, 1, 1])
TABLES = {
    "plain": text(PLAIN),
    "plain turned": text(zip(*PLAIN, strict=True), ","),
    "plain with decimal commas": text(PLAIN, ";").replace(".", ","),
    "plain below a title": "Study 4, 2026\n\n" + text(PLAIN, ",") + "Total,,,1,2,3,4\nA note\n",
    "xcms": text(XCMS),
    "MZmine 2": text(
        rows(
            ["row ID", "row m/z", "row retention time"],
            lambda i, mz, rt: [i, mz, rt / 60],
            "0.0",
            "*.mzXML Peak area",
            after=[""],
        ),
        ",",
    ),
    "MZmine 3": text(
        rows(
            ["id", "area", "rt", "mz", "rt_range:min", "datafile:1a.raw:height"],
            lambda i, mz, rt: [i, 5, rt / 60, mz, rt / 60 - 0.1, 5],
            suffix="datafile:*.raw:area",
        ),
        ",",
    ),
    "MS-DIAL": text(MSDIAL),
    "asari": text(
        rows(
            ["id_number", "mz", "rtime", "peak_area", "detection_counts"],
            lambda i, mz, rt: [i, mz, rt, 9, 4],
            "0",
        )
    ),
    "mzTab-M": text(MZTAB),
    "MetaboAnalyst": text(METABOANALYST, ","),
    "MetaboAnalyst turned": text(zip(*METABOANALYST, strict=True), ","),
    "warpdiff": text(
        rows(
            ["feature", "mz", "rt", "rt_start", "rt_end", "compound"],
            lambda i, mz, rt: [i, mz, rt, rt - 5, rt + 5, 1 if i in ("7", "13") else i],
            "0",
        )
    ),
}


def read(tmp_path, content, runs=RUNS, **options):
    (tmp_path / "table").write_text(content)
    return read_features(tmp_path / "table", [[name] for name in runs], **options)


@pytest.mark.parametrize("name", TABLES)
def test_every_layout_gives_the_same_table(tmp_path, name):
    table = read(tmp_path, TABLES[name], RUNS[::-1])
    assert (table.origin.kind, table.origin.warnings) == (name.split()[0], [])
    assert table.origin.ids == IDS or name.startswith("MetaboAnalyst")
    np.testing.assert_allclose(table.areas, AREAS[:, ::-1], 1e-7)
    np.testing.assert_allclose([table.mz, table.rt], [MZ, RT])
    is_grouped = name in ("mzTab-M", "warpdiff")
    assert table.compound.tolist() == ([0, 1, 0, 2, 3] if is_grouped else [0, 1, 2, 3, 4])


@pytest.mark.parametrize("name", sorted(set(TABLES) - {"plain turned"}))
def test_the_runs_are_found_without_a_sheet(tmp_path, name):
    (tmp_path / "table").write_text(TABLES[name])
    names = [run_name(run.titles[0]) for run in recognise(tmp_path / "table").runs]
    assert names == (["X1a", "wt.2", "ko.1", "ko.2"] if name == "xcms" else RUNS)


@pytest.mark.parametrize("name", ["MS-DIAL", "mzTab-M"])
def test_names_and_polarity_are_kept(tmp_path, name):
    origin = read(tmp_path, TABLES[name]).origin
    assert (origin.names[:2], origin.polarity) == (["Betaine", ""], 1)


def test_a_workbook_is_read_from_the_sheet_that_holds_the_table(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Measured in", 2026])
    sheet = book.create_sheet("areas")
    for row in PLAIN:
        sheet.append(row)
    book.save(tmp_path / "table.xlsx")
    table = read_features(tmp_path / "table.xlsx", [[name] for name in RUNS])
    np.testing.assert_allclose(table.areas, AREAS, 1e-7)


def test_a_sheets_columns_are_no_features_of_a_turned_table(tmp_path):
    content = "sample,dose,site,a,b\n" + "".join(f"{run},5,x,100,200\n" for run in RUNS)
    origin = read(tmp_path, content, columns=["dose"]).origin
    assert origin.ids == ["a", "b"]


def test_a_turned_table_may_have_its_names_last(tmp_path):
    table = read(tmp_path, text(row[::-1] for row in zip(*METABOANALYST, strict=True)))
    np.testing.assert_allclose(table.areas, AREAS[::-1], 1e-7)


def test_an_empty_cell_is_not_recorded_only_in_our_own_table(tmp_path):
    assert np.isnan(read(tmp_path, TABLES["warpdiff"].replace("\t0\t", "\t\t")).areas[0, 2])
    assert read(tmp_path, TABLES["plain"].replace("\t\t", "\t<LOD\t")).areas[0, 2] == 0


def test_what_does_not_match_is_named(tmp_path):
    [warning] = read(tmp_path, TABLES["MZmine 2"], RUNS[:3]).origin.warnings
    assert 'no sample for "ko 2"' in warning
    with pytest.raises(InputError, match=r'no areas for "ko 3" of the sheet. Did you mean "ko 2"'):
        read(tmp_path, TABLES["MZmine 2"], [*RUNS[:3], "ko 3"])
    with pytest.raises(InputError, match=r'"ko 1" could be any of "ko 1.raw", "ko 1.mzML"'):
        read(tmp_path, TABLES["plain"].replace("ko 1\tko 2", "ko 1.raw\tko 1.mzML"), RUNS[:3])


@pytest.mark.parametrize(("scale", "log"), [("log2", np.log2), ("log10", np.log10), ("ln", np.log)])
def test_logs_are_refused_until_their_base_is_given(tmp_path, scale, log):
    content = text([["id", *RUNS], *(["a", *log(row)] for row in AREAS[1:])])
    with pytest.raises(InputError, match=r"table: the values look like logarithms.*feature_scale"):
        read(tmp_path, content)
    np.testing.assert_allclose(read(tmp_path, content, scale=scale).areas, AREAS[1:], 1e-5)


def test_small_linear_values_are_no_logs(tmp_path):
    rng = np.random.default_rng(0)
    ratios = rng.lognormal(0, 0.1, (200, 4))
    shares = ratios * rng.lognormal(0, 1, (200, 1))
    for values in (ratios, shares):
        table = read(tmp_path, text([["id", *RUNS], *(["a", *row] for row in values)]))
        np.testing.assert_allclose(table.areas, values, 1e-6)


def test_times_without_a_unit_are_guessed_with_a_warning(tmp_path):
    table = read(tmp_path, TABLES["plain"].replace("RT (min)", "RT"))
    np.testing.assert_allclose(table.rt, RT)
    assert "read as minutes" in table.origin.warnings[0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2100", "2,100", r'row 2: the area in "wt-2" is "2,100", which is 2.1 if .* 2100 if'),
        ("2100", "high", 'row 2: the area in "wt-2" is "high", which is not a number'),
        ("2100", "inf", "not a number"),
        ("2100", "-3", '"7" in "wt-2" is -3. No area is negative'),
        ("2100", "21\t00", "row 2: 8 cells under 7"),
        ("20000\t6520000\n", "", "row 6: the last row ends early"),
    ],
)
def test_a_bad_cell_is_named(tmp_path, old, new, message):
    with pytest.raises(InputError, match=f"table.*{message}"):
        read(tmp_path, TABLES["plain"].replace(old, new))


@pytest.mark.parametrize(
    ("name", "shape", "first"),
    [
        ("MTBLS263.mztab", (19, 6), (114.0654, 413.81, 59579140.67)),
        ("asari.tsv", (59, 6), (107.0335, 221.5, 143150.6875)),
        ("msdial.txt", (56, 29), (165.03799, 354.6, 11244)),
        ("mzmine2.csv", (59, 22), (108.5179024, 614.703, 1389687.317)),
        ("mzmine3.csv", (39, 6), (419.2026, 157.2, 0)),
        ("xcms3.txt", (59, 22), (84.96008, 768.79315, 47386.262)),
    ],
)
def test_real_exports(shared, name, shape, first):
    path = shared / "formats/features" / name
    table = read_features(path, [[run_name(run.titles[0])] for run in recognise(path).runs])
    assert table.areas.shape == shape
    assert (table.mz[0], table.rt[0], table.areas[0, 0]) == pytest.approx(first, rel=1e-6)


AREA_CELLS = "1100.5,1200.5,2100.5,2200.5"
NAMES = ",".join(RUNS)


@pytest.mark.parametrize(
    "content",
    [
        f"Name,Calc. MW,m/z,RT [min],Area (Max.),{','.join(f'Area: {r}.raw (F1)' for r in RUNS)}\n"
        f"x,199,200.1,2,9,{AREA_CELLS}",
        f",,,,Normalised abundance,,,,Raw abundance,,,,Tags\n"
        f"Compound,Neutral mass (Da),m/z,Retention time (min),{NAMES},{NAMES},Odd\n"
        f"x,199,200.1,2,500,500,500,500,{AREA_CELLS},7",
        f"groupId,medMz,medRt,parent,{NAMES}\nx,200.1,2,200.1,{AREA_CELLS}",
        f",,,a,a,b,b\nid,mz,RT (min),{NAMES}\nx,200.1,2,{AREA_CELLS}",
        f"id,rt (min),{NAMES}\n200.1/999,2,{AREA_CELLS}",
        f"id,mz,RT (min),RT max,{NAMES}\nx,200.1,2,3,{AREA_CELLS}",
    ],
)
def test_more_layouts(tmp_path, content):
    table = read(tmp_path, content)
    assert [run_name(run.titles[0]) for run in recognise(tmp_path / "table").runs] == RUNS
    assert (table.mz.tolist(), table.rt.tolist()) == ([200.1], [120])
    assert table.areas.tolist() == [[1100.5, 1200.5, 2100.5, 2200.5]]


@pytest.mark.parametrize("turn", [list, lambda table: zip(*table, strict=True)])
def test_what_describes_the_runs_is_named_and_what_is_never_detected_stays(tmp_path, turn):
    table = [["Sample", *RUNS], ["Age (years)", 30, 41, 52, 63], ["Stage", 0, 0, 1, 1]]
    table += [["drug", *["<LOD"] * 4], *([name, *AREAS[3]] for name in "abcd")]
    origin = read(tmp_path, text(turn(table))).origin
    assert origin.ids == ["Stage", "drug", *"abcd"]
    assert '"Age (years)" is taken to describe the runs' in origin.warnings[0]
    assert '"Stage" has small whole numbers' in origin.warnings[1]


def test_a_table_is_of_one_polarity(tmp_path):
    content = f"id,polarity,{NAMES}\na,neg,{AREA_CELLS}\nb,negative,{AREA_CELLS}"
    assert read(tmp_path, content).origin.polarity == -1
    with pytest.raises(InputError, match="both polarities"):
        read(tmp_path, content.replace("negative", "positive"))

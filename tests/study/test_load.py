import os
import re

import pytest
import yaml

from rawfiles import mzml, some_scans
from support import ROOT
from warpdiff.errors import InputError
from warpdiff.study.load import load_study


@pytest.fixture
def plan(tmp_path, monkeypatch):
    """Plans a sheet given as columns of space-separated cells. Each run's file exists."""
    monkeypatch.chdir(tmp_path)

    def build(columns=None, **settings):
        columns = {"class": "A A A B B B"} | (columns or {})
        table = {
            name: cells.split() if isinstance(cells, str) else cells
            for name, cells in columns.items()
        }
        numbers = range(len(table["class"]))
        table = {
            "sample": [f"s{n}" for n in numbers],
            "path": [f"{n}.mzML" for n in numbers],
        } | table
        for n in numbers:
            (tmp_path / f"{n}.mzML").touch()
        rows = [table, *zip(*table.values(), strict=True)]
        (tmp_path / "samples.tsv").write_text("\n".join("\t".join(row) for row in rows))
        return load_study({"samples": "samples.tsv"} | settings, [])

    return build


def test_a_study_needs_only_samples_and_inherits_nothing(plan):
    [variant] = plan().variants
    assert (variant.folder, variant.methods, variant.files["truth"]) == ("", ["cpm"], [])
    assert [contrast.classes for contrast in variant.contrasts] == [("A", "B")]


@pytest.mark.parametrize(
    ("columns", "settings", "message"),
    [
        ({}, {"aling": {}}, 'no setting "aling". Did you mean "align"?'),
        (
            {},
            {"align": {"cpm": {"iteration": 5}}},
            'no setting "align.cpm.iteration". Did you mean "iterations"?',
        ),
        ({}, {"statistic": "welch"}, 'Did you mean "detect.statistic"'),
        ({}, {"align": {"methods": ["CPM"]}}, 'Did you mean "cpm"?'),
        (
            {},
            {"align": {"channels": "many"}},
            'align.channels is "many", but must be a whole number',
        ),
        ({}, {"binning": {"width": "1e-9"}}, "binning.width is 1e-09, but must be at least"),
        ({}, {"binning": {"width": 1, "ppm": 10}}, "width and ppm are both set"),
        (
            {},
            {"contrast": ["A", "b"]},
            'contrast names "b", which the sheet does not have. Did you mean "B"?',
        ),
        ({}, {"align": {"dtw": {"template": "s9"}}}, 'align.dtw.template names "s9"'),
        ({}, {"truth": "truth.tsv"}, 'truth: no file "truth.tsv"'),
        ({}, {"replicates": 4}, 'replicates is 4, but class "A" has 3'),
        ({}, {"sweep": {"align.chanels": [1]}}, 'Did you mean "align.channels"?'),
        ({}, {"sweep": {"align.channels": [0]}}, "in the sweep, align.channels is 0"),
        ({}, {"sweep": {"outdir": ["a"]}}, "outdir cannot be swept"),
        (
            {},
            {"sweep": {name: list(range(1, 1001)) for name in ("seed", "align.channels")}},
            "1,000,000 settings",
        ),
        ({}, {"covariates": ["age"]}, 'names "age", which is no column'),
        ({"bacth": "1 2 1 2 1 2"}, {}, 'the column "bacth" is not known. Did you mean "batch"?'),
        (
            {"path": "0.mzML 1.mzML 2.mzml 3.mzML 4.mzML 5.mzML"},
            {},
            'samples.tsv, row 4: no file "2.mzml". Did you mean "2.mzML"?',
        ),
        (
            {"path": "0.mzML 1.mzML ./1.mzML 3.mzML 4.mzML 5.mzML"},
            {},
            "row 4: the same file as row 3",
        ),
        ({"sample": "a b c d e A"}, {}, "row 7: the same name as row 2"),
        (
            {"class": ["wt 1", "WT1", "wt 1", "B", "B", "B"]},
            {},
            '"wt 1" and "WT1" differ only in letter case or spaces',
        ),
        ({"class": ["A", "A", "", "B", "B", "B"]}, {}, "row 4: class is empty"),
        ({"class": "A B B B B B"}, {}, 'class "A" needs at least two'),
        ({"subject": "x x x a b c"}, {}, 'class "A" needs at least two'),
        (
            {"type": "sample sample pool sample sample sample"},
            {},
            "must be one of sample, blank, qc",
        ),
        ({"batch": "1 1 1 2 2 3"}, {}, "class is confounded with batch"),
        ({"sex": "f f f m m m"}, {"covariates": ["Sex"]}, "class is confounded with sex"),
        ({"age": "1 2 ? 4 5 6"}, {"covariates": ["age"]}, 'mixes numbers with "?"'),
    ],
)
def test_a_mistake_is_explained(plan, columns, settings, message):
    with pytest.raises(InputError, match=re.escape(message)):
        plan(columns, **settings)


def test_problems_of_the_settings_and_the_sheet_are_listed_together(plan):
    with pytest.raises(InputError) as caught:
        plan(
            {"sample": "a a c d e f", "path": "x 1.mzML 2.mzML 3.mzML 4.mzML 5.mzML"},
            seed=-1,
            outdri="x",
        )
    assert len(str(caught.value).splitlines()) == 4


def test_names_that_yaml_reads_as_something_else_still_match(plan):
    [variant] = plan(
        {"class": "001 001 no no 1e3 1e3"}, **yaml.safe_load("contrast: [no, 001]")
    ).variants
    assert variant.contrasts[0].classes == ("no", "001")


def test_text_from_the_command_line_becomes_numbers(plan):
    settings = plan(align={"channels": "24", "coarse": "false"}).settings["align"]
    assert (settings["channels"], settings["coarse"]) == (24, False)


def test_designs_follow_the_sheet(plan):
    def contrast(columns, **settings):
        return plan(columns, **settings).variants[0].contrasts[0]

    assert contrast({"subject": "a a b c d d"}).units == [[0, 1], [2], [3], [4, 5]]
    assert (
        contrast({"subject": "a b c c b a"}).stratum
        == contrast({"pair": "1 2 3 3 2 1"}).stratum
        == [0, 1, 2, 2, 1, 0]
    )
    assert contrast({"age": "1 2 3 1,5 5 4"}, covariates=["age"]).covariates[3] == [1.5]
    assert contrast({"class": "A A blank B B QC"}).units == [[0], [1], [3], [4]]
    assert contrast({}, detect={"replicates": 2}).units == [[0], [1], [3], [4]]
    assert [c.name for c in plan({"class": "A A C C B B"}).variants[0].contrasts] == [
        "A vs C",
        "A vs B",
        "C vs B",
    ]


def test_small_runs_are_read_together_and_large_ones_alone(plan, tmp_path):
    plan()
    os.truncate(tmp_path / "2.mzML", 10**9)
    jobs = {job: [run.name for run in runs] for job, runs in plan().reading_jobs.items()}
    assert jobs == {"s0": ["s0", "s1", "s3", "s4", "s5"], "s2": ["s2"]}


@pytest.mark.parametrize(
    "path", sorted((ROOT / "config").glob("*.yaml")), ids=lambda path: path.stem
)
def test_the_shipped_studies_are_valid(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert load_study(yaml.safe_load(path.read_text()), [path]).variants


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("samples: a\nsamples: b\n", 'line 2: "samples" is set twice'),
        ("a: [\n", "line 2"),
        ("- a\n", "holds settings"),
    ],
)
def test_faulty_yaml_is_placed(tmp_path, text, message):
    (tmp_path / "study.yaml").write_text(text)
    with pytest.raises(InputError, match=message):
        load_study({}, [tmp_path / "study.yaml"])


def test_an_sdrf_file_is_a_sample_sheet(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = [
        "Source Name\tcomment[modification]\tcomment[modification]\tcomment[data "
        "file]\tFactor Value[disease]"
    ]
    for n in range(6):
        rows.append(
            "patient "
            f"{n // 2 + (n > 4) + 9 * (n > 2)}\tx\ty\trun{n}.raw\t{'ill' if n < 3 else 'well'}"
        )
        (tmp_path / f"run{n}.mzML").touch()
    (tmp_path / "sdrf.tsv").write_text("\n".join(rows))
    [variant] = load_study({"samples": "sdrf.tsv"}, []).variants
    assert (variant.samples[1].name, variant.samples[1].path) == (
        "run1",
        str(tmp_path / "run1.mzML"),
    )
    assert variant.contrasts[0][:3] == (
        "ill vs well",
        ("ill", "well"),
        [[0, 1], [2], [3], [4], [5]],
    )


def test_a_real_sdrf_file(shared, tmp_path):
    (tmp_path / "ids.tsv").touch()
    sheet = str(shared / "formats/identifications/PXD001819.sdrf.tsv")
    variant = load_study(
        {"samples": sheet, "identifications": str(tmp_path / "ids.tsv")}, []
    ).variants[0]
    assert (variant.methods[0], len(variant.samples), len({s.group for s in variant.samples})) == (
        "mcca",
        27,
        9,
    )


def test_an_input_may_not_lie_where_results_go(plan, tmp_path):
    (tmp_path / "results/cpm").mkdir(parents=True)
    (tmp_path / "results/cpm/candidates.tsv").write_text("mz\n100\n")
    with pytest.raises(InputError, match="lies where results are written"):
        plan(truth="results/cpm/candidates.tsv")


DOSES = {"dose": "0 1 2 3 4 5"}


@pytest.mark.parametrize(
    ("columns", "settings", "message"),
    [
        ({"class": DOSES["dose"]}, {}, 'set "outcome: class"'),
        (DOSES, {"outcome": "doze"}, 'no column of the sheet. Did you mean "dose"?'),
        ({"dose": "0 1 2 3 4 high"}, {"outcome": "dose"}, 'must be numbers, but has "high"'),
        (
            DOSES | {"age": "0 2 4 6 8 10"},
            {"outcome": "dose", "covariates": ["age"]},
            "confounded with age",
        ),
        (DOSES, {"outcome": "dose", "detect": {"statistic": "welch"}}, "only compares two classes"),
        ({"time": "1 1 1 1 2 2"}, {"interaction": ["class", "time"]}, "lacks a combination"),
        ({"set": "validation" + " discovery" * 5}, {}, 'in the validation set, class "A" needs'),
        (
            {
                "class": "A A B B " * 2,
                "set": "discovery " * 4 + "validation " * 4,
                "subject": "a b c d a f g h",
            },
            {},
            'subject "a" is in the discovery set and in the validation set',
        ),
        (DOSES, {"normalisation": {"column": "dose"}}, 'sample "s0" needs a dose above zero'),
        ({}, {"normalisation": {"method": "standards"}}, "so set normalisation.standards"),
        ({}, {"compounds": {"forms": ["M+Na"]}}, '"M+Na" is not an ion\'s form'),
        ({}, {"convert": "msconvert {input}"}, "convert needs {input}, and {output} or {folder}"),
    ],
)
def test_mistakes_in_a_cohort_are_named(plan, columns, settings, message):
    with pytest.raises(InputError) as error:
        plan(columns, **settings)
    assert message in str(error.value)


def test_a_blinded_sheet_is_one_class_and_an_unlabelled_sample_is_of_none(plan, caplog):
    [variant] = plan({"class": [""] * 6}).variants
    assert (list(variant.classes), variant.contrasts) == (["all"], [])
    assert "measured but not tested" in caplog.text
    types = ["", "", "unlabelled", "", "", ""]
    [variant] = plan({"class": ["A", "A", "", "B", "B", "B"], "type": types}).variants
    assert variant.tested_runs == [0, 1, 3, 4, 5]


def test_a_learning_set_has_every_class_and_batch_and_blocks_have_the_other_runs(plan):
    columns = {
        "class": ["A", "B"] * 59 + ["C"] * 2,
        "batch": [str(k // 4) for k in range(119)] + ["0"],
    }
    [variant] = plan(columns).variants
    learning = variant.learning.samples
    assert len(learning) < 48
    assert {run.batch for run in learning} == set(columns["batch"])
    assert sum(run.group == "C" for run in learning) == 2
    blocks = [*variant.blocks.known.values(), *variant.blocks.new.values()]
    assert sorted(name for block in blocks for name in block) == sorted(variant.by_name)
    assert max(map(len, variant.blocks.new.values())) <= 24


def test_numbers_in_the_class_column_can_be_the_outcome(plan, caplog):
    plan({"class": "0 0 5 5 10 10"})
    assert "outcome: class" in caplog.text
    [variant] = plan({"class": DOSES["dose"]}, outcome="class").variants
    assert (list(variant.classes), variant.numbers["outcomes"]) == (["all"], [0, 1, 2, 3, 4, 5])
    assert [each.classes for each in variant.contrasts] == [("high", "low")]


def test_validation_runs_are_aligned_but_not_tested(plan):
    [variant] = plan(
        {"class": "A A B B " * 2, "set": "Validation " * 4 + "discovery " * 4}
    ).variants
    assert (variant.tested_runs, variant.validations[0].units) == (
        [4, 5, 6, 7],
        [[0], [1], [2], [3]],
    )
    assert variant.alignment_groups == {"A": [0, 1, 4, 5], "B": [2, 3, 6, 7]}


def test_columns_that_were_free_stay_free(plan):
    columns = {"set": "x y z x y z", "order": "a b c d e f", "parity": "0 1 0 1 0 1"}
    [variant] = plan(columns, covariates=["set"]).variants
    assert (len(variant.contrasts[0].covariates[0]), variant.numbers) == (2, {})


@pytest.mark.parametrize(
    ("signs", "folders"),
    [("++--++--", ["positive/", "negative/"]), ("++++----", [""]), ("+-++++++", [""])],
)
def test_separate_files_are_two_analyses_only_if_every_class_has_both(
    plan, tmp_path, signs, folders
):
    for n, sign in enumerate(signs):
        (tmp_path / f"{n}.mzML").write_text(f'<msRun><scan polarity="{sign}">')
    study = plan({"class": "A A A A B B B B"})
    assert [variant.folder for variant in study.variants] == folders
    assert sum(len(variant.samples) for variant in study.variants) == 8


def test_a_number_with_two_readings_is_refused_with_both(plan):
    with pytest.raises(InputError, match=r'tsv, row 3: weight is "1,200", which is 1.2 if .* 1200'):
        plan({"weight": "950 1,200 900 800 700 600"}, normalisation={"column": "weight"})
    study = plan({"weight": "950 1,200.5 1,100 8 7 6"}, normalisation={"column": "weight"})
    assert study.variants[0].numbers["amounts"] == [950, 1200.5, 1100, 8, 7, 6]


def test_spellings_of_one_level_are_one_level_with_a_warning(plan, caplog):
    [contrast] = plan({"batch": "1 1.0 2 01 2 2"}).variants[0].contrasts
    assert contrast.stratum == [0, 0, 1, 0, 1, 1]
    [contrast] = plan({"sex": "Male male f MALE f f"}, covariates=["sex"]).variants[0].contrasts
    assert contrast.covariates == [[0], [0], [1], [0], [1], [1]]
    assert 'row 3: the sex "male" is read as "Male"' in caplog.text
    [contrast] = plan({"subject": "P0 P1 P2 p0 p1 p2"}).variants[0].contrasts
    assert contrast.stratum == [0, 1, 2, 0, 1, 2]


def test_animals_without_a_subject_stay_apart(plan):
    [contrast] = plan({"subject": "NA NA NA a b c"}).variants[0].contrasts
    assert contrast.units == [[k] for k in range(6)]


@pytest.mark.parametrize(
    ("name", "kind"), [("Pool", "qc"), ("QC pool", "qc"), ("Solvent blank", "blank")]
)
def test_a_class_that_sounds_like_a_type_gets_a_hint(plan, caplog, name, kind):
    classes = ["A", "A", "B", "B", name, name]
    plan({"class": classes, "type": ["sample"] * 6})
    assert caplog.text == ""
    plan({"class": classes})
    assert re.search(f'the class "{name}" is tested like any other.* write "{kind}"', caplog.text)


def test_a_missing_covariate_is_not_taken_for_the_column_set(plan):
    with pytest.raises(
        InputError, match=r'covariates names "sex", which is no column of the sheet\.$'
    ):
        plan({"set": ["discovery"] * 6}, covariates=["sex"])


def test_qc_runs_of_one_polarity_join_only_that_one(plan, tmp_path):
    plan()
    signs = [(1, 1), (1, -1), (1, -1), (1, -1), (1, -1), (-1, -1)]
    for n, own in enumerate(signs):
        scans = [scan._replace(polarity=own[k % 2]) for k, scan in enumerate(some_scans())]
        (tmp_path / f"{n}.mzML").write_text(mzml(scans))
    variants = plan({"class": "QC A A B B QC"}).variants
    assert [[s.name[1] for s in each.samples] for each in variants] == [[*"01234"], [*"12345"]]

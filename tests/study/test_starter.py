import pytest
import yaml

from rawfiles import mzml, some_scans
from support import read
from warpdiff.study.load import load_study
from warpdiff.study.starter import write_starter


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Writes runs of a polarity, or empty ones, and returns the sheet and the planned variants."""
    monkeypatch.chdir(tmp_path)

    def build(paths, polarity=lambda path: 0):
        for path in paths:
            (tmp_path / "runs" / path).parent.mkdir(parents=True, exist_ok=True)
            scans = [scan._replace(polarity=polarity(path)) for scan in some_scans()]
            (tmp_path / "runs" / path).write_text(mzml(scans))
        write_starter(tmp_path / "runs", tmp_path)
        settings = yaml.safe_load((tmp_path / "study.yaml").read_text())
        return read(tmp_path / "samples.tsv"), load_study(settings, []).variants

    return build


@pytest.mark.parametrize("pattern", ["{group}_{n}_{mode}.mzML", "{mode}/{group}{n}.mzML"])
def test_polarities_are_no_classes_and_the_control_comes_second(start, pattern):
    paths = [
        pattern.format(group=group, n=n, mode=mode)
        for group in ("Control", "Treated")
        for n in (1, 2)
        for mode in ("pos", "neg")
    ]
    _, variants = start(paths, lambda path: 1 if "pos" in path else -1)
    assert [(each.polarity, each.contrasts[0].classes) for each in variants] == [
        ("positive", ("Treated", "Control")),
        ("negative", ("Treated", "Control")),
    ]


def test_pos_and_neg_are_classes_if_the_files_have_one_polarity(start):
    _, [variant] = start(
        [f"{a}/s{a[0]}{n}.mzML" for a in ("pos", "neg") for n in (1, 2)], lambda _: 1
    )
    assert variant.contrasts[0].classes == ("neg", "pos")


def test_blanks_and_pools_get_their_types(start):
    names = ["01_WT_a", "02_KO_a", "03_KO_a", "04_WT_a", "05_QC_pool", "06_Solvent_blank"]
    sheet, [variant] = start([f"{name}.mzML" for name in names])
    assert sheet["type"].tolist() == ["sample", "sample", "qc", "blank", "sample", "sample"]
    assert variant.contrasts[0].classes == ("KO", "WT")


def test_a_table_gives_its_own_classes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = tmp_path / "my: table.csv"
    table.write_text("Sample,a,b,c,d,e\nLabel,ctrl,ctrl,x,x,QC\nf1,900,800,700,600,750\n")
    write_starter(table, tmp_path)
    [variant] = load_study(yaml.safe_load((tmp_path / "study.yaml").read_text()), []).variants
    assert (variant.methods, variant.contrasts[0].classes) == (["table"], ("x", "ctrl"))
    assert variant.samples[-1].role == "qc"

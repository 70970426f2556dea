"""Which matches are kept, whatever a file calls its scores and its decoys."""

import pandas as pd
import pytest

from warpdiff.formats.identifications.reader import read_identifications
from warpdiff.formats.store import load
from warpdiff.proteins.peaks import Peaks, confident
from warpdiff.steps.peptides import read_identifications as step

IDXML = """<?xml version="1.0"?><IdXML><IdentificationRun>
<ProteinIdentification><ProteinHit id="PH_0" accession="P1"/></ProteinIdentification>
<PeptideIdentification score_type="q-value" higher_score_better="false" MZ="500.1" RT="60">
<PeptideHit score="0.3" sequence="SECONDK" charge="2" protein_refs="PH_0"/>
<PeptideHit score="0.001" sequence="AC(Carbamidomethyl)K" charge="2" protein_refs="PH_0"/>
</PeptideIdentification>
<PeptideIdentification score_type="q-value" higher_score_better="false" MZ="600.1" RT="70">
<PeptideHit score="0.2" sequence="DEFK" charge="2" protein_refs="PH_0"/>
</PeptideIdentification></IdentificationRun></IdXML>"""


def kept(tmp_path, text, marks=()):
    if text is not None:
        (tmp_path / "ids").write_text(text)
    return confident(pd.DataFrame(read_identifications(tmp_path / "ids")), 0.01, 0.05, True, marks)


def mztab(score, rows, more=""):
    """Each row is a sequence, a protein, a score and modifications."""
    head = f"MTD\tmzTab-version\t1.0.0\n{more}MTD\tpsm_search_engine_score[1]\t[MS, {score}, x, ]\n"
    names = (
        "sequence accession search_engine_score[1] modifications PSM_ID retention_time spectra_ref"
    )
    cells = [["PSH", *names.split()]]
    cells += [["PSM", *map(str, row), str(n), "10", "ms_run[1]:s"] for n, row in enumerate(rows)]
    return head + "\n".join(map("\t".join, cells))


@pytest.mark.parametrize(
    ("score", "values"),
    [
        ("MS:1001491", (0.001, 0.3, 0.4)),
        ("MS:1002052", (1e-9, 1e-3, 1e-4)),
        ("MS:1001171", (80, 10, 20)),
    ],
)
def test_scores_are_known_by_accession(tmp_path, score, values):
    rows = zip(("AK", "CK", "DK"), ("P1", "P2", "DECOY_P3"), values, ["null"] * 3, strict=True)
    assert kept(tmp_path, mztab(score, rows))["peptide"].tolist() == ["AK"]


def test_maxquants_minutes_and_site_probabilities(tmp_path):
    site = "2[MS, MS:1001876, modification probability, {}]-UNIMOD:21"
    rows = [("ASK", "P1", 0, site.format(chance)) for chance in (0.9, 0.8)]
    found = kept(
        tmp_path, mztab("MS:1002354", rows, "MTD\tsoftware[1]\t[MS, MS:1001583, MaxQuant, 2]\n")
    )
    assert found[["peptide", "rt"]].to_numpy().tolist() == [["ASK[2-UNIMOD:21]", 600]] * 2


def test_decoy_names_and_the_setting_for_others(tmp_path):
    decoys = ["sp|P2_REVERSED|B", "sp|P3|C_rev", "#DECOY#P4", "shuffled_P5", "P6:reversed", "zz.P7"]
    rows = [f"a,AK,1,{name},0" for name in ["sp|P04618|REV_HV1H2", *decoys]]
    text = "\n".join(["sample,peptide,rt,protein,q-value", *rows])
    assert kept(tmp_path, text, ["zz."])["protein"].tolist() == ["sp|P04618|REV_HV1H2"]


def test_parquet_and_the_librarys_q_value(tmp_path):
    columns = {"Run": "a", "Modified.Sequence": ["AK", "CK"], "Precursor.Charge": 2, "RT": 1.5}
    columns |= {"Q.Value": 0.001, "Lib.Q.Value": [0.001, 0.2], "Decoy": False}
    pd.DataFrame(columns).to_parquet(tmp_path / "ids")
    assert kept(tmp_path, None)[["peptide", "rt"]].to_numpy().tolist() == [["AK", 90]]


def read_as(tmp_path, name, text):
    (path := tmp_path / name).write_text(text)
    sheet = ["s1", "s1_b"], ["sample", "blank"], ["", ""]
    outputs = tmp_path / "peaks.npz", tmp_path / "psms.npz"
    step.run([path], None, *outputs, *sheet, 0.01, 0.05, False, "seconds")
    return load(tmp_path / "peaks.npz", Peaks)


def test_idxml_is_the_run_that_its_name_starts_with(tmp_path, caplog):
    peaks = read_as(tmp_path, "s1_comet.idXML", IDXML)
    assert (peaks.sequences, peaks.proteins, peaks.run.tolist()) == (["ACK"], ["P1"], [0])
    assert not caplog.records


def test_a_file_without_scores_draws_a_warning(tmp_path, caplog):
    assert read_as(tmp_path, "ids.csv", "sample,peptide,rt\ns1,AK,5").peptides == ["AK"]
    assert "every match is kept" in caplog.text

import gzip
import re

import numpy as np
import pandas as pd
import pytest

from searchfiles import FILES
from warpdiff.errors import InputError
from warpdiff.formats.identifications.reader import read_identifications
from warpdiff.formats.identifications.tables import bare
from warpdiff.formats.store import load
from warpdiff.proteins.peaks import Peaks, confident
from warpdiff.steps.peptides import read_identifications as step

SETTINGS = {
    "names": ["a", "b"],
    "paths": ["", ""],
    "types": ["sample"] * 2,
    "max_q": 0.01,
    "max_expectation": 0.05,
}
SETTINGS |= {"keep_contaminants": False, "time_unit": "seconds"}


def peaks_of(tmp_path, content, **settings):
    (tmp_path / "ids").write_bytes(content.encode() if isinstance(content, str) else content)
    outputs = tmp_path / "peaks.npz", tmp_path / "psms.npz"
    step.run([tmp_path / "ids"], None, *outputs, **SETTINGS | settings)
    return load(tmp_path / "peaks.npz", Peaks)


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_every_format_gives_the_same_peaks(tmp_path, name, pack):
    peaks = peaks_of(tmp_path, pack(FILES[name].encode()))
    assert (peaks.sequences, peaks.proteins) == (["ELVISK", "PEPTIDEK"], ["P2", "P1"])
    assert (peaks.run.tolist(), peaks.ion.tolist(), peaks.charge.tolist()) == (
        [0, 0, 1],
        [0, 1, 1],
        [2, 2, 2],
    )
    np.testing.assert_allclose(
        [peaks.rt, peaks.mz], [[900, 600, 660], [344.7156, 464.7347, 464.7347]], rtol=1e-6
    )


@pytest.mark.parametrize("name", ["plain", "mzid", "pepxml", "mztab"])
def test_a_file_without_times_is_refused(tmp_path, name):
    text = (
        FILES[name]
        .replace("\trt\t", "\tx\t")
        .replace("MS:1000016", "MS:1")
        .replace("retention_time", "x")
    )
    with pytest.raises(InputError, match="ids: it has no retention times"):
        peaks_of(tmp_path, text)


@pytest.mark.parametrize("name", ["mzid", "pepxml"])
def test_xml_that_is_cut_short_or_has_entities_is_refused(tmp_path, name):
    with pytest.raises(InputError, match="cut short"):
        peaks_of(tmp_path, FILES[name][:-60])
    with pytest.raises(InputError, match="document type"):
        peaks_of(
            tmp_path,
            FILES[name].replace(
                "?>", f'?><!DOCTYPE x [<!ENTITY e SYSTEM "{tmp_path}/secret">]>', 1
            ),
        )


def test_repeats_transfers_contaminants_and_unidentified_peaks(tmp_path):
    rows = [
        "sample,peptide,protein,charge,mz,rt,intensity,transferred,q_value",
        "a,AAK,P1,2,300,10,1,,0",
        "a,AAK,P1,2,300,12,9,,0",
        "a,AAK,P1,2,300,99,99,true,0",
        "b,AAK,P1,2,300,14,5,true,",
        "b,CCK,CON__P9,2,400,20,5,,0",
        "b,DDK,P3,2,500,30,5,,0.2",
        "b,,,2,600,40,5,,",
    ]
    peaks = peaks_of(tmp_path, "\n".join(rows), time_unit="minutes")
    assert (peaks.ion.tolist(), (peaks.rt / 60).tolist(), peaks.spectra.tolist()) == (
        [0, 0, -1],
        [12, 14, 40],
        [2, 0, 0],
    )
    assert peaks.landmarks().run.tolist() == [0]
    matched = peaks_of(tmp_path, FILES["maxquant"].replace("MULTI-MSMS\tb", "MULTI-MATCH\tb"))
    assert matched.landmarks().run.tolist() == [0, 0]


def test_a_run_that_the_file_lacks_is_named(tmp_path):
    with pytest.raises(InputError, match='no run is named "c"'):
        peaks_of(tmp_path, FILES["plain"], names=["a", "c"])


@pytest.mark.parametrize(
    "peptide",
    ["_(Acetyl (Protein N-term))AM(Oxidation (M))K_", "K.AM[+15.99]K.R", "n[43]AM*K", "amk"],
)
def test_modifications_are_stripped(peptide):
    assert bare(peptide) == "AMK"


@pytest.mark.parametrize(
    ("name", "rows", "first_rt"),
    [
        ("DIANN_1.9_beta_sample_report.tsv", 1168, 106.869 * 60),
        ("PIA_Rosetta_2a_neat.mzid.gz", 7, 2063),
        ("PXD035029_head.pepXML.gz", 161, 825.8),
        ("PXD040438.mzTab.gz", 8308, 244.0163),
        ("msfragger_v21.psm.tsv", 19, 503.397),
        ("sage_v0_14.results.sage.tsv", 19, 29.031733 * 60),
    ],
)
def test_real_files(shared, name, rows, first_rt):
    matches = pd.DataFrame(read_identifications(shared / "formats/identifications" / name))
    assert len(confident(matches, 0.01, 0.05, False)) == rows
    assert matches["rt"][0] == pytest.approx(first_rt)
    assert all(re.fullmatch("[A-Z]+", sequence) for sequence in matches["sequence"])


def test_a_raw_run_that_was_not_searched_only_draws_a_warning(tmp_path, caplog):
    sheet = {"names": ["a", "c"], "paths": ["a.mzML", "c.mzML"]}
    peaks = peaks_of(tmp_path, "sample,peptide,rt,q_value\na,AK,5,0", **sheet)
    assert (peaks.runs, peaks.run.tolist()) == (2, [0])
    assert 'no run is named "c", so all its peptides are matched' in caplog.text

"""The database, the FDR at each level, and the messages for what cannot be searched."""

import gzip
import logging

import numpy as np
import pandas as pd
import pytest

import dda
from rawfiles import document, fragment_spectrum, some_scans, spectrum
from warpdiff.errors import InputError
from warpdiff.formats.fasta import read_fasta
from warpdiff.formats.store import load
from warpdiff.model.protein import Protein
from warpdiff.model.runs import Scan
from warpdiff.model.spectra import FragmentSpectra, PeakLists
from warpdiff.proteins.decoys import decoy_q_values
from warpdiff.proteins.fragments import annotate, residue_masses
from warpdiff.proteins.grouping import parsimonious_groups
from warpdiff.proteins.search import engine
from warpdiff.proteins.search.acceptance import accepted_hits, with_proteins
from warpdiff.proteins.search.database import proteins_holding, search_database
from warpdiff.proteins.search.engine import search
from warpdiff.proteins.search.hits import Digestion, Tolerances
from warpdiff.steps.binning import read_runs
from warpdiff.steps.search import prepare_search
from warpdiff.study.starter import write_starter

TRYPSIN = Digestion("trypsin", "full", 1, 7, 40, ["Carbamidomethyl (C)"], ["Phospho (STY)"], 1)
FASTA = ">sp|P1|A_HUMAN First one OS=Homo sapiens GN=AB1 PE=1\nMKLV\nIEK*\n\n>two\nacdefw\n"


@pytest.mark.parametrize(
    "content",
    [
        FASTA.encode(),
        gzip.compress(FASTA.encode(), mtime=0),
        FASTA.replace("\n", "\r\n").encode("utf-8-sig"),
        FASTA.replace("\n", "\r").encode("utf-16"),
        f"; a comment\n{FASTA}>two\nACD EFW".encode(),
    ],
)
def test_a_fasta_file_is_read_however_it_was_saved(tmp_path, content):
    (tmp_path / "db").write_bytes(content)
    first = Protein("sp|P1|A_HUMAN", "MKLVIEK", "AB1", "First one")
    assert read_fasta([tmp_path / "db"]) == [first, Protein("two", "ACDEFW")]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "no protein sequence"),
        (b">a\n>b\n", "no protein sequence"),
        (b"<html>Not found</html>", "line 1: this is no FASTA header"),
        (b">a\nMKLV>b\nMKW", "line 2: '>' is no amino acid"),
        (b">\nMKLV", "line 1: the header has no name"),
        (b">a\nMKLV\n>a\nMKLW", 'line 3: two different proteins are named "a"'),
        (b">a\nACGTTGCAAGGT", "DNA or RNA"),
        (gzip.compress(FASTA.encode(), mtime=0)[:-20], "cut short"),
    ],
)
def test_a_broken_fasta_file_is_named_with_its_fault(tmp_path, content, message):
    (tmp_path / "db").write_bytes(content)
    with pytest.raises(InputError, match=f"db.*{message}"):
        read_fasta([tmp_path / "db"])


def test_the_database_has_new_decoys_and_only_the_contaminants_that_it_lacked():
    given = [Protein("P02769|ALBU", "MKW"), Protein("rev_P02769|ALBU", "WKM")]
    dirt = [Protein("sp|P02769|ALBU_BOVIN", "MKWV"), Protein("sp|P00761|TRYP_PIG", "FPT")]
    assert [each[:2] for each in search_database(given, dirt)] == [
        ("P02769|ALBU", "MKW"),
        ("CON__sp|P00761|TRYP_PIG", "FPT"),
        ("DECOY_P02769|ALBU", "WKM"),
        ("DECOY_CON__sp|P00761|TRYP_PIG", "TPF"),
    ]


def test_peptides_are_found_in_every_protein_that_holds_them():
    rng = np.random.default_rng(0)
    proteins = [Protein(f"P{n}", "".join(rng.choice(list("AILK"), 30))) for n in range(40)]
    cuts = (slice(0, 9), slice(-8, None), slice(5, 9), slice(3, 20))
    peptides = [each.sequence[cut] for each in proteins for cut in cuts] + ["WWWWWWWW", ""]
    expected = [
        [p.name for p in proteins if own and own.replace("I", "L") in p.sequence.replace("I", "L")]
        for own in peptides
    ]
    assert proteins_holding(peptides, proteins) == expected


def test_parsimony_joins_twins_and_drops_subsets_and_needless_proteins():
    holders = ["A B", "A B C", "A B X", "D X", "D", "E X", "E", "X D", ""]
    groups = parsimonious_groups([each.split() for each in holders])
    assert groups.names == ["A;B", "D", "E"]
    assert parsimonious_groups([["A"], ["A", "B"], ["B"], []]).unique.tolist() == [0, -1, 1, -1]


def test_q_values_count_one_decoy_more_and_let_ties_enter_together():
    score, is_decoy = np.array([9.0, 8, 7, 6, 6, 1]), np.array([0, 0, 0, 0, 1, 1], bool)
    np.testing.assert_allclose(decoy_q_values(score, is_decoy), [1 / 3] * 3 + [0.5, 0.5, 0.75])


def hits_with_truth(rng, true_proteins, false_hits):
    """Each true protein has three peptides with three spectra. False hits fall on any protein."""
    true = [(f"T{n // 9}", f"t{n // 3}", rng.normal(3, 1)) for n in range(9 * true_proteins)]
    names = [f"{'DECOY_' * rng.integers(2)}F{rng.integers(3000)}" for _ in range(false_hits)]
    false = [(name, f"f{n}", rng.normal()) for n, name in enumerate(names)]
    hits = pd.DataFrame(true + false, columns=["protein", "sequence", "score"])
    return hits.assign(is_decoy=hits["protein"].str.startswith("DECOY_"))


def test_the_fdr_holds_for_spectra_peptides_and_proteins():
    kept = accepted_hits(hits_with_truth(np.random.default_rng(0), 2000, 20_000), 0.01)
    assert kept["protein"].nunique() > 1900
    for level in (kept, kept.drop_duplicates("sequence"), kept.drop_duplicates("protein")):
        assert level["protein"].str.startswith("F").mean() <= 0.015


def test_too_few_proteins_for_the_fdr_are_kept_with_a_warning(caplog):
    kept = accepted_hits(hits_with_truth(np.random.default_rng(0), 40, 50), 0.01)
    assert kept["protein"].nunique() >= 38
    assert "too few protein groups to show an FDR of 1 %" in caplog.text


@pytest.mark.parametrize(
    ("proteins", "message"), [(5, "too small.*max_q set to 0.03"), (0, "samples' organism")]
)
def test_no_identification_says_why(proteins, message):
    with pytest.raises(InputError, match=message):
        accepted_hits(hits_with_truth(np.random.default_rng(0), proteins, 60), 0.01)


def test_fragments_are_named_in_any_common_notation():
    masses = residue_masses("[+42.0106]-ACM[+15.9949]K", 284.1039, 2)
    for text in ("(ac)ACM(ox)K", "(Acetyl)AC(UniMod:4)M(Oxidation (M))K"):
        np.testing.assert_allclose(residue_masses(text, 284.1039, 2), masses, atol=1e-3)
    assert residue_masses("AC(Unheard of)MK", 284.1039, 2) is None
    found = annotate(np.array([114.055, 147.113, 200.0, 294.148]), masses, 1, 0.01)
    assert (found.peak.tolist(), found.label) == ([0, 1, 3], ["b1", "y1", "y2"])


def spectra_of(peptides, charge):
    rng = np.random.default_rng(0)
    scans = [dda.fragments(each, 1.0, rng) for each in peptides["peptide"]]
    ones = np.ones(len(scans))
    peaks = PeakLists.of([np.c_[scan.mz, scan.intensity] for scan in scans])
    names = [f"scan={n}" for n in range(len(scans))]
    charges = (charge * ones).astype(np.int64)
    return FragmentSpectra(ones, peptides["mz"].to_numpy(), charges, ones, names, peaks)


@pytest.mark.parametrize(("charge", "at_once"), [(2, 10**6), (0, 10**6), (2, 2000)])
def test_the_engine_finds_the_peptides_also_without_charges_or_in_parts(
    tmp_path, charge, at_once, capfd, monkeypatch
):
    monkeypatch.setattr(engine, "_RESIDUES_AT_ONCE", at_once)
    known = dda.truth()
    (tmp_path / "db").write_text(known.fasta)
    database = search_database(read_fasta([tmp_path / "db"]), [])
    peptides = known.peptides.head(40)
    spectra = {"run": spectra_of(peptides, charge)}
    hits = search(spectra, database, TRYPSIN, Tolerances(10, 20, "ppm", 1))
    assert hits.peptide == peptides["peptide"].tolist()
    np.testing.assert_allclose(hits.error_ppm, 0, atol=0.1)
    assert not with_proteins(pd.DataFrame({"sequence": hits.sequence}), database)["is_decoy"].any()
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"enzyme": "Tripsin"}, 'Did you mean "Trypsin"'),
        ({"variable_modifications": ["Oxydation (M)"]}, r'Did you mean "Oxidation \(M\)"'),
    ],
)
def test_an_unknown_enzyme_or_modification_is_named(changed, message):
    with pytest.raises(InputError, match=message):
        search({}, [Protein("a", "MKW")], TRYPSIN._replace(**changed), Tolerances(10, 20, "ppm", 1))


def write_run(folder, kind):
    """Write a run whose MS2 scans are of a ``kind``, and a FASTA file beside it."""
    spectra = []
    for number, scan in enumerate(some_scans(40)):
        spectra.append(spectrum(len(spectra), scan))
        mz = np.r_[126.1277, 127.1248, 128.1344, 129.1378, 500] if kind == "TMT" else scan.mz
        fragments = Scan(scan.rt + 0.5, mz, np.full(len(mz), 100.0), polarity=1)
        precursor = 500 + number * (kind != "narrow DIA")
        offset = 12.5 if kind == "DIA" else 1
        if kind != "none":
            spectra.append(fragment_spectrum(len(spectra), fragments, precursor, 2, offset))
    (folder / "runs").mkdir()
    (folder / "runs/a.mzML").write_text(document(spectra))
    (folder / "runs/db.fasta").write_text(FASTA)


def prepare(folder):
    row = read_runs.SheetRow("a", "", "")
    read_runs.run([folder / "runs/a.mzML"], folder / "read", [row], None, None, 1)
    files = [folder / "read"], [folder / "runs/db.fasta"], folder / "out.npz"
    prepare_search.run(*files, ["a"], ["sample"], TRYPSIN, True, None, None, 0.4, 1)


@pytest.mark.parametrize(
    ("kind", "message"),
    [
        ("none", "No run has MS2 spectra"),
        ("DIA", "wide windows, as in DIA"),
        ("narrow DIA", "again and again, as DIA does"),
        ("TMT", "reporter ions of TMT"),
    ],
)
def test_runs_that_cannot_be_searched_are_told_apart(tmp_path, kind, message):
    write_run(tmp_path, kind)
    with pytest.raises(InputError, match=message):
        prepare(tmp_path)


def test_without_matches_the_tolerances_stay_wide_but_for_the_users_own(tmp_path, caplog):
    write_run(tmp_path, "DDA")
    with caplog.at_level(logging.WARNING):
        prepare(tmp_path)
    assert "too few spectra to show their mass errors" in caplog.text
    assert load(tmp_path / "out.npz", Tolerances).fragment == 0.4


@pytest.mark.parametrize(
    ("kind", "advice", "is_set"),
    [("DDA", "will be searched", True), ("none", "no MS2", False), ("DIA", "DIA-NN", False)],
)
def test_init_sets_the_fasta_file_only_for_dda(tmp_path, kind, advice, is_set):
    write_run(tmp_path, kind)
    assert advice in write_starter(tmp_path / "runs", tmp_path)
    assert ("\nfasta: " in (tmp_path / "study.yaml").read_text()) == is_set


def test_init_and_the_search_name_the_extra(tmp_path, monkeypatch):
    monkeypatch.setattr("warpdiff.study.extras.find_spec", lambda name: None)
    write_run(tmp_path, "DDA")
    assert "'.[search]'" in write_starter(tmp_path / "runs", tmp_path)
    with pytest.raises(InputError, match='the extra "search"'):
        prepare(tmp_path)

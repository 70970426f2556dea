"""Each program's table, written here in its layout, gives its runs, rows and values."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

from warpdiff.errors import InputError
from warpdiff.formats.features.reader import read_features
from warpdiff.formats.features.recognise import holds_proteins, recognise
from warpdiff.formats.features.run_names import run_name

RUNS = ["a1", "b1"]
AREAS = [[1100.5, 2100.5], [3100.5, 0]]
FIRST, SECOND, OTHER = "1100.5!2100.5", "3100.5!0", "900.5!800.5"


def table(*lines, delimiter="\t"):
    """An exclamation mark stands for the delimiter."""
    return "".join(f"{line}\n" for line in lines).replace("!", delimiter)


def titles(pattern):
    return "!".join(pattern.replace("*", run) for run in RUNS)


def long(header, first, second, *others):
    """Each row has a star for its run, and ends with its area."""
    rows = [(first, "a1", 1100.5), (first, "b1", 2100.5), (second, "a1", 3100.5)]
    rows += [(other, "b1", 700.5) for other in others]
    return table(header, *(f"{row.replace('*', run)}!{area}" for row, run, area in rows))


def read(path, content=None, **options):
    if content:
        path = path / "table"
        path.write_text(content)
    layout = recognise(path)
    names = [run_name(run.titles[0]) for run in layout.runs]
    return layout, names, read_features(path, [[name] for name in names], **options)


PROTEINS = {
    "MaxQuant": table(
        f"Majority protein IDs!Fasta headers!Peptides!{titles('Peptides *')}!Intensity!"
        f"{titles('Intensity *')}!{titles('LFQ intensity *')}!Only identified by site!Reverse!"
        "Potential contaminant!id!Peptide IDs",
        f"P1;P1-2!sp|P1|A_HUMAN Alpha OS=Homo GN=AA!3!3!2!9!{OTHER}!{FIRST}!!!!0!1;2;3;4;5;6;7",
        f"P2!sp|P2|B_HUMAN Beta OS=Homo GN=BB!2!3!2!9!{OTHER}!{SECOND}!!!!1!8;9;10;11;12;13;14",
        *(f"X!!1!1!1!9!{OTHER}!{OTHER}!{marks}!2!15" for marks in ("+!!", "!+!", "!!+")),
    ),
    "DIA-NN": table(
        "Protein.Group!Protein.Names!Genes!First.Protein.Description!N.Sequences!"
        + titles(r"D:\raw\*.raw"),
        f"P1;P1-2!!AA!Alpha!3!{FIRST}",
        "P2!!BB!Beta!2!3100.5!",
        f"cRAP-P9!!!!2!{OTHER}",
    ),
    "FragPipe": table(
        "Protein!Gene!Description!Protein Probability!Combined Total Peptides!"
        f"{titles('* Spectral Count')}!{titles('* Unique Intensity')}!{titles('* Intensity')}!"
        f"{titles('* MaxLFQ Intensity')}!Indistinguishable Proteins",
        f"sp|P1|A_HUMAN!AA!Alpha!1!3!5!6!{OTHER}!{FIRST}!0!0!sp|P1-2|A_HUMAN",
        f"sp|P2|B_HUMAN!BB!Beta!1!2!5!6!{OTHER}!{SECOND}!0!0!",
        f"contam_sp|P9|K_HUMAN!!!1!2!5!6!{OTHER}!{OTHER}!0!0!",
    ),
    "Spectronaut": table(
        "PG.ProteinGroups!PG.Genes!PG.ProteinDescriptions!"
        f"{titles('[1] *.raw.PG.RunEvidenceCount')}!{titles('[2] *.raw.PG.Quantity')}",
        f"P1;P1-2!AA!Alpha!3!3!{FIRST}",
        "P2!BB!Beta!2!0!3100.5!Filtered",
    ),
    "Spectronaut long": long(
        "R.FileName!PG.ProteinGroups!PG.Genes!PG.ProteinDescriptions!PG.Qvalue!PG.Quantity",
        *("*!P1;P1-2!AA!Alpha!0", "*!P2!BB!Beta!0.001", "*!P9!!!0.2"),
    ),
    "Proteome Discoverer": table(
        "Checked!Master!Accession!Description!Contaminant!# PSMs!Abundance Ratio: (a) / (b)!"
        + titles("Abundance *"),
        f"False!IsMasterProtein!P1;P1-2!Alpha OS=Homo GN=AA!False!9!0.5!{FIRST}",
        f"!Checked!Confidence!Sequence!!!!{OTHER}",
        f"False!IsMasterProtein!P2!Beta OS=Homo GN=BB!False!9!0.5!{SECOND}",
        f"False!IsMasterProteinCandidate!P8!!False!9!0.5!{OTHER}",
        f"False!IsMasterProtein!P9!!True!9!0.5!{OTHER}",
    ),
    "plain": table(
        f"Protein!Gene!Description!{titles('*')}",
        *(f"P1;P1-2!AA!Alpha!{FIRST}", f"P2!BB!Beta!{SECOND}", f"rev_P2!!!{OTHER}"),
    ),
}
_REPORT = "Run!Protein.Group!Modified.Sequence!Precursor.Charge!Q.Value!Global.Q.Value!Lib.Q.Value"
PEPTIDES = {
    "MaxQuant": table(
        f"Sequence!Leading razor protein!Charges!{titles('Experiment *')}!Intensity!"
        f"{titles('Intensity *')}!Decoy",
        f"ACDEFK!P1!2;3!1!1!9!{FIRST}!",
        f"GHILMR!P2!2!1!1!9!{SECOND}!",
        f"KFEDCA!REV__P1!2!1!1!9!{OTHER}!+",
    ),
    "MaxQuant evidence": table(
        "Modified sequence!Leading razor protein!Raw file!Experiment!Charge!Intensity",
        *("_ACDEFK_!P1!f1!a1!2!1000", "_ACDEFK_!P1!f2!a1!2!100.5", "_ACDEFK_!P1!f3!b1!2!2100.5"),
        *("_GHILM(ox)R_!P2!f1!a1!2!3100.5", "_GHILM(ox)R_!P2!f3!b1!2!"),
    ),
    "DIA-NN": long(
        f"{_REPORT}!Precursor.Quantity",
        *("*!P1!AC(UniMod:4)DEFK!2!0.001!0.001!0", "*!P2!GHILMR!2!0.001!0.001!0"),
        *("*!P2!GHILMR!2!0.04!0.001!0", "*!P3!NPQSTK!2!0.001!0.2!0"),
    ),
    "DIA-NN matrix": table(
        f"Protein.Group!Proteotypic!Modified.Sequence!Precursor.Charge!Precursor.Id!{titles('*.d')}",
        *(f"P1!1!ACDEFK!2!ACDEFK2!{FIRST}", f"P2!1!GHILMR!2!GHILMR2!{SECOND}"),
    ),
    "FragPipe": table(
        f"Peptide Sequence!Modified Sequence!Charge!Protein!Protein ID!Entry Name!"
        f"{titles('* Intensity')}!{titles('* Match Type')}",
        f"ACDEFK!AC[57.0215]DEFK!2!sp|P1|A_HUMAN!P1!A_HUMAN!{FIRST}!MBR!MS/MS",
        f"GHILMR!GHILMR!2!sp|P2|B_HUMAN!P2!B_HUMAN!{SECOND}!MS/MS!unmatched",
    ),
    "Spectronaut": long(
        "R.FileName!PG.ProteinGroups!EG.PrecursorId!EG.IsImputed!F.FrgIon!FG.Quantity",
        *("*!P1!_ACDEFK_.2!False!y3", "*!P2!_GHILMR_.2!False!y3", "*!P2!_GHILMR_.2!True!y3"),
    )
    + table("a1!P1!_ACDEFK_.2!False!y4!1100.5"),
    "Spectronaut pivot": table(
        f"PG.ProteinGroups!EG.PrecursorId!{titles('[1] *.htrms.EG.TotalQuantity (Settings)')}",
        *(f"P1!_ACDEFK_.2!{FIRST}", "P2!_GHILMR_.2!3100.5!NaN"),
    ),
    "Proteome Discoverer": table(
        f"Annotated Sequence!Modifications!Master Protein Accessions!{titles('Abundance: *')}",
        f"[R].ACDEFK.[S]!1xCarbamidomethyl [C2]!P1!{FIRST}",
        f"[K].GHILMR.[-]!!P2!{SECOND}",
    ),
    "Sage": table(
        f"peptide!charge!proteins!q_value!score!spectral_angle!{titles('*.mzML.gz')}",
        f"AC[+57.0215]DEFK!-1!sp|P1|A_HUMAN;rev_sp|P7|C_HUMAN!0.001!0.9!0.9!{FIRST}",
        f"GHILMR!-1!sp|P2|B_HUMAN!0.03!0.9!0.9!{SECOND}",
        f"NPQSTK!-1!sp|P3|C_HUMAN!0.3!0.2!0.5!{OTHER}",
    ),
    "MSstats": long(
        "ProteinName!PeptideSequence!PrecursorCharge!IsotopeLabelType!Condition!BioReplicate!Run!"
        "Intensity",
        *("P1!ACDEFK!2!L!x!1!*", "P2!GHILMR!2!L!x!1!*", "P2!GHILMR!2!H!x!1!*"),
    ),
    "Skyline": long(
        "Peptide!Protein!Replicate!Precursor Charge!Fragment Ion!Area",
        *("ACDEFK!P1!*!2!y3", "GHILMR!P2!*!2!y3"),
    ).replace("3100.5", "3000\nGHILMR\tP2\ta1\t2\ty4\t100.5\nGHILMR\tP2\tb1\t2\ty4\t#N/A"),
    "plain": table(f"peptide!protein!{titles('*')}", f"ACDEFK!P1!{FIRST}", f"GHILMR!P2!{SECOND}"),
}
_MAF = "database_identifier!chemical_formula!metabolite_identification!mass_to_charge"
COMPOUNDS = {
    "Compound Discoverer": table(
        f"Name!Calc. MW!m/z!RT [min]!Reference Ion!Area (Max.)!{titles('Area: *.raw (F1)')}!"
        + titles("Gap Status: *.raw (F1)"),
        f"betaine!117.079!118.0863!2![M+H]+1!9!{FIRST}!1!2",
        f"!199.0927!200.1!3![M+H]+1!9!{SECOND}!1!2",
    ),
    "Progenesis": table(
        "!!!!Normalised abundance!!Raw abundance!!!!",
        "!!!!x!y!x!y!!!",
        f"Compound!Neutral mass (Da)!m/z!Retention time (min)!{titles('*')}!{titles('*')}!"
        "Accepted Description!Adducts!Score",
        f'2.0_117n!117.079!118.0863!2!{OTHER}!{FIRST}!betaine!"M+Na, M+H"!38',
        f"3.0_200m/z!!200.1!3!{OTHER}!{SECOND}!!!",
        delimiter=",",
    ),
    "El-MAVEN": table(
        f"label!groupId!medMz!medRt!adductName!isotopeLabel!compound!parent!{titles('*')}",
        f"g!1!118.0863!2![M+H]+!C12 PARENT!betaine!118.0863!{FIRST}",
        f"b!2!118.0863!5![M+H]+!C12 PARENT!betaine!118.0863!{OTHER}",
        f"!3!200.1!3!!!200.100000@3.000000!200.1!{SECOND}",
    ),
    "MetaboScape": table(
        f"FEATURE_ID!RT!PEPMASS!NAME_METABOSCAPE!ADDUCT!MaxIntensity!{titles('*')}!x_MeanIntensity",
        f"1!120!117.07902!betaine!ION=[M+H]+!9!{FIRST}!5",
        f"2!180!217.10329!!ION=[M+H-H2O]+!9!{SECOND}!5",
    ),
    "MetaboScape before 5": table(
        f"FEATURE_ID!RT!PEPMASS!NAME!ADDUCT!{titles('*.d')}",
        *(f"1!2!118.0863!betaine!ION=[M+H]1+!{FIRST}", f"2!3!200.1!!ION=!{SECOND}"),
    ),
    "MetaboScape table": table(
        f"Feature ID!RT [min]!m/z meas.!M meas.!Ions!Name!AQ!Boxplot!Include!{titles('*')}",
        f"1!2!118.0863!117.079![M+H]+, [M+Na]+!betaine!!185.7!true!{FIRST}",
        f"2!3!200.1!199.09![M+H]+!!!17.2!true!{SECOND}",
    ),
    "MS-DIAL": table(
        "!!!!!!Class!1!2",
        "!!!!!!File type!Sample!Sample",
        "Alignment ID!Average Rt(min)!Quant mass!Metabolite name!Adduct type!Fill %!EI spectrum!"
        + titles("*"),
        f"0!2!118.0863!betaine![M+H]+!0.5!50:1!{FIRST}",
        f"1!3!200.1!Unknown![M+H]+!0.5!50:1!{SECOND}",
    ),
    "MetaboLights": table(
        f"{_MAF}!modifications!retention_time (min)!taxid!smallmolecule_abundance_sub!"
        + titles("*"),
        f"CHEBI:1!C5H11NO2!betaine!118.0863![M+H]+!2!9606!!{FIRST}",
        f"!!unknown!200.1!!3!9606!!{SECOND}",
    ),
    "Skyline": long(
        "Molecule Name!Molecule List Name!Replicate Name!Precursor Mz!Precursor Adduct!"
        "Precursor Charge!Retention Time!Area",
        *("betaine!amines!*!118.0863![M+H]!1!2", "!amines!*!200.1![M+H]!1!3"),
    ),
    "Skyline pivot": table(
        "Molecule!Precursor Mz!Precursor Adduct!Precursor Charge!Product Mz!a1 Retention Time!"
        + titles("* Total Area"),
        *(f"betaine!118.0863![M+H]!1!{product}!2!{FIRST}" for product in (58, 59)),
        f"!200.1![M+H]!1!70!3!{SECOND}",
    ),
}


def kind_of(name):
    return next(
        kind for kind in sorted({*PROTEINS, *PEPTIDES, *COMPOUNDS}) if name.startswith(kind)
    )


@pytest.mark.parametrize("name", PROTEINS)
def test_proteins_have_accessions_and_genes_and_no_decoys_or_contaminants(tmp_path, name):
    layout, runs, found = read(tmp_path, PROTEINS[name])
    assert (layout.kind, runs, found.areas.tolist()) == (kind_of(name), RUNS, AREAS)
    rows = found.origin.proteins
    assert (found.origin.ids, rows.gene) == (["P1;P1-2", "P2"], ["AA", "BB"])
    assert (rows.description, rows.are_peptides) == (["Alpha", "Beta"], False)
    assert holds_proteins(tmp_path / "table")


@pytest.mark.parametrize("name", PEPTIDES)
def test_peptides_have_their_sequences_and_proteins(tmp_path, name):
    layout, runs, found = read(tmp_path, PEPTIDES[name])
    assert (layout.kind, runs, found.areas.tolist()) == (kind_of(name), RUNS, AREAS)
    rows = found.origin.proteins
    assert (rows.sequence, rows.protein) == (["ACDEFK", "GHILMR"], ["P1", "P2"])
    assert (rows.are_peptides, found.origin.warnings) == (True, [])


@pytest.mark.parametrize("name", COMPOUNDS)
def test_compounds_have_their_places_names_and_adducts(tmp_path, name):
    layout, runs, found = read(tmp_path, COMPOUNDS[name])
    assert (layout.kind, runs, found.areas.tolist()) == (kind_of(name), RUNS, AREAS)
    np.testing.assert_allclose([found.mz, found.rt], [[118.0863, 200.1], [120, 180]], atol=1e-3)
    assert (found.origin.names, found.form[0]) == (["betaine", ""], "[M+H]+")
    assert (found.origin.polarity, found.origin.warnings) == (1, [])
    assert not holds_proteins(tmp_path / "table")


def test_what_was_read_and_left_out_is_said(tmp_path):
    assert read(tmp_path, PROTEINS["MaxQuant"])[2].origin.remarks == [
        'The areas are in the columns from "LFQ intensity a1" to "LFQ intensity b1".',
        "Rows are left out: 1 for being only identified by a modified site, 1 for being decoys, "
        "1 for being contaminants.",
    ]
    assert len(read(tmp_path, PROTEINS["MaxQuant"], keep_contaminants=True)[2].areas) == 3


def test_a_table_without_areas_for_each_run_is_refused(tmp_path):
    with pytest.raises(InputError, match="table of Compound Discoverer has no column of areas"):
        read(tmp_path, table("Name!Calc. MW!RT [min]!Group Area: x", "a!100!2!5000"))


def test_parquet_is_read_like_text(tmp_path):
    (tmp_path / "report.tsv").write_text(PEPTIDES["DIA-NN"])
    pd.read_csv(tmp_path / "report.tsv", sep="\t").to_parquet(tmp_path / "report.parquet")
    assert read(tmp_path / "report.parquet")[2].areas.tolist() == AREAS


def test_the_fractions_of_a_long_table_are_summed(tmp_path):
    header = "ProteinName!PeptideSequence!Condition!BioReplicate!Fraction!Run!Intensity"
    rows = (f"P1!ACDEFK!{c}!{n}!{f}!{c}{f}!{n}00{f}" for n, c in enumerate("xy", 1) for f in (1, 2))
    layout, runs, found = read(tmp_path, table(header, *rows))
    assert (runs, found.areas.tolist()) == (["x_1", "y_2"], [[2003, 4003]])
    assert layout.runs[1].cells == {"class": "y", "subject": "2"}


def test_an_isotopologue_is_told_from_its_parent(tmp_path):
    content = COMPOUNDS["El-MAVEN"].replace("\t200.100000@3.000000", "C13-label-2\tbetaine")
    assert read(tmp_path, content)[2].origin.names == ["betaine", "betaine C13-label-2"]


def test_minutes_in_the_seconds_of_an_mztab_file_are_noticed(tmp_path):
    content = table(
        *(
            "MTD!mzTab-version!2.0.0-M",
            "MTD!software[1]![MS, MS:1003082, MS-DIAL, 5]",
            "SMH!SML_ID",
        ),
        "SFH!SMF_ID!retention_time_in_seconds!abundance_assay[1]!abundance_assay[2]",
        f"SMF!1!7.5!{FIRST}",
    )
    found = read(tmp_path, content)[2]
    assert (found.rt.tolist(), "read as minutes" in found.origin.warnings[0]) == ([450], True)
    assert read(tmp_path, content.replace("MS-DIAL", "other"))[2].rt.tolist() == [7.5]


def test_mwtab_gives_its_factors_and_the_facts_of_another_block(tmp_path):
    factors = (f"SUBJECT_SAMPLE_FACTORS !-!{run}!Diet:{run[0]} | Sex:F!" for run in RUNS)
    content = table(
        *(
            "#METABOLOMICS WORKBENCH",
            *factors,
            "MS:ION_MODE  !NEGATIVE",
            "MS_METABOLITE_DATA_START",
        ),
        *(f"Samples!{titles('*')}", "Factors!x!y", f"2_3-diol!{FIRST}", "urea!3100.5!"),
        *("MS_METABOLITE_DATA_END", "METABOLITES_START", "metabolite_name!moverz_quant"),
        *("2,3-diol!89.06", "METABOLITES_END"),
    )
    layout, runs, found = read(tmp_path, content)
    assert (runs, found.areas.tolist(), found.mz[0]) == (RUNS, AREAS, 89.06)
    assert (found.origin.names, found.origin.polarity) == (["2,3-diol", "urea"], -1)
    assert layout.runs[1].cells == {"diet": "b", "sex": "F", "class": "b"}


def test_biocrates_gives_the_metabolites_of_its_samples_alone(tmp_path):
    content = table(
        "#MetIDQ-7 Concentration [uM]!!!!!!!",
        "Sample Bar Code!Sample Type!Sample Description!Measurement Time!Ala!Ala Status!C0!Sum",
        "!!!Class!Amino acids!!Acylcarnitines!Metabolism Indicators",
        "!!!LOD (calc.)!9!!0.1!",
        "c7!Standard L7!!2026!500!Valid!500!1000",
        "a1!Sample!1!2026!1100.5!Valid!3100.5!4201",
        "b1!Sample!2!2026!2100.5!Valid!< LOD!2100.5",
        "#MetIDQ-7 Analyte Intensity [cps]!!!!!!!",
        "a1!Sample!1!2026!7!Valid!7!7",
    )
    _, runs, found = read(tmp_path, content)
    assert (runs, found.areas.tolist()) == (RUNS, AREAS)
    assert found.origin.sets == [["Amino acids", "Ala"], ["Acylcarnitines", "C0"]]


OLDER = {
    "ScaledImpData": ["!!!SAMPLE_NAME!a1!b1", "BIOCHEMICAL!COMP_ID!!Group!x!y", "urea!7!!!1!2"],
    "OrigScale": [
        "!!!SAMPLE_NAME!a1!b1",
        "BIOCHEMICAL!COMP_ID!SUPER PATHWAY!Group HMDB!x!y",
        *(f"urea!7!Amino Acid!HMDB1!{FIRST}", "X - 1!8!!!3100.5!"),
    ],
}
NEWER = {
    "Chemical Annotation": ["CHEM_ID!CHEMICAL_NAME!SUPER_PATHWAY", "8!X - 1!", "7!urea!Amino Acid"],
    "Sample Meta Data": ["PARENT_SAMPLE_NAME!GROUP_NAME", "b1!y", "a1!x"],
    "Log Transformed Data": ["PARENT_SAMPLE_NAME!7!8", "a1!1!2", "b1!1!2"],
    "Peak Area Data": ["PARENT_SAMPLE_NAME!7!8", "a1!1100.5!3100.5", "b1!2100.5!"],
}


@pytest.mark.parametrize("sheets", [OLDER, NEWER])
def test_metabolon_gives_the_raw_sheet_with_its_groups_and_pathways(tmp_path, sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row.split("!"))
    book.save(tmp_path / "table.xlsx")
    layout, runs, found = read(tmp_path / "table.xlsx")
    assert (runs, found.areas.tolist(), found.origin.ids) == (RUNS, AREAS, ["7", "8"])
    assert [run.cells["class"] for run in layout.runs] == ["x", "y"]
    assert found.origin.sets == [["Amino Acid", "urea"]]


def test_a_total_counts_once_in_a_run_and_its_fractions_add_up(tmp_path):
    header = (
        "R.Condition!R.Replicate!R.Fraction!R.FileName!PG.ProteinGroups!EG.PrecursorId!FG.Quantity"
    )
    rows = (f"x!1!{f}!run{f}!P1!_ACDEFK_.2!{f}000" for f in (1, 1, 2, 2))
    assert read(tmp_path, table(header, *rows))[2].areas.tolist() == [[3000]]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["ProteinName!PeptideSequence!Channel!Run!Intensity", "P1!ACK!126!a!900"], "channels"),
        (
            [f"Channel!{_REPORT}!Precursor.Quantity", *(f"{n}!a!P1!ACK!2!0!0!0!900" for n in "04")],
            "channels",
        ),
        (
            [
                "Peptide!Protein!Replicate!Precursor Charge!Precursor Mz!Area",
                *(f"ACDEFK!P1!a!2!{mz}!900" for mz in (356, 360)),
            ],
            "several precursors of one charge",
        ),
    ],
)
def test_labelled_channels_are_not_merged(tmp_path, lines, message):
    with pytest.raises(InputError, match=f"table: .*{message}"):
        read(tmp_path, table(*lines))


def test_renamed_runs_are_found_by_the_sheet_and_isomers_stay_apart(tmp_path):
    rows = (f"hexose!180.06!2!{FIRST}", f"hexose!180.06!3!{SECOND}")
    for header in (
        f"Name!Calc. MW!RT [min]!{titles('*')}",
        f"Molecule!Precursor Mz!Retention Time!{titles('* Area')}",
    ):
        (tmp_path / "table").write_text(table(header, *rows))
        assert read_features(tmp_path / "table", [[run] for run in RUNS]).areas.tolist() == AREAS

"""Each setting and input reaches the stages that depend on it, and no others."""

import json

import pytest
import yaml

from support import ROOT, snakemake
from warpdiff.study.schema import load_schema, setting_names

# The stages in order, each with those whose files it reads. This is written apart from the rules.
READS = {
    "read_runs": "",
    "read_features": "",
    "number_runs": "read_runs",
    "bin_runs": "number_runs",
    "choose_channels": "bin_runs",
    "align_class": "choose_channels",
    "merge_classes": "align_class",
    "choose_smoothing": "merge_classes",
    "find_features": "choose_smoothing",
    "measure_features": "find_features",
    "normalise_areas": "measure_features",
    "compute_welch_t": "choose_smoothing",
    "sample_chain": "merge_classes",
    "merge_chains": "sample_chain",
    "prepare_search": "number_runs",
    "search_spectra": "prepare_search",
    "identify_peptides": "search_spectra",
    "read_identifications": "number_runs",
    "align_peptides": "read_identifications read_runs",
    "match_peaks": "read_identifications merge_classes",
    "locate_spectra": "read_identifications measure_features",
    "place_peptides": "locate_spectra",
    "transfer_peptides": "place_peptides",
    "measure_peptides": "transfer_peptides",
    "normalise_peptides": "measure_peptides match_peaks",
}
# A second value for each setting, and the first stages that it must change. Rules that write
# results are run for each variant anyway, so for them it is their params that must differ.
CHANGES = {
    # The reference class is also the HB-CPM's locked one.
    "contrast": (["B", "A"], "sample_chain compute_welch_t rank_candidates compare_proteins"),
    "contrasts": ({"x": ["A", "B"]}, "compute_welch_t rank_candidates compare_proteins"),
    "covariates": (["age"], "compute_welch_t rank_candidates compare_proteins"),
    "outcome": (
        "age",
        "sample_chain normalise_areas normalise_peptides compute_welch_t rank_candidates "
        "compare_proteins",
    ),
    "interaction": (
        ["class", "sex"],
        "sample_chain compute_welch_t rank_candidates compare_proteins",
    ),
    "library": ("other.tsv", "annotate_compounds"),
    "sets": ("sets.gmt", "compare_sets"),
    "pathways": (False, "compare_sets"),
    "corrections": ("corrections.tsv", "curate_compounds"),
    "filters": (None, "curate_compounds"),
    "block_size": (4, "normalise_areas locate_spectra match_peaks compute_welch_t"),
    "compounds.recalibrate": (False, "annotate_compounds"),
    "compounds.forms": (["[M+Li]+"], "measure_features annotate_compounds"),
    "compounds.fragments": (False, "read_runs"),
    "compounds.mz_tolerance": (7, "annotate_compounds"),
    "compounds.rt_tolerance": (7, "annotate_compounds"),
    "compounds.fragment_tolerance": (0.5, "annotate_compounds"),
    "normalisation.method": ("none", "normalise_areas normalise_peptides"),
    "normalisation.standards": ("other.tsv", "normalise_areas normalise_peptides"),
    "normalisation.column": ("age", "normalise_areas normalise_peptides"),
    "normalisation.drift": (False, "normalise_areas normalise_peptides"),
    "replicates": (
        2,
        "number_runs read_features rank_candidates compare_proteins",
    ),
    "truth": ("other.tsv", "precision_recall"),
    "identifications": ("other.tsv", "read_identifications"),
    "fasta": ("db.fasta", "prepare_search sum_proteins"),
    "search": (None, "prepare_search"),
    "search.command": ("engine {input} {output}", "identify_peptides search_by_command"),
    "search.enzyme": ("Lys-C", "prepare_search"),
    "search.fixed_modifications": ([], "prepare_search"),
    "search.variable_modifications": ([], "prepare_search"),
    "search.fragment_da": (0.5, "prepare_search"),
    "search.min_length": (8, "prepare_search"),
    "spectral_counts": ("other.tsv", "estimate_abundance"),
    "peak_width": (5, "bin_runs read_features"),
    "feature_scale": ("log2", "read_features"),
    "seed": (
        1,
        "sample_chain compute_welch_t match_peaks compare_compounds estimate_abundance "
        "identify_peptides compare_proteins",
    ),
    "binning.width": (1, "bin_runs"),
    "binning.ppm": (5, "bin_runs"),
    "binning.polarity": ("positive", "read_runs read_features"),
    "binning.scan_range": ("FTMS", "read_runs"),
    "align.methods": (["dtw"], ""),
    "align.scope": ("pooled", "align_class"),
    "align.channel_type": ("bands", "align_class"),
    "align.channels": (7, "choose_channels"),
    "align.max_shift": (7, "align_class"),
    "align.coarse": (False, "align_class"),
    "align.hbcpm": (None, "sample_chain"),
    "smoothing.time_widths": ([7], "choose_smoothing"),
    "smoothing.mz_widths": ([7], "choose_smoothing"),
    "detect.statistic": ("welch", "rank_candidates"),
    "detect.q_threshold": (0.1, "rank_candidates"),
    "detect.permutations": (7, "compute_welch_t compare_compounds compare_proteins"),
    "detect.max_candidates": (7, "rank_candidates"),
    "detect.replicates": (2, "find_features compute_welch_t rank_candidates compare_proteins"),
    "detect.jobs": (2, "find_features compute_welch_t"),
    "detect.moderated.normalise": (False, "normalise_areas normalise_peptides"),
    "detect.moderated.decorrelate": (False, "compare_compounds compare_proteins"),
    "detect.moderated.refine_traces": (True, "measure_features"),
    "detect.welch": (None, "compute_welch_t"),
    "reference.up_in": ("A", "extract_truth"),
    "reference.threshold": (0.1, "extract_truth"),
    "reference.votes": (0.1, "extract_truth"),
    "evaluate.mz_tolerance": (7, "extract_truth precision_recall"),
    "evaluate.rt_tolerance": (7, "precision_recall"),
    "evaluate.isotopes": (7, "precision_recall"),
    "peptides.max_q": (0.1, "read_identifications identify_peptides"),
    "peptides.max_expectation": (0.1, "read_identifications"),
    "peptides.keep_contaminants": (True, "read_identifications identify_peptides read_features"),
    "peptides.decoy_marks": (["zz"], "read_identifications"),
    "peptides.time_unit": ("minutes", "read_identifications"),
    "peptides.mz_tolerance": (7, "match_peaks"),
    "peptides.window": (7, "match_peaks"),
    "peptides.areas": ("given", "normalise_peptides"),
    "peptides.max_transfer_q": (0.1, "transfer_peptides"),
    "peptides.min_peptides": (2, "sum_proteins"),
    "peptides.test": ("ratios", "compare_proteins"),
    "abundance.method": ("cca", "estimate_abundance"),
    "abundance.features": (421, "estimate_abundance"),
    "abundance.weighting": ("counts", "estimate_abundance"),
    "abundance.amounts": ("other.tsv", "estimate_abundance"),
}
CHANGES |= {f"align.{name}": (None, "align_class") for name in ("cpm", "dtw", "cow", "srsf")}
CHANGES |= {"align.mcca": (None, "align_peptides match_peaks")}
RESULTS = "rank_candidates compare_proteins precision_recall extract_truth estimate_abundance"
RESULTS += " annotate_compounds compare_compounds compare_sets sum_proteins search_by_command"
RESULTS += " curate_compounds"
NOT_SWEPT = ("samples", "features", "runs_dir", "outdir", "convert", "sweep", "simulate")
NOT_SWEPT += ("reference.runs", "extends")

# Adds a variant for each change to the study, and prints the key of each rule's job under it.
SNAKEFILE = """
import dataclasses
import json

include: {snakefile!r}

keys = {{}}
wildcards = {{"sample": "s0", "class": "A", "chain": "0", "mz_part": "0", "block": "all"}}
for name, value, _ in {changes!r}:
    settings = config | {{"sweep": {{name: [value]}}}}
    if name == "align.cpm.class_traces":
        settings["sweep"]["align.scope"] = ["pooled"]
    if name == "search.command":
        settings |= {{"fasta": "db.fasta", "identifications": None}}
    variant_there = load_study(settings, []).variants[0]
    if variant_there.learning:
        STUDY.by_folder[variant_there.learning.folder] = variant_there.learning
    STUDY.by_folder[name] = dataclasses.replace(variant_there, folder=name, whole=name)
for name, _, method in {changes!r}:
    own = wildcards | {{"method": method, "channel_type": "informative"}}
    for stage in {rules!r}:
        one = getattr(rules, stage)
        both = {{sharing.job_key(one, own | {{"variant": v}}) for v in ("", name)}}
        keys.setdefault(name, []).extend([stage] * (len(both) - 1))
print(json.dumps(keys))
"""


def leaves():
    names = list(setting_names(load_schema("config")))
    return [
        name
        for name in names
        if not any(other.startswith(f"{name}.") for other in names)
        and not name.startswith(NOT_SWEPT)
    ]


def change_of(name):
    """Its second value, the stages that it changes first, and an aligner for which it does."""
    if name in CHANGES:
        return *CHANGES[name], "cpm"
    section, key = name.rsplit(".", 1)
    rule = load_schema("config")
    for part in name.split("."):
        rule = rule["properties"][part]
    values = {"start": "s1", "template": "s1", "locked": "A", "slack": 0.5, "sweeps": 20}
    values |= {"max_sweeps": 20, "max_qc_cv": 0.3, "min_detection_rate": 0.3}
    if "enum" in rule:
        values[key] = rule["enum"][-1]
    elif rule.get("type") == "boolean":
        values[key] = not rule["default"]
    method = section.removeprefix("align.")
    return (
        values.get(key, 7),
        CHANGES[section][1],
        "cpm" if "." in method or method in ("hbcpm", "search", "filters") else method,
    )


@pytest.fixture(scope="module")
def changed(tmp_path_factory):
    """For each setting, the rules whose keys change with it."""
    folder = tmp_path_factory.mktemp("keys")
    rows = [f"s{n}\t{'AB'[n % 2]}\t{n}.mzML\t{n * n + 1}\t{n // 4}" for n in range(8)]
    (folder / "samples.tsv").write_text("\n".join(["sample\tclass\tpath\tage\tsex", *rows]))
    for n in range(8):
        (folder / f"{n}.mzML").touch()
    for name in ("one.tsv", "other.tsv"):
        (folder / name).write_text("mz\tprotein\tpeptide\tcount\tamount\n100\tP\tAK\t1\t1\n")
    (folder / "db.fasta").write_text(">P\nMKWVLEF\n")
    (folder / "corrections.tsv").write_text("mz\trt\treject\n100\t50\tyes\n")
    (folder / "sets.gmt").write_text("pathway\tdescription\tP\tQ\n")
    files = dict.fromkeys(("truth", "identifications", "spectral_counts"), "one.tsv")
    (folder / "study.yaml").write_text(yaml.safe_dump({"samples": "samples.tsv"} | files))
    changes = [(name, *change_of(name)[::2]) for name in leaves()]
    rules = [*READS, *RESULTS.split()]
    text = SNAKEFILE.format(snakefile=str(ROOT / "Snakefile"), changes=changes, rules=rules)
    (folder / "Snakefile").write_text(text)
    done = snakemake(folder, "--list-rules", "--configfile", "study.yaml", snakefile="Snakefile")
    assert done.returncode == 0, done.stderr[-4000:]
    return json.loads(done.stdout.splitlines()[0])


@pytest.mark.parametrize("name", leaves())
def test_a_setting_changes_the_key_of_every_stage_that_reads_it(changed, name):
    _, first, method = change_of(name)
    expected = set(first.split())
    assert expected <= set(changed[name])
    if method == "mcca" or name in ("align.cpm.class_traces", "search.command", "block_size"):
        return  # another branch of the workflow, and changes of several settings
    for stage, sources in READS.items():
        if expected & set(sources.split()):
            expected.add(stage)
    if method != "cpm":  # the HB-CPM starts from cpm alone
        expected -= {"sample_chain", "merge_chains"}
    stages = set(READS) - {"align_peptides"} if name.startswith("align.") else set(READS)
    assert set(changed[name]) & stages == expected & stages

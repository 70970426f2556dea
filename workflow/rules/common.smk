# The functions by which rules ask about the study: its settings, its sheet and its branches.
import os

import snakemake

from warpdiff.model.names import slug
from warpdiff.study.numbering import Numbering, renumbered_as
from warpdiff.study.paths import literal, portable
from warpdiff.study.settings import (
    as_text,
    is_curated,
    is_searched,
    named_columns,
    normalisation,
)
from warpdiff.study.vendor import command_words, vendor_files


def variant(wildcards):
    if wildcards.variant in STUDY.by_folder:
        return STUDY.by_folder[wildcards.variant]
    with plain_messages():
        return STUDY.variant(wildcards.variant)


def setting(name):
    """A setting, or a section of them, by its dotted name."""
    return lambda wildcards: variant(wildcards).setting(name)


def setting_is(name, value):
    return lambda wildcards: variant(wildcards).setting(name) == value


def files(name):
    """The list of files that a setting names."""
    return lambda wildcards: variant(wildcards).files[name]


def column(name):
    """A column of the sample sheet, in the order in which the steps number the runs."""
    field = {"sample": "name", "class": "group", "type": "role", "batch": "batch"}[name]
    return renumbered_as(Numbering.by_sample)(
        lambda wildcards: [getattr(s, field) for s in variant(wildcards).samples]
    )


def injections(field):
    """A field of every run, where the samples may be sums of fractions."""
    return renumbered_as(Numbering.by_injection)(
        lambda wildcards: [getattr(s, field) for s in variant(wildcards).injections]
    )


@renumbered_as(Numbering.by_injection)
def injection_paths(wildcards):
    return [run["path"] for run in exported_runs(wildcards)]


def reading_jobs(wildcards):
    return STUDY.jobs_reading(variant(wildcards).injection_names)


def has_signal(wildcards):
    return any(part.has_runs for part in variant(wildcards).parts)


def runs_to_search(wildcards):
    names = variant(wildcards).injection_names
    return [run for run in runs_to_read(wildcards) if run.name in names]


@renumbered_as(Numbering.by_part)
def names_by_part(wildcards):
    return variant(wildcards).names_by_part


@renumbered_as(Numbering.samples_by_part)
def samples_by_part(wildcards):
    return variant(wildcards).samples_by_part


@renumbered_as(Numbering.numbers)
def tested_runs(wildcards):
    return variant(wildcards).tested_runs


@renumbered_as(Numbering.groups)
def runs_by_class(wildcards):
    return list(variant(wildcards).classes.values())


@renumbered_as(Numbering.run_sheet)
def run_sheet(wildcards):
    return variant(wildcards).run_sheet._asdict()


def digestion(wildcards):
    section = variant(wildcards).setting("search")
    others = ("precursor_ppm", "fragment_ppm", "fragment_da", "contaminants", "command")
    return {name: value for name, value in section.items() if name not in others}


def searched_modifications(wildcards):
    """The fixed and the variable ones, if our own engine searched for them."""
    section = variant(wildcards).setting("search")
    is_ours = has_search(wildcards) and not section["command"]
    return [section["fixed_modifications"], section["variable_modifications"]] * is_ours


def numbers(name):
    """The samples' order, outcomes or amounts, if the sheet has them."""
    return renumbered_as(Numbering.by_sample)(
        lambda wildcards: variant(wildcards).numbers.get(name, [])
    )


def normalisation_method(wildcards):
    return normalisation(variant(wildcards).settings)


def is_normalisation_chosen(wildcards):
    section = variant(wildcards).setting("normalisation")
    return any(section[key] for key in ("method", "standards", "column"))


def names_in_table(wildcards):
    """Each sample's name, and any others by which a feature table may know it."""
    return [
        [s.name, *filter(None, [os.path.basename(s.cell("path")), s.column])]
        for s in variant(wildcards).samples
    ]


def converted_runs(wildcards):
    own = variant(wildcards)
    fresh = (s for s in own.samples if s.name not in own.stored_folders)
    return [slug(s.name) for s in fresh if STUDY.is_converted(s)]


@renumbered_as(Numbering.by_sample)
def sheet_rows(wildcards):
    samples = variant(wildcards).samples
    return [vars(s) | {"path": s.path and portable(s.path)} for s in samples]


@renumbered_as(Numbering.by_injection)
def exported_runs(wildcards):
    return [
        {
            "name": s.name,
            "group": s.group,
            "role": s.role,
            "path": s.path and portable(s.path),
        }
        for s in variant(wildcards).injections
    ]


def unread_rows(wildcards):
    return [vars(s) | {"path": ""} for s in variant(wildcards).unread]


def amount_column(wildcards):
    is_used = numbers("amounts")(wildcards)
    return variant(wildcards).setting("normalisation.column") if is_used else None


def runs_to_read(wildcards):
    return STUDY.reading_jobs[wildcards.sample]


def vendor_run(wildcards):
    (run,) = runs_to_read(wildcards)
    return run


@renumbered_as(Numbering.contrasts)
def contrasts(wildcards):
    return [contrast._asdict() for contrast in variant(wildcards).contrasts]


@renumbered_as(Numbering.contrasts)
def validations(wildcards):
    return [contrast._asdict() for contrast in variant(wildcards).validations]


def aligner_settings(wildcards):
    return variant(wildcards).setting("align").get(wildcards.method, {})


def alignment_seed(wildcards):
    """Only a sampled path is random, so a sweep of the seed repeats no other alignment."""
    is_random = aligner_settings(wildcards).get("path") == "sample"
    return variant(wildcards).setting("seed") if is_random else 0


def alignment_groups(wildcards):
    return variant(wildcards).alignment_groups


@renumbered_as(Numbering.numbers)
def aligned_together(wildcards):
    return alignment_groups(wildcards).get(getattr(wildcards, "class"))


def has_blocks(wildcards):
    return variant(wildcards).blocks is not None


def is_extension(wildcards):
    return bool(variant(wildcards).earlier)


def block_names(*kinds):
    """The variant's blocks of `known` runs, of `new` runs or of both."""
    return lambda wildcards: [
        name for kind in kinds for name in getattr(variant(wildcards).blocks, kind, ())
    ]


def is_new_block(wildcards):
    return wildcards.block in getattr(variant(wildcards).blocks, "new", ())


def every_block(wildcards):
    """The variant's blocks, or else one that holds all its runs."""
    return block_names("known", "new")(wildcards) or ["all"]


def block_runs(wildcards):
    own = variant(wildcards)
    return own.blocks.runs(wildcards.block) if own.blocks else sorted(own.by_name)


def block_types(wildcards):
    return [variant(wildcards).by_name[name].role for name in block_runs(wildcards)]


def tested_in_block(wildcards):
    tested = variant(wildcards).tested_names
    return [k for k, name in enumerate(block_runs(wildcards)) if name in tested]


def known_runs(wildcards):
    return sum(map(len, getattr(variant(wildcards).blocks, "known", {}).values()))


def anchors(wildcards):
    return getattr(variant(wildcards).blocks, "anchors", [])


def following_method(wildcards):
    """The HB-CPM is a model of whole classes, so further runs follow its clock by the EM-CPM."""
    return "cpm" if wildcards.method == "hbcpm" else wildcards.method


def earlier_files(*kinds):
    """The working files of the study that this one extends, if it does and has them."""

    def paths(wildcards):
        stored = variant(wildcards).earlier.get(wildcards.method)
        return [stored.files[kind] for kind in kinds if stored and kind in stored.files]

    return paths


def mz_parts(wildcards):
    return STUDY.mz_parts(variant(wildcards))


def numbers_below(count):
    return lambda wildcards: list(range(count(wildcards)))


def method_is(name):
    return lambda wildcards: wildcards.method == name


def is_first_method(wildcards):
    return wildcards.method == variant(wildcards).methods[0]


def is_baseline(wildcards):
    """Whether the method is `none` beside others, so that its runs are meant to disagree."""
    return wildcards.method == "none" and not is_first_method(wildcards)


def is_aligner(wildcards):
    """Whether there is one clock, which samples that are sums of fractions do not have."""
    return wildcards.method in ALIGNERS and not variant(wildcards).fractions


def has_runs(wildcards):
    return is_aligner(wildcards) and variant(wildcards).has_runs


def has_features(wildcards):
    return has_runs(wildcards) or wildcards.method == TABLE


def has_protein_table(wildcards):
    return wildcards.method == TABLE and variant(wildcards).has_protein_table


def has_areas(wildcards):
    """Whether the features are reported as compounds, which the rows of a protein table are not."""
    return has_features(wildcards) and not has_protein_table(wildcards)


def has_peptides(wildcards):
    is_given = files("identifications")(wildcards) or files("fasta")(wildcards)
    return wildcards.method in ALIGNERS and bool(is_given)


def has_proteins(wildcards):
    """A single fraction has peptides, but proteins are summed over all."""
    is_whole = variant(wildcards).whole == wildcards.variant
    return (has_peptides(wildcards) and is_whole) or has_protein_table(wildcards)


def has_search(wildcards):
    return is_searched(variant(wildcards).settings)


def has_peptide_signal(wildcards):
    return has_runs(wildcards) and has_peptides(wildcards)


def has_curation(wildcards):
    return is_curated(variant(wildcards).settings)


def has_pathways(wildcards):
    return setting("pathways")(wildcards) and not has_peptides(wildcards)


def has_truth(wildcards):
    return bool(files("truth")(wildcards) or STUDY.references)


def fits_landmarks(wildcards):
    return wildcards.method in METHODS and METHODS[wildcards.method].landmarks


def aligns_on_peptides(wildcards):
    is_chosen = fits_landmarks(wildcards) and not has_blocks(wildcards)
    return all_of(is_aligner, has_peptides)(wildcards) and (
        is_chosen or not has_runs(wildcards)
    )


def has_sets(wildcards):
    is_table = wildcards.method == TABLE
    is_named = has_areas(wildcards) and (is_table or files("library")(wildcards))
    is_tested = has_areas(wildcards) or has_proteins(wildcards)
    return bool(is_named or (is_tested and files("sets")(wildcards)))


def has_amounts(wildcards):
    return has_areas(wildcards) or all_of(has_proteins, contrasts)(wildcards)


def has_samples(wildcards):
    return wildcards.method != ABUNDANCE


def all_of(*conditions):
    return lambda wildcards: all(condition(wildcards) for condition in conditions)


def none_of(*conditions):
    return lambda wildcards: not any(condition(wildcards) for condition in conditions)


def describe_analyses(variants):
    analyses = [
        {
            "method": method,
            "folder": f"{each.folder}{method}",
            "values": {name: as_text(value) for name, value in each.values.items()},
            "polarity": each.polarity,
            "q_threshold": each.setting("detect.q_threshold"),
        }
        for each in variants
        for method in each.methods
    ]
    return lambda wildcards: analyses

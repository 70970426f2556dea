from snakemake.utils import min_version

min_version("9.27")


report: "workflow/report/workflow.rst"


include: "workflow/rules/study.smk"
include: "workflow/rules/common.smk"
include: "workflow/rules/jobs.smk"
include: "workflow/rules/sources.smk"
include: "workflow/rules/binning.smk"
include: "workflow/rules/align.smk"
include: "workflow/rules/hbcpm.smk"
include: "workflow/rules/search.smk"
include: "workflow/rules/peptides.smk"
include: "workflow/rules/learn.smk"
include: "workflow/rules/blocks.smk"
include: "workflow/rules/warps.smk"
include: "workflow/rules/transfers.smk"
include: "workflow/rules/detect.smk"
include: "workflow/rules/compounds.smk"
include: "workflow/rules/cohort.smk"
include: "workflow/rules/evaluate.smk"
include: "workflow/rules/matching.smk"
include: "workflow/rules/proteins.smk"
include: "workflow/rules/abundance.smk"
include: "workflow/rules/tables.smk"
include: "workflow/rules/report.smk"


rule tables:
    """Every table, without figures or the report."""
    input:
        rules.summarise.output.table,
        branch(bool(rules.gather_scores.input), then=rules.gather_scores.output.table),
        each_analysis(rules.record_provenance.output.provenance, WITH_FRACTIONS),
        each_analysis(EXPORTS, WITH_FRACTIONS),


rule scores:
    """The scores against the truth alone, and every method's and setting's curve in one figure."""
    input:
        rules.gather_scores.output,
        rules.compare_curves.output,


rule alignments:
    """The warps alone."""
    input:
        each_analysis(
            branch(is_aligner, then=rules.export_warps.output.table), WITH_FRACTIONS
        ),


rule all:
    """Every table, the workbook, the methods text and the report."""
    default_target: True
    input:
        rules.tables.input,
        each_analysis(branch(has_samples, then=rules.write_supplement.output), REPORTED),
        each_analysis(
            branch(has_protein_table, then=rules.plot_results.output), REPORTED
        ),
        rules.report.output.page,


onsuccess:
    announce_report(OUT)

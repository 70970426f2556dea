from snakemake.utils import min_version

min_version("9.27")


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/sources.smk"
include: "workflow/rules/binning.smk"
include: "workflow/rules/align.smk"
include: "workflow/rules/models.smk"
include: "workflow/rules/detect.smk"
include: "workflow/rules/evaluate.smk"
include: "workflow/rules/proteins.smk"
include: "workflow/rules/report.smk"


rule all:
    """Every table, and the report."""
    default_target: True
    input:
        all_tables(),
        OUT / "report.html",


rule tables:
    """Every table, without figures or the report."""
    input:
        all_tables(),


rule alignments:
    """The warps alone."""
    input:
        each_result("warps.tsv", PLAN.aligned),


onsuccess:
    announce_report()

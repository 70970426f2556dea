rule choose_channels:
    """Reduce each run to the ions or m/z bands on which it is aligned."""
    input:
        runs=planned("runs"),
        overview=planned("overview"),
    output:
        channels=WORK / "choose_channels/{key}.npz",
    log:
        LOGS / "choose_channels/{key}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **estimated("choose_channels"),
    params:
        **step("choose_channels"),
    shell:
        "{params.command} {threads} {log:q}"


rule align_class:
    """Align the runs of one class, or all runs if the scope is pooled."""
    input:
        channels=planned("channels"),
    output:
        warps=WORK / "align_class/{key}/{part}.npz",
    log:
        LOGS / "align_class/{key}/{part}.log",
    conda:
        ENVIRONMENT
    threads: useful_threads("align_class")
    resources:
        **estimated("align_class"),
    params:
        **step("align_class"),
    shell:
        "{params.command} {threads} {log:q}"


rule merge_classes:
    """Bring the classes onto one axis, refine blind to labels, and let blanks and QC follow."""
    input:
        channels=planned("channels"),
        class_warps=planned("class_warps"),
    output:
        warps=WORK / "merge_classes/{key}.npz",
    log:
        LOGS / "merge_classes/{key}.log",
    conda:
        ENVIRONMENT
    threads: useful_threads("merge_classes")
    resources:
        **estimated("merge_classes"),
    params:
        **step("merge_classes"),
    shell:
        "{params.command} {threads} {log:q}"


rule align_peptides:
    """Align all runs on the peptides that they share."""
    input:
        peaks=planned("peaks"),
        runs=planned("runs"),
    output:
        warps=WORK / "align_peptides/{key}.npz",
    log:
        LOGS / "align_peptides/{key}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **estimated("align_peptides"),
    params:
        **step("align_peptides"),
    shell:
        "{params.command} {threads} {log:q}"


rule export_warps:
    """Write the warps as a table, and as OpenMS transformations."""
    input:
        warps=planned("warps"),
    output:
        table=OUT / "{analysis}/warps.tsv",
        trafo=directory(OUT / "{analysis}/trafo"),
    log:
        LOGS / "export_warps/{analysis}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **estimated("export_warps"),
    params:
        **step("export_warps"),
    shell:
        "{params.command} {threads} {log:q}"


rule assess_alignment:
    """Write how well each run aligned, the thesis's scores, and the smoothing that was chosen."""
    input:
        channels=planned("channels"),
        overview=planned("overview"),
        warps=planned("warps"),
        smoothing=planned("smoothing"),
    output:
        quality=report(
            OUT / "{analysis}/quality.tsv",
            caption="../report/quality.rst",
            category="Alignment",
            subcategory="{analysis}",
            labels={"file": "quality.tsv"},
        ),
        scores=OUT / "{analysis}/scores.tsv",
        tvd=OUT / "{analysis}/smoothing.tsv",
    log:
        LOGS / "assess_alignment/{analysis}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **estimated("assess_alignment"),
    params:
        **step("assess_alignment"),
    shell:
        "{params.command} {threads} {log:q}"

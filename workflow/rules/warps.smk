rule export_warps:
    """Write the warps as a table, and as OpenMS transformations."""
    input:
        numbering=NUMBERING,
        warps=WARPS,
    output:
        table=OUT / "{variant}{method}/warps.tsv",
        trafo=directory(OUT / "{variant}{method}/trafo"),
    log:
        LOGS / "{variant}{method}/export_warps.log",
    priority: WHEN_A_CORE_IS_FREE
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(200, signal=0.6),
        runtime=seconds(2, runs=0.02),
    params:
        step=step("export_warps"),
        names=column("sample"),
    script:
        RUN_STEP


rule assess_alignment:
    """Write how well each run aligned, the thesis's scores, and the smoothing that was chosen."""
    input:
        numbering=NUMBERING,
        runs=RUNS,
        clock=CLOCK,
        overview=OVERVIEW,
        warps=WARPS,
        smoothing=SMOOTHING,
    output:
        quality=report(
            OUT / "{variant}{method}/quality.tsv",
            caption="../report/quality.rst",
            category="Alignment",
            subcategory="{variant}{method}",
            labels={"file": "quality.tsv"},
        ),
        scores=OUT / "{variant}{method}/scores.tsv",
        tvd=OUT / "{variant}{method}/smoothing.tsv",
    log:
        LOGS / "{variant}{method}/assess_alignment.log",
    priority: WHEN_A_CORE_IS_FREE
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(200, signal=0.4),
        runtime=seconds(3, runs=0.005),
    params:
        step=step("assess_alignment"),
        is_baseline=is_baseline,
        names=column("sample"),
        classes=column("class"),
        types=column("type"),
    script:
        RUN_STEP


rule analyse_shapes:
    """Split the runs' total signal into amplitude and phase, model both, and classify by them."""
    input:
        numbering=NUMBERING,
        runs=RUNS,
        overview=OVERVIEW,
        warps=WARPS,
    output:
        variances=OUT / "{variant}{method}/variances.tsv",
        fpca=OUT / "{variant}{method}/fpca.tsv",
        principal_paths=OUT / "{variant}{method}/principal_paths.tsv",
        generated=OUT / "{variant}{method}/generated.tsv",
        distances=OUT / "{variant}{method}/distances.tsv",
        match_curves=OUT / "{variant}{method}/match_curves.tsv",
    log:
        LOGS / "{variant}{method}/analyse_shapes.log",
    conda:
        ENVIRONMENT
    threads: threads_for()
    resources:
        mem_mb=megabytes(500, runs=1),
        runtime=seconds(20, runs=1),
    params:
        step=step("analyse_shapes"),
        names=column("sample"),
        classes=column("class"),
        types=column("type"),
        seed=setting("seed"),
    script:
        RUN_STEP

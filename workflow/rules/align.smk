rule choose_channels:
    """Reduce each run to the ions or m/z bands on which it is aligned."""
    input:
        numbering=NUMBERING,
        runs=RUNS,
        overview=BINS,
    output:
        channels=directory(WORK / "{variant}channels/{channel_type}"),
    log:
        LOGS / "{variant}choose_channels/{channel_type}.log",
    conda:
        ENVIRONMENT
    threads: threads_for()
    resources:
        mem_mb=megabytes(200, threaded=2000),
        runtime=seconds(3, signal=1),
    params:
        step=step("choose_channels"),
        types=column("type"),
        channel_type=lambda wildcards: wildcards.channel_type,
        channel_count=setting("align.channels"),
    script:
        RUN_STEP


# Landmarks are the peaks of single ions, which bands do not have.
CHANNELS = shared(
    rules.choose_channels.output.channels,
    channel_type=branch(
        fits_landmarks, then="informative", otherwise=setting("align.channel_type")
    ),
)


rule align_class:
    """Align the runs of one class, or all runs if the scope is pooled."""
    input:
        numbering=NUMBERING,
        channels=CHANNELS,
    output:
        warps=WORK / "{variant}{method}/class_warps/{class}.npz",
    log:
        LOGS / "{variant}{method}/align_class/{class}.log",
    conda:
        ENVIRONMENT
    threads: threads_for(lambda wildcards: len(alignment_groups(wildcards)))
    resources:
        mem_mb=megabytes(350, one_run=3000),
        runtime=seconds(5, runs=0.3),
    params:
        step=step("align_class", aligner=lambda wildcards: wildcards.method),
        members=aligned_together,
        classes=column("class"),
        types=column("type"),
        names=column("sample"),
        method=lambda wildcards: wildcards.method,
        options=aligner_settings,
        max_shift=setting("align.max_shift"),
        coarse=setting("align.coarse"),
        seed=alignment_seed,
    script:
        RUN_STEP


rule merge_classes:
    """Bring the classes onto one axis, refine blind to labels, and let blanks and QC follow."""
    input:
        numbering=NUMBERING,
        channels=CHANNELS,
        class_warps=branch(
            lambda wildcards: wildcards.method != "none",
            then=shared(
                rules.align_class.output.warps,
                **{"class": lambda wildcards: list(alignment_groups(wildcards))},
            ),
        ),
    output:
        warps=WORK / "{variant}{method}/warps.npz",
    log:
        LOGS / "{variant}{method}/merge_classes.log",
    conda:
        ENVIRONMENT
    threads: threads_for()
    resources:
        mem_mb=megabytes(400, one_run=7000),
        runtime=seconds(5, runs=0.4),
    params:
        step=step("merge_classes", aligner=lambda wildcards: wildcards.method),
        names=column("sample"),
        method=lambda wildcards: wildcards.method,
        options=aligner_settings,
        max_shift=setting("align.max_shift"),
        coarse=setting("align.coarse"),
        seed=alignment_seed,
    script:
        RUN_STEP

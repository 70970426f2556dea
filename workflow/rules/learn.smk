# What a study learns from all of its runs together. A large one does so from its learning set.

# A method's alignment of the runs that are learnt from. Later rules do not know which of these made it.
# A feature table has none.
LEARNT_WARPS = branch(
    aligns_on_peptides,
    then=shared(rules.align_peptides.output.warps),
    otherwise=branch(
        method_is("hbcpm"),
        then=shared(rules.merge_chains.output.warps),
        otherwise=branch(is_aligner, then=shared(rules.merge_classes.output.warps)),
    ),
)


rule learn_clock:
    """Sum up the alignment as a clock that further runs can follow."""
    input:
        runs=RUNS,
        overview=BINS,
        channels=CHANNELS,
        warps=LEARNT_WARPS,
    output:
        clock=WORK / "{variant}{method}/clock.npz",
    log:
        LOGS / "{variant}{method}/learn_clock.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(200, one_run=4000),
        runtime=seconds(3, signal=2),
    params:
        step=step("learn_clock"),
    script:
        RUN_STEP


rule choose_smoothing:
    """Pick the Hamming filter under which replicates best predict each other."""
    input:
        numbering=NUMBERING,
        runs=RUNS,
        overview=BINS,
        warps=LEARNT_WARPS,
    output:
        smoothing=WORK / "{variant}{method}/smoothing.npz",
    log:
        LOGS / "{variant}{method}/choose_smoothing.log",
    conda:
        ENVIRONMENT
    threads: threads_for()
    resources:
        mem_mb=megabytes(200, threaded=1000),
        runtime=seconds(5, signal=1),
    params:
        step=step("choose_smoothing"),
        replicates=runs_by_class,
        time_widths=setting("smoothing.time_widths"),
        mz_widths=setting("smoothing.mz_widths"),
    script:
        RUN_STEP


rule find_features:
    """Find the regions of the pooled signal in one part of the m/z axis, blind to labels."""
    input:
        numbering=NUMBERING,
        runs=RUNS,
        overview=BINS,
        warps=LEARNT_WARPS,
        smoothing=shared(rules.choose_smoothing.output.smoothing),
    output:
        regions=WORK / "{variant}{method}/regions/{mz_part}.npz",
    log:
        LOGS / "{variant}{method}/find_features/{mz_part}.log",
    conda:
        ENVIRONMENT
    threads: threads_for()
    resources:
        mem_mb=megabytes(250, threaded=2500),
        runtime=seconds(5, signal=6),
    params:
        step=step("find_features"),
        tested_runs=tested_runs,
        part=lambda wildcards: int(wildcards.mz_part),
        parts=mz_parts,
    script:
        RUN_STEP


rule measure_features:
    """Learn the compounds from the seeds, and fit them to every run."""
    input:
        numbering=NUMBERING,
        runs=RUNS,
        overview=BINS,
        warps=LEARNT_WARPS,
        smoothing=shared(rules.choose_smoothing.output.smoothing),
        regions=shared(
            rules.find_features.output.regions, mz_part=numbers_below(mz_parts)
        ),
    output:
        measured=WORK / "{variant}{method}/measured.npz",
    log:
        LOGS / "{variant}{method}/measure_features.log",
    conda:
        ENVIRONMENT
    threads: fitting(threads_for())
    resources:
        mem_mb=megabytes(400, threaded=10_000, table=4000),
        runtime=seconds(5, signal=35),
    params:
        step=step("measure_features"),
        tested_runs=tested_runs,
        refine_traces=setting("detect.moderated.refine_traces"),
        forms=setting("compounds.forms"),
    script:
        RUN_STEP

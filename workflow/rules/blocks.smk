# Blocks of runs follow what is known: a large study's learning set, or the study that it extends.
KNOWN_OVERVIEW = known("overview", BINS)
KNOWN_WARPS = known("warps", LEARNT_WARPS)
KNOWN_CLOCK = known("clock", shared(rules.learn_clock.output.clock))
KNOWN_AREAS = known("measured", shared(rules.measure_features.output.measured))
SMOOTHING = known("smoothing", shared(rules.choose_smoothing.output.smoothing))


rule align_block:
    """Put a block of new runs on the study's m/z scale and clock."""
    input:
        runs=folders_of(READ, block_runs, anchors),
        known_overview=KNOWN_OVERVIEW,
        known_warps=KNOWN_WARPS,
        known_clock=KNOWN_CLOCK,
    output:
        aligned=WORK / "{variant}{method}/blocks/{block}/aligned.npz",
    log:
        LOGS / "{variant}{method}/align_block/{block}.log",
    conda:
        ENVIRONMENT
    threads: threads_for(lambda wildcards: len(block_names("new")(wildcards)) or 1)
    resources:
        mem_mb=megabytes(400, one_run=7000),
        runtime=seconds(5, runs=0.4, signal=4),
    params:
        step=step("align_block", aligner=following_method),
        names=block_runs,
        types=block_types,
        anchors=anchors,
        method=following_method,
        options=lambda wildcards: variant(wildcards)
        .setting("align")
        .get(following_method(wildcards), {}),
        max_shift=setting("align.max_shift"),
        coarse=setting("align.coarse"),
        seed=alignment_seed,
        extends=setting("extends"),
    script:
        RUN_STEP


rule join_alignments:
    """Gather the blocks' alignments, and refuse new runs of another method."""
    input:
        numbering=NUMBERING,
        runs=RUNS,
        known_overview=KNOWN_OVERVIEW,
        known_warps=KNOWN_WARPS,
        known_clock=KNOWN_CLOCK,
        blocks=shared(rules.align_block.output.aligned, block=block_names("new")),
    output:
        overview=WORK / "{variant}{method}/blocks/overview.npz",
        warps=WORK / "{variant}{method}/blocks/warps.npz",
        clock=WORK / "{variant}{method}/blocks/clock.npz",
    log:
        LOGS / "{variant}{method}/join_alignments.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(200, signal=0.5),
        runtime=seconds(3, runs=0.005),
    params:
        step=step("join_alignments"),
        names=column("sample"),
        extends=setting("extends"),
    script:
        RUN_STEP


rule find_block_features:
    """Find the compounds in a block of new runs that the known features lack."""
    input:
        runs=folders_of(READ, block_runs),
        known_overview=KNOWN_OVERVIEW,
        known_warps=KNOWN_WARPS,
        known_clock=KNOWN_CLOCK,
        known_areas=KNOWN_AREAS,
        smoothing=SMOOTHING,
        aligned=shared(rules.align_block.output.aligned),
    output:
        additions=WORK / "{variant}{method}/blocks/{block}/additions.npz",
    log:
        LOGS / "{variant}{method}/find_block_features/{block}.log",
    conda:
        ENVIRONMENT
    threads: fitting(threads_for(lambda wildcards: len(block_names("new")(wildcards)) or 1))
    resources:
        mem_mb=megabytes(300, threaded=5000),
        runtime=seconds(5, signal=15),
    params:
        step=step("find_block_features"),
        names=block_runs,
        tested=tested_in_block,
        refine_traces=setting("detect.moderated.refine_traces"),
        forms=setting("compounds.forms"),
    script:
        RUN_STEP


rule add_features:
    """Number the blocks' new compounds after the known ones, each once."""
    input:
        runs=folders_of(READ, anchors),
        known_overview=KNOWN_OVERVIEW,
        known_warps=KNOWN_WARPS,
        known_clock=KNOWN_CLOCK,
        known_areas=KNOWN_AREAS,
        smoothing=SMOOTHING,
        additions=shared(
            rules.find_block_features.output.additions, block=block_names("new")
        ),
        checked=shared(rules.join_alignments.output.clock),
    output:
        features=WORK / "{variant}{method}/blocks/features.npz",
    log:
        LOGS / "{variant}{method}/add_features.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(400),
        runtime=seconds(10),
    params:
        step=step("add_features"),
        anchors=anchors,
    script:
        RUN_STEP


rule measure_block:
    """Fit all features to a block of new runs, or the added ones to known runs, and link its MS2."""
    input:
        runs=folders_of(READ, block_runs),
        known_overview=KNOWN_OVERVIEW,
        known_warps=KNOWN_WARPS,
        known_clock=KNOWN_CLOCK,
        known_areas=KNOWN_AREAS,
        smoothing=SMOOTHING,
        aligned=branch(is_new_block, then=shared(rules.align_block.output.aligned)),
        features=shared(rules.add_features.output.features),
    output:
        areas=WORK / "{variant}{method}/blocks/{block}/areas.npz",
        links=WORK / "{variant}{method}/blocks/{block}/links.npz",
    log:
        LOGS / "{variant}{method}/measure_block/{block}.log",
    conda:
        ENVIRONMENT
    threads: fitting(threads_for(lambda wildcards: len(block_names("new")(wildcards)) or 1))
    resources:
        mem_mb=megabytes(400, threaded=10_000),
        runtime=seconds(5, signal=22),
    params:
        step=step("measure_block"),
        names=block_runs,
        tested=tested_in_block,
        refine_traces=setting("detect.moderated.refine_traces"),
    script:
        RUN_STEP


rule join_areas:
    """Gather the blocks' areas into the study's table."""
    input:
        known_overview=KNOWN_OVERVIEW,
        known_areas=KNOWN_AREAS,
        overview=shared(rules.join_alignments.output.overview),
        features=shared(rules.add_features.output.features),
        blocks=shared(
            rules.measure_block.output.areas, block=block_names("known", "new")
        ),
    output:
        measured=WORK / "{variant}{method}/blocks/measured.npz",
    log:
        LOGS / "{variant}{method}/join_areas.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(200, table=1500),
        runtime=seconds(3, table=20),
    params:
        step=step("join_areas"),
    script:
        RUN_STEP


# These cover all of a study's runs. Later rules do not know which rules made them.
WARPS = branch(
    has_blocks, then=shared(rules.join_alignments.output.warps), otherwise=KNOWN_WARPS
)
CLOCK = branch(
    has_blocks, then=shared(rules.join_alignments.output.clock), otherwise=KNOWN_CLOCK
)
if STUDY.has_table:
    OVERVIEW = shared(rules.read_features.output.overview)
    MEASURED = shared(rules.read_features.output.measured)
else:
    OVERVIEW = branch(
        has_blocks, then=shared(rules.join_alignments.output.overview), otherwise=BINS
    )
    MEASURED = branch(
        has_blocks, then=shared(rules.join_areas.output.measured), otherwise=KNOWN_AREAS
    )

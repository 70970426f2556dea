rule sample_chain:
    """Run one chain of the HB-CPM's sampler, from the EM-CPM's warps."""
    input:
        numbering=NUMBERING,
        channels=shared(
            rules.choose_channels.output.channels,
            channel_type=setting("align.channel_type"),
        ),
        start=shared(rules.merge_classes.output.warps, method="cpm"),
    output:
        draws=WORK / "{variant}hbcpm/chains/{chain}.npz",
    log:
        LOGS / "{variant}hbcpm/sample_chain/{chain}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(400, runs=15),
        runtime=seconds(60, runs=30),
    params:
        step=step("sample_chain"),
        chain=lambda wildcards: int(wildcards.chain),
        classes=column("class"),
        types=column("type"),
        options=setting("align.hbcpm"),
        max_shift=setting("align.max_shift"),
        seed=setting("seed"),
    script:
        RUN_STEP


rule merge_chains:
    """Average the chains' alignments on one time axis."""
    input:
        numbering=NUMBERING,
        channels=shared(
            rules.choose_channels.output.channels,
            channel_type=setting("align.channel_type"),
        ),
        start=shared(rules.merge_classes.output.warps, method="cpm"),
        chains=shared(
            rules.sample_chain.output.draws,
            chain=numbers_below(setting("align.hbcpm.chains")),
        ),
    output:
        warps=WORK / "{variant}hbcpm/posterior_warps.npz",
    log:
        LOGS / "{variant}hbcpm/merge_chains.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(300, chains=1500),
        runtime=seconds(10),
    params:
        step=step("merge_chains"),
        classes=column("class"),
        types=column("type"),
        options=setting("align.hbcpm"),
        max_shift=setting("align.max_shift"),
        seed=setting("seed"),
    script:
        RUN_STEP


rule summarise_posterior:
    """Write the class traces with their bands, where they differ, and whether the chains mixed."""
    input:
        numbering=of_learning(NUMBERING),
        channels=of_learning(
            shared(
                rules.choose_channels.output.channels,
                channel_type=setting("align.channel_type"),
            )
        ),
        overview=of_learning(BINS),
        chains=of_learning(
            shared(
                rules.sample_chain.output.draws,
                chain=numbers_below(setting("align.hbcpm.chains")),
            )
        ),
    output:
        traces=OUT / "{variant}hbcpm/class_traces.tsv",
        convergence=OUT / "{variant}hbcpm/convergence.tsv",
    log:
        LOGS / "{variant}hbcpm/summarise_posterior.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(300, chains=2500),
        runtime=seconds(10),
    params:
        step=step("summarise_posterior"),
        classes=of_learning(column("class")),
        types=of_learning(column("type")),
    script:
        RUN_STEP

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
        mem_mb=estimate(900, per_gb=12_000),
        runtime=estimate(15, per_gb=1000),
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
        mem_mb=estimate(600, per_gb=1000),
        runtime=estimate(5),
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
        numbering=NUMBERING,
        channels=shared(
            rules.choose_channels.output.channels,
            channel_type=setting("align.channel_type"),
        ),
        overview=OVERVIEW,
        chains=shared(
            rules.sample_chain.output.draws,
            chain=numbers_below(setting("align.hbcpm.chains")),
        ),
    output:
        traces=OUT / "{variant}hbcpm/class_traces.tsv",
        convergence=OUT / "{variant}hbcpm/convergence.tsv",
    log:
        LOGS / "{variant}hbcpm/summarise_posterior.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=estimate(600, per_gb=1000),
        runtime=estimate(5),
    params:
        step=step("summarise_posterior"),
        classes=column("class"),
        types=column("type"),
    script:
        RUN_STEP

rule sample_chain:
    """Run one chain of the HB-CPM's sampler."""
    input:
        channels=planned("channels"),
        start=planned("start"),
    output:
        draws=WORK / "sample_chain/{key}/{part}.npz",
    log:
        LOGS / "sample_chain/{key}/{part}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **estimated("sample_chain"),
    params:
        **step("sample_chain"),
    shell:
        "{params.command} {threads} {log:q}"


rule merge_chains:
    """Average the chains' alignments on one time axis."""
    input:
        channels=planned("channels"),
        start=planned("start"),
        chains=planned("chains"),
    output:
        warps=WORK / "merge_chains/{key}.npz",
    log:
        LOGS / "merge_chains/{key}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **estimated("merge_chains"),
    params:
        **step("merge_chains"),
    shell:
        "{params.command} {threads} {log:q}"


rule summarise_posterior:
    """Write the class traces with their bands, where the classes differ, and whether the chains mixed."""
    input:
        channels=planned("channels"),
        overview=planned("overview"),
        chains=planned("chains"),
    output:
        traces=OUT / "{analysis}/class_traces.tsv",
        convergence=OUT / "{analysis}/convergence.tsv",
    log:
        LOGS / "summarise_posterior/{analysis}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **estimated("summarise_posterior"),
    params:
        **step("summarise_posterior"),
    shell:
        "{params.command} {threads} {log:q}"


rule analyse_shapes:
    """Split the runs' total signal into amplitude and phase, model both, and classify by them."""
    input:
        runs=planned("runs"),
        overview=planned("overview"),
        warps=planned("warps"),
    output:
        variances=OUT / "{analysis}/variances.tsv",
        fpca=OUT / "{analysis}/fpca.tsv",
        principal_paths=OUT / "{analysis}/principal_paths.tsv",
        generated=OUT / "{analysis}/generated.tsv",
        distances=OUT / "{analysis}/distances.tsv",
        match_curves=OUT / "{analysis}/match_curves.tsv",
    log:
        LOGS / "analyse_shapes/{analysis}.log",
    conda:
        ENVIRONMENT
    threads: useful_threads("analyse_shapes")
    resources:
        **estimated("analyse_shapes"),
    params:
        **step("analyse_shapes"),
    shell:
        "{params.command} {threads} {log:q}"

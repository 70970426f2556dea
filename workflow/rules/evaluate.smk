rule check_difficulty:
    """Test with time summed out, classify held-out runs, and find their principal components."""
    input:
        runs=planned("runs"),
        overview=planned("overview"),
        signals=rules.rank_candidates.output.signals,
    output:
        time_summed=OUT / "{analysis}/time_summed.tsv",
        classification=OUT / "{analysis}/classification.tsv",
        pca=OUT / "{analysis}/pca.tsv",
    log:
        LOGS / "check_difficulty/{analysis}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **estimated("check_difficulty"),
    params:
        **step("check_difficulty"),
    shell:
        "{params.command} {threads} {log:q}"


rule extract_truth:
    """Find the ions that most of the spike-only reference runs show."""
    input:
        references=planned("references"),
        overview=planned("overview"),
    output:
        truth=OUT / "{analysis}/reference_truth.tsv",
    log:
        LOGS / "extract_truth/{analysis}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **estimated("extract_truth"),
    params:
        **step("extract_truth"),
    shell:
        "{params.command} {threads} {log:q}"


rule precision_recall:
    """Score the ranked candidates against the truth."""
    input:
        candidates=rules.rank_candidates.output.candidates,
        time_summed=rules.check_difficulty.output.time_summed,
        overview=planned("overview"),
        truth=planned("truth"),
        extracted_truth=planned("extracted_truth"),
    output:
        curve=OUT / "{analysis}/precision_recall.tsv",
        mz_curve=OUT / "{analysis}/precision_recall_mz.tsv",
        scores=OUT / "{analysis}/evaluation.tsv",
    log:
        LOGS / "precision_recall/{analysis}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **estimated("precision_recall"),
    params:
        **step("precision_recall"),
    shell:
        "{params.command} {threads} {log:q}"

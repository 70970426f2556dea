rule choose_smoothing:
    """Pick the Hamming filter under which replicates best predict each other."""
    input:
        runs=planned("runs"),
        overview=planned("overview"),
        warps=planned("warps"),
    output:
        smoothing=WORK / "choose_smoothing/{key}.npz",
    log:
        LOGS / "choose_smoothing/{key}.log",
    conda:
        ENVIRONMENT
    threads: useful_threads("choose_smoothing")
    resources:
        **estimated("choose_smoothing"),
    params:
        **step("choose_smoothing"),
    shell:
        "{params.command} {threads} {log:q}"


rule spatial_test:
    """Test one share of the m/z tiles for one contrast, under every relabelling."""
    input:
        runs=planned("runs"),
        overview=planned("overview"),
        warps=planned("warps"),
        smoothing=planned("smoothing_if_welch"),
    output:
        findings=WORK / "spatial_test/{key}/{part}.npz",
    log:
        LOGS / "spatial_test/{key}/{part}.log",
    conda:
        ENVIRONMENT
    threads: useful_threads("spatial_test")
    resources:
        **estimated("spatial_test"),
    params:
        **step("spatial_test"),
    shell:
        "{params.command} {threads} {log:q}"


rule rank_candidates:
    """Rank the regions, give them q-values, and measure each from the raw points."""
    input:
        runs=planned("runs"),
        overview=planned("overview"),
        warps=planned("warps"),
        findings=planned("findings"),
        peaks=planned("peaks"),
    output:
        candidates=report(
            OUT / "{analysis}/candidates.tsv",
            caption="../report/candidates.rst",
            category="Candidates",
            subcategory="{analysis}",
            labels={"file": "candidates.tsv"},
        ),
        areas=OUT / "{analysis}/areas.tsv",
        times=OUT / "{analysis}/candidate_times.tsv",
        inclusion=report(
            OUT / "{analysis}/inclusion.tsv",
            caption="../report/inclusion.rst",
            category="Candidates",
            subcategory="{analysis}",
            labels={"file": "inclusion.tsv"},
        ),
        tests=OUT / "{analysis}/tests.tsv",
    log:
        LOGS / "rank_candidates/{analysis}.log",
    conda:
        ENVIRONMENT
    threads: useful_threads("rank_candidates")
    resources:
        **estimated("rank_candidates"),
    params:
        **step("rank_candidates"),
    shell:
        "{params.command} {threads} {log:q}"

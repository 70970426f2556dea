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


rule find_features:
    """Find the regions of the pooled signal in one part of the m/z tiles, blind to labels."""
    input:
        runs=planned("runs"),
        overview=planned("overview"),
        warps=planned("warps"),
        smoothing=planned("smoothing"),
    output:
        regions=WORK / "find_features/{key}/{part}.npz",
    log:
        LOGS / "find_features/{key}/{part}.log",
    conda:
        ENVIRONMENT
    threads: useful_threads("find_features")
    resources:
        **estimated("find_features"),
    params:
        **step("find_features"),
    shell:
        "{params.command} {threads} {log:q}"


rule measure_features:
    """Group the regions into compounds, follow their peaks in each run, and normalise."""
    input:
        runs=planned("runs"),
        overview=planned("overview"),
        warps=planned("warps"),
        smoothing=planned("smoothing"),
        regions=planned("regions"),
    output:
        quantities=WORK / "measure_features/{key}.npz",
    log:
        LOGS / "measure_features/{key}.log",
    conda:
        ENVIRONMENT
    threads: useful_threads("measure_features")
    resources:
        **estimated("measure_features"),
    params:
        **step("measure_features"),
    shell:
        "{params.command} {threads} {log:q}"


rule export_features:
    """Write every region's area in every run."""
    input:
        quantities=planned("quantities"),
        overview=planned("overview"),
    output:
        table=OUT / "{analysis}/features.tsv",
    log:
        LOGS / "export_features/{analysis}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **estimated("export_features"),
    params:
        **step("export_features"),
    shell:
        "{params.command} {threads} {log:q}"


rule spatial_test:
    """Compute Welch's t over one share of the m/z tiles, under every relabelling."""
    input:
        runs=planned("runs"),
        overview=planned("overview"),
        warps=planned("warps"),
        smoothing=planned("smoothing"),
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
    """Test the compounds, or take Welch's summits, and list the best ions with their q-values."""
    input:
        runs=planned("runs"),
        overview=planned("overview"),
        warps=planned("warps"),
        quantities=planned("quantities"),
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
        signals=WORK / "rank_candidates/{analysis}.npz",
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

rule read_identifications:
    """Read, filter and merge the search results."""
    input:
        identifications=planned("identifications"),
    output:
        peaks=WORK / "read_identifications/{key}.npz",
    log:
        LOGS / "read_identifications/{key}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **estimated("read_identifications"),
    params:
        **step("read_identifications"),
    shell:
        "{params.command} {threads} {log:q}"


rule match_peaks:
    """Carry identifications to the unidentified peaks of other runs, and cross-validate that."""
    input:
        peaks=planned("peaks"),
        warps=planned("warps"),
    output:
        matched=WORK / "match_peaks/{key}.npz",
    log:
        LOGS / "match_peaks/{key}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **estimated("match_peaks"),
    params:
        **step("match_peaks"),
    shell:
        "{params.command} {threads} {log:q}"


rule assess_matching:
    """Write the matches, their precision and recall, and each run's shared peptides."""
    input:
        peaks=planned("peaks"),
        warps=planned("warps"),
        matched=planned("matched"),
    output:
        matches=OUT / "{analysis}/matches.tsv",
        curve=OUT / "{analysis}/matching.tsv",
        landmarks=OUT / "{analysis}/landmarks.tsv",
    log:
        LOGS / "assess_matching/{analysis}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **estimated("assess_matching"),
    params:
        **step("assess_matching"),
    shell:
        "{params.command} {threads} {log:q}"


rule test_proteins:
    """Test each protein for a difference between classes."""
    input:
        peaks=planned("peaks"),
        matched=planned("matched"),
    output:
        proteins=report(
            OUT / "{analysis}/proteins.tsv",
            caption="../report/proteins.rst",
            category="Proteins",
            subcategory="{analysis}",
            labels={"file": "proteins.tsv"},
        ),
        curve=OUT / "{analysis}/protein_fdr.tsv",
    log:
        LOGS / "test_proteins/{analysis}.log",
    wildcard_constraints:
        analysis=r"(sweep/[^/]+/)?(?!abundance)[a-z]+",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **estimated("test_proteins"),
    params:
        **step("test_proteins"),
    shell:
        "{params.command} {threads} {log:q}"


rule estimate_abundance:
    """Estimate protein abundance and ionisation efficiency from spectral counts."""
    input:
        counts=planned("counts"),
        peaks=planned("peaks"),
        amounts=planned("amounts"),
    output:
        proteins=OUT / "{analysis}/proteins.tsv",
        efficiencies=OUT / "{analysis}/efficiencies.tsv",
        validation=OUT / "{analysis}/validation.tsv",
    log:
        LOGS / "estimate_abundance/{analysis}.log",
    wildcard_constraints:
        analysis=r"(sweep/[^/]+/)?abundance",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **estimated("estimate_abundance"),
    params:
        **step("estimate_abundance"),
    shell:
        "{params.command} {threads} {log:q}"

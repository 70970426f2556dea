rule estimate_abundance:
    """Estimate protein abundance and ionisation efficiency from spectral counts."""
    input:
        counts=files("spectral_counts"),
        peaks=branch(
            files("spectral_counts"),
            otherwise=shared(rules.read_identifications.output.peaks),
        ),
        amounts=files("abundance.amounts"),
    output:
        proteins=OUT / "{variant}abundance/proteins.tsv",
        efficiencies=OUT / "{variant}abundance/efficiencies.tsv",
        validation=OUT / "{variant}abundance/validation.tsv",
    log:
        LOGS / "{variant}abundance/estimate_abundance.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(300, per_gb=1500),
        runtime=seconds(30, per_gb=50),
    params:
        step=step("estimate_abundance"),
        method=setting("abundance.method"),
        features=setting("abundance.features"),
        weighting=setting("abundance.weighting"),
        seed=setting("seed"),
    script:
        RUN_STEP

rule read_identifications:
    """Read, filter and merge the search results."""
    input:
        numbering=NUMBERING,
        identifications=files("identifications"),
        searched=branch(
            has_search, then=of_whole(shared(rules.identify_peptides.output.matches))
        ),
    output:
        peaks=WORK / "{variant}peptides.npz",
        psms=WORK / "{variant}psms.npz",
    log:
        LOGS / "{variant}read_identifications.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(450, per_gb=8000),
        runtime=seconds(30, per_gb=500),
    params:
        step=step("read_identifications"),
        names=injections("name"),
        types=injections("role"),
        paths=injection_paths,
        max_q=setting("peptides.max_q"),
        max_expectation=setting("peptides.max_expectation"),
        keep_contaminants=setting("peptides.keep_contaminants"),
        decoy_marks=setting("peptides.decoy_marks"),
        time_unit=setting("peptides.time_unit"),
    script:
        RUN_STEP


rule align_peptides:
    """Align all runs on the peptides that they have in common."""
    input:
        numbering=NUMBERING,
        peaks=shared(rules.read_identifications.output.peaks),
        runs=branch(has_runs, then=RUNS),
    output:
        warps=WORK / "{variant}{method}/peptide_warps.npz",
    log:
        LOGS / "{variant}{method}/align_peptides.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(450, peaks=3000),
        runtime=seconds(150, peaks=1300),
    params:
        step=step("align_peptides"),
        names=column("sample"),
        method=lambda wildcards: wildcards.method,
        options=aligner_settings,
    script:
        RUN_STEP

# Match between runs. The rules that read signal take a block of runs, or all of a small study.
rule locate_spectra:
    """Find the feature and the peak that each identified spectrum was taken from."""
    input:
        runs=folders_of(READ, block_runs),
        overview=OVERVIEW,
        warps=WARPS,
        measured=MEASURED,
        peaks=shared(rules.read_identifications.output.peaks),
        psms=shared(rules.read_identifications.output.psms),
    output:
        located=WORK / "{variant}{method}/blocks/{block}/located.npz",
    log:
        LOGS / "{variant}{method}/locate_spectra/{block}.log",
    conda:
        ENVIRONMENT
    threads: threads_for(lambda wildcards: len(every_block(wildcards)))
    resources:
        mem_mb=megabytes(400, threaded=4000, psms=6000),
        runtime=seconds(10, signal=25, psms=30),
    params:
        step=step("locate_spectra"),
        names=block_runs,
    script:
        RUN_STEP


rule place_peptides:
    """Settle where each peptide elutes, between its runs and its charges."""
    input:
        overview=OVERVIEW,
        measured=MEASURED,
        peaks=shared(rules.read_identifications.output.peaks),
        psms=shared(rules.read_identifications.output.psms),
        located=shared(rules.locate_spectra.output.located, block=every_block),
    output:
        places=WORK / "{variant}{method}/peptide_places.npz",
    log:
        LOGS / "{variant}{method}/place_peptides.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(300, table=1000, psms=6000),
        runtime=seconds(5, psms=60),
    params:
        step=step("place_peptides"),
    script:
        RUN_STEP


rule transfer_peptides:
    """Check each peptide's signal in the runs that took no spectrum of it, beside decoys."""
    input:
        runs=folders_of(READ, block_runs),
        overview=OVERVIEW,
        warps=WARPS,
        places=shared(rules.place_peptides.output.places),
    output:
        transfers=WORK / "{variant}{method}/blocks/{block}/transfers.npz",
    log:
        LOGS / "{variant}{method}/transfer_peptides/{block}.log",
    conda:
        ENVIRONMENT
    threads: threads_for(lambda wildcards: len(every_block(wildcards)))
    resources:
        mem_mb=megabytes(600, threaded=4000, places=1200),
        runtime=seconds(10, signal=60),
    params:
        step=step("transfer_peptides"),
        names=block_runs,
        max_transfer_q=setting("peptides.max_transfer_q"),
    script:
        RUN_STEP


rule measure_peptides:
    """Link the peptides to features, and give each its area in every run that shows it."""
    input:
        runs=RUNS,
        overview=OVERVIEW,
        warps=WARPS,
        measured=MEASURED,
        peaks=shared(rules.read_identifications.output.peaks),
        psms=shared(rules.read_identifications.output.psms),
        places=shared(rules.place_peptides.output.places),
        transfers=shared(rules.transfer_peptides.output.transfers, block=every_block),
    output:
        signal=WORK / "{variant}{method}/peptide_signal.npz",
    log:
        LOGS / "{variant}{method}/measure_peptides.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(400, table=4000, psms=6000),
        runtime=seconds(10, table=100, psms=60),
    params:
        step=step("measure_peptides"),
    script:
        RUN_STEP

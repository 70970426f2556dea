# The search and its FDR are of the whole study, with the runs of all fractions.
rule prepare_search:
    """Check that the runs are label-free DDA, and take the tolerances from their spectra."""
    input:
        numbering=NUMBERING,
        runs=RUNS_OF_ALL_PARTS,
        fasta=files("fasta"),
    output:
        tolerances=WORK / "{variant}search/tolerances.npz",
    log:
        LOGS / "{variant}prepare_search.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(600, fasta=60_000),
        runtime=seconds(30, fasta=9000),
    params:
        step=step("prepare_search"),
        names=injections("name"),
        types=injections("role"),
        digestion=digestion,
        adds_contaminants=setting("search.contaminants"),
        precursor_ppm=setting("search.precursor_ppm"),
        fragment_ppm=setting("search.fragment_ppm"),
        fragment_da=setting("search.fragment_da"),
    script:
        RUN_STEP


rule search_spectra:
    """Find the best peptide for each MS2 spectrum of the sample, and of small runs after it."""
    input:
        runs=shared(rules.read_runs.output.runs),
        fasta=files("fasta"),
        tolerances=shared(rules.prepare_search.output.tolerances),
    output:
        hits=WORK / "{variant}search/hits/{sample}.npz",
    log:
        LOGS / "{variant}search_spectra/{sample}.log",
    conda:
        ENVIRONMENT
    threads: threads_for(lambda wildcards: len(reading_jobs(wildcards)) + 1)
    resources:
        mem_mb=megabytes(1900, one_run=2000),
        runtime=seconds(30, one_run=600, fasta=20_000),
    params:
        step=step("search_spectra"),
        names=lambda wildcards: [run.name for run in runs_to_search(wildcards)],
        digestion=digestion,
        adds_contaminants=setting("search.contaminants"),
    script:
        RUN_STEP


rule search_by_command:
    """Search the same runs with the user's own engine instead."""
    input:
        raw=rules.read_runs.input.raw,
        fasta=files("fasta"),
    output:
        hits=WORK / "{variant}search/own_hits/{sample}.npz",
    log:
        LOGS / "{variant}search_by_command/{sample}.log",
    conda:
        ENVIRONMENT
    threads: threads_for(lambda wildcards: len(reading_jobs(wildcards)))
    resources:
        mem_mb=megabytes(5000),
        runtime=seconds(900, per_gb=1800),
    params:
        step=step("search_by_command"),
        names=lambda wildcards: [run.name for run in runs_to_read(wildcards)],
        command=lambda wildcards: (command := setting("search.command")(wildcards))
        and command_words(command, "search.command"),
        adds_contaminants=setting("search.contaminants"),
        time_unit=setting("peptides.time_unit"),
    script:
        RUN_STEP


rule identify_peptides:
    """Rescore all hits together, and control the FDR of spectra, peptides and protein groups."""
    input:
        numbering=NUMBERING,
        hits=branch(
            setting("search.command"),
            then=shared(rules.search_by_command.output.hits, sample=reading_jobs),
            otherwise=shared(rules.search_spectra.output.hits, sample=reading_jobs),
        ),
        runs=RUNS_OF_ALL_PARTS,
        fasta=files("fasta"),
        tolerances=branch(
            setting("search.command"),
            otherwise=shared(rules.prepare_search.output.tolerances),
        ),
    output:
        matches=WORK / "{variant}search/matches.npz",
        record=WORK / "{variant}search/record.json",
    log:
        LOGS / "{variant}identify_peptides.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(620, hits=7500, fasta=20_000),
        runtime=seconds(60, hits=900),
    params:
        step=step("identify_peptides"),
        names=injections("name"),
        adds_contaminants=setting("search.contaminants"),
        keep_contaminants=setting("peptides.keep_contaminants"),
        max_q=setting("peptides.max_q"),
        seed=setting("seed"),
    script:
        RUN_STEP

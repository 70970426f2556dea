rule read_runs:
    """Read the centroids and MS2 spectra of the sample, and of small runs after it."""
    input:
        raw=branch(
            lambda wildcards: STUDY.is_converted(runs_to_read(wildcards)[0]),
            then=rules.convert_run.output.run,
            otherwise=lambda wildcards: [
                literal(run.path) for run in runs_to_read(wildcards)
            ],
        ),
    output:
        runs=directory(WORK / "{variant}runs/{sample}"),
    log:
        LOGS / "{variant}read_runs/{sample}.log",
    conda:
        ENVIRONMENT
    threads: lambda wildcards: min(len(runs_to_read(wildcards)), MOST_THREADS)
    resources:
        mem_mb=megabytes(200, largest_raw=1200),
        runtime=seconds(3, raw=15),
    params:
        step=step("read_runs"),
        samples=lambda wildcards: [
            {
                "name": run.name,
                "sha256": "" if STUDY.is_converted(run) else run.sha256,
                "column": run.column,
            }
            for run in runs_to_read(wildcards)
        ],
        polarity=setting("binning.polarity"),
        scan_range=setting("binning.scan_range"),
        fragments=setting("compounds.fragments"),
    script:
        RUN_STEP


READ = rules.read_runs.output.runs
RUNS = folders_of(READ, column("sample"))
RUNS_OF_ALL_PARTS = folders_of(READ, injections("name"))


rule number_runs:
    """Put the runs in the order of their signal, which every later step follows."""
    input:
        runs=RUNS_OF_ALL_PARTS,
    output:
        numbering=WORK / "{variant}numbering.json",
    log:
        LOGS / "{variant}number_runs.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(100),
        runtime=seconds(2, runs=0.002),
    params:
        step=step("number_runs"),
        names_by_part=names_by_part,
        samples_by_part=samples_by_part,
    script:
        RUN_STEP


# A rule needs this input if any of its params follows the order of the runs.
NUMBERING = branch(has_signal, then=shared(rules.number_runs.output.numbering))


rule bin_runs:
    """Choose the m/z bins, and measure the peak width, the runs' scales and their m/z offsets."""
    input:
        numbering=NUMBERING,
        runs=RUNS,
    output:
        overview=WORK / "{variant}overview.npz",
    log:
        LOGS / "{variant}bin_runs.log",
    conda:
        ENVIRONMENT
    threads: threads_for()
    resources:
        mem_mb=megabytes(200, threaded=500, signal=5),
        runtime=seconds(3, signal=2),
    params:
        step=step("bin_runs"),
        names=column("sample"),
        types=column("type"),
        width=setting("binning.width"),
        ppm=setting("binning.ppm"),
        peak_width=setting("peak_width"),
    script:
        RUN_STEP


rule read_features:
    """Read a feature table, in place of all the steps from raw runs to areas."""
    input:
        table=files("features"),
        raw=lambda wildcards: variant(wildcards).stamped_runs,
    output:
        measured=WORK / "{variant}imported/areas.npz",
        overview=WORK / "{variant}imported/tolerances.npz",
    log:
        LOGS / "{variant}read_features.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(400, per_gb=2500),
        runtime=seconds(5, per_gb=300),
    params:
        step=step("read_features"),
        samples=names_in_table,
        columns=lambda wildcards: variant(wildcards).sheet_columns,
        scale=setting("feature_scale"),
        polarity=lambda wildcards: variant(wildcards).stated_polarity,
        peak_width=setting("peak_width"),
        keep_contaminants=setting("peptides.keep_contaminants"),
    script:
        RUN_STEP


# These are of all runs, or in a large study of its learning set.
BINS = shared(rules.bin_runs.output.overview)

rule read_runs:
    """Stream MS1 centroids into m/z order: those of the sample, and of small runs after it."""
    input:
        raw=lambda wildcards: [literal(run.path) for run in runs_to_read(wildcards)],
    output:
        runs=directory(WORK / "{variant}runs/{sample}"),
    log:
        LOGS / "{variant}read_runs/{sample}.log",
    conda:
        ENVIRONMENT
    threads: lambda wildcards: min(len(runs_to_read(wildcards)), MOST_THREADS)
    resources:
        mem_mb=estimate(500, per_gb=2500),
        runtime=estimate(5, per_gb=2),
    params:
        step=step("read_runs"),
        samples=lambda wildcards: [
            {"name": run.name, "sha256": run.sha256, "column": run.column}
            for run in runs_to_read(wildcards)
        ],
        polarity=setting("binning.polarity"),
        scan_range=setting("binning.scan_range"),
    script:
        RUN_STEP


RUNS = shared(
    rules.read_runs.output.runs,
    sample=lambda wildcards: STUDY.jobs_reading(variant(wildcards).samples),
)


rule bin_runs:
    """Choose the m/z bins, and measure the peak width, the runs' scales and their m/z offsets."""
    input:
        runs=RUNS,
    output:
        overview=WORK / "{variant}overview.npz",
    log:
        LOGS / "{variant}bin_runs.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=estimate(500, per_gb=20),
        runtime=estimate(5, per_gb=1),
    params:
        step=step("bin_runs"),
        names=column("sample"),
        types=column("type"),
        width=setting("binning.width"),
        ppm=setting("binning.ppm"),
        peak_width=setting("peak_width"),
    script:
        RUN_STEP

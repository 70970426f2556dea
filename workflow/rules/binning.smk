rule read_run:
    """Stream a raw run's MS1 centroids into m/z order, in which any bin is one stretch."""
    input:
        raw=raw_run,
    output:
        run=WORK / "read_run/{key}/{part}.npz",
        checksum=WORK / "read_run/{key}/{part}.json",
    log:
        LOGS / "read_run/{key}/{part}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **estimated("read_run"),
    params:
        **step("read_run"),
    shell:
        "{params.command} {threads} {log:q}"


rule survey_runs:
    """Choose the bins, and measure the peak width, the runs' scales and their m/z offsets."""
    input:
        runs=planned("runs"),
    output:
        overview=WORK / "survey_runs/{key}.npz",
    log:
        LOGS / "survey_runs/{key}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **estimated("survey_runs"),
    params:
        **step("survey_runs"),
    shell:
        "{params.command} {threads} {log:q}"

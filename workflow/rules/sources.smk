if PLAN.settings["simulate"] is not None:

    rule simulate_run:
        """Write one run of the simulated study as mzML."""
        output:
            run=OUT / "simulated/{part}.mzML",
        log:
            LOGS / "simulate_run/{part}.log",
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            **estimated("simulate_run"),
        params:
            **step("simulate_run", simulated_run),
        shell:
            "{params.command} {threads} {log:q}"

    rule simulate_truth:
        """Write the simulated study's sample sheet and its spikes."""
        output:
            sheet=OUT / "simulated/samples.tsv",
            truth=OUT / "simulated/truth.tsv",
        log:
            LOGS / "simulate_truth.log",
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            **estimated("simulate_truth"),
        params:
            **step("simulate_truth", PLAN.settings["simulate"]),
        shell:
            "{params.command} {threads} {log:q}"


for sample in PLAN.downloads.values():

    rule:
        """Fetch a run that is not there yet, and verify its checksum."""
        name:
            f"download_{digest(sample.path)}"
        output:
            run=literal(sample.path),
        log:
            LOGS / f"download_run/{slug(sample.name)}.log",
        localrule: True
        conda:
            ENVIRONMENT
        threads: 1
        resources:
            **estimated("download_run"),
        params:
            **step("download_run", {"url": sample.url, "sha256": sample.sha256}),
        shell:
            "{params.command} {threads} {log:q}"

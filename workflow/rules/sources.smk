if STUDY.settings["simulate"] is not None:

    rule simulate_run:
        """Write one run of the simulated study as mzML."""
        output:
            run=OUT / "simulated/{sample}.mzML",
        log:
            LOGS / "simulate_run/{sample}.log",
        conda:
            ENVIRONMENT
        resources:
            mem_mb=megabytes(300),
            runtime=seconds(10),
        params:
            step=step("simulate_run"),
            recipe=STUDY.settings["simulate"],
            name=lambda wildcards: wildcards.sample,
        script:
            RUN_STEP

    rule simulate_truth:
        """Write the simulated study's sample sheet and its spikes."""
        output:
            sheet=OUT / "simulated/samples.tsv",
            truth=OUT / "simulated/truth.tsv",
        log:
            LOGS / "simulate_truth.log",
        conda:
            ENVIRONMENT
        resources:
            mem_mb=megabytes(200),
            runtime=seconds(3),
        params:
            step=step("simulate_truth"),
            recipe=STUDY.settings["simulate"],
        script:
            RUN_STEP


for sample in STUDY.downloads:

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
        params:
            step=["download_run", str(NOTICES)],
            url=lambda wildcards, url=sample.url: url,
            sha256=sample.sha256,
        script:
            RUN_STEP


rule convert_run:
    """Turn a vendor's file into mzML, with the user's own command."""
    input:
        vendor=lambda wildcards: [
            literal(path) for path in vendor_files(vendor_run(wildcards).path)
        ],
    output:
        run=WORK / "converted/{sample}.mzML",
        checksums=WORK / "converted/{sample}.json",
    log:
        LOGS / "convert_run/{sample}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(1200, per_gb=600),
        runtime=seconds(400, per_gb=450),
    params:
        step=step("convert_run"),
        command=lambda wildcards: command_words(STUDY.settings["convert"]),
        sha256=lambda wildcards: vendor_run(wildcards).sha256,
    script:
        RUN_STEP

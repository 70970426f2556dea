rule read_library:
    """Read the known compounds: MSP, MGF or tables."""
    input:
        files=files("library"),
    output:
        library=WORK / "{variant}library.npz",
    log:
        LOGS / "{variant}read_library.log",
    priority: WHEN_A_CORE_IS_FREE
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(600, per_gb=2000),
        runtime=seconds(10, per_gb=300),
    params:
        step=step("read_library"),
    script:
        RUN_STEP


rule annotate_compounds:
    """Link MS2 spectra to features, find neutral masses, and give putative names."""
    input:
        numbering=NUMBERING,
        runs=RUNS,
        overview=OVERVIEW,
        warps=WARPS,
        quantities=shared(rules.normalise_areas.output.quantities),
        library=branch(files("library"), then=shared(rules.read_library.output.library)),
    output:
        annotation=WORK / "{variant}{method}/annotation.npz",
        ions=OUT / "{variant}{method}/ions.tsv",
        spectra=OUT / "{variant}{method}/spectra.tsv",
        matches=OUT / "{variant}{method}/library_matches.tsv",
    log:
        LOGS / "{variant}{method}/annotate_compounds.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(300, table=1500, runs=0.3, library=1300),
        runtime=seconds(5, runs=0.1, library=300),
    params:
        step=step("annotate_compounds"),
        names=column("sample"),
        forms=setting("compounds.forms"),
        mz_tolerance=setting("compounds.mz_tolerance"),
        rt_tolerance=setting("compounds.rt_tolerance"),
        fragment_tolerance=setting("compounds.fragment_tolerance"),
    script:
        RUN_STEP


rule list_compounds:
    """List each compound once for each contrast, with its mass and putative names."""
    input:
        numbering=NUMBERING,
        overview=OVERVIEW,
        quantities=shared(rules.normalise_areas.output.quantities),
        annotation=rules.annotate_compounds.output.annotation,
        results=rules.compare_compounds.output.results,
        candidates=rules.rank_candidates.output.listing,
    output:
        table=report(
            OUT / "{variant}{method}/compounds.tsv",
            caption="../report/compounds.rst",
            category="Candidates",
            subcategory="{variant}{method}",
            labels={"file": "compounds.tsv"},
        ),
        listing=WORK / "{variant}{method}/compounds.npz",
        catalogue=WORK / "{variant}{method}/compound_catalogue.npz",
    log:
        LOGS / "{variant}{method}/list_compounds.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(200, table=3000),
        runtime=seconds(3, table=200),
    params:
        step=step("list_compounds"),
        contrasts=contrasts,
    script:
        RUN_STEP


rule export_compounds:
    """Write mzTab-M, and the files of GNPS, SIRIUS, MetaboAnalyst and Thermo's editors."""
    input:
        numbering=NUMBERING,
        overview=OVERVIEW,
        quantities=shared(rules.normalise_areas.output.quantities),
        annotation=rules.annotate_compounds.output.annotation,
        inclusion=branch(contrasts, then=rules.rank_candidates.output.inclusion),
        libraries=files("library"),
        table=files("features"),
    output:
        folder=directory(OUT / "{variant}{method}/exports"),
    log:
        LOGS / "{variant}{method}/export_compounds.log",
    priority: WHEN_A_CORE_IS_FREE
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(200, table=3000),
        runtime=seconds(3, table=400),
    params:
        step=step("export_compounds"),
        samples=exported_runs,
    script:
        RUN_STEP

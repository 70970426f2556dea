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
    """Link MS2 spectra to features, recalibrate the masses, and give names and formulas."""
    input:
        numbering=NUMBERING,
        runs=RUNS,
        overview=OVERVIEW,
        warps=WARPS,
        quantities=QUANTITIES,
        linked=shared(
            rules.measure_block.output.links, block=block_names("known", "new")
        ),
        library=branch(files("library"), then=shared(rules.read_library.output.library)),
    output:
        annotation=WORK / "{variant}{method}/annotation.npz",
        ions=OUT / "{variant}{method}/ions.tsv",
        spectra=OUT / "{variant}{method}/spectra.tsv",
        matches=OUT / "{variant}{method}/library_matches.tsv",
        formulas=OUT / "{variant}{method}/formulas.tsv",
        mass_errors=OUT / "{variant}{method}/mass_errors.tsv",
    log:
        LOGS / "{variant}{method}/annotate_compounds.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(300, table=600, signal=0.3, linked=5000, library=1300),
        runtime=seconds(20, runs=0.05, linked=200, library=300),
    params:
        step=step("annotate_compounds"),
        names=column("sample"),
        forms=setting("compounds.forms"),
        mz_tolerance=setting("compounds.mz_tolerance"),
        rt_tolerance=setting("compounds.rt_tolerance"),
        fragment_tolerance=setting("compounds.fragment_tolerance"),
        recalibrate=setting("compounds.recalibrate"),
        has_peptides=has_peptides,
    script:
        RUN_STEP


rule list_compounds:
    """List each compound once for each contrast, with its mass and putative names."""
    input:
        numbering=NUMBERING,
        overview=OVERVIEW,
        quantities=QUANTITIES,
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
        mem_mb=megabytes(200, table=1500),
        runtime=seconds(3, table=40),
    params:
        step=step("list_compounds"),
        classes=column("class"),
        types=column("type"),
        contrasts=contrasts,
    script:
        RUN_STEP


rule export_compound_areas:
    """Write every compound with its quality and its areas, and count the doubtful ones."""
    input:
        numbering=NUMBERING,
        quantities=QUANTITIES,
        annotation=rules.annotate_compounds.output.annotation,
    output:
        table=OUT / "{variant}{method}/compound_areas.tsv",
        counts=OUT / "{variant}{method}/filters.tsv",
    log:
        LOGS / "{variant}{method}/export_compound_areas.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(200, table=1500),
        runtime=seconds(3, table=80),
    params:
        step=step("export_compound_areas"),
        names=column("sample"),
        classes=column("class"),
        types=column("type"),
        filters=setting("filters"),
    script:
        RUN_STEP


rule measure_targets:
    """Give each library entry that has a time its areas, even where no feature lies."""
    input:
        numbering=NUMBERING,
        runs=RUNS,
        overview=OVERVIEW,
        warps=WARPS,
        smoothing=branch(has_runs, then=SMOOTHING),
        quantities=QUANTITIES,
        annotation=rules.annotate_compounds.output.annotation,
        library=shared(rules.read_library.output.library),
    output:
        table=OUT / "{variant}{method}/targets.tsv",
    log:
        LOGS / "{variant}{method}/measure_targets.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(300, table=1500, signal=0.3, library=1300),
        runtime=seconds(10, runs=0.05, signal=0.5),
    params:
        step=step("measure_targets"),
        names=column("sample"),
        classes=column("class"),
        types=column("type"),
    script:
        RUN_STEP


rule export_compounds:
    """Write mzTab-M, and the files of GNPS, SIRIUS, MetaboAnalyst and Thermo's editors."""
    input:
        numbering=NUMBERING,
        overview=OVERVIEW,
        quantities=QUANTITIES,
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
        mem_mb=megabytes(200, table=1500),
        runtime=seconds(3, table=100),
    params:
        step=step("export_compounds"),
        samples=exported_runs,
    script:
        RUN_STEP

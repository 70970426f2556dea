rule normalise_peptides:
    """Put the peptides' areas on one scale, and correct each one's drift."""
    input:
        numbering=NUMBERING,
        runs=branch(has_runs, then=RUNS),
        peptides=branch(has_runs, then=shared(rules.measure_peptides.output.signal)),
        peaks=branch(has_peptides, then=shared(rules.read_identifications.output.peaks)),
        matched=branch(
            all_of(has_peptides, files("identifications")),
            then=shared(rules.match_peaks.output.matched),
        ),
        imported=branch(
            has_protein_table, then=shared(rules.read_features.output.measured)
        ),
        quantities=branch(
            all_of(has_features, files("normalisation.standards")),
            then=shared(rules.normalise_areas.output.quantities),
        ),
    output:
        areas=WORK / "{variant}{method}/peptide_areas.npz",
    log:
        LOGS / "{variant}{method}/normalise_peptides.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(300, peptides=5000, peaks=3800, imported=8000),
        runtime=seconds(10, per_gb=100),
    params:
        step=step("normalise_peptides"),
        sheet=run_sheet,
        normalisation=normalisation_method,
        correct_drift=setting("normalisation.drift"),
        source=setting("peptides.areas"),
    script:
        RUN_STEP


rule sum_proteins:
    """Sum any fractions, group the proteins, and sum each group's peptides."""
    input:
        numbering=NUMBERING,
        areas=of_parts(shared(rules.normalise_peptides.output.areas)),
        fasta=files("fasta"),
    output:
        study=WORK / "{variant}{method}/protein_study.npz",
        peptides=OUT / "{variant}{method}/peptides.tsv",
        amounts=OUT / "{variant}{method}/protein_areas.tsv",
        discordant=OUT / "{variant}{method}/discordant_peptides.tsv",
    log:
        LOGS / "{variant}{method}/sum_proteins.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(500, areas=20_000),
        runtime=seconds(60, areas=900),
    params:
        step=step("sum_proteins"),
        sheet=run_sheet,
        samples_by_part=samples_by_part,
        contrasts=contrasts,
        min_peptides=setting("peptides.min_peptides"),
    script:
        RUN_STEP


rule compare_proteins:
    """Test each protein for a difference between classes."""
    input:
        numbering=NUMBERING,
        study=rules.sum_proteins.output.study,
    output:
        proteins=report(
            OUT / "{variant}{method}/proteins.tsv",
            caption="../report/proteins.rst",
            category="Proteins",
            subcategory="{variant}{method}",
            labels={"file": "proteins.tsv"},
        ),
        curve=OUT / "{variant}{method}/protein_fdr.tsv",
        power=OUT / "{variant}{method}/protein_power.tsv",
        catalogue=WORK / "{variant}{method}/protein_catalogue.npz",
    log:
        LOGS / "{variant}{method}/compare_proteins.log",
    wildcard_constraints:
        method="|".join([*ALIGNERS, TABLE]),
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(250, per_gb=2800),
        runtime=seconds(20, per_gb=100),
    params:
        step=step("compare_proteins"),
        names=column("sample"),
        contrasts=contrasts,
        test=setting("peptides.test"),
        q_threshold=setting("detect.q_threshold"),
        permutations=setting("detect.permutations"),
        decorrelate=setting("detect.moderated.decorrelate"),
        seed=setting("seed"),
        checks_runs=lambda wildcards: not has_areas(wildcards),
    script:
        RUN_STEP


rule choose_protein_panel:
    """Choose a few proteins that tell two classes apart, inside nested cross-validation."""
    input:
        numbering=NUMBERING,
        study=rules.sum_proteins.output.study,
    output:
        panel=OUT / "{variant}{method}/protein_panel.tsv",
        scores=OUT / "{variant}{method}/protein_panel_scores.tsv",
        curves=OUT / "{variant}{method}/protein_roc.tsv",
        predictions=OUT / "{variant}{method}/protein_predictions.tsv",
    log:
        LOGS / "{variant}{method}/choose_protein_panel.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(250, per_gb=1200),
        runtime=seconds(20, per_gb=100),
    params:
        step=step("choose_protein_panel"),
        samples=sheet_rows,
        covariates=setting("covariates"),
        contrasts=contrasts,
        validations=validations,
        seed=setting("seed"),
    script:
        RUN_STEP


rule validate_proteins:
    """Test each discovered protein again in the validation set."""
    input:
        numbering=NUMBERING,
        study=rules.sum_proteins.output.study,
        catalogue=rules.compare_proteins.output.catalogue,
    output:
        table=OUT / "{variant}{method}/protein_replication.tsv",
    log:
        LOGS / "{variant}{method}/validate_proteins.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(250, per_gb=1900),
        runtime=seconds(20, per_gb=100),
    params:
        step=step("validate_proteins"),
        validations=validations,
        q_threshold=setting("detect.q_threshold"),
        decorrelate=setting("detect.moderated.decorrelate"),
    script:
        RUN_STEP


rule list_spectra:
    """Write every accepted spectrum with its feature, and every transfer with its q-value."""
    input:
        numbering=NUMBERING,
        peaks=of_parts(shared(rules.read_identifications.output.peaks)),
        psms=of_parts(shared(rules.read_identifications.output.psms)),
        signals=of_parts(
            branch(has_runs, then=shared(rules.measure_peptides.output.signal))
        ),
    output:
        table=OUT / "{variant}{method}/psms.tsv",
        transfers=OUT / "{variant}{method}/transfers.tsv",
        listing=WORK / "{variant}{method}/spectrum_listing.npz",
    log:
        LOGS / "{variant}{method}/list_spectra.log",
    priority: WHEN_A_CORE_IS_FREE
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(250, per_gb=3600),
        runtime=seconds(10, per_gb=60),
    params:
        step=step("list_spectra"),
        names_by_part=names_by_part,
    script:
        RUN_STEP


rule list_unexplained:
    """List what changes and has no peptide, also as inclusion lists for the next acquisition."""
    input:
        numbering=NUMBERING,
        warps=WARPS,
        quantities=shared(rules.normalise_areas.output.quantities),
        annotation=rules.annotate_compounds.output.annotation,
        compounds=rules.list_compounds.output.listing,
        signal=shared(rules.measure_peptides.output.signal),
    output:
        table=OUT / "{variant}{method}/unexplained.tsv",
        inclusion=directory(OUT / "{variant}{method}/unexplained_inclusion"),
    log:
        LOGS / "{variant}{method}/list_unexplained.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(300, per_gb=1200, table=1200),
        runtime=seconds(10, table=30),
    params:
        step=step("list_unexplained"),
        types=column("type"),
        q_threshold=setting("detect.q_threshold"),
    script:
        RUN_STEP


rule export_proteins:
    """Write the proteins, their peptides and their spectra as mzTab."""
    input:
        numbering=NUMBERING,
        study=rules.sum_proteins.output.study,
        spectra=branch(has_peptides, then=rules.list_spectra.output.listing),
        fasta=files("fasta"),
        sources=joined(files("identifications"), files("features")),
    output:
        mztab=OUT / "{variant}{method}/proteins.mzTab",
    log:
        LOGS / "{variant}{method}/export_proteins.log",
    priority: WHEN_A_CORE_IS_FREE
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(250, study=3000, spectra=7000),
        runtime=seconds(10, study=40, spectra=110),
    params:
        step=step("export_proteins"),
        runs=exported_runs,
        samples_by_part=samples_by_part,
        names=column("sample"),
        classes=column("class"),
        modifications=searched_modifications,
    script:
        RUN_STEP

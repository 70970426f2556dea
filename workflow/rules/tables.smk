# The compounds and the proteins of one method, with their amounts, if it has tested any.
COMPOUNDS = branch(
    all_of(has_areas, contrasts), then=rules.list_compounds.output.catalogue
)
PROTEINS = branch(
    all_of(has_proteins, contrasts), then=rules.compare_proteins.output.catalogue
)
CATALOGUES = joined(COMPOUNDS, PROTEINS)


rule describe_design:
    """Write each run as the model saw it, and say in words what was tested."""
    input:
        numbering=NUMBERING,
        quantities=branch(has_areas, then=QUANTITIES),
        peptides=branch(
            has_proteins, then=of_parts(shared(rules.normalise_peptides.output.areas))
        ),
        proteins=branch(has_proteins, then=rules.sum_proteins.output.study),
    output:
        table=OUT / "{variant}{method}/design.tsv",
        description=WORK / "{variant}{method}/description.npz",
    log:
        LOGS / "{variant}{method}/describe_design.log",
    priority: WHEN_A_CORE_IS_FREE
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(200, table=1200),
        runtime=seconds(3),
    params:
        step=step("describe_design"),
        samples=sheet_rows,
        unread=unread_rows,
        reasons=lambda wildcards: variant(wildcards).reasons,
        contrasts=contrasts,
        columns=lambda wildcards: named_columns(variant(wildcards).settings),
        amount_column=amount_column,
        statistic=setting("detect.statistic"),
    script:
        RUN_STEP


rule compare_sets:
    """Test pathways, chemical classes and other sets of named compounds or proteins."""
    input:
        numbering=NUMBERING,
        catalogues=CATALOGUES,
        annotation=branch(has_areas, then=rules.annotate_compounds.output.annotation),
        given=files("sets"),
    output:
        table=OUT / "{variant}{method}/sets.tsv",
    log:
        LOGS / "{variant}{method}/compare_sets.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(300, table=3000),
        runtime=seconds(10, table=60),
    params:
        step=step("compare_sets"),
        built_in=has_pathways,
        contrasts=contrasts,
    script:
        RUN_STEP


rule compare_pathways:
    """Test the built-in pathways from m/z alone."""
    input:
        numbering=NUMBERING,
        listing=rules.list_compounds.output.listing,
        annotation=rules.annotate_compounds.output.annotation,
    output:
        table=OUT / "{variant}{method}/pathways.tsv",
    log:
        LOGS / "{variant}{method}/compare_pathways.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(400),
        runtime=seconds(10),
    params:
        step=step("compare_pathways"),
        contrasts=contrasts,
        seed=setting("seed"),
    script:
        RUN_STEP


rule store_study:
    """Record what a later study needs to extend this one."""
    input:
        numbering=NUMBERING,
        runs=RUNS,
        overview=OVERVIEW,
        warps=WARPS,
        clock=CLOCK,
        smoothing=SMOOTHING,
        measured=MEASURED,
        quantities=shared(rules.normalise_areas.output.quantities),
        panels=branch(contrasts, then=rules.choose_panel.output.frozen),
    output:
        record=OUT / "{variant}{method}/stored_study.json",
    log:
        LOGS / "{variant}{method}/store_study.log",
    priority: WHEN_A_CORE_IS_FREE
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(100),
        runtime=seconds(3),
    params:
        step=step("store_study"),
        method=lambda wildcards: wildcards.method,
        polarity=lambda wildcards: variant(wildcards).polarity,
        settings=lambda wildcards: variant(wildcards).settings,
        samples=sheet_rows,
    script:
        RUN_STEP


# The tables of tested features, each with what it needs besides the features.
FEATURE_CASES = [
    (all_of(), rules.check_study.output),
    (
        contrasts,
        [
            rules.rank_candidates.output.tests,
            rules.rank_candidates.output.candidates,
            rules.rank_candidates.output.listing,
            rules.compare_compounds.output.power,
            rules.list_compounds.output.table,
            rules.list_compounds.output.listing,
            rules.choose_panel.output.panel,
            rules.choose_panel.output.scores,
            rules.choose_panel.output.curves,
            rules.choose_panel.output.predictions,
            rules.check_difficulty.output.classification,
            rules.check_difficulty.output.pca,
        ],
    ),
    (all_of(contrasts, has_truth), rules.precision_recall.output),
    (validations, rules.validate_discoveries.output),
]
# The tables of one method, each with the condition under which the study gives what it needs.
REPORTED_CASES = [
    (has_samples, rules.describe_design.output.table),
    (all_of(has_sets, contrasts), rules.compare_sets.output),
    (has_runs, rules.assess_alignment.output),
    *only_if(has_areas, FEATURE_CASES),
    (
        has_areas,
        [
            rules.export_compound_areas.output.counts,
            rules.annotate_compounds.output.mass_errors,
        ],
    ),
    (all_of(has_areas, files("library")), rules.measure_targets.output),
    (all_of(has_areas, files("corrections")), rules.curate_compounds.output.table),
    (all_of(has_areas, contrasts, has_pathways), rules.compare_pathways.output),
    (
        all_of(method_is("hbcpm"), none_of(is_extension)),
        rules.summarise_posterior.output,
    ),
    (method_is("srsf"), rules.analyse_shapes.output),
    (
        all_of(is_aligner, has_peptides),
        [rules.assess_matching.output.landmarks, rules.assess_matching.output.curve],
    ),
    (all_of(has_peptide_signal, contrasts), rules.list_unexplained.output.table),
    (
        all_of(has_proteins, contrasts),
        [
            rules.sum_proteins.output.discordant,
            rules.compare_proteins.output.proteins,
            rules.compare_proteins.output.curve,
            rules.compare_proteins.output.power,
            rules.choose_protein_panel.output,
        ],
    ),
    (all_of(has_proteins, validations), rules.validate_proteins.output),
    (method_is(ABUNDANCE), rules.estimate_abundance.output),
]
# The large tables and the files for other tools, which the report does not read.
EXPORTED_CASES = [
    (is_aligner, rules.export_warps.output.table),
    (all_of(has_runs, none_of(has_peptides)), rules.store_study.output.record),
    (has_features, rules.export_features.output.table),
    (has_features, rules.export_compounds.output.folder),
    (has_proteins, [rules.sum_proteins.output, rules.export_proteins.output.mztab]),
    (
        all_of(has_proteins, has_peptides),
        [rules.list_spectra.output.table, rules.list_spectra.output.transfers],
    ),
    # The rows of a table of proteins or peptides are also tested one by one, like any features.
    *only_if(has_protein_table, FEATURE_CASES),
]
TABLES = where_true(REPORTED_CASES)
EXPORTS = where_true(EXPORTED_CASES)
WITH_FRACTIONS = [*STUDY.variants, *STUDY.fractions]
# In a sweep, the report shows only the first setting in full.
REPORTED = [each for each in STUDY.variants if each.values == STUDY.variants[0].values]


rule record_provenance:
    """Record the settings, versions, seed and input checksums behind a folder of results."""
    input:
        runs=branch(has_runs, then=RUNS),
        references=branch(has_runs, then=rules.extract_truth.input.runs),
        overview=branch(has_runs, then=OVERVIEW),
        conversions=branch(
            has_runs,
            then=lambda wildcards: expand(
                rules.convert_run.output.checksums, sample=converted_runs(wildcards)
            ),
        ),
        features=branch(has_features, then=files("features")),
        imported=branch(
            method_is(TABLE), then=shared(rules.read_features.output.measured)
        ),
        sheet=files("samples"),
        truth=branch(method_is(ABUNDANCE), otherwise=files("truth")),
        identifications=files("identifications"),
        fasta=files("fasta"),
        search=branch(
            has_search, then=of_whole(shared(rules.identify_peptides.output.record))
        ),
        library=branch(has_features, then=files("library")),
        standards=branch(has_features, then=files("normalisation.standards")),
        sets=branch(has_sets, then=files("sets")),
        corrections=branch(has_features, then=files("corrections")),
        counts=branch(method_is(ABUNDANCE), then=files("spectral_counts")),
        amounts=branch(method_is(ABUNDANCE), then=files("abundance.amounts")),
        results=TABLES,
    output:
        provenance=OUT / "{variant}{method}/provenance.json",
    log:
        LOGS / "{variant}{method}/record_provenance.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(200, imported=1000),
        runtime=seconds(3, per_gb=5),
    params:
        step=step("record_provenance"),
        method=lambda wildcards: wildcards.method,
        settings=lambda wildcards: variant(wildcards).settings,
        samples=sheet_rows,
        reference_names=[run.name for run in STUDY.references],
        known_runs=known_runs,
        snakemake_version=snakemake.__version__,
        outdated=outdated([*REPORTED_CASES, *EXPORTED_CASES]),
        attic=lambda wildcards: f"{WORK}/{wildcards.variant}{wildcards.method}/outdated",
    script:
        RUN_STEP


rule summarise:
    """Compare the methods, or the variants of a sweep, one to a row."""
    input:
        tables=each_analysis(TABLES),
    output:
        table=report(
            OUT / ("sweep.tsv" if STUDY.settings["sweep"] else "summary.tsv"),
            caption="../report/summary.rst",
            category="Summary",
        ),
    log:
        LOGS / "summarise.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(100),
        runtime=seconds(3),
    params:
        step=step("summarise"),
        analyses=describe_analyses(STUDY.variants),
    script:
        RUN_STEP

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
        quantities=branch(
            has_areas, then=shared(rules.normalise_areas.output.quantities)
        ),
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
        mem_mb=estimate(500, per_gb=1500),
        runtime=estimate(5),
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
        mem_mb=estimate(700, per_gb=6000),
        runtime=estimate(10),
    params:
        step=step("compare_sets"),
        contrasts=contrasts,
    script:
        RUN_STEP


# The tables of one method, as far as the study gives what they need.
TABLES = joined(
    branch(has_samples, then=rules.describe_design.output.table),
    branch(all_of(has_sets, contrasts), then=rules.compare_sets.output),
    branch(has_runs, then=rules.assess_alignment.output),
    branch(has_areas, then=rules.check_study.output),
    branch(
        all_of(has_areas, contrasts),
        then=[
            rules.rank_candidates.output.tests,
            rules.rank_candidates.output.candidates,
            rules.rank_candidates.output.listing,
            rules.compare_compounds.output.power,
            rules.list_compounds.output.table,
            rules.list_compounds.output.listing,
            rules.choose_panel.output,
            rules.check_difficulty.output.classification,
            rules.check_difficulty.output.pca,
        ],
    ),
    branch(all_of(has_areas, contrasts, has_truth), then=rules.precision_recall.output),
    branch(all_of(has_areas, validations), then=rules.validate_discoveries.output),
    branch(method_is("hbcpm"), then=rules.summarise_posterior.output),
    branch(method_is("srsf"), then=rules.analyse_shapes.output),
    branch(
        all_of(is_aligner, has_peptides),
        then=[
            rules.assess_matching.output.landmarks,
            rules.assess_matching.output.curve,
        ],
    ),
    branch(
        all_of(has_peptide_signal, contrasts), then=rules.list_unexplained.output.table
    ),
    branch(
        all_of(has_proteins, contrasts),
        then=[
            rules.sum_proteins.output.discordant,
            rules.compare_proteins.output.proteins,
            rules.compare_proteins.output.curve,
            rules.compare_proteins.output.power,
            rules.choose_protein_panel.output,
        ],
    ),
    branch(all_of(has_proteins, validations), then=rules.validate_proteins.output),
    branch(method_is(ABUNDANCE), then=rules.estimate_abundance.output),
)
# The large tables and the files for other tools, which the report does not read.
EXPORTS = joined(
    branch(is_aligner, then=rules.export_warps.output.table),
    branch(has_areas, then=rules.export_features.output.table),
    branch(has_areas, then=rules.export_compounds.output.folder),
    branch(has_proteins, then=rules.export_proteins.output.mztab),
)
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
        features=branch(has_areas, then=files("features")),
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
        library=branch(has_areas, then=files("library")),
        standards=branch(has_areas, then=files("normalisation.standards")),
        sets=branch(has_sets, then=files("sets")),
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
        mem_mb=estimate(500, imported=1500),
        runtime=estimate(5),
    params:
        step=step("record_provenance"),
        method=lambda wildcards: wildcards.method,
        settings=lambda wildcards: variant(wildcards).settings,
        samples=sheet_rows,
        reference_names=[run.name for run in STUDY.references],
        snakemake_version=snakemake.__version__,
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
        mem_mb=estimate(500),
        runtime=estimate(5),
    params:
        step=step("summarise"),
        analyses=describe_analyses(STUDY.variants),
    script:
        RUN_STEP


rule plot_results:
    """Draw the figures of one method."""
    input:
        runs=RUNS,
        overview=OVERVIEW,
        warps=WARPS,
        quantities=shared(rules.normalise_areas.output.quantities),
        signals=branch(contrasts, then=rules.rank_candidates.output.signals),
        catalogue=COMPOUNDS,
        tables=TABLES,
    output:
        figures=report(
            directory(OUT / "{variant}{method}/figures"),
            patterns=["{figure}.png"],
            caption="../report/figure.rst",
            category="Figures",
            subcategory="{variant}{method}",
            labels={"figure": "{figure}"},
        ),
    log:
        LOGS / "{variant}{method}/plot_results.log",
    conda:
        ENVIRONMENT
    threads: threads_for()
    resources:
        mem_mb=estimate(900, per_gb=20, quantities=2000),
        runtime=estimate(5),
    params:
        step=step("plot_results"),
        samples=sheet_rows,
        contrasts=contrasts,
        q_threshold=setting("detect.q_threshold"),
        is_first_method=is_first_method,
    script:
        RUN_STEP


rule plot_proteins:
    """Draw the figures of peak matching, protein tests and abundance."""
    input:
        tables=TABLES,
        warps=branch(has_runs, otherwise=branch(is_aligner, then=WARPS)),
        catalogue=PROTEINS,
    output:
        figures=report(
            directory(OUT / "{variant}{method}/protein_figures"),
            patterns=["{figure}.png"],
            caption="../report/figure.rst",
            category="Figures",
            subcategory="{variant}{method}",
            labels={"figure": "{figure}"},
        ),
    log:
        LOGS / "{variant}{method}/plot_proteins.log",
    conda:
        ENVIRONMENT
    threads: threads_for()
    resources:
        mem_mb=estimate(800, catalogue=4000),
        runtime=estimate(5),
    params:
        step=step("plot_proteins"),
        samples=sheet_rows,
        contrasts=contrasts,
        q_threshold=setting("detect.q_threshold"),
        is_first_method=is_first_method,
    script:
        RUN_STEP


rule draw_ion:
    """Draw any m/z and time, in seconds, in all runs. It runs only when its file is asked for."""
    input:
        runs=RUNS,
        overview=OVERVIEW,
        warps=WARPS,
        quantities=shared(rules.normalise_areas.output.quantities),
    output:
        picture=OUT / "{variant}{method}/traces/{mz}_{rt}.png",
        vectors=OUT / "{variant}{method}/traces/{mz}_{rt}.svg",
    log:
        LOGS / "{variant}{method}/draw_ion/{mz}_{rt}.log",
    wildcard_constraints:
        mz=r"\d+(\.\d+)?",
        rt=r"\d+(\.\d+)?",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=estimate(700, per_gb=20, quantities=1500),
        runtime=estimate(5),
    params:
        step=step("draw_ion"),
        mz=lambda wildcards: float(wildcards.mz),
        rt=lambda wildcards: float(wildcards.rt),
        classes=column("class"),
        contrasts=contrasts,
    script:
        RUN_STEP


rule pack_peptides:
    """Gather what the page shows of each protein's peptides, down to traces and spectra."""
    input:
        runs=SEARCHED_RUNS,
        overviews=of_parts(branch(has_runs, then=OVERVIEW)),
        warps=of_parts(branch(has_runs, then=WARPS)),
        signals=of_parts(
            branch(has_runs, then=shared(rules.measure_peptides.output.signal))
        ),
        areas=of_parts(shared(rules.normalise_peptides.output.areas)),
        study=rules.sum_proteins.output.study,
        catalogue=rules.compare_proteins.output.catalogue,
        spectra=rules.list_spectra.output.listing,
    output:
        view=WORK / "{variant}{method}/peptide_view.json",
    log:
        LOGS / "{variant}{method}/pack_peptides.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=estimate(900, per_gb=20, study=3000, spectra=10_000),
        runtime=estimate(10, per_gb=1),
    params:
        step=step("pack_peptides"),
        samples=sheet_rows,
        samples_by_part=lambda wildcards: variant(wildcards).samples_by_part,
        names_by_part=names_by_part,
        q_threshold=setting("detect.q_threshold"),
    script:
        RUN_STEP


rule pack_views:
    """Gather what the page shows of runs, compounds and proteins, down to traces and spectra."""
    input:
        runs=branch(has_runs, then=RUNS),
        overview=branch(has_areas, then=OVERVIEW),
        warps=WARPS,
        quantities=branch(
            has_areas, then=shared(rules.normalise_areas.output.quantities)
        ),
        annotation=branch(
            all_of(has_areas, contrasts),
            then=rules.annotate_compounds.output.annotation,
        ),
        signals=branch(
            all_of(has_areas, contrasts), then=rules.rank_candidates.output.signals
        ),
        catalogues=CATALOGUES,
        peptides=branch(
            all_of(has_proteins, contrasts), then=rules.pack_peptides.output.view
        ),
    output:
        views=WORK / "{variant}{method}/views.json",
    log:
        LOGS / "{variant}{method}/pack_views.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=estimate(900, per_gb=20, quantities=2000, catalogues=3000),
        runtime=estimate(10),
    params:
        step=step("pack_views"),
        samples=sheet_rows,
        order=numbers("order"),
        contrasts=contrasts,
        q_threshold=setting("detect.q_threshold"),
    script:
        RUN_STEP


rule write_supplement:
    """Write the workbook and the methods text."""
    input:
        tables=TABLES,
        catalogues=CATALOGUES,
        description=rules.describe_design.output.description,
        provenance=rules.record_provenance.output.provenance,
    output:
        workbook=OUT / "{variant}{method}/results.xlsx",
        methods=OUT / "{variant}{method}/methods.md",
    log:
        LOGS / "{variant}{method}/write_supplement.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=estimate(700, catalogues=3000),
        runtime=estimate(10),
    params:
        step=step("write_supplement"),
        names=column("sample"),
        polarity=lambda wildcards: variant(wildcards).polarity,
    script:
        RUN_STEP


rule report:
    """Gather the results into one self-contained page."""
    input:
        summary=rules.summarise.output.table,
        tables=each_analysis(TABLES, REPORTED),
        figures=each_analysis(
            [
                branch(has_areas, then=rules.plot_results.output),
                branch(has_proteins, then=rules.plot_proteins.output),
                branch(method_is(ABUNDANCE), then=rules.plot_proteins.output),
            ],
            REPORTED,
        ),
        views=each_analysis(
            branch(all_of(has_amounts, is_first_method), then=rules.pack_views.output),
            REPORTED,
        ),
        descriptions=each_analysis(
            branch(has_samples, then=rules.describe_design.output.description),
            REPORTED,
        ),
        provenance=each_analysis(rules.record_provenance.output, REPORTED),
        fractions=each_analysis(
            TABLES, [part for each in REPORTED for part in each.fractions]
        ),
    output:
        page=report(
            OUT / "report.html", caption="../report/page.rst", category="Summary"
        ),
        overall=directory(OUT / "figures"),
    log:
        LOGS / "report.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=estimate(900),
        runtime=estimate(5),
    params:
        step=step("report"),
        analyses=describe_analyses(REPORTED),
        study_warnings=lambda wildcards: STUDY_WARNINGS,
        command=lambda wildcards: ["warpdiff", "run", STUDY_NAME, str(OUT)],
    script:
        RUN_STEP

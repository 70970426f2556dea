# The tables of one method, as far as the study gives what they need.
TABLES = joined(
    branch(has_runs, then=rules.assess_alignment.output),
    branch(has_areas, then=rules.check_study.output),
    branch(
        all_of(has_areas, contrasts),
        then=[
            rules.rank_candidates.output.tests,
            rules.rank_candidates.output.candidates,
            rules.rank_candidates.output.listing,
            rules.compare_compounds.output.power,
            rules.list_compounds.output,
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
        has_peptides,
        then=[
            rules.assess_matching.output.landmarks,
            rules.assess_matching.output.curve,
        ],
    ),
    branch(all_of(has_peptides, contrasts), then=rules.compare_proteins.output),
    branch(method_is(ABUNDANCE), then=rules.estimate_abundance.output),
)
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
        library=branch(has_areas, then=files("library")),
        standards=branch(has_areas, then=files("normalisation.standards")),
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
        samples=column("sample"),
        classes=column("class"),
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
    resources:
        mem_mb=estimate(500),
        runtime=estimate(5),
    params:
        step=step("plot_proteins"),
        classes=column("class"),
        contrasts=contrasts,
        q_threshold=setting("detect.q_threshold"),
    script:
        RUN_STEP


rule trace_discoveries:
    """Gather what the report shows of each discovery: traces, amounts, ions and spectra."""
    input:
        runs=RUNS,
        overview=OVERVIEW,
        warps=WARPS,
        quantities=shared(rules.normalise_areas.output.quantities),
        annotation=rules.annotate_compounds.output.annotation,
        compounds=rules.list_compounds.output.listing,
        candidates=rules.rank_candidates.output.listing,
    output:
        views=WORK / "{variant}{method}/discoveries.json",
    log:
        LOGS / "{variant}{method}/trace_discoveries.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=estimate(900, per_gb=20, quantities=2000),
        runtime=estimate(10),
    params:
        step=step("trace_discoveries"),
        outcomes=numbers("outcomes"),
        names=column("sample"),
        classes=column("class"),
        contrasts=contrasts,
        q_threshold=setting("detect.q_threshold"),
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
                branch(has_peptides, then=rules.plot_proteins.output),
                branch(method_is(ABUNDANCE), then=rules.plot_proteins.output),
            ],
            REPORTED,
        ),
        views=each_analysis(
            branch(
                all_of(has_areas, contrasts, is_first_method),
                then=rules.trace_discoveries.output,
            ),
            REPORTED,
        ),
        provenance=each_analysis(rules.record_provenance.output, REPORTED),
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
        mem_mb=estimate(600),
        runtime=estimate(5),
    params:
        step=step("report"),
        analyses=describe_analyses(REPORTED),
    script:
        RUN_STEP

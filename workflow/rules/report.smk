rule plot_results:
    """Draw the figures of one method."""
    input:
        numbering=NUMBERING,
        runs=RUNS,
        overview=OVERVIEW,
        warps=WARPS,
        quantities=QUANTITIES,
        signals=branch(contrasts, then=rules.rank_candidates.output.signals),
        catalogue=branch(contrasts, then=rules.list_compounds.output.catalogue),
        tables=joined(TABLES, branch(has_protein_table, then=where_true(FEATURE_CASES))),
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
        mem_mb=megabytes(400, table=1200, signal=0.3),
        runtime=seconds(10, table=30),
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
        numbering=NUMBERING,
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
        mem_mb=megabytes(400, catalogue=2500),
        runtime=seconds(20),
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
        numbering=NUMBERING,
        runs=RUNS,
        overview=OVERVIEW,
        warps=WARPS,
        quantities=QUANTITIES,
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
        mem_mb=megabytes(300, table=1200, signal=0.3),
        runtime=seconds(10, runs=0.02),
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
        numbering=NUMBERING,
        runs=RUNS_OF_ALL_PARTS,
        overviews=of_parts(branch(has_runs, then=OVERVIEW)),
        warps=of_parts(branch(has_runs, then=WARPS)),
        signals=of_parts(
            branch(has_runs, then=shared(rules.measure_peptides.output.signal))
        ),
        areas=of_parts(shared(rules.normalise_peptides.output.areas)),
        study=rules.sum_proteins.output.study,
        catalogue=rules.compare_proteins.output.catalogue,
        spectra=branch(has_peptides, then=rules.list_spectra.output.listing),
    output:
        view=WORK / "{variant}{method}/peptide_view.json",
    log:
        LOGS / "{variant}{method}/pack_peptides.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(500, runs=0.3, study=2000, spectra=6000),
        runtime=seconds(20, one_run=300),
    params:
        step=step("pack_peptides"),
        samples=sheet_rows,
        samples_by_part=samples_by_part,
        names_by_part=names_by_part,
        q_threshold=setting("detect.q_threshold"),
    script:
        RUN_STEP


rule pack_views:
    """Gather what the page shows of runs, compounds and proteins, down to traces and spectra."""
    input:
        numbering=NUMBERING,
        runs=branch(has_runs, then=RUNS),
        overview=branch(has_areas, then=OVERVIEW),
        warps=WARPS,
        quantities=branch(has_areas, then=QUANTITIES),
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
        mem_mb=megabytes(200, table=1800, signal=0.3),
        runtime=seconds(5, table=40),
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
        numbering=NUMBERING,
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
        mem_mb=megabytes(200, table=1200),
        runtime=seconds(5, table=40),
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
        curves=branch(
            bool(rules.gather_scores.input), then=rules.compare_curves.output.figure
        ),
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
        mem_mb=megabytes(400),
        runtime=seconds(10),
    params:
        step=step("report"),
        analyses=describe_analyses(REPORTED),
        study_warnings=lambda wildcards: STUDY_WARNINGS,
        command=lambda wildcards: ["warpdiff", "run", STUDY_NAME, str(OUT)],
    script:
        RUN_STEP

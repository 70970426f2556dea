rule record_provenance:
    """Record the settings, versions, seed and input checksums behind a folder of results."""
    input:
        checksums=planned("checksums"),
        overview=planned("overview"),
        outcomes=planned("outcomes"),
        tables=planned("tables_read"),
    output:
        provenance=OUT / "{analysis}/provenance.json",
    log:
        LOGS / "record_provenance/{analysis}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **estimated("record_provenance"),
    params:
        **step("record_provenance"),
    shell:
        "{params.command} {threads} {log:q}"


rule summarise:
    """Compare the methods, or the settings of a sweep, one to a row."""
    input:
        results=each_input("outcomes"),
    output:
        table=report(OVERALL, caption="../report/summary.rst", category="Summary"),
    log:
        LOGS / "summarise.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **estimated("summarise"),
    params:
        **step("summarise", briefs.outline(PLAN.analyses)),
    shell:
        "{params.command} {threads} {log:q}"


rule plot_analysis:
    """Draw the figures of one method."""
    input:
        runs=planned("runs"),
        overview=planned("overview"),
        warps=planned("warps"),
        signals=planned("signals"),
        outcomes=planned("outcomes"),
    output:
        figures=report(
            directory(OUT / "{analysis}/figures"),
            patterns=["{figure}.png"],
            caption="../report/figure.rst",
            category="Figures",
            subcategory="{analysis}",
            labels={"figure": "{figure}"},
        ),
    log:
        LOGS / "plot_analysis/{analysis}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **estimated("plot_analysis"),
    params:
        **step("plot_analysis"),
    shell:
        "{params.command} {threads} {log:q}"


rule plot_proteins:
    """Draw the figures of peak matching, protein tests and abundance."""
    input:
        outcomes=planned("outcomes"),
        warps=planned("warps_if_peptides"),
    output:
        figures=report(
            directory(OUT / "{analysis}/protein_figures"),
            patterns=["{figure}.png"],
            caption="../report/figure.rst",
            category="Figures",
            subcategory="{analysis}",
            labels={"figure": "{figure}"},
        ),
    log:
        LOGS / "plot_proteins/{analysis}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **estimated("plot_proteins"),
    params:
        **step("plot_proteins"),
    shell:
        "{params.command} {threads} {log:q}"


rule report:
    """Gather the results into one self-contained page."""
    input:
        summary=OVERALL,
        figures=each_input("figures", PLAN.featured),
        provenance=each_result("provenance.json", PLAN.featured),
    output:
        page=report(
            OUT / "report.html", caption="../report/page.rst", category="Summary"
        ),
        overall=directory(OUT / "figures"),
    log:
        LOGS / "report.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        **estimated("report"),
    params:
        **step("report", briefs.outline(PLAN.featured)),
    shell:
        "{params.command} {threads} {log:q}"

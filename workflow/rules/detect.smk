rule normalise_areas:
    """Put the runs on one scale, and correct each feature's drift."""
    input:
        numbering=NUMBERING,
        runs=RUNS,
        overview=OVERVIEW,
        measured=MEASURED,
        earlier=earlier_files("overview", "quantities"),
        standards=files("normalisation.standards"),
    output:
        quantities=WORK / "{variant}{method}/quantities.npz",
    log:
        LOGS / "{variant}{method}/normalise_areas.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(200, table=4000),
        runtime=seconds(3, table=80),
    params:
        step=step("normalise_areas"),
        sheet=run_sheet,
        normalisation=normalisation_method,
        is_chosen=is_normalisation_chosen,
        correct_drift=setting("normalisation.drift"),
    script:
        RUN_STEP


rule curate_compounds:
    """Apply the user's corrections and filters."""
    input:
        numbering=NUMBERING,
        runs=RUNS,
        overview=OVERVIEW,
        warps=WARPS,
        measured=MEASURED,
        normalised=shared(rules.normalise_areas.output.quantities),
        corrections=files("corrections"),
    output:
        quantities=WORK / "{variant}{method}/curated.npz",
        table=OUT / "{variant}{method}/applied_corrections.tsv",
    log:
        LOGS / "{variant}{method}/curate_compounds.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(300, table=3000, signal=0.3),
        runtime=seconds(5, table=40, runs=0.02),
    params:
        step=step("curate_compounds"),
        classes=column("class"),
        types=column("type"),
        filters=setting("filters"),
    script:
        RUN_STEP


QUANTITIES = branch(
    has_curation,
    then=rules.curate_compounds.output.quantities,
    otherwise=shared(rules.normalise_areas.output.quantities),
)


rule export_features:
    """Write every region's area in every run, and how far it can be trusted."""
    input:
        numbering=NUMBERING,
        quantities=QUANTITIES,
        measured=MEASURED,
        overview=OVERVIEW,
    output:
        table=OUT / "{variant}{method}/features.tsv",
        quality=OUT / "{variant}{method}/feature_quality.tsv",
        raw=OUT / "{variant}{method}/raw_features.tsv",
    log:
        LOGS / "{variant}{method}/export_features.log",
    priority: WHEN_A_CORE_IS_FREE
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(200, table=1500),
        runtime=seconds(3, table=170),
    params:
        step=step("export_features"),
        classes=column("class"),
        types=column("type"),
        names=column("sample"),
    script:
        RUN_STEP


rule compute_welch_t:
    """Compute the thesis's spatial t in one part of the m/z axis, under every relabelling."""
    input:
        numbering=NUMBERING,
        runs=RUNS,
        overview=OVERVIEW,
        warps=WARPS,
        smoothing=SMOOTHING,
    output:
        findings=WORK / "{variant}{method}/welch/{mz_part}.npz",
    log:
        LOGS / "{variant}{method}/compute_welch_t/{mz_part}.log",
    conda:
        ENVIRONMENT
    threads: threads_for()
    resources:
        mem_mb=megabytes(500, runs=1),
        runtime=seconds(20, signal=20),
    params:
        step=step("compute_welch_t"),
        contrasts=contrasts,
        time_width=setting("detect.welch.time_width"),
        mz_width=setting("detect.welch.mz_width"),
        permutations=setting("detect.permutations"),
        seed=setting("seed"),
        part=lambda wildcards: int(wildcards.mz_part),
        parts=mz_parts,
    script:
        RUN_STEP


rule compare_compounds:
    """Test every compound in each contrast, by the moderated t."""
    input:
        numbering=NUMBERING,
        quantities=QUANTITIES,
    output:
        comparisons=WORK / "{variant}{method}/comparisons.npz",
        results=WORK / "{variant}{method}/compound_results.npz",
        power=OUT / "{variant}{method}/power.tsv",
    log:
        LOGS / "{variant}{method}/compare_compounds.log",
    conda:
        ENVIRONMENT
    threads: threads_for()
    resources:
        mem_mb=megabytes(300, table=4400),
        runtime=seconds(5, table=200),
    params:
        step=step("compare_compounds"),
        contrasts=contrasts,
        statistic=setting("detect.statistic"),
        q_threshold=setting("detect.q_threshold"),
        permutations=setting("detect.permutations"),
        decorrelate=setting("detect.moderated.decorrelate"),
        seed=setting("seed"),
    script:
        RUN_STEP


rule rank_candidates:
    """List the best ions of the tested compounds, or Welch's summits, with their q-values."""
    input:
        numbering=NUMBERING,
        runs=RUNS,
        overview=OVERVIEW,
        warps=WARPS,
        quantities=QUANTITIES,
        comparisons=rules.compare_compounds.output.comparisons,
        findings=branch(
            setting_is("detect.statistic", "welch"),
            then=shared(
                rules.compute_welch_t.output.findings, mz_part=numbers_below(mz_parts)
            ),
        ),
        peptides=branch(
            has_peptide_signal, then=shared(rules.measure_peptides.output.signal)
        ),
    output:
        candidates=report(
            OUT / "{variant}{method}/candidates.tsv",
            caption="../report/candidates.rst",
            category="Candidates",
            subcategory="{variant}{method}",
            labels={"file": "candidates.tsv"},
        ),
        areas=OUT / "{variant}{method}/areas.tsv",
        times=OUT / "{variant}{method}/candidate_times.tsv",
        inclusion=report(
            OUT / "{variant}{method}/inclusion.tsv",
            caption="../report/inclusion.rst",
            category="Candidates",
            subcategory="{variant}{method}",
            labels={"file": "inclusion.tsv"},
        ),
        tests=OUT / "{variant}{method}/tests.tsv",
        signals=WORK / "{variant}{method}/signals.npz",
        listing=WORK / "{variant}{method}/candidates.npz",
    log:
        LOGS / "{variant}{method}/rank_candidates.log",
    conda:
        ENVIRONMENT
    threads: threads_for(lambda wildcards: 2)
    resources:
        mem_mb=megabytes(300, table=4000, signal=0.3),
        runtime=seconds(5, table=100, one_run=50),
    params:
        step=step("rank_candidates"),
        names=column("sample"),
        types=column("type"),
        contrasts=contrasts,
        q_threshold=setting("detect.q_threshold"),
        max_candidates=setting("detect.max_candidates"),
    script:
        RUN_STEP

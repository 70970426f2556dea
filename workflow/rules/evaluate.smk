rule check_study:
    """Warn of what sets whole classes apart besides their markers, and of odd or mislabelled runs."""
    input:
        numbering=NUMBERING,
        runs=RUNS,
        overview=OVERVIEW,
        warps=WARPS,
        quantities=QUANTITIES,
        annotation=branch(
            files("library"), then=rules.annotate_compounds.output.annotation
        ),
        candidates=branch(contrasts, then=rules.rank_candidates.output.listing),
    output:
        table=OUT / "{variant}{method}/warnings.tsv",
        drift=OUT / "{variant}{method}/drift.tsv",
    log:
        LOGS / "{variant}{method}/check_study.log",
    priority: WHEN_A_CORE_IS_FREE
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(200, table=2500, signal=0.3),
        runtime=seconds(5, table=60, one_run=20),
    params:
        step=step("check_study"),
        is_baseline=is_baseline,
        contrasts=contrasts,
        batches=column("batch"),
        tested_runs=tested_runs,
        statistic=setting("detect.statistic"),
        q_threshold=setting("detect.q_threshold"),
        permutations=setting("detect.permutations"),
        decorrelate=setting("detect.moderated.decorrelate"),
        seed=setting("seed"),
    script:
        RUN_STEP


rule check_difficulty:
    """Test with time summed out, classify held-out runs, and find their principal components."""
    input:
        numbering=NUMBERING,
        runs=RUNS,
        overview=OVERVIEW,
        signals=rules.rank_candidates.output.signals,
    output:
        time_summed=OUT / "{variant}{method}/time_summed.tsv",
        classification=OUT / "{variant}{method}/classification.tsv",
        pca=OUT / "{variant}{method}/pca.tsv",
    log:
        LOGS / "{variant}{method}/check_difficulty.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(200, signals=4000),
        runtime=seconds(5, one_run=100, signals=300),
    params:
        step=step("check_difficulty"),
        names=column("sample"),
        contrasts=contrasts,
    script:
        RUN_STEP


rule extract_truth:
    """Find the ions that most of the spike-only reference runs show."""
    input:
        runs=shared(
            READ, sample=STUDY.jobs_reading(run.name for run in STUDY.references)
        ),
        overview=OVERVIEW,
    output:
        truth=OUT / "{variant}{method}/reference_truth.tsv",
    log:
        LOGS / "{variant}{method}/extract_truth.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(300, threaded=1000),
        runtime=seconds(10),
    params:
        step=step("extract_truth"),
        names=[run.name for run in STUDY.references],
        up_in=setting("reference.up_in"),
        threshold=setting("reference.threshold"),
        votes=setting("reference.votes"),
        mz_tolerance=setting("evaluate.mz_tolerance"),
    script:
        RUN_STEP


rule precision_recall:
    """Score the ranked candidates against the truth."""
    input:
        candidates=rules.rank_candidates.output.listing,
        time_summed=rules.check_difficulty.output.time_summed,
        overview=OVERVIEW,
        truth=files("truth"),
        extracted_truth=branch(
            bool(STUDY.references), then=rules.extract_truth.output.truth
        ),
    output:
        curve=OUT / "{variant}{method}/precision_recall.tsv",
        mz_curve=OUT / "{variant}{method}/precision_recall_mz.tsv",
        scores=OUT / "{variant}{method}/evaluation.tsv",
    log:
        LOGS / "{variant}{method}/precision_recall.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(200),
        runtime=seconds(3),
    params:
        step=step("precision_recall"),
        classes=lambda wildcards: sorted(
            set(column("class")(wildcards)).union(
                *(each["classes"] for each in contrasts(wildcards))
            )
        ),
        mz_tolerance=setting("evaluate.mz_tolerance"),
        rt_tolerance=setting("evaluate.rt_tolerance"),
        isotopes=setting("evaluate.isotopes"),
        has_signal=has_runs,
    script:
        RUN_STEP


IS_SCORED = all_of(has_areas, contrasts, has_truth)


rule gather_scores:
    """Gather the scores of every method and setting in one table."""
    input:
        scores=each_analysis(
            branch(IS_SCORED, then=rules.precision_recall.output.scores)
        ),
    output:
        table=OUT / "evaluation.tsv",
    log:
        LOGS / "gather_scores.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(200),
        runtime=seconds(3),
    params:
        step=step("gather_scores"),
        analyses=describe_analyses(STUDY.variants),
    script:
        RUN_STEP


rule compare_curves:
    """Draw the precision-recall curves of every method and setting in one figure."""
    input:
        # That rule says what is missing if nothing can be scored.
        rules.gather_scores.output,
        tables=each_analysis(branch(IS_SCORED, then=rules.precision_recall.output)),
    output:
        figure=OUT / "precision_recall.png",
        vectors=OUT / "precision_recall.svg",
    log:
        LOGS / "compare_curves.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(300),
        runtime=seconds(10),
    params:
        step=step("compare_curves"),
        analyses=describe_analyses(STUDY.variants),
    script:
        RUN_STEP

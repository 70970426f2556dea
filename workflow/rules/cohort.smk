rule choose_panel:
    """Choose a few compounds that tell two classes apart, inside nested cross-validation."""
    input:
        numbering=NUMBERING,
        quantities=shared(rules.normalise_areas.output.quantities),
        annotation=rules.annotate_compounds.output.annotation,
    output:
        panel=OUT / "{variant}{method}/panel.tsv",
        scores=OUT / "{variant}{method}/panel_scores.tsv",
        curves=OUT / "{variant}{method}/roc.tsv",
    log:
        LOGS / "{variant}{method}/choose_panel.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=estimate(800, per_gb=6000),
        runtime=estimate(10),
    params:
        step=step("choose_panel"),
        contrasts=contrasts,
        validations=validations,
        seed=setting("seed"),
    script:
        RUN_STEP


rule validate_discoveries:
    """Test each discovery again in the validation set."""
    input:
        numbering=NUMBERING,
        quantities=shared(rules.normalise_areas.output.quantities),
        compounds=rules.list_compounds.output.listing,
    output:
        table=OUT / "{variant}{method}/replication.tsv",
    log:
        LOGS / "{variant}{method}/validate_discoveries.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=estimate(800, per_gb=8000),
        runtime=estimate(10),
    params:
        step=step("validate_discoveries"),
        validations=validations,
        q_threshold=setting("detect.q_threshold"),
        decorrelate=setting("detect.moderated.decorrelate"),
    script:
        RUN_STEP

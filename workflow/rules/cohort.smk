rule choose_panel:
    """Choose a few compounds that tell two classes apart, inside nested cross-validation."""
    input:
        numbering=NUMBERING,
        quantities=QUANTITIES,
        earlier=earlier_files("panels"),
    output:
        panel=OUT / "{variant}{method}/panel.tsv",
        scores=OUT / "{variant}{method}/panel_scores.tsv",
        curves=OUT / "{variant}{method}/roc.tsv",
        predictions=OUT / "{variant}{method}/predictions.tsv",
        frozen=WORK / "{variant}{method}/panels.npz",
    log:
        LOGS / "{variant}{method}/choose_panel.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(200, table=2500),
        runtime=seconds(5, table=100),
    params:
        step=step("choose_panel"),
        samples=sheet_rows,
        covariates=setting("covariates"),
        contrasts=contrasts,
        validations=validations,
        seed=setting("seed"),
    script:
        RUN_STEP


rule validate_discoveries:
    """Test each discovery again in the validation set."""
    input:
        numbering=NUMBERING,
        quantities=QUANTITIES,
        compounds=rules.list_compounds.output.listing,
    output:
        table=OUT / "{variant}{method}/replication.tsv",
    log:
        LOGS / "{variant}{method}/validate_discoveries.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(300, table=4000),
        runtime=seconds(5, table=200),
    params:
        step=step("validate_discoveries"),
        validations=validations,
        q_threshold=setting("detect.q_threshold"),
        decorrelate=setting("detect.moderated.decorrelate"),
    script:
        RUN_STEP

rule match_peaks:
    """Carry identifications to the unidentified peaks of other runs, and cross-validate that."""
    input:
        peaks=shared(rules.read_identifications.output.peaks),
        warps=WARPS,
    output:
        matched=WORK / "{variant}{method}/matches.npz",
    log:
        LOGS / "{variant}{method}/match_peaks.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(400, per_gb=3000),
        runtime=seconds(30, runs=0.3, peaks=1000),
    params:
        step=step("match_peaks"),
        landmark_method=lambda wildcards: (
            wildcards.method if fits_landmarks(wildcards) else None
        ),
        options=aligner_settings,
        mz_tolerance=setting("peptides.mz_tolerance"),
        window=setting("peptides.window"),
        seed=setting("seed"),
    script:
        RUN_STEP


rule assess_matching:
    """Write the matches, their precision and recall, and each run's peptides in common."""
    input:
        numbering=NUMBERING,
        peaks=shared(rules.read_identifications.output.peaks),
        warps=WARPS,
        matched=shared(rules.match_peaks.output.matched),
    output:
        matches=OUT / "{variant}{method}/matches.tsv",
        curve=OUT / "{variant}{method}/matching.tsv",
        landmarks=OUT / "{variant}{method}/landmarks.tsv",
    log:
        LOGS / "{variant}{method}/assess_matching.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=megabytes(200, per_gb=1600),
        runtime=seconds(10, per_gb=20),
    params:
        step=step("assess_matching"),
        names=column("sample"),
        classes=column("class"),
        types=column("type"),
    script:
        RUN_STEP

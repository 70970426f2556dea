# The interface of d58fbd0, as that commit gave it. Add to this file, and take nothing out.
commands: [init, run, demo]
targets: [all, tables, alignments]
make: [demo, install, test, lint, format, bench, lock]
files: [Snakefile, workflow/Snakefile, workflow/profiles/slurm/config.yaml, config/config.yaml, config/faahko.yaml,
  config/thesis_channels.yaml, config/thesis_replicates.yaml, config/thesis_smoothing.yaml, config/thesis_stability.yaml]
api:
  InputError: []
  Warp: [rt, aligned, sd=None, gain=None]
  __version__: []
  align_traces: [times, traces, method='cpm', peak_width=None, max_shift=None, threads=1, '**options']
  compare_traces: [times, traces, classes, warps=None, peak_width=None, normalise=True, permutations=1000,
    seed=0, threads=1]
sheet_columns: [sample, class, path, column, type, subject, pair, batch, url, sha256]
settings:
  samples: {default: null}
  runs_dir: {default: null}
  outdir: {default: results}
  contrast: {default: null}
  contrasts: {default: null}
  covariates:
    default: []
  replicates: {default: null}
  truth: {default: null}
  identifications: {default: null}
  spectral_counts: {default: null}
  peak_width: {default: null}
  seed: {default: 0}
  binning.width: {default: null}
  binning.ppm: {default: null}
  binning.polarity:
    default: null
    enum: [positive, negative, null]
  binning.scan_range: {default: null}
  align.methods:
    default: [cpm]
    enum: [none, cpm, hbcpm, dtw, cow, srsf, mcca, ridge, tps]
  align.scope:
    default: per_class
    enum: [per_class, pooled]
  align.channel_type:
    default: informative
    enum: [informative, bands]
  align.channels: {default: 400}
  align.max_shift: {default: null}
  align.coarse: {default: true}
  align.cpm.iterations: {default: 50}
  align.cpm.smoothness: {default: 1.0}
  align.cpm.variance_ratio: {default: 4.0}
  align.cpm.learn_transitions: {default: true}
  align.cpm.temperature: {default: 30.0}
  align.cpm.path:
    default: posterior_mean
    enum: [posterior_mean, viterbi, sample]
  align.cpm.warp_smoothing: {default: 0.5}
  align.cpm.start: {default: null}
  align.cpm.scale_states: {default: 1}
  align.cpm.scale_knots: {default: 1}
  align.cpm.class_traces: {default: false}
  align.cpm.tie: {default: null}
  align.hbcpm.chains: {default: 2}
  align.hbcpm.sweeps: {default: 600}
  align.hbcpm.channels: {default: 100}
  align.hbcpm.temperature: {default: 8.0}
  align.hbcpm.warp_smoothing: {default: 0.5}
  align.hbcpm.scale_states: {default: 1}
  align.hbcpm.scale_knots: {default: 1}
  align.hbcpm.locked: {default: null}
  align.dtw.template: {default: null}
  align.dtw.max_slope: {default: 1.5}
  align.dtw.warp_smoothing: {default: 2.0}
  align.cow.template: {default: null}
  align.cow.segment: {default: 3.0}
  align.cow.slack: {default: 0.2}
  align.cow.warp_smoothing: {default: 1.0}
  align.srsf.iterations: {default: 10}
  align.srsf.warp_smoothing: {default: 0.0}
  align.mcca.steps: {default: null}
  smoothing.time_widths: {default: null}
  smoothing.mz_widths:
    default: [1, 3, 5]
    enum: [1, 3, 5, 7, 9]
  detect.statistic:
    default: moderated
    enum: [moderated, welch]
  detect.q_threshold: {default: 0.05}
  detect.permutations: {default: 1000}
  detect.max_candidates: {default: 1000}
  detect.replicates: {default: null}
  detect.jobs: {default: null}
  detect.moderated.normalise: {default: true}
  detect.moderated.decorrelate: {default: true}
  detect.moderated.refine_traces: {default: false}
  detect.welch.time_width: {default: null}
  detect.welch.mz_width:
    default: 3
    enum: [1, 3, 5, 7, 9]
  reference.runs:
    default: []
  reference.up_in: {default: null}
  reference.threshold: {default: 5.0e-05}
  reference.votes: {default: 0.75}
  evaluate.mz_tolerance: {default: 2.0}
  evaluate.rt_tolerance: {default: null}
  evaluate.isotopes: {default: 4}
  peptides.max_q: {default: 0.01}
  peptides.max_expectation: {default: 0.05}
  peptides.keep_contaminants: {default: false}
  peptides.time_unit:
    default: seconds
    enum: [seconds, minutes]
  peptides.mz_tolerance: {default: 10.0}
  peptides.window: {default: null}
  peptides.test:
    default: moderated
    enum: [moderated, ratios]
  abundance.method:
    default: approximate
    enum: [approximate, cca]
  abundance.features:
    default: 21
    enum: [21, 421]
  abundance.weighting:
    default: none
    enum: [none, counts, inverse]
  abundance.amounts: {default: null}
  sweep:
    default: {}
  simulate.seed: {default: 1}
  simulate.replicates: {default: 6}
  simulate.reference_runs: {default: 4}
  simulate.peptides: {default: 500}
  simulate.spikes: {default: 16}
  simulate.scans: {default: 600}
  simulate.scan_interval: {default: 1.5}
  simulate.peak_width: {default: 12.0}
  simulate.drift: {default: 25.0}
  simulate.class_delay: {default: 0.0}
  simulate.mz_error_ppm: {default: 2.0}
  simulate.noise_points: {default: 100}
  simulate.ms2_per_scan: {default: 0}
outputs:
  abundance/efficiencies.tsv: [protein, peptide, charge, count, efficiency, observed_efficiency, flag]
  abundance/protein_figures/.snakemake_timestamp: []
  abundance/protein_figures/abundance.png: []
  abundance/proteins.tsv: [protein, abundance, summed_count, ions, flag, amount, known_amount]
  abundance/provenance.json: [format_version, method, seed, settings, measured, versions, samples, inputs]
  abundance/validation.tsv: [model, measure, train, test, train_sd, test_sd]
  figures/.snakemake_timestamp: []
  figures/precision_recall.png: []
  hbcpm/areas.tsv: [candidate, mz, rt, control_1, control_2, control_3, spiked_1, spiked_2, spiked_3]
  hbcpm/candidate_times.tsv: [candidate, sample, rt, rt_start, rt_end]
  hbcpm/candidates.tsv: [candidate, mz, rt, rt_start, rt_end, up_in, score, log2_fold_change, q_value,
    contrast, group, charge, isotope, monoisotopic_mz, blank_ratio, qc_cv, flags, peptide, protein]
  hbcpm/class_traces.tsv: [class, channel, rt, mean, lower, upper, p_difference]
  hbcpm/classification.tsv: [contrast, penalty, accuracy, auc]
  hbcpm/convergence.tsv: [quantity, r_hat, r_hat_worst, effective_draws, effective_draws_worst, warning]
  hbcpm/evaluation.tsv: [average_precision, thesis_area, thesis_area_time_summed]
  hbcpm/figures/.snakemake_timestamp: []
  hbcpm/figures/class_traces.png: []
  hbcpm/figures/pca_1.png: []
  hbcpm/figures/smoothing.png: []
  hbcpm/figures/statistic_1.png: []
  hbcpm/figures/traces.png: []
  hbcpm/figures/uncertainty.png: []
  hbcpm/figures/volcano_1.png: []
  hbcpm/figures/warps.png: []
  hbcpm/inclusion.tsv: [mz, charge, rt, rt_start, rt_end, candidate, up_in, q_value]
  hbcpm/landmarks.tsv: [sample, class, peptides, shared, matched, median_shift, difference_before, held_out_error,
    warning]
  hbcpm/matches.tsv: [sample, mz, rt, peptide, protein]
  hbcpm/matching.tsv: [window, precision, recall, recall_with_wrong, chosen]
  hbcpm/pca.tsv: [contrast, sample, component, score, variance_share]
  hbcpm/precision_recall.tsv: [threshold, precision, recall]
  hbcpm/precision_recall_mz.tsv: [threshold, precision, recall]
  hbcpm/protein_fdr.tsv: [contrast, alpha, share_between, share_within, false_discovery_rate, true_positives]
  hbcpm/protein_figures/.snakemake_timestamp: []
  hbcpm/protein_figures/matching.png: []
  hbcpm/protein_figures/proteins_1.png: []
  hbcpm/proteins.tsv: [protein, log2_fold_change, up_in, p_value, q_value, contrast, ions, mean_log2_ratio,
    ratio_p_value]
  hbcpm/provenance.json: [format_version, method, seed, settings, measured, versions, samples, inputs]
  hbcpm/quality.tsv: [sample, class, type, correlation_before, correlation_after, median_shift, largest_shift,
    scale, mz_offset_ppm, warning]
  hbcpm/reference_truth.tsv: [mz, up_in, strength]
  hbcpm/scores.tsv: [score_1d, score_2d]
  hbcpm/smoothing.tsv: [time_width, mz_width, tvd, chosen]
  hbcpm/tests.tsv: [contrast, 'null', labellings, discoveries, ions]
  hbcpm/time_summed.tsv: [contrast, mz, up_in, score]
  hbcpm/trafo/.snakemake_timestamp: []
  hbcpm/trafo/control_1.trafoXML: []
  hbcpm/trafo/control_2.trafoXML: []
  hbcpm/trafo/control_3.trafoXML: []
  hbcpm/trafo/spiked_1.trafoXML: []
  hbcpm/trafo/spiked_2.trafoXML: []
  hbcpm/trafo/spiked_3.trafoXML: []
  hbcpm/warps.tsv: [sample, rt, rt_aligned, rt_aligned_sd, gain]
  report.html: []
  simulated/control_1.mzML: []
  simulated/control_2.mzML: []
  simulated/control_3.mzML: []
  simulated/reference_1.mzML: []
  simulated/reference_2.mzML: []
  simulated/samples.tsv: [sample, class, path]
  simulated/spiked_1.mzML: []
  simulated/spiked_2.mzML: []
  simulated/spiked_3.mzML: []
  simulated/truth.tsv: [mz, rt, charge, fold, up_in]
  srsf/areas.tsv: [candidate, mz, rt, control_1, control_2, control_3, spiked_1, spiked_2, spiked_3]
  srsf/candidate_times.tsv: [candidate, sample, rt, rt_start, rt_end]
  srsf/candidates.tsv: [candidate, mz, rt, rt_start, rt_end, up_in, score, log2_fold_change, q_value,
    contrast, group, charge, isotope, monoisotopic_mz, blank_ratio, qc_cv, flags, peptide, protein]
  srsf/classification.tsv: [contrast, penalty, accuracy, auc]
  srsf/distances.tsv: [sample, other, amplitude, phase, plain, naive]
  srsf/evaluation.tsv: [average_precision, thesis_area, thesis_area_time_summed]
  srsf/figures/.snakemake_timestamp: []
  srsf/figures/fpca.png: []
  srsf/figures/generated.png: []
  srsf/figures/match_curves.png: []
  srsf/figures/pca_1.png: []
  srsf/figures/smoothing.png: []
  srsf/figures/statistic_1.png: []
  srsf/figures/traces.png: []
  srsf/figures/volcano_1.png: []
  srsf/figures/warps.png: []
  srsf/fpca.tsv: [kind, component, variance_share, sample, score]
  srsf/generated.tsv: [model, trace, rt, value]
  srsf/inclusion.tsv: [mz, charge, rt, rt_start, rt_end, candidate, up_in, q_value]
  srsf/landmarks.tsv: [sample, class, peptides, shared, matched, median_shift, difference_before, held_out_error,
    warning]
  srsf/match_curves.tsv: [distance, rank, matched, runs]
  srsf/matches.tsv: [sample, mz, rt, peptide, protein]
  srsf/matching.tsv: [window, precision, recall, recall_with_wrong, chosen]
  srsf/pca.tsv: [contrast, sample, component, score, variance_share]
  srsf/precision_recall.tsv: [threshold, precision, recall]
  srsf/precision_recall_mz.tsv: [threshold, precision, recall]
  srsf/principal_paths.tsv: [kind, component, sd, rt, value]
  srsf/protein_fdr.tsv: [contrast, alpha, share_between, share_within, false_discovery_rate, true_positives]
  srsf/protein_figures/.snakemake_timestamp: []
  srsf/protein_figures/matching.png: []
  srsf/protein_figures/proteins_1.png: []
  srsf/proteins.tsv: [protein, log2_fold_change, up_in, p_value, q_value, contrast, ions, mean_log2_ratio,
    ratio_p_value]
  srsf/provenance.json: [format_version, method, seed, settings, measured, versions, samples, inputs]
  srsf/quality.tsv: [sample, class, type, correlation_before, correlation_after, median_shift, largest_shift,
    scale, mz_offset_ppm, warning]
  srsf/reference_truth.tsv: [mz, up_in, strength]
  srsf/scores.tsv: [score_1d, score_2d]
  srsf/smoothing.tsv: [time_width, mz_width, tvd, chosen]
  srsf/tests.tsv: [contrast, 'null', labellings, discoveries, ions]
  srsf/time_summed.tsv: [contrast, mz, up_in, score]
  srsf/trafo/.snakemake_timestamp: []
  srsf/trafo/control_1.trafoXML: []
  srsf/trafo/control_2.trafoXML: []
  srsf/trafo/control_3.trafoXML: []
  srsf/trafo/spiked_1.trafoXML: []
  srsf/trafo/spiked_2.trafoXML: []
  srsf/trafo/spiked_3.trafoXML: []
  srsf/variances.tsv: [original_variance, amplitude_variance, phase_variance]
  srsf/warps.tsv: [sample, rt, rt_aligned, rt_aligned_sd, gain]
  summary.tsv: [method, discoveries, ions, average_precision, thesis_area, thesis_area_time_summed, score_1d,
    score_2d, run_correlation, runs_flagged, tvd, held_out_accuracy, held_out_error, protein_discoveries,
    folder]

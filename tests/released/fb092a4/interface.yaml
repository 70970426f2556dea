# The interface of fb092a4, as that commit gave it.
commands: [init, run, demo]
targets: [all, tables, alignments]
make: [demo, install, test, test-conda, lint, format, data, bench, lock]
files: [Snakefile, workflow/Snakefile, workflow/profiles/slurm/config.yaml, config/config.yaml, config/faahko.yaml,
  config/thesis_channels.yaml, config/thesis_replicates.yaml, config/thesis_smoothing.yaml, config/thesis_stability.yaml]
api:
  InputError: []
  Warp: [rt, aligned, sd=None, gain=None]
  __version__: []
  align_traces: [times, traces, method='cpm', peak_width=None, max_shift=None, threads=1, '**options']
  compare_features: [areas, sheet, contrast=None, outcome=None, interaction=None, covariates=(), normalisation=None,
    seed=0]
  compare_traces: [times, traces, classes, warps=None, peak_width=None, normalise=True, permutations=1000,
    seed=0, threads=1]
sheet_columns: [sample, class, path, column, type, subject, pair, batch, order, set, polarity, url, sha256]
settings:
  samples: {default: null}
  features: {default: null}
  feature_scale:
    default: null
    enum: [linear, log2, log10, ln, null]
  runs_dir: {default: null}
  outdir: {default: results}
  contrast: {default: null}
  contrasts: {default: null}
  outcome: {default: null}
  interaction: {default: null}
  covariates:
    default: []
  replicates: {default: null}
  truth: {default: null}
  identifications: {default: null}
  spectral_counts: {default: null}
  library: {default: null}
  sets: {default: null}
  convert: {default: null}
  peak_width: {default: null}
  seed: {default: 0}
  binning.width: {default: null}
  binning.ppm: {default: null}
  binning.polarity:
    default: null
    enum: [positive, negative, both, null]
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
  normalisation.method:
    default: null
    enum: [steadiest, total, standards, column, none, null]
  normalisation.standards: {default: null}
  normalisation.column: {default: null}
  normalisation.drift: {default: true}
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
  compounds.forms: {default: null}
  compounds.fragments: {default: true}
  compounds.mz_tolerance: {default: null}
  compounds.rt_tolerance: {default: null}
  compounds.fragment_tolerance: {default: null}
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
  peptides.decoy_marks:
    default: []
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
  abundance/protein_figures/abundance.png: []
  abundance/protein_figures/abundance.svg: []
  abundance/proteins.tsv: [protein, abundance, summed_count, ions, flag, amount, known_amount]
  abundance/provenance.json: [format_version, method, seed, settings, measured, versions, samples, inputs]
  abundance/validation.tsv: [model, measure, train, test, train_sd, test_sd]
  figures/precision_recall.png: []
  figures/precision_recall.svg: []
  hbcpm/areas.tsv: [candidate, mz, rt, control_1, control_2, control_3, spiked_1, spiked_2, spiked_3]
  hbcpm/candidate_times.tsv: [candidate, sample, rt, rt_start, rt_end]
  hbcpm/candidates.tsv: [candidate, mz, rt, rt_start, rt_end, up_in, score, log2_fold_change, q_value,
    contrast, group, charge, isotope, monoisotopic_mz, blank_ratio, qc_cv, flags, feature, compound, form,
    p_value, log2_fold_change_low, log2_fold_change_high, peptide, protein]
  hbcpm/class_traces.tsv: [class, channel, rt, mean, lower, upper, p_difference]
  hbcpm/classification.tsv: [contrast, penalty, accuracy, auc]
  hbcpm/compounds.tsv: [compound, mz, rt, neutral_mass, forms, contrast, up_in, log2_fold_change, q_value,
    name, evidence, rt_start, rt_end, log2_fold_change_low, log2_fold_change_high, score, p_value, auc,
    auc_low, auc_high, features, candidate, flags, peptide, protein]
  hbcpm/convergence.tsv: [quantity, r_hat, r_hat_worst, effective_draws, effective_draws_worst, warning]
  hbcpm/design.tsv: [sample, class, type, contrast, tested, reason, unit, subject, pair, batch, scale_factor]
  hbcpm/drift.tsv: [batch, source, smoothness, qc_cv_before, qc_cv_after]
  hbcpm/evaluation.tsv: [average_precision, thesis_area, thesis_area_time_summed]
  hbcpm/exports/compounds.mzTab: []
  hbcpm/exports/inclusion_exploris.csv: []
  hbcpm/exports/inclusion_q_exactive.csv: []
  hbcpm/exports/metaboanalyst.csv: []
  hbcpm/exports/metaboanalyst_key.tsv: [kind, name, written_as]
  hbcpm/feature_quality.tsv: [feature, compound, mz, rt, detection_rate, blank_ratio, qc_cv, flags]
  hbcpm/features.tsv: [feature, mz, rt, rt_start, rt_end, compound, control_1, control_2, control_3, spiked_1,
    spiked_2, spiked_3]
  hbcpm/figures/amounts_1.png: []
  hbcpm/figures/amounts_1.svg: []
  hbcpm/figures/class_traces.png: []
  hbcpm/figures/class_traces.svg: []
  hbcpm/figures/heat_map_1.png: []
  hbcpm/figures/heat_map_1.svg: []
  hbcpm/figures/pca_1.png: []
  hbcpm/figures/pca_1.svg: []
  hbcpm/figures/smoothing.png: []
  hbcpm/figures/smoothing.svg: []
  hbcpm/figures/statistic_1.png: []
  hbcpm/figures/statistic_1.svg: []
  hbcpm/figures/traces.png: []
  hbcpm/figures/traces.svg: []
  hbcpm/figures/uncertainty.png: []
  hbcpm/figures/uncertainty.svg: []
  hbcpm/figures/volcano_1.png: []
  hbcpm/figures/volcano_1.svg: []
  hbcpm/figures/warps.png: []
  hbcpm/figures/warps.svg: []
  hbcpm/inclusion.tsv: [mz, charge, rt, rt_start, rt_end, candidate, up_in, q_value]
  hbcpm/ions.tsv: [feature, compound, mz, rt, charge, isotope, monoisotopic_mz, form, spectra]
  hbcpm/landmarks.tsv: [sample, class, peptides, shared, matched, median_shift, difference_before, held_out_error,
    warning]
  hbcpm/library_matches.tsv: [compound, feature, name, formula, form, mz_error_ppm, isotopes, rt_error,
    similarity, given, evidence]
  hbcpm/matches.tsv: [sample, mz, rt, peptide, protein]
  hbcpm/matching.tsv: [window, precision, recall, recall_with_wrong, chosen]
  hbcpm/methods.md: []
  hbcpm/panel.tsv: [compound, weight, chosen_share, contrast, mz, rt, offset, centre, scale, intercept]
  hbcpm/panel_scores.tsv: [contrast, judged_on, auc, auc_low, auc_high, subjects, compounds]
  hbcpm/pca.tsv: [contrast, sample, component, score, variance_share]
  hbcpm/power.tsv: [contrast, fold_change, power, subjects_to_discover, subjects_to_confirm]
  hbcpm/precision_recall.tsv: [threshold, precision, recall]
  hbcpm/precision_recall_mz.tsv: [threshold, precision, recall]
  hbcpm/protein_fdr.tsv: [contrast, alpha, share_between, share_within, false_discovery_rate, true_positives]
  hbcpm/protein_figures/matching.png: []
  hbcpm/protein_figures/matching.svg: []
  hbcpm/protein_figures/protein_amounts_1.png: []
  hbcpm/protein_figures/protein_amounts_1.svg: []
  hbcpm/protein_figures/protein_heat_map_1.png: []
  hbcpm/protein_figures/protein_heat_map_1.svg: []
  hbcpm/protein_figures/protein_pca_1.png: []
  hbcpm/protein_figures/protein_pca_1.svg: []
  hbcpm/protein_figures/protein_volcano_1.png: []
  hbcpm/protein_figures/protein_volcano_1.svg: []
  hbcpm/protein_figures/proteins_1.png: []
  hbcpm/protein_figures/proteins_1.svg: []
  hbcpm/proteins.tsv: [protein, log2_fold_change, up_in, p_value, q_value, contrast, ions, mean_log2_ratio,
    ratio_p_value, flag]
  hbcpm/provenance.json: [format_version, method, seed, settings, measured, versions, samples, inputs]
  hbcpm/quality.tsv: [sample, class, type, correlation_before, correlation_after, median_shift, largest_shift,
    scale, mz_offset_ppm, warning, mz_drift_ppm]
  hbcpm/reference_truth.tsv: [mz, up_in, strength]
  hbcpm/results.xlsx: []
  hbcpm/roc.tsv: [contrast, judged_on, false_rate, true_rate, true_rate_low, true_rate_high]
  hbcpm/scores.tsv: [score_1d, score_2d]
  hbcpm/smoothing.tsv: [time_width, mz_width, tvd, chosen]
  hbcpm/spectra.tsv: [sample, spectrum, rt, precursor_mz, charge, feature]
  hbcpm/tests.tsv: [contrast, 'null', labellings, discoveries, ions, compounds, tested, inflation, detectable_fold_change,
    filter_sd, farthest_shift, warning]
  hbcpm/time_summed.tsv: [contrast, mz, up_in, score]
  hbcpm/trafo/control_1.trafoXML: []
  hbcpm/trafo/control_2.trafoXML: []
  hbcpm/trafo/control_3.trafoXML: []
  hbcpm/trafo/spiked_1.trafoXML: []
  hbcpm/trafo/spiked_2.trafoXML: []
  hbcpm/trafo/spiked_3.trafoXML: []
  hbcpm/warnings.tsv: [contrast, warning]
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
    contrast, group, charge, isotope, monoisotopic_mz, blank_ratio, qc_cv, flags, feature, compound, form,
    p_value, log2_fold_change_low, log2_fold_change_high, peptide, protein]
  srsf/classification.tsv: [contrast, penalty, accuracy, auc]
  srsf/compounds.tsv: [compound, mz, rt, neutral_mass, forms, contrast, up_in, log2_fold_change, q_value,
    name, evidence, rt_start, rt_end, log2_fold_change_low, log2_fold_change_high, score, p_value, auc,
    auc_low, auc_high, features, candidate, flags, peptide, protein]
  srsf/design.tsv: [sample, class, type, contrast, tested, reason, unit, subject, pair, batch, scale_factor]
  srsf/distances.tsv: [sample, other, amplitude, phase, plain, naive]
  srsf/drift.tsv: [batch, source, smoothness, qc_cv_before, qc_cv_after]
  srsf/evaluation.tsv: [average_precision, thesis_area, thesis_area_time_summed]
  srsf/exports/compounds.mzTab: []
  srsf/exports/inclusion_exploris.csv: []
  srsf/exports/inclusion_q_exactive.csv: []
  srsf/exports/metaboanalyst.csv: []
  srsf/exports/metaboanalyst_key.tsv: [kind, name, written_as]
  srsf/feature_quality.tsv: [feature, compound, mz, rt, detection_rate, blank_ratio, qc_cv, flags]
  srsf/features.tsv: [feature, mz, rt, rt_start, rt_end, compound, control_1, control_2, control_3, spiked_1,
    spiked_2, spiked_3]
  srsf/figures/fpca.png: []
  srsf/figures/fpca.svg: []
  srsf/figures/generated.png: []
  srsf/figures/generated.svg: []
  srsf/figures/match_curves.png: []
  srsf/figures/match_curves.svg: []
  srsf/figures/pca_1.png: []
  srsf/figures/pca_1.svg: []
  srsf/figures/smoothing.png: []
  srsf/figures/smoothing.svg: []
  srsf/figures/statistic_1.png: []
  srsf/figures/statistic_1.svg: []
  srsf/figures/traces.png: []
  srsf/figures/traces.svg: []
  srsf/figures/volcano_1.png: []
  srsf/figures/volcano_1.svg: []
  srsf/figures/warps.png: []
  srsf/figures/warps.svg: []
  srsf/fpca.tsv: [kind, component, variance_share, sample, score]
  srsf/generated.tsv: [model, trace, rt, value]
  srsf/inclusion.tsv: [mz, charge, rt, rt_start, rt_end, candidate, up_in, q_value]
  srsf/ions.tsv: [feature, compound, mz, rt, charge, isotope, monoisotopic_mz, form, spectra]
  srsf/landmarks.tsv: [sample, class, peptides, shared, matched, median_shift, difference_before, held_out_error,
    warning]
  srsf/library_matches.tsv: [compound, feature, name, formula, form, mz_error_ppm, isotopes, rt_error,
    similarity, given, evidence]
  srsf/match_curves.tsv: [distance, rank, matched, runs]
  srsf/matches.tsv: [sample, mz, rt, peptide, protein]
  srsf/matching.tsv: [window, precision, recall, recall_with_wrong, chosen]
  srsf/methods.md: []
  srsf/panel.tsv: [compound, weight, chosen_share, contrast, mz, rt, offset, centre, scale, intercept]
  srsf/panel_scores.tsv: [contrast, judged_on, auc, auc_low, auc_high, subjects, compounds]
  srsf/pca.tsv: [contrast, sample, component, score, variance_share]
  srsf/power.tsv: [contrast, fold_change, power, subjects_to_discover, subjects_to_confirm]
  srsf/precision_recall.tsv: [threshold, precision, recall]
  srsf/precision_recall_mz.tsv: [threshold, precision, recall]
  srsf/principal_paths.tsv: [kind, component, sd, rt, value]
  srsf/protein_fdr.tsv: [contrast, alpha, share_between, share_within, false_discovery_rate, true_positives]
  srsf/protein_figures/matching.png: []
  srsf/protein_figures/matching.svg: []
  srsf/protein_figures/proteins_1.png: []
  srsf/protein_figures/proteins_1.svg: []
  srsf/proteins.tsv: [protein, log2_fold_change, up_in, p_value, q_value, contrast, ions, mean_log2_ratio,
    ratio_p_value, flag]
  srsf/provenance.json: [format_version, method, seed, settings, measured, versions, samples, inputs]
  srsf/quality.tsv: [sample, class, type, correlation_before, correlation_after, median_shift, largest_shift,
    scale, mz_offset_ppm, warning, mz_drift_ppm]
  srsf/reference_truth.tsv: [mz, up_in, strength]
  srsf/results.xlsx: []
  srsf/roc.tsv: [contrast, judged_on, false_rate, true_rate, true_rate_low, true_rate_high]
  srsf/scores.tsv: [score_1d, score_2d]
  srsf/smoothing.tsv: [time_width, mz_width, tvd, chosen]
  srsf/spectra.tsv: [sample, spectrum, rt, precursor_mz, charge, feature]
  srsf/tests.tsv: [contrast, 'null', labellings, discoveries, ions, compounds, tested, inflation, detectable_fold_change,
    filter_sd, farthest_shift, warning]
  srsf/time_summed.tsv: [contrast, mz, up_in, score]
  srsf/trafo/control_1.trafoXML: []
  srsf/trafo/control_2.trafoXML: []
  srsf/trafo/control_3.trafoXML: []
  srsf/trafo/spiked_1.trafoXML: []
  srsf/trafo/spiked_2.trafoXML: []
  srsf/trafo/spiked_3.trafoXML: []
  srsf/variances.tsv: [original_variance, amplitude_variance, phase_variance]
  srsf/warnings.tsv: [contrast, warning]
  srsf/warps.tsv: [sample, rt, rt_aligned, rt_aligned_sd, gain]
  summary.tsv: [method, discoveries, ions, compounds, average_precision, thesis_area, thesis_area_time_summed,
    score_1d, score_2d, run_correlation, runs_flagged, tvd, held_out_accuracy, held_out_error, protein_discoveries,
    folder]

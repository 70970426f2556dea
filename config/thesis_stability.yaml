# Listgarten 2007, 6.5.2: DTW's template and slope limit against the EM-CPM's start.
# Each method ignores the other's settings, so no alignment is repeated.
simulate: {replicates: 7, mz_error_ppm: 100, peptides: 1500} # or samples: and truth:
reference: {up_in: spiked}
outdir: results/thesis_stability
detect:
  statistic: welch
  permutations: 0
  welch: {time_width: 7.5, mz_width: 3} # five scans and three bins, as in 6.4.3
align:
  methods: [cpm, dtw, hbcpm, none]
  scope: pooled
  channel_type: bands
  channels: 4
  cpm: {temperature: 1, warp_smoothing: 0, path: viterbi} # as published
sweep:
  align.dtw.template: [control_1, control_4, spiked_1, spiked_4]
  align.dtw.max_slope: [1.25, 2, null]
  align.cpm.start: [control_1, spiked_1, spiked_4]

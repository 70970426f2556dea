# Listgarten 2007, 6.5.3: fewer replicates for the test alone, and for the alignment too.
# `detect.replicates` leaves all runs in the alignment.
simulate: {replicates: 7, mz_error_ppm: 100, peptides: 1500} # or samples: and truth:
reference: {up_in: spiked}
outdir: results/thesis_replicates
detect:
  statistic: welch
  permutations: 0
  welch: {time_width: 7.5, mz_width: 3} # five scans and three bins, as in 6.4.3
align:
  methods: [cpm, hbcpm, none]
  channel_type: bands
  channels: 4
  cpm: {temperature: 1, warp_smoothing: 0, path: viterbi} # as published
sweep:
  replicates: [2, 3, 4, 5, 6, 7]
  detect.replicates: [2, 3, 4, 5, 6, 7]

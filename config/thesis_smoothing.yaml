# Listgarten 2007, figure 6.2: the smoothing of the data and of the statistic, each on and off.
simulate: {replicates: 7, mz_error_ppm: 100, peptides: 1500} # or samples: and truth:
reference: {up_in: spiked}
outdir: results/thesis_smoothing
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
  smoothing: [{time_widths: [0], mz_widths: [1]}, {}]
  detect.welch: [{time_width: 0, mz_width: 1}, {time_width: 7.5, mz_width: 3}]

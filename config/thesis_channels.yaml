# Listgarten 2007, 6.5.1: how many m/z bands the alignment needs, beside single ions.
simulate: {replicates: 7, mz_error_ppm: 100, peptides: 1500} # or samples: and truth:
reference: {up_in: spiked}
outdir: results/thesis_channels
detect:
  statistic: welch
  permutations: 0
  welch: {time_width: 7.5, mz_width: 3} # five scans and three bins, as in 6.4.3
align:
  methods: [cpm, hbcpm, none]
  cpm: {temperature: 1, warp_smoothing: 0, path: viterbi} # as published
sweep:
  align.channels: [1, 2, 4, 8, 16, 24]
  align.channel_type: [bands, informative]

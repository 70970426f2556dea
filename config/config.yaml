# The demo, and a guide to the settings that most studies use. docs/settings.md lists them all.
# A study of your own needs only `samples`, and inherits nothing from this file.

# samples: samples.tsv        # sample, class, path; in place of `simulate`
# truth: truth.tsv            # known markers: mz, and optionally rt, up_in, charge
# contrast: [KO, WT]          # fold changes are first over second; default: the sheet's order
# outcome: dose               # test against a column of numbers
# library: known.msp          # putative names: MSP, MGF or a table
# binning: {width: 0.5}       # Th; or {ppm: 10}; default: chosen from the data
# sweep: {align.channels: [1, 4, 24]}

simulate:
  seed: 1
  replicates: 6 # runs in each class
  spikes: 16 # peptides that differ
  isobars: 32 # unchanged peptides beside a spike, which only aligned runs tell from it
  peak_width: 7 # seconds
  drift: 30 # seconds

reference:
  up_in: spiked # the class that holds what the spike-only runs show

outdir: results/demo

align:
  methods: [cpm, dtw, mcca, none] # default: [cpm]
  scope: per_class # or pooled

detect:
  statistic: moderated # or welch, exactly as in the thesis

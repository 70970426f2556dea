$schema: https://json-schema.org/draft/2020-12/schema
description: A warpdiff study. Times are in seconds, and paths are relative to the working folder.
type: object
additionalProperties: false
properties:
  samples:
    description: The sample sheet.
    type: [string, "null"]
    default: null
  runs_dir:
    description: The folder that the sheet's relative paths start from. By default the sheet's own.
    type: [string, "null"]
    default: null
  outdir:
    description: Where results go.
    type: string
    minLength: 1
    default: results
  contrast:
    description: Two classes; fold changes are first over second. By default every pair, in the sheet's order.
    type: [array, "null"]
    minItems: 2
    maxItems: 2
    default: null
  contrasts:
    description: Several contrasts by name, each a pair of classes.
    type: [object, "null"]
    additionalProperties: {type: array, minItems: 2, maxItems: 2}
    default: null
  covariates:
    description: Columns of the sheet to adjust for, besides `batch` and `pair`.
    type: array
    items: {type: string}
    uniqueItems: true
    default: []
  replicates:
    description: Use only this many subjects of each class, or only the samples in this list.
    type: [integer, array, "null"]
    minimum: 2
    default: null
  truth:
    description: A table of known markers, with `mz` and optionally `rt`, `up_in` and `charge`.
    type: [string, "null"]
    default: null
  peak_width:
    description: The typical peak's full width at half height. By default it is measured.
    type: [number, "null"]
    minimum: 0.0001
    maximum: 100000
    default: null
  seed:
    description: Seeds every random choice of the analysis.
    type: integer
    minimum: 0
    default: 0

  binning:
    description: Which scans are read, and the m/z bins. By default the bins are chosen from the data.
    type: object
    additionalProperties: false
    default: {}
    properties:
      width:
        description: Bins of this many Th.
        type: [number, "null"]
        minimum: 0.0005
        maximum: 100
        default: null
      ppm:
        description: Bins of this many ppm.
        type: [number, "null"]
        minimum: 0.5
        maximum: 10000
        default: null
      polarity:
        description: Which scans to read from runs that switch polarity.
        enum: [positive, negative, null]
        default: null

  align:
    description: Retention-time alignment.
    type: object
    additionalProperties: false
    default: {}
    properties:
      methods:
        description: The aligners to run. Each gets a folder of results, and the first leads the report.
        type: array
        items: {enum: [none, cpm, dtw, mcca]}
        minItems: 1
        uniqueItems: true
        default: [cpm]
      scope:
        description: Align each class in a job of its own and then merge them, or all runs at once.
        enum: [per_class, pooled]
        default: per_class
      channel_type:
        description: Align on single ions, or on the thesis's m/z bands of equal ion count.
        enum: [informative, bands]
        default: informative
      channels:
        description: How many ions or bands.
        type: integer
        minimum: 1
        maximum: 1000
        default: 400
      max_shift:
        description: How far a run is sought from where it is. By default eight peak widths, or 3 % of the run if that is more.
        type: [number, "null"]
        exclusiveMinimum: 0
        default: null
      coarse:
        description: First shift each run's centre of mass to the median one.
        type: boolean
        default: true
      cpm:
        description: The Continuous Profile Model.
        type: object
        additionalProperties: false
        default: {}
        properties:
          iterations:
            description: The most EM iterations in each pass.
            type: integer
            minimum: 1
            maximum: 10000
            default: 50
          smoothness:
            description: The penalty on steps in the latent trace (lambda), for channels of unit spread.
            type: number
            minimum: 0
            default: 1.0
          variance_ratio:
            description: How far two runs' noise variances may differ.
            type: number
            minimum: 1
            default: 4.0
          learn_transitions:
            description: Learn each run's chances of moving on by one, two or three states.
            type: boolean
            default: true
          temperature:
            description: How many neighbouring points count as one piece of evidence. The thesis has 1.
            type: number
            minimum: 1
            default: 30.0
          path:
            description: Which path becomes the warp.
            enum: [posterior_mean, viterbi]
            default: posterior_mean
          warp_smoothing:
            description: Smooth each path over this many peak widths. The thesis has 0.
            type: number
            minimum: 0
            maximum: 50
            default: 0.5
          start:
            description: The sample that the latent trace starts from. By default the mean of all.
            type: [string, "null"]
            default: null
      dtw:
        description: Dynamic time warping.
        type: object
        additionalProperties: false
        default: {}
        properties:
          template:
            description: The sample that the others are aligned to. By default the most typical one.
            type: [string, "null"]
            default: null
          max_slope:
            description: The steepest warp, rounded down to 2, 3/2, 4/3 and so on. `null` sets no limit.
            type: [number, "null"]
            minimum: 1.02
            default: 1.5
          warp_smoothing:
            description: Smooth each path over this many peak widths.
            type: number
            minimum: 0
            maximum: 50
            default: 2.0
      mcca:
        description: Multiple canonical correlation analysis.
        type: object
        additionalProperties: false
        default: {}
        properties:
          steps:
            description: The number of tanh steps; fewer give smoother warps. By default cross-validated.
            type: [integer, "null"]
            minimum: 1
            maximum: 500
            default: null

  smoothing:
    description: The Hamming filters among which the total variation distance chooses.
    type: object
    additionalProperties: false
    default: {}
    properties:
      time_widths:
        description: Lengths to try; 0 is no smoothing. By default from 0 to four peak widths.
        type: [array, "null"]
        items: {type: number, minimum: 0, maximum: 100000}
        minItems: 1
        maxItems: 50
        default: null
      mz_widths:
        description: Widths to try, in bins; 1 is no smoothing.
        type: array
        items: {enum: [1, 3, 5, 7, 9]}
        minItems: 1
        default: [1, 3, 5]

  detect:
    description: The test for differences.
    type: object
    additionalProperties: false
    default: {}
    properties:
      statistic:
        description: "`welch` is the thesis's statistic, exactly."
        enum: [moderated, welch]
        default: moderated
      q_threshold:
        description: The q-value up to which a candidate counts as a discovery.
        type: number
        exclusiveMinimum: 0
        maximum: 1
        default: 0.05
      permutations:
        description: The most relabellings to try. With 0 there are no q-values.
        type: integer
        minimum: 0
        maximum: 100000
        default: 1000
      max_candidates:
        description: How many candidates to list for each contrast. Discoveries are never cut off.
        type: integer
        minimum: 1
        maximum: 20000
        default: 1000
      replicates:
        description: As `replicates`, but all runs are still aligned.
        type: [integer, array, "null"]
        minimum: 2
        default: null
      jobs:
        description: Spread the m/z tiles over this many jobs. By default one for every 8 GB of runs.
        type: [integer, "null"]
        minimum: 1
        maximum: 1000
        default: null
      moderated:
        description: The moderated statistic.
        type: object
        additionalProperties: false
        default: {}
        properties:
          normalise:
            description: Scale runs by their steadiest peaks. Otherwise by total ion count alone.
            type: boolean
            default: true
          decorrelate:
            description: Discount what groups of runs share at many places, such as an unrecorded batch.
            type: boolean
            default: true
          refine_traces:
            description: Shift each ion's trace in each run by up to a peak width, blind to the classes.
            type: boolean
            default: false
      welch:
        description: The Hamming filter that smooths Welch's t.
        type: object
        additionalProperties: false
        default: {}
        properties:
          time_width:
            description: Its length. By default two peak widths, which matches the shape of a peak.
            type: [number, "null"]
            minimum: 0
            maximum: 100000
            default: null
          mz_width:
            description: Its width in bins.
            enum: [1, 3, 5, 7, 9]
            default: 3

  reference:
    description: Truth from runs of the spikes alone.
    type: object
    additionalProperties: false
    default: {}
    properties:
      runs:
        description: The raw runs.
        type: array
        items: {type: string}
        uniqueItems: true
        default: []
      up_in:
        description: The class that holds the spikes. By default either direction counts.
        default: null
      threshold:
        description: The share of a run's ion count above which a smoothed point belongs to a peak.
        type: number
        exclusiveMinimum: 0
        maximum: 1
        default: 0.00005
      votes:
        description: The share of the runs that must show a peak.
        type: number
        exclusiveMinimum: 0
        maximum: 1
        default: 0.75

  evaluate:
    description: When a candidate counts as finding a known marker.
    type: object
    additionalProperties: false
    default: {}
    properties:
      mz_tolerance:
        description: In bins. The default is the thesis's 1 Th at unit resolution.
        type: number
        exclusiveMinimum: 0
        default: 2.0
      rt_tolerance:
        description: By default one and a half peak widths.
        type: [number, "null"]
        exclusiveMinimum: 0
        default: null
      isotopes:
        description: How many heavier isotopes of a marker in `truth` count as that marker.
        type: integer
        minimum: 0
        maximum: 20
        default: 4

  sweep:
    description: Lists of values by dotted setting name. Every combination is run.
    type: object
    additionalProperties: {type: array, minItems: 1}
    default: {}

  simulate:
    description: Simulate a spike-in study in place of `samples`.
    type: [object, "null"]
    additionalProperties: false
    default: null
    properties:
      seed: {description: Seeds the simulation., type: integer, minimum: 0, default: 1}
      replicates: {description: Runs in each class., type: integer, minimum: 2, maximum: 5000, default: 6}
      reference_runs: {description: Runs of the spikes alone., type: integer, minimum: 0, maximum: 100, default: 4}
      peptides: {description: Peptides in the base mixture., type: integer, minimum: 1, maximum: 1000000, default: 500}
      spikes: {description: Peptides that differ., type: integer, minimum: 0, maximum: 100000, default: 16}
      scans: {description: MS1 scans in a run., type: integer, minimum: 20, maximum: 100000, default: 600}
      scan_interval: {description: Time between them., type: number, minimum: 0.01, default: 1.5}
      peak_width: {description: Full width at half height., type: number, minimum: 0.01, default: 12.0}
      drift: {description: The size of each run's drift., type: number, minimum: 0, default: 25.0}
      class_delay: {description: How much later the spiked class elutes., type: number, default: 0.0}
      mz_error_ppm: {description: "Scatter of m/z, and offset between runs.", type: number, minimum: 0, maximum: 1000, default: 2.0}
      noise_points: {description: Noise centroids in a scan., type: integer, minimum: 0, maximum: 100000, default: 100}
      ms2_per_scan: {description: MS2 scans after each MS1 scan., type: integer, minimum: 0, maximum: 100, default: 0}

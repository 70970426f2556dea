$schema: https://json-schema.org/draft/2020-12/schema
description: A warpdiff study. Times are in seconds, and paths are relative to the working folder.
type: object
additionalProperties: false
properties:
  samples:
    description: The sample sheet.
    type: [string, "null"]
    default: null
  features:
    description: A table of features, peptides or proteins, in place of raw runs. Its results go to `table/`.
    type: [string, "null"]
    default: null
  feature_scale:
    description: The scale of that table's values. By default they are linear, and are refused if they look logged.
    enum: [linear, log2, log10, ln, null]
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
  extends:
    description: The `outdir` of a finished study, whose clock, features and panel this one keeps.
    type: [string, "null"]
    minLength: 1
    default: null
  block_size:
    description: A study of more runs learns its clock and its features from so many, and takes the others in blocks of so many. By default 24, in studies of over 100 runs.
    type: [integer, "null"]
    minimum: 4
    default: null
  contrast:
    description: Two classes; fold changes are first over second. More are tested for any difference among them. By default every pair, in the sheet's order.
    type: [array, "null"]
    minItems: 2
    default: null
  contrasts:
    description: Several contrasts by name, each a list of classes.
    type: [object, "null"]
    additionalProperties: {type: array, minItems: 2}
    default: null
  outcome:
    description: A column of numbers in the sheet, such as a dose or an age, to test against.
    type: [string, "null"]
    minLength: 1
    default: null
  interaction:
    description: Two columns of the sheet, such as `[class, visit]`. Tests whether the levels of the first change differently along the second.
    type: [array, "null"]
    items: {type: string, minLength: 1}
    minItems: 2
    maxItems: 2
    uniqueItems: true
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
  fasta:
    description: A protein database, or a list of them. With it, the runs' MS2 spectra are searched. Beside `identifications` or `features` it only gives genes and descriptions.
    type: [string, array, "null"]
    items: {type: string}
    default: null
  identifications:
    description: A search engine's results, or a list of such files.
    type: [string, array, "null"]
    items: {type: string}
    default: null
  spectral_counts:
    description: A table of `protein`, `peptide` and `count`. It needs no `samples`.
    type: [string, "null"]
    default: null
  library:
    description: "Known compounds: an MSP or MGF file, a table, or a list of such files."
    type: [string, array, "null"]
    items: {type: string}
    default: null
  sets:
    description: "Groups of named compounds or proteins to test together: a GMT file, or a table of `set` and `name`. By default the classes and pathways of the library or the feature table."
    type: [string, "null"]
    default: null
  pathways:
    description: Test the built-in human pathways from m/z alone, and by names if there are no other sets.
    type: boolean
    default: true
  corrections:
    description: A table of your decisions about peaks and names.
    type: [string, "null"]
    default: null
  convert:
    description: The command that turns a vendor file into mzML, with `{input}` and either `{output}` or `{folder}`.
    type: [string, array, "null"]
    items: {type: string}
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

  filters:
    description: Limits on a compound's quality. One beyond them is not tested. By default none is filtered.
    type: object
    additionalProperties: false
    default: {}
    properties:
      max_blank_ratio:
        description: The blanks' mean area over that of the highest class, such as 0.33.
        type: [number, "null"]
        minimum: 0
        default: null
      max_qc_cv:
        description: The coefficient of variation in the QC runs, such as 0.3.
        type: [number, "null"]
        minimum: 0
        maximum: 5
        default: null
      min_detection_rate:
        description: The share of all samples that show it, such as 0.2.
        type: [number, "null"]
        minimum: 0
        maximum: 1
        default: null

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
        description: Which polarity to analyse. By default both, if the runs switch or every class has runs of each.
        enum: [positive, negative, both, null]
        default: null
      scan_range:
        description: Which scans to read from runs that alternate between kinds, such as 200-1000, FTMS or preset=1.
        type: [string, "null"]
        default: null

  align:
    description: Retention-time alignment.
    type: object
    additionalProperties: false
    default: {}
    properties:
      methods:
        description: The aligners to run. Each gets a folder of results, and the first leads the report. Without raw runs the default is `mcca`.
        type: array
        items: {enum: [none, cpm, hbcpm, dtw, cow, srsf, mcca, ridge, tps]}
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
        description: How far a run is sought from where it is. By default 15 % of the run, within 8 to 40 peak widths.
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
            description: The penalty on steps in the latent trace (lambda), for channels of unit spread. With `null` it is chosen on held-out runs.
            type: [number, "null"]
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
            description: How many points count as one piece of evidence, with 100 channels or more; fewer channels get less. The thesis has 1.
            type: number
            minimum: 1
            default: 30.0
          path:
            description: Which path becomes the warp.
            enum: [posterior_mean, viterbi, sample]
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
          scale_states:
            description: Hidden states of local scale, from 2/3 to 3/2. The thesis uses 1 or 7.
            type: integer
            minimum: 1
            maximum: 15
            default: 1
          scale_knots:
            description: Control points of each run's scaling spline; 1 is a global scale.
            type: integer
            minimum: 1
            maximum: 200
            default: 1
          class_traces:
            description: Give each class a latent trace of its own. Needs the pooled scope.
            type: boolean
            default: false
          tie:
            description: How strongly class traces are tied (nu). By default chosen on held-out runs.
            type: [number, "null"]
            minimum: 0
            default: null
      hbcpm:
        description: The hierarchical Bayesian CPM. It starts from `cpm`, with that method's settings.
        type: object
        additionalProperties: false
        default: {}
        properties:
          chains:
            description: Each is a job of its own.
            type: integer
            minimum: 1
            maximum: 64
            default: 2
          sweeps:
            description: Of each chain, at first. They are doubled until it passes its check of convergence. The first half is discarded.
            type: integer
            minimum: 16
            maximum: 1000000
            default: 600
          max_sweeps:
            description: The doubling never goes beyond so many. By default eight times `sweeps`.
            type: [integer, "null"]
            minimum: 16
            maximum: 1000000
            default: null
          channels:
            description: How many of the alignment channels are modelled.
            type: integer
            minimum: 1
            maximum: 1000
            default: 100
          temperature:
            description: How many points, four to a peak width, count as one piece of evidence. The default is about one whole peak; the thesis has 1.
            type: number
            minimum: 1
            default: 8.0
          warp_smoothing:
            description: Smooth each path over this many peak widths.
            type: number
            minimum: 0
            maximum: 50
            default: 0.5
          scale_states:
            description: Hidden states of local scale, from 2/3 to 3/2. The thesis uses 1 or 7.
            type: integer
            minimum: 1
            maximum: 15
            default: 1
          scale_knots:
            description: Control points of each run's scaling spline; 1 is a global scale.
            type: integer
            minimum: 1
            maximum: 200
            default: 1
          locked:
            description: The class that is the parent trace itself, or false for none. By default the reference of two classes.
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
      cow:
        description: Correlation optimised warping.
        type: object
        additionalProperties: false
        default: {}
        properties:
          template:
            description: The sample that the others are aligned to. By default the most typical one.
            type: [string, "null"]
            default: null
          segment:
            description: The length of a segment, in peak widths.
            type: number
            exclusiveMinimum: 0
            maximum: 1000
            default: 3.0
          slack:
            description: By what share of its length a segment may stretch or shrink.
            type: number
            exclusiveMinimum: 0
            maximum: 1
            default: 0.2
          warp_smoothing:
            description: Smooth each path over this many peak widths.
            type: number
            minimum: 0
            maximum: 50
            default: 1.0
      srsf:
        description: Elastic alignment of square-root slope functions.
        type: object
        additionalProperties: false
        default: {}
        properties:
          iterations:
            description: The most updates of the Karcher mean.
            type: integer
            minimum: 1
            maximum: 1000
            default: 10
          warp_smoothing:
            description: Smooth each path over this many peak widths.
            type: number
            minimum: 0
            maximum: 50
            default: 0.0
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

  normalisation:
    description: How the runs are put on one scale.
    type: object
    additionalProperties: false
    default: {}
    properties:
      method:
        description: By default by the standards or the column, if either is given, and otherwise by the steadiest peaks. `total` is by total ion count.
        enum: [steadiest, total, standards, column, none, null]
        default: null
      standards:
        description: A table of internal standards, with the columns of a library.
        type: [string, "null"]
        default: null
      column:
        description: A column of the sheet to divide by, such as weight or creatinine. It may follow the standards.
        type: [string, "null"]
        default: null
      drift:
        description: Correct each ion's drift over the sequence, if the order is known.
        type: boolean
        default: true

  detect:
    description: The test for differences.
    type: object
    additionalProperties: false
    default: {}
    properties:
      statistic:
        description: "`welch` is the thesis's spatial t, with a longer second filter by default. It scales runs only by their total signal, and corrects no drift."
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
        description: Spread the m/z tiles over this many jobs. By default one for every 8 GB of runs, up to 32.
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
            description: Add the evidence of a second test that is free of what groups of runs share, such as an unrecorded pairing. It never changes a fold change.
            type: boolean
            default: true
          refine_traces:
            description: Shift each ion's trace on its own. Otherwise the ions of a compound move together.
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

  compounds:
    description: How ions are grouped and named.
    type: object
    additionalProperties: false
    default: {}
    properties:
      forms:
        description: The adducts, losses and dimers to seek, such as `["[M+Na]+", "[2M-H]-"]`. By default the usual ones. Plain charge states are always sought.
        type: [array, "null"]
        items: {type: string, maxLength: 100}
        maxItems: 200
        default: null
      fragments:
        description: Keep the runs' MS2 spectra.
        type: boolean
        default: true
      mz_tolerance:
        description: In ppm, for the library's masses. By default the width of a bin.
        type: [number, "null"]
        minimum: 0.01
        maximum: 10000
        default: null
      rt_tolerance:
        description: For the library's times. By default three peak widths.
        type: [number, "null"]
        exclusiveMinimum: 0
        default: null
      recalibrate:
        description: Remove the error of the m/z scale before masses are matched.
        type: boolean
        default: true
      fragment_tolerance:
        description: In Th, for the library's spectra. By default 0.02, or the width of a bin if that is more. An ion trap needs 0.5.
        type: [number, "null"]
        minimum: 0.0001
        maximum: 2
        default: null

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

  search:
    description: The search of the MS2 spectra against `fasta`.
    type: object
    additionalProperties: false
    default: {}
    properties:
      enzyme:
        description: As OpenMS names it, such as Trypsin/P, Lys-C, Asp-N, Chymotrypsin or glutamyl endopeptidase.
        type: string
        default: Trypsin
      specificity:
        description: Whether both ends of a peptide are the enzyme's, or one, or none.
        enum: [full, semi, none]
        default: full
      missed_cleavages:
        description: The most in a peptide.
        type: integer
        minimum: 0
        maximum: 10
        default: 2
      min_length:
        description: Of a peptide, in residues.
        type: integer
        minimum: 4
        maximum: 100
        default: 7
      max_length:
        description: Of a peptide, in residues.
        type: integer
        minimum: 4
        maximum: 100
        default: 40
      fixed_modifications:
        description: Unimod names with their sites.
        type: array
        items: {type: string}
        default: [Carbamidomethyl (C)]
      variable_modifications:
        description: Such as `Phospho (STY)` or `Acetyl (Protein N-term)`.
        type: array
        items: {type: string}
        default: [Oxidation (M)]
      max_modifications:
        description: The most variable ones in a peptide.
        type: integer
        minimum: 0
        maximum: 10
        default: 2
      precursor_ppm:
        description: The precursor tolerance. By default it is measured.
        type: [number, "null"]
        minimum: 0.1
        maximum: 5000
        default: null
      fragment_ppm:
        description: The fragment tolerance at high resolution. By default it is measured.
        type: [number, "null"]
        minimum: 0.1
        maximum: 1000
        default: null
      fragment_da:
        description: The fragment tolerance of an ion trap. By default it is measured.
        type: [number, "null"]
        minimum: 0.001
        maximum: 2
        default: null
      contaminants:
        description: Also search the common contaminants that `fasta` lacks.
        type: boolean
        default: true
      command:
        description: Your own engine, with `{input}`, `{fasta}`, and either `{output}` or `{folder}`. Of this section it takes only `contaminants`.
        type: [string, array, "null"]
        items: {type: string}
        default: null

  peptides:
    description: How identifications are accepted, carried between runs and summed to proteins.
    type: object
    additionalProperties: false
    default: {}
    properties:
      max_q:
        description: The highest q-value to accept. In a search of `fasta` it holds for spectra, peptides and protein groups.
        type: number
        minimum: 0
        maximum: 1
        default: 0.01
      max_expectation:
        description: The highest expectation value, in files without q-values, probabilities or decoys.
        type: number
        minimum: 0
        default: 0.05
      keep_contaminants:
        description: Keep proteins that are marked as contaminants.
        type: boolean
        default: false
      decoy_marks:
        description: Texts that start or end the names of decoy proteins, besides the usual ones.
        type: array
        items: {type: string, minLength: 1}
        default: []
      time_unit:
        description: Of the `rt` column of a plain table.
        enum: [seconds, minutes]
        default: seconds
      mz_tolerance:
        description: In ppm, for matching peaks.
        type: number
        exclusiveMinimum: 0
        maximum: 10000
        default: 10.0
      window:
        description: For matching peaks. By default five times the median held-out error.
        type: [number, "null"]
        exclusiveMinimum: 0
        default: null
      areas:
        description: "`measured` in the raw runs, or the intensities `given` with the identifications. Those also serve where nothing can be measured, as without raw runs."
        enum: [measured, given]
        default: measured
      max_transfer_q:
        description: The highest q-value at which a run without a spectrum of a peptide gets its area. With 0 there is no match between runs.
        type: number
        minimum: 0
        maximum: 1
        default: 0.03
      min_peptides:
        description: The least number of different sequences that a protein needs to be tested.
        type: integer
        minimum: 1
        maximum: 100
        default: 1
      test:
        description: "For proteins: `moderated` across runs, or the mCCA paper's t-test of peptide `ratios`."
        enum: [moderated, ratios]
        default: moderated

  abundance:
    description: Protein abundance from spectral counts.
    type: object
    additionalProperties: false
    default: {}
    properties:
      method:
        description: The sparse approximation, or exact CCA.
        enum: [approximate, cca]
        default: approximate
      features:
        description: Amino acids alone, or their pairs too.
        enum: [21, 421]
        default: 21
      weighting:
        description: Weigh each protein by the norm of its counts, or by its inverse.
        enum: [none, counts, inverse]
        default: none
      amounts:
        description: A table of `protein` and known `amount`, to calibrate to.
        type: [string, "null"]
        default: null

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
      own_drift: {description: "How far each peptide drifts on its own, in peak widths.", type: number, minimum: 0, maximum: 10, default: 0.05}
      isobars: {description: "Peptides that elute beside a spike, within 20 ppm of it.", type: integer, minimum: 0, default: 0}
      merging_ppm: {description: Ions within this distance make one centroid., type: number, minimum: 0, maximum: 1000, default: 0.0}

$schema: https://json-schema.org/draft/2020-12/schema
description: One row of the sample sheet. Empty cells count as absent.
type: object
required: [sample, class]
properties:
  sample:
    description: The run's name, unique in the sheet.
    type: string
    maxLength: 1000
  class:
    description: The group that the run belongs to.
    type: string
    maxLength: 1000
  path:
    description: The raw run or chromatogram table, relative to the sheet or absolute. Not needed with a feature table, or with identifications alone.
    type: string
  column:
    description: The one channel of a chromatogram table, the one chromatogram of an mzML file, or the run of a feature table, to use.
    type: string
  type:
    description: By default a class named blank or QC has that type, and any other is `sample`. An `unlabelled` sample is measured and scored by the panel, but not tested.
    enum: [sample, blank, qc, unlabelled]
  subject:
    description: Runs of one subject and class are technical replicates, and are averaged.
    type: string
  pair:
    description: Runs of one pair are compared with each other. By default a subject in two classes is a pair.
    type: string
  batch:
    description: Batches are adjusted for, and labels are exchanged only within one.
    type: string
  order:
    description: The run's place in the sequence. By default the files' time stamps give it.
    type: string
  set:
    description: "`discovery`, the default, or `validation`."
    type: string
  fraction:
    description: Runs of one `subject` and class with different fractions are one sample. It needs `fasta` or `identifications`.
    type: string
  polarity:
    description: "`positive` or `negative`, for a run that has only one. By default the file says."
    type: string
  url:
    description: Where to fetch the run from if `path` does not exist.
    type: string
    pattern: ^https?://
  sha256:
    description: The run's checksum, which is verified. A `url` needs one.
    type: string
    pattern: ^[0-9a-fA-F]{64}$
dependentRequired:
  url: [sha256]

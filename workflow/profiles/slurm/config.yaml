# Add your site's account and partition: --default-resources slurm_account=A slurm_partition=P
executor: slurm
jobs: 100
cores: 1 # for each cluster job, so that it fits any node; --cores 8 is faster where nodes allow it
retries: 2 # each retry doubles the memory and the time
latency-wait: 60
slurm-init-seconds-before-status-checks: 10

# Short jobs go into one allocation.
groups:
  simulate_run: simulate
  number_runs: bin
  bin_runs: bin
  choose_channels: bin
  export_warps: tabulate
  export_features: tabulate
  annotate_compounds: tabulate
  list_compounds: tabulate
  export_compounds: tabulate
  choose_panel: tabulate
  validate_discoveries: tabulate
  assess_alignment: tabulate
  check_study: tabulate
  check_difficulty: tabulate
  extract_truth: tabulate
  precision_recall: tabulate
  store_study: tabulate
  describe_design: tabulate
  compare_sets: tabulate
  compare_pathways: tabulate
  export_compound_areas: tabulate
  record_provenance: tabulate
  write_supplement: tabulate
  summarise: tabulate
group-components:
  simulate: 8
  tabulate: 4

# Add your site's account and partition: --default-resources slurm_account=A slurm_partition=P
executor: slurm
jobs: 100
cores: 64 # the most that one cluster job may ask for
retries: 2 # each retry doubles the memory and the time
latency-wait: 60
slurm-init-seconds-before-status-checks: 10

# Short jobs share one allocation.
groups:
  simulate_run: simulate
  read_run: read
  survey_runs: survey
  choose_channels: survey
  export_warps: tabulate
  assess_alignment: tabulate
  check_difficulty: tabulate
  extract_truth: tabulate
  precision_recall: tabulate
  record_provenance: tabulate
  summarise: tabulate
group-components:
  simulate: 8
  read: 8
  tabulate: 4

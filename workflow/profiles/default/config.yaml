# Snakemake reads this by itself. The link `profiles` lets it do so for the root Snakefile too.
scheduler: greedy # solving for the best order would take longer than many of the jobs
rerun-incomplete: true # after an interruption, carry on without being asked
keep-going: true # one bad file does not stop the work on the others
# Snakemake wakes this often, and waits this long at exit. At 0s it would spin on a whole core.
max-jobs-per-timespan: 100/500ms

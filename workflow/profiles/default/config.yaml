# Snakemake reads this by itself. The link `profiles` lets it do so for the root Snakefile too.
scheduler: greedy # solving for the best order would take longer than many of the jobs
rerun-incomplete: true # after an interruption, carry on without being asked
keep-going: true # one bad file does not stop the work on the others
# max-jobs-per-timespan stays at its default: at 0s the scheduler spins on a core, and ms are read as minutes.

# Spinal cords of six fatty acid amide hydrolase knock-out and six wild-type mice, at unit resolution.
# Saghatelian et al. 2004, doi:10.1021/bi0480335; Bioconductor's faahKO package, LGPL.
# Runs that are not in `runs_dir` are fetched (44 MB). For a local copy: --config runs_dir=FOLDER
samples: faahko.tsv
runs_dir: resources/faahko
outdir: results/faahko
contrast: [KO, WT]

"""The titles that plain tables give to what is no area."""

# The keys of the titles that name a feature, best first.
IDS = (
    *("feature", "featureid", "id", "rowid", "alignmentid", "idnumber", "rownames", "peakid"),
    *("variable", "variableid", "featureidx", "no", "index"),
)
# The keys of the titles of numbers that are no areas.
NO_AREAS = frozenset(
    {
        *("mzmin", "mzmax", "rtmin", "rtmax", "npeaks", "mslevel", "peakidx", "pcgroup", "ccs"),
        *("maxint", "fold", "foldchange", "tstat", "pvalue", "qvalue", "ri", "retentionindex"),
        *("mean", "average", "median", "sd", "stdev", "cv", "rsd", "sum", "total"),
        *("charge", "score", "pep", "mass", "neutralmass", "monoisotopicmass", "taxid", "peptides"),
        *("compid", "chemid", "pubchem", "pubchemid", "chemspider"),
    }
)
# What tables call the columns of a sample sheet, by the keys of those titles.
SHEET_COLUMNS = {
    **dict.fromkeys(("class", "label", "group", "condition", "phenotype", "treatment"), "class"),
    **dict.fromkeys(("type", "filetype", "sampletype"), "type"),
    **dict.fromkeys(
        ("order", "injection", "injectionorder", "runorder", "analyticalorder"), "order"
    ),
    **dict.fromkeys(("batch", "batchid"), "batch"),
    **{name: name for name in ("subject", "pair", "replicate", "visit", "day", "dose", "diet")},
    **{name: name for name in ("age", "sex", "gender", "bmi", "weight", "volume", "dilution")},
}
DESIGN_COLUMNS = ("class", "type", "order", "batch", "subject", "pair")  # No compound is so named.
SAMPLE_TITLES = frozenset(
    {"sample", "samples", "sampleid", "samplename", "run", "file", "filename", "patientid"}
)

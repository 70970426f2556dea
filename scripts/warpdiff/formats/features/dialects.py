"""How each program heads its feature table."""

from typing import NamedTuple


class Dialect(NamedTuple):
    """A table is of this ``kind`` if it has all the ``marks``. All titles are in lower case.

    ``seconds`` is the unit of its times, and ``bounds`` are the titles of a peak's start and end.
    The runs' columns are those that match the first of the patterns ``areas`` that any matches.
    Or they lie under the first of the ``blocks`` that a row above the header has. Otherwise they
    come ``after`` the column of that title. ``ids`` are keys, as in ``IDS``.
    """

    kind: str
    marks: tuple[str, ...]
    seconds: float | None = None
    bounds: tuple[str, ...] = ()
    areas: tuple[str, ...] = ()
    after: str = ""
    names: tuple[str, ...] = ()
    blocks: tuple[str, ...] = ()
    ids: tuple[str, ...] = ()


_OWN_COLUMNS = ("feature", "mz", "rt", "rt_start", "rt_end", "compound")
OWN = Dialect("warpdiff", _OWN_COLUMNS, 1, ("rt_start", "rt_end"), after="compound")
PLAIN = Dialect("plain", (), bounds=("rt_start", "rt_end"))
DIALECTS = (
    OWN,
    Dialect(
        "MZmine",
        ("row m/z", "row retention time"),
        60,
        areas=(r"(.+) peak area", r"(.+) peak height"),
        names=("row identity (main id)", "row identity (all ids)", "row identity"),
    ),
    Dialect(
        "MZmine",
        ("id", "mz", "rt", "rt_range:min"),
        60,
        ("rt_range:min", "rt_range:max"),
        areas=(r"datafile:(.+):area", r"datafile:(.+):height"),
        names=(
            "preferred_annotation:compound_name",
            "spectral_db_matches:compound_name",
            "compound_db_identity:compound_name",
            "lipid_annotations:lipid_annotations",
        ),
    ),
    Dialect("MS-DIAL", ("alignment id", "metabolite name"), 60, after="ms/ms spectrum"),
    Dialect(
        "asari",
        ("id_number", "mz", "rtime"),
        1,
        ("rtime_left_base", "rtime_right_base"),
        after="detection_counts",
    ),
    # XCMS Online gives minutes. Its rtmin and rtmax are of the runs' apexes, and bound no peak.
    Dialect("xcms", ("rtmed", "featureidx", "updown"), 60, after="npeaks", ids=("name",)),
    Dialect(
        "xcms", ("mzmin", "mzmax", "rtmin", "rtmax", "npeaks"), 1, after="npeaks", ids=("name",)
    ),
    Dialect(
        "Compound Discoverer",
        ("m/z", "rt [min]", "calc. mw"),
        areas=(r"area: (.+) \(f\d+\)", r"norm\. area: (.+) \(f\d+\)"),
    ),
    Dialect(
        "Progenesis",
        ("compound", "neutral mass (da)", "m/z"),
        names=("accepted description",),
        blocks=("raw abundance", "normalised abundance"),
        ids=("compound",),
    ),
    Dialect("El-MAVEN", ("medmz", "medrt", "groupid"), 60, after="parent", ids=("groupid",)),
)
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

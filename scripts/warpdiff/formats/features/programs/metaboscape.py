"""MetaboScape's feature table, its bucket table, and its exports for GNPS."""

from warpdiff.formats.features.dialect import Dialect
from warpdiff.formats.features.ions import form_of
from warpdiff.formats.features.layout import Texts
from warpdiff.formats.tables.cells import parse_number

KIND = "MetaboScape"
_FACTS = (
    "Name|Formula|Molecular Formula|Annotations|AQ|Annotation Source|Boxplot|Flags|Include|Ions|"
    "MS/MS|M meas.|CCS (Å²)|Mob. 1/K0|Δm/z [mDa]|Δm/z [ppm]|mSigma|ΔRT|MS/MS score|QC RSD [%]"
)


def _finish(texts: Texts) -> None:
    """Keep each feature's first adduct. Where only its neutral mass is given, derive its m/z."""
    if "form" in texts:
        texts["form"] = [cell.removeprefix("ION=").split(",")[0] for cell in texts["form"]]
    if "mz" not in texts:
        pairs = zip(map(form_of, texts["form"]), map(parse_number, texts["mass"]), strict=True)
        texts["mz"] = [f"{form.mz(mass):.6f}" if form and mass else "" for form, mass in pairs]


_GNPS = Dialect(
    KIND,
    ("FEATURE_ID", "PEPMASS", "ADDUCT"),
    {"name": "NAME_METABOSCAPE|NAME|KEGG", "rt": "RT"},
    after="ADDUCT|KEGG|CAS|MaxIntensity",
    seconds=60,
    finish=_finish,
)
DIALECTS = (
    # Since version 5, which added MaxIntensity, PEPMASS is the neutral mass and times are seconds.
    _GNPS._replace(
        marks=(*_GNPS.marks, "MaxIntensity"),
        columns={**_GNPS.columns, "mass": "PEPMASS", "mz": ""},
        seconds=1,
    ),
    _GNPS,
    Dialect(
        KIND,
        ("m/z meas.|Bucket label", "m/z meas.|m/z"),
        {
            "id": "Feature ID|Featur ID|Bucket label",
            "mz": "m/z meas.|m/z",
            "mass": "M meas.",
            "form": "Ions",
        },
        after=_FACTS,
        finish=_finish,
    ),
)

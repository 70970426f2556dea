"""The metabolite assignment files (MAF) of MetaboLights. Their times have no fixed unit."""

from warpdiff.formats.features.dialect import Dialect

_FACTS = (
    "modifications|charge|retention_time|taxid|species|database|database_version|reliability|uri|"
    "search_engine|search_engine_score|smallmolecule_abundance_sub|"
    "smallmolecule_abundance_stdev_sub|smallmolecule_abundance_std_error_sub"
)
DIALECTS = (
    Dialect(
        "MetaboLights",
        ("database_identifier|identifier", "chemical_formula", "metabolite_identification|taxid"),
        {
            "name": "metabolite_identification|description",
            "form": "modifications",
            "mode": "charge",
        },
        after=_FACTS,
    ),
)

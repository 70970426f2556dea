"""One entry of a protein database, and the marks that proteins' names may bear."""

import re
from typing import NamedTuple

DECOY_PREFIX = "DECOY_"
CONTAMINANT_PREFIX = "CON__"
# At the start only, as REV_HV1H2 after an accession is a real protein.
_DECOY_WORDS = "rev|reversed?|decoy|xxx|random|shuffled?|scrambled"
DECOY_MARK = re.compile(
    rf"^({_DECOY_WORDS})[_:-]|^##|^#({_DECOY_WORDS})#|[_:.-]({_DECOY_WORDS})($|\|)", re.IGNORECASE
)
CONTAMINANT_MARK = re.compile(r"(^|\|)(con__|cont_|contam_|contaminant_|crap-)", re.IGNORECASE)


class Protein(NamedTuple):
    """``name`` is the first word of its FASTA header. The gene and description may be empty."""

    name: str
    sequence: str
    gene: str = ""
    description: str = ""


def identifiers(name: str) -> list[str]:
    """Return a protein's name with its parts: sp|P02768|ALBU_HUMAN is also known as P02768."""
    parts = name.split("|")
    return list(dict.fromkeys([name, *(part for part in parts if len(part) > 2)]))


def members(proteins: str) -> list[str]:
    """Return the names in a cell that lists proteins between semicolons."""
    return [name.strip() for name in proteins.split(";") if name.strip()]

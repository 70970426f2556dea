"""A compound's identifiers in databases, and the keys by which sets may name it."""

import re
from collections.abc import Mapping

# Each database's prefix, by the keys of the columns and fields that give its identifiers.
DATABASES = {
    key: prefix
    for prefix, keys in {
        "HMDB": "hmdb hmdbid hmdbaccession",
        "KEGG": "kegg keggid keggcompound",
        "ChEBI": "chebi chebiid",
        "PubChem": "pubchem pubchemid pubchemcid cid",
        "LIPIDMAPS": "lipidmaps lipidmapsid lmid",
        "CAS": "cas casno casrn casnumber",
        "InChIKey": "inchikey",
    }.items()
    for key in keys.split()
}
SYNONYM_KEYS = "synonyms", "synonym", "synon"
_PREFIX = re.compile(r"(?:hmdb|kegg(?:\.compound)?|cpd|lipidmaps|cas|inchikey) ?[:=] ?")


def identifiers_in(cells: Mapping[str, str]) -> str:
    """Return the identifiers among cells by their keys, as in "HMDB:HMDB0000714;KEGG:C01586"."""
    found = (
        f"{DATABASES[key]}:{part.split(':')[-1].strip()}"
        for key, cell in cells.items()
        if key in DATABASES
        for part in re.split(r"[;|]", cell)
        if re.search(r"\d|[A-Z]{14}", part)
    )
    return ";".join(dict.fromkeys(found))


def member_key(text: str) -> str:
    """Return one spelling of a name or an identifier.

    An identifier that is only a number keeps its database, as it would fit other things too.
    """
    key = _PREFIX.sub("", text.strip().casefold(), count=1)
    key = re.sub(r"^hmdb0*(?=\d+$)", "hmdb", key)
    key = re.sub(r"^(?:cid|pubchem(?:\.compound)?) ?:? ?(?=\d+$)", "pubchem:", key)
    return re.sub(r"(?<=\w)ic acid$", "ate", key)

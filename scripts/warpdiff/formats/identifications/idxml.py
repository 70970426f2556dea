"""Identifications in OpenMS's idXML."""

from collections.abc import Iterator
from math import inf
from typing import BinaryIO

from lxml import etree

from warpdiff.formats.identifications.match import Match
from warpdiff.formats.identifications.scores import number, scores
from warpdiff.formats.identifications.tables import bare


def read_idxml(file: BinaryIO) -> Iterator[Match]:
    """Each spectrum's best hit. The run is left empty if the file does not name it."""
    accessions: dict[str, str] = {}
    runs = [""]
    tags = ("ProteinIdentification", "PeptideIdentification")
    for _, element in etree.iterparse(file, tag=tags, resolve_entities=False, no_network=True):
        own = _parameters(element)
        if element.tag == tags[0]:
            accessions |= {
                hit.get("id"): hit.get("accession") for hit in element.iter("ProteinHit")
            }
            runs = [name.strip() for name in own.get("spectra_data", "").strip("[]").split(",")]
        elif hits := element.findall("PeptideHit"):
            yield _match(element, hits, runs[int(own.get("id_merge_index", 0))], accessions)
        element.clear()


def _parameters(element: etree._Element) -> dict[str, str]:
    return {each.get("name"): each.get("value", "") for each in element.findall("UserParam")}


def _match(
    spectrum: etree._Element, hits: list[etree._Element], run: str, accessions: dict[str, str]
) -> Match:
    sign = -1 if spectrum.get("higher_score_better") in ("true", "1") else 1
    hit = min(hits, key=lambda each: sign * float(each.get("score", sign * inf)))
    own = _parameters(hit)
    named = [(spectrum.get("score_type", ""), hit.get("score")), *own.items()]
    found = scores((name, name, value) for name, value in named)
    found["ranking"] = sign * number(hit.get("score"))
    return Match(
        run,
        hit.get("sequence"),
        bare(hit.get("sequence")),
        ";".join(sorted({accessions[ref] for ref in hit.get("protein_refs", "").split()})),
        number(hit.get("charge")),
        number(spectrum.get("MZ")),
        number(spectrum.get("RT")),
        decoy=own.get("target_decoy") == "decoy",
        **found,
    )

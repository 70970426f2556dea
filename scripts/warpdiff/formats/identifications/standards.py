"""Identifications in mzTab, mzIdentML and pepXML, read through pyteomics."""

import io
import re
import warnings
from collections.abc import Iterator, Mapping
from math import inf, nan
from types import SimpleNamespace
from typing import Any, BinaryIO
from urllib.parse import unquote

from warpdiff.formats.identifications.match import Match, mz_of
from warpdiff.formats.identifications.scores import number, scores
from warpdiff.formats.units import seconds_per


def _scores(named: Mapping[Any, Any]) -> dict[str, Any]:
    """pyteomics gives a term's accession as an attribute of its name."""
    return scores((getattr(name, "accession", None), name, v) for name, v in named.items())


def read_mztab(file: BinaryIO) -> Iterator[Match]:
    from pyteomics.mztab import MzTab

    text = file.read().decode("utf-8-sig", "replace")
    # pyteomics drops the accessions of the metadata.
    declared = {
        column: (accession.strip(), name)
        for column, accession, name in re.findall(
            r"^MTD\tpsm_(search_engine_score\[\d+\])\t\[[^,]*,([^,]*),(.*),", text, re.MULTILINE
        )
    }
    document = MzTab(io.StringIO(text, newline=None), table_format="dict")
    meta = {key: str(value) for key, value in document.metadata.items()}
    unit = re.search(r"retention_time\s*=\s*\[[^,]*,\s*(UO:\d+)", meta.get("colunit-psm", ""))
    # The standard asks for seconds, but MaxQuant writes minutes.
    in_minutes = "maxquant" in meta.get("software[1]", "").casefold()
    seconds = seconds_per(unit[1] if unit else "min" if in_minutes else "s")
    # A match has one row for each protein that it maps to.
    rows: dict[Any, list[dict[str, Any]]] = {}
    for row in document.spectrum_match_table["rows"]:
        rows.setdefault((row.get("PSM_ID"), row["spectra_ref"], row["sequence"]), []).append(row)
    for same in rows.values():
        row, run = same[0], same[0]["spectra_ref"].split(":")[0]
        # A site's probability differs from match to match of one peptide.
        changes = re.sub(r"(?<=\d)\[[^]]*\]", "", str(row.get("modifications") or ""))
        yield Match(
            unquote(meta.get(f"{run}-location", run)),
            f"{row['sequence']}[{changes}]" if changes else row["sequence"],
            row["sequence"],
            ";".join(sorted({str(each["accession"]) for each in same if each.get("accession")})),
            number(row.get("charge")),
            number(row.get("calc_mass_to_charge") or row.get("exp_mass_to_charge")),
            number(row.get("retention_time")) * seconds,
            decoy=any("decoy_peptide" in name and value == 1 for name, value in row.items()),
            **scores((*declared.get(name, (None, name)), v) for name, v in row.items()),
        )


def read_mzid(file: BinaryIO) -> Iterator[Match]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about compression plug-ins that are not needed
        from pyteomics.mzid import MzIdentML

    def entries(tag: str) -> Iterator[dict[str, Any]]:
        file.seek(0)
        yield from MzIdentML(
            file, retrieve_refs=False, use_index=False, cv=_NoVocabulary()
        ).iterfind(tag)

    # Following each reference through pyteomics would search the whole file for it.
    accessions = {entry["id"]: entry.get("accession", "") for entry in entries("DBSequence")}
    locations = {entry["id"]: unquote(entry["location"]) for entry in entries("SpectraData")}
    peptides, evidence = (
        {e["id"]: e for e in entries(tag)} for tag in ("Peptide", "PeptideEvidence")
    )
    for result in entries("SpectrumIdentificationResult"):
        # Some writers give every match of a spectrum the same rank.
        item = min(
            result.get("SpectrumIdentificationItem", []),
            key=lambda item: (item.get("rank", 0), _or_worst(_scores(item)["expectation"])),
            default=None,
        )
        if item is None or item.get("passThreshold") is False:
            continue
        sources = [
            evidence[ref["peptideEvidence_ref"]] for ref in item.get("PeptideEvidenceRef", [])
        ]
        peptide = peptides[item.get("peptide_ref") or sources[0]["peptide_ref"]]
        sequence = peptide["PeptideSequence"]
        changes = [
            f"{m.get('location')}:{m.get('monoisotopicMassDelta', 0):+.2f}"
            for m in peptide.get("Modification", [])
        ]
        yield Match(
            locations[result["spectraData_ref"]],
            f"{sequence}[{','.join(sorted(changes))}]" if changes else sequence,
            sequence,
            ";".join(sorted({accessions[each["dBSequence_ref"]] for each in sources})),
            number(item.get("chargeState")),
            number(item.get("calculatedMassToCharge") or item.get("experimentalMassToCharge")),
            _time(item | result),
            decoy=bool(sources) and all(each.get("isDecoy") for each in sources),
            **_scores(item),
        )


class _NoVocabulary:
    """Keeps pyteomics from fetching the vocabulary, and from failing on terms that it lacks."""

    def __getitem__(self, accession: str) -> SimpleNamespace:
        return SimpleNamespace(name=accession, relationship=())


def _or_worst(score: float) -> float:
    return score if score == score else inf


def _time(terms: Mapping[Any, Any]) -> float:
    """From "scan start time", "retention time" or the older "retention time(s)"."""
    for name, value in terms.items():
        accession = getattr(name, "accession", None)
        if accession in ("MS:1000016", "MS:1000894", "MS:1001114"):
            units = getattr(name, "unit_accession", None), getattr(value, "unit_info", None)
            return number(value) * seconds_per(*units, "s" if accession == "MS:1001114" else None)
    return nan


def read_pepxml(file: BinaryIO) -> Iterator[Match]:
    from pyteomics.pepxml import PepXML

    declared = re.findall(rb'name="decoy_(?:prefix|string)"\s+value="([^"]+)"', file.read(1 << 20))
    prefixes = tuple(prefix.decode("utf-8", "replace") for prefix in declared)
    file.seek(0)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for query in PepXML(file, use_index=False, read_schema=False):
            if not query.get("search_hit"):
                continue
            hit, charge = (
                min(query["search_hit"], key=lambda hit: hit["hit_rank"]),
                query["assumed_charge"],
            )
            results = {
                name: r for each in hit.get("analysis_result", []) for name, r in each.items()
            }
            prophet = results.get("interprophet_result") or results.get("peptideprophet_result")
            own = _scores(hit.get("search_score", {}))
            if prophet:
                own["error_probability"] = 1 - prophet["probability"]
            changes = [f"{m['position']}:{m['mass']:.2f}" for m in hit.get("modifications", [])]
            proteins = sorted({each["protein"] for each in hit["proteins"]})
            yield Match(
                query["spectrum"].rsplit(".", 3)[0],
                f"{hit['peptide']}[{','.join(changes)}]" if changes else hit["peptide"],
                hit["peptide"],
                ";".join(proteins),
                charge,
                mz_of(hit["calc_neutral_pep_mass"], charge),
                number(query.get("retention_time_sec")),
                number(query.get("precursor_intensity")),
                decoy=all(name.startswith(prefixes) for name in proteins),
                **own,
            )

"""Presents an mzTab-M file as a table with a row for each feature."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from urllib.parse import unquote

from warpdiff.errors import InputError
from warpdiff.formats.cells import is_missing, tidy
from warpdiff.formats.features.layout import Layout, TableRun
from warpdiff.formats.table_text import Reading, Rows

KIND = "mzTab-M"
_FEATURE_FIELDS = {
    "id": "SMF_ID",
    "mz": "exp_mass_to_charge",
    "rt": "retention_time_in_seconds",
    "rt_start": "retention_time_in_seconds_start",
    "rt_end": "retention_time_in_seconds_end",
    "form": "adduct_ion",
}
_POLARITIES = {"MS:1000130": 1, "MS:1000129": -1}


def is_mztab(head: Sequence[Sequence[str]]) -> bool:
    """Return whether a file with these first rows is mzTab."""
    return any(list(cells[:2]) == ["MTD", "mzTab-version"] for cells in head)


def mztab_layout(path: Path, reading: Reading) -> Layout:
    """Each feature gets the number and the names of its molecule, in two columns before its own.

    A file without features has its molecules in their place.
    """
    metadata: dict[str, str] = {}
    headers: dict[str, list[str]] = {}
    molecules: dict[str, list[str]] = {}
    for _, cells in reading.rows():
        if cells[0] == "MTD" and len(cells) > 2:
            metadata[tidy(cells[1])] = tidy(cells[2])
        elif cells[0] in ("SMH", "SFH"):
            headers[cells[0]] = [tidy(cell) for cell in cells]
        elif cells[0] == "SML":
            molecule = dict(zip(headers.get("SMH", ()), cells, strict=False))
            names = " | ".join(_listed(molecule.get("chemical_name", "")))
            for feature in _listed(molecule.get("SMF_ID_REFS", "")):
                molecules.setdefault(feature, [molecule.get("SML_ID", ""), names])
        elif cells[0] == "SMF":
            headers["SMF"] = headers.get("SFH", [])
            break
    if not metadata["mzTab-version"].endswith("-M") or "SMH" not in headers:
        raise InputError(
            f"{path}: this is no mzTab-M file with a table of small molecules. Give the mzTab "
            "file of a search engine under identifications."
        )
    section = "SMF" if "SMF" in headers else "SML"
    header = ["compound", "name", *headers.get("SMF", headers["SMH"])]
    titles = {"id": "SML_ID", "name": "chemical_name"}
    if section == "SMF":
        titles = _FEATURE_FIELDS | {"compound": "compound", "name": "name"}

    def rows() -> Rows:
        for number, cells in reading.rows():
            if cells[0] == section and len(cells) > 1:
                yield number, [*molecules.get(cells[1].strip(), ["", ""]), *cells]

    fields = {name: header.index(title) for name, title in titles.items() if title in header}
    stated = " ".join(value for name, value in metadata.items() if "scan_polarity" in name)
    polarity = sum(sign for term, sign in _POLARITIES.items() if term in stated)
    runs = list(_assays(header, metadata))
    return Layout(KIND, header, rows, reading, runs, fields, 1, polarity=polarity)


def _listed(cell: str) -> list[str]:
    return [tidy(entry) for entry in cell.split("|") if not is_missing(tidy(entry))]


def _assays(header: Sequence[str], metadata: dict[str, str]) -> Iterator[TableRun]:
    """An assay goes by its name or its file, and its study variable is its class."""
    classes = {
        assay: metadata.get(name.removesuffix("-assay_refs"), "")
        for name, value in metadata.items()
        if re.fullmatch(r"study_variable\[\d+\]-assay_refs", name)
        for assay in re.findall(r"assay\[\d+\]", value)
    }
    for place, title in enumerate(header):
        if match := re.fullmatch(r"abundance_(assay\[\d+\])", title):
            assay = match[1]
            file = unquote(metadata.get(f"{metadata.get(f'{assay}-ms_run_ref')}-location", ""))
            names = [name for name in (metadata.get(assay, ""), file) if not is_missing(name)]
            yield TableRun(place, (*names, assay), {"class": classes.get(assay, "")})

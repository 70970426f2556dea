"""Presents an mzTab-M file as a table with a row for each feature."""

import re
from collections.abc import Iterator, Sequence
from urllib.parse import unquote

from warpdiff.errors import InputError
from warpdiff.formats.features.dialect import Dialect, Found, Sheet, column
from warpdiff.formats.features.layout import Layout, TableRun
from warpdiff.formats.tables.cells import is_missing, parse_number
from warpdiff.formats.tables.text import Rows
from warpdiff.model.text import tidy

KIND = "mzTab-M"
_FEATURE_FIELDS = {
    "id": "SMF_ID",
    "mz": "exp_mass_to_charge",
    "rt": "retention_time_in_seconds",
    "rt_start": "retention_time_in_seconds_start",
    "rt_end": "retention_time_in_seconds_end",
    "form": "adduct_ion",
}
_WROTE_MINUTES = re.compile("ms-?dial|mzmine", re.IGNORECASE)
_FEWEST_SECONDS = 120
_POLARITIES = {"MS:1000130": 1, "MS:1000129": -1}


def _layout(found: Found, _: Sheet) -> Layout:
    """Each feature gets the number and the names of its molecule, in two columns before its own.

    A file without features has its molecules in their place.
    """
    path = found.path
    reading = found.reading
    metadata: dict[str, str] = {}
    headers: dict[str, list[str]] = {}
    molecules: dict[str, list[str]] = {}
    for _number, cells in reading.rows():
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
    layout = Layout(KIND, header, rows, reading, runs, fields, 1, polarity=polarity)
    software = " ".join(value for name, value in metadata.items() if name.startswith("software"))
    return _in_minutes(layout) if _WROTE_MINUTES.search(software) and "rt" in fields else layout


def _in_minutes(layout: Layout) -> Layout:
    """Return the layout with times in minutes, if they all seem too early to be seconds."""
    cells = (column([row], layout.fields["rt"])[0] for _, row in layout.rows())
    latest = max((parse_number(cell) or 0 for cell in cells), default=0)
    if not 0 < latest < _FEWEST_SECONDS:
        return layout
    text = (
        f"its times end at {latest:.3g}, and are read as minutes. Some versions of the program "
        "that wrote it put minutes under retention_time_in_seconds."
    )
    return layout._replace(seconds=60, warnings=(text,))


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


DIALECTS = (Dialect(KIND, ("MTD", "mzTab-version"), layout=_layout),)

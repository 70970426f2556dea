"""Reads any supported file of identifications, recognised by its content."""

import math
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO

from lxml import etree

from warpdiff.errors import InputError
from warpdiff.formats.compressed import DAMAGED, open_plain
from warpdiff.formats.identifications import idxml, standards, tables
from warpdiff.formats.identifications.match import Match
from warpdiff.formats.raw.mzml_stream import well_formed


def read_identifications(path: Path, time_unit: str | None = None) -> list[Match]:
    """The rows that have a retention time. A file with none is refused."""
    try:
        with open_plain(path) as file:
            reader = _standard_reader(file.read(1 << 16))
            file.seek(0)
            matches = None if reader is None else _by_library(reader, file)
    except InputError as error:
        raise InputError(f"{path}: {error}.") from None
    except DAMAGED as error:
        raise InputError(f"{path}: the gzip stream is damaged or cut short ({error}).") from None
    if matches is None:
        matches = list(tables.read_matches(path, time_unit))
    if not matches:
        raise InputError(f"{path}: it holds no identifications.")
    if all(math.isnan(match.rt) for match in matches):
        raise InputError(
            f"{path}: it has no retention times, so runs cannot be aligned by it. "
            "Search spectra that carry their times, such as mzML, or add an rt column."
        )
    timed = [match for match in matches if not math.isnan(match.rt)]
    return [match if match.run else match._replace(run=path.name) for match in timed]


def _standard_reader(head: bytes) -> Callable[[BinaryIO], Iterator[Match]] | None:
    text = head.replace(b"\0", b"").removeprefix(b"\xef\xbb\xbf")
    if head.startswith(b"PAR1"):
        return None
    if re.search(rb"^MTD\t", text, re.MULTILINE):
        return standards.read_mztab
    if not re.match(rb"\W*<[?!\w]", text):
        return None
    if re.search(rb"<(?:\w+:)?MzIdentML\b", text):
        return standards.read_mzid
    if re.search(rb"<(?:\w+:)?msms_pipeline_analysis\b", text):
        return standards.read_pepxml
    if re.search(rb"<IdXML\b", text):
        return idxml.read_idxml
    raise InputError("this XML is not mzIdentML, pepXML or idXML")


def _by_library(reader: Callable[[BinaryIO], Iterator[Match]], file: BinaryIO) -> list[Match]:
    if reader is not standards.read_mztab:
        _check_xml(file)
        file.seek(0)
    try:
        return list(reader(file))
    except (InputError, *DAMAGED):
        raise
    except Exception as error:  # pyteomics passes on whatever a malformed entry leads to
        raise InputError(f"an entry is malformed ({type(error).__name__}: {error})") from None


class _NoDocumentType:
    def doctype(self, *_: object) -> None:
        raise InputError("it declares an XML document type, which these formats never have")

    def close(self) -> None:
        pass


def _check_xml(file: BinaryIO) -> None:
    """pyteomics would expand entities, and may take a file that is cut short for a whole one."""
    parser = etree.XMLParser(target=_NoDocumentType(), resolve_entities=False, no_network=True)
    with well_formed():
        while block := file.read(1 << 20):
            parser.feed(block)
        parser.close()

"""Reads one MS2 spectrum of an mzML file."""

from typing import Any

import numpy as np
from lxml import etree

from warpdiff.formats.raw import mzml_terms as cv
from warpdiff.formats.raw.mzml_terms import Outside, Terms, array_of, terms_of
from warpdiff.formats.units import seconds_per
from warpdiff.model.arrays import Floats
from warpdiff.model.runs import Scan
from warpdiff.model.spectra import WIDE_SCAN, WIDEST_ISOLATION, FragmentScan, FragmentSink

_PRECURSOR = ("MS:1000744", "MS:1000040", "MS:1000827")  # selected, its old name, and isolated
_CHARGE, _OFFSETS = "MS:1000041", ("MS:1000828", "MS:1000829")
_PARSER = etree.XMLParser(resolve_entities=False, no_network=True, huge_tree=True)


def take_fragments(
    spectrum: memoryview | etree._Element,
    groups: dict[str, Terms],
    outside: Outside | None,
    sink: FragmentSink,
) -> None:
    """Hands ``spectrum`` to ``sink`` if it is of level 2, and names a precursor."""
    try:
        is_text = isinstance(spectrum, memoryview)
        element = etree.fromstring(bytes(spectrum), _PARSER) if is_text else spectrum
        if found := _fragment_scan(element, groups, outside):
            sink(found)
    except (ValueError, KeyError, TypeError, etree.XMLSyntaxError):
        sink(None)


def _fragment_scan(
    spectrum: etree._Element, groups: dict[str, Terms], outside: Outside | None
) -> FragmentScan | None:
    terms: dict[str, Any] = {}
    for child in spectrum.iter("{*}cvParam", "{*}referenceableParamGroupRef"):
        if accession := child.get("accession"):
            terms[accession] = child
        else:
            terms.update(groups[child.get("ref")])

    def number(accession: str) -> float:
        return float(terms[accession].get("value") or 0) if accession in terms else 0.0

    precursor = next(filter(None, map(number, _PRECURSOR)), 0.0)
    if number(cv.LEVEL) != 2 or not precursor:
        return None
    if sum(map(number, _OFFSETS)) > WIDEST_ISOLATION:
        return WIDE_SCAN
    arrays: dict[str, Floats] = dict.fromkeys((cv.MZ, cv.INTENSITY), np.zeros(0))
    for array in spectrum.iter("{*}binaryDataArray"):
        kinds = terms_of(array, groups)
        for kind in arrays.keys() & kinds.keys():
            arrays[kind] = array_of(array, kinds, spectrum.get("defaultArrayLength", "0"), outside)
    time = terms[cv.START_TIME]
    rt = number(cv.START_TIME) * seconds_per(time.get("unitAccession"), time.get("unitName"))
    polarity = (cv.POSITIVE in terms) - (cv.NEGATIVE in terms)
    scan = Scan(rt, arrays[cv.MZ], arrays[cv.INTENSITY], cv.PROFILE in terms, polarity)
    charge = round(min(abs(number(_CHARGE)), 100))
    return FragmentScan(scan, spectrum.get("id", ""), precursor, charge)

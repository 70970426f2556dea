"""Streams the MS1 scans of an mzML file. Terms are matched by accession, never by name."""

from collections.abc import Iterator
from typing import BinaryIO

import numpy as np
from lxml import etree

from warpdiff.arrays import Floats
from warpdiff.errors import InputError
from warpdiff.formats.mzml_arrays import decode
from warpdiff.formats.mzml_stream import Elements
from warpdiff.formats.units import seconds_per
from warpdiff.runs import Scan

_LEVEL, _MS1, _START_TIME = "MS:1000511", "MS:1000579", "MS:1000016"
_PROFILE, _POSITIVE, _NEGATIVE = "MS:1000128", "MS:1000130", "MS:1000129"
_MZ, _INTENSITY = "MS:1000514", "MS:1000515"
# An MSn spectrum, then the spectra of light, which some converters give MS level 1.
_NOT_MS1 = {"MS:1000580", "MS:1000804", "MS:1000805", "MS:1000806", "MS:1000620"}

Terms = dict[str, dict[str, str] | etree._Element]


def read_mzml(file: BinaryIO) -> Iterator[Scan]:
    elements = Elements(file)
    groups: dict[str, Terms] = {}
    for element in elements:
        if element.tag.endswith("referenceableParamGroup"):
            terms = _terms(element, groups)
            groups[element.get("id")] = {key: dict(term.items()) for key, term in terms.items()}
        elif element.tag.endswith("spectrum"):
            try:
                scan = _scan(element, groups, elements)
            except ValueError as error:
                raise InputError(f'spectrum "{element.get("id")}": {error}') from None
            if scan is not None:
                yield scan


def _terms(element: etree._Element, groups: dict[str, Terms]) -> Terms:
    """An element's own parameters by accession, with those of the groups that it refers to."""
    terms: Terms = {}
    for child in element.iterchildren("{*}cvParam", "{*}referenceableParamGroupRef"):
        accession = child.get("accession")
        if accession is not None:
            terms[accession] = child
        elif child.get("ref") in groups:
            terms |= groups[child.get("ref")]
        else:
            raise InputError(f'the parameter group "{child.get("ref")}" is not defined')
    return terms


def _scan(spectrum: etree._Element, groups: dict[str, Terms], elements: Elements) -> Scan | None:
    terms = _terms(spectrum, groups)
    level = terms[_LEVEL].get("value") if _LEVEL in terms else None
    is_ms1 = float(level) == 1 if level else _MS1 in terms
    if not is_ms1 or not _NOT_MS1.isdisjoint(terms):
        return None
    first_scan = next(spectrum.iter("{*}scan"), None)
    if first_scan is not None:
        terms = _terms(first_scan, groups) | terms
    if _START_TIME not in terms:
        raise InputError("it has no scan start time")
    time = terms[_START_TIME]
    rt = float(time.get("value", "")) * seconds_per(time.get("unitAccession"), time.get("unitName"))

    declared = spectrum.get("defaultArrayLength", "0")
    arrays: dict[str, Floats] = {}
    for array in spectrum.iter("{*}binaryDataArray"):
        kinds = _terms(array, groups)
        binary = next(array.iterchildren("{*}binary"), None)
        for kind in (_MZ, _INTENSITY):
            if kind in kinds and binary is not None:
                points = int(array.get("arrayLength", declared))
                arrays[kind] = decode(elements.text(binary), kinds, points)
    if len(arrays) < 2 and int(declared) > 0:
        raise InputError("it lacks its m/z or its intensity array")
    polarity = (_POSITIVE in terms) - (_NEGATIVE in terms)
    mz, intensity = (arrays.get(kind, np.zeros(0)) for kind in (_MZ, _INTENSITY))
    return Scan(rt, mz, intensity, _PROFILE in terms, polarity)

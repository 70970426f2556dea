"""Streams the MS1 scans of an mzML file. Terms are matched by accession, never by name."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from lxml import etree

from warpdiff.errors import InputError
from warpdiff.formats.raw.mzml_arrays import Coding, coding, decode
from warpdiff.formats.raw.mzml_fragments import take_fragments
from warpdiff.formats.raw.mzml_stream import Parser, pieces
from warpdiff.formats.raw.mzml_terms import (
    INTENSITY,
    LEVEL,
    MZ,
    NEGATIVE,
    POSITIVE,
    PROFILE,
    START_TIME,
    Outside,
    Terms,
    array_of,
    terms_of,
)
from warpdiff.formats.units import seconds_per
from warpdiff.model.arrays import Floats
from warpdiff.model.runs import Scan
from warpdiff.model.spectra import FragmentSink

_MS1 = "MS:1000579"
_LOWER, _UPPER, _FILTER, _FAIMS = "MS:1000501", "MS:1000500", "MS:1000512", "MS:1001581"
# The spectra of light, which some converters give MS level 1.
_LIGHT = {"MS:1000804", "MS:1000805", "MS:1000806", "MS:1000620"}
_PRESET = "MS:1000616"
_VARYING = {START_TIME: "time", _LOWER: "lower", _UPPER: "upper"}
_MOST_PATTERNS = 12


class _Layout(NamedTuple):
    """What stays the same from spectrum to spectrum.

    ``arrays`` places and decodes m/z, then intensity.
    """

    seconds: float
    profile: bool
    polarity: int
    mode: str
    arrays: list[tuple[int, Coding]]

    def scan(self, values: Mapping[str, Any], mz: Floats, intensity: Floats) -> Scan:
        window = (
            (float(values["lower"]), float(values["upper"]))
            if values.keys() >= {"lower", "upper"}
            else None
        )
        rt = float(values["time"]) * self.seconds
        return Scan(rt, mz, intensity, self.profile, self.polarity, window, self.mode)


def read_mzml(
    file: BinaryIO, sink: FragmentSink | None = None, outside: Outside | None = None
) -> Iterator[Scan]:
    """Any MS2 scans go to ``sink``."""
    parser = Parser("spectrum", "chromatogram", "referenceableParamGroup", "offset")
    groups: dict[str, Terms] = {}
    patterns: list[tuple[re.Pattern[bytes], _Layout]] = []
    for text, frame, arrays, is_fragment in pieces(file):
        if is_fragment:
            if sink:
                take_fragments(text, groups, outside, sink)
            continue
        if frame and arrays and (scan := _by_pattern(patterns, frame, arrays)):
            yield scan
            continue
        for element in parser.feed(text):
            if element.tag.endswith("referenceableParamGroup"):
                groups[element.get("id")] = terms_of(element, groups)
            elif element.tag.endswith("spectrum") and (parsed := _parse(element, groups, outside)):
                yield parsed[0]
                learns = frame and outside is None and len(patterns) < _MOST_PATTERNS
                if learns and (pattern := _pattern(frame or b"", element)) and parsed[1].arrays:
                    patterns.append((pattern, parsed[1]))
            elif element.tag.endswith("spectrum") and sink:
                take_fragments(element, groups, outside, sink)
    parser.close()


def _parse(
    spectrum: etree._Element, groups: dict[str, Terms], outside: Outside | None
) -> tuple[Scan, _Layout] | None:
    """An MS1 spectrum and its layout, or None for any other kind."""
    try:
        terms = terms_of(spectrum, groups)
        level = terms.get(LEVEL, {}).get("value")
        if not (float(level) == 1 if level else _MS1 in terms) or not _LIGHT.isdisjoint(terms):
            return None
        scan = next(spectrum.iter("{*}scan"), spectrum)
        terms = terms_of(scan, groups) | _outer_limits(spectrum, groups) | terms
        if START_TIME not in terms:
            raise InputError("it has no scan start time")
        declared, found = spectrum.get("defaultArrayLength", "0"), {}
        for place, array in enumerate(spectrum.iter("{*}binaryDataArray")):
            kinds = terms_of(array, groups)
            for kind in {MZ, INTENSITY} & kinds.keys():
                found[kind] = (place, coding(kinds)), array_of(array, kinds, declared, outside)
        if len(found) < 2 and int(declared) > 0:
            raise InputError("it lacks its m/z or its intensity array")
        both = [found[MZ], found[INTENSITY]] if len(found) == 2 else []
        time = terms[START_TIME]
        layout = _Layout(
            seconds_per(time.get("unitAccession"), time.get("unitName")),
            PROFILE in terms,
            (POSITIVE in terms) - (NEGATIVE in terms),
            _mode(terms, spectrum.get("id", ""), scan.get("instrumentConfigurationRef")),
            [stored for stored, _ in both],
        )
        values = {
            name: terms[key].get("value", "") for key, name in _VARYING.items() if key in terms
        }
        return layout.scan(values, *([array for _, array in both] or [np.zeros(0)] * 2)), layout
    except ValueError as error:
        raise InputError(f'spectrum "{spectrum.get("id")}": {error}') from None


def _outer_limits(spectrum: etree._Element, groups: dict[str, Terms]) -> Terms:
    """The lowest and the highest limit of all its scan windows."""
    windows = [terms_of(window, groups) for window in spectrum.iter("{*}scanWindow")]
    return {
        key: extreme((each[key] for each in windows), key=lambda term: float(term.get("value", "")))
        for key, extreme in ((_LOWER, min), (_UPPER, max))
        if windows and all(key in each for each in windows)
    }


def _mode(terms: Terms, name: str, configuration: str | None) -> str:
    """The analyser, any FAIMS voltage, and Waters' function or else the preset configuration."""
    analyser = re.findall(r"^\w+MS\b", terms.get(_FILTER, {}).get("value", ""))
    if configuration and not analyser:
        analyser = [f"analyser={'_'.join(configuration.split())}"]
    voltage = [f"cv={float(terms[_FAIMS].get('value', '')):g}"] if _FAIMS in terms else []
    preset = re.findall(r"^function=\d+", name)
    if _PRESET in terms and not preset:
        preset = [f"preset={terms[_PRESET].get('value', '').strip()}"]
    return " ".join(analyser + voltage + preset)


def _pattern(frame: bytes, spectrum: etree._Element) -> re.Pattern[bytes] | None:
    """Matches the frames that differ from this one only in numbers that do not change
    its layout.
    """
    parts = []
    if b'id="function=' in frame and _PRESET.encode() not in frame:
        return None
    for tag in re.split(rb"(?=<)", frame):
        accession = next(iter(re.findall(rb' accession="([^"]*)"', tag)), b"").decode()
        free = {b"index": "", b"id": "", b"encodedLength": "", b"defaultArrayLength": "points"}
        if accession not in (LEVEL, _FILTER, _FAIMS, _PRESET):
            free[b"value"] = _VARYING.get(accession, "")
        for text, name, value in re.findall(rb'(.*?)(?: (\w+)="([^"]*)"|$)', tag, re.DOTALL):
            group = f"?P<{free[name]}>" if free.get(name) else "?:"
            content = b'(%s[^"<&]*)' % group.encode() if name in free else re.escape(value)
            parts.append(re.escape(text) + (b' %s="%s"' % (name, content) if name else b""))
    try:
        pattern = re.compile(b"".join(parts))
    except re.error:  # a term that varies stands twice
        return None
    arrays = sum(1 for _ in spectrum.iter("{*}binaryDataArray"))
    usual = frame.count(b"<binary>") == arrays and b" arrayLength" not in frame
    known = {name for key, name in _VARYING.items() if key.encode() in frame} | {"time", "points"}
    return pattern if usual and known == pattern.groupindex.keys() else None


def _by_pattern(
    patterns: Sequence[tuple[re.Pattern[bytes], _Layout]],
    frame: bytes,
    arrays: Sequence[memoryview],
) -> Scan | None:
    for pattern, layout in patterns:
        if match := pattern.fullmatch(frame):
            try:
                points = int(match["points"])
                mz, intensity = (decode(arrays[at], how, points) for at, how in layout.arrays)
                return layout.scan(match.groupdict(), mz, intensity)
            except ValueError:
                return None  # the parser will say what is wrong
    return None

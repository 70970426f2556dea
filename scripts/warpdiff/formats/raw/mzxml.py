"""Streams the MS1 scans of an mzXML file."""

import re
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np
from lxml import etree

from warpdiff.errors import InputError
from warpdiff.formats.raw.mzml_arrays import MOST_POINTS, from_base64, inflate
from warpdiff.formats.raw.mzml_stream import well_formed
from warpdiff.model.arrays import Floats
from warpdiff.model.runs import Scan
from warpdiff.model.spectra import WIDE_SCAN, WIDEST_ISOLATION, FragmentScan, FragmentSink

_DURATION = re.compile(r"(-?)P(?:([\d.]+)D)?T?(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.eE+-]+)S)?")


def read_mzxml(file: BinaryIO, sink: FragmentSink | None = None) -> Iterator[Scan]:
    """Any MS2 scans go to ``sink``."""
    tags = ("{*}dataProcessing", "{*}peaks", "{*}scan")
    centroided = None
    with well_formed():
        for _, element in etree.iterparse(
            file, tag=tags, resolve_entities=False, no_network=True, huge_tree=True
        ):
            if element.tag.endswith("dataProcessing"):
                centroided = element.get("centroided", centroided)
            elif element.tag.endswith("scan"):
                element.clear()
            # MS2 scans may nest inside their MS1 scan, which is complete once its peaks are.
            elif _is_ms1(scan := element.getparent()):
                try:
                    yield _scan(scan, element, centroided)
                except ValueError as error:
                    raise InputError(f"scan {scan.get('num')}: {error}") from None
            elif sink and scan.get("msLevel", "").strip() == "2":
                _take_fragments(scan, element, centroided, sink)


def _take_fragments(
    scan: etree._Element, peaks: etree._Element, centroided: str | None, sink: FragmentSink
) -> None:
    ion = scan.find("{*}precursorMz")
    try:
        if ion is not None and float(ion.get("windowWideness", 0)) > WIDEST_ISOLATION:
            sink(WIDE_SCAN)
        elif ion is not None:
            name, charge = f"scan={scan.get('num')}", abs(int(ion.get("precursorCharge") or 0))
            sink(
                FragmentScan(
                    _scan(scan, peaks, centroided), name, float(ion.text or 0), min(charge, 100)
                )
            )
    except ValueError:
        sink(None)


def _is_ms1(scan: etree._Element) -> bool:
    level = scan.get("msLevel", "").strip()
    return level == "1" if level else scan.find("{*}precursorMz") is None


def _scan(scan: etree._Element, peaks: etree._Element, centroided: str | None) -> Scan:
    pairs = _pairs(peaks, int(scan.get("peaksCount", "0")))
    profile = scan.get("centroided", centroided) in ("0", "false")
    polarity = {"+": 1, "-": -1}.get(scan.get("polarity"), 0)
    ends = scan.get("startMz"), scan.get("endMz")
    window = (float(ends[0]), float(ends[1])) if all(ends) else None
    rt = _seconds(scan.get("retentionTime"))
    return Scan(rt, pairs[::2], pairs[1::2], profile, polarity, window, _mode(scan))


def _mode(scan: etree._Element) -> str:
    """The analyser and any FAIMS voltage."""
    line, instrument = scan.get("filterLine", ""), scan.get("msInstrumentID", "").strip()
    analyser = re.findall(r"^\w+MS\b", line) or [f"analyser={instrument}"] * bool(instrument)
    voltages = [scan.get("compensationVoltage"), *re.findall(r"\bcv=(-?[\d.]+)", line)]
    return " ".join(analyser + [f"cv={float(value):g}" for value in voltages if value][:1])


def _seconds(duration: str | None) -> float:
    match = _DURATION.fullmatch((duration or "").strip())
    if match is None or not any(match.groups()[1:]):
        raise InputError(f'the retention time "{duration or ""}" is not a duration such as PT1.5S')
    parts = zip(match.groups()[1:], (86400, 3600, 60, 1), strict=True)
    return (-1 if match[1] else 1) * sum(float(part) * unit for part, unit in parts if part)


def _pairs(peaks: etree._Element, count: int) -> Floats:
    if count == 0:
        return np.zeros(0)
    if not 0 < count <= MOST_POINTS:
        raise InputError(f"it declares {count:,} peaks; the limit is {MOST_POINTS:,}")
    content = peaks.get("contentType", peaks.get("pairOrder", "m/z-int"))
    compression = peaks.get("compressionType", "none")
    if content != "m/z-int" or compression not in ("none", "zlib"):
        raise InputError(f'peaks stored as "{content}, {compression}" are not supported')
    data = from_base64((peaks.text or "").encode())
    if compression == "zlib":
        data = inflate(data, 2 * count)
    kind = np.dtype(">f8" if peaks.get("precision") == "64" else ">f4")
    if len(data) != 2 * count * kind.itemsize:
        raise InputError(f"it holds {len(data) // kind.itemsize // 2} peaks but declares {count}")
    return np.frombuffer(data, kind).astype(np.float64)

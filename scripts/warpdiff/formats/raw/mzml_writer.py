"""Writes centroided scans as mzML 1.1."""

from collections.abc import Iterable
from pathlib import Path

import pybase64
from isal import isal_zlib

from warpdiff import __version__
from warpdiff.formats.atomic import whole_file
from warpdiff.model.arrays import Floats
from warpdiff.model.runs import Scan


def _term(number: int, name: str, value: object = "", unit: tuple[str, str] | None = None) -> str:
    units = (
        f' unitCvRef="{unit[0][:2]}" unitAccession="{unit[0]}" unitName="{unit[1]}"' if unit else ""
    )
    return f'<cvParam cvRef="MS" accession="MS:{number}" name="{name}" value="{value}"{units}/>'


_HEAD = f"""<?xml version="1.0" encoding="utf-8"?>
<mzML xmlns="http://psi.hupo.org/ms/mzml" version="1.1.0">
<cvList count="2">
<cv id="MS" fullName="PSI Mass Spectrometry Ontology" URI="http://purl.obolibrary.org/obo/ms.obo"/>
<cv id="UO" fullName="Unit Ontology" URI="http://purl.obolibrary.org/obo/uo.obo"/>
</cvList>
<fileDescription><fileContent>{_term(1000579, "MS1 spectrum")}</fileContent></fileDescription>
<softwareList count="1"><software id="warpdiff" version="{__version__}">
{_term(1000799, "custom unreleased software tool", "warpdiff")}</software></softwareList>
<instrumentConfigurationList count="1"><instrumentConfiguration id="simulator">
{_term(1000031, "instrument model")}</instrumentConfiguration></instrumentConfigurationList>
<dataProcessingList count="1"><dataProcessing id="simulation">
<processingMethod order="0" softwareRef="warpdiff">{_term(1000544, "Conversion to mzML")}
</processingMethod></dataProcessing></dataProcessingList>
<run id="run" defaultInstrumentConfigurationRef="simulator">
"""
_MZ = _term(1000523, "64-bit float") + _term(1000514, "m/z array", unit=("MS:1000040", "m/z"))
_INTENSITY = _term(1000521, "32-bit float") + _term(
    1000515, "intensity array", unit=("MS:1000131", "number of detector counts")
)
_POLARITY = {1: _term(1000130, "positive scan"), -1: _term(1000129, "negative scan"), 0: ""}
_KIND = {1: _term(1000579, "MS1 spectrum"), 2: _term(1000580, "MSn spectrum")}


def write_mzml(path: Path, scans: Iterable[tuple[int, Scan]], count: int) -> None:
    """``scans`` gives ``count`` pairs of MS level and scan."""
    with whole_file(path) as file:
        file.write(
            f'{_HEAD}<spectrumList count="{count}" '
            'defaultDataProcessingRef="simulation">\n'.encode()
        )
        for index, (level, scan) in enumerate(scans):
            file.write(_spectrum(index, level, scan).encode())
        file.write(b"</spectrumList></run></mzML>\n")


def _spectrum(index: int, level: int, scan: Scan) -> str:
    mode = (
        _term(1000128, "profile spectrum") if scan.profile else _term(1000127, "centroid spectrum")
    )
    time = _term(1000016, "scan start time", f"{scan.rt:.4f}", ("UO:0000010", "second"))
    return (
        f'<spectrum index="{index}" id="scan={index + 1}" defaultArrayLength="{len(scan.mz)}">'
        f"{_term(1000511, 'ms level', level)}{_KIND[level]}{_POLARITY[scan.polarity]}{mode}"
        f'<scanList count="1">{_term(1000795, "no combination")}<scan>{time}</scan></scanList>'
        f'<binaryDataArrayList count="2">{_array(scan.mz, "<f8", _MZ)}'
        f"{_array(scan.intensity, '<f4', _INTENSITY)}</binaryDataArrayList></spectrum>\n"
    )


def _array(values: Floats, kind: str, terms: str) -> str:
    text = pybase64.b64encode_as_string(isal_zlib.compress(values.astype(kind).tobytes(), 1))
    return (
        f'<binaryDataArray encodedLength="{len(text)}">{terms}{_term(1000574, "zlib compression")}'
        f"<binary>{text}</binary></binaryDataArray>"
    )

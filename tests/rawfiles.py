"""Writes small raw files in the many forms that converters give them."""

import base64
import struct
import zlib

import numpy as np
from scipy.io import netcdf_file

from reference.numpress import pack_integers
from warpdiff.model.runs import Scan

UNITS = {
    "second": ("UO:0000010", 1),
    "minute": ("UO:0000031", 60),
    "millisecond": ("UO:0000028", 1e-3),
}
TYPES = {"<f8": 1000523, "<f4": 1000521, "<i4": 1000519, "<i8": 1000522}
NUMPRESS = {"linear": (1002312, 1002746), "pic": (1002313, 1002747), "slof": (1002314, 1002748)}


def some_scans(count=6, seed=0):
    rng = np.random.default_rng(seed)
    sizes = rng.integers(3, 30, count)
    return [
        Scan(
            60 + 1.5 * n,
            np.sort(rng.uniform(100, 900, size)),
            rng.integers(1, 60000, size) * 1.0,
            polarity=1,
        )
        for n, size in enumerate(sizes)
    ]


def term(number, value="", more=""):
    return f'<cvParam cvRef="MS" accession="MS:{number}" name="{NAMES.get(number, "x")}" value="{value}"{more}/>'


NAMES = {
    1000511: "ms level", 1000016: "scan start time", 1000514: "m/z array", 1000515: "intensity array",
    1000523: "64-bit float", 1000521: "32-bit float", 1000574: "zlib compression", 1000576: "no compression",
}  # fmt: skip


def numpressed(values, kind):
    if kind == "pic":
        return pack_integers(np.rint(values).astype(int).tolist())
    if kind == "slof":
        return struct.pack(">d", 5000) + np.rint(np.log1p(values) * 5000).astype("<u2").tobytes()
    fixed = np.rint(values * 1e6).astype(int)
    return (
        struct.pack(">d", 1e6)
        + fixed[:2].astype("<u4").tobytes()
        + pack_integers(np.diff(fixed, 2).tolist())
    )


def array(values, number, kind="<f8", zipped=True, numpress=None, one_term=True):
    data = numpressed(values, numpress) if numpress else np.asarray(values).astype(kind).tobytes()
    text = base64.b64encode(zlib.compress(data) if zipped else data).decode()
    how = term(1000574 if zipped else 1000576)
    if numpress:
        how = term(NUMPRESS[numpress][zipped]) if one_term else how + term(NUMPRESS[numpress][0])
    return f'<binaryDataArray encodedLength="{len(text)}">{term(TYPES[kind])}{how}{term(number)}<binary>{text}</binary></binaryDataArray>'


def spectrum(
    index, scan, level=1, unit="second", mz=None, intensity=None, terms="", in_scan="", arrays=""
):
    accession, seconds = UNITS[unit]
    time = term(
        1000016,
        repr(scan.rt / seconds),
        f' unitCvRef="UO" unitAccession="{accession}" unitName="{unit}"',
    )
    terms += {1: term(1000130), -1: term(1000129), 0: ""}[scan.polarity] + term(
        1000128 if scan.profile else 1000127
    )
    if scan.window:
        in_scan += f"<scanWindowList><scanWindow>{term(1000501, scan.window[0])}{term(1000500, scan.window[1])}</scanWindow></scanWindowList>"
    return (
        f'<spectrum index="{index}" id="scan={index + 1}" defaultArrayLength="{len(scan.mz)}">\n'
        f"{term(1000511, level) if level else ''}{terms}<scanList><scan>{time}{in_scan}</scan></scanList>\n"
        f"<binaryDataArrayList>{array(scan.mz, 1000514, **(mz or {}))}"
        f"{array(scan.intensity, 1000515, **(intensity or {}))}{arrays}</binaryDataArrayList></spectrum>\n"
    )


def fragment_spectrum(index, scan, precursor, charge=0, offset=0.5):
    ion = term(1000744, precursor) + (term(1000041, charge) if charge else "")
    window = term(1000828, offset) + term(1000829, offset)
    listed = f"<precursorList><precursor><isolationWindow>{window}</isolationWindow><selectedIonList><selectedIon>{ion}</selectedIon></selectedIonList></precursor></precursorList>"
    return spectrum(index, scan, 2).replace("</scanList>", f"</scanList>{listed}")


def document(spectra, indexed=False, head="", tail=""):
    body = f'<mzML xmlns="http://psi.hupo.org/ms/mzml" version="1.1.0">{head}<run id="r"><spectrumList>\n{"".join(spectra)}</spectrumList>{tail}</run></mzML>'
    if indexed:
        offsets = "".join(f'<offset idRef="scan={n + 1}">0</offset>' for n in range(len(spectra)))
        body = f'<indexedmzML xmlns="http://psi.hupo.org/ms/mzml">{body}<indexList><index name="spectrum">{offsets}</index></indexList></indexedmzML>'
    return f'<?xml version="1.0" encoding="utf-8"?>\n{body}\n'


def mzml(scans, ms2=False, indexed=False, **form):
    spectra = []
    for scan in scans:
        spectra.append(spectrum(len(spectra), scan, **form))
        if ms2:
            spectra.append(
                spectrum(len(spectra), scan._replace(rt=scan.rt + 0.5, mz=scan.mz / 2), 2, **form)
            )
    return document(spectra, indexed)


def mzxml(scans, bits=64, zipped=False):
    def peaks(scan):
        data = np.c_[scan.mz, scan.intensity].astype(f">f{bits // 8}").tobytes()
        text = base64.b64encode(zlib.compress(data) if zipped else data).decode()
        return f'<peaks precision="{bits}" byteOrder="network" compressionType="{"zlib" if zipped else "none"}">{text}</peaks>'

    def opening(number, level, scan):
        window = f' startMz="{scan.window[0]}" endMz="{scan.window[1]}"' if scan.window else ""
        return f'<scan num="{number}" msLevel="{level}" polarity="{"-+"[scan.polarity >= 0]}" peaksCount="{len(scan.mz)}"{window} retentionTime="PT{int(scan.rt // 60)}M{scan.rt % 60}S">{peaks(scan)}'

    body = "".join(
        f"{opening(2 * n + 1, 1, s)}{opening(2 * n + 2, 2, s._replace(mz=s.mz / 2))}</scan></scan>"
        for n, s in enumerate(scans)
    )
    return f'<?xml version="1.0"?><mzXML xmlns="http://sashimi.sourceforge.net/schema_revision/mzXML_3.2"><msRun>{body}</msRun></mzXML>'


def write_andi(path, scans, mz_scale=1.0):
    counts = [len(scan.mz) for scan in scans]
    with netcdf_file(path, "w") as file:
        file.createDimension("scan_number", len(scans))
        file.createDimension("point_number", sum(counts))
        for name, kind, values in (
            ("scan_acquisition_time", "d", [scan.rt for scan in scans]),
            ("scan_index", "i", np.cumsum(counts) - counts),
            ("point_count", "i", np.full(len(scans), 999)),
            ("mass_values", "d", np.concatenate([scan.mz for scan in scans]) / mz_scale),
            ("intensity_values", "f", np.concatenate([scan.intensity for scan in scans])),
        ):
            file.createVariable(
                name, kind, ["point_number" if name.endswith("values") else "scan_number"]
            )[:] = values
        file.variables["mass_values"].scale_factor = np.float64(mz_scale)


def assert_same(found, expected, rtol=1e-12):
    found = list(found)
    np.testing.assert_allclose(
        [scan.rt for scan in found], [scan.rt for scan in expected], rtol=1e-9
    )
    for one, other in zip(found, expected, strict=True):
        np.testing.assert_allclose(one.mz, other.mz, rtol=rtol)
        np.testing.assert_allclose(one.intensity, other.intensity, rtol=rtol)

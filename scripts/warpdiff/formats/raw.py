"""Reads any supported raw run, recognised by its content."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np

from warpdiff.errors import InputError
from warpdiff.formats.compressed import DAMAGED, open_plain
from warpdiff.runs import Scan

_POLARITY = {"positive": 1, "negative": -1}
_HUGE = np.float32(1e30)
_CONVERT = "Convert it to mzML, for example with ProteoWizard's msconvert"


def read_scans(path: Path, polarity: str | None = None) -> Iterator[Scan]:
    """The MS1 scans of ``path`` in file order, of one polarity, each sorted by m/z."""
    try:
        with open_plain(path) as file:
            reader = _reader(file.read(1 << 16))
            file.seek(0)
            yield from map(_tidy, _one_polarity(reader(file), polarity))
    except InputError as error:
        raise InputError(f"{path}: {error}.") from None
    except DAMAGED as error:
        raise InputError(f"{path}: the gzip stream is damaged or cut short ({error}).") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}.") from None


def _reader(head: bytes) -> Callable[[BinaryIO], Iterator[Scan]]:
    """Each reader is imported only when needed, since some take long to load."""
    if not head:
        raise InputError("the file is empty")
    if head.startswith(b"CDF"):
        from warpdiff.formats.andi import read_andi

        return read_andi
    text = head.replace(b"\0", b"")
    root = re.search(rb"<(?:\w+:)?(indexedmzML|mzML|mzXML|msRun|mzData|!DOCTYPE)\b", text)
    if root is None:
        raise InputError(f"this is not mzML, mzXML or ANDI netCDF. {_CONVERT}")
    if root[1] == b"!DOCTYPE":
        raise InputError("it declares an XML document type, which mzML and mzXML never have")
    if root[1] == b"mzData":
        raise InputError("mzData is not supported. Convert it to mzML with OpenMS's FileConverter")
    if root[1] in (b"mzXML", b"msRun"):
        from warpdiff.formats.mzxml import read_mzxml

        return read_mzxml
    from warpdiff.formats.mzml import read_mzml

    return read_mzml


def _one_polarity(scans: Iterator[Scan], wanted: str | None) -> Iterator[Scan]:
    seen, count = set(), 0
    for scan in scans:
        if wanted is not None and scan.polarity == -_POLARITY[wanted]:
            continue
        seen.add(scan.polarity)
        if {1, -1} <= seen:
            raise InputError(
                "it switches polarity. Set binning.polarity to positive or negative to choose one"
            )
        count += 1
        yield scan
    if count == 0:
        raise InputError(f"it holds no {wanted + ' ' if wanted else ''}MS1 scans")


def _tidy(scan: Scan) -> Scan:
    """Sort the points and drop impossible ones. Zeros stay, as they delimit profile peaks."""
    mz, intensity = scan.mz, scan.intensity
    if len(mz) != len(intensity):
        raise InputError(f"the scan at {scan.rt:g} s has arrays of different lengths")
    if not np.isfinite(scan.rt):
        raise InputError(f"a scan has the time {scan.rt}")
    if len(mz) == 0:
        return scan
    # NaN fails each of these comparisons.
    in_order = np.count_nonzero(mz[1:] >= mz[:-1]) == len(mz) - 1 and 0 < mz[0] <= mz[-1] < _HUGE
    if in_order and 0 <= intensity[intensity.argmin()] <= intensity[intensity.argmax()] < _HUGE:
        return scan
    kept = np.flatnonzero((mz > 0) & (mz < _HUGE))
    kept = kept[np.argsort(mz[kept], kind="stable")]
    intensity = intensity[kept]
    usable = (intensity > 0) & (intensity < _HUGE)
    return scan._replace(mz=mz[kept], intensity=np.where(usable, intensity, 0))

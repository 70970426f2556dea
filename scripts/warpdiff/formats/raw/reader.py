"""Reads any supported raw run, recognised by its content."""

import itertools
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import numpy as np

from warpdiff.errors import InputError
from warpdiff.formats.compressed import DAMAGED, open_plain
from warpdiff.formats.raw.scan_kinds import POLARITY, one_kind
from warpdiff.formats.raw.thermo import CONVERT, THERMO_MARK, read_thermo
from warpdiff.model.runs import Scan
from warpdiff.model.spectra import FragmentScan, FragmentSink

_HUGE = np.float32(1e30)


@contextmanager
def opened(path: Path) -> Iterator[tuple[str, BinaryIO]]:
    """The file's format and its content. An error within the block gets the file's name."""
    try:
        if path.is_dir():
            raise InputError(f"this is a folder. {CONVERT}")
        with open_plain(path) as file:
            kind = _format(file.read(1 << 16))
            if kind == "mzmlb":
                from warpdiff.formats.raw.hdf5 import is_andi  # slow to load

                kind = "andi" if is_andi(file) else kind
            file.seek(0)
            yield kind, file
    except InputError as error:
        raise type(error)(f"{path}: {error}.") from None
    except DAMAGED as error:
        raise InputError(f"{path}: the gzip stream is damaged or cut short ({error}).") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}.") from None


def _format(head: bytes) -> str:
    if not head:
        raise InputError("the file is empty")
    for mark, kind in (
        (b"CDF\x01", "andi"),
        (b"CDF\x02", "andi"),
        (b"\x89HDF", "mzmlb"),
        (b"PK\x03\x04", "table"),
        (THERMO_MARK, "thermo"),
    ):
        if head.startswith(mark):
            return kind
    text = head.replace(b"\0", b"")
    root = re.search(rb"<(?:\w+:)?(indexedmzML|mzML|mzXML|msRun|mzData|!DOCTYPE)\b", text)
    if root is None and not re.search(rb"[\x01-\x08]|^\W*<[?!\w]", text):
        return "table"
    if root is None:
        raise InputError(
            f"this is not mzML, mzMLb, mzXML, ANDI netCDF, Thermo RAW or a table. {CONVERT}"
        )
    if root[1] == b"!DOCTYPE":
        raise InputError("it declares an XML document type, which mzML and mzXML never have")
    if root[1] == b"mzData":
        raise InputError("mzData is not supported. Convert it to mzML with OpenMS's FileConverter")
    return "mzxml" if root[1] in (b"mzXML", b"msRun") else "mzml"


def read_scans(
    path: Path,
    polarity: str | None = None,
    scan_range: str | None = None,
    sink: FragmentSink | None = None,
) -> Iterator[Scan]:
    """The MS1 scans of ``path`` in file order, all of one kind, each sorted by m/z.

    The MS2 scans of that polarity go to ``sink``.
    """

    def pass_on(found: FragmentScan | None) -> None:
        if sink and not (found and polarity and found.scan.polarity == -POLARITY[polarity]):
            sink(found and found._replace(scan=_tidy(found.scan)))

    with opened(path) as (kind, file):
        scans = map(_tidy, _reader(kind, path)(file, sink and pass_on))
        yield from one_kind(scans, polarity, scan_range)


def first_polarities(path: Path, scans: int) -> set[str]:
    """Those that the first so many MS1 scans state."""
    found: set[str] = set()
    with opened(path) as (kind, file):
        for scan in itertools.islice(_reader(kind, path)(file, None), scans):
            found |= {word for word, sign in POLARITY.items() if sign == scan.polarity}
            if len(found) == len(POLARITY):
                break
    return found


def first_fragment_scan(path: Path, scans: int) -> FragmentScan | None:
    """Return the first MS2 scan, if there is one before so many MS1 scans have passed."""
    found: list[FragmentScan | None] = []
    with opened(path) as (kind, file):
        for _ in itertools.islice(_reader(kind, path)(file, found.append), scans):
            if any(found):
                break
    return next(filter(None, found), None)


def _reader(kind: str, path: Path) -> Callable[[BinaryIO, FragmentSink | None], Iterator[Scan]]:
    """Each reader is imported only when needed, since some take long to load."""
    if kind == "andi":
        from warpdiff.formats.raw.andi import read_andi

        return lambda file, _: read_andi(file)
    if kind == "thermo":
        return lambda _, sink: read_thermo(path, sink)
    if kind == "mzxml":
        from warpdiff.formats.raw.mzxml import read_mzxml

        return read_mzxml
    if kind == "mzmlb":
        from warpdiff.formats.raw.mzmlb import read_mzmlb

        return read_mzmlb
    if kind == "mzml":
        from warpdiff.formats.raw.mzml import read_mzml

        return read_mzml
    return lambda *_: iter(())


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

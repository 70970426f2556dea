"""Decodes the binary arrays of mzML."""

from collections.abc import Collection

import numpy as np
import pybase64
from isal import isal_zlib

from warpdiff.arrays import Floats
from warpdiff.errors import InputError

_TYPES = {
    "MS:1000523": "<f8",
    "MS:1000521": "<f4",
    "MS:1000520": "<f2",
    "MS:1000522": "<i8",
    "MS:1000519": "<i4",
}
_NUMPRESS = {
    "MS:1002312": "decode_linear",
    "MS:1002313": "decode_positive_integers",
    "MS:1002314": "decode_short_logged",
    "MS:1002746": "decode_linear",
    "MS:1002747": "decode_positive_integers",
    "MS:1002748": "decode_short_logged",
}
_ZLIB = {"MS:1000574", "MS:1002746", "MS:1002747", "MS:1002748"}
_NO_COMPRESSION = "MS:1000576"
MOST_POINTS = 50_000_000


def inflate(data: bytes, points: int) -> bytes:
    """Undo zlib, but stop once the result is larger than ``points`` numbers can be."""
    inflater = isal_zlib.decompressobj()
    try:
        plain = inflater.decompress(data, 8 * points + 64)
    except isal_zlib.error as error:
        raise InputError(f"a compressed array is damaged ({error})") from None
    if not inflater.eof:
        cause = "is cut short" if len(plain) < 8 * points + 64 else "inflates beyond its length"
        raise InputError(f"a compressed array of {points} points {cause}")
    return plain


def decode(text: bytes | memoryview, terms: Collection[str], points: int) -> Floats:
    """The ``points`` numbers in base64 ``text``, stored as the accessions in ``terms`` say."""
    if not 0 <= points <= MOST_POINTS:
        raise InputError(f"an array declares {points:,} points; the limit is {MOST_POINTS:,}")
    try:
        data = pybase64.b64decode(text, validate=True)
    except ValueError:
        try:
            data = pybase64.b64decode(b"".join(bytes(text).split()), validate=True)
        except ValueError:
            raise InputError("an array is not valid base64") from None
    values = _numbers(data, terms, points) if data else np.zeros(0)
    if len(values) != points:
        raise InputError(f"an array holds {len(values)} points but declares {points}")
    return values


def _numbers(data: bytes, terms: Collection[str], points: int) -> Floats:
    zipped = not _ZLIB.isdisjoint(terms)
    if zipped:
        data = inflate(data, points)
    for term in terms:
        if term in _NUMPRESS:
            from warpdiff.formats import numpress  # loads numba, which other files do not need

            values: Floats = getattr(numpress, _NUMPRESS[term])(data)
            return values
    kind = next((np.dtype(_TYPES[term]) for term in terms if term in _TYPES), None)
    if kind is None:
        raise InputError("an array does not state a number type that is known")
    unknown = set(terms) - {*_TYPES, "MS:1000514", "MS:1000515"}
    if not zipped and _NO_COMPRESSION not in terms and unknown:
        raise InputError(
            f"an array's compression is not supported ({', '.join(sorted(unknown))}). "
            "Convert the file again with zlib, numpress or no compression"
        )
    if len(data) % kind.itemsize:
        raise InputError("an array is cut short")
    return np.frombuffer(data, kind)

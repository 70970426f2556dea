"""Decodes the binary arrays of mzML."""

from collections.abc import Collection
from typing import NamedTuple, cast

import deflate
import numpy as np
import pybase64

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
_ARRAY_KINDS = {"MS:1000514", "MS:1000515", "MS:1000595"}
MOST_POINTS = 50_000_000


class Coding(NamedTuple):
    """How an array is stored. ``unknown`` lists terms that may name a compression that we lack."""

    kind: str | None
    zipped: bool
    numpress: str | None
    unknown: list[str]


def coding(terms: Collection[str]) -> Coding:
    kind = next((_TYPES[term] for term in terms if term in _TYPES), None)
    numpress = next((_NUMPRESS[term] for term in terms if term in _NUMPRESS), None)
    zipped = not _ZLIB.isdisjoint(terms)
    stated = zipped or numpress or _NO_COMPRESSION in terms
    return Coding(
        kind, zipped, numpress, [] if stated else sorted(set(terms) - {*_TYPES, *_ARRAY_KINDS})
    )


def inflate(data: bytes, points: int) -> bytes:
    """Undo zlib, but never to more than ``points`` numbers can take up."""
    try:
        return cast(bytes, deflate.zlib_decompress(data, 8 * points + 64))
    except deflate.DeflateError:
        raise InputError(
            f"a compressed array is damaged, or inflates beyond the {points} points that it "
            "declares"
        ) from None


def from_base64(text: bytes | memoryview) -> bytes:
    try:
        return pybase64.b64decode(text, validate=True)
    except ValueError:
        try:
            return pybase64.b64decode(b"".join(bytes(text).split()), validate=True)
        except ValueError:
            raise InputError("an array is not valid base64") from None


def decode(text: bytes | memoryview, how: Coding, points: int) -> Floats:
    """The ``points`` numbers in base64 ``text``."""
    if not 0 <= points <= MOST_POINTS:
        raise InputError(f"an array declares {points:,} points; the limit is {MOST_POINTS:,}")
    data = from_base64(text)
    values = unpack(inflate(data, points) if how.zipped else data, how) if data else np.zeros(0)
    if len(values) != points:
        raise InputError(f"an array holds {len(values)} points but declares {points}")
    return values


def unpack(data: bytes, how: Coding) -> Floats:
    if how.numpress and data:
        from warpdiff.formats import numpress  # loads numba, which other files do not need

        return getattr(numpress, how.numpress)(data)
    if how.unknown:
        raise InputError(
            f"an array's compression is not supported ({', '.join(how.unknown)}). "
            "Convert the file again with zlib, numpress or no compression"
        )
    if how.kind is None:
        raise InputError("an array does not state a number type that is known")
    if len(data) % int(how.kind[-1]):
        raise InputError("an array is cut short")
    return np.frombuffer(data, how.kind)

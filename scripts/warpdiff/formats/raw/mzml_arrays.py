"""Decodes the binary arrays of mzML."""

from collections.abc import Collection
from typing import NamedTuple, cast

import deflate
import numpy as np
import pybase64

from warpdiff.errors import InputError
from warpdiff.model.arrays import Floats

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
    "MS:1003783": "decode_linear",
    "MS:1003784": "decode_positive_integers",
    "MS:1003785": "decode_short_logged",
}
_PREDICTED = {"MS:1003089": "delta_predict", "MS:1003090": "linear_predict"}
_ZLIB = {"MS:1000574", "MS:1002746", "MS:1002747", "MS:1002748", "MS:1003088", *_PREDICTED}
_SHUFFLED = "MS:1003781"
_ZSTD = {"MS:1003780", _SHUFFLED, "MS:1003783", "MS:1003784", "MS:1003785"}
_NO_COMPRESSION = "MS:1000576"
_ARRAY_KINDS = {"MS:1000514", "MS:1000515", "MS:1000595"}
MOST_POINTS = 50_000_000


class Coding(NamedTuple):
    """How an array is stored. ``unknown`` lists terms that may name a compression that we lack."""

    kind: str | None
    zipped: bool
    zstd: bool
    shuffled: bool
    numpress: str | None
    predicted: str | None
    unknown: list[str]


def coding(terms: Collection[str]) -> Coding:
    kind = next((_TYPES[term] for term in terms if term in _TYPES), None)
    numpress = next((_NUMPRESS[term] for term in terms if term in _NUMPRESS), None)
    predicted = next((_PREDICTED[term] for term in terms if term in _PREDICTED), None)
    zipped, zstd = (not names.isdisjoint(terms) for names in (_ZLIB, _ZSTD))
    stated = zipped or zstd or numpress or _NO_COMPRESSION in terms
    unknown = [] if stated else sorted(set(terms) - {*_TYPES, *_ARRAY_KINDS})
    return Coding(kind, zipped, zstd, _SHUFFLED in terms, numpress, predicted, unknown)


def inflate(data: bytes, points: int) -> bytes:
    """Undo zlib, but never to more than ``points`` numbers can take up."""
    try:
        return cast(bytes, deflate.zlib_decompress(data, 8 * points + 64))
    except deflate.DeflateError:
        raise InputError(
            f"a compressed array is damaged, or inflates beyond the {points} points that it "
            "declares"
        ) from None


def _decompressed(data: bytes, how: Coding, points: int) -> bytes:
    if not how.zstd:
        return inflate(data, points) if how.zipped else data
    import zstandard

    try:
        with zstandard.ZstdDecompressor().stream_reader(data, read_across_frames=True) as stream:
            return stream.read(8 * points + 64)
    except zstandard.ZstdError:
        raise InputError("a compressed array is damaged") from None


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
    values = unpack(_decompressed(data, how, points), how) if data else np.zeros(0)
    if len(values) != points:
        raise InputError(f"an array holds {len(values)} points but declares {points}")
    return values


def unpack(data: bytes, how: Coding) -> Floats:
    if how.numpress and data:
        from warpdiff.formats.raw import numpress  # loads numba, which other files do not need

        return getattr(numpress, how.numpress)(data)
    if how.unknown:
        raise InputError(
            f"an array's compression is not supported ({', '.join(how.unknown)}). "
            "Convert the file again with zlib, zstd, numpress or no compression"
        )
    if how.kind is None:
        raise InputError("an array does not state a number type that is known")
    if len(data) % int(how.kind[-1]):
        raise InputError("an array is cut short")
    if how.shuffled:
        data = np.frombuffer(data, np.uint8).reshape(int(how.kind[-1]), -1).T.tobytes()
    return unpredicted(np.frombuffer(data, how.kind), how)


def unpredicted(values: Floats, how: Coding) -> Floats:
    """The values, of which an array may hold only what a prediction missed."""
    if how.predicted is None:
        return values
    from pyteomics import mzmlb  # slow to load, and needed only here

    return cast(Floats, getattr(mzmlb, how.predicted)(values))

"""Decoders for the three MS-Numpress codes (Teleman et al. 2014, doi:10.1074/mcp.O114.037879)."""

import numpy as np

from warpdiff.errors import InputError
from warpdiff.model.arrays import Floats, Ints
from warpdiff.runtime.jit import kernel

_CUT_SHORT = "a numpress array is cut short"


@kernel
def _unpack_integers(nibbles: Ints, out: Ints) -> int:
    """Fill ``out`` with unsigned 32-bit integers; returns their count, or -1 if one is cut short.

    A head nibble counts the leading nibbles left out: zeros up to 8, and 0xf beyond that.
    """
    at = count = 0
    while at < len(nibbles):
        head = int(np.int64(nibbles[at]))
        at += 1
        if at == len(nibbles) and head == 0:
            break  # padding to a whole byte
        stored = 8 - head if head <= 8 else 16 - head
        if at + stored > len(nibbles):
            return -1
        value = 0 if head <= 8 else (0xFFFFFFFF << (4 * stored)) & 0xFFFFFFFF
        for place in range(stored):
            value |= int(np.int64(nibbles[at + place])) << (4 * place)
        at += stored
        out[count] = value
        count += 1
    return count


def _integers(data: bytes) -> Ints:
    packed = np.frombuffer(data, np.uint8)
    nibbles = np.column_stack((packed >> 4, packed & 15)).ravel()
    out = np.empty(len(nibbles), np.int64)
    count = _unpack_integers(nibbles, out)
    if count < 0:
        raise InputError(_CUT_SHORT)
    return out[:count]


def _fixed_point(data: bytes) -> float:
    if len(data) < 8:
        raise InputError(_CUT_SHORT)
    scale = float(np.frombuffer(data, ">f8", 1)[0])
    if len(data) > 8 and not 0 < scale < np.inf:
        raise InputError(f"a numpress array has the impossible scale {scale}")
    return scale


def decode_linear(data: bytes) -> Floats:
    """Two fixed-point values, then the errors of predicting each from the two before it."""
    scale = _fixed_point(data)
    if len(data) < 16 and len(data) not in (8, 12):
        raise InputError(_CUT_SHORT)
    first = np.frombuffer(data[8:16], "<u4").astype(np.int64)
    if len(first) < 2:
        return first / scale
    errors = _integers(data[16:]).astype(np.uint32).view(np.int32)
    slopes = np.cumsum(np.r_[first[1] - first[0], errors])
    return np.cumsum(np.r_[first[0], slopes]) / scale


def decode_positive_integers(data: bytes) -> Floats:
    return _integers(data).astype(np.float64)


def decode_short_logged(data: bytes) -> Floats:
    scale = _fixed_point(data)
    if len(data) % 2:
        raise InputError(_CUT_SHORT)
    return np.expm1(np.frombuffer(data, "<u2", offset=8) / scale)

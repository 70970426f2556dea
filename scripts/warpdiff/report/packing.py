"""Packs arrays and texts into few bytes of JSON. ``templates/unpack.js`` reads them."""

import base64
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from warpdiff.model.arrays import Floats, by_rows, even_times
from warpdiff.model.warp import Warp

Packed = dict[str, Any]
_KNOTS = 200  # A warp is given at so many times.
_MISSING = 65535


def packed(values: NDArray[Any], kind: str) -> Packed:
    """Return numbers as base64, in the ``kind`` that NumPy's code names, such as "f4" or "u1"."""
    return {"kind": kind, "bytes": base64.b64encode(values.astype(f"<{kind}").tobytes()).decode()}


def packed_texts(texts: Sequence[str]) -> Packed:
    """Return each different text once, and the number of each cell's text."""
    numbers = {text: number for number, text in enumerate(dict.fromkeys(texts))}
    codes = np.array([numbers[text] for text in texts], np.int64)
    return packed(codes, "u1" if len(numbers) <= 256 else "u4") | {"texts": list(numbers)}


def packed_amounts(areas: Floats) -> Packed:
    """Return (entry, run) areas in two bytes each, on a root scale up to each entry's highest."""
    highest = np.fmax.reduce(areas, axis=1, initial=0)

    def levels(block: Floats, top: Floats) -> NDArray[np.uint16]:
        roots = np.sqrt(block / np.where(top > 0, top, 1)[:, None])
        return np.nan_to_num(np.rint((_MISSING - 1) * roots), nan=_MISSING).astype(np.uint16)

    return {"high": packed(highest, "f4"), "levels": packed(by_rows(levels, areas, highest), "u2")}


def packed_traces(traces: Floats) -> Packed:
    """Return (ion, run, point) intensities in a byte each, on a root scale for each ion."""
    low = traces.min(axis=(1, 2), initial=0, keepdims=True)
    high = traces.max(axis=(1, 2), initial=0, keepdims=True)
    levels = np.rint(255 * np.sqrt((traces - low) / np.where(high > low, high - low, 1)))
    return {"low": packed(low, "f4"), "high": packed(high, "f4"), "levels": packed(levels, "u1")}


def packed_warps(warps: Sequence[Warp], span: tuple[float, float]) -> Packed:
    """Return each run's own time, at even steps of the common one."""
    times = even_times(*span, (span[1] - span[0]) / _KNOTS)
    own = [warp.inverse(times).round(3).tolist() for warp in warps]
    return {"start": span[0], "step": float(times[1] - times[0]), "own": own}


def packed_peaks(peaks: Floats, most: int = 50) -> list[list[float]]:
    """Return the m/z of a spectrum's highest peaks, and their heights in per cent."""
    mz, height = peaks[np.sort(np.argsort(-peaks[:, 1], kind="stable")[:most])].astype(float).T
    return [mz.round(4).tolist(), (100 * height / height.max(initial=1e-30)).round(1).tolist()]


def plain_numbers(values: Floats, digits: int = 4) -> list[float | None]:
    """Return a short list of numbers, with None for what is not finite."""
    return [float(f"{v:.{digits}g}") if np.isfinite(v) else None for v in values.tolist()]

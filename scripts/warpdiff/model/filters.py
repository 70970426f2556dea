"""One-dimensional filters along the first axis. They spare each job the import of SciPy."""

import functools

import numpy as np

from warpdiff.model.arrays import Floats


def gaussian(sigma: float) -> Floats:
    """A Gaussian window of odd length that sums to one."""
    reach = int(3 * sigma + 0.5)
    window = np.exp(-0.5 * (np.arange(-reach, reach + 1) / max(sigma, 1e-9)) ** 2)
    return window / window.sum()


@functools.cache
def hamming(length: int) -> Floats:
    """A Hamming window that sums to one. A length of one leaves data as they are."""
    window = np.hamming(length)
    return window / window.sum()


def odd(length: float) -> int:
    """The nearest odd length."""
    return max(2 * round((length - 1) / 2) + 1, 1)


def _padded(values: Floats, reach: int) -> Floats:
    first, last = (np.repeat(end, reach, axis=0) for end in (values[:1], values[-1:]))
    padded = np.empty((len(values) + 2 * reach, *values.shape[1:]), values.dtype)
    return np.concatenate((first, values, last), out=padded)


def smooth(values: Floats, sigma: float) -> Floats:
    """Gaussian smoothing, with the end values continued outwards."""
    window = gaussian(sigma)
    padded = _padded(values, len(window) // 2)
    if values.ndim == 1:
        return np.convolve(padded, window, "valid")
    views = np.lib.stride_tricks.sliding_window_view(padded, len(window), axis=0)
    result: Floats = np.einsum("...w,w->...", views, window.astype(values.dtype))
    return result


def running(extreme: np.ufunc, values: Floats, reach: int) -> Floats:
    """``np.minimum`` or ``np.maximum`` over the points within ``reach`` of each."""
    values, covered = _padded(values, reach), 1
    while covered < 2 * reach + 1:
        step = min(covered, 2 * reach + 1 - covered)
        values, covered = extreme(values[:-step], values[step:]), covered + step
    return values


def running_median(values: Floats, reach: int) -> Floats:
    """Of a vector. Unlike a mean, it keeps a step sharp."""
    padded = np.pad(values, reach, "reflect")
    return np.median(np.lib.stride_tricks.sliding_window_view(padded, 2 * reach + 1), axis=1)


def baseline(values: Floats, reach: int) -> Floats:
    """What is left once every peak narrower than ``2 * reach`` is cut off (an opening)."""
    return running(np.maximum, running(np.minimum, values, reach), reach)

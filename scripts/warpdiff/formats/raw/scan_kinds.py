"""Keeps scans of different polarity, m/z range or analyser from being summed together."""

import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from warpdiff.errors import InputError
from warpdiff.model.runs import Scan
from warpdiff.model.scan_windows import stated_ranges, window_cycle

POLARITY = {"positive": 1, "negative": -1}
_RETURNS = 2  # a kind that comes back this often alternates with another
_MOST_RANGES = 8  # odd ranges; a method has no more, so these are each scan's measured range
_UNMARKED = "unmarked"
_OVERLAP = 5  # scans; fewer out of their order are no restart of the clock


class NoScansError(InputError):
    """The file has no MS1 scans, though it may have chromatograms."""


def one_kind(scans: Iterator[Scan], polarity: str | None, scan_range: str | None) -> Iterator[Scan]:
    """Kinds may follow each other, as the segments of a method do, but they may not alternate.

    Windows that lie side by side are the exception, as their scans are stitched later.
    ``scan_range`` has words of a kind's name. "1/3" is the first of every three scans.
    """
    words = (scan_range or "").casefold().split()
    cycle = next(
        (m for word in words if (m := re.fullmatch(r"([1-9]\d?)/([2-9]|[1-9]\d)", word))), None
    )
    wanted = set(words) - {cycle[0] if cycle else ""}
    every: dict[str, None] = {}
    kept: list[Scan] = []
    places = itertools.count()
    for scan in map(_with_true_window, scans):
        every[kind := _kind(scan)] = None
        if polarity and scan.polarity == -POLARITY[polarity]:
            continue
        if not wanted <= {*kind.casefold().split(), scan.mode.casefold() or _UNMARKED}:
            continue
        if cycle and next(places) % int(cycle[2]) + 1 != int(cycle[1]):
            continue
        kept.append(scan._replace(mz=scan.mz[:1].copy(), intensity=np.zeros(0)))
        yield scan
    if every and not kept:
        chosen = " ".join(filter(None, [polarity, scan_range]))
        others = f", only {_listed(every)}" if wanted and any(every) else ""
        cure = '. If it has only the other polarity, say so in the sheet\'s column "polarity"'
        raise InputError(f"it holds no {chosen} MS1 scans{others or cure * bool(polarity)}")
    if not kept:
        raise NoScansError("it holds no MS1 scans")
    _check_alike(kept)


def _check_alike(scans: list[Scan]) -> None:
    if {1, -1} <= {scan.polarity for scan in scans}:
        raise InputError("it switches polarity. Set binning.polarity to both, positive or negative")
    odd = {scan.window for scan in scans if scan.window and not _is_round(scan.window)}
    if len(odd) > _MOST_RANGES:
        scans = [scan._replace(window=None) for scan in scans]
    if any(scan.mode for scan in scans):
        scans = [scan._replace(mode=scan.mode or _UNMARKED) for scan in scans]
    restart = _restart([scan.rt for scan in scans])
    # A file may hold one kind after the other, so it is their order in time that counts.
    scans_in_time = sorted(scans, key=lambda s: s.rt)
    kinds = (_kind(s) for s in scans_in_time if s.window or len(s.mz))
    starts = Counter(kind for kind, _ in itertools.groupby(filter(None, kinds)))
    if max(starts.values(), default=0) > _RETURNS and not _can_be_stitched(scans_in_time):
        raise InputError(
            "it alternates between kinds of scan. "
            f"Set binning.scan_range to one of {_listed(starts)}"
        )
    if restart:
        raise InputError(
            f"its clock restarts: a scan at {scans[restart - 1].rt:g} s is followed by one at "
            f"{scans[restart].rt:g} s. If it holds two acquisitions, convert each on its own"
        )


def _can_be_stitched(scans: list[Scan]) -> bool:
    """Return whether the stated windows lie side by side, and all else is alike.

    An instrument may number each window as a preset of its own.
    """
    modes = {re.sub(r"preset=\S+", "", scan.mode).strip() for scan in scans}
    ranges = stated_ranges([scan.window for scan in scans])
    return len(modes) == 1 and window_cycle(ranges) is not None


def _restart(times: Sequence[float]) -> int | None:
    """The first scan of a stretch that goes over the times before it again."""
    rt = np.array(times)
    back = np.flatnonzero(np.diff(rt) < 0) + 1
    if len(back) > len(rt) / _OVERLAP:
        return None  # the scans are in no order at all
    parts = np.split(rt, back)
    for place, before, after in zip(back.tolist(), parts, parts[1:], strict=False):
        low, high = max(before[0], after[0]), min(before[-1], after[-1])
        if all(((part >= low) & (part <= high)).sum() >= _OVERLAP for part in (before, after)):
            return int(place)
    return None


def _kind(scan: Scan) -> str:
    window = f"{scan.window[0]:g}-{scan.window[1]:g}" if scan.window else ""
    return f"{window} {scan.mode}".strip()


def _is_round(window: tuple[float, float]) -> bool:
    return all(end == round(end, 1) for end in window)


def _with_true_window(scan: Scan) -> Scan:
    """Some converters give the lowest and highest m/z observed in place of the range scanned."""
    if scan.window is None:
        return scan
    low, high = scan.window
    observed = len(scan.mz) > 0 and abs(low - scan.mz[0]) < 1e-3 and abs(high - scan.mz[-1]) < 1e-3
    is_range = 0 <= low < high < 1e9 and (_is_round(scan.window) or not observed)
    return scan if is_range else scan._replace(window=None)


def _listed(kinds: Iterable[str]) -> str:
    return ", ".join(f'"{kind}"' for kind in list(kinds)[:12])

"""Keeps scans of different polarity, m/z range or analyser from being summed together."""

from collections import Counter
from collections.abc import Iterator

from warpdiff.errors import InputError
from warpdiff.runs import Scan

_POLARITY = {"positive": 1, "negative": -1}
_RETURNS = 2  # a kind that comes back this often alternates with another


class NoScansError(InputError):
    """The file has no MS1 scans, though it may have chromatograms."""


def one_kind(scans: Iterator[Scan], polarity: str | None, scan_range: str | None) -> Iterator[Scan]:
    """Kinds may follow each other, as the segments of a method do, but they may not alternate."""
    wanted, signs, last = set((scan_range or "").casefold().split()), set(), None
    kinds: dict[str, None] = {}
    starts: Counter[str] = Counter()
    for scan in map(_with_true_window, scans):
        kind = " ".join(
            filter(None, [scan.window and f"{scan.window[0]:g}-{scan.window[1]:g}", scan.mode])
        )
        kinds[kind] = None
        if (polarity and scan.polarity == -_POLARITY[polarity]) or not wanted <= set(
            kind.casefold().split()
        ):
            continue
        signs.add(scan.polarity)
        if {1, -1} <= signs:
            raise InputError(
                "it switches polarity. Set binning.polarity to positive or negative to choose one"
            )
        if kind and kind != last and (scan.window or len(scan.mz)):
            starts[last := kind] += 1
            if starts[kind] > _RETURNS:
                raise InputError(
                    "it alternates between kinds of scan. "
                    f"Set binning.scan_range to one of {_listed(starts)}"
                )
        yield scan
    if kinds and not signs:
        chosen = " ".join(filter(None, [polarity, scan_range]))
        raise InputError(
            f"it holds no {chosen} MS1 scans"
            + f", only {_listed(kinds)}" * bool(wanted and any(kinds))
        )
    if not signs:
        raise NoScansError("it holds no MS1 scans")


def _with_true_window(scan: Scan) -> Scan:
    """Some converters give the lowest and highest m/z observed in place of the range scanned."""
    if scan.window is None:
        return scan
    low, high = scan.window
    observed = len(scan.mz) > 0 and abs(low - scan.mz[0]) < 1e-3 and abs(high - scan.mz[-1]) < 1e-3
    round_numbers = (
        low == round(low, 1) and high == round(high, 1) if 0 <= low < high < 1e9 else None
    )
    return (
        scan._replace(window=None)
        if round_numbers is None or (observed and not round_numbers)
        else scan
    )


def _listed(kinds: Counter[str] | dict[str, None]) -> str:
    return ", ".join(f'"{kind}"' for kind in list(kinds)[:12])

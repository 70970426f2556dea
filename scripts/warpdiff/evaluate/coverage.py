"""Says where the runs' scans are too few to test what elutes."""

from collections.abc import Iterator, Sequence

import numpy as np

from warpdiff.signal.aligned import AlignedRuns

_UNTESTED = 0.1  # Less than this share of a run's length is only the runs' ragged ends.
_FEWEST_SCANS = 3.0  # Fewer across a peak's width at half height can miss its top.
_SPARSE = 0.2  # This share of a run's signal must lie where scans are so few.


def coverage_warnings(study: AlignedRuns, tested: Sequence[int]) -> Iterator[str]:
    """Yield a sentence for each trouble of the ``tested`` runs."""
    first, last = np.array([study.scan_times[k][[0, -1]] for k in tested]).T
    start, end = study.span
    least = max(_UNTESTED * float(np.median(last - first)), 2 * study.peak_width)
    # Two runs of each of two classes are the fewest that a test could use.
    spare = min(3, len(tested) - 1)
    for side, time, lost, short in (
        ("before", start, start - np.sort(first)[spare], first > start - least),
        ("after", end, np.sort(last)[-1 - spare] - end, last < end + least),
    ):
        if lost > least:
            yield (
                f"Nothing {side} {time:.0f} s was tested, as {short.sum()} of the {len(tested)} "
                f"runs do not cover those times, though others span {lost:.0f} s more. To test "
                "them, analyse the longer runs alone, for example with the setting replicates."
            )
    if study.runs[0].run.channels:
        return
    sparse = [k for k in tested if _sparse_share(study, k) > _SPARSE]
    if sparse:
        yield (
            f"In {len(sparse)} of the {len(tested)} runs, much of the signal has under "
            f"{_FEWEST_SCANS:.0f} MS1 scans across a peak, as when MS2 takes much of the time. "
            "Areas are then imprecise, and narrow peaks can be missed. Look at the traces of each "
            "call, and take more MS1 scans in the next study."
        )


def _sparse_share(study: AlignedRuns, k: int) -> float:
    run = study.runs[k].run
    gaps = np.gradient(run.rt)
    signal = np.abs(run.tic) * gaps
    return float(signal[_FEWEST_SCANS * gaps > study.peak_width].sum() / (signal.sum() or 1))

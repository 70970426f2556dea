"""Names SRM and SIM chromatograms so that a transition has one name in all runs."""

import re
from collections import Counter

from warpdiff.model.arrays import Floats

_TRANSITION = re.compile(r"(- )?(SRM|SIM) SIC ")
# msconvert's ids give the first and last time (Agilent, SCIEX) and the run's place in a wiff file.
_RUN_DETAILS = re.compile(r" (start|end|sample)=[\d.eE+-]+(?= |$)")


def named_by_transition(
    series: dict[str, tuple[Floats, Floats]],
) -> dict[str, tuple[Floats, Floats]]:
    """Return the chromatograms under their ids, less the parts that differ from run to run.

    ``series`` maps each id to its (point,) times in seconds and its intensities. A transition
    that is scheduled again, as for an isomer, gets "#2" and so on, in order of time.
    """
    counts: Counter[str] = Counter()
    renamed = {}
    for name in sorted(series, key=lambda name: series[name][0][0]):
        short = _RUN_DETAILS.sub("", name) if _TRANSITION.match(name) else name
        counts[short] += 1
        renamed[short if counts[short] == 1 else f"{short} #{counts[short]}"] = series[name]
    return renamed

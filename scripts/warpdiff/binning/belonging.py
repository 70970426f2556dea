"""Refuses runs that do not belong in one study."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from warpdiff.errors import raise_all
from warpdiff.model.runs import Run

_OTHER_UNIT = 25.0  # minutes for seconds give 60, less what methods differ by
_MOST_NAMED = 8


def check_belonging(runs: Sequence[Run], names: Sequence[str]) -> None:
    """Raise one error that names each run of another kind, and each copy of a run."""
    checks = (_other_channels, _other_polarity, _other_unit, _copies)
    raise_all([problem for check in checks for problem in check(runs, names)])


def check_copies(runs: Sequence[Run], names: Sequence[str]) -> None:
    """Raise one error that names each copy of a run."""
    raise_all(list(_copies(runs, names)))


def _listed(names: Sequence[str], numbers: Sequence[int]) -> str:
    more = f" and {len(numbers) - _MOST_NAMED} more" * (len(numbers) > _MOST_NAMED)
    quoted = ", ".join(f'"{names[k]}"' for k in numbers[:_MOST_NAMED])
    return f"run{'s' * (len(numbers) > 1)} {quoted}{more}"


def _other_channels(runs: Sequence[Run], names: Sequence[str]) -> Iterator[str]:
    """Report the first run whose detector channels differ from the first run's.

    A single channel may have any name, as each run may be a column of one table.
    """
    kinds = [run.channels if len(run.channels) != 1 else ["one channel"] for run in runs]
    for name, kind in zip(names, kinds, strict=True):
        if kind == kinds[0]:
            continue
        if min(len(kind), len(kinds[0])) > 1 and (odd := set(kind) ^ set(kinds[0])):
            has, lacks = (name, names[0]) if min(odd) in kind else (names[0], name)
            yield (
                f'Run "{has}" has the channel "{min(odd)}", which "{lacks}" lacks. They must '
                'match. Leave out runs of another method, or name one channel under "column".'
            )
        else:
            shown = [", ".join(each[:6]) or "mass spectra" for each in (kinds[0], kind)]
            yield f'Run "{names[0]}" has {shown[0]}, but "{name}" has {shown[1]}. They must match.'
        return


def _other_polarity(runs: Sequence[Run], names: Sequence[str]) -> Iterator[str]:
    sides = {
        word: [k for k, run in enumerate(runs) if run.polarity == sign]
        for word, sign in (("negative", -1), ("positive", 1))
    }
    if all(sides.values()):
        fewer, more = sorted(sides, key=lambda word: len(sides[word]))
        yield (
            f"The polarity of {_listed(names, sides[fewer])} is {fewer}, and that of "
            f"{len(sides[more])} more is {more}. To analyse both, every class needs runs of each, "
            "and binning.polarity set to both."
        )


def _other_unit(runs: Sequence[Run], names: Sequence[str]) -> Iterator[str]:
    """A run that was merely cut short has the others' time between scans."""
    sizes = np.array([(np.ptp(run.rt), np.median(np.diff(run.rt))) for run in runs])
    usual = sizes[np.argsort(sizes[:, 0])[len(runs) // 2]]
    odd = np.flatnonzero(np.abs(np.log(sizes / usual)).min(axis=1) > np.log(_OTHER_UNIT)).tolist()
    if odd:
        yield (
            f"The duration of {_listed(names, odd)} is {sizes[odd[0], 0]:.3g} s, against "
            f"{usual[0]:.3g} s for the others. The times are probably in different units, such as "
            "minutes and seconds. Convert the files again."
        )


def _copies(runs: Sequence[Run], names: Sequence[str]) -> Iterator[str]:
    same = defaultdict(list)
    for k, run in enumerate(runs):
        if np.ptp(run.tic) > 0:
            same[hash((run.rt.tobytes(), run.tic.tobytes(), run.index.tobytes()))].append(k)
    for numbers in same.values():
        if len(numbers) > 1:
            yield (
                f"The {_listed(names, numbers)} are identical, so one is a copy of another. "
                "Copies would count as perfect replicates. Keep one."
            )

"""Matches the runs of a feature table to the samples of the sheet."""

import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from warpdiff.errors import InputError, raise_all, suggestion
from warpdiff.formats.features.layout import TableRun
from warpdiff.formats.tables.cells import label_key
from warpdiff.model.text import heading

_AROUND = re.compile(r"^area: | \(F\d+\)$|[ _.]+\(?(peak[ _.])?area\)?$", re.IGNORECASE)
_ENDING = re.compile(
    r"(\.(mzml|mzmlb|mzxml|mzdata|cdf|raw|d|wiff2?|abf|htrms))?(\.gz|\.dia)?$", re.IGNORECASE
)
_MOST_NAMED = 8


def run_name(title: str) -> str:
    """Return a title without the folder and ending of a file, or a word such as "Peak area"."""
    name = _AROUND.sub("", title)
    stem = _ENDING.sub("", name, count=1)
    return (re.split(r"[/\\]", stem)[-1] if stem != name else stem) or title


def loose_name(title: str) -> str:
    """Return what is left of a run's name in any spelling, as after R has made a name of it."""
    dotted = re.sub(r"[\W_]+", ".", heading(run_name(title))).strip(".")
    return label_key(re.sub(r"^x(?=\d)", "", dotted))


def quoted(names: Iterable[str]) -> str:
    """Return the first few names, and how many more there are."""
    listed = [f'"{name}"' for name in names]
    more = len(listed) - _MOST_NAMED
    return ", ".join(listed[:_MOST_NAMED]) + f" and {more} more" * (more > 0)


def match_runs(
    path: Path, runs: Sequence[TableRun], samples: Sequence[Sequence[str]]
) -> list[TableRun]:
    """Return each sample's run. A sample has several names, of which the first is its own."""
    found: dict[int, TableRun] = {}
    keys: tuple[Callable[[str], str], ...] = (str, run_name, loose_name)
    for key in keys:
        taken = {run.place for run in found.values()}
        free: dict[str, dict[int, TableRun]] = {}
        for run in (run for run in runs if run.place not in taken):
            for title in run.titles:
                free.setdefault(key(title), {})[run.place] = run
        for k, names in enumerate(samples):
            options = next((free[key(name)] for name in names[::-1] if key(name) in free), {})
            if k not in found and len(options) > 1:
                titles = quoted(run.titles[0] for run in options.values())
                raise InputError(f'{path}: the sample "{names[0]}" could be any of {titles}.')
            if k not in found and options:
                found[k] = next(iter(options.values()))
    raise_all(list(_problems(path, runs, samples, found)))
    return [found[k] for k in range(len(samples))]


def _problems(
    path: Path,
    runs: Sequence[TableRun],
    samples: Sequence[Sequence[str]],
    found: dict[int, TableRun],
) -> Iterable[str]:
    owners: dict[int, int] = {}
    for k, run in found.items():
        if (other := owners.setdefault(run.place, k)) != k:
            both = quoted([samples[other][0], samples[k][0]])
            yield f'{path}: the samples {both} both match "{run.titles[0]}".'
    lacking = [names[0] for k, names in enumerate(samples) if k not in found]
    if lacking:
        left = [run_name(run.titles[0]) for run in runs if run.place not in owners]
        hint = suggestion(lacking[0], left) if len(lacking) == 1 else ""
        others = f" Its runs that match no sample are {quoted(left)}." if left and not hint else ""
        yield (
            f"{path}: the table has no areas for {quoted(lacking)} of the sheet.{hint}{others} "
            "A sample's name, or its cell in the sheet's column \"column\", must name its run."
        )

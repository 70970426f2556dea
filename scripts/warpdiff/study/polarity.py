"""Decides, before any job starts, whether a study has two polarities to analyse."""

from collections.abc import Container, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from warpdiff.errors import InputError
from warpdiff.formats.compressed import DAMAGED, open_plain
from warpdiff.model.sample import Sample
from warpdiff.study.vendor import is_vendor_file

POLARITIES = ("positive", "negative")
_MARKS = (b'MS:1000130"', b'polarity="+"'), (b'MS:1000129"', b'polarity="-"')
_HEAD, _LONG_HEAD = 1 << 16, 1 << 23  # bytes: the first scan, and enough scans to see a switch
_SCANS = 2000


def by_polarity(
    samples: Sequence[Sample], setting: str | None, awaited: Container[str] = ()
) -> dict[str, list[Sample]]:
    """The runs to analyse under each polarity, or under "" if there is one analysis.

    Without a ``setting``, a few runs of another polarity are a mistake that is refused later.
    The ``awaited`` files are not looked at.
    """
    if setting in POLARITIES:
        return {"": [sample for sample in samples if sample.polarity in ("", setting)]}
    is_wanted = setting == "both" or {sample.polarity for sample in samples} >= set(POLARITIES)
    unknown = [s for s in samples if not s.polarity and _is_at_hand(s) and s.path not in awaited]
    unknown.sort(key=lambda sample: sample.role != "sample")
    switches = bool(unknown) and len(_stated(unknown[0].path, _LONG_HEAD, is_wanted)) == 2
    if switches:
        # QC runs and blanks may have been measured in one polarity at a time, as for MS2.
        found = {s.name: _stated(s.path, _LONG_HEAD, True) for s in unknown if s.role != "sample"}
    else:
        found = {s.name: _stated(s.path, _HEAD, is_wanted) for s in unknown}
    marked = [
        replace(sample, polarity=min(own))
        if len(own := found.get(sample.name, ())) == 1
        else sample
        for sample in samples
    ]
    classes = [
        {s.group for s in marked if s.polarity == each and s.role == "sample"}
        for each in POLARITIES
    ]
    every = {sample.group for sample in samples if sample.role == "sample"}
    if not (is_wanted or switches or (every and classes[0] == classes[1] == every)):
        return {"": list(samples)}
    return {each: [s for s in marked if s.polarity in ("", each)] for each in POLARITIES}


def first_polarity(path: str) -> str:
    """Return the one polarity that the start of a run states, or nothing."""
    stated = _stated(path, _HEAD, True)
    return min(stated) if len(stated) == 1 else ""


def _is_at_hand(sample: Sample) -> bool:
    """A file that a job makes or fetches must not change the plan once it is there."""
    is_readable = not is_vendor_file(sample.path) or sample.path.casefold().endswith(".raw")
    return bool(sample.path) and is_readable and not (sample.url or sample.column)


def _stated(path: str, size: int, thorough: bool) -> set[str]:
    """A search of the first ``size`` bytes is enough for most runs, and loads no reader."""
    with suppress(InputError, OSError, *DAMAGED):  # the job that reads the run will name the fault
        with open_plain(Path(path)) as file:
            head = file.read(size)
        found = {
            word
            for word, mark in zip(POLARITIES, _MARKS, strict=True)
            if any(m in head for m in mark)
        }
        # A vendor's file has no such marks, and must be asked.
        thorough |= is_vendor_file(path.removesuffix(".gz"))
        if len(found) == 1 or not (found or thorough):
            return found
        from warpdiff.formats.raw.reader import first_polarities  # loads NumPy

        return first_polarities(Path(path), _SCANS if size == _LONG_HEAD else 2)
    return set()

"""Reads chromatograms: from a table of time and channels, from mzML, or from ANDI netCDF."""

import re
from pathlib import Path
from typing import BinaryIO

import numpy as np

from warpdiff.errors import InputError, suggestion
from warpdiff.formats.raw.mzml_stream import Parser
from warpdiff.formats.raw.mzml_terms import Terms, array_of, terms_of
from warpdiff.formats.raw.reader import opened
from warpdiff.formats.raw.transitions import named_by_transition
from warpdiff.formats.tables.cells import is_number, is_text
from warpdiff.formats.tables.reader import numeric_header, read_table
from warpdiff.formats.units import seconds_per
from warpdiff.model.arrays import Floats, even_times
from warpdiff.model.text import heading
from warpdiff.model.traces import Traces

_TIME, _INTENSITY = "MS:1000595", "MS:1000515"
_SUMMARIES = {"MS:1000235", "MS:1000628"}  # total ion current and base peak
_NOT_SIGNAL = {"MS:1003019", "MS:1003020", "MS:1002715"}  # pressure, flow rate and temperature
_TIME_WORDS = {
    "time",
    "times",
    "rt",
    "t",
    "retention",
    "ret",
    "scan",
    "scans",
    "elution",
    "in",
    "r",
    "number",
}
_MOST_POINTS = 1_000_000

Series = dict[str, tuple[Floats, Floats]]


def read_chromatograms(path: Path, column: str = "") -> tuple[Traces, list[str]]:
    """All channels, or the one named ``column``, with their names."""
    with opened(path) as (kind, file):
        if kind == "andi":
            from warpdiff.formats.raw.andi import read_andi_chromatogram  # loads SciPy

            return _on_one_grid({"signal": read_andi_chromatogram(file)})
        if kind == "mzml":
            series = _from_mzml(file, bool(column))
            if not column or heading(column) not in map(heading, series):
                series = named_by_transition(series)
            return _on_one_grid(_chosen(series, column))
        if kind != "table":
            raise InputError(
                "it holds no MS1 scans, and chromatograms are not read from this format"
            )
    series = _from_table(path, column)
    with opened(path):
        return _on_one_grid(_chosen(series, column))


def _chosen(series: Series, column: str) -> Series:
    if not series:
        raise InputError("it holds neither MS1 scans nor chromatograms")
    found = {
        name: values
        for name, values in series.items()
        if not column or heading(name) == heading(column)
    }
    if not found:
        raise InputError(f'it has no channel "{column}".{suggestion(column, series)}'.rstrip(".?"))
    return found


def _from_table(path: Path, column: str) -> Series:
    names = numeric_header(path)
    if not names:
        raise InputError(
            f"{path}: this is neither mzML, mzMLb, mzXML or ANDI netCDF, nor a table of numbers "
            "under a row of names that starts with the time."
        )
    table = read_table(path, names)
    names = [name for name in names if not _holds_words(table.text(name))] or names
    words = set(re.findall(r"[^\W\d_]+", names[0].casefold()))
    # A name without a word is more likely a damaged first row than a header.
    units = sorted(words - _TIME_WORDS) if words else [names[0]]
    try:
        seconds = seconds_per(*units) if units else 1.0
    except InputError:
        raise InputError(
            f'{path}: the first column must be the time, but is named "{names[0].strip()}". '
            'Name it "seconds" or "minutes".'
        ) from None
    rt, series = np.array(table.numbers(names[0], required=True)) * seconds, {}
    if len(late := np.flatnonzero(np.diff(rt) <= 0)):
        raise InputError(
            f"{table.where(late[0] + 1)}: the time is not later than in the row before."
        )
    for name in names[1:]:
        # Runs of different lengths share a table by leaving cells empty.
        values = (
            np.array(table.numbers(name)) if not column or heading(name) == heading(column) else rt
        )
        series[name.strip()] = rt[np.isfinite(values)], values[np.isfinite(values)]
    return series


def _holds_words(cells: list[str]) -> bool:
    """Such a column has notes or names. One with any number in it is a damaged channel."""
    return any(map(is_text, cells)) and not any(map(is_number, cells))


def _from_mzml(file: BinaryIO, named: bool) -> Series:
    """Unless one is ``named``: the single traces, such as SRM or UV, or else the total
    ion current.
    """
    parser, groups, single, summaries = (
        Parser("spectrum", "chromatogram", "referenceableParamGroup"),
        dict[str, Terms](),
        Series(),
        Series(),
    )
    while block := file.read(1 << 20):
        for element in parser.feed(memoryview(block)):
            if element.tag.endswith("referenceableParamGroup"):
                groups[element.get("id")] = terms_of(element, groups)
            elif element.tag.endswith("spectrum") and not named:
                raise InputError(
                    "it holds spectra but no MS1 scans. To use a chromatogram, name it under column"
                )
            elif element.tag.endswith("chromatogram"):
                kinds = terms_of(element, groups)
                arrays: dict[str, Floats] = {}
                for array in element.iter("{*}binaryDataArray"):
                    terms = terms_of(array, groups)
                    try:
                        values = array_of(
                            array, terms, element.get("defaultArrayLength", "0"), None
                        )
                    except ValueError as error:
                        raise InputError(f'chromatogram "{element.get("id")}": {error}') from None
                    if time := terms.get(_TIME):
                        arrays[_TIME] = values * np.float64(
                            seconds_per(time.get("unitAccession"), time.get("unitName"))
                        )
                    elif _INTENSITY in terms:
                        arrays[_INTENSITY] = values
                if len(arrays) == 2 and len(arrays[_TIME]) and _NOT_SIGNAL.isdisjoint(kinds):
                    (single if _SUMMARIES.isdisjoint(kinds) else summaries)[
                        element.get("id", "")
                    ] = arrays[_TIME], arrays[_INTENSITY]
    parser.close()
    return single | summaries if named else single or dict(list(summaries.items())[:1])


def _on_one_grid(series: Series) -> tuple[Traces, list[str]]:
    """Channels that were recorded at different times are interpolated, and are zero outside their
    own.
    """
    for name, (rt, values) in series.items():
        if len(rt) != len(values) or not (np.abs(np.r_[rt, values]) < 1e30).all():
            raise InputError(
                f'the channel "{name}" has times or values that are missing or not finite'
            )
        if len(rt) < 4 or (np.diff(rt) <= 0).any():
            raise InputError(
                f'the channel "{name}" needs at least four times, each later than the one before'
            )
    times = [rt for rt, _ in series.values()]
    common = times[0]
    if not all(np.array_equal(rt, common) for rt in times):
        start, end = min(rt[0] for rt in times), max(rt[-1] for rt in times)
        common = even_times(
            start,
            end,
            max(
                float(np.median([np.median(np.diff(rt)) for rt in times])),
                (end - start) / _MOST_POINTS,
            ),
        )
    names = sorted(
        series,
        key=lambda name: [
            int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", name)
        ],
    )
    return Traces(
        common,
        np.column_stack([np.interp(common, *series[name], left=0, right=0) for name in names]),
    ), names

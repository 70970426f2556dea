"""The m/z, times, adducts and polarity of a table's features."""

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from warpdiff.errors import InputError
from warpdiff.formats.features.layout import Layout
from warpdiff.formats.polarity_words import named_polarity
from warpdiff.formats.tables.ion_columns import polarity_sign
from warpdiff.formats.tables.reader import Table
from warpdiff.model.arrays import Floats
from warpdiff.model.chemistry import Form, parse_form

_PLACE_IN_ID = re.compile(r"(\d+\.?\d*)(?:/|__|@)(\d+\.?\d*)")  # MetaboAnalyst joins m/z and time.
_LEAST_MZ = 30
_SURELY_SECONDS, _LIKELY_SECONDS = 200, 60  # The latest feature of a table lies beyond these.


def places(fields: Table, ids: Sequence[str]) -> tuple[Floats, Floats]:
    """Return the m/z, and the (3, feature) top, start and end in the table's own unit."""
    mz, *times = (fields.numbers(name) for name in ("mz", "rt", "rt_start", "rt_end"))
    matches = [match for text in ids if (match := _PLACE_IN_ID.fullmatch(text))]
    if "mz" not in fields and len(matches) == len(ids):
        first, second = ([float(match[part]) for match in matches] for part in (1, 2))
        mz, rt = (first, second) if min(first) > _LEAST_MZ else (second, first)
        times[0] = times[0] if "rt" in fields else rt
    return np.where(np.array(mz) > 0, mz, np.nan), np.array(times)


def time_unit(path: Path, layout: Layout, rt: Floats, warnings: list[str]) -> float:
    """Return the seconds in the unit of the times ``rt``. Add to ``warnings`` if that is unsure."""
    latest = np.fmax.reduce(rt, initial=0)
    if layout.seconds and not (layout.kind == "xcms" and latest <= _LIKELY_SECONDS):
        return layout.seconds
    seconds = 1 if latest > _LIKELY_SECONDS else 60
    if 0 < latest < _SURELY_SECONDS:
        warnings.append(
            f"{path}: the times name no unit, and the latest is {latest:g}, so they are read as "
            f"{'seconds' if seconds == 1 else 'minutes'}. To say which they are, name their "
            'column "rt (s)" or "rt (min)".'
        )
    return seconds


def form_of(text: str, polarity: int = 0) -> Form | None:
    """Return the adduct that a cell names, or None. With a ``polarity`` it may lack its charge."""
    with suppress(InputError):
        return parse_form(text, polarity)
    return None


def forms(fields: Table) -> list[Form | None]:
    """Return each feature's adduct, if it has one that can be read."""
    known = {text: form_of(text) for text in set(fields.text("form"))}
    return [known[text] for text in fields.text("form")]


def polarities(fields: Table, ids: Sequence[str], adducts: Sequence[Form | None]) -> list[int]:
    """Return 1, -1 or 0 for each feature, by its column of polarity, its adduct, or else its id."""
    stated = [polarity_sign(text) for text in fields.text("polarity")]
    if {1, -1} <= set(stated):
        raise InputError(
            f"{fields.path}: it has features of both polarities, whose runs need their own "
            "normalisation and names. Save each polarity as a table, and write a study for each."
        )
    named = [polarity_sign(named_polarity(text)) for text in ids]
    named = named if all(named) else [0] * len(ids)
    modes = [polarity_sign(named_polarity(text) or text) for text in fields.text("mode")]
    of_adducts = [form.polarity if form else 0 for form in adducts]
    return [
        sum(set(stated)) or a or b or c for a, b, c in zip(modes, of_adducts, named, strict=True)
    ]

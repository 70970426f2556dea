"""Finds the internal standards among the study's features."""

from collections.abc import Sequence

import numpy as np

from warpdiff.errors import InputError, raise_all
from warpdiff.features.table import Quantities
from warpdiff.model.arrays import Bools, Ints
from warpdiff.model.chemistry import base_form
from warpdiff.model.library import Entry
from warpdiff.model.runs import MzGrid


def find_standards(
    study: Quantities, standards: Sequence[Entry], grid: MzGrid, reach: float, polarity: int
) -> Ints:
    """Return the largest feature of each standard of this ``polarity``, within ``reach`` seconds.

    In a feature table, a standard is first sought by its name.
    """
    features = study.features
    size = np.nansum(features.areas, axis=1)
    own = [entry for entry in standards if entry.polarity * polarity >= 0]
    if not own:
        raise InputError(f"it lists no {'positive' if polarity > 0 else 'negative'} standard.")
    rows = []
    problems = []
    for entry in own:
        mz = entry.mz if entry.mz > 0 else base_form(1, polarity).mz(entry.mass)
        fits_mz = np.abs(features.mz - mz) <= grid.width_at(mz)
        fits = _has_name(study, entry.name)
        if fits.sum() > 1 and not entry.has_mass:
            problems.append(f'{fits.sum()} features are named "{entry.name}". Give its own id.')
        if fits.sum() != 1 and entry.has_mass:
            fits = fits_mz & ~(np.abs(features.rt - entry.rt) > reach)
        if fits.any():
            rows.append(np.flatnonzero(fits)[size[fits].argmax()])
        elif not entry.has_mass:
            problems.append(f'no feature is named "{entry.name}". Give its m/z or its formula.')
        elif fits_mz.any():
            rt = features.rt[fits_mz][size[fits_mz].argmax()]
            problems.append(
                f"the standard at m/z {mz:.4f} is listed at {entry.rt:g} s, but its largest peak "
                f'is at {rt:.0f} s. If the times are minutes, name their column "rt (min)".'
            )
        else:
            problems.append(
                f"the runs show no standard at m/z {mz:.4f}. If it is an ion of the other "
                'polarity, say so in a column "polarity".'
            )
    raise_all(problems)
    return np.array(rows)


def _has_name(study: Quantities, name: str) -> Bools:
    if study.origin is None or not name:
        return np.zeros(len(study.features), bool)
    pairs = zip(study.origin.ids, study.origin.names, strict=True)
    return np.array([name in pair for pair in pairs])

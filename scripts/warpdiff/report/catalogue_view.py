"""What the page carries of every compound or protein: its statistics and its amounts."""

from collections.abc import Sequence

import numpy as np

from warpdiff.model.arrays import Floats, Ints, by_rows, finite_mean, spread_over
from warpdiff.model.contrast import Contrast
from warpdiff.model.sample import Sample
from warpdiff.report import packing
from warpdiff.report.layout import amounts_layout, volcano_heights
from warpdiff.report.packing import Packed
from warpdiff.results.catalogue import Catalogue

_MOST_AMOUNTS = 3.5e6  # Each takes under three bytes of the page.
_TEXTS = (
    *("contrast", "up_in", "forms", "name", "evidence", "flags", "flag"),
    *("peptide", "protein", "channel", "feature", "gene", "description"),
    *("identifiers", "alternative_names", "formula", "formula_form", "formula_confidence"),
    "not_tested",
)
_PRECISE = ("mz", "neutral_mass", "p_value", "q_value")
_ROUGH = (
    *("compound", "rt", "rt_start", "rt_end", "peptides", "estimated_amounts"),
    *("auc", "auc_low", "auc_high", "blank_ratio", "qc_cv"),
    *("log2_fold_change", "log2_fold_change_low", "log2_fold_change_high"),
)


def catalogue_view(
    catalogue: Catalogue,
    contrasts: Sequence[Contrast],
    components: Sequence[tuple[Floats, Floats]],
    samples: Sequence[Sample],
    threshold: float,
) -> Packed:
    """Return all rows, and their amounts in as many runs as the page has room for."""
    listing = catalogue.listing
    heights = np.zeros(len(catalogue.entry))
    panels = []
    for contrast, (scores, shares) in zip(contrasts, components, strict=True):
        rows = catalogue.rows_of(contrast.name)
        volcano = volcano_heights(listing, rows, threshold)
        heights[rows] = volcano.values
        panels.append(
            {
                "name": contrast.name,
                "ratio": contrast.ratio,
                "directions": [[name, contrast.direction(name)] for name in contrast.classes],
                "volcano": volcano._asdict() | {"values": None},
                "layout": amounts_layout(contrast, samples, with_others=True)._asdict(),
                "scores": [packing.plain_numbers(column) for column in scores.T],
                "shares": packing.plain_numbers(shares),
            }
        )
    columns = {
        name: packing.packed_texts(listing[name].tolist())
        for name in _TEXTS
        if name in listing and any(listing[name])
    }
    for kind, names in (("f8", _PRECISE), ("f4", _ROUGH)):
        for name in names:
            if name in listing and np.isfinite(listing[name]).any():
                columns[name] = packing.packed(listing[name], kind)
    columns["entry"] = packing.packed(catalogue.entry, "u4")
    columns["height"] = packing.packed(heights, "f4")
    columns["area"] = packing.packed(mean_areas(catalogue)[catalogue.entry], "f4")
    counted = runs_of_each_class(samples, _MOST_AMOUNTS / max(len(catalogue.areas), 1))
    return {
        "kind": catalogue.kind,
        "columns": columns,
        "contrasts": panels,
        "counted": counted,
        "amounts": packing.packed_amounts(catalogue.measured[:, counted]),
    }


def mean_areas(catalogue: Catalogue) -> Floats:
    """Return each entry's mean area over the runs that have one."""
    return np.nan_to_num(by_rows(lambda block: finite_mean(block, 1), catalogue.areas))


def rows_by_interest(catalogue: Catalogue, threshold: float) -> Ints:
    """Return a row of each entry: the discoveries, then the best and the largest in turn."""
    rows = catalogue.first_rows()
    by_size = np.argsort(-mean_areas(catalogue)[catalogue.entry[rows]], kind="stable").argsort()
    is_called = catalogue.listing["q_value"][rows] <= threshold
    rank = np.where(is_called, -1, np.minimum(np.arange(len(rows)), by_size))
    return rows[np.argsort(rank, kind="stable")]


def runs_of_each_class(samples: Sequence[Sample], most: float) -> list[int]:
    """Return all runs in order of their names, or about ``most``, with as many of each class."""
    runs = sorted(range(len(samples)), key=lambda k: samples[k].name)
    if len(runs) <= most:
        return runs
    members: dict[str, list[int]] = {}
    for k in runs:
        members.setdefault(samples[k].group, []).append(k)
    kept: set[int] = set()
    # A small class leaves its room to the larger ones.
    for done, own in enumerate(sorted(members.values(), key=len)):
        kept.update(spread_over(own, max(int((most - len(kept)) / (len(members) - done)), 2)))
    return [k for k in runs if k in kept]

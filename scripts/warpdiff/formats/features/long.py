"""The layout of a long table, which has a row for each feature in each run."""

from warpdiff.formats.features.dialect import Found, place_of
from warpdiff.formats.features.head import layout_of, rows_from
from warpdiff.formats.features.layout import Layout, Long, TableRun
from warpdiff.formats.tables.cells import is_missing
from warpdiff.model.text import tidy


def long_layout(found: Found) -> Layout:
    """Return the layout, after reading the whole table for its runs.

    If the runs are fractions, those of one class and subject are summed into one sample.
    """
    header = found.header
    titles = {"run": found.dialect.run, **found.dialect.described}
    placed = {name: place_of(own, header) for name, own in titles.items()}
    places = {name: place for name, place in placed.items() if place is not None}
    run_place = places.pop("run")
    described: dict[str, dict[str, str]] = {}
    for _, cells in rows_from(found.reading, found.place + 1)():
        if len(cells) > max([run_place, *places.values()]) and cells[run_place] not in described:
            texts = {name: tidy(cells[place]) for name, place in places.items()}
            described[cells[run_place]] = {n: "" if is_missing(t) else t for n, t in texts.items()}
    described = {run: cells for run, cells in described.items() if tidy(run)}
    is_fractionated = len({cells.pop("fraction", "") for cells in described.values()}) > 1
    names = {
        run: "_".join(filter(None, cells.values())) * is_fractionated or tidy(run)
        for run, cells in described.items()
    }
    for facts in described.values():
        facts.pop("replicate", "")  # It only tells fractionated samples apart.
    samples = {name: described[run] for run, name in names.items()}
    numbers = {name: number for number, name in enumerate(sorted(samples))}
    runs = [TableRun(number, (name,), samples[name]) for name, number in numbers.items()]

    areas = next(title for title in found.dialect.areas if place_of(title, header) is not None)
    layout = layout_of(found, runs, areas)
    sample_of = {run: numbers[name] for run, name in names.items()}
    long = Long(place_of(areas, header) or 0, run_place, sample_of)
    return layout._replace(
        long=long, remarks=("Each sample's fractions are summed.",) * is_fractionated
    )

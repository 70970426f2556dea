"""Writes every region's area in every run, and how far it can be trusted."""

from pathlib import Path

from warpdiff.binning.overview import Overview
from warpdiff.features.table import Quantities
from warpdiff.formats.store import load
from warpdiff.formats.tables.writer import write_table
from warpdiff.results.quality import feature_quality
from warpdiff.steps.common.columns import area_columns, channel_column


def run(
    quantities: Path,
    measured: Path,
    overview: Path,
    table: Path,
    quality: Path,
    raw: Path,
    names: list[str],
    classes: list[str],
    types: list[str],
) -> None:
    """The ``raw`` table has the areas as they were ``measured``, before any scaling."""
    study = load(quantities, Quantities)
    features = study.features
    columns = {"feature": study.feature_ids, "mz": features.mz.round(5)}
    columns |= channel_column(features.mz, load(overview, Overview).channels)
    columns |= {name: getattr(features, name).round(2) for name in ("rt", "rt_start", "rt_end")}
    columns["compound"] = study.compounds.compound + 1
    write_table(table, columns | area_columns(features.areas, names, columns))
    places = {name: columns[name] for name in ("feature", "compound", "mz", "rt")}
    write_table(quality, places | feature_quality(study, classes, types)._asdict())
    del study, features
    unscaled = load(measured, Quantities)
    unscaled.features.areas[:] /= unscaled.scales
    write_table(raw, columns | area_columns(unscaled.features.areas, names, columns))

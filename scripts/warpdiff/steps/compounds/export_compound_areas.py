"""Writes every compound with its quality and its areas, whether or not anything is tested."""

from pathlib import Path

import numpy as np

from warpdiff.annotate.annotation import Annotation
from warpdiff.features.table import Quantities
from warpdiff.formats.store import load
from warpdiff.formats.tables.writer import write_rows, write_table
from warpdiff.results.filters import Filters
from warpdiff.results.identities import identities
from warpdiff.results.quality import compound_quality
from warpdiff.steps.common.columns import area_columns, id_column


def run(
    quantities: Path,
    annotation: Path,
    table: Path,
    counts: Path,
    names: list[str],
    classes: list[str],
    types: list[str],
    filters: Filters,
) -> None:
    """Write the ``table``, and the ``counts`` of the compounds that each measure casts doubt on."""
    study = load(quantities, Quantities)
    known = load(annotation, Annotation)
    quality = compound_quality(study, classes, types)
    main = known.main
    columns = {"compound": np.arange(1, len(main) + 1)} | id_column(study, main)
    columns |= {"mz": study.features.mz[main].round(5), "rt": study.features.rt[main].round(2)}
    columns |= identities(study, known) | quality._asdict()
    columns["left_out"] = np.array(study.left_out or [""] * len(main), object)
    write_table(table, columns | area_columns(study.summed()[0], names, columns))
    write_rows(counts, filters.counts(quality, study.left_out))

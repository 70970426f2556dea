"""Writes what goes with a paper: the workbook, and the methods text."""

from pathlib import Path

from warpdiff.formats.atomic import write_text
from warpdiff.formats.store import load
from warpdiff.formats.tables.workbook import write_workbook
from warpdiff.report.methods_text import methods_text
from warpdiff.report.workbook import workbook_sheets
from warpdiff.results.catalogue import Catalogue
from warpdiff.stats.cohort.roc import CROSS_VALIDATED
from warpdiff.steps.report._results import read_result


def run(
    tables: list[Path],
    catalogues: list[Path],
    description: Path,
    provenance: Path,
    workbook: Path,
    methods: Path,
    names: list[str],
    polarity: str,
) -> None:
    result = read_result("", tables, provenance, description, polarity)
    listed = [load(path, Catalogue) for path in catalogues]
    write_workbook(workbook, workbook_sheets(result, listed, names))
    write_text(methods, methods_text(result, listed, CROSS_VALIDATED))

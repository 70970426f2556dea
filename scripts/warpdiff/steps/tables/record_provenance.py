"""Records what a folder of results was made from."""

import json
import platform
from importlib import metadata
from pathlib import Path
from typing import Any

from warpdiff import __version__
from warpdiff.binning.overview import Overview
from warpdiff.features.table import Quantities
from warpdiff.formats.atomic import write_text
from warpdiff.formats.download import sha256
from warpdiff.formats.store import load
from warpdiff.steps.common.loading import run_files
from warpdiff.steps.tables._outdated import set_aside

FORMAT_VERSION = 1
_LIBRARIES = ("numpy", "scipy", "numba", "llvmlite", "pandas", "matplotlib", "pyteomics", "lxml")


def run(
    runs: list[Path],
    references: list[Path],
    overview: Path | None,
    conversions: list[Path],
    features: list[Path],
    imported: Path | None,
    sheet: list[Path],
    truth: list[Path],
    identifications: list[Path],
    fasta: list[Path],
    search: Path | None,
    library: list[Path],
    standards: list[Path],
    sets: list[Path],
    corrections: list[Path],
    counts: list[Path],
    amounts: list[Path],
    provenance: Path,
    method: str,
    settings: dict[str, Any],
    samples: list[dict[str, Any]],
    reference_names: list[str],
    known_runs: int,
    snakemake_version: str,
    outdated: list[Path],
    attic: Path,
) -> None:
    """``settings`` and ``samples`` are written as they are.

    If blocks of runs followed others, there were so many ``known_runs``.
    The record holds for its whole folder, so any ``outdated`` tables are moved to the ``attic``.
    """
    set_aside(outdated, attic)
    measured: dict[str, Any] = {}
    checksums: list[Path] = []
    if imported and (origin := load(imported, Quantities).origin):
        measured = {"table": origin.kind, "features": len(origin.ids), "reading": origin.remarks}
        if origin.proteins:
            measured["rows"] = "peptide" if origin.proteins.are_peptides else "protein"
    if overview:
        survey = load(overview, Overview)
        bins = None if survey.channels else str(survey.grid)
        measured = {
            "bins": bins,
            "mz_limits": survey.limits,
            "peak_width": round(survey.peak_width, 3),
        }
        measured |= {"learnt_from": known_runs} if known_runs else {}
        checksums = run_files(runs + references, sorted(survey.names) + reference_names, ".json")
    if search:
        measured["search"] = json.loads(search.read_text())
    given = sheet + features + truth + identifications + fasta + library + standards + sets
    given += corrections
    tables = (counts or given) + amounts
    versions = {
        "warpdiff": __version__,
        "python": platform.python_version(),
        "snakemake": snakemake_version,
    }
    is_ours = search and measured["search"]["tolerances"]
    libraries = (*_LIBRARIES, "pyopenms") if is_ours else _LIBRARIES
    record = {
        "format_version": FORMAT_VERSION,
        "method": method,
        "seed": settings["seed"],
        "settings": settings,
        "measured": measured,
        "versions": versions | {name: metadata.version(name) for name in libraries},
        "samples": [
            row | {"path": row["path"] and str(Path(row["path"]).absolute())}
            for row in sorted(samples, key=lambda row: row["name"])
        ],
        "inputs": [json.loads(path.read_text()) for path in checksums]
        + [each for path in conversions for each in json.loads(path.read_text())]
        + [{"path": str(path), "sha256": sha256(path)} for path in tables],
    }
    write_text(provenance, json.dumps(record, indent=2, ensure_ascii=False) + "\n")

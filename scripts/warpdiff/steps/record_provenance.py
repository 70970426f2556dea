"""Records what a folder of results was made from."""

import json
import platform
from importlib import metadata
from pathlib import Path

from warpdiff import __version__
from warpdiff.binning.overview import Overview
from warpdiff.formats.atomic import write_text
from warpdiff.formats.download import sha256
from warpdiff.formats.store import load
from warpdiff.steps._loading import Settings

FORMAT_VERSION = 1
_LIBRARIES = ("numpy", "scipy", "numba", "llvmlite", "pandas", "matplotlib", "pyteomics", "lxml")


def run(
    checksums: list[Path],
    overview: Path | list[Path],
    tables: list[Path],
    provenance: Path,
    settings: Settings,
) -> None:
    measured: Settings = {}
    if isinstance(overview, Path):
        survey = load(overview, Overview)
        bins = None if survey.channels else str(survey.grid)
        measured = {
            "bins": bins,
            "mz_limits": survey.limits,
            "peak_width": round(survey.peak_width, 3),
        }
    versions = {"warpdiff": __version__, "python": platform.python_version()} | settings["versions"]
    record = {
        "format_version": FORMAT_VERSION,
        "method": settings["method"],
        "seed": settings["settings"]["seed"],
        "settings": settings["settings"],
        "measured": measured,
        "versions": versions | {name: metadata.version(name) for name in _LIBRARIES},
        "samples": settings["samples"],
        "inputs": [json.loads(path.read_text()) for path in checksums]
        + [{"path": str(path), "sha256": sha256(path)} for path in tables],
    }
    write_text(provenance, json.dumps(record, indent=2, ensure_ascii=False) + "\n")

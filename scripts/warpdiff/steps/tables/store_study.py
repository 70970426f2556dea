"""Records what a later study needs to extend this one."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from warpdiff.model.sample import Sample
from warpdiff.steps.common.loading import run_files
from warpdiff.study.fingerprints import fingerprint
from warpdiff.study.settings import setting_of
from warpdiff.study.stored import KEPT, StoredStudy


@dataclass(frozen=True)
class Files:
    """The working files that a later study reads. Without a contrast there are no ``panels``."""

    overview: Path
    warps: Path
    clock: Path
    smoothing: Path
    measured: Path
    quantities: Path
    panels: Path | None


def run(
    runs: list[Path],
    files: Files,
    record: Path,
    method: str,
    polarity: str,
    settings: dict[str, Any],
    samples: list[Sample],
) -> None:
    """Write the ``record``. ``polarity`` is empty unless the study has both."""
    samples = sorted(samples, key=lambda sample: sample.name)
    names = [sample.name for sample in samples]
    kept = {name: setting_of(settings, name) for name in KEPT}
    if polarity:
        kept["binning"] |= {"polarity": "both"}
    stored = run_files(runs, names, ".npz")
    StoredStudy(
        method,
        polarity,
        kept,
        [replace(sample, path=os.path.abspath(sample.path)) for sample in samples],
        {kind: str(path) for kind, path in vars(files).items() if path},
        {name: str(file.parent) for name, file in zip(names, stored, strict=True)},
        {sample.name: fingerprint(sample.path) for sample in samples},
    ).write(record)

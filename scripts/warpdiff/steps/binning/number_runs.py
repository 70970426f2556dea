"""Puts the runs in the order of their signal."""

import json
from dataclasses import asdict
from pathlib import Path

from warpdiff.formats.atomic import write_text
from warpdiff.model.names import slug
from warpdiff.study.numbering import Numbering


def run(
    runs: list[Path],
    numbering: Path,
    names_by_part: list[list[str]],
    samples_by_part: list[list[int]],
) -> None:
    """Write the ``numbering``, from each run's (part, run) name and sample in the plan."""
    files = {path.stem: path for folder in runs for path in folder.glob("*.key")}
    keys = [[json.loads(files[slug(name)].read_text()) for name in part] for part in names_by_part]
    write_text(numbering, json.dumps(asdict(Numbering.by_signal(keys, samples_by_part))))

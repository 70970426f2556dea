"""Runs the user's command that turns a vendor file into mzML."""

import os
import re
import tempfile
from collections.abc import Sequence
from pathlib import Path

from warpdiff.formats.command import failure, run_command
from warpdiff.formats.compressed import DAMAGED, open_plain

_ERROR = re.compile(r"^([\d:., -]*)error\b", re.IGNORECASE | re.MULTILINE)
_END = re.compile(rb"</(\w+:)?(indexed)?mzML>")
_TAIL = 1 << 12  # bytes


def convert(command: Sequence[str], vendor: Sequence[Path], converted: Path) -> str:
    """Return what the command printed. No shell sees it, so a path is always one word.

    ``vendor`` is the run's file and any that go with it. The command must leave one whole mzML
    file in ``{folder}``, which ``{output}`` lies in.
    """
    converted.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".", dir=converted.parent.absolute()) as scratch:
        folder = Path(scratch, "out")
        folder.mkdir()
        source = _without_wildcards(vendor, Path(scratch))
        paths = {"input": str(source), "output": f"{folder}/run.mzML", "folder": str(folder)}
        said = run_command(command, paths, vendor[0], "convert")
        made = [p for p in folder.iterdir() if re.search(r"\.mzml(\.gz)?$", p.name, re.I)]
        if fault := _fault(said, made):
            raise failure(vendor[0], command, fault, said)
        os.replace(made[0], converted)
    return said


def _without_wildcards(vendor: Sequence[Path], scratch: Path) -> Path:
    """Return the run's path, or a link to it if msconvert would take the name for a pattern."""
    if not re.search(r"[][*?]", vendor[0].name):
        return vendor[0].absolute()
    links = [scratch / re.sub(r"[][*?]", "_", path.name) for path in vendor]
    for link, path in zip(links, vendor, strict=True):
        link.symlink_to(path.absolute())
    return links[0]


def _fault(said: str, made: Sequence[Path]) -> str:
    """Say what went wrong, if anything did. msconvert can fail and still exit with 0."""
    if _ERROR.search(said):
        return "reported an error"
    if len(made) != 1:
        return f"left {len(made)} mzML files, and not one"
    return "" if _is_whole(made[0]) else "left an mzML file that is cut short"


def _is_whole(path: Path) -> bool:
    tail = b""
    try:
        with open_plain(path) as file:
            while block := file.read(1 << 22):
                tail = (tail + block[-_TAIL:])[-_TAIL:]
    except DAMAGED:
        return False
    return bool(_END.search(tail.replace(b"\0", b"")))

"""Runs Snakemake behind a progress bar, and then shows only what the user needs."""

import os
import re
import signal
import subprocess
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from tqdm import tqdm

from warpdiff.study.paths import portable
from warpdiff.terminal.findings import describe_findings
from warpdiff.terminal.messages import ERROR, OUTDIR, WARNING

_MOST_SHOWN = 20  # lines of warnings, and of errors
_BAR = "{percentage:3.0f} % |{bar:30}| {n}/{total} jobs, {elapsed} {desc}"


@dataclass
class _Watcher:
    """Follows Snakemake's messages. ``bar`` is None until it starts on the jobs."""

    lines: list[str] = field(default_factory=list)
    out: Path | None = None
    total: int = 0
    bar: Any = None

    def read(self, line: str) -> None:
        self.lines.append(line)
        if line.startswith(OUTDIR) and self.out is None:
            self.out = Path(portable(line.removeprefix(OUTDIR)))
        elif match := re.fullmatch(r"total +(\d+)", line.strip()):
            self.total = int(match[1])
        elif self.bar is None and re.match(r"Execute \d+ jobs", line):
            seldom = 0 if sys.stderr.isatty() else 30
            self.bar = tqdm(total=self.total, bar_format=_BAR, mininterval=seldom, miniters=0)
        elif self.bar is not None:
            if match := re.match(r"(\d+) of \d+ steps", line):
                self.bar.update(int(match[1]) - self.bar.n)
            elif match := re.match(r"\s*(?:local)?rule (\w+):$|(.+: \d+ % done.*)", line):
                self.bar.set_description_str(match[2] or match[1].replace("_", " "), refresh=False)
                self.bar.update(0)

    def starting(self, *marks: str) -> list[str]:
        return [line for line in self.lines if line.startswith(marks)]


def run_quietly(command: Sequence[str], options: Sequence[str]) -> int:
    """``command`` starts Snakemake with the user's ``options``. Returns its exit status."""
    began, watcher = time.time(), _Watcher()
    # In the background, a shell has the interrupt ignored, and Snakemake would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, errors="replace") as child:
        # Ctrl-C reaches Snakemake by itself, which then needs time to cancel its jobs.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGTERM, lambda *_: child.send_signal(signal.SIGINT))
        for line in child.stderr or ():
            watcher.read(line.rstrip("\n"))
    up_to_date = watcher.starting("Nothing to be done")
    if watcher.out is None or (watcher.bar is None and not up_to_date):
        # No job was started, so the little that Snakemake said is the answer.
        _show(line for line in watcher.lines if not line.startswith((OUTDIR, "Using workflow")))
        return child.returncode
    if watcher.bar is not None:
        watcher.bar.set_description_str("", refresh=False)
        watcher.bar.close()
    logged = list(_logged_since(began, watcher.out / "logs"))
    _show(_first([*watcher.starting(WARNING), *(x for x in logged if x.startswith(WARNING))]))
    if child.returncode:
        _show(watcher.starting("Complete log"))
        _show(_first([line for line in logged if line.startswith(ERROR)] or _cause(watcher)))
    elif any(x in ("alignments", "scores") or Path(x).is_relative_to(watcher.out) for x in options):
        print(f"The results are in {watcher.out}")
    else:
        if up_to_date:
            print("Everything is up to date.")
        for line in describe_findings(watcher.out):
            print(line)
    return child.returncode


def _logged_since(began: float, logs: Path) -> Iterator[str]:
    """The lines of this call's logs. On a cluster, a job's messages reach nothing else."""
    written = ((os.path.getmtime(path), path) for path in logs.rglob("*.log"))
    for _, path in sorted(each for each in written if each[0] >= began):
        yield from path.read_text("utf-8", "replace").splitlines()


def _cause(watcher: _Watcher) -> list[str]:
    """For a failure that left no message in a job's log."""
    if watcher.starting("Terminating processes"):
        return ["Stopped. Run the same command to carry on."]
    failed = [re.sub(r"Error in rule (\w+):", r"\1", x) for x in watcher.starting("Error in rule")]
    if not failed:
        return [line for line in watcher.lines[-8:] if not line.startswith("Complete log")]
    return [
        f"{ERROR}a job of {name} ended without a message, as one does that runs out of memory or "
        "time. Run the same command to try again, with fewer --cores if memory is short."
        for name in failed
    ]


def _first(lines: list[str]) -> list[str]:
    lines = list(dict.fromkeys(lines))
    more = len(lines) - _MOST_SHOWN
    return lines[:_MOST_SHOWN] + [f"... and {more} more in the logs."] * (more > 0)


def _show(lines: Iterable[str]) -> None:
    for line in lines:
        print(line, file=sys.stderr)

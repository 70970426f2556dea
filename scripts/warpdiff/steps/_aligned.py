"""Loads the aligned study, and what was found in it."""

from collections.abc import Sequence
from pathlib import Path

from warpdiff.detect.aligned import AlignedRuns
from warpdiff.detect.findings import Findings
from warpdiff.formats.store import load
from warpdiff.steps._loading import binned_runs
from warpdiff.warp import Alignment


def aligned_runs(runs: Sequence[Path], overview: Path, warps: Path) -> AlignedRuns:
    binned, survey = binned_runs(runs, overview)
    return AlignedRuns(
        binned, load(warps, Alignment).warps, survey.scales, survey.peak_width, survey.blanks
    )


def findings_by_contrast(findings: Sequence[Path], contrasts: int) -> list[Findings]:
    """The files come contrast by contrast, each with the same number of shares."""
    shares = len(findings) // max(contrasts, 1)
    return [
        Findings.join([load(path, Findings) for path in findings[c * shares : (c + 1) * shares]])
        for c in range(contrasts)
    ]

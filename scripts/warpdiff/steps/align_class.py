"""Aligns one group of runs."""

from dataclasses import replace
from pathlib import Path

from warpdiff.align.channels import Channels
from warpdiff.align.registry import aligner
from warpdiff.align.scope import align_group
from warpdiff.formats.store import load, save
from warpdiff.steps._aligning import task_for
from warpdiff.steps._loading import Settings
from warpdiff.warp import Alignment


def run(channels: Path, warps: Path, settings: Settings, threads: int) -> None:
    study = load(channels, Channels)
    members = [k for k in settings["groups"][int(settings["part"])] if k in study.guides]
    runs, task = [study.runs[k] for k in members], task_for(study, members, settings, threads)
    task = replace(task, draft=len(members) < len(study.guides))
    found = align_group(aligner(settings["method"]), runs, task, settings["coarse"]) if runs else []
    save(warps, Alignment(members, found))

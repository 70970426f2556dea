"""What each step is told. A change to any of it makes Snakemake run that step again."""

import functools
from collections.abc import Sequence
from importlib import metadata

from warpdiff.study.analysis import Analysis
from warpdiff.study.settings import Settings, as_text
from warpdiff.study.stages import runs_by_class


def brief(analysis: Analysis, step: str, part: str | None) -> Settings:
    if step == "read_run":
        sample = analysis.raw[part or ""]
        return analysis.stages[step].settings | {"sha256": sample.sha256, "column": sample.column}
    if step in analysis.stages:
        return analysis.stages[step].settings | {"part": part}
    settings, samples = analysis.point.settings, analysis.samples
    runs = {
        "names": [sample.name for sample in samples],
        "classes": [sample.group for sample in samples],
        "roles": [sample.role for sample in samples],
    }
    tests = runs | {"contrasts": [contrast._asdict() for contrast in analysis.contrasts]}
    calls = tests | {"q_threshold": settings["detect"]["q_threshold"]}
    detect = settings["detect"]
    options = {name: detect["moderated"][name] for name in ("normalise", "decorrelate")}
    options |= {"permutations": detect["permutations"], "seed": settings["seed"]}
    by_step: dict[str, Settings] = {
        "export_warps": runs,
        "assess_alignment": runs,
        "summarise_posterior": {"classes": list(runs_by_class(samples))},
        "analyse_shapes": runs | {"seed": settings["seed"]},
        "rank_candidates": calls | {"count": detect["max_candidates"], "options": options},
        "export_features": {"names": runs["names"]},
        "check_difficulty": tests,
        "extract_truth": {k: v for k, v in settings["reference"].items() if k != "runs"}
        | {"tolerance": settings["evaluate"]["mz_tolerance"]},
        "precision_recall": settings["evaluate"] | {"classes": sorted(set(runs["classes"]))},
        "assess_matching": runs,
        "test_proteins": tests | {"test": settings["peptides"]["test"]},
        "estimate_abundance": settings["abundance"] | {"amounts": None, "seed": settings["seed"]},
        "plot_analysis": calls | {"leads": analysis.method == settings["align"]["methods"][0]},
        "plot_proteins": calls,
        "record_provenance": {
            "method": analysis.method,
            "settings": settings,
            "versions": {"snakemake": _snakemake_version()},
            "samples": [vars(sample) for sample in samples],
        },
    }
    return by_step[step]


@functools.cache
def _snakemake_version() -> str:
    return metadata.version("snakemake")


def outline(analyses: Sequence[Analysis]) -> Settings:
    """For the steps that look across ``analyses``."""
    entries = [
        {
            "method": analysis.method,
            "values": {name: as_text(value) for name, value in analysis.point.values.items()},
            "q_threshold": analysis.point.settings["detect"]["q_threshold"],
            "folder": analysis.folder,
            "files": analysis.outcomes,
            "figures": analysis.figures,
        }
        for analysis in analyses
    ]
    return {"analyses": entries, "swept": list(analyses[0].point.values)}

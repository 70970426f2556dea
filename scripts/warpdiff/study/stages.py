"""The steps whose working files are shared, and the keys that those files go under.

A key digests a step's own settings and the keys before it. Analyses that agree so far therefore
share the files, and a sweep repeats nothing.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from warpdiff.align.registry import METHODS
from warpdiff.names import digest
from warpdiff.study.contrasts import Contrast
from warpdiff.study.settings import Settings
from warpdiff.study.sheet import Sample


class Stage(NamedTuple):
    key: str
    settings: Settings


def _stage(label: str, before: Sequence[Stage], **settings: Any) -> Stage:
    return Stage(f"{label}-{digest([[stage.key for stage in before], settings])}", settings)


def runs_by_class(samples: Sequence[Sample]) -> dict[str, list[int]]:
    """The runs that are neither blanks nor QC."""
    groups: dict[str, list[int]] = {}
    for k, sample in enumerate(samples):
        if sample.role == "sample":
            groups.setdefault(sample.group, []).append(k)
    return groups


def plan_stages(
    settings: Settings,
    method: str,
    samples: Sequence[Sample],
    contrasts: Sequence[Contrast],
    shares: int,
) -> dict[str, Stage]:
    """By the name of their rule. ``warps`` is whichever of them gives the final alignment."""
    align, binning, detect, peptides = (
        settings[key] for key in ("align", "binning", "detect", "peptides")
    )
    names, classes = [sample.name for sample in samples], list(runs_by_class(samples).values())
    ordinary = sorted(k for group in classes for k in group)
    read = _stage("scans", [], polarity=binning["polarity"], scan_range=binning["scan_range"])
    survey = _stage(
        "bins",
        [read],
        names=names,
        ordinary=ordinary,
        blanks=[k for k, sample in enumerate(samples) if sample.role == "blank"],
        width=binning["width"],
        ppm=binning["ppm"],
        peak_width=settings["peak_width"],
    )
    landmarks = method in METHODS and METHODS[method].landmarks
    kind = "informative" if landmarks else align["channel_type"]
    channels = _stage(
        kind, [survey], names=names, ordinary=ordinary, kind=kind, count=align["channels"]
    )
    filters = {
        key: peptides[key] for key in ("max_q", "max_expectation", "keep_contaminants", "time_unit")
    }
    peaks = _stage(
        "peaks", [], names=names, paths=[s.path for s in samples], ordinary=ordinary, **filters
    )
    stages = {
        "read_run": read,
        "survey_runs": survey,
        "choose_channels": channels,
        "read_identifications": peaks,
    }

    if settings["identifications"] and (landmarks or not samples[0].path):
        own = {"method": method, "options": align.get(method, {})}
        stages["warps"] = stages["align_peptides"] = _stage(method, [peaks, read], **own)
    else:
        stages |= _alignment(settings, method, samples, channels)
    smoothing = _stage(method, [stages["warps"], survey], classes=classes, **settings["smoothing"])
    jobs, moderated = detect["jobs"] or shares, detect["moderated"]
    tested = sorted({k for c in contrasts for unit in c.units for k in unit}) or ordinary
    regions = _stage(method, [smoothing], tested_runs=tested, parts=jobs)
    stages["find_features"], stages["measure_features"] = (
        regions,
        _stage(
            method,
            [regions],
            tested_runs=tested,
            normalise=moderated["normalise"],
            refine_traces=moderated["refine_traces"],
        ),
    )
    test = _stage(
        f"{method}-welch",
        [smoothing],
        contrasts=[contrast._asdict() for contrast in contrasts],
        shares=jobs,
        options=detect["welch"]
        | {"permutations": detect["permutations"], "seed": settings["seed"]},
    )
    matching = {key: peptides[key] for key in ("mz_tolerance", "window")} | {
        "seed": settings["seed"]
    }
    refit = stages["align_peptides"].settings if "align_peptides" in stages and landmarks else None
    matched = _stage(method, [stages["warps"], peaks], refit=refit, **matching)
    return stages | {"choose_smoothing": smoothing, "spatial_test": test, "match_peaks": matched}


def _alignment(
    settings: Settings, method: str, samples: Sequence[Sample], channels: Stage
) -> dict[str, Stage]:
    align, by_class = settings["align"], runs_by_class(samples)
    classes, names = list(by_class.values()), [sample.name for sample in samples]
    first = "cpm" if method == "hbcpm" else method
    options = align.get(first, {})
    warps = _stage(
        first,
        [channels],
        names=names,
        method=first,
        groups=classes
        if align["scope"] == "per_class"
        else [sorted(k for group in classes for k in group)],
        classes=classes if options.get("class_traces") else [],
        max_shift=align["max_shift"],
        coarse=align["coarse"],
        options=options,
        seed=settings["seed"] if options.get("path") == "sample" else 0,
    )
    stages = {"align_class": warps, "merge_classes": warps, "warps": warps}
    if method == "hbcpm":
        locked = align[method]["locked"]
        options = align[method] | {
            "locked": list(by_class).index(locked) if locked in by_class else None
        }
        own = {"method": method, "classes": classes, "options": options, "seed": settings["seed"]}
        chains = _stage(method, [warps], **warps.settings | own)
        stages |= {"sample_chain": chains, "merge_chains": chains, "warps": chains}
    return stages

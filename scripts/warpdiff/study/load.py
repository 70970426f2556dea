"""Reads a study's settings, sheet and small tables, and checks them before any job starts."""

import copy
import functools
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from warpdiff.align.registry import METHODS
from warpdiff.errors import InputError
from warpdiff.study.contrasts import build_contrast, class_names, class_pairs, named, subset
from warpdiff.study.inputs import Inputs
from warpdiff.study.paths import literal
from warpdiff.study.polarity import by_polarity
from warpdiff.study.settings import ORIGINAL, Point, Settings, check_study_file, read_settings
from warpdiff.study.sheet import Sample, read_sheet
from warpdiff.study.study import ABUNDANCE, Study, Variant

_MOST_CONTRASTS = 200


def load_study(config: Mapping[str, Any], study_files: Sequence[str | Path]) -> Study:
    """Raises one error that lists every problem in the settings, the sheet and the small tables."""
    if isinstance(config.get(ORIGINAL), str):
        study_files = [config[ORIGINAL], *study_files[1:]]
        config = {key: value for key, value in config.items() if key != ORIGINAL}
    for file in study_files:
        if os.path.isfile(file) and Path(file).suffix != ".json":
            check_study_file(Path(file))
    inputs = Inputs(study_files)
    settings, points, found = read_settings(config)
    inputs.note(*found)
    samples: list[Sample] = []
    sheet = inputs.files(settings["samples"], "samples")
    for path in sheet:
        with inputs.checking(placed=True):
            every = [point.settings for point in points] or [settings]
            lists = [each["covariates"] for each in (settings, *every)]
            covariates = [str(name) for names in lists if isinstance(names, list) for name in names]
            needs_paths = not all(each["identifications"] for each in every)
            runs_dir = inputs.folder(settings["runs_dir"])
            samples, found = read_sheet(
                path, runs_dir, covariates, needs_paths, settings["convert"] is not None
            )
            inputs.problems += found
    if not points:
        inputs.raise_problems()
    out = inputs.outdir(settings["outdir"])
    references = [
        str(path.absolute())
        for path in inputs.files(settings["reference"]["runs"], "reference.runs")
    ]
    simulated_truth: list[str] = []
    if settings["simulate"] is not None:
        samples, references, simulated_truth = _simulated(settings["simulate"], out)
    if samples and not class_names(samples):
        inputs.note("every run of the sheet is a blank or a QC run.")
        samples = []

    @functools.cache
    def runs_by_polarity(setting: str | None) -> dict[str, list[Sample]]:
        has_files = sheet and samples and samples[0].path
        return by_polarity(samples, setting) if has_files else {"": samples}

    def variants_of(point: Point, inputs: Inputs) -> list[Variant]:
        own = point.settings
        chosen = "methods" in (config.get("align") or {}) or "align.methods" in point.values
        if samples and not samples[0].path and not chosen:
            own["align"]["methods"] = ["mcca"]
        counts, amounts = inputs.counts(own["spectral_counts"], own["abundance"]["amounts"])
        searches = inputs.files(own["identifications"], "identifications")
        files = {
            "samples": [literal(path) for path in sheet],
            "truth": inputs.truth(own["truth"], class_names(samples)) or simulated_truth,
            "identifications": [literal(path) for path in searches],
            "library": [literal(path) for path in inputs.files(own["library"], "library")],
            "spectral_counts": counts,
            "abundance.amounts": amounts,
        }
        parts = runs_by_polarity(own["binning"]["polarity"]).items()
        return [_variant(_in_polarity(point, each), runs, files, inputs) for each, runs in parts]

    variants = [each for point in points for each in variants_of(point, inputs)]
    inputs.raise_problems()
    folders = {(each.folder + method).split("/")[0] for each in variants for method in each.methods}
    inputs.protect([sample.path for sample in samples if sheet], out, folders)
    # Snakemake lists the folder of links once, so all must be there before it asks for the first.
    for run in [*references, *(sample.path for sample in samples if sample.path)]:
        literal(run)
    trial = Inputs(study_files)  # the study need not be valid without its sweep
    unswept = variants_of(Point(copy.deepcopy(settings), {}), trial) if settings["sweep"] else []
    # No cell of a sheet can start with a space, so these names are free.
    spikes = [Sample(f" reference {n + 1}", "", path) for n, path in enumerate(references)]
    return Study(settings, out, variants, [] if trial.problems else unswept, spikes)


def _in_polarity(point: Point, polarity: str) -> Point:
    named = point.settings["binning"]["polarity"]
    if not polarity and named != "both":
        return point
    settings = copy.deepcopy(point.settings)
    settings["binning"]["polarity"] = polarity or None
    return Point(settings, point.values, polarity)


def _simulated(values: Settings, out: str) -> tuple[list[Sample], list[str], list[str]]:
    from warpdiff.simulate.mixture import Recipe  # loads NumPy

    recipe, folder = Recipe(**values), f"{out}/simulated"
    samples = [
        Sample(name, group, f"{folder}/{name}.mzML") for name, group in recipe.runs().items()
    ]
    if recipe.spikes == 0:
        return samples, [], []
    return (
        samples,
        [f"{folder}/{name}.mzML" for name in recipe.references()],
        [f"{folder}/truth.tsv"],
    )


def _variant(
    point: Point, sheet: list[Sample], files: dict[str, list[str]], inputs: Inputs
) -> Variant:
    settings, chosen, tested, pairs, contrasts = point.settings, sheet, sheet, {}, []
    if files["samples"] and not class_names(sheet) and settings["binning"]["polarity"]:
        inputs.note(f"the sheet has no samples of {settings['binning']['polarity']} polarity.")
        sheet = chosen = tested = []
    with inputs.checking():
        chosen = tested = subset(sheet, settings["replicates"], "replicates")
        counts = settings["replicates"], settings["detect"]["replicates"]
        fewer = min(counts) if all(isinstance(count, int) for count in counts) else counts[1]
        tested = subset(chosen, fewer, "detect.replicates")
    if sheet:
        with inputs.checking():
            if len(class_names(chosen)) ** 2 > 2 * _MOST_CONTRASTS and not (
                settings["contrast"] or settings["contrasts"]
            ):
                raise InputError(
                    f"the sheet has {len(class_names(chosen))} classes. Name the contrasts to test."
                )
            pairs = class_pairs(chosen, settings)
    samples = sorted(chosen, key=lambda sample: sample.name)
    for name, classes in pairs.items():
        with inputs.checking():
            contrasts.append(build_contrast(name, classes, samples, tested, settings["covariates"]))
    methods = list(settings["align"]["methods"]) if samples else []
    if samples:
        _resolve_names(settings, chosen, list(pairs.values()), inputs)
    if samples and not samples[0].path and files["identifications"]:
        for method in methods:
            if method in METHODS and not METHODS[method].landmarks:
                inputs.note(
                    f'align.methods has "{method}", which needs raw runs. '
                    "With identifications alone, use mcca, ridge or tps."
                )
    methods += [ABUNDANCE] if files["spectral_counts"] or files["identifications"] else []
    place = point.folder, point.values
    return Variant(*place, settings, samples, contrasts, methods, files, point.polarity)


def _resolve_names(
    settings: Settings, samples: list[Sample], pairs: list[tuple[str, str]], inputs: Inputs
) -> None:
    """Replace names in ``settings`` with the sheet's spelling of them."""
    align, names, classes = (
        settings["align"],
        [sample.name for sample in samples],
        class_names(samples),
    )
    if align["hbcpm"]["locked"] is None and len(classes) == 2 and pairs:
        align["hbcpm"]["locked"] = pairs[0][1]
    for title, known in (
        ("align.cpm.start", names),
        ("align.dtw.template", names),
        ("align.cow.template", names),
        ("align.hbcpm.locked", classes),
        ("reference.up_in", classes),
    ):
        *path, key = title.split(".")
        section = align[path[1]] if len(path) == 2 else settings[path[0]]
        if section[key] is not None and not (key == "locked" and section[key] is False):
            with inputs.checking():
                section[key] = named(section[key], known, title)

"""Reads a study's settings, sheet and small tables, and checks them before any job starts."""

import copy
import functools
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from warpdiff.errors import InputError
from warpdiff.model.contrast import OUTCOME_SIDES
from warpdiff.model.sample import Sample
from warpdiff.study.awaited import awaited_files
from warpdiff.study.contrasts import class_names
from warpdiff.study.fractions import build_with_fractions
from warpdiff.study.inputs import Inputs
from warpdiff.study.learning import with_blocks
from warpdiff.study.paths import literal
from warpdiff.study.polarity import by_polarity
from warpdiff.study.settings import (
    ORIGINAL,
    Point,
    Settings,
    check_study_file,
    is_searched,
    named_columns,
    normalisation,
    read_settings,
)
from warpdiff.study.sheet import Needs, read_sheet
from warpdiff.study.stored import (
    StoredStudy,
    changed_settings,
    reused_names,
    stored_studies,
    with_kept_settings,
)
from warpdiff.study.study import Study, Variant


def load_study(
    config: Mapping[str, Any], study_files: Sequence[str | Path], awaits_files: bool = False
) -> Study:
    """Return the checked study, or raise one error that lists every problem with its files.

    With ``awaits_files``, the inputs that are missing are left to another workflow's rules.
    """
    if isinstance(config.get(ORIGINAL), str):
        study_files = [config[ORIGINAL], *study_files[1:]]
        config = {key: value for key, value in config.items() if key != ORIGINAL}
    for file in study_files:
        if os.path.isfile(file) and Path(file).suffix != ".json":
            check_study_file(Path(file))
    inputs = Inputs(study_files, awaits_files)
    stored = _extended(config, inputs)
    settings, points, found = read_settings(
        with_kept_settings(config, stored) if stored else config
    )
    inputs.note(*found)
    sheet = inputs.files(settings["samples"], "samples")
    samples: list[Sample] = []
    for path in sheet:
        with inputs.checking(placed=True):
            samples = _samples(path, settings, points, stored, inputs)
    for each in stored:
        inputs.note(*reused_names(samples, each))
        inputs.note(*(text for point in points for text in changed_settings(point.settings, each)))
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

    runs = [*references, *(sample.path for sample in samples if sample.path)]
    awaited = awaited_files(runs) if awaits_files else set()

    @functools.cache
    def runs_by_polarity(setting: str | None) -> dict[str, list[Sample]]:
        has_files = sheet and samples and samples[0].path
        is_settled = stored and setting is None
        return (
            by_polarity(samples, setting, awaited)
            if has_files and not is_settled
            else {"": samples}
        )

    def variants_of(point: Point, inputs: Inputs) -> list[Variant]:
        own = point.settings
        chosen = "methods" in (config.get("align") or {}) or "align.methods" in point.values
        if samples and not (samples[0].path or chosen or own["features"]):
            own["align"]["methods"] = ["mcca"]
        counts, amounts = inputs.counts(own["spectral_counts"], own["abundance"]["amounts"])
        searches = inputs.files(own["identifications"], "identifications")
        sides = [*class_names(samples), *(OUTCOME_SIDES if own["outcome"] else ())]
        standards = own["normalisation"]["standards"] if normalisation(own) == "standards" else None
        files = {
            "samples": [literal(path) for path in sheet],
            "truth": inputs.truth(own["truth"], sides) or simulated_truth,
            "normalisation.standards": inputs.standards(standards),
            "features": [literal(path) for path in inputs.files(own["features"], "features")],
            "identifications": [literal(path) for path in searches],
            "fasta": inputs.fasta(own["fasta"]),
            "library": [literal(path) for path in inputs.files(own["library"], "library")],
            "sets": inputs.sets(own["sets"]),
            "corrections": inputs.corrections(own["corrections"]),
            "spectral_counts": counts,
            "abundance.amounts": amounts,
        }
        parts = runs_by_polarity(own["binning"]["polarity"]).items()
        if len(parts) > 1 and is_searched(own):
            inputs.note("fasta is searched in one polarity. Set binning.polarity to positive.")
        built = [
            build_with_fractions(_in_polarity(point, p), own, files, inputs) for p, own in parts
        ]
        return built if inputs.problems else [with_blocks(each, stored, inputs) for each in built]

    variants = [each for point in points for each in variants_of(point, inputs)]
    if any(
        each.files["fasta"] and each.files["features"] and not each.has_protein_table
        for each in variants
    ):
        inputs.note("features and fasta are both set, but the table has no proteins. Keep one.")
    inputs.raise_problems()
    analyses = [each for whole in variants for each in (whole, *whole.fractions)]
    folders = {(each.folder + method).split("/")[0] for each in analyses for method in each.methods}
    inputs.protect([sample.path for sample in samples if sheet], out, folders)
    # Snakemake lists the folder of links once, so all must be there before it asks for the first.
    for run in runs:
        literal(run)
    trial = Inputs(study_files, awaits_files)  # the study need not be valid without its sweep
    unswept = variants_of(Point(copy.deepcopy(settings), {}), trial) if settings["sweep"] else []
    # No cell of a sheet can start with a space, so these names are free.
    spikes = [Sample(f" reference {n + 1}", "", path) for n, path in enumerate(references)]
    if awaits_files:
        awaited |= awaited_files(p for v in variants for own in v.files.values() for p in own)
    return Study(settings, out, variants, [] if trial.problems else unswept, spikes, awaited)


def _extended(config: Mapping[str, Any], inputs: Inputs) -> list[StoredStudy]:
    """Return the records of the study that this one extends, if it does."""
    folder = inputs.folder(config.get("extends"))
    if folder is None:
        return []
    out = Path(os.path.expanduser(str(config.get("outdir") or "results")))
    stored = []
    with inputs.checking(start="extends: "):
        if out.resolve().is_relative_to(folder.resolve()):
            raise InputError(f"{folder} is to stay as it is. Choose an outdir outside it.")
        stored = stored_studies(folder)
    inputs.raise_problems()
    return stored


def _samples(
    path: Path,
    settings: Settings,
    points: Sequence[Point],
    stored: Sequence[StoredStudy],
    inputs: Inputs,
) -> list[Sample]:
    """Return the sheet's samples. A sheet with none of the ``stored`` runs adds to those."""
    every = [point.settings for point in points] or [settings]
    outcomes = {str(each["outcome"] or "").strip().casefold() for each in every}
    has_table = settings["features"] is not None
    earlier = {sample.name: sample for each in stored for sample in each.samples}
    needs = Needs(
        covariates=[name for each in (settings, *every) for name in named_columns(each)],
        needs_paths=not (has_table or all(each["identifications"] for each in every)),
        converts=settings["convert"] is not None,
        has_outcome="" not in outcomes,
        has_table=has_table,
        awaits_files=inputs.awaits_files,
        stored=earlier,
    )
    samples, found = read_sheet(path, inputs.folder(settings["runs_dir"]), needs)
    inputs.problems += found
    if outcomes == {"class"}:
        samples = [sample.without_class() for sample in samples]
    if not any(sample.name in earlier for sample in samples):
        return [*earlier.values(), *samples]
    return [replace(s, polarity=earlier.get(s.name, s).polarity) for s in samples]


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

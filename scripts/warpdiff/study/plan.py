"""Everything that a study file asks for, checked before any job starts."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from warpdiff.align.registry import METHODS
from warpdiff.errors import InputError
from warpdiff.study.analysis import ABUNDANCE, Analysis, Sources
from warpdiff.study.contrasts import build_contrast, class_names, class_pairs, named, subset
from warpdiff.study.inputs import Inputs
from warpdiff.study.paths import literal
from warpdiff.study.settings import Point, Settings, check_study_file, read_settings
from warpdiff.study.sheet import Sample, read_sheet

_BYTES_PER_SHARE = 8e9
_MOST_CONTRASTS = 200


@dataclass(frozen=True)
class Plan:
    """``samples`` is the whole sheet, and ``out`` the results folder as Snakemake is given it."""

    settings: Settings
    out: str
    samples: list[Sample]
    analyses: list[Analysis]

    @cached_property
    def _by_name(self) -> dict[str, Analysis]:
        """By its folder and by each of its keys. Analyses that share a key agree on that step."""
        found = {analysis.folder: analysis for analysis in self.analyses}
        return found | {stage.key: a for a in self.aligned for stage in a.stages.values()}

    @cached_property
    def _by_run(self) -> dict[tuple[str, str], Analysis]:
        return {(a.stages["read_run"].key, part): a for a in self.aligned for part in a.raw}

    def analysis(self, wildcards: Mapping[str, str]) -> Analysis:
        name = wildcards.get("key") or wildcards["analysis"]
        return self._by_run.get((name, wildcards.get("part") or "")) or self._by_name[name]

    @property
    def aligned(self) -> list[Analysis]:
        return [analysis for analysis in self.analyses if analysis.method != ABUNDANCE]

    @property
    def featured(self) -> list[Analysis]:
        """The analyses that the report shows in full: in a sweep, those of its first setting."""
        return [a for a in self.analyses if a.point is self.analyses[0].point]

    @cached_property
    def downloads(self) -> dict[str, Sample]:
        """Runs to fetch, by path. A file that exists is never an output, so it is never touched."""
        return {s.path: s for s in self.samples if s.url and not os.path.exists(s.path)}


def make_plan(config: Mapping[str, Any], study_files: Sequence[str | Path]) -> Plan:
    """Raises one error that lists every problem in the settings, the sheet and the small tables."""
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
            lists = [
                each["covariates"] for each in (settings, *(point.settings for point in points))
            ]
            covariates = [str(name) for names in lists if isinstance(names, list) for name in names]
            samples, found = read_sheet(
                path,
                inputs.folder(settings["runs_dir"]),
                covariates,
                not settings["identifications"],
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
    size = sum(os.path.getsize(s.path) for s in samples if sheet and os.path.isfile(s.path))

    analyses = []
    for point in points:
        own = point.settings
        if (
            samples
            and not samples[0].path
            and "methods" not in (config.get("align") or {})
            and "align.methods" not in point.values
        ):
            own["align"]["methods"] = ["mcca"]
        sources = Sources(
            out,
            [literal(path) for path in sheet],
            # A name that starts with an underscore cannot be a sample's slug.
            {f"_reference{n + 1}": path for n, path in enumerate(references)},
            inputs.truth(own["truth"], class_names(samples)) or simulated_truth,
            [literal(path) for path in inputs.files(own["identifications"], "identifications")],
            *inputs.counts(own["spectral_counts"], own["abundance"]["amounts"]),
            max(math.ceil(size / _BYTES_PER_SHARE), 1),
        )
        analyses += _analyses(point, samples, sources, inputs)
    inputs.raise_problems()
    inputs.protect(
        [sample.path for sample in samples if sheet],
        out,
        {a.folder.split("/")[0] for a in analyses},
    )
    # Snakemake lists the folder of links once, so all must be there before it asks for the first.
    for run in [*references, *(sample.path for sample in samples if sample.path)]:
        literal(run)
    return Plan(settings, out, samples, analyses)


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


def _analyses(
    point: Point, sheet: list[Sample], sources: Sources, inputs: Inputs
) -> list[Analysis]:
    settings, chosen, tested, pairs, contrasts = point.settings, sheet, sheet, {}, []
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
    if samples and not samples[0].path and sources.identifications:
        for method in methods:
            if method in METHODS and not METHODS[method].landmarks:
                inputs.note(
                    f'align.methods has "{method}", which needs raw runs. '
                    "With identifications alone, use mcca, ridge or tps."
                )
    methods += [ABUNDANCE] if sources.counts or sources.identifications else []
    return [Analysis(point, method, samples, contrasts, sources) for method in methods]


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

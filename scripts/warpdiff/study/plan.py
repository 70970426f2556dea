"""Everything that a study file asks for, checked before any job starts."""

import math
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from warpdiff.errors import InputError, raise_all
from warpdiff.study.analysis import Analysis, Sources
from warpdiff.study.contrasts import build_contrast, class_names, class_pairs, named, subset
from warpdiff.study.paths import literal, locate
from warpdiff.study.settings import Point, Settings, as_text, check_study_file, read_settings
from warpdiff.study.sheet import Sample, missing_file, read_sheet

_BYTES_PER_SHARE = 8e9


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
        return found | {stage.key: a for a in self.analyses for stage in a.stages.values()}

    @cached_property
    def _by_run(self) -> dict[tuple[str, str], Analysis]:
        return {(a.stages["read_run"].key, part): a for a in self.analyses for part in a.raw}

    def analysis(self, wildcards: Mapping[str, str]) -> Analysis:
        name = wildcards.get("key") or wildcards["analysis"]
        return self._by_run.get((name, wildcards.get("part") or "")) or self._by_name[name]

    @property
    def featured(self) -> list[Analysis]:
        """The analyses that the report shows in full: in a sweep, those of its first setting."""
        return [a for a in self.analyses if a.point is self.analyses[0].point]

    def outline(self, analyses: Sequence[Analysis]) -> Settings:
        """What the steps that look across ``analyses`` are told."""
        entries = [
            {
                "method": a.method,
                "values": {k: as_text(v) for k, v in a.point.values.items()},
                "folder": a.folder,
                "files": a.outcomes,
            }
            for a in analyses
        ]
        return {"analyses": entries, "swept": list(self.settings["sweep"])}

    @cached_property
    def downloads(self) -> dict[str, Sample]:
        """Runs to fetch, by path. A file that exists is never an output, so it is never touched."""
        return {s.path: s for s in self.samples if s.url and not os.path.exists(s.path)}


def make_plan(config: Mapping[str, Any], study_files: Sequence[str | Path]) -> Plan:
    """Raises one error that lists every problem in the settings, the sheet and the truth."""
    source = str(study_files[-1]) if study_files else "the settings"
    folders = [Path(file).parent for file in reversed(study_files)]
    for file in study_files:
        if os.path.isfile(file) and Path(file).suffix != ".json":
            check_study_file(Path(file))
    settings, points, found = read_settings(config)
    problems = [f"{source}: {problem}" for problem in found]
    tables: list[str] = []

    @contextmanager
    def noting(prefix: str = "") -> Iterator[None]:
        try:
            yield
        except InputError as error:
            problems.extend(prefix + line for line in str(error).splitlines())

    def existing(name: Any, key: str) -> Path | None:
        if not isinstance(name, str):
            return None
        path = locate(name, folders)
        if os.path.isfile(path):
            return path
        problems.append(f"{source}: {key}: {missing_file(path, name)}")
        return None

    samples: list[Sample] = []
    if sheet := existing(settings["samples"], "samples"):
        tables.append(literal(sheet))
        with noting():
            samples, found = read_sheet(
                sheet, _runs_dir(settings, folders), _covariates(settings, points)
            )
            problems += found
    if not points:
        raise_all(problems)
    out = _outdir(settings["outdir"], source, problems)
    references = [existing(name, "reference.runs") for name in settings["reference"]["runs"]]
    reference_paths = [str(path.absolute()) for path in references if path]
    simulated_truth = None
    if settings["simulate"] is not None:
        samples, reference_paths, simulated_truth = _simulated(settings["simulate"], out)
    if samples and not class_names(samples):
        problems.append(f"{sheet}: every run is a blank or a QC run.")
    size = sum(os.path.getsize(s.path) for s in samples if sheet and os.path.isfile(s.path))
    shares = max(math.ceil(size / _BYTES_PER_SHARE), 1)
    # Names with two leading underscores cannot be a sample's slug.
    named_references = {f"__reference{n + 1}": path for n, path in enumerate(reference_paths)}

    analyses = []
    for point in points if samples else []:
        truth = existing(point.settings["truth"], "truth")
        if truth:
            with noting():
                _check_truth(truth, class_names(samples))
        sources = Sources(
            out, tables, named_references, literal(truth) if truth else simulated_truth, shares
        )
        analyses += _analyses(point, samples, sources, lambda: noting(f"{source}: "))
    raise_all(list(dict.fromkeys(problems)))
    return Plan(settings, out, samples, analyses)


def _runs_dir(settings: Settings, folders: list[Path]) -> Path | None:
    return locate(settings["runs_dir"], folders) if isinstance(settings["runs_dir"], str) else None


def _covariates(settings: Settings, points: Sequence[Point]) -> list[str]:
    lists = [each["covariates"] for each in (settings, *(point.settings for point in points))]
    return [str(name) for names in lists if isinstance(names, list) for name in names]


def _outdir(name: str, source: str, problems: list[str]) -> str:
    path = Path(os.path.expanduser(name))
    try:
        if not problems and literal(path) != str(path):
            path.mkdir(parents=True, exist_ok=True)  # a link needs something to point at
        if path.exists() and not path.is_dir():
            problems.append(f'{source}: outdir "{name}" is a file, not a folder.')
        return literal(path)
    except (OSError, ValueError) as error:
        problems.append(f'{source}: outdir "{name}" cannot be made ({error}).')
        return name


def _check_truth(path: Path, classes: list[str]) -> None:
    from warpdiff.formats.truth_table import read_truth  # loads NumPy

    read_truth(path, classes)


def _simulated(values: Settings, out: str) -> tuple[list[Sample], list[str], str | None]:
    from warpdiff.simulate.mixture import Recipe  # loads NumPy

    recipe, folder = Recipe(**values), f"{out}/simulated"
    samples = [
        Sample(name, group, f"{folder}/{name}.mzML") for name, group in recipe.runs().items()
    ]
    if recipe.spikes == 0:
        return samples, [], None
    return samples, [f"{folder}/{name}.mzML" for name in recipe.references()], f"{folder}/truth.tsv"


def _analyses(
    point: Point, sheet: list[Sample], sources: Sources, noting: Callable[[], Any]
) -> list[Analysis]:
    """Names in the point's settings are replaced with the sheet's spelling of them."""
    settings, chosen, tested, pairs, contrasts = point.settings, sheet, sheet, {}, []
    with noting():
        chosen = tested = subset(sheet, settings["replicates"], "replicates")
        counts = settings["replicates"], settings["detect"]["replicates"]
        fewer = min(counts) if all(isinstance(count, int) for count in counts) else counts[1]
        tested = subset(chosen, fewer, "detect.replicates")
    with noting():
        pairs = class_pairs(chosen, settings)
    samples = sorted(chosen, key=lambda sample: sample.name)
    for name, classes in pairs.items():
        with noting():
            contrasts.append(build_contrast(name, classes, samples, tested, settings["covariates"]))
    align, names = settings["align"], [sample.name for sample in samples]
    for section, key, known, title in (
        (align["cpm"], "start", names, "align.cpm.start"),
        (align["dtw"], "template", names, "align.dtw.template"),
        (settings["reference"], "up_in", class_names(chosen), "reference.up_in"),
    ):
        if section[key] is not None:
            with noting():
                section[key] = named(section[key], known, title)
    return [Analysis(point, method, samples, contrasts, sources) for method in align["methods"]]

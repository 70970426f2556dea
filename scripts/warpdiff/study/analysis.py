"""One aligner under one set of settings: what each of its steps is told, and where its files are.

A step's working files go under a key that digests its own settings and the keys before it. Analyses
that agree so far therefore share those files, and a sweep repeats nothing.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from importlib import metadata
from typing import Any, NamedTuple

from warpdiff.align.registry import METHODS
from warpdiff.names import digest, slug
from warpdiff.study.contrasts import Contrast
from warpdiff.study.paths import literal
from warpdiff.study.settings import Point, Settings
from warpdiff.study.sheet import Sample


class Stage(NamedTuple):
    key: str
    settings: Settings


def _stage(label: str, before: Sequence[Stage], **settings: Any) -> Stage:
    return Stage(f"{label}-{digest([[stage.key for stage in before], settings])}", settings)


@dataclass(frozen=True)
class Sources:
    """The study's files besides its runs. ``shares`` is how many jobs their size calls for."""

    out: str
    sheets: list[str]
    references: dict[str, str]
    truth: str | None
    shares: int


@dataclass(frozen=True)
class Analysis:
    """``samples`` are sorted by name, so that the order of the sheet changes no result."""

    point: Point
    method: str
    samples: list[Sample]
    contrasts: list[Contrast]
    sources: Sources

    @property
    def folder(self) -> str:
        return self.point.folder + self.method

    def result(self, name: str) -> str:
        return f"{self.sources.out}/{self.folder}/{name}"

    def _work(self, step: str, part: str = "") -> str:
        return f"{self.sources.out}/work/{step}/{self.stages[step].key}{part and '/'}{part}.npz"

    @property
    def runs(self) -> list[str]:
        return [self._work("read_run", slug(sample.name)) for sample in self.samples]

    @property
    def references(self) -> list[str]:
        return [self._work("read_run", name) for name in self.sources.references]

    @cached_property
    def raw(self) -> dict[str, Sample]:
        """The samples and reference runs, by the name of their working file."""
        references = {
            name: Sample(name, "", path) for name, path in self.sources.references.items()
        }
        return {slug(sample.name): sample for sample in self.samples} | references

    def raw_file(self, part: str) -> str:
        return literal(self.raw[part].path)

    @property
    def checksums(self) -> list[str]:
        return [run.removesuffix(".npz") + ".json" for run in self.runs + self.references]

    @property
    def overview(self) -> str:
        return self._work("survey_runs")

    @property
    def channels(self) -> str:
        return self._work("choose_channels")

    @property
    def class_warps(self) -> list[str]:
        groups = self.stages["align_class"].settings["groups"] if self.method in METHODS else []
        return [self._work("align_class", str(number)) for number in range(len(groups))]

    @property
    def warps(self) -> str:
        return self._work("merge_classes")

    @property
    def smoothing(self) -> str:
        return self._work("choose_smoothing")

    @property
    def smoothing_if_welch(self) -> list[str]:
        return [self.smoothing] if self.point.settings["detect"]["statistic"] == "welch" else []

    @property
    def findings(self) -> list[str]:
        shares = self.stages["spatial_test"].settings["shares"]
        parts = (f"{c}-{share}" for c in range(len(self.contrasts)) for share in range(shares))
        return [self._work("spatial_test", part) for part in parts]

    @property
    def truth(self) -> list[str]:
        return [self.sources.truth] if self.sources.truth else []

    @property
    def extracted_truth(self) -> list[str]:
        return [self.result("reference_truth.tsv")] if self.sources.references else []

    @property
    def judged(self) -> bool:
        return bool(self.contrasts and (self.truth or self.extracted_truth))

    @property
    def tables_read(self) -> list[str]:
        return self.sources.sheets + self.truth

    @property
    def outcomes(self) -> list[str]:
        """The tables that the summary and the report draw on."""
        names = ["quality", "smoothing"]
        names += ["tests", "candidates", "classification", "pca"] if self.contrasts else []
        names += ["evaluation", "precision_recall", "precision_recall_mz"] if self.judged else []
        return [self.result(f"{name}.tsv") for name in names]

    def _runs_of(self, role: str) -> list[int]:
        return [k for k, sample in enumerate(self.samples) if sample.role == role]

    def _classes(self) -> list[list[int]]:
        groups: dict[str, list[int]] = {}
        for k in self._runs_of("sample"):
            groups.setdefault(self.samples[k].group, []).append(k)
        return list(groups.values())

    @cached_property
    def stages(self) -> dict[str, Stage]:
        """The steps whose files are shared, by the name of their rule."""
        settings = self.point.settings
        align, binning, detect = settings["align"], settings["binning"], settings["detect"]
        names, ordinary = [sample.name for sample in self.samples], self._runs_of("sample")
        read = _stage("scans", [], polarity=binning["polarity"])
        survey = _stage(
            "bins",
            [read],
            names=names,
            ordinary=ordinary,
            blanks=self._runs_of("blank"),
            width=binning["width"],
            ppm=binning["ppm"],
            peak_width=settings["peak_width"],
        )
        single_ions = self.method in METHODS and METHODS[self.method].single_ions
        kind = "informative" if single_ions else align["channel_type"]
        channels = _stage(
            kind, [survey], names=names, ordinary=ordinary, kind=kind, count=align["channels"]
        )
        alignment = _stage(
            self.method,
            [channels],
            names=names,
            method=self.method,
            groups=self._classes() if align["scope"] == "per_class" else [ordinary],
            max_shift=align["max_shift"],
            coarse=align["coarse"],
            options=align.get(self.method, {}),
        )
        smoothing = _stage(
            self.method, [alignment], classes=self._classes(), **settings["smoothing"]
        )
        statistic = detect["statistic"]
        test = _stage(
            f"{self.method}-{statistic}",
            [smoothing if statistic == "welch" else alignment],
            contrasts=[contrast._asdict() for contrast in self.contrasts],
            shares=detect["jobs"] or self.sources.shares,
            statistic=statistic,
            options=detect[statistic]
            | {"permutations": detect["permutations"], "seed": settings["seed"]},
        )
        return {
            "read_run": read,
            "survey_runs": survey,
            "choose_channels": channels,
            "align_class": alignment,
            "merge_classes": alignment,
            "choose_smoothing": smoothing,
            "spatial_test": test,
        }

    def settings_for(self, step: str, part: str | None) -> Settings:
        """All that a step is told. A change to any of it makes Snakemake run the step again."""
        if step == "read_run":
            return self.stages[step].settings | {"sha256": self.raw[part or ""].sha256}
        if step in self.stages:
            return self.stages[step].settings | {"part": part}
        settings = self.point.settings
        runs = {
            "names": [sample.name for sample in self.samples],
            "classes": [sample.group for sample in self.samples],
            "roles": [sample.role for sample in self.samples],
        }
        tests = runs | {"contrasts": self.stages["spatial_test"].settings["contrasts"]}
        threshold = {"q_threshold": settings["detect"]["q_threshold"]}
        by_step: dict[str, Settings] = {
            "export_alignment": runs,
            "rank_candidates": tests | threshold | {"count": settings["detect"]["max_candidates"]},
            "check_difficulty": tests,
            "extract_truth": settings["reference"]
            | {"runs": None, "tolerance": settings["evaluate"]["mz_tolerance"]},
            "precision_recall": settings["evaluate"] | {"classes": sorted(set(runs["classes"]))},
            "plot_analysis": tests
            | threshold
            | {"leads": self.method == settings["align"]["methods"][0]},
            "record_provenance": {
                "method": self.method,
                "settings": settings,
                "versions": {"snakemake": metadata.version("snakemake")},
                "samples": [vars(sample) for sample in self.samples],
            },
        }
        return by_step[step]

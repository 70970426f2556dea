"""One method under one set of settings, and where its files are."""

from dataclasses import dataclass
from functools import cached_property

from warpdiff.align.registry import METHODS
from warpdiff.names import slug
from warpdiff.study.contrasts import Contrast
from warpdiff.study.paths import literal
from warpdiff.study.settings import Point
from warpdiff.study.sheet import Sample
from warpdiff.study.stages import Stage, plan_stages

ABUNDANCE = "abundance"  # it has a folder of results like an aligner's


@dataclass(frozen=True)
class Sources:
    """The study's files besides its runs. ``shares`` is how many jobs the runs' size calls for."""

    out: str
    sheet: list[str]
    references: dict[str, str]
    truth: list[str]
    identifications: list[str]
    counts: list[str]
    amounts: list[str]
    shares: int


@dataclass(frozen=True)
class Analysis:
    """``samples`` are sorted by name, so that the order of the sheet changes no result.

    An input that only some analyses have is a list, which is empty for the others.
    """

    point: Point
    method: str
    samples: list[Sample]
    contrasts: list[Contrast]
    sources: Sources

    @cached_property
    def stages(self) -> dict[str, Stage]:
        return plan_stages(
            self.point.settings, self.method, self.samples, self.contrasts, self.sources.shares
        )

    @property
    def folder(self) -> str:
        return self.point.folder + self.method

    @property
    def has_runs(self) -> bool:
        return self.method != ABUNDANCE and bool(self.samples[0].path)

    @property
    def judged(self) -> bool:
        return bool(self.has_runs and self.contrasts and (self.truth or self.extracted_truth))

    def result(self, name: str) -> str:
        return f"{self.sources.out}/{self.folder}/{name}"

    def _work(self, step: str, part: str = "") -> str:
        return f"{self.sources.out}/work/{step}/{self.stages[step].key}{part and '/'}{part}.npz"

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
    def runs(self) -> list[str]:
        return [self._work("read_run", slug(s.name)) for s in self.samples] if self.has_runs else []

    @property
    def references(self) -> list[str]:
        return [self._work("read_run", name) for name in self.sources.references]

    @property
    def checksums(self) -> list[str]:
        runs = self.runs + self.references if self.has_runs else []
        return [run.removesuffix(".npz") + ".json" for run in runs]

    @property
    def overview(self) -> str | list[str]:
        return self._work("survey_runs") if self.has_runs else []

    @property
    def channels(self) -> str:
        return self._work("choose_channels")

    @property
    def class_warps(self) -> list[str]:
        settings = self.stages["align_class"].settings
        count = len(settings["groups"]) if settings["method"] in METHODS else 0
        return [self._work("align_class", str(number)) for number in range(count)]

    @property
    def start(self) -> str:
        """The EM-CPM's warps, from which the HB-CPM starts."""
        return self._work("merge_classes")

    @property
    def chains(self) -> list[str]:
        count = self.stages["sample_chain"].settings["options"]["chains"]
        return [self._work("sample_chain", str(number)) for number in range(count)]

    @property
    def warps(self) -> str:
        return self._work(
            next(s for s in ("align_peptides", "merge_chains", "merge_classes") if s in self.stages)
        )

    @property
    def smoothing(self) -> str:
        return self._work("choose_smoothing")

    @property
    def regions(self) -> list[str]:
        parts = self.stages["find_features"].settings["parts"]
        return [self._work("find_features", str(number)) for number in range(parts)]

    @property
    def quantities(self) -> str:
        return self._work("measure_features")

    @property
    def features(self) -> list[str]:
        return [self.result("features.tsv")] if self.has_runs else []

    @property
    def signals(self) -> list[str]:
        path = f"{self.sources.out}/work/rank_candidates/{self.folder}.npz"
        return [path] if self.contrasts else []

    @property
    def findings(self) -> list[str]:
        if self.point.settings["detect"]["statistic"] != "welch":
            return []
        shares = self.stages["spatial_test"].settings["shares"]
        parts = (f"{c}-{share}" for c in range(len(self.contrasts)) for share in range(shares))
        return [self._work("spatial_test", part) for part in parts]

    @property
    def truth(self) -> list[str]:
        return self.sources.truth

    @property
    def extracted_truth(self) -> list[str]:
        return [self.result("reference_truth.tsv")] if self.sources.references else []

    @property
    def identifications(self) -> list[str]:
        return self.sources.identifications

    @property
    def peaks(self) -> list[str]:
        unused = not self.identifications or (self.method == ABUNDANCE and self.counts)
        return [] if unused else [self._work("read_identifications")]

    @property
    def matched(self) -> str:
        return self._work("match_peaks")

    @property
    def counts(self) -> list[str]:
        return self.sources.counts

    @property
    def amounts(self) -> list[str]:
        return self.sources.amounts

    @property
    def tables_read(self) -> list[str]:
        if self.method == ABUNDANCE:
            return (self.counts or self.sources.sheet + self.identifications) + self.amounts
        return self.sources.sheet + self.truth + self.identifications

    @property
    def outcomes(self) -> list[str]:
        """The tables that the summary and the report draw on."""
        if self.method == ABUNDANCE:
            return [
                self.result(f"{name}.tsv") for name in ("proteins", "efficiencies", "validation")
            ]
        groups = (
            ("quality smoothing scores", self.has_runs),
            ("tests candidates classification pca", self.has_runs and self.contrasts),
            ("evaluation precision_recall precision_recall_mz", self.judged),
            ("class_traces convergence", self.method == "hbcpm"),
            ("variances fpca principal_paths generated match_curves", self.method == "srsf"),
            ("landmarks matching", self.identifications),
            ("proteins protein_fdr", self.identifications and self.contrasts),
        )
        return [
            self.result(f"{name}.tsv") for names, made in groups if made for name in names.split()
        ]

    @property
    def figures(self) -> list[str]:
        """Each folder is drawn by a rule of its own."""
        folders = {
            "figures": self.has_runs,
            "protein_figures": self.identifications or self.method == ABUNDANCE,
        }
        return [self.result(name) for name, made in folders.items() if made]

    @property
    def warps_if_peptides(self) -> list[str]:
        return [] if self.method == ABUNDANCE or self.has_runs else [self.warps]

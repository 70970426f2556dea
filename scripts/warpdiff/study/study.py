"""A checked study: its variants, and the runs that they read."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from warpdiff.errors import InputError, suggestion
from warpdiff.model.contrast import Contrast
from warpdiff.model.names import slug
from warpdiff.model.sample import Sample
from warpdiff.normalise.runs import RunSheet
from warpdiff.study.paths import literal
from warpdiff.study.polarity import POLARITIES
from warpdiff.study.resources import unpacked_bytes
from warpdiff.study.settings import Settings
from warpdiff.study.vendor import is_vendor_file, vendor_files

ABUNDANCE = "abundance"  # it has a folder of results like an aligner's
TABLE = "table"  # So has a feature table.
_LARGE_RUN = 256e6  # Reading so many bytes takes ten times as long as starting a job does.
_SIMULATED_RUN = 16e6
_BYTES_PER_JOB = 1e9  # of small runs, all of which are read again if one is damaged
_BYTES_PER_MZ_PART = 8e9


@cache
def _holds_proteins(path: str) -> bool:
    from warpdiff.formats.features.recognise import holds_proteins  # It loads NumPy.

    try:
        return holds_proteins(Path(path))
    except InputError:  # The job that reads the table will say what is wrong with it.
        return False


@dataclass(frozen=True)
class Variant:
    """One combination of a sweep's ``values``, or the whole study if there is no sweep.

    ``folder`` is where its results go below ``outdir``: empty, or ``sweep/NAME/``. Where both
    polarities are analysed, each ``polarity`` is a variant in a folder of that name. ``samples``
    are sorted by name, and jobs renumber them by their signal, as ``numbering.py`` explains.
    ``files`` lists the input files under the name of the setting that gives them.
    ``validations`` are the ``contrasts`` in the validation set.
    ``numbers`` has any "order", "outcomes" and "amounts" of the samples.
    The setting ``replicates`` leaves out the ``unread`` samples, and ``reasons`` says by name why
    these and others are in no test.

    If the samples were fractionated, each of the ``fractions`` is a variant whose samples are runs,
    and ``sample_of`` names each run's sample. ``whole`` is the folder of the variant that a
    fraction belongs to, or else its own.
    """

    folder: str
    values: dict[str, Any]
    settings: Settings
    samples: list[Sample]
    contrasts: list[Contrast]
    methods: list[str]
    files: dict[str, list[str]]
    polarity: str
    validations: list[Contrast]
    numbers: dict[str, list[float]]
    unread: list[Sample]
    reasons: dict[str, str]
    whole: str = ""
    fractions: list["Variant"] = field(default_factory=list)
    sample_of: dict[str, str] = field(default_factory=dict)

    @property
    def parts(self) -> list["Variant"]:
        """The variants whose runs share a clock: the fractions, or else this one."""
        return self.fractions or [self]

    @cached_property
    def injections(self) -> list[Sample]:
        """The runs of all parts."""
        return [run for part in self.parts for run in part.samples]

    @property
    def names_by_part(self) -> list[list[str]]:
        """For each part, the names of its runs."""
        return [[run.name for run in part.samples] for part in self.parts]

    @property
    def samples_by_part(self) -> list[list[int]]:
        """For each part, the number of each of its runs' samples."""
        numbers = {sample.name: number for number, sample in enumerate(self.samples)}
        return [
            [numbers[self.sample_of.get(run.name, run.name)] for run in part.samples]
            for part in self.parts
        ]

    def setting(self, dotted_name: str) -> Any:
        value: Any = self.settings
        for key in dotted_name.split("."):
            value = value[key]
        return value

    def check_method(self, method: str) -> None:
        if method not in self.methods:
            raise InputError(
                f'The study has no results for "{method}", only for {", ".join(self.methods)}. '
                "The setting align.methods lists the aligners to run."
            )

    @property
    def has_runs(self) -> bool:
        return bool(self.samples and self.samples[0].path)

    @cached_property
    def has_protein_table(self) -> bool:
        """Whether a table of proteins or peptides stands in for the raw runs."""
        return any(map(_holds_proteins, self.files["features"]))

    @property
    def stamped_runs(self) -> list[str]:
        """The raw files behind a feature table, if all are there and the sheet has no order."""
        paths = [sample.cell("path") for sample in self.samples]
        is_needed = "order" not in self.numbers and all(map(os.path.isfile, paths))
        return [literal(path) for path in paths] if is_needed else []

    @property
    def sheet_columns(self) -> list[str]:
        """The headings of the columns that the sheet has besides the usual ones."""
        return sorted({name for sample in self.samples for name in sample.others})

    @property
    def stated_polarity(self) -> str | None:
        """The one polarity that the settings or the sheet name, if they do."""
        stated = {sample.polarity for sample in self.samples} - {""}
        return self.setting("binning.polarity") or (stated.pop() if len(stated) == 1 else None)

    @cached_property
    def classes(self) -> dict[str, list[int]]:
        """The numbers of each class's runs. Blanks and QC runs are of no class."""
        found: dict[str, list[int]] = {}
        for k, sample in enumerate(self.samples):
            if sample.role == "sample":
                found.setdefault(sample.group, []).append(k)
        return found

    @cached_property
    def alignment_groups(self) -> dict[str, list[int]]:
        """The runs that are aligned together, under names that are safe in a path."""
        if self.setting("align.scope") == "pooled":
            return {"_all": sorted(k for runs in self.classes.values() for k in runs)}
        return {slug(name): runs for name, runs in self.classes.items()}

    @property
    def tested_runs(self) -> list[int]:
        """The runs of any contrast, or those of all classes if there is no contrast."""
        units = [unit for contrast in self.contrasts for unit in contrast.units]
        return sorted({k for runs in units or self.classes.values() for k in runs})

    @property
    def run_sheet(self) -> RunSheet:
        """What the normalisation needs to know of the runs."""
        return RunSheet(
            tested=self.tested_runs,
            names=[sample.name for sample in self.samples],
            classes=[sample.group for sample in self.samples],
            types=[sample.role for sample in self.samples],
            batches=[sample.batch for sample in self.samples],
            pairs=[sample.pair or sample.subject for sample in self.samples],
            order=self.numbers.get("order", []),
            outcomes=self.numbers.get("outcomes", []),
            amounts=self.numbers.get("amounts", []),
        )


@dataclass(frozen=True)
class Study:
    """``settings`` are as the study file has them, and ``out`` is the results folder.

    ``variants`` are those to run. In a sweep, ``unswept`` is the study without it, if that is
    valid. ``references`` are the runs of the spikes alone.
    """

    settings: Settings
    out: str
    variants: list[Variant]
    unswept: list[Variant]
    references: list[Sample]

    @property
    def has_table(self) -> bool:
        """Whether a feature table stands in for the raw runs."""
        return self.settings["features"] is not None

    @cached_property
    def by_folder(self) -> dict[str, Variant]:
        """The unswept study comes first, so a new sweep finds its working files."""
        wholes = (*self.unswept, *self.variants)
        return {each.folder: each for whole in wholes for each in (whole, *whole.fractions)}

    @cached_property
    def fractions(self) -> list[Variant]:
        """The fractions of all variants."""
        return [part for each in self.variants for part in each.fractions]

    def variant(self, folder: str) -> Variant:
        if folder not in self.by_folder:
            hint = suggestion(folder, self.by_folder)
            raise InputError(f'The study has no variant "{folder}".{hint}')
        return self.by_folder[folder]

    @cached_property
    def runs(self) -> list[Sample]:
        """The samples with a raw run that any variant uses."""
        found = {s.name: s for each in self.variants for s in each.injections if s.path}
        return [found[name] for name in sorted(found)]

    @cached_property
    def downloads(self) -> list[Sample]:
        """Runs to fetch. A file that exists is never an output, so it is never touched."""
        return list({s.path: s for s in self.runs if s.url and not os.path.exists(s.path)}.values())

    @cached_property
    def given_files(self) -> set[str]:
        """The inputs that no job makes or fetches, as the rules name them."""
        runs = [run.path for run in (*self.runs, *self.references) if not run.url]
        paths = [literal(path) for run in runs for path in vendor_files(run)]
        paths += [path for each in self.variants for own in each.files.values() for path in own]
        return {path for path in paths if not path.startswith(f"{self.out}/simulated/")}

    def is_converted(self, run: Sample) -> bool:
        return self.settings["convert"] is not None and is_vendor_file(run.path)

    def _size(self, run: Sample) -> float:
        """A run that the workflow makes or fetches has a fixed size here, before and after."""
        if self.settings["simulate"] is not None:
            return _SIMULATED_RUN
        return _LARGE_RUN if run.url or self.is_converted(run) else unpacked_bytes(run.path)

    @cached_property
    def reading_jobs(self) -> dict[str, list[Sample]]:
        """The runs that each job reads, under the first one's name. Small runs go together."""
        jobs = {}
        kinds = ([s for s in self.runs if s.polarity == each] for each in ("", *POLARITIES))
        for runs in (*kinds, self.references):
            together: list[Sample] = []
            size = _BYTES_PER_JOB
            for run in runs:
                if self._size(run) >= _LARGE_RUN:
                    jobs[slug(run.name)] = [run]
                    continue
                if size >= _BYTES_PER_JOB:
                    jobs[slug(run.name)], size = (together := []), 0
                together.append(run)
                size += self._size(run)
        return jobs

    def jobs_reading(self, runs: Iterable[Sample]) -> list[str]:
        names = {run.name for run in runs if run.path}
        return [job for job, own in self.reading_jobs.items() if any(s.name in names for s in own)]

    @cached_property
    def mz_parts(self) -> int:
        """Over how many jobs the m/z axis is spread, unless ``detect.jobs`` says."""
        return int(sum(map(self._size, self.runs)) // _BYTES_PER_MZ_PART) + 1

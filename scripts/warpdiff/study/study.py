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
from warpdiff.study.blocks import BLOCK_SIZE, Blocks
from warpdiff.study.paths import literal
from warpdiff.study.polarity import POLARITIES
from warpdiff.study.settings import Settings, setting_of
from warpdiff.study.sizes import unpacked_bytes
from warpdiff.study.stored import StoredStudy
from warpdiff.study.vendor import is_vendor_file, vendor_files

ABUNDANCE = "abundance"  # it has a folder of results like an aligner's
TABLE = "table"  # So has a feature table.
_LARGE_RUN = 256e6  # Reading so many bytes takes ten times as long as starting a job does.
_SIMULATED_RUN = 16e6
_BYTES_PER_JOB = 1e9  # of small runs, all of which are read again if one is damaged
_BYTES_PER_MZ_PART = 8e9
_MOST_MZ_PARTS = 32  # Each part's job lists all of its runs.


@cache
def _holds_proteins(path: str) -> bool:
    from warpdiff.formats.features.recognise import holds_proteins  # It loads NumPy.

    try:
        return holds_proteins(Path(path))
    except (InputError, OSError):  # The job that reads the table will say what is wrong with it.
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

    A large study has ``blocks`` of runs, which follow the clock and the features of its
    ``learning`` set. With ``extends``, they follow the ``earlier`` study of each method instead.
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
    blocks: Blocks | None = None
    learning: "Variant | None" = None
    earlier: dict[str, StoredStudy] = field(default_factory=dict)

    @cached_property
    def stored_folders(self) -> dict[str, str]:
        """The folder with the signal of each run that the earlier study has read, by its name."""
        return next((each.folders for each in self.earlier.values()), {})

    @cached_property
    def by_name(self) -> dict[str, Sample]:
        """The samples by their names."""
        return {sample.name: sample for sample in self.samples}

    @property
    def parts(self) -> list["Variant"]:
        """The variants whose runs share a clock: the fractions, or else this one."""
        return self.fractions or [self]

    @cached_property
    def injections(self) -> list[Sample]:
        """The runs of all parts."""
        return [run for part in self.parts for run in part.samples]

    @cached_property
    def injection_names(self) -> set[str]:
        """The names of the runs of all parts."""
        return {run.name for run in self.injections}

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
        return setting_of(self.settings, dotted_name)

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

    @cached_property
    def tested_runs(self) -> list[int]:
        """The runs of any contrast, or those of all classes if there is no contrast."""
        units = [unit for contrast in self.contrasts for unit in contrast.units]
        return sorted({k for runs in units or self.classes.values() for k in runs})

    @cached_property
    def tested_names(self) -> set[str]:
        """The names of the tested runs."""
        return {self.samples[k].name for k in self.tested_runs}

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
    valid. ``references`` are the runs of the spikes alone. Another workflow's rules make the
    ``awaited`` files.
    """

    settings: Settings
    out: str
    variants: list[Variant]
    unswept: list[Variant]
    references: list[Sample]
    awaited: set[str] = field(default_factory=set)

    @property
    def has_table(self) -> bool:
        """Whether a feature table stands in for the raw runs."""
        return self.settings["features"] is not None

    @cached_property
    def by_folder(self) -> dict[str, Variant]:
        """The unswept study comes first, so a new sweep finds its working files."""
        wholes = (*self.unswept, *self.variants)
        parts = [each for whole in wholes for each in (whole, *whole.fractions)]
        return {each.folder: each for part in parts for each in (part, part.learning) if each}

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
        """The samples with a raw run that any variant has to read."""
        found = {
            run.name: run
            for each in self.variants
            for run in each.injections
            if run.path and run.name not in each.stored_folders
        }
        return [found[name] for name in sorted(found)]

    @cached_property
    def downloads(self) -> list[Sample]:
        """Runs to fetch. A file that exists is never an output, so it is never touched."""
        return list({s.path: s for s in self.runs if s.url and not os.path.exists(s.path)}.values())

    @cached_property
    def given_files(self) -> set[str]:
        """The inputs that no job makes or fetches, as the rules name them."""
        runs = [run.path for run in (*self.runs, *self.references) if not self._is_made(run)]
        paths = [literal(path) for run in runs for path in vendor_files(run)]
        paths += [path for each in self.variants for own in each.files.values() for path in own]
        made = f"{self.out}/simulated/"
        return {path for path in paths if not path.startswith(made)} - self.awaited

    def _is_made(self, run: Sample) -> bool:
        return bool(run.url) or run.path in self.awaited

    def is_converted(self, run: Sample) -> bool:
        return self.settings["convert"] is not None and is_vendor_file(run.path)

    def size(self, run: Sample) -> float:
        """Return a raw run's bytes. One that a job makes has a fixed size, before and after."""
        if self.settings["simulate"] is not None:
            return _SIMULATED_RUN
        is_unknown = self._is_made(run) or self.is_converted(run)
        return _LARGE_RUN if is_unknown else unpacked_bytes(run.path)

    @cached_property
    def reading_jobs(self) -> dict[str, list[Sample]]:
        """The runs that each job reads, under the first one's name. Small runs go together."""
        jobs = {}
        kinds = ([s for s in self.runs if s.polarity == each] for each in ("", *POLARITIES))
        for runs in (*kinds, self.references):
            together: list[Sample] = []
            size = _BYTES_PER_JOB
            for run in runs:
                if self.size(run) >= _LARGE_RUN:
                    jobs[slug(run.name)] = [run]
                    continue
                if size >= _BYTES_PER_JOB or len(together) == BLOCK_SIZE:
                    jobs[slug(run.name)], size = (together := []), 0
                together.append(run)
                size += self.size(run)
        return jobs

    @cached_property
    def _job_of(self) -> dict[str, str]:
        return {run.name: job for job, runs in self.reading_jobs.items() for run in runs}

    def jobs_reading(self, names: Iterable[str]) -> list[str]:
        """Return the jobs that read any of the named runs."""
        return sorted({self._job_of[name] for name in names if name in self._job_of})

    @cached_property
    def run_bytes(self) -> float:
        """The mean size of the raw runs that are to be read."""
        return sum(map(self.size, self.runs)) / max(len(self.runs), 1)

    def mz_parts(self, variant: Variant) -> int:
        """Return over how many jobs a variant's m/z axis is spread."""
        parts = int(self.run_bytes * len(variant.samples) // _BYTES_PER_MZ_PART) + 1
        return variant.setting("detect.jobs") or min(parts, _MOST_MZ_PARTS)

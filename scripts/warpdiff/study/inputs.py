"""Finds the files that a study names, and gathers every problem on the way."""

import os
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from warpdiff.errors import InputError, raise_all
from warpdiff.formats.fasta import check_start
from warpdiff.formats.tables.corrections import read_corrections
from warpdiff.formats.tables.counts_table import read_amounts, read_counts
from warpdiff.formats.tables.sets import read_sets
from warpdiff.study.paths import literal, locate, unlinked
from warpdiff.study.sheet import missing_file

_MOST_SHOWN = 60
_OWN_FILES = {"work", "logs", "figures", "summary.tsv", "sweep.tsv", "report.html"}
_OWN_FILES |= {"evaluation.tsv", "precision_recall.png", "precision_recall.svg"}


class Inputs:
    """With ``awaits_files``, another workflow's rules may yet make any file but the sheet."""

    def __init__(self, study_files: Sequence[str | Path], awaits_files: bool = False) -> None:
        self.awaits_files = awaits_files
        self.problems: list[str] = []
        self._source = str(study_files[-1]) if study_files else "the settings"
        self._folders = [Path(file).parent for file in reversed(study_files)]
        self._found: dict[Path, None] = {}
        self._checked: set[Path] = set()

    def note(self, *problems: str) -> None:
        """Problems with the study file."""
        self.problems += [f"{self._source}: {problem}" for problem in problems]

    @contextmanager
    def checking(self, placed: bool = False, start: str = "") -> Iterator[None]:
        """Notes an error and goes on. One that is ``placed`` already names its file."""
        try:
            yield
        except InputError as error:
            lines = [start + line for line in str(error).splitlines()]
            self.problems.extend(lines) if placed else self.note(*lines)

    @contextmanager
    def about(self, start: str) -> Iterator[None]:
        """Put ``start`` before the problems that the block notes, unless they are known already."""
        known = len(self.problems)
        yield
        self.problems[known:] = [
            problem.replace(f"{self._source}: ", f"{self._source}: {start}", 1)
            for problem in self.problems[known:]
            if problem not in self.problems[:known]
        ]

    def raise_problems(self) -> None:
        problems = list(dict.fromkeys(self.problems))
        raise_all(
            problems[:_MOST_SHOWN]
            + [f"... and {len(problems) - _MOST_SHOWN} more."] * (len(problems) > _MOST_SHOWN)
        )

    def folder(self, name: Any) -> Path | None:
        return locate(name, self._folders) if isinstance(name, str) else None

    def files(self, names: Any, key: str) -> list[Path]:
        """Those of one name or a list of them that exist."""
        found = []
        for name in names if isinstance(names, list) else [names]:
            if path := self.folder(name):
                if os.path.isfile(path) or (self.awaits_files and key != "samples"):
                    found.append(path)
                else:
                    self.note(f"{key}: {missing_file(path, name)}")
        self._found |= dict.fromkeys(found)
        return found

    def _tables(self, name: str | list[str] | None, key: str, read: Any) -> list[str]:
        paths = self.files(name, key)
        for path in set(filter(Path.exists, paths)) - self._checked:
            self._checked.add(path)
            with self.checking(placed=True):
                read(path)
        return [literal(path) for path in paths]

    def truth(self, name: str | None, classes: Collection[str]) -> list[str]:
        if name is None:
            return []
        from warpdiff.formats.tables.truth_table import read_truth  # loads NumPy

        return self._tables(name, "truth", lambda path: read_truth(path, classes))

    def standards(self, name: str | None) -> list[str]:
        if name is None:
            return []
        from warpdiff.formats.tables.compound_table import read_standards  # loads NumPy

        return self._tables(name, "normalisation.standards", read_standards)

    def fasta(self, names: str | list[str] | None) -> list[str]:
        return self._tables(names, "fasta", check_start)

    def corrections(self, name: str | None) -> list[str]:
        return self._tables(name, "corrections", read_corrections)

    def sets(self, name: str | None) -> list[str]:
        return self._tables(name, "sets", read_sets)

    def counts(self, counts: str | None, amounts: str | None) -> tuple[list[str], list[str]]:
        return self._tables(counts, "spectral_counts", read_counts), self._tables(
            amounts, "abundance.amounts", read_amounts
        )

    def outdir(self, name: str) -> str:
        path = Path(os.path.expanduser(name))
        try:
            if not self.problems and literal(path) != str(path):
                path.mkdir(parents=True, exist_ok=True)  # a link needs something to point at
            if path.exists() and not path.is_dir():
                self.note(f'outdir "{name}" is a file, not a folder.')
            return literal(path)
        except (OSError, ValueError) as error:
            self.note(f'outdir "{name}" cannot be made ({error}).')
            return name

    def protect(self, runs: Sequence[str], out: str, folders: Collection[str]) -> None:
        """Refuse inputs that lie where results go, since Snakemake removes outputs before it makes
        them.
        """
        root = unlinked(out).resolve()
        given = [*self._found, *(Path(run) for run in runs if run)]
        for path in (path.resolve() for path in given):
            if path.is_relative_to(root) and path.relative_to(root).parts[0] in {
                *folders,
                *_OWN_FILES,
            }:
                self.note(
                    f"the input {path} lies where results are written. "
                    "Move it, or choose another outdir."
                )
        self.raise_problems()

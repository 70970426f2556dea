"""Reads and checks the sample sheet."""

import logging
import os
import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NamedTuple

from warpdiff.errors import suggestion
from warpdiff.formats.tables.reader import Table, read_table
from warpdiff.model.sample import ONE_CLASS, TECHNICAL, UNLABELLED, Sample
from warpdiff.model.text import heading
from warpdiff.study import schema, sdrf
from warpdiff.study.sheet_cells import with_one_spelling
from warpdiff.study.vendor import is_vendor_file

_LOG = logging.getLogger(__name__)
MOST_SAMPLES = 20_000
_AS_THEY_ARE = ("subject", "pair", "batch", "url", "sha256", "column")
# Sheets have had columns of these names for other ends, so they may be covariates, and neither an
# odd cell nor a similar name is an error.
_LENIENT = ("polarity", "order", "set", "fraction")
_POLARITY = {"p": "positive", "+": "positive", "n": "negative", "-": "negative"}
_TYPE_OF_CLASS = {"blank": "blank", "blanks": "blank", "qc": "qc", "pooled qc": "qc"}
_WORDS_OF_TYPES = {"blank": r"blan[kc]s?|blk|solvent", "qc": r"p?qcs?|pool(ed|s)?"}


class Needs(NamedTuple):
    """What the settings ask of a sheet. ``covariates`` are all the further columns that they name.

    If the study ``converts``, a path may be a vendor's file or folder. If it ``has_outcome``, the
    sheet needs no classes. If it ``has_table``, no raw run is read, so a path is only one more
    cell. Where it ``awaits_files``, none need exist yet. Nor need those of the ``stored`` runs of
    the study that it extends, beside which a sample may lack its class.
    """

    covariates: Sequence[str]
    needs_paths: bool = False
    converts: bool = False
    has_outcome: bool = False
    has_table: bool = False
    awaits_files: bool = False
    stored: Collection[str] = ()


def read_sheet(path: Path, runs_dir: Path | None, needs: Needs) -> tuple[list[Sample], list[str]]:
    """Return the samples in the sheet's order, and every problem with them."""
    rules = schema.load_schema("samples")
    required = ["sample"] if needs.has_outcome or needs.stored else rules["required"]
    table = read_table(path, required, sdrf.MARKS)
    folder = runs_dir or path.parent
    if sdrf.MARKS[1] in table:
        table = sdrf.as_sheet(table, folder, needs.needs_paths, needs.covariates)
    return samples_of(table, folder, needs)


def samples_of(table: Table, runs_dir: Path, needs: Needs) -> tuple[list[Sample], list[str]]:
    """Return the samples of a sheet that has been read, and every problem with them."""
    covariates, needs_paths, has_table = needs.covariates, needs.needs_paths, needs.has_table
    rules = schema.load_schema("samples")
    path = table.path
    if not 0 < len(table.rows) <= MOST_SAMPLES:
        return [], [f"{path}: a sheet needs from 1 to {MOST_SAMPLES:,} samples."]
    problems = list(_column_problems(table, list(rules["properties"]), covariates))
    if needs_paths and "path" not in table:
        problems.append(f'{path}: no column named "path".')
    table = with_one_spelling(table, covariates)
    samples = []
    labels = (name for name in table.text("class") if heading(name) not in _TYPE_OF_CLASS)
    is_blinded = "class" in table and not needs.stored and not any(labels)
    if is_blinded and not needs.has_outcome and not all(table.text("class")):
        _LOG.warning("%s: no sample has a class, so the runs are measured but not tested.", path)
    for row in range(len(table.rows)):
        cells = {name: column[row] for name, column in table.columns.items() if column[row]}
        cells["type"] = heading(cells.get("type", "")) or _TYPE_OF_CLASS.get(
            heading(cells.get("class", "")), "sample"
        )
        if cells["type"] == "sample" and "class" not in cells:
            if (needs.has_outcome and "class" not in table) or is_blinded:
                cells["class"] = ONE_CLASS
            elif needs.stored or heading(cells.get("set", "")) == "validation":
                cells["type"] = UNLABELLED
        if cells["type"] != "sample":
            cells.setdefault("class", cells["type"])
        found = schema.problems(cells, rules)
        run = _locate(cells.get("path", ""), runs_dir)
        if "path" in table and not has_table and (needs_paths or any(table.text("path"))):
            found += _path_problems(run, cells, needs)
        problems += [f"{table.where(row)}: {problem}" for problem in found]
        optional: dict[str, Any] = {name: cells.get(name, "") for name in _AS_THEY_ARE}
        others = {
            n: text for n, text in cells.items() if n in _LENIENT or n not in rules["properties"]
        }
        optional["polarity"] = _POLARITY.get(cells.get("polarity", "")[:1].casefold(), "")
        if has_table and run:
            others["path"] = run
            run = ""
        name, group = cells.get("sample", ""), cells.get("class", "")
        samples.append(Sample(name, group, run, cells["type"], others=others, **optional))
    if odd := {heading(cell) for cell in table.text("set")} - {"", "discovery", "validation"}:
        _LOG.warning(
            '%s: the set "%s" counts as discovery, as it is not validation. Write "discovery" '
            'or "validation".',
            path,
            min(odd),
        )
    _warn_of_untyped_classes(table, samples)
    return samples, problems + list(_clashes(table, samples))


def likely_type(name: str) -> str:
    """Return "blank" or "qc" if a word of a class's or a run's name says so, or else "sample"."""
    words = re.findall(r"[^\W\d_]+", name.casefold())
    for kind, pattern in _WORDS_OF_TYPES.items():
        if any(re.fullmatch(pattern, word) for word in words):
            return kind
    return "sample"


def _warn_of_untyped_classes(table: Table, samples: Sequence[Sample]) -> None:
    rows = zip(samples, table.text("type"), strict=True)
    untyped = [sample.group for sample, kind in rows if sample.role == "sample" and not kind]
    for name in dict.fromkeys(untyped):
        if (kind := likely_type(name)) != "sample":
            _LOG.warning(
                '%s: the class "%s" is tested like any other. If its runs are %s, write "%s" for '
                'them in a column "type". Otherwise write "sample" there.',
                table.path,
                name,
                "blanks" if kind == "blank" else "pooled QC runs",
                kind,
            )


def _column_problems(table: Table, known: list[str], covariates: Sequence[str]) -> Iterator[str]:
    wanted = {heading(name) for name in covariates} | {TECHNICAL}
    unused = []
    for name, title in table.titles.items():
        if name not in known and name not in wanted:
            close = get_close_matches(name, set(known) - set(table.columns), n=1, cutoff=0.72)
            hint = "".join(f' Did you mean "{word}"?' for word in close)
            if close and close[0] not in _LENIENT:
                yield f'{table.path}: the column "{title}" is not known.{hint}'
            elif hint:
                _LOG.warning('%s: the column "%s" is not used.%s', table.path, title, hint)
            else:
                unused.append(f'"{title}"')
    if unused:
        noun, verb, pronoun = ("columns", "are", "one") if unused[1:] else ("column", "is", "it")
        _LOG.warning(
            "%s: the %s %s %s not used. To adjust the tests for %s, name it in covariates.",
            *(table.path, noun, ", ".join(unused), verb, pronoun),
        )


def _locate(cell: str, folder: Path) -> str:
    """An absolute path. A relative one may be written with the backslashes of Windows."""
    if not cell or "\0" in cell:
        return ""
    for form in (cell, cell.replace("\\", "/"), os.path.expanduser(cell)):
        if os.path.exists(folder / form):
            return _absolute(folder / form)
    return _absolute(folder / cell)


def _absolute(path: Path) -> str:
    """Return the path without "..", as a rule's output would have it, unless a link forbids."""
    plain = os.path.abspath(path)
    is_same = ".." not in path.parts or os.path.realpath(plain) == os.path.realpath(path)
    return plain if is_same else str(path.absolute())


def missing_file(path: Path, shown: str) -> str:
    """A message for a file that is not there, with the closest name that is."""
    beside = os.listdir(path.parent) if os.path.isdir(path.parent) else []
    prefix = shown.removesuffix(path.name)
    return f'no file "{shown}".{suggestion(shown, [prefix + name for name in beside])}'


def _path_problems(run: str, cells: dict[str, str], needs: Needs) -> list[str]:
    if not run:
        return ["path is empty."]
    if os.path.isdir(run) and not (needs.converts and is_vendor_file(run)):
        return [
            f'"{cells["path"]}" is a folder. '
            "Convert vendor data to mzML, for example with msconvert or the setting convert."
        ]
    may_lack = needs.awaits_files or "url" in cells or cells.get("sample") in needs.stored
    return [] if may_lack or os.path.exists(run) else [missing_file(Path(run), cells["path"])]


def _clashes(table: Table, samples: Sequence[Sample]) -> Iterator[str]:
    first: dict[tuple[str, str], int] = {}
    for row, sample in enumerate(samples):
        # Names that differ only in case would share a file on some systems.
        for kind, key in (
            ("name", sample.name.casefold()),
            ("file", sample.path and os.path.realpath(sample.path) + heading(sample.column)),
        ):
            if key and first.setdefault((kind, key), row) != row:
                yield f"{table.where(row)}: the same {kind} as row {table.rows[first[kind, key]]}."
    spellings: dict[str, dict[str, int]] = defaultdict(dict)
    for row, sample in enumerate(samples):
        spellings[re.sub(r"\s", "", sample.group.casefold())].setdefault(sample.group, row)
    for forms in spellings.values():
        if len(forms) > 1:
            names = " and ".join(f'"{name}"' for name in forms)
            yield (
                f"{table.where(max(forms.values()))}: the classes {names} differ only in "
                "letter case "
                "or spaces. Spell them alike, or give them clearly different names."
            )

"""A study file's settings: complete, checked, and one set for each point of a sweep."""

import codecs
import copy
import itertools
import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from warpdiff.errors import InputError, suggestion
from warpdiff.formats.atomic import write_text
from warpdiff.formats.tables.text import encoding_of
from warpdiff.model.names import digest, slug
from warpdiff.study import schema
from warpdiff.study.vendor import command_words

Settings = dict[str, Any]
MOST_SWEPT = 2000
ORIGINAL = "_copy_of"  # the key under which a copy of a study file names it
_LARGEST_FILE = 1 << 20
_NOT_EXTENDED = "features", "simulate", "fasta", "identifications"
_NOT_SWEPT = (
    *("samples", "features", "runs_dir", "outdir", "convert", "sweep", "simulate"),
    *("reference.runs", "extends"),
)


class Point(NamedTuple):
    """``values`` are the swept settings at this point; without a sweep there are none.

    ``polarity`` is empty unless both are analysed, and ``fraction`` unless this is one of several.
    """

    settings: Settings
    values: dict[str, Any]
    polarity: str = ""
    fraction: str = ""

    @property
    def folder(self) -> str:
        """Where its results go below ``outdir``, with a closing slash unless it is empty."""
        name = ",".join(f"{key}={as_text(value)}" for key, value in self.values.items())
        whole = f"sweep/{slug(name)}/" * bool(name) + f"{self.polarity}/" * bool(self.polarity)
        return whole + f"fractions/{slug(self.fraction)}/" * bool(self.fraction)


def setting_of(settings: Settings, dotted_name: str) -> Any:
    """Return a setting, or a section of them, by a name such as ``align.cpm.start``."""
    value: Any = settings
    for key in dotted_name.split("."):
        value = value[key]
    return value


def normalisation(settings: Settings) -> str:
    """The method that is named, or that follows from the other settings."""
    own = settings["normalisation"]
    given = [name for name in ("standards", "column") if own[name] is not None]
    usual = "steadiest" if settings["detect"]["moderated"]["normalise"] else "total"
    return str(own["method"] or [*given, usual][0])


def named_columns(settings: Settings) -> list[str]:
    """The sheet's columns that the settings use. These need not have been checked."""
    section = settings["normalisation"] if isinstance(settings["normalisation"], dict) else {}
    given = (
        settings["covariates"],
        settings["interaction"],
        settings["outcome"],
        section.get("column"),
    )
    return [
        str(name) for each in given for name in (each if isinstance(each, list) else [each]) if name
    ]


def as_text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def study_text(path: Path) -> str:
    if path.stat().st_size > _LARGEST_FILE:
        raise InputError(f"{path}: a study file may hold at most {_LARGEST_FILE >> 20} MiB.")
    content = path.read_bytes()
    is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or b"\0" in content
    try:
        return content.decode(encoding_of(path, content) if is_wide else "utf-8-sig")
    except UnicodeDecodeError:
        raise InputError(f"{path}: this is not UTF-8 text. Save it as UTF-8.") from None


def for_snakemake(path: Path) -> Path:
    """The study file, or a copy in UTF-8, which is all that Snakemake reads.

    A copy names its original, beside which the study's files lie.
    """
    if b"\0" not in path.read_bytes():
        return path
    settings = schema.plain(yaml.load(study_text(path), _Loader)) | {ORIGINAL: str(path.absolute())}
    plain = Path(".snakemake", "warpdiff", f"{digest(str(path.absolute()))}.yaml")
    write_text(plain, yaml.safe_dump(settings, sort_keys=False))
    return plain


def check_study_file(path: Path) -> None:
    """Says where the YAML is wrong, which Snakemake would not."""
    text = study_text(path)
    try:
        content = yaml.load(text, _Loader)
    except RecursionError:
        raise InputError(f"{path}: the settings nest too deeply.") from None
    except (yaml.YAMLError, ValueError) as error:
        mark, cause = getattr(error, "problem_mark", None), getattr(error, "problem", error)
        raise InputError(f"{path}{f', line {mark.line + 1}' if mark else ''}: {cause}.") from None
    if not isinstance(content, dict):
        raise InputError(f'{path}: a study file holds settings such as "samples: samples.tsv".')
    schema.plain(content)


class _Loader(yaml.SafeLoader):
    """Refuses a key that is given twice, where YAML would silently keep the last."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.value in seen:
                raise yaml.MarkedYAMLError(
                    problem=f'"{key.value}" is set twice', problem_mark=key.start_mark
                )
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


def read_settings(config: Mapping[str, Any]) -> tuple[Settings, list[Point], list[str]]:
    """The settings as given, the points to run, and every problem with either."""
    rules = schema.load_schema("config")
    base = schema.completed(schema.plain(config), rules)
    problems = _check(base)
    if problems:
        return base, [], problems
    sweep, known = base["sweep"], list(schema.setting_names(rules))
    for name in sweep:
        if name not in known:
            problems.append(f'sweep names "{name}", which is no setting.{suggestion(name, known)}')
        elif any(f"{name}.".startswith(f"{fixed}.") for fixed in _NOT_SWEPT):
            problems.append(f"{name} cannot be swept. Write a study file for each value.")
    size = math.prod(len(values) for values in sweep.values())
    if size > MOST_SWEPT:
        problems.append(f"the sweep has {size:,} settings; the limit is {MOST_SWEPT:,}.")
    if problems:
        return base, [], problems
    points = {}
    for values in itertools.product(*sweep.values()):
        chosen = dict(zip(sweep, values, strict=True))
        point = Point(schema.completed(_with(base, chosen), rules), chosen)
        problems += [f"in the sweep, {problem}" for problem in _check(point.settings)]
        points[point.folder] = point
    return base, [] if problems else list(points.values()), list(dict.fromkeys(problems))


def _with(base: Settings, values: Mapping[str, Any]) -> Settings:
    settings: Settings = copy.deepcopy(base | {"sweep": {}})
    for name, value in values.items():
        *sections, last = name.split(".")
        section = settings
        for key in sections:
            section = section[key] if isinstance(section.get(key), dict) else {}
        section[last] = copy.deepcopy(value)
    return settings


def _check(settings: Settings) -> list[str]:
    problems = schema.problems(settings, schema.load_schema("config"))
    binning = settings["binning"] if isinstance(settings["binning"], dict) else {}
    search = settings["search"] if isinstance(settings["search"], dict) else {}
    for one, other, section in (
        ("contrast", "contrasts", settings),
        ("samples", "simulate", settings),
        ("features", "simulate", settings),
        ("features", "identifications", settings),
        *(("extends", name, settings) for name in _NOT_EXTENDED),
        ("width", "ppm", binning),
        ("fragment_ppm", "fragment_da", search),
    ):
        if section.get(one) is not None and section.get(other) is not None:
            problems.append(f"{one} and {other} are both set. Keep one.")
    align = settings["align"]
    if not problems and align["cpm"]["class_traces"] and align["scope"] != "pooled":
        problems.append(
            "align.cpm.class_traces needs all classes in one fit. Set align.scope to pooled."
        )
    if not problems:
        problems += _text_problems(settings)
        if (method := normalisation(settings)) in ("column", "standards") and not settings[
            "normalisation"
        ][method]:
            problems.append(f"normalisation.method is {method}, so set normalisation.{method}.")
        if settings["detect"]["statistic"] == "welch" and method not in ("steadiest", "total"):
            problems.append(
                "detect.statistic is welch, which takes no other normalisation than its own."
            )
        if settings["detect"]["statistic"] == "welch" and is_curated(settings):
            problems.append("detect.statistic is welch, which takes no filters or corrections.")
        if settings["features"] and settings["detect"]["statistic"] == "welch":
            problems.append("detect.statistic is welch, which needs raw runs. Use moderated.")
        if settings["features"] and settings["reference"]["runs"]:
            problems.append("reference.runs needs raw runs. With features, give a table as truth.")
        problems += _search_problems(settings)
    alone = settings["spectral_counts"] is not None and settings["identifications"] is None
    if settings["samples"] is None and settings["simulate"] is None and not alone:
        problems.append('"samples" is not set. It names the sample sheet.')
    return problems


def _text_problems(settings: Settings) -> list[str]:
    """With the settings that have a grammar of their own."""
    problems = []
    for name in settings["compounds"]["forms"] or ():
        from warpdiff.model.chemistry import parse_form  # few studies need to load this

        try:
            parse_form(name)
        except InputError as error:
            problems.append(f"compounds.forms: {error}.")
    for name, command in (
        ("convert", settings["convert"]),
        ("search.command", settings["search"]["command"]),
    ):
        try:
            if command is not None:
                command_words(command, name)
        except InputError as error:
            problems.append(str(error))
    return problems


def is_curated(settings: Settings) -> bool:
    """Return whether the study has corrections, or any filter."""
    limits = settings["filters"].values()
    return bool(settings["corrections"]) or any(limit is not None for limit in limits)


def is_searched(settings: Settings) -> bool:
    """Whether the workflow searches the spectra. Beside finished results it never does."""
    return bool(settings["fasta"]) and not (settings["identifications"] or settings["features"])


def _search_problems(settings: Settings) -> list[str]:
    search = settings["search"]
    problems = []
    if search["command"] is not None and not is_searched(settings):
        problems.append("search.command needs fasta, and no identifications.")
    if is_searched(settings) and not (settings["compounds"]["fragments"] or search["command"]):
        problems.append("fasta needs the MS2 spectra, so compounds.fragments must be true.")
    if search["min_length"] > search["max_length"]:
        problems.append("search.min_length is above search.max_length.")
    return problems

"""The record of a finished study, from which the setting ``extends`` goes on."""

import json
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from warpdiff.errors import InputError
from warpdiff.formats.atomic import write_text
from warpdiff.model.sample import Sample
from warpdiff.study.fingerprints import fingerprint
from warpdiff.study.paths import literal
from warpdiff.study.settings import Settings, as_text, setting_of

FORMAT_VERSION = 1
FILE_NAME = "stored_study.json"
# The stored clock and areas rest on these settings, so a study that extends them has the same.
KEPT = (
    *("binning", "peak_width", "align", "smoothing", "normalisation", "compounds.forms"),
    *("detect.moderated.refine_traces", "detect.moderated.normalise"),
)
_FREE = "align.methods", "normalisation.standards"
_CURE = "Run that study to its end with this version of warpdiff, and keep its folder work."


@dataclass(frozen=True)
class StoredStudy:
    """One method's results in one polarity, with the ``settings`` that a later study keeps.

    ``files`` are the working files by their kind. ``folders`` has the folder of each run's signal,
    and ``marks`` the fingerprint of its raw file, both by the run's name.
    """

    method: str
    polarity: str
    settings: Settings
    samples: list[Sample]
    files: dict[str, str]
    folders: dict[str, str]
    marks: dict[str, str]

    def write(self, file: Path) -> None:
        """Write the record. Its paths start from its own folder, so the results can be moved."""

        def relative(paths: Mapping[str, str]) -> dict[str, str]:
            here = file.parent.resolve()
            found = {
                path: os.path.relpath(Path(path).resolve(), here) for path in {*paths.values()}
            }
            return {name: found[path] for name, path in paths.items()}

        record = vars(self) | {
            "samples": [vars(sample) for sample in self.samples],
            "files": relative(self.files),
            "folders": relative(self.folders),
            "file_marks": {kind: fingerprint(path) for kind, path in self.files.items()},
        }
        write_text(file, json.dumps({"format_version": FORMAT_VERSION} | record, indent=1) + "\n")

    @classmethod
    def read(cls, file: Path) -> "StoredStudy":
        """Load a record, and check that its working files are still as it found them."""

        def located(paths: Mapping[str, str]) -> dict[str, str]:
            found = {path: literal((file.parent / path).resolve()) for path in {*paths.values()}}
            return {name: found[path] for name, path in paths.items()}

        try:
            record = json.loads(file.read_text("utf-8"))
            if record.pop("format_version") > FORMAT_VERSION:
                raise InputError(f"a newer warpdiff wrote {file}. Upgrade to read it.")
            marks = record.pop("file_marks")
            stored = replace(
                cls(**record),
                samples=[Sample(**row) for row in record["samples"]],
                files=located(record["files"]),
                folders=located(record["folders"]),
            )
            odd = [path for kind, path in stored.files.items() if fingerprint(path) != marks[kind]]
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise InputError(f"{file} is damaged ({error!r}). Delete it. {_CURE}") from None
        odd += [path for path in {*stored.folders.values()} if not os.path.isdir(path)]
        if odd:
            raise InputError(f"{min(odd)} is gone or has changed since {file} was made. {_CURE}")
        return stored


def stored_studies(folder: Path) -> list[StoredStudy]:
    """Return the records of each method and polarity in a finished study's ``outdir``."""
    patterns = (f"{part}*/{FILE_NAME}" for part in ("", "positive/", "negative/"))
    files = sorted(file for pattern in patterns for file in folder.glob(pattern))
    if not files:
        raise InputError(f"{folder} holds no finished study of raw runs. {_CURE}")
    return [StoredStudy.read(file) for file in files]


def with_kept_settings(config: Mapping[str, Any], stored: Sequence[StoredStudy]) -> Settings:
    """Return the study file's settings, with the stored study's where it is silent."""
    settings = dict(config)
    for name, value in _leaves(stored[0].settings):
        *sections, last = name.split(".")
        section = settings
        for key in sections:
            inner = section.get(key) or {}
            section[key] = dict(inner) if isinstance(inner, Mapping) else inner
            section = section[key] if isinstance(inner, Mapping) else {}
        if section.get(last) is None:
            section[last] = value
    return settings


def changed_settings(settings: Settings, stored: StoredStudy) -> Iterator[str]:
    """Yield a sentence for each setting that must be as the stored study has it, and is not."""
    for name, value in _leaves(stored.settings):
        own = setting_of(settings, name)
        if name not in _FREE and own != value:
            yield (
                f"{name} is {as_text(own)}, but the study that this one extends has "
                f"{as_text(value)}. Leave the setting out, or start afresh without extends."
            )


def reused_names(samples: Sequence[Sample], stored: StoredStudy) -> Iterator[str]:
    """Yield a sentence for each sample that has a stored run's name, but another raw file."""
    paths = {sample.name: sample.path for sample in stored.samples}
    for sample in samples:
        is_moved = paths.get(sample.name, sample.path) != sample.path
        is_other = is_moved and fingerprint(sample.path) != stored.marks[sample.name]
        if is_other and os.path.exists(sample.path):
            yield (
                f'"{sample.name}" is a run of the study that this one extends, but {sample.path} '
                f"is not its file. Give a new run a new name."
            )


def _leaves(section: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in section.items():
        if isinstance(value, dict):
            yield from _leaves(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value

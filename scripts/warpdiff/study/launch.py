"""Builds the command that runs a step, and the digest by which Snakemake sees its code change."""

import functools
import hashlib
import json
import re
import shlex
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from warpdiff.align.registry import METHODS
from warpdiff.home import PACKAGE
from warpdiff.names import digest

_IMPORT = re.compile(r"^\s*from (warpdiff[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
# Lets glibc reuse the memory of tile-sized arrays, and not fetch fresh pages for each one.
_MALLOC = "MALLOC_MMAP_THRESHOLD_=33554432 MALLOC_TRIM_THRESHOLD_=134217728"


def command(python: str, step: str, files: Mapping[str, Any], settings: Mapping[str, Any]) -> str:
    """The job goes by standard input, since an argument could not hold thousands of paths."""
    paths = {
        name: str(value) if isinstance(value, str) else [str(path) for path in value]
        for name, value in files.items()
    }
    job = json.dumps({"files": paths, "settings": settings})
    launcher = shlex.join([python, "-P", str(PACKAGE / "steps" / "__main__.py"), step])
    return f"printf %s {shlex.quote(job)} | {_MALLOC} {launcher}"


def fingerprint(step: str, settings: Mapping[str, Any]) -> str:
    """Changes whenever the step's settings or its code do."""
    aligns = step in ("align_class", "merge_classes", "merge_chains")
    return f"{digest(settings)}-{_code_digest(step, settings['method'] if aligns else None)}"


def _source(module: str) -> Path | None:
    stem = PACKAGE.joinpath(*module.split(".")[1:])
    return next((p for p in (stem / "__init__.py", stem.with_suffix(".py")) if p.is_file()), None)


@functools.cache
def _read(path: Path) -> tuple[bytes, list[Path]]:
    """A module's bytes, with those of the templates that it uses, and the modules that
    it imports.
    """
    text = path.read_text()
    modules = [
        name
        for module, names in _IMPORT.findall(text)
        for name in (module, *(f"{module}.{part}" for part in re.findall(r"\b[a-z_]\w*", names)))
    ]
    if '"templates"' in text:
        text += "".join(file.read_text() for file in sorted(path.parent.glob("templates/*")))
    return text.encode(), [source for module in modules if (source := _source(module))]


@functools.cache
def _code_digest(step: str, method: str | None) -> str:
    """Covers the step's module and all that it imports, with the aligner ``method`` if
    it has one.
    """
    roots = [f"warpdiff.steps.{step}", *([METHODS[method].module] if method in METHODS else [])]
    waiting, seen = [source for root in roots if (source := _source(root))], set()
    while waiting:
        if (path := waiting.pop()) not in seen:
            seen.add(path)
            waiting += _read(path)[1]
    return hashlib.sha256(b"".join(_read(path)[0] for path in sorted(seen))).hexdigest()[:16]

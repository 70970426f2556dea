"""A digest of a step's code. Snakemake itself does not see a change in an imported module."""

import functools
import hashlib
import re
from pathlib import Path

from warpdiff.align.registry import METHODS
from warpdiff.runtime.home import PACKAGE, step_module

_IMPORT = re.compile(r"^ *from (warpdiff[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


@functools.cache
def _source(module: str) -> Path | None:
    stem = PACKAGE.joinpath(*module.split(".")[1:])
    return next((p for p in (stem / "__init__.py", stem.with_suffix(".py")) if p.is_file()), None)


@functools.cache
def _read(path: Path) -> tuple[bytes, list[Path]]:
    """A module's text with that of its templates, and the modules that it imports."""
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
def source_digest(step: str, method: str | None = None) -> str:
    """Covers the module of ``step``, that of the aligner ``method``, and all that they import."""
    roots = [step_module(step), *([METHODS[method].module] if method in METHODS else [])]
    waiting, seen = [source for root in roots if (source := _source(root))], set()
    while waiting:
        if (path := waiting.pop()) not in seen:
            seen.add(path)
            waiting += _read(path)[1]
    return hashlib.sha256(b"".join(_read(path)[0] for path in sorted(seen))).hexdigest()[:16]

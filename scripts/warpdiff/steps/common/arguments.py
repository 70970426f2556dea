"""Turns a job's plain values into the types that its step declares."""

import dataclasses
import typing
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from warpdiff.errors import InputError
from warpdiff.study.paths import unlinked


def typed_arguments(run: Callable[..., None], given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the entries of ``given`` that ``run`` takes, in the types that it declares.

    An argument that no entry names is a dataclass, whose fields are filled in the same way.
    """
    kinds = typing.get_type_hints(run)
    kinds.pop("return", None)
    return {
        name: _typed(given[name], kind, name)
        if name in given
        else kind(**typed_arguments(kind, given))
        for name, kind in kinds.items()
    }


def _typed(value: Any, kind: Any, name: str) -> Any:
    if kind in (Path, Path | None):
        paths = _typed(value, list[Path], name)
        if kind is Path and not paths:
            raise InputError(f"This result needs {name}, which the study does not give.")
        return paths[0] if paths else None
    if kind == list[Path]:
        return [unlinked(path) for path in ([value] if isinstance(value, str) else value)]
    if typing.get_origin(kind) is list:
        return [_typed(item, typing.get_args(kind)[0], name) for item in value]
    is_record = dataclasses.is_dataclass(kind) or hasattr(kind, "_fields")
    return kind(**value) if is_record else value

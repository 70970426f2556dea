"""The workflow's own files: dataclasses of arrays in versioned NumPy archives, without pickle."""

import dataclasses
import functools
import json
import math
import os
import struct
import typing
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple, TypeVar

import numpy as np
from isal import isal_zlib
from numpy.typing import NDArray

from warpdiff.errors import InputError
from warpdiff.formats.atomic import whole_file
from warpdiff.model.runs import Column
from warpdiff.runtime.lazy import Lazy, remembered

FORMAT_VERSION = 2
Stored = TypeVar("Stored")
_field_types = functools.cache(typing.get_type_hints)


def save(path: Path, value: Any) -> None:
    """Write a dataclass whose fields are arrays, JSON values, dataclasses or lists of these."""
    arrays: dict[str, NDArray[Any]] = {}
    content = _flatten(value, arrays)
    header = {"version": FORMAT_VERSION, "kind": type(value).__name__, "content": content}
    with whole_file(path) as file, zipfile.ZipFile(file, "w") as archive:
        archive.writestr(zipfile.ZipInfo("header.json"), json.dumps(header))
        for name, array in arrays.items():
            with archive.open(zipfile.ZipInfo(name), "w", force_zip64=True) as member:
                np.lib.format.write_array(member, array, version=(1, 0), allow_pickle=False)


def _field_names(kind: Any) -> dict[str, str]:
    """Return each field's name by its key in a file, which the metadata "stored_as" can fix."""
    return {f.metadata.get("stored_as", f.name): f.name for f in dataclasses.fields(kind)}


def _flatten(item: Any, arrays: dict[str, NDArray[Any]]) -> Any:
    """Return ``item`` as JSON values. Its arrays go into ``arrays``, and leave their names."""
    if dataclasses.is_dataclass(item):
        names = _field_names(item).items()
        return {key: _flatten(getattr(item, name), arrays) for key, name in names}
    if isinstance(item, np.ndarray):
        arrays[name := f"{len(arrays)}.npy"] = np.ascontiguousarray(item)
        return {"array": name}
    if isinstance(item, list) and item and isinstance(item[0], str):
        return item
    if isinstance(item, list | tuple | Lazy):
        return [_flatten(part, arrays) for part in item]
    return item.item() if isinstance(item, np.generic) else item


def load(path: Path, kind: type[Stored], without: str = "") -> Stored:
    """Read what ``save`` wrote. Any field with the name ``without`` is left as None.

    A field of type ``Column`` stays on disk until it is sliced, and each item of a ``Sequence``
    until it is used.
    """
    with _reading(path), zipfile.ZipFile(path) as archive:
        header = json.loads(archive.read("header.json"))
        if header["version"] > FORMAT_VERSION:
            raise InputError(f"{path}: a newer warpdiff wrote this file. Upgrade to read it.")
        if header["kind"] != kind.__name__:
            raise KeyError(f"it holds {header['kind']}, not {kind.__name__}")
        source = _Source(path, archive, header["version"], without)
        return typing.cast(Stored, _rebuild(header["content"], kind, source))


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, KeyError, TypeError, EOFError) as error:
        raise InputError(f"{path}: damaged ({error}). Delete it and run again.") from None


class _Source(NamedTuple):
    """A working file, the ``version`` of its format, and a field that is not to be read."""

    path: Path
    archive: zipfile.ZipFile
    version: int
    without: str


def _rebuild(item: Any, kind: Any, source: _Source) -> Any:
    if item is None:
        return None
    if type(None) in typing.get_args(kind):
        kind = typing.get_args(kind)[0]
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        return _rebuild_dataclass(item, kind, source)
    if kind is Column:
        return _DiskColumn(source.path, source.archive.getinfo(item["array"]))
    if isinstance(item, dict) and typing.get_origin(kind) is not dict:
        return _read_array(source.path, source.archive.getinfo(item["array"]))
    if typing.get_origin(kind) is Sequence:
        rebuild = functools.partial(_rebuild, kind=typing.get_args(kind)[0], source=source)
        return remembered(Lazy(_reading(source.path)(rebuild), item))
    if isinstance(item, list) and kind != list[str]:
        return [_rebuild(part, typing.get_args(kind)[0], source) for part in item]
    return item


def _rebuild_dataclass(item: dict[str, Any], kind: Any, source: _Source) -> Any:
    """Return the stored dataclass, through ``from_version_N`` if it changed after version N."""
    hints = _field_types(kind)
    names = _field_names(kind)
    stored = {names.get(key, key): value for key, value in item.items()}
    if source.without in stored:
        stored[source.without] = None
    values = {name: _rebuild(value, hints.get(name), source) for name, value in stored.items()}
    for version in range(source.version, FORMAT_VERSION):
        values = getattr(kind, f"from_version_{version}", dict)(values)
    return kind(**values)


def _open_member(
    file: BinaryIO, member: zipfile.ZipInfo
) -> tuple[tuple[int, ...], np.dtype[Any], bytes]:
    """Move to the values of an uncompressed array. Return its shape, its type and its header."""
    file.seek(member.header_offset + 26)
    start = file.seek(sum(struct.unpack("<HH", file.read(4))), os.SEEK_CUR)
    try:
        np.lib.format.read_magic(file)
        shape, _, dtype = np.lib.format.read_array_header_1_0(file)
    except ValueError as error:
        raise zipfile.BadZipFile(error) from None
    length = file.tell() - start
    file.seek(start)
    header = file.read(length)
    if dtype.hasobject or length + math.prod(shape) * dtype.itemsize != member.file_size:
        raise zipfile.BadZipFile(f"{member.filename} is not the array that it declares")
    return shape, dtype, header


def _read_array(path: Path, member: zipfile.ZipInfo) -> NDArray[Any]:
    """Read an array in one piece, which is several times faster than through ``zipfile``."""
    with path.open("rb") as file:
        shape, dtype, header = _open_member(file, member)
        values = np.fromfile(file, dtype, math.prod(shape))
    if isal_zlib.crc32(values.view(np.uint8).data, isal_zlib.crc32(header)) != member.CRC:
        raise zipfile.BadZipFile(f"{member.filename} fails its checksum")
    return values.reshape(shape)


class _DiskColumn:
    """A one-dimensional member of an uncompressed archive, read a stretch at a time."""

    def __init__(self, path: Path, member: zipfile.ZipInfo) -> None:
        with path.open("rb") as file:
            shape, self._dtype, _ = _open_member(file, member)
            self._path, self._offset, self._length = os.fspath(path), file.tell(), shape[0]

    def __getitem__(self, stretch: slice) -> NDArray[Any]:
        start, stop, _ = stretch.indices(self._length)
        values = np.empty(max(stop - start, 0), self._dtype)
        if len(values) == 0:
            return values
        left, at = values.data.cast("B"), self._offset + start * self._dtype.itemsize
        file = os.open(self._path, os.O_RDONLY)
        try:
            while left and (count := os.preadv(file, [left], at)):
                left, at = left[count:], at + count
        finally:
            os.close(file)
        return values

"""Reads the columns of a Parquet file as a table of text, like any other."""

from collections.abc import Callable, Iterator
from pathlib import Path

import pyarrow as pa
from pyarrow import parquet

from warpdiff.errors import InputError
from warpdiff.model.text import heading

_ROWS_AT_ONCE = 4096


def parquet_columns(
    path: Path, keep: Callable[[str], bool], most_rows: int
) -> tuple[dict[str, list[str]], dict[str, str], int]:
    """Return the cells and the titles of the headings that ``keep`` accepts, and the row count."""
    try:
        with path.open("rb") as file:
            source = parquet.ParquetFile(file)
            if source.metadata.num_rows > most_rows:
                raise InputError(f"{path}: a table may have at most {most_rows:,} rows.")
            titles = {heading(n): n for n in source.schema_arrow.names if keep(heading(n))}
            table = source.read(list(titles.values()))
            columns = {name: _texts(table[title]) for name, title in titles.items()}
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise InputError(f"{path}: the Parquet is damaged or cut short ({error}).") from None
    return columns, titles, table.num_rows


def parquet_rows(path: Path) -> Iterator[tuple[int, list[str]]]:
    """Yield the titles as row 0, and then each row's number and cells, but no nested ones."""
    try:
        with path.open("rb") as file:
            source = parquet.ParquetFile(file)
            titles = [
                each.name for each in source.schema_arrow if not pa.types.is_nested(each.type)
            ]
            yield 0, titles
            rows = (
                cells
                for batch in source.iter_batches(_ROWS_AT_ONCE, columns=titles)
                for cells in zip(*map(_texts, batch.columns), strict=True)
            )
            yield from enumerate(map(list, rows), 1)
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise InputError(f"{path}: the Parquet is damaged or cut short ({error}).") from None


def _texts(column: pa.Array | pa.ChunkedArray) -> list[str]:
    return list(column.cast(pa.string()).fill_null("").to_pylist())

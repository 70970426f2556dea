"""Reads the columns of a Parquet file as a table of text, like any other."""

from collections.abc import Callable, Iterator
from pathlib import Path

import pyarrow as pa
from pyarrow import parquet

from warpdiff.errors import InputError
from warpdiff.formats.cells import heading
from warpdiff.formats.table_reader import MOST_ROWS, Table

_ROWS_AT_ONCE = 4096


def read_parquet(path: Path, keep: Callable[[str], bool]) -> Table:
    """The columns whose heading ``keep`` accepts."""
    try:
        with path.open("rb") as file:
            source = parquet.ParquetFile(file)
            if source.metadata.num_rows > MOST_ROWS:
                raise InputError(f"{path}: a table may have at most {MOST_ROWS:,} rows.")
            titles = {heading(n): n for n in source.schema_arrow.names if keep(heading(n))}
            table = source.read(list(titles.values()))
            columns = {name: _texts(table[title]) for name, title in titles.items()}
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise InputError(f"{path}: the Parquet is damaged or cut short ({error}).") from None
    return Table(path, columns, titles, list(range(1, table.num_rows + 1)), "\t")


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

"""Read Parquet columns into the same form as text, so that one set of rules checks both."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from warehouse.errors import CutShortError, InputError
from warehouse.reading import limits
from warehouse.reading.cells import Cells, Column, shown


class ParquetSheet:
    def __init__(self, path: Path, name: str) -> None:
        self.name = name
        self._path = path
        with path.open("rb") as file:
            file.seek(-4, os.SEEK_END)
            if file.read() != b"PAR1":
                raise CutShortError(f"{name}: the file is cut short: its Parquet footer is missing.")
        with self._open() as parquet:
            self.header: list[str] = parquet.schema_arrow.names
            self._types = parquet.schema_arrow.types
            metadata = parquet.metadata
        size = sum(metadata.row_group(group).total_byte_size for group in range(metadata.num_row_groups))
        limits.require_within(len(self.header), limits.MAX_COLUMNS, "columns", name)
        limits.require_within(metadata.num_rows, limits.MAX_ROWS, "rows", name)
        limits.require_within(size, limits.MAX_UNPACKED_BYTES, "bytes unpacked", name)

    def read(self, positions: Mapping[str, int]) -> Cells:
        columns = {key: self._column(position) for key, position in positions.items()}
        return Cells(self.name, columns, lambda row: int(row) + 1)

    def _column(self, position: int) -> Column:
        title = self.header[position]
        if pa.types.is_nested(kind := self._types[position]):
            raise InputError(f"{self.name}: column {shown(title)} holds {kind}, not single values.")
        # Texts stay in their dictionary: one long text in a million rows would otherwise fill the memory.
        with self._open(read_dictionary=[title]) as parquet:
            return Column.of([_as_text(batch[0]) for batch in parquet.iter_batches(2**20, columns=[title])])

    @contextmanager
    def _open(self, **options: list[str]) -> Iterator[pq.ParquetFile]:
        try:
            with pa.OSFile(os.fsencode(self._path)) as file:
                yield pq.ParquetFile(file, **options)
        except (pa.ArrowException, OSError, KeyError, UnicodeError) as error:
            raise InputError(f"{self.name}: the Parquet file cannot be read ({error}).") from error


def _as_text(values: pa.Array) -> pa.Array:
    encoded = values.dictionary_encode()
    texts = encoded.dictionary.cast(pa.string()).fill_null("")
    kind = encoded.dictionary.type
    if pa.types.is_floating(kind) or pa.types.is_decimal(kind):
        # A fourth decimal keeps 1.234 from being read as thousands.
        texts = pc.replace_substring_regex(texts, r"(\.\d{3})$", r"\10")
    indices = encoded.indices.cast(pa.int32())
    if indices.null_count:
        indices, texts = indices.fill_null(len(texts)), pa.concat_arrays([texts, pa.array([""])])
    return pa.DictionaryArray.from_arrays(indices, texts, safe=False)

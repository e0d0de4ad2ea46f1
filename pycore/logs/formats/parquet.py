"""Apache Parquet. weio would load every column, which a long log forbids."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from pycore.logs.columns import Wanted
from pycore.logs.tables.table import Column, Format, Table

# What pandas calls an index that has no name.
_INDEX = "__index_level_0__"


def _open(path: Path, wanted: Wanted) -> Table:
    from pyarrow import parquet, types

    from pycore.logs.tables.typed import column_of

    fields = list(parquet.read_schema(path))

    def read(positions: Mapping[int, str]) -> Iterator[Column]:
        with parquet.ParquetFile(path) as file:
            for at, quantity in positions.items():
                name, notes = fields[at].name, fields[at].metadata or {}
                unit = (notes.get(b"unit") or notes.get(b"units") or b"").decode()
                yield column_of(name, file.read([name]).column(0).to_pandas(), quantity, unit)

    headings = [
        "Timestamp" if one.name == _INDEX and types.is_temporal(one.type) else one.name
        for one in fields
    ]
    return Table(headings, parquet.read_metadata(path).num_rows, read)


FORMAT = Format("Parquet", lambda path, head: head.startswith(b"PAR1\x15"), _open)

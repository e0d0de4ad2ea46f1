"""HDF5: DTU's time series format, which HAWC2 writes; a frame from pandas; or plain datasets."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from pycore.arrays import Floats
from pycore.errors import PydisconError
from pycore.logs.columns import Mapped, Wanted
from pycore.logs.formats.hawc2 import usual_channels
from pycore.logs.size import value_type
from pycore.logs.tables.groups import Stored, table_of_groups
from pycore.logs.tables.table import Column, Format, Table

_MARK = b"\x89HDF\r\n\x1a\n"
_BLOCK_VALUES = 1_000_000
# A later start is a date, in seconds since 1970.
_LATEST_START_S = 1e8


def _open(path: Path, wanted: Wanted) -> Table:
    import h5py

    with h5py.File(path) as file:
        if "attribute_names" in file and "block0000" in file:
            return _dtu_table(path, file)
        names: list[str] = []
        file.visit(names.append)
        datasets = [file[name] for name in names if isinstance(file[name], h5py.Dataset)]
        stored = [one for dataset in datasets for one in _channels_in(path, dataset)]
    if not stored:
        raise PydisconError(
            f"{path} has no channels with names; save each as a dataset of one dimension."
        )
    return table_of_groups(stored, wanted)


def _text(value: Any) -> str:
    value = value.flat[0] if isinstance(value, np.ndarray) and value.size else value
    if isinstance(value, bytes):
        try:
            return value.decode().strip()
        except UnicodeDecodeError:
            return value.decode("cp1252", "replace").strip()
    return str(value).strip()


def _channels_in(path: Path, dataset: Any) -> Iterator[Stored]:
    group, _, name = dataset.name.lstrip("/").rpartition("/")
    shape: tuple[int, ...] = dataset.shape or (0, 0)
    parts: dict[str, Any] = {}
    if kind := dataset.parent.attrs.get("pandas_type"):
        if _text(kind) != "frame":
            # Its columns' names are pickled, and unpickling a file can run its code.
            raise PydisconError(
                f'{path} is in pandas\' table form; save it with format="fixed", or as Parquet.'
            )
        if name == "axis1":
            is_time = _text(dataset.attrs.get("kind")).startswith(("datetime", "timedelta"))
            parts = {"Timestamp" if is_time else _text(dataset.attrs.get("name")): ()}
        elif name.endswith("_values") and len(shape) == 2:
            items = dataset.parent[name.replace("_values", "_items")]
            parts = {_text(item): np.s_[:, at] for at, item in enumerate(items)}
    elif len(shape) == 1 and dataset.dtype.names:
        parts = {field: field for field in dataset.dtype.names}
    elif len(shape) == 1 or (len(shape) == 2 and 1 in shape):
        parts, shape = {name: ()}, (dataset.size,)
    for heading, part in parts.items():
        if shape[0] > 1:
            yield Stored(
                group, heading, shape[0], partial(_read, path, dataset.name, heading, part)
            )


def _read(path: Path, name: str, heading: str, part: Any, quantity: str) -> Column:
    import h5py

    from pycore.logs.tables.typed import column_of

    with h5py.File(path) as file:
        values = np.ravel(file[name][part])
        notes = {key.lower(): value for key, value in file[name].attrs.items()}
    kind = _text(notes.get("kind", notes.get("value_type", "")))
    if pandas_time := re.match(r"(datetime|timedelta)64(\[\w+)?", kind):
        values = values.view(f"{pandas_time[1]}64{pandas_time[2] or '[ns'}]")
    elif values.dtype.kind in "SO":
        values = np.array(list(map(_text, values)), object)
    elif values.dtype.kind in "iuf" and quantity != "words":
        # Packed as the CF conventions have it.
        missing = np.isin(values, notes.get("_fillvalue", notes.get("missing_value", [])))
        scale, offset = notes.get("scale_factor", 1.0), notes.get("add_offset", 0.0)
        values = np.where(missing, np.nan, values.astype(float) * scale + offset)
    unit = _text(notes.get("units", notes.get("unit", notes.get("unit_string", ""))))
    return column_of(heading, values, quantity, unit.partition(" since ")[0])


def _dtu_table(path: Path, file: Any) -> Table:
    """Blocks of rows, each with its own times and packing. Time is not among the channels."""
    names = list(map(_text, file["attribute_names"]))
    units, descriptions = (
        list(map(_text, file.get(f"attribute_{key}", [""] * len(names))))
        for key in ("units", "descriptions")
    )
    blocks = sorted(
        (key for key in file if re.fullmatch(r"block\d+", key)), key=lambda key: int(key[5:])
    )
    time = np.concatenate([_block_time(file[block]) for block in blocks])
    clock = Column(time, "s")
    if time[0] > _LATEST_START_S:
        clock = replace(clock, stamps="utc")

    def read(positions: Mapping[int, str]) -> Iterator[Column]:
        chosen = [at for at in positions if at < len(names)]
        values = _dtu_values(path, blocks, chosen, len(time))
        return (Column(values.pop(at), units[at]) if at in values else clock for at in positions)

    usual = {**usual_channels(names, descriptions), "time": Mapped(len(names) + 1)}
    return Table([*names, "Time"], len(time), read, [*descriptions, "Time"], usual)


def _block_time(block: Any) -> Floats:
    counts = np.ravel(block["time"]) if "time" in block else np.arange(len(block["data"]))
    step, start = block.attrs.get("time_step", 1.0), block.attrs.get("time_start", 0.0)
    return np.asarray(start + step * counts.astype(float))


def _dtu_values(path: Path, blocks: list[str], chosen: list[int], rows: int) -> dict[int, Floats]:
    import h5py

    values, done = {at: np.empty(rows, value_type(rows, len(chosen) + 1)) for at in chosen}, 0
    with h5py.File(path) as file:
        for block in (file[name] for name in blocks):
            data = block["data"]
            gains = np.ravel(block.get("gains", np.ones(data.shape[1])))
            offsets = np.ravel(block.get("offsets", np.zeros(data.shape[1])))
            missing = np.iinfo(data.dtype).max if data.dtype.kind in "iu" else np.nan
            for first in range(0, len(data), some := max(_BLOCK_VALUES // data.shape[1], 1)):
                packed = data[first : first + some]
                for at, column in values.items():
                    unpacked = packed[:, at] * gains[at] + offsets[at]
                    unpacked[packed[:, at] == missing] = np.nan
                    column[done : done + len(packed)] = unpacked
                done += len(packed)
    return values


# MATLAB puts a header of its own before the mark.
FORMAT = Format("HDF5", lambda path, head: _MARK in (head[:8], head[512:520]), _open)

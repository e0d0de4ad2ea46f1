"""What the state columns say of each row: normal operation, a stop for ice, or something else."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from pycore.arrays import Mask
from pycore.errors import PydisconError
from pycore.ice.scada.record import Record, Words

_COLUMNS = ("state", "status")
# With no value given, one that covers this share of production is the normal one.
_USUAL_SHARE = 0.95


@dataclass(frozen=True)
class Operation:
    """`known` is false without a state column that ever changes, so all rows pass for normal."""

    normal: Mask
    iced: Mask
    known: bool
    notes: list[str]


def operation_of(
    record: Record, producing: Mask, normal: Mapping[str, Collection[str]], icing: Collection[str]
) -> Operation:
    """`normal` has values for some columns. `icing` values mean a stop for ice, in either."""
    columns = {name: record.states[name] for name in _COLUMNS if name in record.states}
    for name, values in normal.items():
        _require(values, f"--normal-{name}", [columns[name]] if name in columns else [])
    _require(icing, "--icing-state", list(columns.values()))
    is_normal, is_iced, notes = np.ones_like(producing), np.zeros_like(producing), []
    for name, words in columns.items():
        if not (values := normal.get(name, ())):
            values = [_usual(name, words[producing])]
            notes.append(f"Normal operation is taken to be a {name} of {values[0] or 'nothing'}.")
        is_normal &= np.isin(words, list(values))
        is_iced |= np.isin(words, list(icing))
    known = any((words != words[0]).any() for words in columns.values())
    return Operation(is_normal & ~is_iced, is_iced & ~producing, known, notes)


def by_frequency(words: Words) -> list[tuple[str, int]]:
    values, counts = np.unique(words, return_counts=True)
    return sorted(zip(values.tolist(), counts.tolist(), strict=True), key=lambda one: -one[1])


def _counted(words: Words) -> str:
    return ", ".join(f"{value!r} in {count:,} rows" for value, count in by_frequency(words)[:10])


def _usual(name: str, while_producing: Words) -> str:
    value, count = by_frequency(while_producing)[0]
    if count < _USUAL_SHARE * len(while_producing):
        raise PydisconError(
            f"the turbine produces with several values of `{name}` ({_counted(while_producing)}); "
            f"give each that means normal operation as --normal-{name}."
        )
    return value


def _require(values: Collection[str], option: str, columns: list[Words]) -> None:
    """A misspelt value would otherwise change the result without a word."""
    if values and not columns:
        raise PydisconError(f"{option} has no column; name it in a channel map (--channels).")
    for value in values:
        if value not in (words := np.concatenate(columns)):
            raise PydisconError(f"no row has the {option} {value!r}; there is {_counted(words)}.")

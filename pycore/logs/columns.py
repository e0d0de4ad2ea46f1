"""Matches a file's columns to our signals, by their usual names or by a channel map."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Annotated, NamedTuple

from msgspec import Meta

from pycore.errors import PydisconError
from pycore.files.choices import as_listed
from pycore.files.documents import Positive, Strict, parse_toml, validate
from pycore.files.explain import nearest
from pycore.logs.channels import CHANNELS, READ_CHANNELS, Channel
from pycore.logs.units import UNITS, is_unit, to_si

_OPENING, _CLOSING = r"\[(\uff08\uff3b\u3010\u3014", r"\])\uff09\uff3d\u3011\u3015"
_NAME_AND_UNIT = re.compile(rf"(.+?)[\s_]*[{_OPENING}]([^{_OPENING}{_CLOSING}]*)[{_CLOSING}]")
# A longer heading is damage, and matching it would take the square of its length.
_LONGEST_HEADING = 1000


class Mapped(Strict, frozen=True):
    """A signal is `scale` × its `column` + `offset`, in the column's unit.

    `column` is a name, or a number counted from 1. `unit` is for a file that states none. Time
    may have a `step_s` in place of a column. `sheet` chooses one in a workbook.
    """

    column: Annotated[str, Meta(min_length=1)] | Annotated[int, Meta(ge=1)] | None = None
    unit: str = ""
    scale: float = 1.0
    offset: float = 0.0
    step_s: Positive | None = None
    sheet: str = ""


ChannelMap = Mapping[str, Mapped]
# In the files that we write, this column is the wind's speed and not a component.
OUR_NAMES: ChannelMap = {"wind_speed": Mapped(CHANNELS["wind_speed"].column)}


def read_channel_map(path: Path, channels: Mapping[str, Channel] = READ_CHANNELS) -> ChannelMap:
    """A TOML file of `signal = "column"`, `signal = 3` or `signal = {column = "…", unit = "…"}`."""
    channel_map = {}
    for written, entry in parse_toml(path, "channel map").items():
        if (signal := as_listed(written, channels)) in channel_map:
            raise PydisconError(f"{path} names `{signal}` twice; remove one.")
        if signal not in channels:
            raise PydisconError(
                f"{path}: `{signal}` is not a known signal; the nearest valid key is "
                f"`{nearest(signal, channels)}`."
            )
        content = entry if isinstance(entry, dict) else {"column": entry}
        channel_map[signal] = mapped = validate(content, Mapped, f"{path}, `{signal}`")
        if mistake := _mistake_in(mapped, signal, channels[signal].quantity):
            raise PydisconError(f"{path}: {mistake}.")
    return channel_map


def _mistake_in(mapped: Mapped, signal: str, quantity: str) -> str:
    if mapped.step_s and (signal != "time" or mapped != Mapped(step_s=mapped.step_s)):
        return f"`{signal}` has a `step_s`, which is only for a `time` with no other key; remove it"
    if not (mapped.column or mapped.step_s):
        return f"`{signal}` has no `column`; give its name or its number"
    if not mapped.scale:
        return f"`{signal}` has a `scale` of 0; give another, or leave the signal out"
    if quantity == "words" and (mapped.unit or mapped.offset or mapped.scale != 1):
        return f"`{signal}` is read as it stands; give only its `column`"
    if mapped.unit and to_si(mapped.unit, quantity) is None:
        return (
            f"{mapped.unit!r} is no unit for `{signal}`; give one of {', '.join(UNITS[quantity])}"
        )
    return ""


def split_unit(heading: str) -> tuple[str, str]:
    """`Speed [rpm]`, `Speed_[rpm]` or `Speed (rpm)` as a name and a unit; full-width too."""
    match = len(heading) <= _LONGEST_HEADING and _NAME_AND_UNIT.fullmatch(heading.strip())
    return (match[1], match[2].strip()) if match else (heading.strip(), "")


@lru_cache(maxsize=4096)
def _plain(name: str) -> str:
    """Without case and separators. A sign is no separator: `Mz-` is not `Mz+`."""
    name = unicodedata.normalize("NFKC", name).casefold().replace("−", "-")
    return re.sub(r"(?<=[\w\s])-(?=\s*\w)|[^\w+-]|_", "", name)


class Match(NamedTuple):
    """The positions of the columns with a signal's best name, and how to read them."""

    positions: list[int]
    mapped: Mapped


@dataclass(frozen=True)
class Wanted:
    """The signals to look for in a file. `any_size` lifts the limits on its length."""

    channels: Mapping[str, Channel]
    channel_map: ChannelMap
    any_size: bool = False

    def match(self, headings: Sequence[str], descriptions: Sequence[str] = ()) -> dict[str, Match]:
        """For each signal that is there. A map may also name a column by its description."""
        by_heading, by_description = _Index(headings, self._openfast), _Index(descriptions, set())
        found = {}
        for signal, channel in self.channels.items():
            if (mapped := self.channel_map.get(signal)) is None:
                mapped = Mapped()
                positions = by_heading.first_of(channel.column, signal, *channel.aliases)
                if not positions:
                    mapped, positions = Mapped(scale=-1.0), by_heading.negated(channel.openfast)
            elif isinstance(mapped.column, str):
                name, unit = split_unit(mapped.column)
                names = [mapped.column, *([name] if is_unit(unit) else [])]
                positions = by_heading.first_of(*names) or by_description.first_of(*names)
            else:
                positions = [at for at in range(len(headings)) if at + 1 == mapped.column]
            if positions:
                found[signal] = Match(positions, mapped)
        return found

    def require_mapped(
        self, path: Path, headings: Sequence[str], descriptions: Sequence[str] = ()
    ) -> None:
        """Raise for all the columns that the map names and the file lacks."""
        found, lacking = self.match(headings, descriptions), []
        names = [name for one in (*headings, *descriptions) for name in (split_unit(one)[0], one)]
        for signal, mapped in self.channel_map.items():
            if mapped.column and signal not in found:
                hint = f"it has {len(headings)}"
                if isinstance(mapped.column, str) and mapped.column.isdigit():
                    hint = "write a column's number without quotes"
                elif isinstance(mapped.column, str) and names:
                    hint = f"the nearest is `{nearest(mapped.column, names)}`"
                lacking.append(
                    f"no column `{mapped.column}`, which the channel map gives for `{signal}`; "
                    + hint
                )
        if lacking:
            raise PydisconError(f"{path} has {'. It has '.join(lacking)}.")

    @cached_property
    def _openfast(self) -> set[str]:
        return {name.lower() for channel in self.channels.values() for name in channel.openfast}


class _Index:
    """Headings by name. OpenFAST writes minus a channel under its name with -, _, m or M before."""

    def __init__(self, headings: Sequence[str], openfast: set[str]) -> None:
        self._exact: dict[str, list[int]] = {}
        self._alike: dict[str, list[int]] = {}
        self._negated: dict[str, list[int]] = {}
        for position, heading in enumerate(headings):
            names = {heading, bare := split_unit(heading)[0]}
            for name in names:
                self._exact.setdefault(name, []).append(position)
            if bare[:1] in "-_mM" and bare[1:].lower() in openfast:
                self._negated.setdefault(bare[1:].lower(), []).append(position)
                continue
            for name in set(map(_plain, names)) - {""}:
                self._alike.setdefault(name, []).append(position)

    def first_of(self, *names: str) -> list[int]:
        matches = (self._exact.get(name) or self._alike.get(_plain(name)) for name in names)
        return next(filter(None, matches), [])

    def negated(self, names: Sequence[str]) -> list[int]:
        return next(filter(None, (self._negated.get(name.lower()) for name in names)), [])

"""What a block is: a class with annotated fields, some of which are its stored state.

A block is always made as plain Python, and can be tested and debugged as it is. `compiled` gives
its twin in C, which `build/step_source.py` derives from the same annotations and methods.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from copy import deepcopy
from importlib import import_module
from operator import index
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self, TypeVar, dataclass_transform

from pycore.step.machine import FFI, Doubles, address_of

T = TypeVar("T")
_GIVEN: Any = object()  # the start of a field that the block's maker must give
_NUMBERS: dict[str, Callable[[Any], Any]] = {"float": float, "int": index, "bool": bool}


class Field(NamedTuple):
    start: Any
    key: str | None = None
    added: bool = False
    number: Callable[[Any], Any] | None = None  # gives a value, or an array's item, its type


def stored(key: str, start: Any = _GIVEN, *, added: bool = False) -> Any:
    """A field that checkpoints hold under `key`. A released key never changes.

    The key of a block is the prefix of its own fields' keys. It may be empty, and with a leading
    slash it takes no prefix itself. A field or block that was `added` after the first release
    keeps its start if a checkpoint lacks it.
    """
    return Field(start, key, added)


def zeros(length: int) -> list[float]:
    """An array. Its length is fixed."""
    return [0.0] * length


@dataclass_transform(kw_only_default=True, eq_default=False)
class Block:
    """Unless it has an `__init__` of its own, a block takes its fields as keywords."""

    FIELDS: ClassVar[dict[str, Field]] = {}

    def __init_subclass__(cls) -> None:
        cls.FIELDS = {}
        for name, annotation in cls.__annotations__.items():
            start = vars(cls).get(name, _GIVEN)
            field = start if isinstance(start, Field) else Field(start)
            kind = annotation.__name__ if isinstance(annotation, type) else str(annotation)
            if isinstance(field.start, list):
                kind = kind.removeprefix("list[").removesuffix("]")
            cls.FIELDS[name] = field._replace(number=_NUMBERS.get(kind))
            if name in vars(cls):
                delattr(cls, name)

    def __new__(cls, *_: Any, **__: Any) -> Self:
        block = super().__new__(cls)
        for name, field in cls.FIELDS.items():
            if field.start is not _GIVEN:
                setattr(block, name, field.start if field.number else deepcopy(field.start))
        return block

    def __init__(self, **fields: Any) -> None:
        if wrong := (vars(self).keys() | fields.keys()) ^ self.FIELDS.keys():
            raise TypeError(f"{type(self).__name__} lacks or does not have {sorted(wrong)}")
        for name, value in fields.items():
            setattr(self, name, value)
        self.__post_init__()

    if not TYPE_CHECKING:  # where it would hide misspelt names

        def __setattr__(self, name: str, value: Any) -> None:
            """As in the twin: a number takes its field's type, and an array is copied."""
            if (field := self.FIELDS.get(name)) is None:
                raise AttributeError(f"{type(self).__name__} has no field `{name}`")
            if field.number and isinstance(field.start, list):
                if len(value := list(map(field.number, value))) != len(field.start):
                    raise IndexError(f"`{name}` holds {len(field.start)} numbers")
            elif field.number:
                value = field.number(value)
            vars(self)[name] = value

    def __post_init__(self) -> None:
        """Set the fields that follow from the given ones."""

    def pack(self, cells: Doubles) -> int:
        """Write the stored state as a row of numbers, and return how many they are."""
        numbers = _numbers(self)
        cells[0 : len(numbers)] = numbers
        return len(numbers)

    def unpack(self, cells: Doubles) -> int:
        """The reverse of `pack`."""
        at = 0
        for slot in stored_state(self):
            value = getattr(slot.owner, slot.name)
            parts = value if isinstance(value, list) else [value]
            parts = [type(part)(cells[cell]) for cell, part in enumerate(parts, at)]
            setattr(slot.owner, slot.name, parts if isinstance(value, list) else parts[0])
            at += len(parts)
        return at


class Slot(NamedTuple):
    """Where one number or array of the stored state is."""

    key: str
    owner: Block
    name: str
    added: bool


def stored_state(block: Block, prefix: str = "", added: bool = False) -> Iterator[Slot]:
    """Of a block or its twin, and of the blocks that it stores."""
    for name, field in getattr(block, "plain", block).FIELDS.items():
        if field.key is None:
            continue
        key = field.key[1:] if field.key.startswith("/") else prefix + field.key
        if isinstance(value := getattr(block, name), int | float | list):
            yield Slot(key, block, name, added or field.added)
        else:
            yield from stored_state(value, f"{key}." if field.key else key, added or field.added)


def state_size(*blocks: Block) -> int:
    """How many numbers `pack` writes."""
    return sum(len(_numbers(block)) for block in blocks)


def _numbers(block: Block) -> list[float]:
    values = (getattr(slot.owner, slot.name) for slot in stored_state(block))
    return [part for value in values for part in (value if isinstance(value, list) else [value])]


def compiled(block: T) -> T:
    """The block's twin in C, with twins of the blocks that it holds. Use only the twin after this.

    With PYDISCON_PLAIN set in the environment, it is the block itself.
    """
    return block if os.environ.get("PYDISCON_PLAIN") else _twin(block, {})


def _twin(block: T, made: dict[int, Any]) -> T:
    if not isinstance(block, Block):
        return block
    if id(block) not in made:
        kind = getattr(import_module("pycore.step._compiled"), type(block).__name__)
        made[id(block)] = twin = kind()
        twin.plain = block  # which owns the memory that pointers point into
        for name in block.FIELDS:
            if isinstance(value := getattr(block, name), FFI.CData):
                getattr(twin, f"point_{name}")(address_of(value))
            else:
                setattr(twin, name, _twin(value, made))
    return made[id(block)]  # type: ignore[no-any-return]


def twins_of(root: Any) -> list[Any]:
    """Each compiled block under `root` once, in an order that never changes."""
    twins = [root]
    for twin in twins:
        twins += dict.fromkeys(one for one in held_by(twin).values() if one not in twins)
    return twins


def held_by(twin: Any) -> dict[str, Any]:
    """The twins in its fields."""
    fields = {key: getattr(twin, key, None) for key in twin.plain.FIELDS}
    return {key: one for key, one in fields.items() if hasattr(one, "plain")}


def entry(method: T) -> T:
    """Marks a method that C calls, with the host's records and perhaps a text."""
    return method


def entry_point(block: Block, method: str = "update") -> tuple[int, int]:
    """The addresses of a C function for an `entry`, and of the first argument to give it."""
    if not isinstance(block, Block):
        return getattr(block, f"address_of_{method}")()
    call = getattr(block, method)
    text = ", unsigned char *" if call.__code__.co_argcount > 2 else ""
    function = FFI.callback(f"int(void *, float *{text})", lambda _, *rest: call(*rest), error=-1)
    vars(block).setdefault("_entry_points", []).append(function)
    return address_of(function), 0

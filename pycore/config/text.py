"""The configuration as commented TOML, from its schema."""

import json
import shutil
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import msgspec
from msgspec import inspect
from msgspec.structs import replace

from pycore.config.schema import Config, Setup
from pycore.files.atomic import write_atomically
from pycore.files.documents import write_json

_COMMENT_WIDTH = 98


class Key(NamedTuple):
    """`text` is the value as TOML; for a key that is not set, an example."""

    name: str
    description: str
    text: str
    is_set: bool


def toml_value(value: Any) -> str:
    if isinstance(value, dict):
        keys = (key if key.isascii() and key.isidentifier() else toml_value(key) for key in value)
        return "{" + ", ".join(map("{} = {}".format, keys, map(toml_value, value.values()))) + "}"
    if isinstance(value, list | tuple) and len(value) > 2 and isinstance(value[0], list | tuple):
        return "[\n" + "".join(f"    {toml_value(row)},\n" for row in value) + "]"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(toml_value, value)) + "]"
    return json.dumps(value, ensure_ascii=False)


def _keys(section: msgspec.Struct) -> Iterator[Key]:
    kind = inspect.type_info(type(section))
    assert isinstance(kind, inspect.StructType)
    for field in kind.fields:
        if isinstance(field.type, inspect.Metadata):
            notes = field.type.extra_json_schema or {}
            value = msgspec.to_builtins(getattr(section, field.name))
            text = notes["examples"][0] if value is None else toml_value(value)
            yield Key(field.name, notes["description"], text, value is not None)


def _sections(config: Config) -> Iterator[tuple[str, msgspec.Struct]]:
    for name, value in msgspec.structs.asdict(config).items():
        if isinstance(value, msgspec.Struct):
            yield name, value


def _comment(text: str) -> list[str]:
    lines = textwrap.wrap(text, _COMMENT_WIDTH, break_long_words=False, break_on_hyphens=False)
    return [f"# {line}" for line in lines]


def as_toml(config: Config, heading: str = "") -> str:
    def lines_of(section: msgspec.Struct) -> Iterator[str]:
        for key in _keys(section):
            yield ""
            yield from _comment(key.description)
            yield f"{'' if key.is_set else '# '}{key.name} = {key.text}"

    lines = ["# pydiscon controller. Paths start from this file's folder."]
    lines += [line for note in heading.splitlines() for line in _comment(note)]
    lines += lines_of(config)
    for name, section in _sections(config):
        lines += ["", "", f"[{name}]  # {section.__doc__}", *lines_of(section)]
    return "\n".join(lines) + "\n"


def write_working_copy(setup: Setup, folder: Path) -> Path:
    """The configuration with its turbine and learned state, so that a run changes neither."""
    config = setup.config
    if (learned := setup.path(config.analysis.state_file)).is_file():
        shutil.copyfile(learned, folder / "learned.json")
    write_json(folder / "turbine.json", setup.turbine, durable=False)
    if config.inflow.model:
        config = replace(
            config, inflow=replace(config.inflow, model=str(setup.path(config.inflow.model)))
        )
    if config.wrap.controller:
        library, infile = (str(setup.path(name)) for name in config.wrap.controller)
        config = replace(config, wrap=replace(config.wrap, controller=(library, infile)))
    if config.operation.orders_file:
        orders = str(setup.path(config.operation.orders_file))
        config = replace(config, operation=replace(config.operation, orders_file=orders))
    if config.plugin.file:
        plugin = replace(config.plugin, file=str(setup.path(config.plugin.file)))
        config = replace(config, plugin=plugin)
    config = replace(
        config,
        turbine="turbine.json",
        analysis=replace(config.analysis, state_file="learned.json"),
        log=replace(config.log, name=None),
    )
    write_atomically(folder / "controller.toml", as_toml(config).encode(), durable=False)
    return folder / "controller.toml"

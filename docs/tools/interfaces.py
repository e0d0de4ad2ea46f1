"""The commands and the Python API as Markdown, from their source."""

import dataclasses
import inspect
import re
from collections.abc import Iterator
from enum import Enum
from typing import Any, Literal, get_args, get_origin, get_type_hints

import typer

import pycore
from pycore.cli.main import app


def command_parameters() -> dict[str, list[Any]]:
    """By the command's name. Typer does not export the parameters' class."""
    group: Any = typer.main.get_command(app)
    return {name: command.params for name, command in group.commands.items()}


def commands() -> Iterator[str]:
    functions = {
        one.callback.__name__: one.callback for one in app.registered_commands if one.callback
    }
    yield from ("| Command | What it does |", "|---|---|")
    for name, function in functions.items():
        yield f"| [`{name}`](#discon-{name}) | {inspect.getdoc(function)} |"
    for name, parameters in command_parameters().items():
        kinds = get_type_hints(functions[name])
        arguments = [_label(one) for one in parameters if one.param_type_name == "argument"]
        usage = " ".join(["discon", name, *arguments, "[OPTIONS]"])
        yield from ("", f"## discon {name}", "", f"    {usage}", "")
        yield from (str(inspect.getdoc(functions[name])), "")
        yield from (_parameter(one, kinds[one.name]) for one in parameters)


def _label(parameter: Any) -> str:
    if parameter.param_type_name == "option":
        return " / ".join([*parameter.opts, *parameter.secondary_opts])
    label = str(parameter.metavar or parameter.name.upper())
    return label if parameter.required else f"[{label}]"


def _choices(kind: Any) -> list[str]:
    if get_origin(kind) is Literal:
        return list(get_args(kind))
    if isinstance(kind, type) and issubclass(kind, Enum):
        return [member.value for member in kind]
    return [choice for inner in get_args(kind) for choice in _choices(inner)]


def _parameter(parameter: Any, kind: Any) -> str:
    if not parameter.help:
        raise ValueError(f"`{_label(parameter)}` has no help; give it one")
    facts = []
    if choices := _choices(kind):
        facts.append("one of " + ", ".join(f"`{choice}`" for choice in choices))
    if kind is not bool and parameter.default not in (None, ""):
        facts.append(f"default `{parameter.default}`")
    bracket = f" ({'; '.join(facts)})" if facts else ""
    return f"- **`{_label(parameter)}`**{bracket}. {parameter.help}"


def api() -> Iterator[str]:
    for name in pycore.__all__:
        thing = getattr(pycore, name)
        yield from (f"### `{name}`", "")
        if not isinstance(thing, type):
            yield from (f"    {name}{_signature(thing)}", "")
        elif "__init__" in vars(thing) and name != "Signals":
            yield from _constructor(thing)
        yield from (inspect.cleandoc(thing.__doc__), "")
        if isinstance(thing, type):
            yield from _members(thing)


def _parameters(function: Any) -> list[str]:
    parts = []
    for one in inspect.signature(function).parameters.values():
        if one.kind is one.KEYWORD_ONLY and "*" not in parts:
            parts.append("*")
        if one.name not in ("self", "cls"):
            parts.append(one.name + ("" if one.default is one.empty else f"={one.default!r}"))
    return parts


def _signature(function: Any) -> str:
    return f"({', '.join(_parameters(function))})"


def _constructor(kind: type) -> Iterator[str]:
    yield f"    {kind.__name__}("
    yield from (f"        {part}," for part in _parameters(kind))
    yield from ("    )", "")


def _members(kind: type) -> Iterator[str]:
    fields = (
        {one.name for one in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else ()
    )
    described, plain = [], []
    for name, member in vars(kind).items():
        if name.startswith("_") or name in fields:
            continue
        function = getattr(member, "__func__", member)
        if inspect.isfunction(function) or isinstance(member, property):
            if not function.__doc__:
                raise ValueError(f"{kind.__name__}.{name} has no docstring; give it one")
            call = "" if isinstance(member, property) else _signature(function)
            described.append(f"- **`{name}{call}`**. " + re.sub(r"\s+", " ", function.__doc__))
        else:
            plain.append(f"`{name}`")
    if plain:
        yield from (f"Attributes: {', '.join(plain)}.", "")
    if described:
        yield from (*described, "")

"""The keys of configurations, cases and sweeps as Markdown, from their schemas."""

import json
from collections.abc import Iterator

import msgspec
from msgspec import inspect

from pycore.config.schema import Config
from pycore.config.text import toml_value
from pycore.sim.case import Case
from pycore.sim.sweep.plan import Sweep


def configuration() -> Iterator[str]:
    return _tables(inspect.type_info(Config), "", "##")


def case() -> Iterator[str]:
    return _tables(inspect.type_info(Case), "", "###")


def sweep() -> Iterator[str]:
    yield from ("### `[sweep]`", "", str(Sweep.__doc__), "")
    yield from _tables(inspect.type_info(Sweep), "sweep.", "###")


def _bare(kind: inspect.Type) -> inspect.Type:
    """Without its notes, and without the None of a key that may be left out."""
    if isinstance(kind, inspect.Metadata):
        return _bare(kind.type)
    return _bare(kind.types[0]) if isinstance(kind, inspect.UnionType) else kind


def _tables(kind: inspect.Type, prefix: str, heading: str) -> Iterator[str]:
    """A structure's own keys, and then its tables. A key without a description is an error."""
    assert isinstance(kind, inspect.StructType)
    tables = []
    for field in kind.fields:
        inner, title = _bare(field.type), f"[{prefix}{field.name}]"
        notes = field.type.extra_json_schema if isinstance(field.type, inspect.Metadata) else None
        if notes and "description" in notes:
            facts = "; ".join(_facts(field, notes.get("examples", ())))
            yield f"- **`{field.name}`** ({facts}). {notes['description']}"
            continue
        if isinstance(inner, inspect.VarTupleType):
            inner, title = inner.item_type, f"[{title}]"
        if not isinstance(inner, inspect.StructType):
            raise ValueError(f"`{prefix}{field.name}` has no description; give it an `about`")
        tables.append((title, inner))
    for title, inner in tables:
        yield from ("", f"{heading} `{title}`", "", str(inner.cls.__doc__), "")
        yield from _tables(inner, title.strip("[]") + ".", heading)


def _facts(field: inspect.Field, examples: list[str]) -> Iterator[str]:
    if field.required:
        yield "required"
    elif field.default is None or field.default is msgspec.NODEFAULT:
        yield "optional"
    else:
        yield f"default `{toml_value(msgspec.to_builtins(field.default))}`"
    kind = _bare(field.type)
    if isinstance(kind, inspect.LiteralType):
        yield "one of " + ", ".join(f"`{json.dumps(value)}`" for value in kind.values)
    elif isinstance(kind, inspect.IntType | inspect.FloatType):
        bounds = {"at least": kind.ge, "above": kind.gt, "at most": kind.le, "below": kind.lt}
        given = [f"{words} {bound:g}" for words, bound in bounds.items() if bound is not None]
        if kind.ge is not None and kind.le is not None:
            yield f"from {kind.ge:g} to {kind.le:g}"
        elif given:
            yield " and ".join(given)
    yield from (f"for example `{example}`" for example in examples)

"""Turns msgspec's validation errors into advice."""

import difflib
import re
from collections.abc import Iterable, Iterator
from typing import Any

from msgspec import inspect

_PLAIN_WORDS = {
    "`float | null`": "a number",
    "`float`": "a number",
    "`int`": "a whole number",
    "`str | null`": "text in quotes",
    "`str`": "text in quotes",
    "`bool`": "true or false",
    "`array | null`": "a list",
    "`array`": "a list",
    "`object`": "a table",
}


def nearest(word: str, choices: Iterable[str]) -> str:
    """The choice most like `word`."""
    return max(
        choices, key=lambda one: difflib.SequenceMatcher(None, word.lower(), one.lower()).ratio()
    )


def _leaves(kind: inspect.Type, key: str) -> Iterator[tuple[str, inspect.Type]]:
    """Every dotted key under `kind`, tables included, with its type."""
    if isinstance(kind, inspect.Metadata):
        yield from _leaves(kind.type, key)
    elif isinstance(kind, inspect.UnionType):
        yield from _leaves(kind.types[0], key)
    elif isinstance(kind, inspect.VarTupleType | inspect.ListType):
        yield from _leaves(kind.item_type, key)
    elif isinstance(kind, inspect.DictType):
        yield from _leaves(kind.key_type, key)
        yield from _leaves(kind.value_type, f"{key}.*")
    else:
        if key:
            yield key, kind
        if isinstance(kind, inspect.StructType):
            for field in kind.fields:
                yield from _leaves(field.type, f"{key}.{field.encode_name}".lstrip("."))


def _value_at(content: Any, path: str) -> Any:
    for part in re.findall(r"[^.\[\]]+", path):
        content = content[int(part)] if isinstance(content, list | tuple) else content[part]
    return content


def _nearest_key(table: str, name: str, keys: list[str]) -> str:
    """Prefer the same name in another table, then the likest name in this one."""
    elsewhere = [key for key in keys if key.rpartition(".")[2] == name.lower()]
    siblings = {key.rpartition(".")[2]: key for key in keys if key.rpartition(".")[0] == table}
    if elsewhere or not siblings:
        return nearest(f"{table}.{name}", elsewhere or keys)
    return siblings[nearest(name, siblings)]


def explain(error: str, content: Any, schema: type) -> str:
    """A clause that names the key at fault and what to write instead."""
    problem, _, place = error.partition(" - at ")
    path = (re.findall(r"`\$\.?(.*)`", place) or [""])[0]
    key = re.sub(r"\[\d+\]", "", path).replace("[...]", ".*")
    kinds = dict(_leaves(inspect.type_info(schema), ""))
    if unknown := re.match(r"Object contains unknown field `(.*)`", problem):
        written = f"{path}.{unknown[1]}".lstrip(".")
        suggestion = _nearest_key(key, unknown[1], list(kinds))
        return f"`{written}` is not a known key; the nearest valid key is `{suggestion}`"
    if missing := re.match(r"Object missing required field `(.*)`", problem):
        return f"`{f'{path}.{missing[1]}'.lstrip('.')}` is missing; add it"
    if isinstance(kind := kinds.get(key), inspect.LiteralType):
        choices = ", ".join(repr(value) for value in kind.values)
        return f"`{path}` has an {problem[0].lower()}{problem[1:]}; choose from {choices}"
    if problem.startswith("Expected "):
        wanted = problem.removeprefix("Expected ").partition(", got")[0]
        for name, words in _PLAIN_WORDS.items():
            wanted = wanted.replace(name, words)
        found = "wrong" if "[...]" in path else repr(_value_at(content, path))[:60]
        if "number" in wanted and re.fullmatch(r"'[-+.\d]+'", found):
            wanted += ", without quotes"
        return f"`{path or 'the content'}` is {found}; make it {wanted}"
    return f"in `{path}`, {problem}" if path else problem  # from a structure's own checks

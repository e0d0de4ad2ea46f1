"""Lets a file write an enumerated value in any letter case."""

from collections.abc import Iterable
from typing import Any

from msgspec import inspect


def as_listed(word: Any, choices: Iterable[Any]) -> Any:
    """The choice that differs from `word` only by letter case, or else `word`."""
    if not isinstance(word, str):
        return word
    alike = (one for one in choices if isinstance(one, str) and one.lower() == word.lower())
    return next(alike, word)


def respelt(content: Any, schema: type) -> Any:
    """A copy of a parsed document, with each enumerated value as `schema` spells it."""
    return _respelt(content, inspect.type_info(schema))


def _respelt(content: Any, kind: inspect.Type) -> Any:
    match kind, content:
        case inspect.Metadata(type=inner), _:
            return _respelt(content, inner)
        case inspect.LiteralType(values=choices), _:
            return as_listed(content, choices)
        case inspect.UnionType(types=kinds), _:
            for one in kinds:
                content = _respelt(content, one)
        case inspect.CollectionType(item_type=inner), list() | tuple():
            return [_respelt(item, inner) for item in content]
        case inspect.DictType(key_type=keys, value_type=values), dict():
            table = {_respelt(key, keys): _respelt(one, values) for key, one in content.items()}
            # With two spellings of one key, neither may silently replace the other.
            return table if len(table) == len(content) else content
        case inspect.StructType(fields=fields), dict():
            known = {field.encode_name: field.type for field in fields}
            return content | {
                key: _respelt(content[key], known[key]) for key in known & content.keys()
            }
    return content

"""Versioned TOML and JSON files, read into validated structures.

A stored format states its version in its structure, as `VERSION: ClassVar[int]`, and writes it in
the field `format_version`. A file of a later version is refused.
"""

import math
import re
import tomllib
from pathlib import Path
from typing import Annotated, Any, TypeVar

import msgspec

from pycore.errors import PydisconError
from pycore.files.atomic import write_atomically
from pycore.files.text import read_text

T = TypeVar("T")

Positive = Annotated[float, msgspec.Meta(gt=0)]
NotNegative = Annotated[float, msgspec.Meta(ge=0)]


class Strict(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """Base of everything that is read from a file: a misspelt key is an error."""


def parse_toml(path: Path, kind: str) -> dict[str, Any]:
    text = read_text(path, kind)
    try:
        content = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        if text.lstrip().startswith("!"):
            remedy = "it looks like a ROSCO input file, so write ours with `discon init DIR`"
        elif (place := re.search(r"line (\d+)", str(error))) is not None:
            line = text.split("\n")[int(place[1]) - 1].strip(" \t")[:80]
            remedy = f"correct the line `{line}`"
            if re.search("[\xa0\u2000-\u200b\u2018-\u201f\u202f\u3000−]", line):
                remedy += ", typing its spaces, quotes and minus signs again as plain ones"
            elif "\\" in line:
                remedy += ", with forward slashes in paths"
            elif re.search(r"=\s*-?\d+,\d", line):
                remedy += ", with a decimal point"
        else:
            remedy = "complete its last line"
        raise PydisconError(f"{path} is not valid TOML ({error}); {remedy}.") from None
    require_finite(content, str(path))
    return content


def require_finite(content: dict[str, Any], source: str) -> None:
    if (key := _first_not_finite(content, "")) is not None:
        raise PydisconError(f"{source}: `{key}` is not a finite number; give it one.")


def read_json(path: Path, kind: str, schema: type[T]) -> T:
    return validate(parse_json(path, kind), schema, str(path))


def parse_json(path: Path, kind: str) -> Any:
    text = read_text(path, kind).encode()
    try:
        return msgspec.json.decode(text)
    except msgspec.DecodeError as error:
        cause = str(error).removeprefix("JSON is malformed: ")
        if place := re.search(r" \(byte (\d+)\)", cause):
            line = text.count(b"\n", 0, int(place[1])) + 1
            cause = cause.replace(place[0], f" in line {line}")
        raise PydisconError(
            f"the {kind} {path} is not valid JSON ({cause}); correct it or restore a copy."
        ) from None


def write_json(path: Path, document: object, *, durable: bool = True) -> None:
    """One key a line and one list of numbers a line, so that files read and diff well."""
    text = msgspec.json.format(msgspec.json.encode(document), indent=1).decode()
    text = re.sub(r"\[\n[-+.,\deE\s]+\]", lambda m: "[" + " ".join(m[0][1:-1].split()) + "]", text)
    write_atomically(path, text.encode() + b"\n", durable=durable)


def validate(content: Any, schema: type[T], source: str) -> T:
    """`content` as `schema`, or an error that names the `source`, the key and the remedy."""
    version = content.get("format_version") if isinstance(content, dict) else None
    if isinstance(version, int) and version > getattr(schema, "VERSION", 1):
        raise PydisconError(
            f"{source} has format version {version}, from a newer pydiscon; upgrade to read it."
        )
    try:
        return msgspec.convert(content, schema)
    except msgspec.ValidationError as error:
        from pycore.files.explain import explain

        raise PydisconError(f"{source}: {explain(str(error), content, schema)}.") from None


def _first_not_finite(content: Any, key: str) -> str | None:
    if isinstance(content, float):
        return None if math.isfinite(content) else key
    if isinstance(content, dict):
        children = [(f"{key}.{name}".lstrip("."), child) for name, child in content.items()]
    elif isinstance(content, list):
        children = [(key, child) for child in content]
    else:
        return None
    return next(filter(None, (_first_not_finite(child, name) for name, child in children)), None)


def rounded(value: Any, digits: int) -> Any:
    """Plain data, with so many significant digits in each number."""
    if isinstance(value, dict):
        return {key: rounded(part, digits) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [rounded(part, digits) for part in value]
    return float(f"{value:.{digits}g}") if isinstance(value, float) else value

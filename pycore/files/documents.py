"""Versioned TOML and JSON files, read into validated structures.

A stored format states its version in its structure, as `VERSION: ClassVar[int]`, and writes it in
the field `format_version`. A file of a later version is refused.
"""

import math
import re
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any, TypeVar

import msgspec

from pycore.errors import PydisconError
from pycore.files.atomic import write_atomically
from pycore.files.text import read_text

T = TypeVar("T")

Positive = Annotated[float, msgspec.Meta(gt=0)]
NotNegative = Annotated[float, msgspec.Meta(ge=0)]

# Far more than any of our formats has, and far less than Python's recursion can follow.
MOST_LEVELS = 50
_MOST_JSON_BYTES = 1_000_000_000  # the record of a sweep grows with its cases
# tomllib's time and memory go with the square of a dotted key's length, so it must not see one.
_LONG_KEY = rf"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){{{MOST_LEVELS}}}"""


class Strict(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """Base of everything that is read from a file: a misspelt key is an error."""


def parse_toml(path: Path, kind: str) -> dict[str, Any]:
    text = read_text(path, kind)
    if any(
        line.count(".") >= MOST_LEVELS and re.search(_LONG_KEY, line) for line in text.split("\n")
    ):
        raise _too_deep(path)
    try:
        content = tomllib.loads(text)
    except RecursionError:
        raise _too_deep(path) from None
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
    except ValueError:  # Python converts no more than 4,300 digits
        raise PydisconError(f"{path} has a number with thousands of digits; correct it.") from None
    require_sound(content, str(path))
    return content


def _too_deep(source: Path | str) -> PydisconError:
    return PydisconError(
        f"{source} has tables or lists nested over {MOST_LEVELS} deep, which none of pydiscon's "
        "formats has; check that it is the right one."
    )


def _require_shallow(content: Any, source: Path | str) -> None:
    level = [[content]]
    for _ in range(MOST_LEVELS + 1):
        parts = (one.values() if isinstance(one, dict) else one for one in level)
        if not (level := [one for part in parts for one in part if type(one) in (dict, list)]):
            return
    raise _too_deep(source)


def require_sound(content: dict[str, Any], source: str) -> None:
    """Refuse what no key can take, whatever its schema says."""
    _require_shallow(content, source)
    for key, value in _values(content, ""):
        if isinstance(value, float) and not math.isfinite(value):
            raise PydisconError(f"{source}: `{key}` is not a finite number; give it one.")
        if isinstance(value, int) and not -(2**63) <= value < 2**63:
            raise PydisconError(f"{source}: `{key}` is too large a whole number; correct it.")
        if isinstance(value, str) and "\0" in value:
            raise PydisconError(f"{source}: `{key}` holds a null character; remove it.")


def read_json(path: Path, kind: str, schema: type[T]) -> T:
    return validate(parse_json(path, kind), schema, str(path))


def parse_json(path: Path, kind: str) -> Any:
    text = read_text(path, kind, _MOST_JSON_BYTES).encode()
    try:
        content = msgspec.json.decode(text)
    except RecursionError:
        raise _too_deep(path) from None
    except msgspec.DecodeError as error:
        cause = str(error).removeprefix("JSON is malformed: ")
        if place := re.search(r" \(byte (\d+)\)", cause):
            line = text.count(b"\n", 0, int(place[1])) + 1
            cause = cause.replace(place[0], f" in line {line}")
        raise PydisconError(
            f"the {kind} {path} is not valid JSON ({cause}); correct it or restore a copy."
        ) from None
    _require_shallow(content, path)
    return content


def write_json(path: Path, document: object, *, durable: bool = True) -> None:
    """One key a line and one list of numbers a line, so that files read and diff well."""
    text = msgspec.json.format(msgspec.json.encode(document), indent=1).decode()
    text = re.sub(r"\[\n[-+.,\deE\s]+\]", lambda m: "[" + " ".join(m[0][1:-1].split()) + "]", text)
    write_atomically(path, text.encode() + b"\n", durable=durable)


def validate(content: Any, schema: type[T], source: str) -> T:
    """`content` as `schema`, or an error that names the `source`, the key and the remedy.

    Enumerated values may be in any letter case.
    """
    version = content.get("format_version") if isinstance(content, dict) else None
    if isinstance(version, int) and version > getattr(schema, "VERSION", 1):
        raise PydisconError(
            f"{source} has format version {version}, from a newer pydiscon; upgrade to read it."
        )
    try:
        return msgspec.convert(content, schema)
    except msgspec.ValidationError as error:
        from pycore.files.choices import respelt
        from pycore.files.explain import explain

        if "Invalid enum value" in str(error) and (listed := respelt(content, schema)) != content:
            return validate(listed, schema, source)
        raise PydisconError(f"{source}: {explain(str(error), content, schema)}.") from None


def _values(content: Any, key: str) -> Iterator[tuple[str, Any]]:
    """Each with its dotted key."""
    if isinstance(content, dict):
        for name, child in content.items():
            yield from _values(child, f"{key}.{name}".lstrip("."))
    elif isinstance(content, list):
        for child in content:
            yield from _values(child, key)
    else:
        yield key, content


def rounded(value: Any, digits: int) -> Any:
    """Plain data, with so many significant digits in each number."""
    if isinstance(value, dict):
        return {key: rounded(part, digits) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [rounded(part, digits) for part in value]
    return float(f"{value:.{digits}g}") if isinstance(value, float) else value

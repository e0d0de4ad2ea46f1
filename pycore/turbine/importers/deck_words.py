"""The words on a line of an OpenFAST input file, and the values that Fortran makes of them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from math import isfinite
from typing import NamedTuple

# A comment, or the dash before a description, ends the words.
_WORD = re.compile(r""""([^"]*)"|'([^']*)'|([!#%]|(?<!\S)-(?!\S))|([^\s,;"'!#%]+)""")
_NUMBER = re.compile(
    r"(?:(\d{1,9})\*)?([-+]?(?:\d++\.?\d*+|\.\d+))(?:(?:[edq]|(?=[-+]))([-+]?\d+))?/?", re.I
)
_MOST_IN_A_ROW = 10_000


class Word(NamedTuple):
    """`start` and `end` on its line take in the quotes, which `text` leaves out."""

    text: str
    start: int
    end: int

    @property
    def is_quoted(self) -> bool:
        return self.end - self.start > len(self.text)


def words_of(line: str) -> list[Word]:
    words = []
    for match in _WORD.finditer(line):
        if match[3]:
            break
        words.append(Word(match[1] or match[2] or match[4] or "", *match.span()))
    return words


def leading_numbers(texts: Iterable[str]) -> list[float]:
    """Up to the first word that is none. `1.5D3` and `1.5+3` are 1500, and `3*0` is three zeros."""
    numbers: list[float] = []
    for text in texts:
        if not (match := _NUMBER.fullmatch(text.strip())):
            break
        if not isfinite(number := float(f"{match[2]}e{match[3] or 0}")):
            break  # Fortran refuses it too
        numbers += [number] * min(int(match[1] or 1), _MOST_IN_A_ROW - len(numbers))
    return numbers


def is_plain_row(line: str) -> bool:
    """Most lines of a deck are rows of ordinary numbers, which need no closer look."""
    return not line.strip("0123456789+-.eE \t")


def numbers_on(line: str) -> list[float]:
    if is_plain_row(line):
        with suppress(ValueError):
            if isfinite(sum(numbers := list(map(float, line.split())))):
                return numbers
    return leading_numbers(word.text for word in words_of(line))


def as_flag(text: str) -> bool | None:
    """Fortran looks at one letter, after an optional full stop."""
    return {"t": True, "f": False}.get(text.lower().removeprefix(".")[:1])


def is_default(text: str) -> bool:
    return text.lower().startswith("default")


def plain_label(label: str) -> str:
    """Versions and tools differ in case, and between BldFile(1) and BldFile1."""
    return label.lower().replace("(", "").replace(")", "")

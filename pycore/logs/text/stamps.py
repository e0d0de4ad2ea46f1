"""Timestamps in text. The whole column settles the order of day, month and year."""

import re
from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd

from pycore.arrays import Floats, Indices
from pycore.logs.tables.table import DATE_ORDERS, DAY_S, Column
from pycore.logs.text.cells import BadCellsError

_ZONE = r"Z|UTC|GMT|(?:UTC|GMT)?[-+]\d\d(?::?\d\d)?"
_STAMP = re.compile(
    r"^(?P<date>.*?)[T _,]*(?<![\d:])(?P<hours>\d+):(?P<minutes>[0-5]\d)"
    r"(?::(?P<seconds>[0-6]\d(?:\.\d+)?))?\s*(?P<half>[AaPp]\.?[Mm]\.?)?\s*"
    rf"(?P<zone>{_ZONE})?$"
)
_DATE = re.compile(r"\d{1,4}([-./ ])(?:\d\d?|[^\W\d]{3,9})\1\d{1,4}(?!\d)|\d{8}T\d{4}")
# Each by how its name begins, in English and in the other languages of western Europe.
_MONTHS = (
    *("jan|ene|gen", "f[eé][bv]", "m[aä]r|mrz|mrt", "a[pbv]r", "ma[iyjg]|mei", "jun|juin|giu"),
    *("jul|juil|lug", "aug|ago|ao[uû]", "se[pt]", "o[ckut]t", "nov", "d[eéi][czs]"),
)
_EPOCH = date(1970, 1, 1).toordinal()


def holds_timestamps(cells: pd.Series) -> bool:
    first = cells.dropna().iloc[:2].astype(str).str.strip()
    return any(re.search(r"\d:\d\d", cell) or _DATE.match(cell) for cell in first)


class Stamps:
    """Takes a column block by block."""

    def __init__(self, name: str) -> None:
        self._name, self._zoned = name, False
        self._dates: dict[str, int] = {}
        self._codes: list[Indices] = []

    def clock_s(self, cells: pd.Series, lines: Sequence[int]) -> Floats:
        """Seconds from the start of each cell's date."""
        cells = cells.astype("string").fillna("").str.strip()
        dates, seconds = self._iso(cells) or self._of_any_form(cells, lines)
        codes, texts = pd.factorize(dates)
        known = [self._dates.setdefault(str(text), len(self._dates)) for text in texts]
        self._codes.append(np.array(known, np.int32)[codes])
        return seconds

    def column(self, clock_s: Floats) -> Column:
        """From all that `clock_s` gave."""
        texts = list(self._dates)
        days, doubt, later = _days(texts) if any(texts) else (None, "", {})
        if days is None:
            return Column(clock_s, stamps="clock", date_doubt=doubt)
        clock_s += (np.array(days) * DAY_S)[np.concatenate(self._codes)]
        return Column(
            clock_s, stamps="utc" if self._zoned else "local", date_doubt=doubt, days_later=later
        )

    def _iso(self, cells: pd.Series) -> tuple[pd.Series, Floats] | None:
        """The quick way."""
        if not re.match(r"\d{4}-\d\d-\d\d[T ]|\d{8}T", cells.iloc[0]):
            return None
        stamps = pd.to_datetime(cells, format="ISO8601", utc=True, errors="coerce")
        if stamps.isna().any():
            return None
        self._zoned |= bool(re.search(rf"[T ][\d:.]+ ?({_ZONE})$", cells.iloc[0]))
        midnight = stamps.dt.floor("D")
        return midnight.dt.date, np.asarray((stamps - midnight).dt.total_seconds(), float)

    def _of_any_form(self, cells: pd.Series, lines: Sequence[int]) -> tuple[pd.Series, Floats]:
        plain = cells.str.replace(r"(:\d\d:\d\d)[,:](\d)", r"\1.\2", regex=True)
        if not plain.str.contains(":").all():
            # Finnish clocks have points, and spreadsheets leave out the clock at midnight.
            plain = plain.str.replace(r" (\d\d?)\.(\d\d)\.(\d\d)\b", r" \1:\2:\3", regex=True)
            plain = plain.str.replace(r" (\d\d?)\.(\d\d)$", r" \1:\2", regex=True)
            plain = plain.mask(plain.map(lambda cell: bool(_DATE.fullmatch(cell))), plain + " 0:00")
        parts = plain.str.extract(_STAMP)
        if len(wrong := np.flatnonzero(parts["hours"].isna())):
            raise BadCellsError(
                f"line {lines[wrong[0]]}: {cells.iloc[wrong[0]]!r} under {self._name} is not a "
                "time; write times as seconds, or like 2026-01-31T12:00:00.025"
            )
        hours, minutes, seconds = (
            np.asarray(parts[part].fillna("0"), float) for part in ("hours", "minutes", "seconds")
        )
        half = parts["half"].fillna("").str[:1].str.lower()
        hours = np.where(half == "", hours, hours % 12 + 12 * np.asarray(half == "p"))
        zones = parts["zone"].fillna("")
        self._zoned |= bool((zones != "").any())
        ahead_s = np.asarray(zones.map({zone: _ahead_s(zone) for zone in zones.unique()}), float)
        return parts["date"], 3600 * hours + 60 * minutes + seconds - ahead_s


def _ahead_s(zone: str) -> float:
    offset = re.search(r"([-+])(\d\d):?(\d\d)?", zone)
    return int(offset[1] + "60") * (60 * int(offset[2]) + int(offset[3] or 0)) if offset else 0


def _days(texts: list[str]) -> tuple[list[int] | None, str, dict[str, int]]:
    """Days since 1970, what makes them doubtful, and a column's `days_later`.

    Of the orders that fit every date, the right one has the most days that follow one another.
    """
    tried = {one: [_day(text, one) or _day(text, "iso") for text in texts] for one in DATE_ORDERS}
    scores = {
        one: (np.diff(np.unique(days)) == 1).sum() for one, days in tried.items() if all(days)
    }
    if not scores:
        nearest = min(tried.values(), key=lambda days: days.count(0))
        return None, f"{texts[nearest.index(0)]!r} is not a date like the others", {}
    best = {one: tried[one] for one, score in scores.items() if score == max(scores.values())}
    taken, doubt = next(iter(best.values())), ""
    if any(days != taken for days in best.values()):
        doubt = f"nothing shows which of the numbers in {texts[-1]!r} is the day"
    later = {order: days[0] - taken[0] for order, days in best.items()}
    return [day - _EPOCH for day in taken], doubt, later


def _day(text: str, order: str) -> int:
    """The ordinal of a date whose parts are in this order, or 0 if it is none."""
    if order == "iso":
        return _day(text, "ymd") if re.match(r"\d{4}-", text) else 0
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text)
    parts = re.findall(r"\d+|[^\W\d_]{3,}", text.lower())
    parts = parts[1:] if len(parts) == 4 and parts[0].isalpha() else parts  # a weekday
    if len(parts) != 3:
        return 0
    year, month, day = (parts[order.index(part)] for part in "ymd")
    named = (number for number, start in enumerate(_MONTHS, 1) if re.match(start, month))
    try:
        century = {2: 2000 if int(year) < 70 else 1900, 4: 0}[len(year)]
        return date(century + int(year), next(named, 0) or int(month), int(day)).toordinal()
    except (KeyError, ValueError, OverflowError):
        return 0

"""A sweep in plain words and tables of text, for the terminal and the page alike."""

from collections import Counter
from collections.abc import Mapping, Sequence
from math import floor, log10
from typing import Any, NamedTuple

from pycore.report.tables import SIMULATOR_NAMES, table_lines

Row = Mapping[str, Any]


class Quantity(NamedTuple):
    """`phrase` stands in a sentence."""

    label: str
    phrase: str


_QUANTITIES = {
    "annual_energy_mwh": Quantity("Annual energy, MWh", "annual energy"),
    "mean.power_kw": Quantity("Mean power, kW", "mean power"),
    "del.shaft_torque_knm": Quantity("Shaft DEL, kN·m", "shaft fatigue"),
    "del.root_out_of_plane_knm": Quantity(
        "Root out-of-plane DEL, kN·m", "out-of-plane blade fatigue"
    ),
    "del.root_in_plane_knm": Quantity("Root in-plane DEL, kN·m", "in-plane blade fatigue"),
    "del.tower_base_knm": Quantity("Tower base DEL, kN·m", "tower fatigue"),
    "activity.pitch_travel_deg": Quantity("Pitch travel, °", "pitch travel"),
    "sd.power_kw": Quantity("Power SD, kW", "the SD of power"),
    "sd.generator_speed_rad_s": Quantity("Generator speed SD, rad/s", "the SD of speed"),
}
_VERDICTS = {
    "imbalance": {
        "pitch": "a pitch error",
        "mass": "a heavy or light blade",
        "both": "both a pitch error and uneven mass",
        "balanced": "a balanced rotor",
    },
    "ice": {"stop": "enough ice to stop", "warning": "ice", "clear": "no ice"},
}
# A smaller change is not worth a sentence, however sure. Output is money, so less of it counts.
_LEAST_PERCENT, _LEAST_OUTPUT_PERCENT = 1.0, 0.1


def quantity_of(key: str) -> Quantity:
    return _QUANTITIES.get(key, Quantity(key, key))


def is_clear(figure: Row) -> bool:
    """Whether its change is more than the seeds could have made by chance."""
    low, high = figure["change_low_percent"], figure["change_high_percent"]
    return bool(low is not None and low * high > 0)


def _is_notable(figure: Row) -> bool:
    is_output = figure["quantity"] in ("annual_energy_mwh", "mean.power_kw")
    least_percent = _LEAST_OUTPUT_PERCENT if is_output else _LEAST_PERCENT
    return is_clear(figure) and abs(figure["change_percent"]) >= least_percent


class Summary:
    """`sweep` is what `discon run --json` prints. A condition is a named wind and fault."""

    def __init__(self, sweep: Row) -> None:
        self._sweep, self._cases = sweep, sweep["cases"]
        self.controllers = list(dict.fromkeys(case["controller"] for case in self._cases))
        self.conditions = list(dict.fromkeys(one["condition"] for one in sweep["figures"]))
        self.unfinished = [case for case in self._cases if case["status"] != "finished"]

    @property
    def note(self) -> str:
        sweep, seeds = self._sweep, len({case["seed"] for case in self._cases})
        text = (
            f"{len(self._cases) - len(self.unfinished)} of {len(self._cases)} cases finished: "
            f"{sweep['duration_s']:g} s each of the {sweep['turbine']} in "
            f"{SIMULATOR_NAMES[sweep['simulator']]}, "
        )
        text += f"{seeds} seeds. ± is the 95 % interval." if seeds > 1 else "one seed."
        return text + self.lifetime_note

    @property
    def lifetime_note(self) -> str:
        if not (coverage := self._sweep["coverage"]):
            return ""
        return (
            " Lifetime figures are for a Weibull wind with a mean of {mean_wind_m_s:g} m/s and "
            "a shape of {weibull_shape:g}, from {from_m_s:g} to {to_m_s:g} m/s, which is "
            "{percent:.0f} % of the time."
        ).format(**self._sweep["site"], **coverage, percent=100 * coverage["share_of_time"])

    @property
    def lines(self) -> list[str]:
        lines = [self.note]
        for sentences, tables in self.sections:
            lines += ["", *sentences, *(line for table in tables for line in table_lines(table))]
        return lines

    @property
    def sections(self) -> list[tuple[Sequence[str], Sequence[list[list[str]]]]]:
        """What is printed: sentences, and the tables that follow them."""
        return [(self.findings(name), [self.overview(name)]) for name in self.conditions]

    @property
    def failures(self) -> list[str]:
        """Each cause once, with the first cases that it stopped."""
        stopped: dict[str, list[str]] = {}
        for case in self.unfinished:
            if case["cause"]:
                stopped.setdefault(case["cause"], []).append(case["label"])
        return [
            "; ".join(labels[:2]) + f"; and {len(labels) - 2} more" * (len(labels) > 2) + f": {why}"
            for why, labels in stopped.items()
        ]

    def figures(self, condition: str, scope: str) -> list[Row]:
        every = self._sweep["figures"]
        return [one for one in every if (one["condition"], one["scope"]) == (condition, scope)]

    def leading(self, condition: str) -> list[Row]:
        """The lifetime figures, or with only one wind speed, that speed's."""
        return self.figures(condition, "lifetime" if self._sweep["coverage"] else "wind")

    def headline(self, condition: str) -> str:
        """The largest clear change under the second controller; with only one, its output."""
        leading = self.leading(condition)
        if not (changed := [one for one in leading if one["reference"]]):
            return _output(leading[0]) if leading else "No lifetime figures"
        name, reference = changed[0]["controller"], changed[0]["reference"]
        theirs = [one for one in changed if one["controller"] == name]
        if any(one["change_low_percent"] is None for one in theirs):
            return f"Too few seeds to tell {name} from {reference}"
        clear = sorted(filter(_is_notable, theirs), key=lambda one: -abs(one["change_percent"]))
        # Loads and energy are what a controller is judged by.
        clear.sort(key=lambda one: one["quantity"].startswith(("sd.", "activity.")))
        if not clear:
            return f"No clear difference between {name} and {reference}"
        return f"With {name} in place of {reference}, {_change(clear[0], interval=False)}"

    def findings(self, condition: str) -> list[str]:
        lines = []
        for name in self.controllers:
            theirs = [one for one in self.leading(condition) if one["controller"] == name]
            sentences = [_judgement(name, theirs), self._monitors(condition, name)]
            lines.append(" ".join(filter(None, sentences)))
        return lines

    def overview(self, condition: str) -> list[list[str]]:
        rows: dict[str, list[Row]] = {}
        for one in self.leading(condition):
            rows.setdefault(quantity_of(one["quantity"]).label, []).append(one)
        return self._table(condition or "Lifetime" * bool(self._sweep["coverage"]), rows)

    def by_wind(self, condition: str, quantity: str) -> list[list[str]]:
        rows: dict[str, list[Row]] = {}
        for one in self.figures(condition, "wind"):
            if one["quantity"] == quantity:
                rows.setdefault(f"{one['wind_m_s']:g} m/s", []).append(one)
        return self._table(quantity_of(quantity).label, rows)

    def _table(self, corner: str, rows: Mapping[str, Sequence[Row]]) -> list[list[str]]:
        first, *others = self.controllers
        table = [[corner, first, *(cell for name in others for cell in (name, "Change, %"))]]
        for label, figures in rows.items():
            found = {one["controller"]: one for one in figures}
            cells = [(_value(found.get(name)), _percent(found.get(name))) for name in others]
            table.append([label, _value(found.get(first)), *(x for pair in cells for x in pair)])
        return table

    def _monitors(self, condition: str, name: str) -> str:
        cases = [
            case
            for case in self._cases
            if (case["condition"], case["controller"], case["status"])
            == (condition, name, "finished")
        ]
        parts = []
        for feature, words in _VERDICTS.items():
            counts = Counter(case["verdicts"].get(feature) for case in cases)
            parts += [f"{text} in {counts[key]}" for key, text in words.items() if counts[key]]
        return f"Of {len(cases)} runs, its monitors found {listed(parts)}." if parts else ""


def _judgement(name: str, figures: Sequence[Row]) -> str:
    if not figures:
        return f"{name} has no overall figures, since at some wind speed no run has finished."
    if not (changed := [one for one in figures if one["reference"]]):
        return f"{_output(figures[0])}."
    opening = f"With {name},"
    if any(one["change_low_percent"] is None for one in changed):
        largest = max(changed, key=lambda one: abs(one["change_percent"]))
        if abs(largest["change_percent"]) < 0.05:
            return f"{opening} no figure changes by 0.1 %."
        return f"{opening} {_change(largest)}, but that may be chance: add seeds."
    if not (clear := [_change(one) for one in changed if _is_notable(one)]):
        return f"{opening} any change is small or may be chance."
    rest = " Other changes are small or may be chance." if len(clear) < len(changed) else ""
    return f"{opening} {listed(clear)}.{rest}"


def _output(figure: Row) -> str:
    yearly = figure["quantity"] == "annual_energy_mwh"
    unit = "MWh a year" if yearly else "kW"
    return f"With {figure['controller']}, the turbine makes {_value(figure)} {unit}"


def _change(figure: Row, interval: bool = True) -> str:
    change = figure["change_percent"]
    size = _percent(figure)[1:] if interval else f"{abs(change):.{int(abs(change) < 10)}f}"
    return f"{quantity_of(figure['quantity']).phrase} is {'up' if change > 0 else 'down'} {size} %"


def listed(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(parts[:-1]), parts[-1])))


def _value(figure: Row | None) -> str:
    if figure is None:
        return "–"
    digits = min(max(2 - floor(log10(abs(figure["value"]) or 1)), 0), 4)
    text = f"{figure['value']:,.{digits}f}"
    if figure["high"] is None:
        return text
    return f"{text} ± {figure['high'] - figure['value']:,.{digits}f}"


def _percent(figure: Row | None) -> str:
    if figure is None or (change := figure["change_percent"]) is None:
        return "–"
    high = figure["change_high_percent"]
    return f"{round(change, 1) + 0.0:+.1f}" + ("" if high is None else f" ± {high - change:.1f}")

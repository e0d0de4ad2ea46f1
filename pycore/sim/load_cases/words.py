"""The load cases in plain words and tables of text, for the terminal and the page alike."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

from pycore.report.tables import SIMULATOR_NAMES, rounded
from pycore.sim.load_cases.catalogue import LOAD_CASES, is_storm
from pycore.sim.load_cases.figures import ALL, OPERATING
from pycore.sim.sweep.words import Summary, listed

Row = Mapping[str, Any]

LOAD_LABELS = {
    "root_flap_knm": "Root flapwise moment, kN·m",
    "root_edge_knm": "Root edgewise moment, kN·m",
    "tip_deflection_m": "Tip deflection, m",
    "hub_moment_knm": "Hub bending moment, kN·m",
    "shaft_torque_knm": "Shaft torque, kN·m",
    "thrust_kn": "Thrust, kN",
    "yaw_moment_knm": "Yaw moment, kN·m",
    "tower_base_knm": "Tower base moment, kN·m",
}
_SCOPES = {ALL: "Over all cases", OPERATING: "Outside storms"}
_SURPRISES = {
    "started_in_storm": "left feather in {} of the storm runs",
    "stopped_in_production": "stopped in {} of the production runs",
    "did_not_start": "did not get up to speed in {} of the starts",
    "did_not_stop": "did not reach feather in {} of the stops",
}


def _load_name(quantity: str) -> str:
    return LOAD_LABELS[quantity].partition(",")[0]


class LoadSummary(Summary):
    """`sweep` is what `discon run --json` prints for load cases."""

    def __init__(self, sweep: Row) -> None:
        super().__init__(sweep)
        self.basis = sweep["basis"]
        self.dlcs = list(dict.fromkeys(case["dlc"] for case in self._cases))

    @property
    def note(self) -> str:
        sweep, count = self._sweep, len(self._cases)
        text = (
            f"{count - len(self.unfinished)} of {count} runs finished, of the {sweep['turbine']} "
            f"in {SIMULATOR_NAMES[sweep['simulator']]}. "
        )
        text += (
            "IEC 61400-1, class {turbine_class}{turbulence_class}, with cut-in, rated and cut-out "
            "winds of {cut_in_m_s:g}, {rated_wind_m_s:g} and {cut_out_m_s:g} m/s."
        ).format(**self.basis)
        if self.basis["driving_only"]:
            text += " These are only the cases that drove the screen on the built-in turbine."
        elif len(self.dlcs) < len(LOAD_CASES):
            text += f" Only DLC {listed(self.dlcs)}."
        if sweep["simulator"] == "builtin":
            text += " The built-in turbine has no wind load on its tower, which matters in storms."
        if self.basis["offshore"]:
            kept = sweep["simulator"] == "openfast"
            text += (
                " Every run keeps the deck's own waves, if it has any"
                if kept
                else " It also has no waves and no substructure"
            ) + "; IEC 61400-3 is not covered."
        text += self.lifetime_note
        if self.lifetime_note and (added := [x for x in self.dlcs if x in ("3.1", "4.1", "6.4")]):
            text += f" The lifetime DELs add DLC {listed(added)}."
        return text

    def extremes(self, key: str, scope: str) -> list[Row]:
        """`key` is "ultimate" or "rotor_speed"."""
        return [one for one in self._sweep[key] if one["scope"] == scope]

    @property
    def scopes(self) -> list[str]:
        """Those that have ultimate loads, and differ."""
        if not self.extremes("ultimate", OPERATING):
            return [ALL] if self._sweep["ultimate"] else []
        in_storms = any(is_storm(one["dlc"]) for one in self.extremes("ultimate", ALL))
        return [OPERATING, ALL] if in_storms else [ALL]

    @property
    def ultimate_headline(self) -> str:
        if self.unfinished:
            return "Runs are missing, so the ultimate loads may be too low"
        loads = [one for scope in self.scopes for one in self.extremes("ultimate", scope)]
        if not (changed := [one for one in loads if one["change_percent"] is not None]):
            return f"Driven by DLC {listed(sorted({one['dlc'] for one in loads}))}"
        worst = max(changed, key=lambda one: one["change_percent"])
        first, name = self.controllers[0], worst["controller"]
        if worst["change_percent"] < 0.05:
            return f"No ultimate load is higher than with {first}"
        where = " outside storms" * (worst["scope"] == OPERATING)
        return f"With {name} in place of {first}, {_change(worst)}{where}"

    @property
    def ultimate_findings(self) -> list[str]:
        lines = ["Each load includes its partial safety factor."]
        for name, scope in [] if self.unfinished else product(self.controllers[1:], self.scopes):
            changed = [
                _change(one)
                for one in self.extremes("ultimate", scope)
                if one["controller"] == name and abs(one["change_percent"] or 0) >= 1
            ]
            if changed:
                lines.append(f"{_SCOPES[scope]}, with {name}, {listed(changed)}.")
        if unstable := self._sweep["surprises"].get("unstable"):
            runs = [run for theirs in unstable.values() for run in theirs]
            lines.append(
                f"In {len(runs)} storm runs the idling blades vibrate edgewise in stall, first in "
                f"{runs[0]}. Static polars exaggerate that, so do not design to those loads."
            )
        return lines

    @property
    def ultimate_tables(self) -> list[list[list[str]]]:
        makers = self.ultimate_table, self._driver_table
        return [make(scope) for scope in self.scopes for make in makers]

    def ultimate_table(self, scope: str) -> list[list[str]]:
        corner = _SCOPES.get(scope, f"DLC {scope}")
        loads = self.extremes("ultimate", scope)
        rows = {
            label: [one for one in loads if one["quantity"] == key]
            for key, label in LOAD_LABELS.items()
        }
        table = [[corner, self.controllers[0], "DLC"]]
        table[0] += [cell for name in self.controllers[1:] for cell in (name, "DLC", "Change, %")]
        for label, found in rows.items():
            by_name, row = {one["controller"]: one for one in found}, [label]
            for name in self.controllers:
                one = by_name.get(name)
                row += [_load(one), one["dlc"]] if one else ["–", "–"]
                row += [_percent(one)] * (name != self.controllers[0])
            table += [row] * bool(found)
        return table

    def _driver_table(self, scope: str) -> list[list[str]]:
        table = [["Driving case", "Controller", "Scenario", "Runs", "Peak", "Factor"]]
        order, loads = list(LOAD_LABELS), self.extremes("ultimate", scope)
        for one in sorted(loads, key=lambda x: order.index(x["quantity"])):
            cells = str(one["runs"]), _load(one, "characteristic"), f"{one['factor']:g}"
            table.append([_load_name(one["quantity"]), one["controller"], _scenario(one), *cells])
        return table

    @property
    def speed_headline(self) -> str:
        if not (peaks := self.extremes("rotor_speed", ALL)):
            return "Rotor speed by load case"
        parts = [f"{self.of_rated(one):.0f} % with {one['controller']}" for one in peaks]
        return f"Without a fault, the rotor peaks at {listed(parts)}"

    @property
    def speed_findings(self) -> list[str]:
        lines = [
            f"With {one['controller']}, the highest speed without a fault is {one['value']:.2f} "
            f"rpm, in DLC {_scenario(one)}."
            for one in self.extremes("rotor_speed", ALL)
        ]
        for kind, words in _SURPRISES.items():
            for name, runs in self._sweep["surprises"].get(kind, {}).items():
                lines.append(f"{name} {words.format(len(runs))}, first in {runs[0]}.")
        return lines or [f"Rated speed is {self.basis['rated_rpm']:.2f} rpm."]

    @property
    def started_in_storm(self) -> bool:
        return "started_in_storm" in self._sweep["surprises"]

    @property
    def speed_table(self) -> list[list[str]]:
        table = [[f"Peak speed, % of {self.basis['rated_rpm']:.2f} rpm", *self.controllers]]
        for dlc in self.dlcs:
            peaks = {x["controller"]: self.of_rated(x) for x in self.extremes("rotor_speed", dlc)}
            cells = [f"{peaks[name]:.1f}" if name in peaks else "–" for name in self.controllers]
            table.append([f"{dlc} {LOAD_CASES[dlc].title}", *cells])
        return table

    def of_rated(self, speed: Row) -> float:
        return float(100 * speed["value"] / self.basis["rated_rpm"])

    @property
    def sections(self) -> list[tuple[Sequence[str], Sequence[list[list[str]]]]]:
        rest = [(self.speed_findings, [self.speed_table]), *super().sections]
        if not self.scopes:
            return rest
        return [
            ([f"{self.ultimate_headline}.", *self.ultimate_findings], self.ultimate_tables),
            *rest,
        ]


def _scenario(extreme: Row) -> str:
    return ", ".join(
        filter(None, (extreme["dlc"], extreme["event"], f"{extreme['wind_m_s']:g} m/s"))
    )


def _load(extreme: Row, key: str = "value") -> str:
    return f"{extreme[key]:,.{2 * extreme['quantity'].endswith('_m')}f}"


def _percent(extreme: Row | None) -> str:
    if extreme is None or (change := extreme["change_percent"]) is None:
        return "–"
    return f"{float(rounded(change, 1)):+.1f}"


def _change(extreme: Row) -> str:
    change, name = extreme["change_percent"], _load_name(extreme["quantity"]).lower()
    return f"the {name} is {'up' if change > 0 else 'down'} {abs(change):.1f} %"

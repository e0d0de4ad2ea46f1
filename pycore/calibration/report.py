"""The sensors' calibration in words and a table."""

from collections.abc import Mapping

from pycore.feature.report import ReportPart, Result
from pycore.feature.trend import Quantity
from pycore.logs.log import Log
from pycore.report.page import Scene
from pycore.report.tables import rounded, table_lines

_HEADLINES = {
    "calibrated": "The sensors are calibrated",
    "partial": "Only the azimuth is calibrated",
    "unknown": "The sensors are not calibrated",
}


class Report(ReportPart):
    headings = ("Sensors",)
    title = "Sensors"
    quantities = (
        Quantity("Blade 1 up, °", "azimuth_up_deg", "azimuth_up_sd_deg", 1, circular=True),
        Quantity("Edge gain", "edge_gain", "edge_gain_sd", 3),
        Quantity("Flap gain", "flap_gain", "flap_gain_sd", 3),
    )

    def scene(self, result: Result, log: Log, findings: Mapping[str, Result]) -> Scene | None:
        if result["verdict"] == "exact":
            return None
        tables, headline = [_table(result)] * ("edge_gain" in result), _HEADLINES[result["verdict"]]
        return Scene("Sensors", _sentences(result), tables=tables, headline=headline)

    def summary(self, result: Result) -> list[str]:
        if result["verdict"] == "exact":
            return []
        return _sentences(result) + (table_lines(_table(result)) if "edge_gain" in result else [])

    def cells(self, result: Result) -> list[str]:
        return [result["verdict"]]


def _sentences(result: Result) -> list[str]:
    lines = [f"Calibration ({result['verdict']}): {result['reason']}."]
    if "blade_order" in result:
        up = "{azimuth_up_deg:.1f} ± {azimuth_up_sd_deg:.1f}°".format(**result)
        falls = ", which falls as the rotor turns" * (result["azimuth_direction"] < 0)
        order = "{}, {}, {}".format(*result["blade_order"])
        lines.append(f"Blade 1 is up at {up} of the azimuth{falls}. The blades' order is {order}.")
    return lines


def _table(result: Result) -> list[list[str]]:
    rows = [["", "Blade 1", "Blade 2", "Blade 3", "±"]]
    for gauge, other in (("edge", "Flap"), ("flap", "Edge")):
        name, sd = gauge.capitalize(), f"{result[f'{gauge}_gain_sd']:.3f}"
        rows += [
            [f"{name} gain", *(rounded(one, 3) for one in result[f"{gauge}_gain"]), sd],
            [
                f"{other} into {gauge}",
                *(rounded(one, 3) for one in result[f"{gauge}_cross_talk"]),
                "",
            ],
            [
                f"{name} offset, kN·m",
                *(rounded(one / 1e3, 0) for one in result[f"{gauge}_offset_nm"]),
                "",
            ],
        ]
    return rows

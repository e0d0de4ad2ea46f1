"""What the ice on the blades leaves the other features free to learn."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import hypot, inf, radians
from typing import Any

from pycore.logs.phasor import unevenness

# Ice costs lift, as feathering does. For each share of a blade's mass by which the blades differ,
# at the worst wind and with the first, roughest ice; `benchmarks/under_ice.py` measures it.
_MIMIC_RAD = radians(60.0)
ICED_VERDICTS = ("warning", "stop")
# Air so far above the icing limit has left no ice, unless the ice monitor has seen some.
WARM_C = 7.0


@dataclass(frozen=True)
class IceStatus:
    """Under `suspected` ice, what is learned is used but not stored. `heavy` ice, or ice that
    cannot be weighed, allows no learning. `mimic_rad` is the most pitch error that it passes for.
    """

    suspected: bool = False
    heavy: bool = False
    mimic_rad: float = 0.0

    def worst(self, other: "IceStatus") -> "IceStatus":
        return IceStatus(
            self.suspected or other.suspected,
            self.heavy or other.heavy,
            max(self.mimic_rad, other.mimic_rad),
        )

    def allows_trim(self, pitch_rad: float) -> bool:
        """Trimming it all away leaves at most `mimic_rad`, which must be less than there was."""
        return not self.heavy and pitch_rad >= 2 * self.mimic_rad


def mimic_rad(mass_kg: Sequence[float], sd_kg: float, blade_kg: float) -> float:
    return _MIMIC_RAD * hypot(abs(unevenness(mass_kg)), sd_kg) / blade_kg


def iced_lately(findings: Mapping[str, Any]) -> bool:
    """Whether any of the last three assessments found ice. `findings` are by feature."""
    history = findings.get("ice", {}).get("history", [])
    return any(one["verdict"] in ICED_VERDICTS for one in history[-3:])


def clean_until_s(findings: Mapping[str, Any]) -> float | None:
    """If a run ends with ice: about when the measurement began that first showed any."""
    if "ice" not in findings or findings["ice"]["verdict"] not in ICED_VERDICTS:
        return None
    history = findings["ice"]["history"]
    first = next(at for at, one in enumerate(history) if one["verdict"] in ICED_VERDICTS)
    return float(history[first - 2]["time_s"]) if first >= 2 else -inf  # they overlap by half

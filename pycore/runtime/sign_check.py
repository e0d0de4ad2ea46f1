"""Finds a load signal that has the wrong sign, and rests the loops that feed it back."""

from math import radians

import msgspec
import numpy as np

from pycore.arrays import Floats
from pycore.feature.base import START_UP_S
from pycore.feature.online import Context, OnlinePart
from pycore.feature.plant import Plant
from pycore.logs.log import Log, listed
from pycore.step.host.records import Record
from pycore.turbine import load_signs
from pycore.turbine.load_signs import REVERSED, RIGHT, STEP_S, UNKNOWN, Response

_ROOTS = tuple(f"root_out_of_plane_{blade}" for blade in (1, 2, 3))
_FORE_AFT, _NODDING = "tower_acceleration_x", "nod_acceleration"
_COLUMNS = (
    *("generator_speed", "torque_demand", "pitch_1", "pitch_2", "pitch_3"),
    *(*_ROOTS, _FORE_AFT, _NODDING),
)
# Near fine pitch an iced rotor may stall, and then its torque falls as its thrust rises.
_CLEAR_OF_STALL_RAD = radians(4.0)
# A sign that so many windows have left open is looked at only in every tenth.
_EAGER_WINDOWS = 60
_WORDS = {
    _FORE_AFT: "The tower's fore-aft acceleration (records 53 and 54) has the wrong sign, so tower "
    "damping rests. Make it positive downwind in the host, check "
    "`load_feedback.accelerometer_yaws` and the nacelle's heading (record 37), and start again.",
    _NODDING: "The nodding acceleration (record 83) has the wrong sign, so the floating feedback "
    "rests. Make it positive in the host as the nacelle leans downwind, and start again.",
}


class Signs(msgspec.Struct):
    """`found` has the settled signs by signal. `gathered` is the latest unbroken production."""

    found: dict[str, int] = {}
    gathered: bytes = b""
    windows: int = 0


class SignFinder:
    """A sign is a matter of wiring. Once it is found it stands, and costs no more time."""

    def __init__(self, plant: Plant, individual_pitch: bool, state: Signs) -> None:
        setup, self._table, self._state = plant.setup, plant.performance, state
        self._config, self._turbine = config, turbine = setup.config, setup.turbine
        self._blades = turbine.rotor.blades
        uses = {
            "thrust feedback": config.load_feedback.thrust,
            "individual pitch": config.individual_pitch.enabled and individual_pitch,
        }
        self.root_loops = [name for name, used in uses.items() if used]
        responses: dict[str, Response | None] = {}
        if self.root_loops:
            root = load_signs.root_response(setup.rated_turn_s)
            responses |= dict.fromkeys(_ROOTS[: self._blades], root)
        if config.load_feedback.tower_damping:
            responses[_FORE_AFT] = load_signs.tower_response(turbine)
        if config.floating.enabled:
            responses[_NODDING] = load_signs.nodding_response(turbine)
        self._responses = {name: one for name, one in responses.items() if one}

    def add(self, window: Log) -> list[str]:
        """The signals that this window shows to be reversed."""
        state = self._state
        unsettled = {n: one for n, one in self._responses.items() if n not in state.found}
        if not unsettled or not self._is_producing(window):
            state.gathered = b""
            return []
        with np.errstate(all="ignore"):  # a host may send any number, which then decides nothing
            rows = np.frombuffer(state.gathered + self._reduced(window).tobytes())
            rows = rows.reshape(-1, len(_COLUMNS))[-max(r.samples for r in unsettled.values()) :]
            state.gathered = rows.tobytes()
            signs = self._judged(dict(zip(_COLUMNS, rows.T, strict=True)), unsettled)
        state.found |= {name: sign for name, sign in signs.items() if sign != UNKNOWN}
        return [name for name, sign in signs.items() if sign == REVERSED]

    def _is_producing(self, window: Log) -> bool:
        signals, slowest = window.signals, 0.5 * self._config.ratings.speed_rad_s
        if not len(window.time) or window.step_s > 2 * STEP_S or signals["stopping"].any():
            return False
        in_table = signals["pitch_demand"].max() < self._table.pitch_rad[-1]
        return bool(in_table and signals["generator_speed"].min() > slowest)

    def _reduced(self, window: Log) -> Floats:
        """Means over each `STEP_S`, as sample × column."""
        signals, count = window.signals, len(window.time)
        values = np.array([signals[name] for name in _COLUMNS], float)
        if not self._config.load_feedback.accelerometer_yaws:
            heading, across = signals["nacelle_heading"], signals["tower_acceleration_y"]
            along = signals[_FORE_AFT] * np.cos(heading) + across * np.sin(heading)
            values[_COLUMNS.index(_FORE_AFT)] = along
        blocks = max(round(count * window.step_s / STEP_S), 1)
        starts = np.arange(blocks) * count // blocks
        sums = np.add.reduceat(values, starts, axis=1)
        return np.asarray(sums / np.diff(starts, append=count).clip(1)).T

    def _judged(self, record: dict[str, Floats], unsettled: dict[str, Response]) -> dict[str, int]:
        config, turbine, state = self._config, self._turbine, self._state
        pitch = np.array([record[f"pitch_{blade + 1}"] for blade in range(self._blades)])
        pitched = pitch.mean(axis=0) > config.ratings.min_pitch_rad + _CLEAR_OF_STALL_RAD
        ready = {
            name: one
            for name, one in unsettled.items()
            if len(pitched) >= one.samples and pitched[-one.samples :].mean() > 0.5
        }
        if not ready or not np.isfinite(pitch).all():
            return {}
        state.windows += 1
        if state.windows > _EAGER_WINDOWS and state.windows % 10:
            return {}
        density = config.host.air_density_kg_m3 or turbine.air_density_kg_m3
        braking = record["torque_demand"] / turbine.drivetrain.gearbox_efficiency
        air = load_signs.air_loads(self._table, density, record["generator_speed"], braking, pitch)
        moments = dict(zip(_ROOTS, air.moments_nm, strict=False))
        signs = {n: one.sign(record[n], moments.get(n, air.thrust_n)) for n, one in ready.items()}
        if all(signs.get(name) == UNKNOWN for name in moments):
            least_nm = 0.6 * config.ratings.torque_nm * turbine.drivetrain.gear_ratio
            last = slice(-ready[_ROOTS[0]].samples, None)
            measured = np.array([record[name][last] for name in moments])
            steady = load_signs.steady_sign(measured, air.moments_nm[:, last], least_nm)
            signs |= dict.fromkeys(moments, steady)
        return signs


class SignCheck(OnlinePart[Signs]):
    name = "load_signs"
    State = Signs

    def __init__(self, context: Context, state: Signs) -> None:
        super().__init__(context, state)
        self._finder = SignFinder(context.plant, context.individual_pitch, state)

    def on_window(self, window: Log) -> None:
        clock = self._controller.clock
        if self._setup.config.wrap.controller or clock.count * clock.step_s < START_UP_S:
            return
        if not (newly := self._finder.add(window)):
            return
        found, adjustment = self._state.found, self._controller.adjustment
        blades = [n for n, name in enumerate(_ROOTS, 1) if found.get(name) == REVERSED]
        adjustment.roots_reversed, adjustment.sets_signs = bool(blades), True
        adjustment.fore_aft_reversed = found.get(_FORE_AFT) == REVERSED
        adjustment.nodding_reversed = found.get(_NODDING) == REVERSED
        if set(newly) & set(_ROOTS):
            self._journal.say_once("roots reversed", self._of_roots(blades))
        for name in filter(_WORDS.__contains__, newly):
            self._journal.say(_WORDS[name])

    def _of_roots(self, blades: list[int]) -> str:
        loops, many = self._finder.root_loops, "s" * (len(blades) > 1)
        records = listed([str(Record.ROOT_OUT_OF_PLANE_1.at + blade) for blade in blades])
        right = sum(self._state.found.get(name) == RIGHT for name in _ROOTS)
        others = len(blades) + right < self._setup.turbine.rotor.blades
        return (
            f"The out-of-plane root moment has the wrong sign on blade{many} "
            f"{listed(list(map(str, blades)))} (record{many} {records})"
            f"{', and perhaps on the others' * others}, so {listed(loops)} "
            f"rest{'s' * (len(loops) == 1)}. Make the moments positive in the host as the wind "
            "bends the blades downwind, and start again."
        )

"""The configuration. Its defaults are the NREL 5 MW's (Jonkman et al. 2009).

Each key's description here is also its comment in `discon init` and its line in the manual.
"""

import os
from math import radians, tau
from pathlib import Path
from typing import Annotated, Any

from msgspec import Meta, field

from pycore.config.features import FeatureSections
from pycore.config.fields import about, require_rising
from pycore.files.documents import (
    NotNegative,
    Positive,
    Strict,
    parse_toml,
    validate,
)
from pycore.step.additions.retuning import ROWS
from pycore.step.host.records import Record
from pycore.turbine.description import Turbine, built_in_turbine, read_turbine
from pycore.turbine.inflow_model import BUILT_IN_PATH, InflowModel, read_model
from pycore.turbine.rotor import Ratings


class Analysis(Strict, frozen=True):
    """The timing of the monitors and of self-tuning, and where their results are kept."""

    window_s: Annotated[
        float,
        Meta(ge=15, le=600),
        about(
            "The signals are logged and handed to the analyses in windows of this length, in s. "
            "Shorten it if a plug-in or a farm controller must act more often."
        ),
    ] = 30.0
    latency_s: Annotated[
        NotNegative,
        about(
            "The result of an analysis takes effect this long after its window has closed, in s. "
            "Raise it if results are late in real time."
        ),
    ] = 5.0
    state_file: Annotated[
        str,
        Meta(min_length=1),
        about(
            "The file that keeps tuned gains, pitch offsets, calibration and the ice baseline "
            "from one run to the next. Give each turbine its own."
        ),
    ] = "learned.json"
    instant_start: Annotated[
        bool,
        about(
            "Keep an image of the started step beside this file, so that later starts return at "
            "once and load the analyses on another thread. Use it if the host's first call has a "
            "deadline."
        ),
    ] = False

    def __post_init__(self) -> None:
        require_rising(self, "latency_s", "window_s")


class Logging(Strict, frozen=True):
    """The controller's own log, NAME.pydiscon.out, and its findings, NAME.pydiscon.json."""

    enabled: Annotated[
        bool,
        about(
            "Writes the log and the findings. Switch it off to save disk space in a large batch "
            "of runs."
        ),
    ] = True
    interval_s: Annotated[
        Positive | None,
        Meta(examples=["0.025"]),
        about(
            "The time between the log's rows, in s and rounded to whole steps; if left out, it is "
            "0.1 s, or 0.05 s with a test signal. Shorten it to study faster vibration."
        ),
    ] = None
    name: Annotated[
        Annotated[str, Meta(min_length=1)] | None,
        Meta(examples=['"logs/turbine"']),
        about(
            "The path of both files without their endings; if left out, it is the host's output "
            "name. Set it if the host gives none, or gives two turbines the same one."
        ),
    ] = None


class Host(Strict, frozen=True):
    """Facts about the host program that it does not pass to the controller."""

    record_count: Annotated[
        Annotated[int, Meta(ge=84)] | None,
        Meta(examples=["164"]),
        about(
            "The length of the host's avrSWAP array; if left out, 84 records are used unless the "
            "host shows that it has more. Set it to use higher records in a host that does not "
            "show them."
        ),
    ] = None
    azimuth_up_deg: Annotated[
        float,
        about(
            "The azimuth reading at which blade 1 points up, in degrees. Set it if that is not "
            "zero; in OpenFAST it is AzimB1Up."
        ),
    ] = 0.0
    heading_offset_deg: Annotated[
        float,
        Meta(ge=-360, le=360),
        about(
            "What the nacelle's heading in record 37 reads at a yaw angle of zero, in degrees. "
            "Set it if that is not zero; in OpenFAST it is minus NacYaw_North."
        ),
    ] = 0.0
    air_density_kg_m3: Annotated[
        Annotated[float, Meta(ge=0.7, le=1.6)] | None,
        Meta(examples=["1.15"]),
        about(
            "The air density, in kg/m³; if left out, it is record 95 or else the turbine "
            "description's. Set it for a log, or for a host such as Bladed that gives none."
        ),
    ] = None


class RealTime(Strict, frozen=True):
    """Real-time mode, for a test bench that calls the controller by the clock."""

    enabled: Annotated[
        bool,
        about(
            "Moves the analyses and all writing of files to a worker thread, so that no step "
            "waits for them. Leave it off in a simulation, which would outrun the worker."
        ),
    ] = False
    budget_s: Annotated[
        Positive | None,
        Meta(examples=["0.00005"]),
        about(
            "A step that takes longer than this, in s, is counted as an overrun; if left out, it "
            "is the host's time step. Set it to the time that your bench allows the controller."
        ),
    ] = None
    backlog_s: Annotated[
        float,
        Meta(ge=1, le=3600),
        about(
            "The worker may fall this far behind before windows are dropped, in s. Raise it if "
            "the log has gaps, at the cost of memory."
        ),
    ] = 120.0
    worker_cpus: Annotated[
        Annotated[tuple[Annotated[int, Meta(ge=0, le=4095)], ...], Meta(min_length=1)] | None,
        Meta(examples=["[0, 1]"]),
        about(
            "The numbers of the processors that the worker may use on Linux; if left out, they "
            "are those of the host's thread. Set them to keep the worker off the step's "
            "processor."
        ),
    ] = None


class Plugin(Strict, frozen=True):
    """A Python class of your own that adds torque, pitch offsets and log channels."""

    file: Annotated[
        Annotated[str, Meta(min_length=1)] | None,
        Meta(examples=['"my_plugin.py"']),
        about(
            "The Python file that holds the class. Set it together with `class_name` to run a "
            "plug-in."
        ),
    ] = None
    class_name: Annotated[
        Annotated[str, Meta(min_length=1)] | None,
        Meta(examples=['"MyPlugin"']),
        about(
            "The name of the class, which must extend pycore.Plugin. Set it together with `file`."
        ),
    ] = None
    settings: Annotated[
        dict[str, Any] | None,
        Meta(examples=["{gain = 0.5}"]),
        about(
            "The keyword arguments that the class is constructed with. Use them to change its "
            "parameters without editing its code."
        ),
    ] = None
    max_torque_ratio: Annotated[
        float,
        Meta(ge=0, le=0.25),
        about(
            "The plug-in's largest torque as a share of rated torque, which is also held under a "
            "quarter of the present torque. Raise it if the plug-in is clipped."
        ),
    ] = 0.1
    max_pitch_deg: Annotated[
        float,
        Meta(ge=0, le=90),
        about(
            "The plug-in's largest pitch offset, in degrees. Raise it if the plug-in is clipped."
        ),
    ] = 5.0

    def __post_init__(self) -> None:
        if (self.file is None) != (self.class_name is None):
            raise ValueError("`file` and `class_name` go together; give both")


class Config(FeatureSections, frozen=True):
    """All sections, in the order of the file: those that it inherits, and then these."""

    analysis: Analysis = field(default_factory=Analysis)
    log: Logging = field(default_factory=Logging)
    host: Host = field(default_factory=Host)
    real_time: RealTime = field(default_factory=RealTime)
    plugin: Plugin = field(default_factory=Plugin)

    def __post_init__(self) -> None:
        halving = self.pitch.law == "halving"
        if halving and self.limits.min_pitch_deg <= -0.9 * self.pitch.halving_pitch_deg:
            raise ValueError(
                "`limits.min_pitch_deg` is so far below zero that the pitch gains grow without "
                "bound; raise it or `pitch.halving_pitch_deg`"
            )
        if self.limits.max_torque_rate_nm_s < self.torque.max_rate_nm_s:
            raise ValueError("`limits.max_torque_rate_nm_s` must reach `torque.max_rate_nm_s`")
        if self.experiment.enabled and not self.damper.enabled:
            raise ValueError("`experiment.enabled` tunes the damper, so set `damper.enabled` too")
        if self.experiment.enabled and self.analysis.window_s < self.analysis.latency_s + 10:
            raise ValueError(
                "a damper's trial needs `analysis.window_s` 10 s longer than `analysis.latency_s`"
            )
        if self.imbalance.correct and not self.imbalance.enabled:
            raise ValueError("`imbalance.correct` needs `imbalance.enabled` too")
        taken = {record.value for record in Record}
        for key, number in self.user_records.items():
            if number in taken:
                raise ValueError(f"`{key}` is a record with another meaning; choose a free one")
            taken.add(number)
        foreign = self.wrap.controller or self.plugin.class_name or self.real_time.enabled
        if self.analysis.instant_start and foreign:
            raise ValueError(
                "`analysis.instant_start` does not go with a wrapped controller, a plug-in or real "
                "time, whose first step needs the whole runtime"
            )
        self._check_baseline()
        if self.self_tuning.enabled:
            self._check_self_tuning()

    def _check_self_tuning(self) -> None:
        loop = self.loop_test.loop
        if self.wrap.controller:
            raise ValueError(
                "`self_tuning` cannot reach a wrapped controller's gains; `loop_test.enabled` "
                "alone measures its margins"
            )
        if loop == "torque":
            raise ValueError("`self_tuning` is for pitch; `experiment.enabled` tunes the damper")
        if self.pitch.law != "table" or len(self.pitch.gains) != ROWS:
            raise ValueError(
                f'`self_tuning.enabled` needs `pitch.law = "table"` with {ROWS} rows of `gains`, '
                "as `discon init --from` writes it"
            )
        if loop != "pitch" and not self.individual_pitch.enabled:
            raise ValueError(f"tuning the {loop} loop needs `individual_pitch.enabled` too")

    def _check_baseline(self) -> None:
        pi_torque, feedback = self.torque.law == "pi", self.load_feedback
        scheduled, estimator = self.pitch.law == "table", self.wind_estimator.enabled
        needs = (
            (self.smoothing.enabled, "smoothing.enabled", pi_torque, 'torque.law = "pi"'),
            (self.exclusion.enabled, "exclusion.enabled", pi_torque, 'torque.law = "pi"'),
            (self.resonance.enabled, "resonance.enabled", pi_torque, 'torque.law = "pi"'),
            (
                self.peak_shaving.enabled,
                "peak_shaving.enabled",
                estimator,
                "wind_estimator.enabled",
            ),
            (
                feedback.tower_damping,
                "load_feedback.tower_damping",
                scheduled,
                'pitch.law = "table"',
            ),
            (feedback.thrust, "load_feedback.thrust", scheduled, 'pitch.law = "table"'),
            (self.floating.enabled, "floating.enabled", scheduled, 'pitch.law = "table"'),
            (self.yaw.offset_deg, "yaw.offset_deg", self.yaw.enabled, "yaw.enabled"),
            (self.yaw.offset_record, "yaw.offset_record", self.yaw.enabled, "yaw.enabled"),
            (self.yaw.correct_vane, "yaw.correct_vane", self.inflow.enabled, "inflow.enabled"),
        )
        for is_on, key, is_met, need in needs:
            if is_on and not is_met:
                raise ValueError(f"`{key}` needs `{need}` too")
        low, high = self.exclusion.speeds_rad_s
        if self.exclusion.enabled and not (
            self.torque.min_speed_rad_s <= low < high <= 0.95 * self.pitch.set_point_rad_s
        ):
            raise ValueError(
                "`exclusion.speeds_rad_s` must rise, and lie between `torque.min_speed_rad_s` and "
                "95 % of `pitch.set_point_rad_s`"
            )
        if pi_torque and self.torque.min_speed_rad_s > 0.9 * self.pitch.set_point_rad_s:
            raise ValueError("`torque.min_speed_rad_s` is over 90 % of `pitch.set_point_rad_s`")
        if self.wrap.controller and (self.yaw.offset_deg or self.yaw.offset_record):
            raise ValueError(
                "a wrapped controller does its own yawing; give it the offset in its own input file"
            )

    @property
    def user_records(self) -> dict[str, int]:
        """The host's records that the user has given a meaning, by key."""
        numbers = {
            "ice.temperature_record": self.ice.temperature_record,
            "ice.heater_record": self.ice.heater_record,
            "operation.command_record": self.operation.command_record,
            "operation.power_record": self.operation.power_record,
            "yaw.offset_record": self.yaw.offset_record,
            "wake_mixing.amplitude_record": self.wake_mixing.amplitude_record,
        }
        return {key: number for key, number in numbers.items() if number}

    @property
    def mixes_wake(self) -> bool:
        """Or may be told to."""
        mixing = self.wake_mixing
        return bool(mixing.amplitude_deg or mixing.amplitude_record or self.operation.orders_file)

    @property
    def tests_loop(self) -> bool:
        return self.loop_test.enabled or self.self_tuning.enabled

    @property
    def protects(self) -> bool:
        return self.wrap.protect or not self.wrap.controller

    @property
    def supervises(self) -> bool:
        """False only if nothing can make us stop or derate a wrapped controller's turbine."""
        plan = self.operation
        times = plan.start_at_s, plan.stop_at_s, plan.emergency_stop_at_s
        ordered = any(one is not None for one in (*times, plan.command_record, plan.power_record))
        restrained = self.ice.restrains or self.torque.derate_ratio < 1
        return self.protects or ordered or restrained or self.mixes_wake or self.tests_loop

    @property
    def log_interval_s(self) -> float:
        return self.log.interval_s or (0.05 if self.experiment.enabled or self.tests_loop else 0.1)

    @property
    def ratings(self) -> Ratings:
        return Ratings(
            speed_rad_s=self.pitch.set_point_rad_s,
            shaft_power_w=self.torque.rated_power_w,
            region_2_gain_nm_s2=self.torque.region_2_gain_nm_s2,
            min_speed_rad_s=self.torque.least_speed_rad_s,
            min_pitch_rad=radians(self.limits.min_pitch_deg),
        )


class Setup(Strict, frozen=True):
    """A configuration, the files that it names, and the folder that its paths start from."""

    config: Config
    turbine: Turbine
    folder: str
    inflow_model: InflowModel | None = None

    @property
    def rated_turn_s(self) -> float:
        return tau * self.turbine.drivetrain.gear_ratio / self.config.ratings.speed_rad_s

    def path(self, name: str) -> Path:
        return path_from(Path(self.folder), name)


def path_from(folder: Path, name: str) -> Path:
    """A path that a user's file names, perhaps with Windows' separators."""
    # Unlike Path's, it leaves the ~ of an unknown user as it is.
    return folder / os.path.expanduser(name.replace("\\", "/"))  # noqa: PTH111


def make_setup(config: Config, folder: Path, with_observer: bool = True) -> Setup:
    named = config.turbine
    turbine = read_turbine(path_from(folder, named)) if named else built_in_turbine()
    model, observing = None, with_observer and config.inflow.enabled
    if observing and config.inflow.model:
        model = read_model(path_from(folder, config.inflow.model))
    elif observing and _fits_shipped_observer(turbine):
        model = read_model(BUILT_IN_PATH)
    return Setup(config, turbine, str(folder.absolute()), model)


def _fits_shipped_observer(turbine: Turbine) -> bool:
    """A blade that cannot bend would read as up to 10° of yaw or upflow."""
    bends = not {"flap_1", "edge_1"} & set(turbine.locked)
    is_alike = turbine.resembles(built_in_turbine()) and turbine.rotor.blades == 3
    return is_alike and bends and not turbine.scaled


def read_setup(path: Path | None, with_observer: bool = True) -> Setup:
    """From a configuration file, or the defaults."""
    if path is None:
        return make_setup(Config(), Path(), with_observer)
    config = validate(parse_toml(path, "configuration"), Config, str(path))
    return make_setup(config, path.parent, with_observer)

"""The configuration. Its defaults are the NREL 5 MW's (Jonkman et al. 2009).

Each key's description here is also its comment in `discon init` and its line in the manual.
"""

from math import radians
from pathlib import Path
from typing import Annotated, Literal

from msgspec import Meta, field

from pycore.files.documents import (
    FORMAT_VERSION,
    NotNegative,
    Positive,
    Strict,
    parse_toml,
    validate,
)
from pycore.inflow.model import BUILT_IN_PATH, InflowModel, read_model
from pycore.step.records import GUARANTEED_COUNT, Record
from pycore.turbine.description import Turbine, built_in_turbine, read_turbine
from pycore.turbine.rotor import Ratings


def _is(description: str) -> Meta:
    return Meta(description=description)


def _require_rising(section: Strict, *keys: str) -> None:
    values = [getattr(section, key) for key in keys]
    for at in range(len(keys) - 1):
        if values[at] is not None and values[at + 1] is not None and values[at] >= values[at + 1]:
            raise ValueError(f"`{keys[at]}` must be below `{keys[at + 1]}`; change one of them")


class Torque(Strict, frozen=True):
    """The baseline torque law. Speeds and torques are the generator's."""

    cut_in_speed_rad_s: Annotated[NotNegative, _is("Torque is zero below this speed.")] = 70.16224
    region_2_speed_rad_s: Annotated[Positive, _is("Region 2 starts here.")] = 91.21091
    rated_speed_rad_s: Annotated[Positive, _is("Rated power is reached here.")] = 121.6805
    region_2_gain_nm_s2: Annotated[Positive, _is("Torque over speed squared in region 2.")] = (
        2.332287
    )
    slip_ratio: Annotated[Positive, _is("Sets the slope of region 2.5.")] = 0.1
    rated_power_w: Annotated[Positive, _is("Mechanical power, held in region 3.")] = 5296610.0
    region_3_pitch_deg: Annotated[
        NotNegative, _is("From this pitch on, rated power is held at lower speeds too.")
    ] = 1.0
    max_rate_nm_s: Annotated[
        Positive, _is("Slew limit of this law alone; damper and test signal come on top.")
    ] = 15000.0
    derate_ratio: Annotated[
        float, Meta(ge=0.05, le=1), _is("Cap on power as a share of rated, by lowering the torque.")
    ] = 1.0

    def __post_init__(self) -> None:
        _require_rising(self, "cut_in_speed_rad_s", "region_2_speed_rad_s", "rated_speed_rad_s")
        if self.region_2_gain_nm_s2 * self.rated_speed_rad_s**3 > self.rated_power_w * 1.0001:
            raise ValueError(
                "`region_2_gain_nm_s2` gives more than `rated_power_w` at `rated_speed_rad_s`; "
                "lower the gain"
            )


class Pitch(Strict, frozen=True):
    """The baseline pitch law: PI on generator speed, scheduled on pitch."""

    set_point_rad_s: Annotated[Positive, _is("Generator speed to hold above rated.")] = 122.9096
    proportional_gain_s: Annotated[NotNegative, _is("rad per rad/s, at zero pitch.")] = 0.01882681
    integral_gain: Annotated[Positive, _is("rad per rad, at zero pitch.")] = 0.008068634
    halving_pitch_deg: Annotated[Positive, _is("The pitch at which both gains halve.")] = 6.302336


class Speed(Strict, frozen=True):
    """The generator speed that both laws see."""

    filter_corner_rad_s: Annotated[Positive, _is("Of a first-order low-pass.")] = 1.570796


class Limits(Strict, frozen=True):
    """Final limits on every demand, whoever asked for it."""

    max_torque_nm: Annotated[Positive, _is("The least torque is zero.")] = 47402.91
    max_torque_rate_nm_s: Annotated[
        Positive, _is("The converter's slew limit, for law, damper and test signal together.")
    ] = 120000.0
    min_pitch_deg: Annotated[float, Meta(ge=-30), _is("Fine pitch.")] = 0.0
    max_pitch_deg: Annotated[float, Meta(le=120), _is("Feather.")] = 90.0
    max_pitch_rate_deg_s: Annotated[Positive, _is("In both directions.")] = 8.0

    def __post_init__(self) -> None:
        _require_rising(self, "min_pitch_deg", "max_pitch_deg")


class Protection(Strict, frozen=True):
    """What feathers the rotor. A stop holds until the controller is started again."""

    overspeed_ratio: Annotated[float, Meta(gt=1, le=2), _is("Of `pitch.set_point_rad_s`.")] = 1.25
    sensor_timeout_s: Annotated[
        float, Meta(ge=0.2), _is("How long a bad speed or pitch signal is bridged.")
    ] = 1.0


class Band(Strict, frozen=True):
    """gain · 2 z w s / (s² + 2 z w s + w²), with z the width and w the frequency."""

    gain_nm_s: NotNegative
    frequency_hz: Positive
    width: Annotated[float, Meta(gt=0, le=10)]


class Damper(Strict, frozen=True):
    """The drivetrain damper, and the aims of its design and tuning."""

    enabled: Annotated[bool, _is("Add band-passed generator speed to the torque.")] = True
    bands: Annotated[
        Annotated[tuple[Band, ...], Meta(max_length=2)] | None,
        Meta(examples=["[{gain_nm_s = 2500, frequency_hz = 1.7, width = 0.45}]"]),
        _is("One or two fixed bands. Left out: the learned ones, or else a design."),
    ] = None
    max_torque_ratio: Annotated[
        float, Meta(gt=0, le=0.5), _is("Its largest torque, as a share of rated.")
    ] = 0.1
    max_power_sd_ratio: Annotated[
        Positive, _is("Bound on the SD of power in the design wind, as a share of rated.")
    ] = 0.016
    design_wind_m_s: Annotated[
        float, Meta(ge=5, le=35), _is("Fatigue is minimised in this wind, above rated.")
    ] = 18.0
    design_turbulence: Annotated[Literal["A", "B", "C"], _is("Its IEC class.")] = "B"
    min_margin: Annotated[
        float, Meta(ge=0.1, le=0.9), _is("Least distance of the loop from instability, of 1.")
    ] = 0.5
    max_delay_s: Annotated[
        float, Meta(ge=0, le=0.5), _is("The longest loop delay to allow for, until it is measured.")
    ] = 0.04


class Experiment(Strict, frozen=True):
    """Self-tuning of the damper: excite, identify, tune, try, keep."""

    enabled: Annotated[bool, _is("Run until a tuned damper has been learned.")] = False
    repeat: Annotated[bool, _is("Run at each start, even with a learned damper.")] = False
    signal: Annotated[Literal["chirp", "prbs"], _is('"chirp" or "prbs".')] = "chirp"
    amplitude_ratio: Annotated[
        float, Meta(gt=0, le=0.1), _is("Of rated torque; at most a fifth of the present.")
    ] = 0.04
    duration_s: Annotated[
        float, Meta(ge=60, le=1800), _is("Of the test signal, not counting pauses.")
    ] = 240.0
    low_hz: Annotated[
        Positive | None,
        Meta(examples=["0.8"]),
        _is("Lower end of the band. Left out: 0.45 times the described first mode."),
    ] = None
    high_hz: Annotated[
        Positive | None, Meta(examples=["5.0"]), _is("Upper end. Left out: 3 times that mode.")
    ] = None
    min_wind_m_s: Annotated[NotNegative, _is("Pause below this one-minute mean wind.")] = 4.5
    max_wind_m_s: Annotated[Positive, _is("Pause above it.")] = 22.0
    max_speed_ratio: Annotated[Positive, _is("Abort above this share of rated speed.")] = 1.1
    max_shaft_torque_ratio: Annotated[Positive, _is("Abort above this share of rated torque.")] = (
        1.4
    )
    attempts: Annotated[int, Meta(ge=1, le=10), _is("Give up after so many poor records.")] = 3
    trial_pairs: Annotated[
        int, Meta(ge=3, le=100), _is("Windows for each of the old and the new damper.")
    ] = 5

    def __post_init__(self) -> None:
        _require_rising(self, "low_hz", "high_hz")
        _require_rising(self, "min_wind_m_s", "max_wind_m_s")


class Imbalance(Strict, frozen=True):
    """Finding pitch error and mass imbalance, and trimming the first."""

    enabled: Annotated[bool, _is("Watch for imbalance.")] = True
    correct: Annotated[bool, _is("Trim a pitch error; needs individual pitch.")] = False
    measure_s: Annotated[float, Meta(ge=240, le=7200), _is("Length of each measurement.")] = 600.0
    pitch_tolerance_deg: Annotated[Positive, _is("A smaller error counts as balanced.")] = 0.15
    mass_tolerance_kg: Annotated[Positive, _is("So does a smaller mass.")] = 40.0
    max_trim_deg: Annotated[float, Meta(gt=0, le=10), _is("Largest offset of a blade.")] = 2.5
    trim_rate_deg_s: Annotated[float, Meta(ge=0.02), _is("How fast offsets move.")] = 0.2
    max_steps: Annotated[int, Meta(ge=1, le=20), _is("Of one correction.")] = 6


class Inflow(Strict, frozen=True):
    """The wind observer: shear, yaw misalignment and upflow from root moments."""

    enabled: Annotated[bool, _is("Run it, and log its estimates.")] = True
    model: Annotated[
        str | None,
        Meta(examples=['"inflow.json"']),
        _is("From `discon train`. Left out: the built-in turbine's, on that turbine."),
    ] = None
    angle_averaging_s: Annotated[
        float, Meta(ge=0.1, le=600), _is("How long the filter averages yaw and upflow.")
    ] = 30.0


UserRecord = Annotated[int, Meta(gt=GUARANTEED_COUNT)]


class Ice(Strict, frozen=True):
    """Detecting and weighing ice, and what to do about it."""

    enabled: Annotated[bool, _is("Watch for ice.")] = True
    action: Annotated[
        Literal["report", "derate", "stop"],
        _is('"report"; "derate" from a warning on; or "stop" at a stop, and restart once clear.'),
    ] = "report"
    derate_ratio: Annotated[float, Meta(ge=0.05, le=1), _is("Of rated power, when derating.")] = 0.6
    ease_torque: Annotated[bool, _is("In heavy ice, lower the torque to keep out of stall.")] = True
    warning_kg: Annotated[
        Positive | None, Meta(examples=["50"]), _is("On a blade. Left out: 0.3 % of its mass.")
    ] = None
    stop_kg: Annotated[
        Positive | None, Meta(examples=["350"]), _is("On a blade. Left out: 2 % of its mass.")
    ] = None
    unsafe_wind_m_s: Annotated[
        tuple[tuple[NotNegative, Positive], ...],
        _is("Ranges such as [[16, 22]] in which a warning is a stop; see `discon ice`."),
    ] = ()
    measure_s: Annotated[
        float, Meta(ge=450, le=7200), _is("Each assessment looks back so long.")
    ] = 600.0
    persistence: Annotated[
        int, Meta(ge=1, le=100), _is("Assessments in a row before a stop, or an all-clear.")
    ] = 2
    known_clean: Annotated[bool, _is("For commissioning: learn what is seen as healthy.")] = False
    temperature_record: Annotated[
        UserRecord | None, Meta(examples=["120"]), _is("Holds the air's temperature in deg C.")
    ] = None
    icing_below_c: Annotated[float, _is("Warmer air rules ice out, after a thaw.")] = 3.0
    heater_record: Annotated[
        UserRecord | None, Meta(examples=["121"]), _is("Set to 1 while there is ice, else to 0.")
    ] = None

    def __post_init__(self) -> None:
        _require_rising(self, "warning_kg", "stop_kg")
        if any(low >= high for low, high in self.unsafe_wind_m_s):
            raise ValueError("each range of `unsafe_wind_m_s` must go from low to high")
        taken = {record.value for record in Record}
        for key in ("temperature_record", "heater_record"):
            if getattr(self, key) in taken:
                raise ValueError(f"`{key}` is a record with another meaning; choose a free one")
            taken.add(getattr(self, key) or 0)


class Analysis(Strict, frozen=True):
    """How the analyses meet the step."""

    window_s: Annotated[
        float, Meta(ge=15, le=600), _is("Signals are analysed and logged in windows this long.")
    ] = 30.0
    latency_s: Annotated[
        NotNegative, _is("An adjustment takes effect this long after its window closed.")
    ] = 5.0
    state_file: Annotated[str, Meta(min_length=1), _is("Where learned state is kept.")] = (
        "learned.json"
    )

    def __post_init__(self) -> None:
        _require_rising(self, "latency_s", "window_s")


class Logging(Strict, frozen=True):
    """Our own log and findings: NAME.pydiscon.out and NAME.pydiscon.json."""

    enabled: Annotated[bool, _is("Write them.")] = True
    interval_s: Annotated[
        Positive | None,
        Meta(examples=["0.025"]),
        _is("Between rows, in whole steps. Left out: 0.1, or 0.05 with the experiment."),
    ] = None
    name: Annotated[
        Annotated[str, Meta(min_length=1)] | None,
        Meta(examples=['"logs/turbine"']),
        _is("NAME. Left out: the host's output name."),
    ] = None


class Host(Strict, frozen=True):
    """What the host does not say for itself."""

    record_count: Annotated[
        Annotated[int, Meta(ge=84)] | None,
        Meta(examples=["164"]),
        _is("The length of avrSWAP. Left out: 84, unless the host shows that it has more."),
    ] = None
    azimuth_up_deg: Annotated[float, _is("The azimuth with blade 1 up (AzimB1Up).")] = 0.0
    air_density_kg_m3: Annotated[
        Annotated[float, Meta(ge=0.7, le=1.6)] | None,
        Meta(examples=["1.15"]),
        _is("Left out: the host's (record 95), or else the description's."),
    ] = None


class Config(Strict, frozen=True):
    format_version: Annotated[int, Meta(ge=1), _is("Of this file.")] = FORMAT_VERSION
    turbine: Annotated[
        str | None,
        Meta(examples=['"turbine.json"']),
        _is("The turbine's description. Left out: the built-in NREL 5 MW."),
    ] = None
    speed: Speed = field(default_factory=Speed)
    torque: Torque = field(default_factory=Torque)
    pitch: Pitch = field(default_factory=Pitch)
    limits: Limits = field(default_factory=Limits)
    protection: Protection = field(default_factory=Protection)
    damper: Damper = field(default_factory=Damper)
    experiment: Experiment = field(default_factory=Experiment)
    imbalance: Imbalance = field(default_factory=Imbalance)
    inflow: Inflow = field(default_factory=Inflow)
    ice: Ice = field(default_factory=Ice)
    analysis: Analysis = field(default_factory=Analysis)
    log: Logging = field(default_factory=Logging)
    host: Host = field(default_factory=Host)

    def __post_init__(self) -> None:
        if self.limits.min_pitch_deg <= -0.9 * self.pitch.halving_pitch_deg:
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

    @property
    def log_interval_s(self) -> float:
        return self.log.interval_s or (0.05 if self.experiment.enabled else 0.1)

    @property
    def ratings(self) -> Ratings:
        return Ratings(
            speed_rad_s=self.pitch.set_point_rad_s,
            shaft_power_w=self.torque.rated_power_w,
            region_2_gain_nm_s2=self.torque.region_2_gain_nm_s2,
            min_speed_rad_s=0.5 * self.torque.cut_in_speed_rad_s
            + 0.5 * self.torque.region_2_speed_rad_s,
            min_pitch_rad=radians(self.limits.min_pitch_deg),
        )


class Setup(Strict, frozen=True):
    """A configuration, the files that it names, and the folder that its paths start from."""

    config: Config
    turbine: Turbine
    folder: str
    inflow_model: InflowModel | None = None

    def path(self, name: str) -> Path:
        return path_from(Path(self.folder), name)


def path_from(folder: Path, name: str) -> Path:
    """A path that a user's file names, perhaps with Windows' separators."""
    return folder / Path(name.replace("\\", "/")).expanduser()


def make_setup(config: Config, folder: Path, with_observer: bool = True) -> Setup:
    named = config.turbine
    turbine = read_turbine(path_from(folder, named)) if named else built_in_turbine()
    model, observing = None, with_observer and config.inflow.enabled
    if observing and config.inflow.model:
        model = read_model(path_from(folder, config.inflow.model))
    elif observing and turbine.resembles(built_in_turbine()):
        model = read_model(BUILT_IN_PATH)
    return Setup(config, turbine, str(folder.absolute()), model)


def read_setup(path: Path | None, with_observer: bool = True) -> Setup:
    """From a configuration file, or the defaults."""
    if path is None:
        return make_setup(Config(), Path(), with_observer)
    config = validate(parse_toml(path, "configuration"), Config, str(path))
    return make_setup(config, path.parent, with_observer)

"""The configuration's sections for the features, and their place in it."""

from typing import Annotated, Literal

from msgspec import Meta, field

from pycore.config.baseline import BaselineSections
from pycore.config.fields import UserRecord, about, require_rising
from pycore.config.loops import LoopTest, SelfTuning
from pycore.files.documents import NotNegative, Positive, Strict


class Band(Strict, frozen=True):
    """gain · 2 z w s / (s² + 2 z w s + w²), with z the width and w the frequency."""

    gain_nm_s: NotNegative
    frequency_hz: Positive
    width: Annotated[float, Meta(gt=0, le=10)]


class Damper(Strict, frozen=True):
    """The drivetrain damper, and the aims of its design and tuning."""

    enabled: Annotated[bool, about("Add band-passed generator speed to the torque.")] = True
    bands: Annotated[
        Annotated[tuple[Band, ...], Meta(max_length=2)] | None,
        Meta(examples=["[{gain_nm_s = 2500, frequency_hz = 1.7, width = 0.45}]"]),
        about("One or two fixed bands. Left out: the learned ones, or else a design."),
    ] = None
    max_torque_ratio: Annotated[
        float, Meta(gt=0, le=0.5), about("Its largest torque, as a share of rated.")
    ] = 0.1
    max_power_sd_ratio: Annotated[
        Positive, about("Bound on the SD of power in the design wind, as a share of rated.")
    ] = 0.016
    design_wind_m_s: Annotated[
        float, Meta(ge=5, le=35), about("Fatigue is minimised in this wind, above rated.")
    ] = 18.0
    design_turbulence: Annotated[Literal["A", "B", "C"], about("Its IEC class.")] = "B"
    min_margin: Annotated[
        float, Meta(ge=0.1, le=0.9), about("Least distance of the loop from instability, of 1.")
    ] = 0.5
    max_delay_s: Annotated[
        float,
        Meta(ge=0, le=0.5),
        about("The longest loop delay to allow for, until it is measured."),
    ] = 0.04
    harmonic_width: Annotated[
        float,
        Meta(ge=0, le=0.15),
        about("Of notches that follow 3P and 6P where they are near the mode. Try 0.06; 0 is off."),
    ] = 0.0


class Experiment(Strict, frozen=True):
    """Self-tuning of the damper: excite, identify, tune, try, keep."""

    enabled: Annotated[bool, about("Run until a tuned damper has been learned.")] = False
    repeat: Annotated[bool, about("Run at each start, even with a learned damper.")] = False
    signal: Annotated[Literal["chirp", "prbs"], about('"chirp" or "prbs".')] = "chirp"
    amplitude_ratio: Annotated[
        float, Meta(gt=0, le=0.1), about("Of rated torque; at most a fifth of the present.")
    ] = 0.04
    duration_s: Annotated[
        float, Meta(ge=60, le=1800), about("Of the test signal, not counting pauses.")
    ] = 240.0
    low_hz: Annotated[
        Positive | None,
        Meta(examples=["0.8"]),
        about("Lower end of the band. Left out: 0.45 times the described first mode."),
    ] = None
    high_hz: Annotated[
        Positive | None, Meta(examples=["5.0"]), about("Upper end. Left out: 3 times that mode.")
    ] = None
    min_wind_m_s: Annotated[NotNegative, about("Pause below this one-minute mean wind.")] = 4.5
    max_wind_m_s: Annotated[Positive, about("Pause above it.")] = 22.0
    max_speed_ratio: Annotated[Positive, about("Abort above this share of rated speed.")] = 1.1
    max_shaft_torque_ratio: Annotated[
        Positive, about("Abort above this share of rated torque.")
    ] = 1.4
    attempts: Annotated[int, Meta(ge=1, le=10), about("Give up after so many poor records.")] = 3
    trial_pairs: Annotated[
        int, Meta(ge=3, le=100), about("Windows for each of the old and the new damper.")
    ] = 5

    def __post_init__(self) -> None:
        require_rising(self, "low_hz", "high_hz")
        require_rising(self, "min_wind_m_s", "max_wind_m_s")


class Calibration(Strict, frozen=True):
    """Calibrating the azimuth and the root gauges against gravity."""

    sensors: Annotated[
        Literal["auto", "exact", "field"],
        about(
            '"exact" as in a simulation, "field" as on a turbine, or "auto" to tell by the signals.'
        ),
    ] = "auto"
    known_healthy: Annotated[
        bool, about("For commissioning: the blades are clean, and alike in pitch and mass.")
    ] = False
    azimuth_known: Annotated[
        bool, about("Trust `host.azimuth_up_deg` of a rough encoder that no gauges can check.")
    ] = False
    gauge_drift_ratio: Annotated[
        float,
        Meta(gt=0, le=0.5),
        about("SD of a gauge's offset from day to day, as a share of gravity's moment."),
    ] = 0.006


class Imbalance(Strict, frozen=True):
    """Finding pitch error and mass imbalance, and trimming the first."""

    enabled: Annotated[bool, about("Watch for imbalance.")] = True
    correct: Annotated[bool, about("Trim a pitch error; needs individual pitch.")] = False
    measure_s: Annotated[float, Meta(ge=240, le=7200), about("Length of each measurement.")] = 600.0
    pitch_tolerance_deg: Annotated[Positive, about("A smaller error counts as balanced.")] = 0.05
    mass_tolerance_kg: Annotated[Positive, about("So does a smaller mass.")] = 40.0
    max_trim_deg: Annotated[float, Meta(gt=0, le=10), about("Largest offset of a blade.")] = 2.5
    trim_rate_deg_s: Annotated[float, Meta(ge=0.02), about("How fast offsets move.")] = 0.2
    max_steps: Annotated[int, Meta(ge=1, le=20), about("Of one correction.")] = 6


class Inflow(Strict, frozen=True):
    """The wind observer: shear, yaw misalignment and upflow from root moments."""

    enabled: Annotated[bool, about("Run it, and log its estimates.")] = True
    model: Annotated[
        str | None,
        Meta(examples=['"inflow.json"']),
        about("From `discon train`. Left out: the built-in turbine's, on that turbine."),
    ] = None
    angle_averaging_s: Annotated[
        float, Meta(ge=0.1, le=600), about("How long the filter averages yaw and upflow.")
    ] = 30.0


class Ice(Strict, frozen=True):
    """Detecting and weighing ice, and what to do about it."""

    enabled: Annotated[bool, about("Watch for ice.")] = True
    action: Annotated[
        Literal["run", "derate", "stop", "report"],
        about(
            'Under ice: "run" on at full power, "derate" from a warning on, or "stop" at a stop '
            'and restart once clear. See also `ease_torque`. "report" is the old name of "run".'
        ),
    ] = "run"
    derate_ratio: Annotated[float, Meta(ge=0.05, le=1), about("Of rated power, when derating.")] = (
        0.6
    )
    ease_torque: Annotated[
        bool,
        about("In heavy ice, lower the torque to keep out of stall, whatever the `action`."),
    ] = True
    warning_kg: Annotated[
        Positive | None, Meta(examples=["50"]), about("On a blade. Left out: 0.3 % of its mass.")
    ] = None
    stop_kg: Annotated[
        Positive | None, Meta(examples=["350"]), about("On a blade. Left out: 2 % of its mass.")
    ] = None
    unsafe_wind_m_s: Annotated[
        tuple[tuple[NotNegative, Positive], ...],
        about("Ranges such as [[16, 22]] in which a warning is a stop; see `discon ice`."),
    ] = ()
    measure_s: Annotated[
        float, Meta(ge=450, le=7200), about("Each assessment looks back so long.")
    ] = 600.0
    persistence: Annotated[
        int, Meta(ge=1, le=100), about("Assessments in a row before a stop, or an all-clear.")
    ] = 2
    known_clean: Annotated[bool, about("For commissioning: learn what is seen as healthy.")] = False
    temperature_record: Annotated[
        UserRecord | None, Meta(examples=["120"]), about("Holds the air's temperature in deg C.")
    ] = None
    icing_below_c: Annotated[float, about("Warmer air rules ice out, after a thaw.")] = 3.0
    heater_record: Annotated[
        UserRecord | None, Meta(examples=["121"]), about("Set to 1 while there is ice, else to 0.")
    ] = None

    def __post_init__(self) -> None:
        require_rising(self, "warning_kg", "stop_kg")
        if any(low >= high for low, high in self.unsafe_wind_m_s):
            raise ValueError("each range of `unsafe_wind_m_s` must go from low to high")

    @property
    def restrains(self) -> bool:
        return self.action in ("derate", "stop")


class FeatureSections(BaselineSections, frozen=True):
    """The configuration up to the last feature's section."""

    damper: Damper = field(default_factory=Damper)
    experiment: Experiment = field(default_factory=Experiment)
    loop_test: LoopTest = field(default_factory=LoopTest)
    self_tuning: SelfTuning = field(default_factory=SelfTuning)
    calibration: Calibration = field(default_factory=Calibration)
    imbalance: Imbalance = field(default_factory=Imbalance)
    inflow: Inflow = field(default_factory=Inflow)
    ice: Ice = field(default_factory=Ice)

    @property
    def needs_revolutions(self) -> bool:
        """Whether any feature reads what the step's monitors make of each revolution."""
        return self.imbalance.enabled or self.inflow.enabled or self.ice.enabled

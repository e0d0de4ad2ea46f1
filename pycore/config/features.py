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
    """The drivetrain damper, and the bounds within which it is designed and tuned."""

    enabled: Annotated[
        bool,
        about(
            "Adds band-passed generator speed to the torque demand, which damps the shaft's "
            "torsion. Switch it off if the converter or a wrapped controller has its own damper."
        ),
    ] = True
    bands: Annotated[
        Annotated[tuple[Band, ...], Meta(max_length=2)] | None,
        Meta(examples=["[{gain_nm_s = 2500, frequency_hz = 1.7, width = 0.45}]"]),
        about(
            "One or two band-pass filters, each with a gain in N·m per rad/s, a centre frequency "
            "in Hz and a damping ratio as its width. Set them to fix the damper; otherwise it is "
            "designed from the turbine's description, and a self-tuned damper takes precedence "
            "over either."
        ),
    ] = None
    max_torque_ratio: Annotated[
        float,
        Meta(gt=0, le=0.5),
        about(
            "The damper's largest torque, as a share of rated torque. Lower it if the converter "
            "has less headroom."
        ),
    ] = 0.1
    max_power_sd_ratio: Annotated[
        Positive,
        about(
            "The largest standard deviation of power that design and tuning allow in the design "
            "wind, as a share of rated power. Lower it, to 0.006 for example, for steadier power "
            "and more shaft fatigue."
        ),
    ] = 0.016
    design_wind_m_s: Annotated[
        float,
        Meta(ge=5, le=35),
        about(
            "Design and tuning minimise the shaft's fatigue at this mean wind, in m/s. Set it to "
            "the wind above rated that does most damage at your site."
        ),
    ] = 18.0
    design_turbulence: Annotated[
        Literal["A", "B", "C"],
        about("The IEC turbulence class of the design wind. Set it to your site's class."),
    ] = "B"
    min_margin: Annotated[
        float,
        Meta(ge=0.1, le=0.9),
        about(
            "The smallest modulus margin of the damper's loop, which is its distance from "
            "instability between 0 and 1. Raise it for a more cautious damper."
        ),
    ] = 0.5
    max_delay_s: Annotated[
        float,
        Meta(ge=0, le=0.5),
        about(
            "The longest delay from torque demand to measured speed that the design allows for "
            "until one is measured, in s. Raise it for a slow converter or fieldbus."
        ),
    ] = 0.04
    harmonic_width: Annotated[
        float,
        Meta(ge=0, le=0.15),
        about(
            "The damping ratio of two notch filters that follow 3P and 6P, where 0 is off. Try "
            "0.06 if either harmonic lies near the drivetrain mode and disturbs the power."
        ),
    ] = 0.0


class Experiment(Strict, frozen=True):
    """Self-tuning of the drivetrain damper, from a test signal on the generator torque."""

    enabled: Annotated[
        bool,
        about(
            "Plays the test signal, identifies the drivetrain, and tunes and tries a damper, "
            "unless a tuned one is stored. Switch it on when the drivetrain may differ from its "
            "description."
        ),
    ] = False
    repeat: Annotated[
        bool,
        about(
            "Tunes the damper again at each start, even if a tuned one is stored. Set it for one "
            "run after the drivetrain has changed."
        ),
    ] = False
    signal: Annotated[
        Literal["chirp", "prbs"],
        about(
            'The test signal is a swept sine, "chirp", or a pseudo-random binary sequence, '
            '"prbs". They identify equally well, so change it only if your test procedure asks '
            "for one."
        ),
    ] = "chirp"
    amplitude_ratio: Annotated[
        float,
        Meta(gt=0, le=0.1),
        about(
            "The test signal's amplitude as a share of rated torque, which is held under a fifth "
            "of the present torque. Raise it if records are rejected as too uncertain."
        ),
    ] = 0.04
    duration_s: Annotated[
        float,
        Meta(ge=60, le=1800),
        about(
            "How long the test signal plays, in s and without its pauses. Lengthen it for a noisy "
            "speed sensor."
        ),
    ] = 240.0
    low_hz: Annotated[
        Positive | None,
        Meta(examples=["0.8"]),
        about(
            "The test signal's lowest frequency, in Hz; if left out, it is 0.45 times the "
            "described first mode. Set it if the true mode may lie lower."
        ),
    ] = None
    high_hz: Annotated[
        Positive | None,
        Meta(examples=["5.0"]),
        about(
            "The test signal's highest frequency, in Hz; if left out, it is 3 times the described "
            "first mode. Set it to reach a higher mode."
        ),
    ] = None
    min_wind_m_s: Annotated[
        NotNegative,
        about(
            "The test pauses below this one-minute mean wind, in m/s. Raise it if the torque in "
            "light wind leaves too little room for the signal."
        ),
    ] = 4.5
    max_wind_m_s: Annotated[
        Positive,
        about(
            "The test pauses above this one-minute mean wind, in m/s. Lower it to test only at "
            "low loads."
        ),
    ] = 22.0
    max_speed_ratio: Annotated[
        Positive,
        about(
            "The test is interrupted above this share of rated speed. Raise it if the turbine "
            "passes it in normal operation."
        ),
    ] = 1.1
    max_shaft_torque_ratio: Annotated[
        Positive,
        about(
            "The test is interrupted when the shaft's torque passes this share of rated. Lower it "
            "for a drivetrain with less reserve."
        ),
    ] = 1.4
    attempts: Annotated[
        int,
        Meta(ge=1, le=10),
        about(
            "Self-tuning gives up after this many poor records. Raise it if the sensors are noisy."
        ),
    ] = 3
    trial_pairs: Annotated[
        int,
        Meta(ge=3, le=100),
        about(
            "In the trial, the old and the new damper each run for this many analysis windows. "
            "Raise it for a surer comparison that takes longer."
        ),
    ] = 5

    def __post_init__(self) -> None:
        require_rising(self, "low_hz", "high_hz")
        require_rising(self, "min_wind_m_s", "max_wind_m_s")


class Calibration(Strict, frozen=True):
    """Calibration of the azimuth encoder and the blade root gauges against gravity."""

    sensors: Annotated[
        Literal["auto", "exact", "field"],
        about(
            'Says whether the signals are "exact" as in a simulation or have "field" errors as on '
            'a turbine; "auto" decides from the signals. Set "field" for a simulation with small '
            "sensor errors, which could pass for exact."
        ),
    ] = "auto"
    known_healthy: Annotated[
        bool,
        about(
            "Declares the blades clean and alike in pitch and mass, so that normal production "
            "calibrates the gauges. Set it for commissioning only, or a later fault is learned as "
            "a sensor error."
        ),
    ] = False
    azimuth_known: Annotated[
        bool,
        about(
            "Trusts `host.azimuth_up_deg` although the encoder is rough or runs backwards and no "
            "root gauges can check it. Set it once you have checked the zero on the turbine."
        ),
    ] = False
    gauge_drift_ratio: Annotated[
        float,
        Meta(gt=0, le=0.5),
        about(
            "The standard deviation of a root gauge's offset from day to day, as a share of the "
            "blade's gravity moment. Raise it for gauges that drift more, which widens the "
            "monitors' errors."
        ),
    ] = 0.006


class Imbalance(Strict, frozen=True):
    """The monitor of pitch misalignment and mass imbalance, and the trim of a misaligned blade."""

    enabled: Annotated[
        bool,
        about(
            "Estimates each blade's pitch error and mass imbalance from the 1P loads, without "
            "changing control. Switch it off if you do not want its messages."
        ),
    ] = True
    correct: Annotated[
        bool,
        about(
            "Removes a pitch error by adding an offset to each blade's demand. Switch it on only "
            "in a host with individual pitch whose signs and blade order you have checked."
        ),
    ] = False
    measure_s: Annotated[
        float,
        Meta(ge=240, le=7200),
        about("The length of each measurement, in s. Lengthen it to resolve smaller faults."),
    ] = 600.0
    pitch_tolerance_deg: Annotated[
        Positive,
        about(
            "A pitch error smaller than this, in degrees, counts as balanced. Raise it to the "
            "smallest error that you would correct."
        ),
    ] = 0.05
    mass_tolerance_kg: Annotated[
        Positive,
        about(
            "A mass imbalance smaller than this, in kg on one blade, counts as balanced. Raise it "
            "to the rotor's balancing tolerance."
        ),
    ] = 40.0
    max_trim_deg: Annotated[
        float,
        Meta(gt=0, le=10),
        about(
            "The largest offset that the trim gives a blade, in degrees. Raise it only if larger "
            "errors should be trimmed and not repaired."
        ),
    ] = 2.5
    trim_rate_deg_s: Annotated[
        float,
        Meta(ge=0.02),
        about(
            "How fast the offsets move to new values, in degrees per second. Lower it for a "
            "gentler change."
        ),
    ] = 0.2
    max_steps: Annotated[
        int,
        Meta(ge=1, le=20),
        about(
            "One correction ends after this many steps of measuring and trimming. Raise it if "
            "noisy sensors make it converge slowly."
        ),
    ] = 6


class Inflow(Strict, frozen=True):
    """The wind observer, which estimates yaw error, upflow and shear from the root moments."""

    enabled: Annotated[
        bool,
        about(
            "Runs the observer and logs its estimates, if it has a model of the turbine. It must "
            "be on for `yaw.correct_vane`."
        ),
    ] = True
    model: Annotated[
        str | None,
        Meta(examples=['"inflow.json"']),
        about(
            "The observer's model, as `discon train` writes it. Set it for any turbine but the "
            "NREL 5 MW, whose model is built in."
        ),
    ] = None
    angle_averaging_s: Annotated[
        float,
        Meta(ge=0.1, le=600),
        about(
            "The time over which yaw misalignment and upflow are averaged, in s. Lengthen it for "
            "steadier and slower estimates."
        ),
    ] = 30.0


class Ice(Strict, frozen=True):
    """The ice monitor, which estimates the mass of ice on each blade, and the actions on ice."""

    enabled: Annotated[
        bool,
        about(
            "Assesses the blades for ice every five or ten minutes. Switch it off at a site "
            "without icing, or while the described blade mass is known to be wrong."
        ),
    ] = True
    action: Annotated[
        Literal["run", "derate", "stop", "report"],
        about(
            'With "run" the turbine runs on, "derate" caps its power from a warning on, and '
            '"stop" feathers it from a stop verdict until the ice has gone. Under all three, '
            '`ease_torque` may still lower the torque. "report" is another name for "run".'
        ),
    ] = "run"
    derate_ratio: Annotated[
        float,
        Meta(ge=0.05, le=1),
        about(
            'The action "derate" caps the power at this share of rated power. Lower it for less '
            "load under ice."
        ),
    ] = 0.6
    ease_torque: Annotated[
        bool,
        about(
            "Lowers the region 2 gain once the iced rotor has lost a quarter of its torque, which "
            "keeps it out of stall. Switch it off if ice must not change the torque law."
        ),
    ] = True
    warning_kg: Annotated[
        Positive | None,
        Meta(examples=["50"]),
        about(
            "The mass of ice on a blade that gives a warning, in kg; if left out, it is 0.3 % of "
            "the blade's mass. Raise it to ignore light icing."
        ),
    ] = None
    stop_kg: Annotated[
        Positive | None,
        Meta(examples=["350"]),
        about(
            "The mass of ice on a blade that gives a stop verdict, in kg; if left out, it is 2 % "
            "of the blade's mass. Set it from the turbine's load limits or the site's rules on "
            "ice throw."
        ),
    ] = None
    unsafe_wind_m_s: Annotated[
        tuple[tuple[NotNegative, Positive], ...],
        about(
            "Ranges of wind speed in m/s, such as [[16, 22]], in which a warning becomes a stop "
            "verdict. Set them to the winds in which `discon ice` finds the iced rotor unstable."
        ),
    ] = ()
    measure_s: Annotated[
        float,
        Meta(ge=450, le=7200),
        about(
            "Each assessment looks back over this time, in s. Lengthen it for smaller errors and "
            "later warnings."
        ),
    ] = 600.0
    persistence: Annotated[
        int,
        Meta(ge=1, le=100),
        about(
            "A stop verdict, or the end of a verdict, needs this many assessments in a row. Raise "
            "it for fewer changes of verdict and a slower response."
        ),
    ] = 2
    known_clean: Annotated[
        bool,
        about(
            "Declares the blades free of ice, so that what is measured becomes the healthy "
            "baseline. Set it for commissioning only, or ice is learned as normal."
        ),
    ] = False
    temperature_record: Annotated[
        UserRecord | None,
        Meta(examples=["120"]),
        about(
            "The number of the avrSWAP record that holds the air temperature in °C. Set it if the "
            "host has one, so that warm air rules out ice and teaches the baseline."
        ),
    ] = None
    icing_below_c: Annotated[
        float,
        about(
            "No new ice is expected in air warmer than this, in °C. Raise it if the thermometer "
            "reads warmer than the air at the blade tips."
        ),
    ] = 3.0
    heater_record: Annotated[
        UserRecord | None,
        Meta(examples=["121"]),
        about(
            "The number of an avrSWAP record that is set to 1 from a warning on, and otherwise to "
            "0. Set it to switch blade heating or to tell another controller."
        ),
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

"""The configuration's sections for the baseline controller. The defaults give the NREL law."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, ClassVar, Literal

from msgspec import Meta, field

from pycore.config.fields import about, require_rising
from pycore.config.operation import Limits, Operation, Protection, WakeMixing, Wrap, Yaw
from pycore.files.documents import NotNegative, Positive, Strict
from pycore.step.baseline.resonance import BUMP_PEAK
from pycore.step.common.table import MOST_ROWS

Share = Annotated[float, Meta(ge=0, le=1)]


def _require_rising_rows(key: str, rows: Sequence[Sequence[float]]) -> None:
    if len(rows) > MOST_ROWS or any(low[0] >= high[0] for low, high in pairwise(rows)):
        raise ValueError(f"`{key}` must have at most {MOST_ROWS} rows, whose first values rise")


class Torque(Strict, frozen=True):
    """The baseline torque law. Speeds and torques are the generator's."""

    law: Annotated[
        Literal["curve", "pi"],
        about('"curve": the NREL law. "pi": region 2, with PI control at least and rated speed.'),
    ] = "curve"
    above_rated: Annotated[Literal["power", "torque"], about('Constant "power" or "torque".')] = (
        "power"
    )
    cut_in_speed_rad_s: Annotated[NotNegative, about("Torque is zero below this speed.")] = 70.16224
    region_2_speed_rad_s: Annotated[Positive, about("Region 2 starts here.")] = 91.21091
    rated_speed_rad_s: Annotated[Positive, about("Rated power is reached here.")] = 121.6805
    region_2_gain_nm_s2: Annotated[Positive, about("Torque over speed squared in region 2.")] = (
        2.332287
    )
    slip_ratio: Annotated[Positive, about("Sets the slope of region 2.5.")] = 0.1
    rated_power_w: Annotated[Positive, about("Mechanical power, held in region 3.")] = 5296610.0
    region_3_pitch_deg: Annotated[
        NotNegative, about("From this pitch on, rated power is held at lower speeds too.")
    ] = 1.0
    max_rate_nm_s: Annotated[
        Positive, about("Slew limit of this law alone; damper and test signal come on top.")
    ] = 15000.0
    derate_ratio: Annotated[
        float,
        Meta(ge=0.05, le=1),
        about("Cap on power as a share of rated, by lowering the torque."),
    ] = 1.0
    min_speed_rad_s: Annotated[NotNegative, about('The least speed that "pi" holds.')] = 70.16224
    proportional_gain_nm_s: Annotated[Positive, about('Of "pi", per rad/s.')] = 1650.0
    integral_gain_nm: Annotated[Positive, about('Of "pi", per rad.')] = 300.0
    pursuit_ratio: Annotated[
        float,
        Meta(ge=-0.8, le=3),
        about(
            'With "pi" and the wind estimator: follow the wind this much faster in region 2. '
            "Below zero is slower, for less fatigue and a little less energy."
        ),
    ] = 0.0

    @property
    def least_speed_rad_s(self) -> float:
        """At which the turbine runs in light wind."""
        if self.law == "pi":
            return max(self.min_speed_rad_s, self.cut_in_speed_rad_s)
        return 0.5 * self.cut_in_speed_rad_s + 0.5 * self.region_2_speed_rad_s

    def __post_init__(self) -> None:
        require_rising(self, "cut_in_speed_rad_s", "region_2_speed_rad_s", "rated_speed_rad_s")
        reached_w = self.region_2_gain_nm_s2 * self.rated_speed_rad_s**3
        if self.law == "curve" and reached_w > self.rated_power_w * 1.0001:
            raise ValueError(
                "`region_2_gain_nm_s2` gives more than `rated_power_w` at `rated_speed_rad_s`; "
                "lower the gain"
            )


class Pitch(Strict, frozen=True):
    """The baseline pitch law: PI on generator speed, scheduled on pitch."""

    law: Annotated[
        Literal["halving", "table"],
        about('"halving": the NREL law, with the three keys below. "table": `gains`.'),
    ] = "halving"
    set_point_rad_s: Annotated[Positive, about("Generator speed to hold above rated.")] = 122.9096
    proportional_gain_s: Annotated[NotNegative, about("rad per rad/s, at zero pitch.")] = 0.01882681
    integral_gain: Annotated[Positive, about("rad per rad, at zero pitch.")] = 0.008068634
    halving_pitch_deg: Annotated[Positive, about("The pitch at which both gains halve.")] = 6.302336
    gains: Annotated[
        tuple[tuple[float, NotNegative, Positive, NotNegative, NotNegative], ...],
        about(
            "Rows of: pitch in deg; rad per rad/s; rad per rad; rad per m/s of the tower's top; "
            "rad per Nm of root moment. The last two are for [load_feedback]."
        ),
    ] = ()
    boost_from_ratio: Annotated[Share, about("The overspeed at which `boost` begins.")] = 0.04
    boost: Annotated[
        float, Meta(ge=0, le=5), about('With "table": further error counts so much more.')
    ] = 1.5

    def __post_init__(self) -> None:
        _require_rising_rows("gains", self.gains)
        if self.law == "table" and not self.gains:
            raise ValueError('`law = "table"` needs `gains`; `discon init --from` writes them')


class Notch(Strict, frozen=True):
    """1 − depth · 2 z w s / (s² + 2 z w s + w²), with z the width and w the frequency."""

    frequency_hz: Positive
    width: Annotated[float, Meta(gt=0, le=2)]
    depth: Share = 1.0


Notches = Annotated[tuple[Notch, ...], Meta(max_length=3)]


class Speed(Strict, frozen=True):
    """The generator speed that both laws see."""

    filter_corner_rad_s: Annotated[Positive, about("Of a first-order low-pass.")] = 1.570796
    notches: Annotated[
        Notches, about("Up to three, such as {frequency_hz = 0.6, width = 0.3, depth = 0.9}.")
    ] = ()


class Smoothing(Strict, frozen=True):
    """Set-point smoothing, which keeps the two PI loops from working against each other."""

    enabled: Annotated[bool, about("Shift the set point of the loop that should be idle.")] = False
    per_pitch_deg: Annotated[
        Share, about("The torque loop's falls by this share for each degree of pitch.")
    ] = 0.03
    per_torque: Annotated[Share, about("The pitch loop's rises by this share at no torque.")] = 0.05
    corner_rad_s: Annotated[Positive, about("Of the low-pass on the shift.")] = 0.6


class Exclusion(Strict, frozen=True):
    """A band of speeds that the turbine only passes through, as at a resonance of the tower."""

    enabled: Annotated[bool, about("Keep out of it.")] = False
    speeds_rad_s: Annotated[tuple[Positive, Positive], about("The generator's, at its edges.")] = (
        85.0,
        95.0,
    )
    crossing_s: Annotated[Positive, about("How long the set point takes to cross.")] = 8.0


class Resonance(Strict, frozen=True):
    """A bend in region 2's torque that nudges the speed off a resonance. Gentler than a zone."""

    enabled: Annotated[bool, about("Bend the torque.")] = False
    speed_rad_s: Annotated[Positive, about("The generator's, at the resonance.")] = 66.0
    width_ratio: Annotated[
        float, Meta(ge=0.02, le=0.5), about("The bend reaches this share of that speed each way.")
    ] = 0.25
    torque_ratio: Annotated[Share, about("The most that the torque is eased, above it.")] = 0.2

    def __post_init__(self) -> None:
        # At the best tip-speed ratio, k Ω² less the rotor's torque rises 3 % for each 1 % of speed.
        if self.torque_ratio >= (most := 3 * BUMP_PEAK * self.width_ratio):
            raise ValueError(
                f"`torque_ratio` must be under {most:.3g} at this `width_ratio`, or the speed "
                "would jump; for that, use [exclusion]"
            )


class WindEstimator(Strict, frozen=True):
    """The rotor-effective wind, from speed, torque and pitch."""

    enabled: Annotated[bool, about("Run it, and log its estimate.")] = False
    bandwidth_rad_s: Annotated[Positive, about("How fast it follows the wind.")] = 1.0


class PeakShaving(Strict, frozen=True):
    """A least pitch for each wind: for best power in light wind, and less thrust near rated."""

    enabled: Annotated[bool, about("Keep the pitch above the schedule.")] = False
    schedule: Annotated[
        tuple[tuple[NotNegative, Annotated[float, Meta(ge=-30, le=45)]], ...],
        about("Rows of wind in m/s and pitch in deg."),
    ] = ()
    corner_rad_s: Annotated[Positive, about("Of the low-pass on the estimated wind.")] = 0.3

    def __post_init__(self) -> None:
        _require_rising_rows("schedule", self.schedule)
        if self.enabled and not self.schedule:
            raise ValueError("`enabled` needs a `schedule`; `discon init --from` writes one")


class LoadFeedback(Strict, frozen=True):
    """Collective pitch from load sensors, with the gains in `pitch.gains`."""

    tower_damping: Annotated[bool, about("Pitch against the tower's fore-aft velocity.")] = False
    thrust: Annotated[bool, about("Pitch against swings of the mean root moment.")] = False
    tower_leak_rad_s: Annotated[
        float, Meta(gt=0, le=5), about("Of the integral that makes the velocity.")
    ] = 0.3
    thrust_washout_rad_s: Annotated[
        float, Meta(gt=0, le=5), about("Slower changes of the moment are ignored.")
    ] = 0.1
    corner_rad_s: Annotated[Positive, about("Of a first-order low-pass on their sum.")] = 5.0
    notches: Annotated[Notches, about("On their sum, as in [speed].")] = ()
    max_pitch_deg: Annotated[
        float, Meta(gt=0, le=15), about("Bound on their sum with that of [floating].")
    ] = 4.0
    accelerometer_yaws: Annotated[
        bool, about("True if records 53 and 54 turn with the nacelle. OpenFAST's do not.")
    ] = False


class IndividualPitch(Strict, frozen=True):
    """Cyclic pitch against the 1P and 2P of the blades' out-of-plane root moments."""

    enabled: Annotated[bool, about("Needs a host that takes a pitch for each blade.")] = False
    gain_per_nm_s: Annotated[Positive, about("rad/s of cyclic pitch for each Nm.")] = 1e-8
    leak_rad_s: Annotated[
        float, Meta(ge=0, le=5), about("Of the integral. More leaves more load, for less travel.")
    ] = 0.05
    lead_deg: Annotated[
        float, Meta(ge=-90, le=90), about("Of azimuth, to make up for the lag of drive and blade.")
    ] = 15.0
    max_amplitude_deg: Annotated[float, Meta(gt=0, le=15), about("Of the cyclic pitch.")] = 4.0
    second_harmonic: Annotated[
        bool, about("Also pitch at 2P, which takes 3P off the nacelle. Needs three blades.")
    ] = False
    gain_2p_per_nm_s: Annotated[Positive, about("As `gain_per_nm_s`, for 2P.")] = 1e-8
    lead_2p_deg: Annotated[
        float, Meta(ge=-180, le=180), about("Of the 2P cycle, to make up for the same lags.")
    ] = 30.0


class Floating(Strict, frozen=True):
    """Collective pitch against a floating platform's pitching, from the nacelle's nodding."""

    enabled: Annotated[bool, about("Needs the nodding acceleration, record 83.")] = False
    gains: Annotated[
        tuple[tuple[float, float], ...],
        about("Rows of: pitch in deg; rad of pitch for each rad/s of nodding downwind."),
    ] = ()
    frequency_hz: Annotated[
        Positive, about("The centre of the band-pass on that rate. A lower one gives more lag.")
    ] = 0.035
    width: Annotated[float, Meta(gt=0, le=5), about("Its damping ratio.")] = 0.7

    def __post_init__(self) -> None:
        _require_rising_rows("gains", self.gains)
        if self.enabled and not self.gains:
            raise ValueError("`enabled` needs `gains`; `discon init --from` writes them")


class BaselineSections(Strict, frozen=True):
    """The start of the configuration, up to the features' sections."""

    VERSION: ClassVar[int] = 1
    format_version: Annotated[int, Meta(ge=1), about("Of this file.")] = VERSION
    turbine: Annotated[
        str | None,
        Meta(examples=['"turbine.json"']),
        about("The turbine's description. Left out: the built-in NREL 5 MW."),
    ] = None
    wrap: Wrap = field(default_factory=Wrap)
    speed: Speed = field(default_factory=Speed)
    torque: Torque = field(default_factory=Torque)
    pitch: Pitch = field(default_factory=Pitch)
    smoothing: Smoothing = field(default_factory=Smoothing)
    exclusion: Exclusion = field(default_factory=Exclusion)
    resonance: Resonance = field(default_factory=Resonance)
    wind_estimator: WindEstimator = field(default_factory=WindEstimator)
    peak_shaving: PeakShaving = field(default_factory=PeakShaving)
    load_feedback: LoadFeedback = field(default_factory=LoadFeedback)
    individual_pitch: IndividualPitch = field(default_factory=IndividualPitch)
    floating: Floating = field(default_factory=Floating)
    wake_mixing: WakeMixing = field(default_factory=WakeMixing)
    yaw: Yaw = field(default_factory=Yaw)
    operation: Operation = field(default_factory=Operation)
    limits: Limits = field(default_factory=Limits)
    protection: Protection = field(default_factory=Protection)

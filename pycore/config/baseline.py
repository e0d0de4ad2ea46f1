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
    """The generator torque law. All speeds and torques here are the generator's."""

    law: Annotated[
        Literal["curve", "pi"],
        about(
            'Chooses the torque law. "curve" is the NREL 5 MW\'s published torque-speed curve; '
            '"pi" follows k·speed² and holds the minimum and rated speeds by PI control, which '
            "[smoothing], [exclusion] and [resonance] need."
        ),
    ] = "curve"
    above_rated: Annotated[
        Literal["power", "torque"],
        about(
            'Chooses whether "power" or "torque" is held constant above rated wind. Constant '
            "torque spares the drivetrain, and lets the power follow the speed."
        ),
    ] = "power"
    cut_in_speed_rad_s: Annotated[
        NotNegative,
        about(
            "The torque curve is zero below this speed, in rad/s. Set it just under the turbine's "
            "minimum speed."
        ),
    ] = 70.16224
    region_2_speed_rad_s: Annotated[
        Positive,
        about(
            "The torque curve's start-up ramp joins k·speed² at this speed, in rad/s. Move it "
            "towards the cut-in speed for a steeper ramp."
        ),
    ] = 91.21091
    rated_speed_rad_s: Annotated[
        Positive,
        about(
            "The torque curve reaches rated power at this speed, in rad/s. Keep it a little under "
            "`pitch.set_point_rad_s`."
        ),
    ] = 121.6805
    region_2_gain_nm_s2: Annotated[
        Positive,
        about(
            "The gain k of the law torque = k·speed² below rated wind, in N·m/(rad/s)². Raise it "
            "for a lower tip-speed ratio."
        ),
    ] = 2.332287
    slip_ratio: Annotated[
        Positive,
        about(
            "The slip that sets the slope of the torque curve between region 2 and rated power, "
            "as a share of synchronous speed. Lower it for a steeper transition."
        ),
    ] = 0.1
    rated_power_w: Annotated[
        Positive,
        about(
            "The mechanical power at the generator above rated wind, in W. It is the electrical "
            "rating divided by the generator's efficiency, so change it with either."
        ),
    ] = 5296610.0
    region_3_pitch_deg: Annotated[
        NotNegative,
        about(
            'From this pitch on, in degrees, the "curve" law holds rated power even below rated '
            "speed. Keep it about 1° above fine pitch."
        ),
    ] = 1.0
    max_rate_nm_s: Annotated[
        Positive,
        about(
            "The fastest change of the torque law's own demand, in N·m/s. The damper and test "
            "signals come on top, so give the converter's limit as `limits.max_torque_rate_nm_s`."
        ),
    ] = 15000.0
    derate_ratio: Annotated[
        float,
        Meta(ge=0.05, le=1),
        about(
            "Caps the power at this share of rated power. Lower it for a fixed curtailment; "
            "`operation.derate_by` says whether the speed falls too."
        ),
    ] = 1.0
    min_speed_rad_s: Annotated[
        NotNegative,
        about(
            'The "pi" law holds this minimum speed in light wind, in rad/s. Raise it to stay '
            "above a resonance at low speed."
        ),
    ] = 70.16224
    proportional_gain_nm_s: Annotated[
        Positive,
        about(
            'The proportional gain of the "pi" law, in N·m per rad/s. Raise it with the integral '
            "gain to hold the speed more tightly, at the cost of a more active torque."
        ),
    ] = 1650.0
    integral_gain_nm: Annotated[
        Positive,
        about(
            'The integral gain of the "pi" law, in N·m per rad. Lower it if the speed oscillates '
            "slowly at minimum or rated speed."
        ),
    ] = 300.0
    pursuit_ratio: Annotated[
        float,
        Meta(ge=-0.8, le=3),
        about(
            "Makes the rotor follow gusts in region 2 faster by this share than k·speed² alone "
            'would; it needs the "pi" law and the wind estimator. Make it negative for less '
            "fatigue and a little less energy."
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
    """The collective pitch law: PI control of the generator speed, scheduled on pitch."""

    law: Annotated[
        Literal["halving", "table"],
        about(
            'Chooses the gain schedule. "halving" is the NREL 5 MW\'s published one; "table" reads '
            "`gains`, which [load_feedback], [floating] and [self_tuning] need."
        ),
    ] = "halving"
    set_point_rad_s: Annotated[
        Positive,
        about(
            "The rated generator speed, which the pitch loop holds above rated wind, in rad/s. To "
            "change it, run `discon init --rated-rpm` again, since many other keys follow from "
            "it."
        ),
    ] = 122.9096
    proportional_gain_s: Annotated[
        NotNegative,
        about(
            'The proportional gain of the "halving" law at zero pitch, in rad of pitch per rad/s. '
            "Raise it for tighter speed control and more pitch activity."
        ),
    ] = 0.01882681
    integral_gain: Annotated[
        Positive,
        about(
            'The integral gain of the "halving" law at zero pitch, in rad of pitch per rad. Lower '
            "it if the speed oscillates slowly above rated wind."
        ),
    ] = 0.008068634
    halving_pitch_deg: Annotated[
        Positive,
        about(
            'Both gains of the "halving" law fall to half at this pitch, in degrees. Lower it if '
            "the loop is too active in high wind."
        ),
    ] = 6.302336
    gains: Annotated[
        tuple[tuple[float, NotNegative, Positive, NotNegative, NotNegative], ...],
        about(
            'The schedule of the "table" law, which `discon init --from` and self-tuning write. '
            "Each row holds a pitch in degrees, the proportional gain in rad per rad/s, the "
            "integral gain in rad per rad, and the two gains of [load_feedback] in rad per m/s of "
            "tower-top velocity and rad per N·m of root moment."
        ),
    ] = ()
    boost_from_ratio: Annotated[
        Share,
        about(
            "The extra gain of `boost` begins at this overspeed, as a share of rated speed. Lower "
            "it to meet gusts earlier."
        ),
    ] = 0.04
    boost: Annotated[
        float,
        Meta(ge=0, le=5),
        about(
            'With the "table" law, the speed error beyond `boost_from_ratio` is added again this '
            "many times. Raise it for less overspeed in gusts, or set 0 for a linear loop."
        ),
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
    """The filters on the generator speed that the torque and pitch laws use."""

    filter_corner_rad_s: Annotated[
        Positive,
        about(
            "The corner frequency of the first-order low-pass filter, in rad/s. Lower it for a "
            "noisy sensor, at the cost of phase margin."
        ),
    ] = 1.570796
    notches: Annotated[
        Notches,
        about(
            "Up to three notch filters, such as {frequency_hz = 0.6, width = 0.3, depth = 0.9}, "
            "where the width is a damping ratio and the depth is the share that is removed. Add "
            "one where the pitch answers 3P or a structural mode."
        ),
    ] = ()


class Smoothing(Strict, frozen=True):
    """Set-point smoothing, which keeps the torque and pitch loops from opposing each other."""

    enabled: Annotated[
        bool,
        about(
            "Shifts the speed set point of the loop that should be idle, so that it stays at its "
            'limit. Switch it on whenever the torque law is "pi".'
        ),
    ] = False
    per_pitch_deg: Annotated[
        Share,
        about(
            "Each degree of pitch above the minimum lowers the torque loop's set point by this "
            "share of rated speed. Lower it to let the torque give way sooner in a lull."
        ),
    ] = 0.03
    per_torque: Annotated[
        Share,
        about(
            "At zero torque, the pitch loop's set point is raised by this share of rated speed. "
            "Raise it if the blades pitch before rated torque is reached."
        ),
    ] = 0.05
    corner_rad_s: Annotated[
        Positive,
        about(
            "The corner frequency of the low-pass filter on the shift, in rad/s. Lower it for a "
            "slower change between the two loops."
        ),
    ] = 0.6


class Exclusion(Strict, frozen=True):
    """A speed exclusion zone: a band of speeds that the turbine only passes through."""

    enabled: Annotated[
        bool,
        about(
            "Holds the speed at an edge of the zone until the wind can carry it across. Use it "
            "where [resonance] does not spare the tower enough; it costs energy and shaft "
            "fatigue."
        ),
    ] = False
    speeds_rad_s: Annotated[
        tuple[Positive, Positive],
        about(
            "The generator speeds at the zone's lower and upper edge, in rad/s. Put them on "
            "either side of the resonance."
        ),
    ] = (
        85.0,
        95.0,
    )
    crossing_s: Annotated[
        Positive,
        about(
            "The time that the speed set point takes to cross the zone, in s. Shorten it for less "
            "time at resonance and a larger swing of torque."
        ),
    ] = 8.0


class Resonance(Strict, frozen=True):
    """Resonance avoidance by shaping the torque curve, which is gentler than an exclusion zone."""

    enabled: Annotated[
        bool,
        about(
            "Lowers the torque just above the resonant speed and raises it just below, so that "
            "the rotor spends less time there. Use it if the blade passing frequency meets the "
            "tower's in region 2."
        ),
    ] = False
    speed_rad_s: Annotated[
        Positive,
        about(
            "The generator speed at the resonance, in rad/s. Correct it if the tower's true "
            "frequency differs from the deck's."
        ),
    ] = 66.0
    width_ratio: Annotated[
        float,
        Meta(ge=0.02, le=0.5),
        about(
            "The torque is changed within this share of the resonant speed, on each side. Widen "
            "it for a broad resonance, or to allow a larger `torque_ratio`."
        ),
    ] = 0.25
    torque_ratio: Annotated[
        Share,
        about(
            "The largest reduction of torque above the resonance, as a share of k·speed². Raise "
            "it for less tower fatigue and a little less energy."
        ),
    ] = 0.2

    def __post_init__(self) -> None:
        # At the best tip-speed ratio, k Ω² less the rotor's torque rises 3 % for each 1 % of speed.
        if self.torque_ratio >= (most := 3 * BUMP_PEAK * self.width_ratio):
            raise ValueError(
                f"`torque_ratio` must be under {most:.3g} at this `width_ratio`, or the speed "
                "would jump; for that, use [exclusion]"
            )


class WindEstimator(Strict, frozen=True):
    """The estimate of the rotor-effective wind speed, from speed, torque and pitch."""

    enabled: Annotated[
        bool,
        about(
            "Runs the estimator and logs its estimate. Switch it on for [peak_shaving] or "
            "`torque.pursuit_ratio`."
        ),
    ] = False
    bandwidth_rad_s: Annotated[
        Positive,
        about(
            "How fast the estimate follows the wind, in rad/s. Lower it if the estimate is noisy "
            "or carries 3P."
        ),
    ] = 1.0


class PeakShaving(Strict, frozen=True):
    """The minimum pitch schedule, for more power in light wind and less thrust near rated wind."""

    enabled: Annotated[
        bool,
        about(
            "Keeps the pitch at or above the schedule, and needs the wind estimator. Switch it "
            "off for the most energy near rated wind, at the highest thrust."
        ),
    ] = False
    schedule: Annotated[
        tuple[tuple[NotNegative, Annotated[float, Meta(ge=-30, le=45)]], ...],
        about(
            "Rows of wind speed in m/s and minimum pitch in degrees. To shave more or less "
            "thrust, run `discon init --max-thrust-ratio` again."
        ),
    ] = ()
    corner_rad_s: Annotated[
        Positive,
        about(
            "The corner frequency of the low-pass filter on the estimated wind, in rad/s. Lower "
            "it for less pitch travel near rated wind."
        ),
    ] = 0.3

    def __post_init__(self) -> None:
        _require_rising_rows("schedule", self.schedule)
        if self.enabled and not self.schedule:
            raise ValueError("`enabled` needs a `schedule`; `discon init --from` writes one")


class LoadFeedback(Strict, frozen=True):
    """Collective pitch from the tower and blade load sensors, with the gains in `pitch.gains`."""

    tower_damping: Annotated[
        bool,
        about(
            "Pitches against the tower top's fore-aft velocity. Switch it off if record 53 is not "
            "the downwind acceleration of the tower's top."
        ),
    ] = False
    thrust: Annotated[
        bool,
        about(
            "Pitches against swings of the blades' mean out-of-plane root moment. Switch it off "
            "if records 30 to 32 are not positive downwind, since the wrong sign adds tower "
            "fatigue."
        ),
    ] = False
    tower_leak_rad_s: Annotated[
        float,
        Meta(gt=0, le=5),
        about(
            "The leak of the integrator that turns the tower's acceleration into velocity, in "
            "rad/s. Raise it for more phase lead, or if the accelerometer has an offset."
        ),
    ] = 0.3
    thrust_washout_rad_s: Annotated[
        float,
        Meta(gt=0, le=5),
        about(
            "The corner frequency of the high-pass filter on the root moment, in rad/s. Raise it "
            "to leave more of the slow gusts to the speed loop."
        ),
    ] = 0.1
    corner_rad_s: Annotated[
        Positive,
        about(
            "The corner frequency of the first-order low-pass filter on the sum of the feedbacks, "
            "in rad/s. Lower it for less pitch activity, at the cost of phase lag."
        ),
    ] = 5.0
    notches: Annotated[
        Notches,
        about(
            "Up to three notch filters on the sum of the feedbacks, written as in [speed]. Add "
            "one where the pitch answers 3P or a structural mode."
        ),
    ] = ()
    max_pitch_deg: Annotated[
        float,
        Meta(gt=0, le=15),
        about(
            "The largest pitch that these feedbacks and [floating] may add together, in degrees. "
            "Lower it to limit their authority."
        ),
    ] = 4.0
    accelerometer_yaws: Annotated[
        bool,
        about(
            "Says that the accelerations in records 53 and 54 turn with the nacelle. Leave it "
            "false in OpenFAST, where they stay with the tower."
        ),
    ] = False


class IndividualPitch(Strict, frozen=True):
    """Individual pitch control (IPC) against the 1P and 2P of the out-of-plane root moments."""

    enabled: Annotated[
        bool,
        about(
            "Adds cyclic pitch above rated wind, in a host that takes a demand for each blade. "
            "Switch it on for less blade fatigue and several times the pitch travel."
        ),
    ] = False
    gain_per_nm_s: Annotated[
        Positive,
        about(
            "The integral gain at 1P, in rad/s of cyclic pitch per N·m of tilt or yaw moment. "
            "Lower it if `discon margins --loop tilt` shows too little margin."
        ),
    ] = 1e-8
    leak_rad_s: Annotated[
        float,
        Meta(ge=0, le=5),
        about(
            "The leak of the integrators, in rad/s. Raise it for less pitch travel and less load "
            "reduction."
        ),
    ] = 0.05
    lead_deg: Annotated[
        float,
        Meta(ge=-90, le=90),
        about(
            "The azimuth offset that makes up for the lag of pitch drive and blade, in degrees. "
            "Set it to the offset that `discon margins --loop tilt` measures."
        ),
    ] = 15.0
    max_amplitude_deg: Annotated[
        float,
        Meta(gt=0, le=15),
        about(
            "The largest amplitude of the cyclic pitch, in degrees. Lower it if the pitch drive "
            "reaches its rate limit."
        ),
    ] = 4.0
    second_harmonic: Annotated[
        bool,
        about(
            "Also pitches at 2P, which needs three blades. Switch it on to reduce the 3P loads on "
            "hub and nacelle, for still more pitch travel."
        ),
    ] = False
    gain_2p_per_nm_s: Annotated[
        Positive,
        about(
            "The integral gain at 2P, in rad/s of cyclic pitch per N·m. Lower it for less pitch "
            "travel."
        ),
    ] = 1e-8
    lead_2p_deg: Annotated[
        float,
        Meta(ge=-180, le=180),
        about(
            "The phase lead at 2P, in degrees of the 2P cycle. Raise it for a slower pitch drive."
        ),
    ] = 30.0


class Floating(Strict, frozen=True):
    """Floating feedback: collective pitch against the pitching of a floating platform."""

    enabled: Annotated[
        bool,
        about(
            "Pitches in proportion to the nacelle's fore-aft rotation rate, which is integrated "
            "from record 83. Switch it on for a floating turbine, as `discon init --from` does."
        ),
    ] = False
    gains: Annotated[
        tuple[tuple[float, float], ...],
        about(
            "Rows of pitch in degrees and gain in rad of pitch per rad/s of downwind rotation. "
            "They are tuned together with `pitch.gains`, so have `discon init --from` or "
            "self-tuning write them."
        ),
    ] = ()
    frequency_hz: Annotated[
        Positive,
        about(
            "The centre of the band-pass filter on the rotation rate, in Hz. Lower it for more "
            "phase lag at the platform's frequency."
        ),
    ] = 0.035
    width: Annotated[
        float,
        Meta(gt=0, le=5),
        about(
            "The damping ratio of that band-pass filter. Lower it to keep more of the waves out "
            "of the pitch."
        ),
    ] = 0.7

    def __post_init__(self) -> None:
        _require_rising_rows("gains", self.gains)
        if self.enabled and not self.gains:
            raise ValueError("`enabled` needs `gains`; `discon init --from` writes them")


class BaselineSections(Strict, frozen=True):
    """The start of the configuration, up to the features' sections."""

    VERSION: ClassVar[int] = 1
    format_version: Annotated[
        int, Meta(ge=1), about("The version of this file's format. Leave it as it is.")
    ] = VERSION
    turbine: Annotated[
        str | None,
        Meta(examples=['"turbine.json"']),
        about(
            "The file that describes the turbine, as `discon init` writes it. Leave it out only "
            "for the built-in NREL 5 MW."
        ),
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

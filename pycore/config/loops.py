"""The configuration's sections for measuring the control loops, and for tuning them from that."""

from typing import Annotated, Literal

from msgspec import Meta

from pycore.config.fields import about, require_rising
from pycore.files.documents import Positive, Strict

Loop = Literal["pitch", "torque", "tilt", "yaw"]
LONGEST_TEST_S = 14400.0


class LoopTest(Strict, frozen=True):
    """A chirp into one control loop, which measures its margins on the running turbine."""

    enabled: Annotated[bool, about("Play it once in each run, and report the margins.")] = False
    loop: Annotated[
        Loop, about('Collective "pitch", "torque", or individual pitch\'s "tilt" or "yaw" axis.')
    ] = "pitch"
    duration_s: Annotated[
        float, Meta(ge=120, le=LONGEST_TEST_S), about("Of the test signal, not counting pauses.")
    ] = 1080.0
    low_hz: Annotated[
        Positive | None,
        Meta(examples=["0.02"]),
        about("The chirp's lowest frequency. Left out: about a tenth of the rotor's."),
    ] = None
    high_hz: Annotated[
        Positive | None,
        Meta(examples=["1.5"]),
        about("Its highest. Left out: nine times the rotor's, or twice for tilt and yaw."),
    ] = None
    pitch_deg: Annotated[
        float, Meta(gt=0, le=5), about("Its largest amplitude. The next four keys may lower it.")
    ] = 2.0
    pitch_rate_ratio: Annotated[
        float, Meta(gt=0, le=0.7), about("The share of the pitch rate's limit that it may use.")
    ] = 0.45
    speed_ratio: Annotated[
        float, Meta(gt=0, le=0.1), about("The swing of speed that it may add, as a share of rated.")
    ] = 0.04
    power_ratio: Annotated[
        float, Meta(gt=0, le=0.25), about("The swing of power that it may add, likewise.")
    ] = 0.08
    tower_m_s2: Annotated[
        Positive, about("The acceleration that it may add at the tower's top.")
    ] = 0.6
    max_speed_ratio: Annotated[Positive, about("Break off above this share of rated speed.")] = 1.15
    max_power_ratio: Annotated[Positive, about("Break off above this share of rated power.")] = 1.25
    max_tower_m_s2: Annotated[
        Positive, about("Break off above this RMS at the tower's top, over three seconds.")
    ] = 1.0
    max_breaks: Annotated[
        int, Meta(ge=1, le=1000), about("End the test once it has broken off so often.")
    ] = 10

    def __post_init__(self) -> None:
        require_rising(self, "low_hz", "high_hz")


class SelfTuning(Strict, frozen=True):
    """Tuning the loop of [loop_test] from what that measures: try, judge, keep."""

    enabled: Annotated[bool, about("Use the learned tuning, and find one if there is none.")] = (
        False
    )
    repeat: Annotated[bool, about("Tune at each start, even with a learned tuning.")] = False
    modulus_margin: Annotated[
        float, Meta(ge=0.2, le=0.8), about("The least distance of the loop from instability, of 1.")
    ] = 0.5
    gain_margin: Annotated[float, Meta(ge=1.2, le=6), about("The least, as a factor.")] = 2.0
    phase_margin_deg: Annotated[float, Meta(ge=15, le=70), about("The least.")] = 30.0
    pitch_rate_ratio: Annotated[
        float,
        Meta(ge=0.02, le=0.5),
        about("The budget of pitch activity: the rate's SD in class B, as a share of its limit."),
    ] = 0.3
    trial_s: Annotated[
        float, Meta(ge=120, le=7200), about("How long a new tuning is measured before it is kept.")
    ] = 480.0

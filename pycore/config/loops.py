"""The configuration's sections for measuring the control loops, and for tuning them from that."""

from typing import Annotated, Literal

from msgspec import Meta

from pycore.config.fields import about, require_rising
from pycore.files.documents import Positive, Strict

Loop = Literal["pitch", "torque", "tilt", "yaw"]
LONGEST_TEST_S = 14400.0


class LoopTest(Strict, frozen=True):
    """The test that measures a control loop's stability margins on the running turbine."""

    enabled: Annotated[
        bool,
        about(
            "Adds a test signal to one loop's demand once in each run, and reports the margins. "
            "Set it in your own host; `discon margins` sets it for a case."
        ),
    ] = False
    loop: Annotated[
        Loop,
        about(
            'The loop to test: collective "pitch", generator "torque", or the "tilt" or "yaw" '
            "axis of individual pitch. It is also the loop that [self_tuning] tunes."
        ),
    ] = "pitch"
    duration_s: Annotated[
        float,
        Meta(ge=120, le=LONGEST_TEST_S),
        about(
            "How long the test signal plays, in s and without its pauses. Lengthen it if a margin "
            "comes out as unknown."
        ),
    ] = 1080.0
    low_hz: Annotated[
        Positive | None,
        Meta(examples=["0.02"]),
        about(
            "The test signal's lowest frequency, in Hz; if left out, it is about a tenth of the "
            "rotor's. Lower it if the loop crosses over below that."
        ),
    ] = None
    high_hz: Annotated[
        Positive | None,
        Meta(examples=["1.5"]),
        about(
            "The test signal's highest frequency, in Hz; if left out, it is nine times the "
            "rotor's, 16 times for torque, or twice for tilt and yaw. Raise it if the gain margin "
            "lies above that."
        ),
    ] = None
    pitch_deg: Annotated[
        float,
        Meta(gt=0, le=5),
        about(
            "The test signal's largest amplitude of pitch, in degrees, which the next four keys "
            "may lower. Raise it for smaller errors and higher loads during the test."
        ),
    ] = 2.0
    pitch_rate_ratio: Annotated[
        float,
        Meta(gt=0, le=0.7),
        about(
            "The test signal may use this share of the pitch rate limit. Lower it if the "
            "controller needs more of the rate for itself."
        ),
    ] = 0.45
    speed_ratio: Annotated[
        float,
        Meta(gt=0, le=0.1),
        about(
            "The test signal may swing the speed by this share of rated speed. Raise it for "
            "smaller errors at low frequencies."
        ),
    ] = 0.04
    power_ratio: Annotated[
        float,
        Meta(gt=0, le=0.25),
        about(
            "The test signal may swing the power by this share of rated power. Lower it if the "
            "grid connection allows less."
        ),
    ] = 0.08
    tower_m_s2: Annotated[
        Positive,
        about(
            "The test signal may add this acceleration at the tower's top, in m/s². Lower it to "
            "spare the tower during the test."
        ),
    ] = 0.6
    max_speed_ratio: Annotated[
        Positive,
        about(
            "The test is interrupted above this share of rated speed. Raise it for a controller "
            "that passes it in normal operation."
        ),
    ] = 1.15
    max_power_ratio: Annotated[
        Positive,
        about(
            "The test is interrupted above this share of rated power. Set it under the "
            "converter's trip level."
        ),
    ] = 1.25
    max_tower_m_s2: Annotated[
        Positive,
        about(
            "The test is interrupted when the three-second RMS acceleration of the tower's top "
            "passes this, in m/s². Raise it if waves or turbulence alone reach it."
        ),
    ] = 1.0
    max_breaks: Annotated[
        int,
        Meta(ge=1, le=1000),
        about(
            "The test ends after this many interruptions. Raise it for a long test in gusty wind."
        ),
    ] = 10

    def __post_init__(self) -> None:
        require_rising(self, "low_hz", "high_hz")


class SelfTuning(Strict, frozen=True):
    """Self-tuning of the loop that [loop_test] names, from its measured response."""

    enabled: Annotated[
        bool,
        about(
            "Uses the stored tuning, or measures the loop and tunes it if there is none. Switch "
            "it on when the turbine or its pitch drive may differ from the description."
        ),
    ] = False
    repeat: Annotated[
        bool,
        about(
            "Tunes the loop again at each start, even if a tuning is stored. Set it for one run "
            "after the turbine has changed."
        ),
    ] = False
    modulus_margin: Annotated[
        float,
        Meta(ge=0.2, le=0.8),
        about(
            "The new tuning must keep the loop this far from −1 in the Nyquist plane. Raise it "
            "for a more robust and slower loop."
        ),
    ] = 0.5
    gain_margin: Annotated[
        float,
        Meta(ge=1.2, le=6),
        about(
            "The new tuning must have at least this gain margin, as a factor. Set it to your "
            "design rule."
        ),
    ] = 2.0
    phase_margin_deg: Annotated[
        float,
        Meta(ge=15, le=70),
        about(
            "The new tuning must have at least this phase margin, in degrees. Set it to your "
            "design rule."
        ),
    ] = 30.0
    pitch_rate_ratio: Annotated[
        float,
        Meta(ge=0.02, le=0.5),
        about(
            "Bounds the standard deviation of the pitch rate in class B turbulence, as a share of "
            "the rate limit. Lower it to spare the pitch drives and bearings."
        ),
    ] = 0.3
    trial_s: Annotated[
        float,
        Meta(ge=120, le=7200),
        about(
            "A new tuning is measured for this long before it is kept, in s. Lengthen it for a "
            "surer judgement."
        ),
    ] = 480.0

"""The configuration's sections for starts and stops, farm orders, limits and protection."""

from typing import Annotated, Literal

from msgspec import Meta

from pycore.config.fields import UserRecord, about, require_rising
from pycore.files.documents import NotNegative, Positive, Strict

YawOffset = Annotated[float, Meta(ge=-45, le=45)]
MixingAmplitude = Annotated[float, Meta(ge=0, le=10)]


class Yaw(Strict, frozen=True):
    """Turning the nacelle into the wind, by a rate demand."""

    enabled: Annotated[bool, about("The host must take it: YCMode 5 in OpenFAST.")] = False
    rate_deg_s: Annotated[float, Meta(gt=0, le=5), about("While turning.")] = 0.5
    threshold_deg: Annotated[float, Meta(gt=0, le=90), about("Turn at this mean error.")] = 6.0
    averaging_s: Annotated[float, Meta(ge=2), about("The time constant of that mean.")] = 60.0
    vane_offset_deg: Annotated[float, Meta(ge=-90, le=90), about("Added to the vane.")] = 0.0
    correct_vane: Annotated[bool, about("Learn the vane's bias from the wind observer.")] = False
    learning_s: Annotated[float, Meta(ge=30), about("The time constant of that.")] = 600.0
    max_correction_deg: Annotated[float, Meta(gt=0, le=45), about("And its bound.")] = 15.0
    offset_deg: Annotated[
        YawOffset,
        about("Point this far to the left of the wind, seen from above, to steer the wake."),
    ] = 0.0
    offset_record: Annotated[
        UserRecord | None, Meta(examples=["132"]), about("Holds a further offset, in rad.")
    ] = None


class WakeMixing(Strict, frozen=True):
    """Slow pitching that breaks up the wake, for the turbines downwind."""

    pattern: Annotated[
        Literal["helix_ccw", "helix_cw", "pulse"],
        about('A helix that turns anticlockwise or clockwise, seen from upwind, or a "pulse".'),
    ] = "helix_ccw"
    amplitude_deg: Annotated[MixingAmplitude, about("Of each blade's pitch. Zero is off.")] = 0.0
    frequency_hz: Annotated[
        float, Meta(gt=0, le=0.2), about("Usually a quarter of the wind speed over the diameter.")
    ] = 0.016
    amplitude_record: Annotated[
        UserRecord | None, Meta(examples=["133"]), about("Holds a further amplitude, in rad.")
    ] = None


Moment = Annotated[NotNegative | None, Meta(examples=["120"])]


class Operation(Strict, frozen=True):
    """Starting, stopping and derating."""

    start_up: Annotated[
        bool, about("Run a slow or feathered rotor up along a ramp, also after a stop.")
    ] = False
    run_up_s: Annotated[Positive, about("The ramp's time from rest to rated speed.")] = 60.0
    start_rate_deg_s: Annotated[Positive, about("How fast the blades leave feather.")] = 2.0
    stop_rate_deg_s: Annotated[
        Positive | None,
        Meta(examples=["2.0"]),
        about("How fast a normal stop feathers. Left out: half the limit."),
    ] = None
    start_at_s: Annotated[Moment, about("Stay feathered until this time.")] = None
    stop_at_s: Annotated[Moment, about("Make a normal stop at this time.")] = None
    emergency_stop_at_s: Annotated[Moment, about("Make an emergency stop, for good.")] = None
    eased_rate_deg_s: Annotated[
        Positive | None,
        Meta(examples=["3.0"]),
        about(
            "How fast an emergency stop feathers once the rotor is below rated speed, which spares "
            "the tower. Left out: at the limit throughout."
        ),
    ] = None
    brake: Annotated[
        bool, about("End an emergency stop with the shaft brake (record 36), and park with it.")
    ] = False
    command_record: Annotated[
        UserRecord | None,
        Meta(examples=["130"]),
        about("Holds 0 to run, 1 for a normal stop, 2 for an emergency stop, or 3 to park."),
    ] = None
    power_record: Annotated[
        UserRecord | None,
        Meta(examples=["131"]),
        about("Holds the share of rated power to make, from 0.05 to 1. Zero stands for 1."),
    ] = None
    power_ramp_s: Annotated[Positive, about("The time to follow it across that range.")] = 20.0
    derate_by: Annotated[
        Literal["torque", "speed"],
        about('Derate at rated speed by "torque" alone, or lower the "speed" too, for less load.'),
    ] = "torque"
    orders_file: Annotated[
        Annotated[str, Meta(min_length=1)] | None,
        Meta(examples=['"orders.toml"']),
        about("A farm controller's power, yaw offset and wake mixing. Read again at each window."),
    ] = None
    storm_derate_m_s: Annotated[
        Positive | None,
        Meta(examples=["25.0"]),
        about(
            "From this wind up to the next key's, speed and power fall. Left out: a hard cut-out."
        ),
    ] = None
    storm_wind_m_s: Annotated[
        Positive | None,
        Meta(examples=["27.0"]),
        about("Stop above this mean wind, or a quarter more over 30 s. Left out: never."),
    ] = None
    restart_wind_m_s: Annotated[Positive, about("Start again below this one.")] = 23.0
    storm_averaging_s: Annotated[float, Meta(ge=1), about("The time constant of the mean.")] = 600.0

    def __post_init__(self) -> None:
        require_rising(self, "restart_wind_m_s", "storm_wind_m_s")


class Limits(Strict, frozen=True):
    """Final limits on every demand, whoever asked for it."""

    max_torque_nm: Annotated[Positive, about("The least torque is zero.")] = 47402.91
    max_torque_rate_nm_s: Annotated[
        Positive, about("The converter's slew limit, for law, damper and test signal together.")
    ] = 120000.0
    min_pitch_deg: Annotated[float, Meta(ge=-30), about("Fine pitch.")] = 0.0
    max_pitch_deg: Annotated[float, Meta(le=120), about("Feather.")] = 90.0
    max_pitch_rate_deg_s: Annotated[Positive, about("In both directions.")] = 8.0

    def __post_init__(self) -> None:
        require_rising(self, "min_pitch_deg", "max_pitch_deg")


class Protection(Strict, frozen=True):
    """The faults that stop the turbine, and when it may start again."""

    overspeed_ratio: Annotated[float, Meta(gt=1, le=2), about("Of `pitch.set_point_rad_s`.")] = 1.25
    sensor_timeout_s: Annotated[
        float, Meta(ge=0.2), about("How long a bad speed or pitch signal is bridged.")
    ] = 1.0
    grid_loss: Annotated[bool, about("Stop when the measured torque and power vanish.")] = True
    ride_through_s: Annotated[Positive, about("A loss that is no longer is only a dip.")] = 0.16
    blade_error_deg: Annotated[
        Positive, about("Stop when a blade is this far from its demand, and from another blade.")
    ] = 4.0
    tower_acceleration_m_s2: Annotated[
        Positive | None,
        Meta(examples=["2.0"]),
        about("Stop above this RMS at the tower's top, over two seconds. Left out: never."),
    ] = None
    yaw_error_deg: Annotated[
        Annotated[float, Meta(gt=0, lt=180)] | None,
        Meta(examples=["60.0"]),
        about("Make a normal stop from this mean error until it has halved. Left out: never."),
    ] = None
    restarts: Annotated[
        int,
        Meta(ge=0, le=1000),
        about("How often to start again by itself after overspeed, grid loss or vibration."),
    ] = 0
    restart_after_s: Annotated[Positive, about("How long it stays parked before that.")] = 600.0


class Wrap(Strict, frozen=True):
    """Another DISCON library that does the baseline control, with our features on top."""

    controller: Annotated[
        tuple[Annotated[str, Meta(min_length=1)], str] | None,
        Meta(examples=['["libdiscon.so", "DISCON.IN"]']),
        about("The library and its input file. It replaces our torque, pitch and yaw."),
    ] = None
    function: Annotated[str, about("The name that the library exports.")] = "DISCON"
    protect: Annotated[
        bool, about("Let [protection] and the storm cut-out stop the turbine on top of it.")
    ] = False

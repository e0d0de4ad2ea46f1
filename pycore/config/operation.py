"""The configuration's sections for starts and stops, farm orders, limits and protection."""

from typing import Annotated, Literal

from msgspec import Meta

from pycore.config.fields import UserRecord, about, require_rising
from pycore.files.documents import NotNegative, Positive, Strict

YawOffset = Annotated[float, Meta(ge=-45, le=45)]
MixingAmplitude = Annotated[float, Meta(ge=0, le=10)]


class Yaw(Strict, frozen=True):
    """Yaw control, which turns the nacelle into the wind by a rate demand."""

    enabled: Annotated[
        bool,
        about(
            "Turns the nacelle when the wind vane's mean passes a threshold. Switch it on if the "
            "host takes a yaw rate, as OpenFAST does with YCMode 5."
        ),
    ] = False
    rate_deg_s: Annotated[
        float,
        Meta(gt=0, le=5),
        about(
            "The yaw rate while the nacelle turns, in degrees per second. Set it to the yaw "
            "drive's rate."
        ),
    ] = 0.5
    threshold_deg: Annotated[
        float,
        Meta(gt=0, le=90),
        about(
            "The nacelle starts to turn at this mean yaw error, in degrees. Raise it for fewer "
            "yaw manoeuvres and a little less energy."
        ),
    ] = 6.0
    averaging_s: Annotated[
        float,
        Meta(ge=2),
        about(
            "The time constant of the mean yaw error, in s. Lengthen it if the nacelle chases "
            "gusts."
        ),
    ] = 60.0
    vane_offset_deg: Annotated[
        float,
        Meta(ge=-90, le=90),
        about(
            "This angle, in degrees, is added to the vane's reading. Set it to cancel a known bias."
        ),
    ] = 0.0
    correct_vane: Annotated[
        bool,
        about(
            "Learns the vane's bias from the wind observer during the run. Switch it on only once "
            "the observer is calibrated for this turbine."
        ),
    ] = False
    learning_s: Annotated[
        float,
        Meta(ge=30),
        about(
            "The time constant with which the vane's bias is learned, in s. Lengthen it for a "
            "steadier correction."
        ),
    ] = 600.0
    max_correction_deg: Annotated[
        float,
        Meta(gt=0, le=45),
        about(
            "The largest learned correction of the vane, in degrees. Lower it to limit the harm "
            "of a wrong estimate."
        ),
    ] = 15.0
    offset_deg: Annotated[
        YawOffset,
        about(
            "The nacelle points this many degrees to the left of the wind, seen from above. Set "
            "it to steer the wake."
        ),
    ] = 0.0
    offset_record: Annotated[
        UserRecord | None,
        Meta(examples=["132"]),
        about(
            "The number of an avrSWAP record that holds a further yaw offset, in rad. Set it if a "
            "farm controller steers the wake through the host."
        ),
    ] = None


class WakeMixing(Strict, frozen=True):
    """Active wake mixing: slow pitching that breaks up the wake for the turbines downwind."""

    pattern: Annotated[
        Literal["helix_ccw", "helix_cw", "pulse"],
        about(
            '"helix_ccw" and "helix_cw" make a helix that turns anticlockwise or clockwise as '
            'seen from upwind, and need individual pitch. Choose "pulse" to move all blades '
            "alike."
        ),
    ] = "helix_ccw"
    amplitude_deg: Annotated[
        MixingAmplitude,
        about(
            "The amplitude of each blade's pitch, in degrees, where 0 is off. Raise it for more "
            "mixing, at the cost of this turbine's power and fatigue."
        ),
    ] = 0.0
    frequency_hz: Annotated[
        float,
        Meta(gt=0, le=0.2),
        about(
            "The frequency of the pattern, in Hz. Set it to about a quarter of the wind speed "
            "divided by the rotor's diameter."
        ),
    ] = 0.016
    amplitude_record: Annotated[
        UserRecord | None,
        Meta(examples=["133"]),
        about(
            "The number of an avrSWAP record that holds a further amplitude, in rad. Set it if a "
            "farm controller commands the mixing through the host."
        ),
    ] = None


Moment = Annotated[NotNegative | None, Meta(examples=["120"])]


class Operation(Strict, frozen=True):
    """Start-up, shutdown, derating and the storm cut-out."""

    start_up: Annotated[
        bool,
        about(
            "Brings a slow or feathered rotor up to speed along a ramp, also after a stop. Switch "
            "it on for any run that starts from idling or restarts."
        ),
    ] = False
    run_up_s: Annotated[
        Positive,
        about(
            "The speed ramp of a start-up takes this long from rest to rated speed, in s. "
            "Lengthen it if starts overshoot."
        ),
    ] = 60.0
    start_rate_deg_s: Annotated[
        Positive,
        about(
            "How fast the blades leave feather in a start-up, in degrees per second. Lower it for "
            "a gentler start."
        ),
    ] = 2.0
    stop_rate_deg_s: Annotated[
        Positive | None,
        Meta(examples=["2.0"]),
        about(
            "How fast the blades feather in a normal stop, in degrees per second; if left out, it "
            "is half the pitch rate limit. Lower it for less tower load and more overspeed in a "
            "gust."
        ),
    ] = None
    start_at_s: Annotated[
        Moment,
        about("The turbine stays feathered until this time, in s. Set it to simulate a start-up."),
    ] = None
    stop_at_s: Annotated[
        Moment, about("A normal stop begins at this time, in s. Set it to simulate a shutdown.")
    ] = None
    emergency_stop_at_s: Annotated[
        Moment,
        about(
            "An emergency stop without a restart begins at this time, in s. Set it to simulate "
            "the emergency button."
        ),
    ] = None
    eased_rate_deg_s: Annotated[
        Positive | None,
        Meta(examples=["3.0"]),
        about(
            "Once the rotor is below rated speed, an emergency stop slows to this pitch rate, in "
            "degrees per second. Set it to spare the tower; if left out, the blades feather at "
            "the limit throughout."
        ),
    ] = None
    brake: Annotated[
        bool,
        about(
            "Ends an emergency stop with the shaft brake of record 36, and parks with it. Switch "
            "it on if the host models the brake."
        ),
    ] = False
    command_record: Annotated[
        UserRecord | None,
        Meta(examples=["130"]),
        about(
            "The number of an avrSWAP record that holds 0 to run, 1 for a normal stop, 2 for an "
            "emergency stop or 3 to park. Set it if the host commands the turbine."
        ),
    ] = None
    power_record: Annotated[
        UserRecord | None,
        Meta(examples=["131"]),
        about(
            "The number of an avrSWAP record that holds the power set point as a share of rated, "
            "from 0.05 to 1, where 0 also means 1. Set it if the host curtails the turbine."
        ),
    ] = None
    power_ramp_s: Annotated[
        Positive,
        about(
            "The power set point takes this long to cross its whole range, in s. Set it from the "
            "grid code's ramp rate."
        ),
    ] = 20.0
    derate_by: Annotated[
        Literal["torque", "speed"],
        about(
            'With "torque" the turbine derates at rated speed. Choose "speed" to lower the speed '
            "too, which takes more load off."
        ),
    ] = "torque"
    orders_file: Annotated[
        Annotated[str, Meta(min_length=1)] | None,
        Meta(examples=['"orders.toml"']),
        about(
            "A TOML file with a farm controller's power set point, yaw offset and wake mixing, "
            "which is read again after each analysis window. Use it in a host that passes no "
            "records, such as FAST.Farm 5."
        ),
    ] = None
    storm_derate_m_s: Annotated[
        Positive | None,
        Meta(examples=["25.0"]),
        about(
            "From this mean wind up to `storm_wind_m_s`, in m/s, speed and power are ramped down. "
            "Leave it out for a hard cut-out."
        ),
    ] = None
    storm_wind_m_s: Annotated[
        Positive | None,
        Meta(examples=["27.0"]),
        about(
            "The turbine stops above this mean wind in m/s, or above 1.25 times it over 30 s. Set "
            "it to the cut-out wind; if left out, no wind stops the turbine."
        ),
    ] = None
    restart_wind_m_s: Annotated[
        Positive,
        about(
            "After a storm, the turbine starts again below this mean wind, in m/s. Lower it for "
            "fewer stops and starts."
        ),
    ] = 23.0
    storm_averaging_s: Annotated[
        float,
        Meta(ge=1),
        about(
            "The time constant of the mean wind for the storm cut-out, in s. Shorten it for an "
            "earlier stop in a rising wind."
        ),
    ] = 600.0

    def __post_init__(self) -> None:
        require_rising(self, "restart_wind_m_s", "storm_wind_m_s")


class Limits(Strict, frozen=True):
    """The actuators' limits, which are applied last to every demand that pydiscon makes."""

    max_torque_nm: Annotated[
        Positive,
        about(
            "The largest generator torque, in N·m; the smallest is zero. Set it to the "
            "converter's limit, which should leave the damper room above rated torque."
        ),
    ] = 47402.91
    max_torque_rate_nm_s: Annotated[
        Positive,
        about(
            "The fastest change of the whole torque demand, with damper and test signal, in "
            "N·m/s. Set it to the converter's limit."
        ),
    ] = 120000.0
    min_pitch_deg: Annotated[
        float,
        Meta(ge=-30),
        about(
            "The fine pitch, which is the smallest pitch demand, in degrees. Set it to the pitch "
            "system's lower limit, and use [peak_shaving] for a higher working angle."
        ),
    ] = 0.0
    max_pitch_deg: Annotated[
        float,
        Meta(le=120),
        about(
            "The feathered pitch, which is the largest pitch demand, in degrees. Set it to the "
            "pitch system's upper limit."
        ),
    ] = 90.0
    max_pitch_rate_deg_s: Annotated[
        Positive,
        about(
            "The fastest change of the pitch demand in either direction, in degrees per second. "
            "Set it to the pitch drive's limit."
        ),
    ] = 8.0

    def __post_init__(self) -> None:
        require_rising(self, "min_pitch_deg", "max_pitch_deg")


class Protection(Strict, frozen=True):
    """The faults that stop the turbine, and when it may start again."""

    overspeed_ratio: Annotated[
        float,
        Meta(gt=1, le=2),
        about(
            "An emergency stop begins above this multiple of `pitch.set_point_rad_s`. Set it to "
            "the turbine's overspeed trip level."
        ),
    ] = 1.25
    sensor_timeout_s: Annotated[
        float,
        Meta(ge=0.2),
        about(
            "A missing or implausible speed or pitch signal is bridged for this long, in s, "
            "before the turbine stops. Lengthen it if the signals have harmless drop-outs."
        ),
    ] = 1.0
    grid_loss: Annotated[
        bool,
        about(
            "Makes an emergency stop when the measured torque and power vanish under a demand. "
            "Switch it off if the host handles grid faults itself."
        ),
    ] = True
    ride_through_s: Annotated[
        Positive,
        about(
            "A loss of the grid up to this long, in s, causes no stop. Set it from the grid "
            "code's fault ride-through time."
        ),
    ] = 0.16
    blade_error_deg: Annotated[
        Positive,
        about(
            "An emergency stop begins when one blade is this many degrees from its demand and "
            "from another blade. Raise it for a slow pitch drive under individual pitch."
        ),
    ] = 4.0
    tower_acceleration_m_s2: Annotated[
        Positive | None,
        Meta(examples=["2.0"]),
        about(
            "An emergency stop begins when the two-second RMS acceleration of the tower's top "
            "passes this, in m/s². Set it to the turbine's vibration trip level, or leave it out "
            "for no trip."
        ),
    ] = None
    yaw_error_deg: Annotated[
        Annotated[float, Meta(gt=0, lt=180)] | None,
        Meta(examples=["60.0"]),
        about(
            "The turbine makes a normal stop at this ten-second mean yaw error, in degrees, until "
            "the error has halved. Leave it out to run at any yaw error."
        ),
    ] = None
    restarts: Annotated[
        int,
        Meta(ge=0, le=1000),
        about(
            "The turbine restarts by itself this many times after overspeed, grid loss or tower "
            "vibration. Set 0 if every trip should be final."
        ),
    ] = 0
    restart_after_s: Annotated[
        Positive,
        about(
            "The turbine stays parked for this long before such a restart, in s. Shorten it to "
            "see a restart in a short simulation."
        ),
    ] = 600.0


class Wrap(Strict, frozen=True):
    """Another DISCON library that does the baseline control, with pydiscon's features on top."""

    controller: Annotated[
        tuple[Annotated[str, Meta(min_length=1)], str] | None,
        Meta(examples=['["libdiscon.so", "DISCON.IN"]']),
        about(
            "The paths of the library and of its input file. Set them to keep your own torque, "
            "pitch and yaw control, as `discon init --wrap` does."
        ),
    ] = None
    function: Annotated[
        str,
        about(
            "The name of the procedure that the library exports. Change it if the library's "
            "DLL_ProcName is not DISCON."
        ),
    ] = "DISCON"
    protect: Annotated[
        bool,
        about(
            "Lets [protection] and the storm cut-out stop the wrapped controller's turbine. "
            "Switch it on if that controller has no supervisor of its own."
        ),
    ] = False

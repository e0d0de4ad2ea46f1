"""A case: what to simulate, in terms that either simulator can follow."""

from math import inf
from typing import Annotated, Any, ClassVar, Literal

from msgspec import Meta, field
from msgspec.structs import force_setattr

from pycore.config.fields import about
from pycore.files.choices import as_listed
from pycore.files.documents import (
    NotNegative,
    Positive,
    Strict,
)
from pycore.files.explain import nearest
from pycore.logs.channels import CHANNELS
from pycore.logs.units import UNITS, to_si
from pycore.signals import MEASURED

Simulator = Literal["auto", "builtin", "openfast"]
Speed = Annotated[float, Meta(ge=0.5, le=70)]
TurbineClass = Literal["I", "II", "III"]
TurbulenceClass = Literal["A", "B", "C"]
# As IEC 61400-1 and TurbSim call them. After the turbulent ones come the transients.
WindModel = Literal[
    "NTM", "ETM", "EWM", "EOG", "ECD+", "ECD-", "EDC+", "EDC-", "EWSV+", "EWSV-", "EWSH+", "EWSH-"
]
Pitch = Annotated[float, Meta(ge=-30, le=120)]
Delay = Annotated[float, Meta(ge=0, le=10)]
DeckModule = Literal[
    "main", "ElastoDyn", "AeroDyn", "ServoDyn", "InflowWind", "SeaState", "HydroDyn", "SubDyn"
]

# Gauges that turn with the blade, and the signal that each is at zero pitch.
ON_BLADE = {
    f"root_{gauge}_{blade}": f"root_{plane}_plane_{blade}"
    for gauge, plane in (("edge", "in"), ("flap", "out_of"))
    for blade in (1, 2, 3)
}
SENSED = [name for name in MEASURED if name in CHANNELS] + list(ON_BLADE)
_LIBRARIES = "pydiscon", "rosco"


class Wind(Strict, frozen=True):
    """The wind. Give exactly one of `mean_m_s`, `staircase_m_s` and `file`."""

    mean_m_s: Annotated[
        Speed | None,
        about(
            "The mean wind speed at hub height, in m/s. The wind is steady unless you also give a "
            "turbulence class or intensity."
        ),
    ] = None
    staircase_m_s: Annotated[
        tuple[Speed, ...],
        about(
            "A list of wind speeds in m/s that follow one another. Use it to see step responses, "
            "or the whole power curve in one run."
        ),
    ] = ()
    stair_s: Annotated[
        float,
        Meta(ge=1),
        about(
            "How long each speed of the staircase lasts, in s. Lengthen it if the turbine does "
            "not settle."
        ),
    ] = 60.0
    gust_m_s: Annotated[
        float,
        Meta(ge=0, le=40),
        about(
            "The size of an IEC extreme operating gust of 10.5 s, in m/s. Set it for a gust of "
            'your own size; the model "EOG" takes the standard\'s.'
        ),
    ] = 0.0
    gust_at_s: Annotated[
        NotNegative,
        about(
            "The time at which the gust or the model's event begins, in s. Put it after the "
            "start-up transient."
        ),
    ] = 60.0
    file: Annotated[
        str | None,
        about(
            "The path of a TurbSim .bts file, which brings its own turbulence and shear. Use it "
            "to run the same wind as in another study."
        ),
    ] = None
    model: Annotated[
        WindModel,
        about(
            "The wind model of IEC 61400-1, edition 3. Change it from normal turbulence for an "
            "extreme wind or a transient event."
        ),
    ] = "NTM"
    turbine_class: Annotated[
        TurbineClass,
        about("The IEC wind class that sizes the extreme models. Set it to the turbine's class."),
    ] = "I"
    turbulence_class: Annotated[
        TurbulenceClass | None,
        about(
            "The IEC turbulence class, which sets the intensity for the mean wind. Give this or "
            "`turbulence_intensity` for a turbulent wind."
        ),
    ] = None
    turbulence_intensity: Annotated[
        Annotated[float, Meta(ge=0, le=1)] | None,
        about(
            "The standard deviation of the wind as a share of its mean, such as 0.12. Use it in "
            "place of a class to match a site."
        ),
    ] = None
    shear_exponent: Annotated[
        Annotated[float, Meta(ge=-1, le=1)] | None,
        about(
            "The exponent of the power law of wind over height; if left out, it is 0.2, or 0.11 "
            'in the model "EWM". Set it to match a site.'
        ),
    ] = None
    yaw_deg: Annotated[
        float,
        Meta(ge=-180, le=180),
        about(
            "The wind's direction from the nacelle's, in degrees and anticlockwise from above. "
            "Set it to simulate yaw misalignment."
        ),
    ] = 0.0
    upflow_deg: Annotated[
        float,
        Meta(ge=-20, le=20),
        about(
            "The wind's inclination above the horizontal, in degrees. Set it for sloping terrain."
        ),
    ] = 0.0
    air_density_kg_m3: Annotated[
        Positive | None,
        about(
            "The air density, in kg/m³; if left out, it is the turbine's. Set it for a cold or "
            "high site."
        ),
    ] = None
    seed: Annotated[
        int,
        Meta(ge=0),
        about(
            "The seed of the turbulence and of the sensors' noise. Change it for another "
            "realisation, and keep it to compare controllers."
        ),
    ] = 1
    repeat_s: Annotated[
        Annotated[float, Meta(ge=1, le=3600)] | None,
        about(
            "The turbulence repeats after this time, in s; if left out, after the run's length or "
            "at most an hour. Set it to 600 for a short run, whose field would otherwise lack the "
            "slow gusts."
        ),
    ] = None
    grid_points: Annotated[
        int,
        Meta(ge=3, le=41),
        about(
            "The number of points along each side of the turbulent wind field. Raise it for a "
            "large rotor, at the cost of time and memory."
        ),
    ] = 13

    def __post_init__(self) -> None:
        if sum(map(bool, (self.mean_m_s, self.staircase_m_s, self.file))) != 1:
            raise ValueError("give exactly one of `mean_m_s`, `staircase_m_s` and `file`")
        if self.gust_m_s and self.file:
            raise ValueError("`gust_m_s` cannot be added to a `file`; give `mean_m_s`")
        turbulent = (self.turbulence_class is not None) + (self.turbulence_intensity is not None)
        if turbulent > (self.file is None):
            raise ValueError(
                "give at most one of `turbulence_class`, `turbulence_intensity` and `file`"
            )
        if self.repeat_s and (not self.mean_m_s or self.gust_m_s or self.is_transient):
            raise ValueError("`repeat_s` is for turbulence about `mean_m_s`, without a gust")
        if self.model != "NTM":
            if not self.mean_m_s or self.gust_m_s or self.turbulence_intensity is not None:
                raise ValueError(
                    f"the model {self.model} needs `mean_m_s`, and sets the gust and the "
                    "turbulence itself; remove `gust_m_s` and `turbulence_intensity`"
                )
            if not (self.turbulence_class or self.model.startswith(("EWM", "ECD"))):
                raise ValueError(f"the model {self.model} needs a `turbulence_class` for its size")

    @property
    def is_transient(self) -> bool:
        return self.model not in ("NTM", "ETM", "EWM")


class Machine(Strict, frozen=True):
    """The simulated turbine. The controller is not told of these values."""

    deck: Annotated[
        str | None,
        about(
            "The path of an OpenFAST .fst file, or one of ROSCO's such as "
            '"rosco:NREL-5MW/NREL-5MW.fst"; if left out, the turbine is the NREL 5 MW. Another '
            "turbine also needs its own `controller.config`."
        ),
    ] = None
    shaft_stiffness_factor: Annotated[
        Positive,
        about(
            "Multiplies the drivetrain's torsional stiffness. Change it to test the damper on a "
            "shaft that differs from its description."
        ),
    ] = 1.0
    shaft_damping_factor: Annotated[
        NotNegative,
        about(
            "Multiplies the drivetrain's torsional damping. Lower it to test the damper on a "
            "lightly damped shaft."
        ),
    ] = 1.0
    generator_inertia_factor: Annotated[
        Positive,
        about("Multiplies the generator's inertia. Change it to move the drivetrain mode."),
    ] = 1.0
    individual_pitch: Annotated[
        bool,
        about(
            "Lets each blade follow its own pitch demand. Set it to false to simulate a turbine "
            "with collective pitch only."
        ),
    ] = True
    yaw_drive: Annotated[
        bool,
        about("Lets the nacelle follow the yaw rate demand. Switch it on to test yaw control."),
    ] = False
    heading_deg: Annotated[
        float,
        Meta(ge=-180, le=180),
        about(
            "The nacelle's yaw angle on the tower, in degrees. Change it to test signals that are "
            "fixed to the tower."
        ),
    ] = 0.0
    brake_torque_nm: Annotated[
        NotNegative | None,
        about(
            "The torque of the brake on the generator's shaft, in N·m; if left out, it is the "
            "deck's HSSBrTqF. Set it to size the brake that record 36 applies."
        ),
    ] = None


class Start(Strict, frozen=True):
    """The initial state. What is left out is that of steady operation in the first wind."""

    rotor_speed_rpm: Annotated[
        NotNegative | None,
        about(
            "The initial rotor speed, in rpm. Set it to 0 for an idling start, and give it for "
            "another library on another turbine unless a ROSCO input file has its ratings."
        ),
    ] = None
    pitch_deg: Annotated[
        Pitch | None,
        about(
            "The initial pitch of all blades, in degrees. Set it to 90 for an idling start, and "
            "give it whenever `rotor_speed_rpm` is needed."
        ),
    ] = None
    azimuth_deg: Annotated[
        Annotated[float, Meta(ge=0, lt=360)] | None,
        about(
            "The initial azimuth of blade 1, in degrees; if left out, it is 0, or the deck's in "
            "OpenFAST. Vary it to find the worst moment for a transient."
        ),
    ] = None


class Host(Strict, frozen=True):
    """Manoeuvres that override the controller, for a library without a supervisor of its own."""

    release_at_s: Annotated[
        NotNegative | None,
        about("The blades are held at 90° until this time, in s. Set it to simulate a start-up."),
    ] = None
    release_rate_deg_s: Annotated[
        Positive,
        about(
            "After the release, the smallest pitch allowed falls at this rate, in degrees per "
            "second. Lower it if the start overspeeds."
        ),
    ] = 2.0
    feather_at_s: Annotated[
        NotNegative | None,
        about(
            "From this time on, in s, the blades go to 90° and stay there. Set it to simulate a "
            "stop."
        ),
    ] = None
    feather_at_pitch_error_deg: Annotated[
        Positive | None,
        about(
            "The blades also feather once one of them is this many degrees from its demand. Set "
            "it to stand in for the detection of a pitch fault."
        ),
    ] = None
    feather_rate_deg_s: Annotated[
        Positive,
        about(
            "The pitch rate of that feathering, in degrees per second. Set it to the rate of the "
            "stop that you simulate."
        ),
    ] = 8.0
    generator_off_at_s: Annotated[
        NotNegative | None,
        about("The generator is disconnected at this time, in s. Set it to 0 for an idling rotor."),
    ] = None
    brake_at_s: Annotated[
        NotNegative | None,
        about(
            "The shaft brake closes at this time, in s. Set it to 0, with a start at rest, for a "
            "parked rotor."
        ),
    ] = None


class Control(Strict, frozen=True):
    """The controller that runs the turbine."""

    library: Annotated[
        str,
        about(
            'The DISCON library: "pydiscon", "rosco" for ROSCO 2.10.6, or the path of any other. '
            "Change it to compare controllers in the same case."
        ),
    ] = "pydiscon"
    config: Annotated[
        str | None,
        about(
            "The path of the library's input file; if left out, pydiscon uses its defaults and "
            "ROSCO the deck's file. Any other library needs it."
        ),
    ] = None
    settings: Annotated[
        dict[str, Any],
        about(
            "Keys that override those of `config`, with paths that start from that file's folder. "
            "Use them to vary pydiscon's configuration, or entries of ROSCO's input file such as "
            "SD_Mode, without editing the file."
        ),
    ] = field(default_factory=dict)

    def __post_init__(self) -> None:
        force_setattr(self, "library", as_listed(self.library, _LIBRARIES))
        if self.settings and self.library not in _LIBRARIES:
            raise ValueError("`settings` are for pydiscon and ROSCO; edit the library's `config`")
        if self.library not in _LIBRARIES and self.config is None:
            raise ValueError("another library needs its input file as `config`")


def library_in(controller: dict[str, Any], default: str = "pydiscon") -> Any:
    """That of a `[controller]` table which has not been validated yet."""
    return as_listed(controller.get("library", default), _LIBRARIES)


class Actuators(Strict, frozen=True):
    """The converter and the pitch drives, which are ideal unless you set these keys."""

    torque_delay_s: Annotated[
        Delay,
        about(
            "The converter's pure delay, in s. Set it when you test the damper, whose phase "
            "depends on it."
        ),
    ] = 0.0
    torque_lag_s: Annotated[
        Delay,
        about(
            "The time constant of the converter's first-order lag, in s. Set it to match your "
            "converter."
        ),
    ] = 0.0
    pitch_delay_s: Annotated[
        Delay,
        about(
            "The pure delay before the pitch drive, in s. Set it when you test the pitch loop's "
            "margins."
        ),
    ] = 0.0
    pitch_frequency_hz: Annotated[
        Annotated[float, Meta(gt=0, le=100)] | None,
        about(
            "The natural frequency of a second-order pitch drive, in Hz. Set it to match your "
            "drive, or leave it out for an ideal one."
        ),
    ] = None
    pitch_damping_ratio: Annotated[
        float,
        Meta(gt=0, le=10),
        about("The damping ratio of that pitch drive. It applies only with `pitch_frequency_hz`."),
    ] = 0.7
    max_pitch_rate_deg_s: Annotated[
        Positive | None,
        about(
            "The pitch drive's own rate limit, in degrees per second. Set it to simulate a drive "
            "that is slower than the controller expects."
        ),
    ] = None
    cyclic_pitch_deg: Annotated[
        tuple[float, float],
        about(
            "The amplitudes, in degrees, of pitch that is added with the cosine and the sine of "
            "each blade's azimuth. Set them to test the monitors under cyclic pitch."
        ),
    ] = (0.0, 0.0)


class Sensor(Strict, frozen=True):
    """An error in one signal on its way to the controller. The simulator's output stays true."""

    signal: Annotated[
        str,
        about(
            'The name of a measured signal, such as "shaft_torque". Use "root_flap_1" or '
            '"root_edge_1", and so on, for gauges that turn with the blade.'
        ),
    ]
    unit: Annotated[
        str,
        about('The unit of `noise` and `bias`, such as "rpm". Give it whenever you set either.'),
    ] = ""
    noise: Annotated[
        NotNegative,
        about(
            "The standard deviation of white noise on each sample, in `unit`. Set it to match the "
            "real sensor."
        ),
    ] = 0.0
    bias: Annotated[
        float, about("A constant offset, in `unit`. Set it to simulate a wrong zero.")
    ] = 0.0
    gain: Annotated[
        float, about("A factor on the true value. Set it to simulate a wrong calibration or sign.")
    ] = 1.0
    delay_s: Annotated[
        Delay, about("The signal's delay, in s. Set it to simulate a filter or a fieldbus.")
    ] = 0.0

    def __post_init__(self) -> None:
        force_setattr(self, "signal", as_listed(self.signal, SENSED))
        if self.signal not in SENSED:
            raise ValueError(
                f"`{self.signal}` is not a sensor; the nearest is `{nearest(self.signal, SENSED)}`"
            )
        if (self.noise or self.bias) and not self.to_si:
            units = ", ".join(UNITS[CHANNELS[self.record].quantity])
            raise ValueError(f"`unit` must be one of {units}")

    @property
    def record(self) -> str:
        """The name of the host's signal that it ends in."""
        return ON_BLADE.get(self.signal, self.signal)

    @property
    def to_si(self) -> float:
        return to_si(self.unit, CHANNELS[self.record].quantity) or 0.0


class Fault(Strict, frozen=True):
    """A fault of the turbine. The effects of several faults add up."""

    blades: Annotated[
        tuple[Literal[1, 2, 3], ...],
        Meta(min_length=1),
        about("The numbers of the blades that have the fault. Name one blade for an imbalance."),
    ] = (1, 2, 3)
    pitch_error_deg: Annotated[
        float,
        Meta(ge=-30, le=30),
        about(
            "A pitch offset towards feather that the pitch sensor does not show, in degrees. Set "
            "it to simulate a misaligned blade."
        ),
    ] = 0.0
    ice: Annotated[
        Literal["start", "light", "moderate", "extreme"] | None,
        about(
            "One of Shi's icing cases, which have 1/18, 1/6, 1/3 and all of the GL ice mass, with "
            "iced polars. Set it to test the ice monitor; the GL mass is 1,878 kg a blade on the "
            "NREL 5 MW."
        ),
    ] = None
    added_mass_kg: Annotated[
        NotNegative,
        about(
            "Mass that is added to each named blade, in kg, and spread like ice. Set it for a "
            "mass imbalance, or for ice that leaves the polars clean."
        ),
    ] = 0.0
    lift_factor: Annotated[
        NotNegative,
        about(
            "Multiplies the lift, with an effect that fades between 15° and 30° of attack. Lower "
            "it to simulate erosion, dirt or ice."
        ),
    ] = 1.0
    drag_increment: Annotated[
        NotNegative,
        about(
            "Is added to the drag coefficient, with the same fading. Raise it to simulate a rough "
            "blade."
        ),
    ] = 0.0
    pitch_stuck: Annotated[
        bool,
        about(
            "The blade stays at its pitch, and the pitch sensor shows it. Set it to simulate a "
            "seized drive."
        ),
    ] = False
    pitch_runaway_to_deg: Annotated[
        Pitch | None,
        about(
            "The blade turns to this pitch in degrees, whatever is demanded, and the sensor shows "
            "it. Set it to simulate a runaway."
        ),
    ] = None
    pitch_runaway_deg_s: Annotated[
        Positive,
        about(
            "The rate of that runaway, in degrees per second. Set it to the drive's highest rate."
        ),
    ] = 8.0
    grid_loss: Annotated[
        bool,
        about(
            "The generator's torque and power fall to zero, also in records 15 and 23. Set it to "
            "simulate a loss of the grid."
        ),
    ] = False
    start_s: Annotated[
        NotNegative,
        about(
            "The time at which the fault begins, in s. In OpenFAST, only pitch faults and grid "
            "loss can begin, grow or end during a run."
        ),
    ] = 0.0
    ramp_s: Annotated[
        NotNegative,
        about(
            "The time over which the fault grows to its full size, in s. Set it for ice that "
            "builds up."
        ),
    ] = 0.0
    end_s: Annotated[
        Positive | None,
        about(
            "The time at which the fault is gone, in s. Set it for ice that sheds or a grid that "
            "returns."
        ),
    ] = None

    def __post_init__(self) -> None:
        if (self.end_s or inf) <= self.start_s:
            raise ValueError("`end_s` must come after `start_s`")
        if self.pitch_stuck and self.pitch_runaway_to_deg is not None:
            raise ValueError("give `pitch_stuck` or `pitch_runaway_to_deg`, not both")
        if self.ramp_s and (self.grid_loss or self.seizes_pitch):
            raise ValueError("grid loss and a stuck or runaway blade are sudden; remove `ramp_s`")

    @property
    def seizes_pitch(self) -> bool:
        return self.pitch_stuck or self.pitch_runaway_to_deg is not None


class OpenFast(Strict, frozen=True):
    """Changes to the copy of the deck that OpenFAST runs. The built-in turbine ignores them."""

    quasi_steady: Annotated[
        bool,
        about(
            "Switches off unsteady airfoil aerodynamics, the dynamic wake and the wind load on "
            "the tower. Set it to compare with the built-in turbine, which lacks them."
        ),
    ] = False
    idling: Annotated[
        bool,
        about(
            "Switches off induction and unsteady airfoil aerodynamics. Set it for a rotor that "
            "barely turns, where neither model holds."
        ),
    ] = False
    changes: Annotated[
        dict[DeckModule, dict[str, bool | int | float | str]],
        about(
            "Entries of the deck to set last, by module, as in changes.main.ChkptTime = 100. Use "
            "it for anything that a case has no key for; the modules are main, ElastoDyn, "
            "AeroDyn, ServoDyn, InflowWind, SeaState, HydroDyn and SubDyn."
        ),
    ] = field(default_factory=dict)


class Case(Strict, frozen=True, kw_only=True):
    VERSION: ClassVar[int] = 1
    format_version: Annotated[
        int, about("The version of this file's format. Leave it as it is.")
    ] = VERSION
    simulator: Annotated[
        Simulator,
        about(
            'The simulator to run, where "auto" is OpenFAST if it is installed and otherwise the '
            "built-in turbine. Name one if the results must not depend on the machine; "
            "`--simulator` overrides it."
        ),
    ] = "auto"
    duration_s: Annotated[
        float,
        Meta(ge=0.1, le=90_000),
        about(
            "The simulated time, in s. The default leaves ten minutes after settling; lengthen it "
            "for self-tuning or a trim."
        ),
    ] = 660.0
    settle_s: Annotated[
        NotNegative,
        about(
            "The statistics leave out this much of the start, in s, and at most half the run. "
            "Lengthen it for a floating turbine, which settles slowly."
        ),
    ] = 60.0
    step_s: Annotated[
        Annotated[float, Meta(ge=1e-4, le=0.1)] | None,
        about(
            "The simulator's time step, in s; if left out, it is 0.0125 s on the built-in turbine "
            "and the deck's DT in OpenFAST. Lengthen it for a quicker run, as far as the deck "
            "stays stable."
        ),
    ] = None
    output_step_s: Annotated[
        Positive,
        about(
            "The time between rows of the simulator's output, in s and rounded to whole steps. "
            "Lengthen it for smaller files."
        ),
    ] = 0.025
    wind: Wind
    turbine: Machine = field(default_factory=Machine)
    start: Start = field(default_factory=Start)
    controller: Control = field(default_factory=Control)
    actuators: Actuators = field(default_factory=Actuators)
    host: Host = field(default_factory=Host)
    sensor: tuple[Sensor, ...] = ()
    fault: tuple[Fault, ...] = ()
    openfast: OpenFast = field(default_factory=OpenFast)

    @property
    def has_pitch_fault(self) -> bool:
        return any(fault.pitch_error_deg or fault.seizes_pitch for fault in self.fault)

    @property
    def needs_rig(self) -> bool:
        faulty = self.has_pitch_fault or any(fault.grid_loss for fault in self.fault)
        return faulty or bool(self.sensor) or (self.actuators, self.host) != (Actuators(), Host())

    def output_stride(self, step_s: float) -> int:
        return max(round(self.output_step_s / step_s), 1)

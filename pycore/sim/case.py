"""A case: what to simulate, in terms that either simulator can follow."""

from math import inf
from typing import Annotated, Any, ClassVar, Literal

from msgspec import Meta, field
from msgspec.structs import force_setattr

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
    mean_m_s: Speed | None = None
    staircase_m_s: tuple[Speed, ...] = ()
    stair_s: Annotated[float, Meta(ge=1)] = 60.0
    gust_m_s: Annotated[float, Meta(ge=0, le=40)] = 0.0
    gust_at_s: NotNegative = 60.0
    file: str | None = None
    model: WindModel = "NTM"
    turbine_class: TurbineClass = "I"
    turbulence_class: TurbulenceClass | None = None
    turbulence_intensity: Annotated[float, Meta(ge=0, le=1)] | None = None
    shear_exponent: Annotated[float, Meta(ge=-1, le=1)] | None = None
    yaw_deg: Annotated[float, Meta(ge=-180, le=180)] = 0.0
    upflow_deg: Annotated[float, Meta(ge=-20, le=20)] = 0.0
    air_density_kg_m3: Positive | None = None
    seed: Annotated[int, Meta(ge=0)] = 1
    repeat_s: Annotated[float, Meta(ge=1, le=3600)] | None = None
    grid_points: Annotated[int, Meta(ge=3, le=41)] = 13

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
    """The simulated turbine, which may differ from the one the controller is told of."""

    deck: str | None = None
    shaft_stiffness_factor: Positive = 1.0
    shaft_damping_factor: NotNegative = 1.0
    generator_inertia_factor: Positive = 1.0
    individual_pitch: bool = True
    yaw_drive: bool = False
    heading_deg: Annotated[float, Meta(ge=-180, le=180)] = 0.0
    brake_torque_nm: NotNegative | None = None


class Start(Strict, frozen=True):
    """Left out: the steady operating point of the first wind."""

    rotor_speed_rpm: NotNegative | None = None
    pitch_deg: Pitch | None = None
    azimuth_deg: Annotated[float, Meta(ge=0, lt=360)] | None = None


class Host(Strict, frozen=True):
    """Manoeuvres that override the controller, for one that has no supervisor of its own."""

    release_at_s: NotNegative | None = None
    release_rate_deg_s: Positive = 2.0
    feather_at_s: NotNegative | None = None
    feather_at_pitch_error_deg: Positive | None = None
    feather_rate_deg_s: Positive = 8.0
    generator_off_at_s: NotNegative | None = None
    brake_at_s: NotNegative | None = None


class Control(Strict, frozen=True):
    """`library` is "pydiscon", "rosco" or a path. `settings` override the first two's `config`."""

    library: str = "pydiscon"
    config: str | None = None
    settings: dict[str, Any] = field(default_factory=dict)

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
    """Ideal unless set."""

    torque_delay_s: Delay = 0.0
    torque_lag_s: Delay = 0.0
    pitch_delay_s: Delay = 0.0
    pitch_frequency_hz: Annotated[float, Meta(gt=0, le=100)] | None = None
    pitch_damping_ratio: Annotated[float, Meta(gt=0, le=10)] = 0.7
    max_pitch_rate_deg_s: Positive | None = None
    cyclic_pitch_deg: tuple[float, float] = (0.0, 0.0)


class Sensor(Strict, frozen=True):
    """`noise` is a standard deviation for each sample. It and `bias` are in `unit`."""

    signal: str
    unit: str = ""
    noise: NotNegative = 0.0
    bias: float = 0.0
    gain: float = 1.0
    delay_s: Delay = 0.0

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
    """Grows from `start_s` over `ramp_s`, and is gone at `end_s`. Faults add up."""

    blades: Annotated[tuple[Literal[1, 2, 3], ...], Meta(min_length=1)] = (1, 2, 3)
    pitch_error_deg: Annotated[float, Meta(ge=-30, le=30)] = 0.0
    ice: Literal["start", "light", "moderate", "extreme"] | None = None
    added_mass_kg: NotNegative = 0.0
    lift_factor: NotNegative = 1.0
    drag_increment: NotNegative = 0.0
    pitch_stuck: bool = False
    pitch_runaway_to_deg: Pitch | None = None
    pitch_runaway_deg_s: Positive = 8.0
    grid_loss: bool = False
    start_s: NotNegative = 0.0
    ramp_s: NotNegative = 0.0
    end_s: Positive | None = None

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
    """`quasi_steady` switches off what the built-in turbine lacks: see docs/cases.md."""

    quasi_steady: bool = False
    idling: bool = False
    changes: dict[DeckModule, dict[str, bool | int | float | str]] = field(default_factory=dict)


class Case(Strict, frozen=True, kw_only=True):
    VERSION: ClassVar[int] = 1
    format_version: int = VERSION
    simulator: Simulator = "auto"
    duration_s: Annotated[float, Meta(ge=0.1, le=90_000)] = 660.0
    settle_s: NotNegative = 60.0
    step_s: Annotated[float, Meta(ge=1e-4, le=0.1)] | None = None
    output_step_s: Positive = 0.025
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

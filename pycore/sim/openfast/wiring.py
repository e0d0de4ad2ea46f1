"""The one list of what in a deck overrides or ignores a controller's demands, with the remedies.

`discon doctor` reports the faults, and `discon wire` and `discon run` mend them.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal

from pycore.config.schema import Config
from pycore.errors import PydisconError
from pycore.sim.openfast.editing import InputFile, Value
from pycore.step.host.clock import LONGEST_STEP_S
from pycore.turbine.importers.deck import plain_label

_NEVER_S = 1e9
_CUSTOMARY_NEVER_S = 9999.0  # a long run reaches it
_LONGEST_DAMPING_STEP_S = 0.025


@dataclass(frozen=True)
class Rotor:
    """The files that decide what one controller can do."""

    main: InputFile
    servo: InputFile
    structure: InputFile
    duration_s: float


@dataclass(frozen=True)
class Demands:
    """What a controller asks for besides pitch and torque. `config` is None for another library."""

    yaw: bool
    individual_pitch: bool
    config: Config | None

    @classmethod
    def of(cls, config: Config) -> "Demands":
        own = not config.wrap.controller
        by_blade = config.imbalance.correct or (own and config.individual_pitch.enabled)
        return cls(own and config.yaw.enabled, by_blade, config)


@dataclass(frozen=True)
class Fault:
    """Setting `label` to `value` mends it. With no value, `reason` says what the user must choose.

    An event is a problem that the deck's author has timed on purpose. A note is only advice.
    """

    file: InputFile
    label: str
    value: Value | None
    reason: str
    kind: Literal["problem", "event", "note"] = "problem"
    alternative: str = ""

    @property
    def key(self) -> str:
        return plain_label(self.label)

    @property
    def effect(self) -> str:
        return f"{self.label} is {self.file.get(self.label)}, so {self.reason}."

    @property
    def remedy(self) -> str:
        if self.value is None:
            return self.effect
        value = f"{self.value:.10g}" if isinstance(self.value, float) else self.value
        instead = f", or {self.alternative}" if self.alternative else ""
        return f"set {self.label} to {value}{instead}; otherwise {self.reason}."


def find_faults(rotor: Rotor, demands: Demands) -> list[Fault]:
    checks = _loading, _timing, _pitch, _torque, _brake, _yaw, _conventions
    return [fault for check in checks for fault in check(rotor, demands)]


def mend(
    rotor: Rotor, demands: Demands, is_kept: Callable[[Fault], bool]
) -> tuple[list[tuple[Fault, str]], list[Fault]]:
    """Returns the faults that were mended, each with the value before, and those that are left."""
    mended = []
    for fault in find_faults(rotor, demands):
        if fault.value is not None and fault.kind != "note" and not is_kept(fault):
            mended.append((fault, fault.file.get(fault.label)))
            fault.file.set(fault.label, fault.value)
    return mended, find_faults(rotor, demands)


def _switch(file: InputFile, label: str, value: int, reason: str) -> Iterator[Fault]:
    if (file.flag(label) if isinstance(value, bool) else file.number(label)) != value:
        yield Fault(file, label, value, reason)


def _late_start(servo: InputFile, label: str, reason: str) -> Iterator[Fault]:
    if (time_s := servo.number(label)) > 0:
        yield Fault(servo, label, 0, f"{reason} until {time_s:g} s")


def _takeover(rotor: Rotor, label: str, reason: str) -> Iterator[Fault]:
    if (time_s := rotor.servo.number(label)) <= rotor.duration_s:
        reason = f"{reason} at {time_s:g} s"
        timed = time_s < _CUSTOMARY_NEVER_S
        yield Fault(rotor.servo, label, _NEVER_S, reason, "event" if timed else "problem")


def _loading(rotor: Rotor, demands: Demands) -> Iterator[Fault]:
    main, servo = rotor.main, rotor.servo
    yield from _switch(main, "CompServo", 1, "no controller is loaded")
    yield from _switch(main, "Linearize", False, "OpenFAST rejects any library")
    if servo.get("DLL_ProcName") != "DISCON":
        yield Fault(servo, "DLL_ProcName", "DISCON", "the library's function is not found")
    for label in ("YCMode", "HSSBrMode"):
        if servo.number(label) == 4:
            yield Fault(servo, label, 0, "OpenFAST refuses to start without Simulink")
    if demands.config and not demands.config.wrap.controller:
        for label, what in (("AfCmode", "flaps"), ("CCmode", "cables")):
            if servo.number(label, 0) == 5:
                reason = f"the {what} get a demand of zero, since we do not control them"
                yield Fault(servo, label, None, reason, "note")


def _timing(rotor: Rotor, demands: Demands) -> Iterator[Fault]:
    servo = rotor.servo
    servo_step_s = servo.number("DT", rotor.main.number("DT"))
    if servo_step_s <= 0:
        raise PydisconError(f"{rotor.main.origin}: the time step `DT` must be above zero.")
    step_s = servo.number("DLL_DT", servo_step_s)
    steps = max(round(step_s / servo_step_s), 1)
    if demands.config and step_s > LONGEST_STEP_S:
        reason = f"the controller refuses its step, which may be {LONGEST_STEP_S:g} s at most"
        yield Fault(servo, "DLL_DT", "default" if servo_step_s <= LONGEST_STEP_S else None, reason)
    elif abs(step_s / servo_step_s - steps) > 1e-4:
        reason = f"it is no whole multiple of {servo_step_s:g} s"
        yield Fault(servo, "DLL_DT", steps * servo_step_s, reason)
    elif step_s > _LONGEST_DAMPING_STEP_S:
        reason = f"the damper is weaker than with a step of {_LONGEST_DAMPING_STEP_S:g} s or less"
        yield Fault(servo, "DLL_DT", None, reason, "note")


def _pitch(rotor: Rotor, demands: Demands) -> Iterator[Fault]:
    servo, structure = rotor.servo, rotor.structure
    blades = range(1, min(round(structure.number("NumBl")), 3) + 1)
    yield from _switch(servo, "PCMode", 5, "pitch demands are ignored")
    yield from _late_start(servo, "TPCOn", "pitch demands are ignored")
    for blade in blades:
        yield from _takeover(rotor, f"TPitManS({blade})", f"ServoDyn takes over blade {blade}")
    if servo.number("Ptch_Cntrl") != 1:
        kind: Literal["problem", "note"] = "problem" if demands.individual_pitch else "note"
        yield Fault(servo, "Ptch_Cntrl", 1, "the blades cannot be pitched one by one", kind)
    if structure.flag("PitchDOF", False) and not all(servo.number(f"PitSpr({n})") for n in blades):
        yield Fault(structure, "PitchDOF", False, "a blade whose PitSpr is 0 follows no demand")
    if servo.number("BPCutoff") < 10:
        reason = "pitch demands pass a slow filter, which OpenFAST 5 starts from zero"
        yield Fault(servo, "BPCutoff", 9999.9, reason, "note")
    if servo.flag("DLL_Ramp"):
        yield Fault(servo, "DLL_Ramp", False, "pitch demands come one DLL_DT late", "note")


def _torque(rotor: Rotor, demands: Demands) -> Iterator[Fault]:
    servo = rotor.servo
    yield from _switch(servo, "VSContrl", 5, "torque demands are ignored")
    yield from _switch(servo, "GenTiStr", True, "torque demands are ignored below SpdGenOn")
    yield from _late_start(servo, "TimGenOn", "torque demands are ignored")
    yield from _switch(servo, "GenTiStp", True, "zero power disconnects the generator for good")
    yield from _takeover(rotor, "TimGenOf", "the generator drops out")
    yield from _switch(rotor.structure, "GenDOF", True, "no demand changes the rotor's speed")


def _brake(rotor: Rotor, demands: Demands) -> Iterator[Fault]:
    main, servo, structure = rotor.main, rotor.servo, rotor.structure
    brakes = demands.config is not None and demands.config.operation.brake
    if not brakes:
        mode, is_tight = servo.number("HSSBrMode"), main.number("ModCoupling", 1) != 1
        if (is_tight and mode not in (0, 4)) or (mode == 5 and structure.number("Method", 3) == 1):
            reason = "OpenFAST refuses a brake with tight coupling or `Method` 1"
            yield Fault(servo, "HSSBrMode", 0, reason)
        elif mode not in (0, 5):
            yield from _takeover(rotor, "THSSBrDp", "ServoDyn applies the brake")
    elif main.number("ModCoupling", 1) != 1:  # not mended, since loose coupling may diverge
        reason = "OpenFAST has no brake for `operation.brake`; it takes 1, and a short enough DT"
        yield Fault(main, "ModCoupling", None, reason)
    else:
        yield from _switch(servo, "HSSBrMode", 5, "`operation.brake` does nothing")
        if structure.number("Method", 3) == 1:
            yield Fault(structure, "Method", 3, "OpenFAST refuses the brake")
        if not servo.number("HSSBrTqF"):
            yield Fault(servo, "HSSBrTqF", None, "`operation.brake` does nothing; give its torque")


def _yaw(rotor: Rotor, demands: Demands) -> Iterator[Fault]:
    servo, structure = rotor.servo, rotor.structure
    yield from _takeover(rotor, "TYawManS", "ServoDyn turns the nacelle to NacYawF")
    if not demands.yaw:
        return
    yield from _switch(servo, "YCMode", 5, "yaw demands are ignored")
    yield from _late_start(servo, "TYCOn", "yaw demands are ignored")
    yield from _switch(structure, "YawDOF", True, "the nacelle cannot turn")
    if servo.number("YawNeut") != (start_deg := structure.number("NacYaw")):
        yield Fault(servo, "YawNeut", start_deg, "the nacelle is jerked away from NacYaw")
    if not (servo.number("YawSpr") or servo.number("YawDamp")):
        reason = "no yaw demand moves the nacelle; give it the yaw drive's stiffness"
        yield Fault(servo, "YawSpr", None, reason)


def _conventions(rotor: Rotor, demands: Demands) -> Iterator[Fault]:
    """Either side may give way. These entries change only how angles are reported."""
    if demands.config is None:
        return
    host, structure = demands.config.host, rotor.structure
    if ((up_deg := structure.number("AzimB1Up", host.azimuth_up_deg)) - host.azimuth_up_deg) % 360:
        reason, key = "one blade is taken for another", f"`host.azimuth_up_deg` to {up_deg:g}"
        yield Fault(structure, "AzimB1Up", host.azimuth_up_deg, reason, alternative=key)
    # Record 37 is the yaw less this. A wrapped controller reads it too, and must see no change.
    if ((north_deg := rotor.servo.number("NacYaw_North")) + host.heading_offset_deg) % 360:
        key = f"`host.heading_offset_deg` to {0 - north_deg:g}"
        reason = "the tower's fore-aft motion is read along another axis"
        if demands.config.wrap.controller:
            yield Fault(rotor.servo, "NacYaw_North", None, f"{reason}; set {key}")
        else:
            value = 0 - host.heading_offset_deg
            yield Fault(rotor.servo, "NacYaw_North", value, reason, alternative=key)

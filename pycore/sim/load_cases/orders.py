"""How each kind of controller is started, stopped and protected in a load case."""

from typing import Any

from pycore.sim.load_cases.catalogue import Scenario

# What the host's safety system takes to notice grid loss, and a blade astray.
_GRID_DELAY_S, _PITCH_ERROR_DEG = 0.2, 4.0
_NORMAL_STOP_DEG_S = 2.0
# As shipped, ROSCO's start takes twelve minutes. These are the same stages in about 100 s.
_ROSCO_START = {
    "SU_Mode": 1,
    "SU_FW_MinDuration": 10,
    "SU_LoadStages_N": 2,
    "SU_LoadStages": [0.2, 1.0],
    "SU_LoadRampDuration": [40, 30],
    "SU_LoadHoldDuration": [0, 0],
}


def orders_for(library: str, scenario: Scenario, pitch_rate_deg_s: float) -> dict[str, Any]:
    """The tables to lay over the case."""
    order, at_s = scenario.order, scenario.order_s
    if library == "pydiscon":
        operation = {} if order in ("run", "idle") else {f"{order}_at_s": at_s}
        return _settings({"operation": operation}) if operation else {}
    if library != "rosco":
        return {"host": _manoeuvres(scenario, pitch_rate_deg_s)}
    quiet = {"LoggingLevel": 0}
    if order == "start":
        return _settings(quiet | _ROSCO_START | {"SU_StartTime": at_s})
    if order == "stop":
        return _settings(quiet | {"SD_Mode": 1, "SD_EnableTime": 1, "SD_Time": at_s})
    return _settings(quiet) | {"host": _manoeuvres(scenario, pitch_rate_deg_s)}


def _settings(settings: dict[str, Any]) -> dict[str, Any]:
    return {"controller": {"settings": settings}}


def _manoeuvres(scenario: Scenario, pitch_rate_deg_s: float) -> dict[str, float]:
    at_s, fault, fast = scenario.order_s, scenario.fault, {"feather_rate_deg_s": pitch_rate_deg_s}
    if scenario.order == "run" and fault:
        if fault.get("grid_loss"):
            return fast | {"feather_at_s": fault["start_s"] + _GRID_DELAY_S}
        return fast | {"feather_at_pitch_error_deg": _PITCH_ERROR_DEG}
    return {
        "run": {},
        "start": {"release_at_s": at_s},
        "stop": {"feather_at_s": at_s, "feather_rate_deg_s": _NORMAL_STOP_DEG_S},
        "emergency_stop": fast | {"feather_at_s": at_s},
        "idle": {"feather_at_s": 0.0, "generator_off_at_s": 0.0},
    }[scenario.order]

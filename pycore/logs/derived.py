"""Signals that a file gives in another form: flap and edge moments, and the wind's components."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from pycore.logs.log import Log

WIND_COMPONENTS = ("wind_x", "wind_y")
# With the nacelle this near the x axis, the wind along it is taken as the whole (1.5 % short).
_ALONG_X_RAD = np.radians(10)


def in_rotor_frame(log: Log, mapped: Collection[str]) -> Log:
    """With out-of-plane and in-plane root moments, where there are flap and edge gauges.

    In OpenFAST's axes, in plane + j · out of plane = (edge + j · flap) · exp(−j · pitch).
    Moments that the file has in the rotor's frame win, unless the gauges are `mapped`.
    """
    signals, unusable, steps = dict(log.signals), dict(log.unusable), dict(log.own_steps_s)
    turned = False
    for blade in (1, 2, 3):
        gauges = f"root_edge_{blade}", f"root_flap_{blade}"
        moments = f"root_in_plane_{blade}", f"root_out_of_plane_{blade}"
        chosen = set(mapped) & set(gauges) and not set(mapped) & set(moments)
        if not log.names & set(gauges) or (signals.keys() >= set(moments) and not chosen):
            continue
        pitch_name = f"pitch_{blade}" if f"pitch_{blade}" in log.names else "pitch_1"
        if lacking := [name for name in (*gauges, pitch_name) if name not in signals]:
            reason = (
                f"blade {blade}'s root moments take its flap gauge, its edge gauge and its pitch, "
                f"but {log.why_missing(*lacking)}"
            )
            unusable |= {name: reason for name in moments if name not in signals}
            continue
        edge, flap = (signals[name] for name in gauges)
        cosine, sine = np.cos(signals[pitch_name]), np.sin(signals[pitch_name])
        signals[moments[0]] = edge * cosine + flap * sine
        signals[moments[1]] = flap * cosine - edge * sine
        for name in moments:
            unusable.pop(name, None)
            steps.pop(name, None)
            if steps.keys() & set(gauges):
                steps[name] = max(map(log.sample_step_s, gauges))
        turned = True
    return replace(
        log, signals=signals, unusable=unusable, own_steps_s=steps, gauges_in_blade_frame=turned
    )


def with_wind_speed(log: Log) -> Log:
    """With the horizontal speed in place of the wind's components."""
    if "wind_speed" in log.names or "wind_x" not in log.names:
        return log
    along, heading = log.signals.get("wind_x"), log.signals.get("nacelle_heading", np.zeros(1))
    if along is None:
        return replace(log, unusable={**log.unusable, "wind_speed": log.unusable["wind_x"]})
    if "wind_y" in log.signals:
        along = np.hypot(along, log.signals["wind_y"])
    elif np.nansum(along) < 0 or (np.cos(heading) < np.cos(_ALONG_X_RAD)).mean() > 0.05:
        reason = (
            "the log has only the wind's x component, which is not its speed where the wind or "
            "the nacelle is turned from that axis; log `Wind1VelY` too, or name a column as "
            "`wind_speed` in a channel map (--channels)"
        )
        return replace(log, unusable={**log.unusable, "wind_speed": reason})
    others = {name: values for name, values in log.signals.items() if name not in WIND_COMPONENTS}
    return replace(log, signals=others | {"wind_speed": along})

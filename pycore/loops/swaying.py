"""Finds a platform that the pitch loop keeps swaying. It needs no test signal.

Wind rocks a damped platform afresh in each cycle. One whose damping is gone remembers its phase.
"""

import numpy as np

from pycore.arrays import Floats
from pycore.logs.log import Log

_SPACING_S = 1.0
_BAND_HZ = 0.012, 0.08
_LEAST_CYCLES, _LEAST_SWING_DEG = 6.0, 0.5
# A correlation over two cycles that is beyond chance: a damping ratio under about 0.05.
_REMEMBERED = 0.55
# With this correlation or this swing it is a limit cycle, and the warning has these words.
_SUSTAINING, _SUSTAINED_SWING_DEG, SUSTAINED = 0.85, 3.0, "without dying down"


def _stride(step_s: float) -> int:
    return max(round(_SPACING_S / step_s), 1)


def slow_rows(log: Log) -> Floats:
    """The nodding acceleration and the pitch, as means over each second."""
    stride = _stride(log.step_s)
    nod, pitch = log.optional("nod_acceleration"), log.optional("pitch_1")
    if nod is None:
        return np.zeros((0, 2))
    both = np.column_stack([nod, 0 * nod if pitch is None else pitch])
    return np.asarray(both[: len(both) // stride * stride].reshape(-1, stride, 2).mean(axis=1))


def swaying(rows: Floats, log_step_s: float) -> str:
    """The warning, if the `slow_rows` of a log with that step give cause for one."""
    step_s = log_step_s * _stride(log_step_s)
    hz = np.fft.fftfreq(count := 4 * max(len(rows), 1), step_s)
    inside = (hz > _BAND_HZ[0]) & (hz < _BAND_HZ[1])
    if len(rows) * step_s < _LEAST_CYCLES / _BAND_HZ[1]:
        return ""
    nod, pitch = np.fft.fft(rows - rows.mean(axis=0), count, axis=0)[inside].T
    rate, hz = nod / (2j * np.pi * hz[inside]), hz[inside]
    peak_hz = float(hz[np.argmax(np.abs(rate))])
    near = np.abs(np.log(hz / peak_hz)) < np.log(1.8)
    power, cycles = np.abs(rate[near]) ** 2, peak_hz * len(rows) * step_s
    if cycles < _LEAST_CYCLES or not power.any():
        return ""
    memory = abs(power @ np.exp(4j * np.pi * hz[near] / peak_hz)) / power.sum() / (1 - 2 / cycles)
    swing_deg = np.degrees(np.sqrt(4 * power.sum() / count / len(rows)) / (2 * np.pi * peak_hz))
    # Less pitch while the rotor moves downwind means more thrust, which drives the motion.
    is_fed = (pitch[near] @ rate[near].conj()).real < 0
    if memory < _REMEMBERED or swing_deg < _LEAST_SWING_DEG or not is_fed:
        return ""
    is_sustained = memory > _SUSTAINING or swing_deg > _SUSTAINED_SWING_DEG
    how = SUSTAINED if is_sustained else "with little damping"
    return (
        f"Negative damping of platform pitch: the platform sways by ±{swing_deg:.1f} deg at "
        f"{peak_hz:.3f} Hz {how}, and the blades' pitch feeds that motion. Lower the "
        "pitch loop's gains or add floating feedback, as `discon init --from` does."
    )

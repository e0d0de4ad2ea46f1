"""A configuration that names the wrong description, on the running turbine."""

import numpy as np
import pytest
from helpers import FIXTURES
from playing import STEP_S, play, steady

from pycore.logs.reader import read_log
from pycore.signals import DEMODULATED
from pycore.step.host.records import Record

EAGER = """
damper.enabled = false
ice = {action = "stop", warning_kg = 30, stop_kg = 40, persistence = 1, measure_s = 450}
"""


@pytest.mark.parametrize(("azimuth_rate", "judged"), [(1.0, True), (1.25, False)])
def test_ice_stops_only_the_turbine_that_is_described(tmp_path, azimuth_rate, judged):
    """The rotor's speed reads 25 % high. Only the azimuth tells a bad sensor from a gearbox."""
    log, rows = read_log(FIXTURES / "ice_start_15.outb"), steady(490)
    signals = dict(log.signals, rotor_speed=1.25 * log["generator_speed"] / 97)
    signals["azimuth"] = azimuth_rate * np.unwrap(log["azimuth"])
    for name in {"azimuth", "rotor_speed", *DEMODULATED} & signals.keys():
        time = log.time[0] + STEP_S * np.arange(len(rows))
        values = np.interp(time, log.time, signals[name])
        rows[:, Record[name.upper()].at] = values % (2 * np.pi) if name == "azimuth" else values
    _, said = play(tmp_path, EAGER, rows)
    assert ("Stopping until the ice has gone" in said) == judged
    assert ("this is not the NREL 5 MW" in said) != judged

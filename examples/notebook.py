"""Steps the controller against a rigid rotor with a made-up torque curve, as in a notebook."""

from math import degrees

import pycore

STEP_S = 0.02
INERTIA_KG_M2 = 4650.0  # of rotor and generator, on the generator's side

speed_rad_s, pitch_rad = 110.0, 0.0
with pycore.Controller({"imbalance": {"enabled": False}}, step_s=STEP_S) as controller:
    while controller.time_s < 90:
        demands = controller.step(
            pycore.Measurements(generator_speed_rad_s=speed_rad_s, pitch_rad=[pitch_rad] * 3)
        )
        pitch_rad = demands.collective_pitch_rad
        wind_torque_nm = 80e3 - 250e3 * pitch_rad
        speed_rad_s += STEP_S * (wind_torque_nm - demands.torque_nm) / INERTIA_KG_M2

print(f"{speed_rad_s:.1f} rad/s at {degrees(pitch_rad):.1f} deg")

"""A quick host, with a rigid rotor on a platform that surges and pitches."""

from math import pi

import numpy as np
from scipy.linalg import expm

from pycore.sim.library import Library, blank_records
from pycore.step.host.records import PITCH_DEMANDS, PITCHES, Record
from pycore.turbine.coefficients import coefficients
from pycore.turbine.performance import drivetrain_inertia_kg_m2
from pycore.turbine.tuning.afloat import afloat

STEP_S = 0.05
_RATIOS, _PITCHES_DEG = np.arange(1, 20.1, 0.25), np.arange(-5, 45.1, 0.5)


class FloatingHost:
    def __init__(self, turbine, platform_hz):
        self.turbine, self.body = turbine, afloat(turbine, platform_hz, 0.0)
        tables = coefficients(turbine, _RATIOS, _PITCHES_DEG)
        self.tables = np.stack([tables.power / _RATIOS[:, None], tables.thrust], axis=-1)
        inverse = np.linalg.inv(self.body.mass)
        self.system = np.zeros((9, 9))
        self.system[:3, 3:6] = np.eye(3)
        self.system[3:6] = inverse @ np.hstack(
            [-self.body.stiffness, -self.body.damping(), np.eye(3)]
        )
        self.inertia = drivetrain_inertia_kg_m2(turbine)

    def _air(self, wind, spin, pitch):
        """The rotor's torque and thrust."""
        radius = self.turbine.rotor.tip_radius_m
        row, down = divmod(min(max((spin * radius / wind - 1) * 4, 0), 75.9), 1)
        column, right = divmod(min(max(pitch * 360 / pi + 10, 0), 99.9), 1)
        cell = self.tables[int(row) : int(row) + 2, int(column) : int(column) + 2]
        torque, thrust = np.dot([1 - right, right], (1 - down) * cell[0] + down * cell[1])
        disc = 0.5 * self.turbine.air_density_kg_m3 * pi * (radius * wind) ** 2
        return disc * radius * torque, disc * thrust

    def run(self, library, config, winds, speed, pitch, waves=None, nod_gain=1.0):
        """Rows of generator speed, pitch, power, the tower's deflection and the platform's tilt."""
        host, records = (
            Library(library, config, str(config.with_name("afloat"))),
            blank_records(STEP_S),
        )
        gear, hub, nod = self.turbine.drivetrain.gear_ratio, self.body.hub, self.body.nod
        advance, state, torque, rows = expm(self.system * STEP_S)[:6], np.zeros(9), 0.0, []
        for count, wind in enumerate(winds):
            driving, thrust = self._air(wind - hub @ state[3:6], speed / gear, pitch)
            state[6:] = thrust * hub + (0 if waves is None else waves[count])
            records[Record.TIME.at], records[Record.WIND_SPEED.at] = count * STEP_S, wind
            records[Record.GENERATOR_SPEED.at], records[Record.ROTOR_SPEED.at] = speed, speed / gear
            records[Record.GENERATOR_TORQUE.at], records[Record.POWER.at] = torque, torque * speed
            records[Record.NOD_ACCELERATION.at] = nod_gain * nod @ self.system[3:6] @ state
            for blade in range(3):
                records[PITCHES[blade].at] = pitch
                records[Record.ROOT_OUT_OF_PLANE_1.at + blade] = (
                    0.2 * thrust * self.turbine.rotor.tip_radius_m
                )
            host.call(records, min(count, 1))
            torque, pitch = (
                float(records[Record.TORQUE_DEMAND.at]),
                float(records[PITCH_DEMANDS[0].at]),
            )
            speed += STEP_S * (driving / gear - torque) / self.inertia
            state[:6] = advance @ state
            rows.append((speed, pitch, torque * speed, state[0], state[2]))
        host.finish(records)
        return np.array(rows)

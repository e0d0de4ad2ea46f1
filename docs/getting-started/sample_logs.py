"""Writes may.csv and august.csv, two simulated logs for the tutorial "Check a turbine's log".

Both are ten minutes of the built-in NREL 5 MW, read through gauges with errors of gain and offset
and an encoder with a wrong zero. In August, blade 2 is pitched 0.8° towards feather.
"""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
import weio

# Each gauge's gain, and its offset in kN·m.
FLAP_ERRORS = (1.02, 400), (0.98, -650), (1.01, 150)
EDGE_ERRORS = (0.99, -120), (1.02, 90), (0.98, 200)
AZIMUTH_ZERO_DEG = 40
FAULT = "[[fault]]\nblades = [2]\npitch_error_deg = 0.8\n"


def write_log(name: str, wind_m_s: float, seed: int, air_c: float, fault: str = "") -> None:
    wind = f'wind = {{mean_m_s = {wind_m_s}, turbulence_class = "B", seed = {seed}}}\n'
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "case.toml").write_text(wind + fault)
        command = ["discon", "run", "case.toml", "--simulator", "builtin", "--out", "run"]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        own_log = weio.read(f"{folder}/run/run.pydiscon.out").toDataFrame()
    true = own_log.rename(columns=lambda heading: heading.split("_[")[0]).query("Time >= 60")
    log = {
        "Time [s]": true["Time"] - 60,
        "Rotor_position [deg]": (true["Azimuth"] + AZIMUTH_ZERO_DEG) % 360,
        "Gen_RPM [rpm]": true["GenSpeed"],
        "P_active [kW]": true["GenPwr"],
        "V_nacelle [m/s]": true["Wind1VelX"],
        "T_air [degC]": air_c + 0 * true["Time"],
    }
    for blade, letter in enumerate("ABC"):
        log[f"Pitch_{letter} [deg]"] = pitch_deg = true[f"BldPitch{blade + 1}"]
        in_rotor = true[f"RootMxc{blade + 1}"] + 1j * true[f"RootMyc{blade + 1}"]
        on_blade = (in_rotor * np.exp(1j * np.radians(pitch_deg))).to_numpy()
        for gauge, moment, (gain, offset) in (
            ("Flap", on_blade.imag, FLAP_ERRORS[blade]),
            ("Edge", on_blade.real, EDGE_ERRORS[blade]),
        ):
            log[f"{gauge}_{letter} [kNm]"] = gain * moment + offset
    rows = np.column_stack(list(log.values()))
    np.savetxt(name, rows, "%.2f", ",", header=",".join(log), comments="")
    print(f"Wrote {name}.")


if __name__ == "__main__":
    write_log("may.csv", wind_m_s=14, seed=1, air_c=14)
    write_log("august.csv", wind_m_s=13, seed=2, air_c=19, fault=FAULT)

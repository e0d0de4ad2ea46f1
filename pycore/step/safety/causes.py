"""Why the turbine does not run. Checkpoints hold these numbers, so none is ever reused."""

NO_CAUSE = 0
# A normal stop lasts as long as its cause does.
WIND_UNSURE, YAW_ERROR, ICE, STORM, STOP_ORDER, PARK_ORDER = range(1, 7)
# Faults end in an emergency stop. The turbine may start again by itself after the first three.
FIRST_FAULT, FIRST_LASTING_FAULT = 20, 30
OVERSPEED, GRID_LOSS, VIBRATION = range(FIRST_FAULT, FIRST_FAULT + 3)
SPEED_LOST, PITCH_LOST, BLADE_STUCK, EMERGENCY_ORDER, BLADE_RUNAWAY = range(
    FIRST_LASTING_FAULT, FIRST_LASTING_FAULT + 5
)

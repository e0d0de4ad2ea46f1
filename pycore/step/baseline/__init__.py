"""Torque, pitch and yaw control for power, speed and loads."""

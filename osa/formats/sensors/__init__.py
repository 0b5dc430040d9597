"""Acceleration, SpO2 and pulse, from tables, phone exports and EDF."""

from osa.formats.sensors.reading import read_acceleration, read_sensors

__all__ = ["read_acceleration", "read_sensors"]

"""Acceleration, SpO2 and pulse, from tables, phone exports and EDF."""

from osa.formats.sensors.reading import read_acceleration, read_sensors, read_spo2

__all__ = ["read_acceleration", "read_sensors", "read_spo2"]

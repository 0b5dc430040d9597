"""Faults of the equipment, which must never be scored as a detector's misses."""


class RigError(RuntimeError):
    """A device, or the path between two devices, broke."""

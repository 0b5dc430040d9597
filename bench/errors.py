"""Faults of the equipment or of a detector, which must never be scored as misses."""


class RigError(RuntimeError):
    """A device, or the path between two devices, broke."""


class DetectorError(RuntimeError):
    """A detector crashed, ran out of time or gave malformed output."""

"""Bringing acceleration to the bench's unit and axes."""

import re

import numpy as np

from osa.errors import InputError, suggest
from osa.formats.files import quoted
from osa.formats.options import ReadOptions
from osa.recording import GRAVITY_M_S2, Floats, Signal

SLOWEST_HZ = 1
USUAL_HZ = (2.0, 2000.0)

_UNITS_M_S2 = {"m/s2": 1.0, "g": GRAVITY_M_S2, "mg": GRAVITY_M_S2 / 1000}
# The bench's axes are those of a phone with its screen outward and its top toward the feet.
_TOPS = {"top-feet": "x,y,z", "top-head": "-x,-y,z", "top-left": "-y,x,z", "top-right": "y,-x,z"}
_SCREENS = ("screen-up", "screen-down")
_GRAVITY_TOLERANCE = 0.25


def in_bench_terms(motion: Signal, unit: str | None, options: ReadOptions) -> Signal:
    """Scale and turn `motion` in place. `unit` is what the file states, if anything."""
    values = motion.values
    values[np.isnan(values).any(axis=1)] = np.nan
    values *= _scale(values, unit, options)
    blank_zeros(values)
    if options.phone is not None:
        turn = orientation(options.phone)
        for block in np.array_split(values, 1 + len(values) // 2**18):
            block[:] = block @ turn.T
    return motion


def blank_zeros(values: Floats) -> None:
    """Programs write zeros until the sensor first answers, and after it stops."""
    values[~values.any(axis=1)] = np.nan


def orientation(phone: str) -> Floats:
    """The matrix from a file's axes to the bench's, for `top-head,screen-down` or `-x,y,z`."""
    parts = re.split(r"[,\s]+", phone.strip().lower().replace("face-", "screen-"))
    if sorted(part.lstrip("+-") for part in parts) == ["x", "y", "z"]:
        signs = [[-1 if part.startswith("-") else 1] for part in parts]
        return np.eye(3)[["xyz".index(part[-1]) for part in parts]] * signs
    tops = [part for part in parts if part not in _SCREENS]
    if len(tops) > 1 or not set(tops) <= set(_TOPS) or set(_SCREENS) <= set(parts):
        choices = suggest(tops[-1] if tops else "", [*_TOPS, *_SCREENS])
        raise InputError(f"--phone {quoted(phone)}: {choices} Or give three axes, such as -x,y,z")
    flip = orientation("-x,y,-z" if "screen-down" in parts else "x,y,z")
    return orientation(_TOPS[tops[0]] if tops else "x,y,z") @ flip


def placement_notes(motion: Signal) -> list[str]:
    """What hangs on how the phone lay, for a user who has not said."""
    rows = motion.values[:: 1 + len(motion.values) // 10_000]
    rows = rows[~np.isnan(rows[:, 0])]
    strongest = np.abs(rows).argmax(axis=1)
    notes = []
    if np.sum((strongest == 2) & (rows[:, 2] < 0)) > len(rows) / 2:
        notes.append(
            "The acceleration reads as mostly prone. If the phone lay screen down, give "
            "--phone screen-down; for an iPhone's own signs, give --phone=-x,-y,-z."
        )
    if np.sum(strongest < 2) > len(rows) / 20:
        notes.append(
            "Left and right are as for a phone with its top toward the feet. If it pointed to "
            "the head, they are swapped: give --phone top-head."
        )
    return notes


def _scale(values: Floats, stated: str | None, options: ReadOptions) -> float:
    """A body at rest reads 1 g, which shows the unit, and shows when gravity was taken out."""
    rows = values[:: 1 + len(values) // 100_000].astype(np.float64)
    rows = rows[~np.isnan(rows[:, 0])]
    if not len(rows):
        raise InputError("holds no acceleration: every row is missing")
    magnitude = float(np.median(np.linalg.norm(rows, axis=1)))
    fitting = [unit for unit, scale in _UNITS_M_S2.items() if _is_gravity(magnitude * scale)]
    unit = options.accel_unit or (stated if stated in _UNITS_M_S2 else None)
    if unit is None and fitting and _is_steady(rows, magnitude):
        return _UNITS_M_S2[fitting[0]]
    if unit in fitting:
        return _UNITS_M_S2[unit or ""]
    if unit and fitting and _is_steady(rows, magnitude):
        raise InputError(
            f"its median magnitude is {magnitude:.3g}, which is gravity in {fitting[0]} and not in "
            f"{unit}. If so, give --accel-unit {fitting[0]}"
        )
    if magnitude * _UNITS_M_S2[unit or "m/s2"] < GRAVITY_M_S2:
        raise InputError(
            "gravity has been removed from this acceleration, so tilt and position are lost. Use "
            "phyphox's 'Acceleration with g', Sensor Logger's TotalAcceleration.csv or its whole "
            "zip or folder, or Physics Toolbox's g-Force"
        )
    raise InputError(
        f"its median magnitude is {magnitude:.4g}, which is not gravity in m/s2, g or mg. "
        "Convert raw counts to one of these"
    )


def _is_gravity(magnitude_m_s2: float) -> bool:
    return abs(magnitude_m_s2 / GRAVITY_M_S2 - 1) < _GRAVITY_TOLERANCE


def _is_steady(rows: Floats, magnitude: float) -> bool:
    """Shaking without gravity can have a median of 1 too, but its magnitude does not stay there."""
    return bool(np.median(np.abs(np.linalg.norm(rows, axis=1) / magnitude - 1)) < 0.15)

"""SpO2 and pulse, with every oximeter's code for a missing reading made NaN."""

import numpy as np

from osa.errors import InputError
from osa.formats.files import warn
from osa.recording import Floats, Signal

SLOWEST_HZ = 0.05
USUAL_HZ = (0.2, 50.0)

# Codes lie outside what can be measured: -1, 0, 0.1, 1, 127, 255, 500, 511 and 65535.
_SPO2_PERCENT = (1.5, 100.5)
_PULSE_BPM = (10, 350)
_PULSE_CODE = 255
# A real reading changes 9 to 16 times a minute.
_MOST_CHANGES_HZ = 2


def clean_spo2(values: Floats, name: str) -> Floats:
    readings = values[values > 0]
    is_percent = (readings > 1) & (readings <= _SPO2_PERCENT[1])
    if len(readings) and not is_percent.any() and 0.5 < np.median(readings) < 1:
        warn(name, "SpO2 is given as a fraction, and was multiplied by 100")
        values = (values * 100).round(3)
    spo2 = np.minimum(_within(values, _SPO2_PERCENT), 100)
    if np.isnan(spo2).all() and len(np.unique(readings)) > 5:
        raise InputError(f"SpO2 should be in percent, but its median is {np.median(readings):g}")
    return spo2


def check_not_minutes(spo2: Signal) -> None:
    """For times without a unit: rows 4 s apart, counted in minutes, would pass for 15 Hz."""
    step_s = 60 / spo2.rate_hz
    changes_hz = np.mean(np.abs(np.diff(spo2.values)) >= 1) * spo2.rate_hz
    if abs(step_s - round(step_s)) < 0.05 and changes_hz > _MOST_CHANGES_HZ:
        raise InputError(
            f"its times have no unit, and as seconds would have SpO2 change {changes_hz:.0f} times "
            "a second. Give --time-unit min, or s if that is right"
        )


def clean_pulse(values: Floats) -> Floats:
    return _within(np.where(values == _PULSE_CODE, np.nan, values), _PULSE_BPM)


def _within(values: Floats, bounds: tuple[float, float]) -> Floats:
    return np.where((values >= bounds[0]) & (values <= bounds[1]), values, np.nan)

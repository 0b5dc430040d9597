"""The 79 features of a night's snores."""

from collections.abc import Iterable

import numpy as np

from osa.detectors.snore.candidates import Candidates
from osa.detectors.snore.moments import MOMENTS
from osa.detectors.snore.spectral_features import SUBBANDS
from osa.recording import Floats, Mask

_TIME_SUMMARISED = (
    "energy_before",
    "energy_after",
    "rhythm_intensity",
    "rhythm_period_s",
    "short_rhythm_period_s",
    "energy_before_over_after",
    "envelope_area",
    "envelope_skewness",
    "period_before_over_after",
    "rise_over_fall",
    "energy",
)
_SPECTRUM_SUMMARISED = (
    "formant_hz",
    "peak_hz",
    *(f"{series}_{moment}" for series in ("mfcc", "lpc", "frequency") for moment in MOMENTS),
    *(f"subband_{number + 1}" for number in range(SUBBANDS)),
    "spectral_flux",
    "pitch_density",
)
_SILENCE_S = (10, 60)
_GROUP_GAP_S = 60
_RETROPALATAL_HZ = (100, 1500)
_INTERCALATION_HZ = (500, 1800)


def _summary_names(features: Iterable[str]) -> list[str]:
    return [f"{summary}_of_{name}" for name in features for summary in ("variance", "mean")]


# The thesis's Table 3.2, in its order.
NIGHT_FEATURES = (
    "snores_per_hour",
    "snoring_ratio",
    "variance_of_duration_s",
    "silences_per_hour",
    "mean_of_silence_s",
    "running_variance_of_energy",
    "running_variance_of_distance_s",
    *_summary_names(_TIME_SUMMARISED),
    "retropalatal_ratio",
    "intercalations_per_hour",
    *_summary_names(_SPECTRUM_SUMMARISED),
)


def night_features(snores: Candidates, heard_s: float) -> dict[str, float]:
    """For one snore or more.

    Counts are per hour and energy is in median snores, so that a tree fits a night of any length
    from a phone of any gain.
    """
    hours = heard_s / 3600
    durations_s = np.array([span.duration_s for span in snores.spans])
    gaps_s = np.diff([span.onset_s for span in snores.spans]) - durations_s[:-1]
    silences_s = gaps_s[_between(gaps_s, *_SILENCE_S)]
    series = {name: snores[name] for name in (*_TIME_SUMMARISED, *_SPECTRUM_SUMMARISED)}
    series["energy"] = series["energy"] / np.median(series["energy"])
    breaks = np.flatnonzero(gaps_s > _GROUP_GAP_S)
    distances_s = (group[group <= _GROUP_GAP_S] for group in np.split(gaps_s, breaks))
    formants_hz = series["formant_hz"]
    low_hz, high_hz = _INTERCALATION_HZ
    rises = (formants_hz[:-1] < low_hz) & _between(formants_hz[1:], low_hz, high_hz)
    values = (
        len(durations_s) / hours,
        durations_s.sum() / heard_s,
        _variance(durations_s),
        len(silences_s) / hours,
        silences_s.mean() if len(silences_s) else 0,
        _within_groups(np.split(series["energy"], breaks + 1)),
        _within_groups(distances_s),
        *_summaries(series[name] for name in _TIME_SUMMARISED),
        _between(formants_hz, *_RETROPALATAL_HZ).mean(),
        rises.sum() / hours,
        *_summaries(series[name] for name in _SPECTRUM_SUMMARISED),
    )
    return dict(zip(NIGHT_FEATURES, map(float, values), strict=True))


def _summaries(series: Iterable[Floats]) -> list[float]:
    return [summary for values in series for summary in (_variance(values), float(values.mean()))]


def _within_groups(groups: Iterable[Floats]) -> float:
    variances = [_variance(group) for group in groups if len(group) > 1]
    return float(np.mean(variances)) if variances else 0.0


def _variance(values: Floats) -> float:
    return float(values.var(ddof=1)) if len(values) > 1 else 0.0


def _between(values: Floats, low: float, high: float) -> Mask:
    return (values > low) & (values < high)

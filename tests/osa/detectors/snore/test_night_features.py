from statistics import fmean, variance

import numpy as np
import pytest

from osa import Span
from osa.detectors.snore.candidates import COLUMNS, Candidates
from osa.detectors.snore.night_features import NIGHT_FEATURES, night_features

# Two groups, 100 s apart. The gaps are 3, 20, 100, 4 and 30 s.
SPANS = [Span(0, 1), Span(4, 1), Span(25, 2), Span(127, 1), Span(132, 1), Span(163, 3)]


def features(spans=SPANS, **columns):
    table = np.column_stack([columns.get(name, np.ones(len(spans))) for name in COLUMNS])
    return night_features(Candidates(spans, table.astype(float)), heard_s=1800)


def test_the_79_features_have_the_numbers_of_table_3_2():
    assert len(set(NIGHT_FEATURES)) == len(NIGHT_FEATURES) == 79
    expected = {
        2: "snoring_ratio",
        8: "variance_of_energy_before",
        12: "variance_of_rhythm_intensity",
        29: "mean_of_energy",
        30: "retropalatal_ratio",
        34: "variance_of_peak_hz",
        44: "variance_of_lpc_mean",
        60: "variance_of_subband_1",
        76: "variance_of_spectral_flux",
        79: "mean_of_pitch_density",
    }
    assert {number: NIGHT_FEATURES[number - 1] for number in expected} == expected


def test_snores_and_the_silences_of_10_to_60_s_between_them_are_counted():
    found = features()
    assert (found["snores_per_hour"], found["snoring_ratio"]) == (12, 9 / 1800)
    assert found["variance_of_duration_s"] == pytest.approx(variance([1, 1, 2, 1, 1, 3]))
    assert (found["silences_per_hour"], found["mean_of_silence_s"]) == (4, 25)


def test_running_variances_are_taken_within_groups_a_minute_apart():
    found = features(energy=[10, 20, 30, 20, 20, 80])
    within = [variance([0.5, 1, 1.5]), variance([1, 1, 4])]
    assert found["running_variance_of_energy"] == pytest.approx(fmean(within))
    within = [variance([3, 20]), variance([4, 30])]
    assert found["running_variance_of_distance_s"] == pytest.approx(fmean(within))


def test_formants_give_the_retropalatal_ratio_and_the_intercalations():
    found = features(formant_hz=[90, 600, 400, 1900, 300, 1600])
    assert (found["retropalatal_ratio"], found["intercalations_per_hour"]) == (3 / 6, 4)


def test_each_summary_is_of_the_feature_that_it_names():
    table = np.random.default_rng(0).uniform(size=(len(COLUMNS), 6))
    columns = dict(zip(COLUMNS, table, strict=True))
    found = features(**columns)
    summarised = [name for name in COLUMNS if f"mean_of_{name}" in found and name != "energy"]
    assert len(summarised) == 34
    for name in summarised:
        assert found[f"mean_of_{name}"] == pytest.approx(fmean(columns[name]))
        assert found[f"variance_of_{name}"] == pytest.approx(variance(columns[name]))


def test_a_single_snore_varies_by_nothing():
    found = features(SPANS[:1])
    assert np.isfinite(list(found.values())).all()
    assert not any(value for name, value in found.items() if name.startswith("variance"))

import csv

import numpy as np
import pytest

from osa import Recording, Signal, Span
from osa.detectors import MissingChannelError
from osa.detectors.desaturations import DesaturationParameters, clean
from osa.detectors.registry import load_detector


def detect(values, rate_hz=1.0, **parameters):
    spo2 = Signal(np.array(values, dtype=np.float32), rate_hz)
    return load_detector("oximetry", parameters)(Recording(spo2=spo2))


def depths(values, rate_hz=1.0, **parameters):
    return [event.details["depth"] for event in detect(values, rate_hz, **parameters).events]


def through(*corners):
    times_s, levels = zip(*corners, strict=True)
    return np.round(np.interp(np.arange(times_s[-1]), times_s, levels))


def test_a_desaturation_has_its_onset_nadir_depth_and_end():
    values = [96] * 100 + [95, 95, 94, 94, 93, 92, 91, 92, 93, 94, 95] + [96] * 69
    findings = detect(values)
    assert findings.events == [Span.between(99, 110).named("desaturation", nadir_s=106, depth=5)]
    assert findings.measures["odi"] == 20  # one in three minutes


@pytest.mark.parametrize(("points", "least", "found"), [(2, 3, 0), (3, 3, 1), (3, 4, 0), (4, 4, 1)])
def test_the_least_depth_counts(make, points, least, found):
    assert len(depths(make.spo2(200, [80], points=points).values, depth_points=least)) == found


def test_the_rounding_of_an_edf_file_loses_no_desaturation(make):
    assert depths(make.spo2(200, [80], points=3).values * 0.9999) == [3]


@pytest.mark.parametrize("rate_hz", [0.25, 1, 2, 32])
def test_the_rate_hardly_matters(make, rate_hz):
    values = make.spo2(600, [61, 201, 401], points=12).values
    assert depths(values[(np.arange(600 * rate_hz) / rate_hz).astype(int)], rate_hz) == [12] * 3


@pytest.mark.parametrize(
    "artifact", [[np.nan] * 12, [0] * 12, [127] * 12, [90], [80] * 4, [93] * 2]
)
def test_gaps_and_spikes_are_no_desaturation(artifact):
    assert not depths([96] * 100 + artifact + [96] * 100)


def test_cleaning_drops_what_the_pilot_paper_drops():
    values = np.array([99, 101, 99, 97, 97, 49, 97, 94.5, 97, 97])
    cleaned = clean(Signal(values, 2.0), DesaturationParameters())
    assert np.flatnonzero(np.isnan(cleaned.values)).tolist() == [1, 5, 7, 8]


def test_a_lower_level_after_a_long_gap_is_no_desaturation_and_the_gap_is_excluded():
    findings = detect([96] * 100 + [np.nan] * 300 + [92] * 100)
    assert (findings.events, findings.excluded) == ([], [Span(100, 300)])


def test_a_short_gap_within_a_desaturation_does_not_split_it(make):
    values = make.spo2(200, [80], points=8).values
    values[88:93] = np.nan
    assert depths(values) == [8]


def test_flicker_makes_no_desaturation_and_splits_none(make):
    flicker = np.repeat(np.random.default_rng(0).integers(-1, 2, 900), 4)
    assert not depths(96 + flicker)
    values = make.spo2(3600, range(100, 3500, 200)).values + np.maximum(flicker, 0)
    onsets_s = [event.onset_s for event in detect(values).events]
    assert onsets_s == pytest.approx(range(100, 3500, 200), abs=20)


def test_the_baseline_adapts_to_a_drift():
    assert not depths(through((0, 97), (600, 90), (700, 90)))
    assert depths(through((0, 97), (600, 90), (700, 90), (715, 86), (725, 90), (800, 90))) == [4]


def test_falls_in_a_run_count_apart_though_none_recovers_fully():
    corners = (0, 97), (60, 97), (80, 88), (90, 93), (110, 85), (120, 91), (140, 86), (160, 97)
    assert depths(through(*corners)) == [9, 8, 5]


def test_a_level_that_falls_and_stays_counts_once():
    assert depths(through((0, 96), (100, 96), (115, 91), (900, 91))) == [5]


def test_an_oximeter_that_read_nothing_is_a_missing_channel():
    with pytest.raises(MissingChannelError, match="usable SpO2"):
        detect([-1] * 100)


@pytest.mark.parametrize("column", ["SpO2 1", "SpO2 2", "SpO2 4", "SpO2 5"])
def test_real_oximeters_show_induced_hypoxia_as_one_or_two_falls(real, column):
    with (real / "oximetry" / "100001.csv").open(encoding="utf-8-sig") as file:
        values = [float(row[column]) for row in list(csv.DictReader(file))[:-1]]
    found = depths(values)
    assert len(found) <= 2
    assert sum(found) == pytest.approx(max(values[:200]) - min(values), abs=3)

import numpy as np
import pytest

from osa import Recording, Signal, Span
from osa.detectors.guide import Guide, GuideParameters

EVENT = Span.between(100, 120)


@pytest.mark.parametrize(
    ("onset_s", "nadir_s", "paired"),
    [(90, 105, 1), (140, 165, 1), (89, 130, 0), (141, 160, 0), (95, 104, 0), (130, 166, 0)],
)
def test_the_papers_two_windows_pair_an_event_with_a_desaturation(onset_s, nadir_s, paired):
    fall = Span.between(onset_s, nadir_s + 10).named("desaturation", nadir_s=nadir_s)
    assert Guide(GuideParameters(), [fall]).confirmed([EVENT]) == [EVENT] * paired


def test_a_night_without_desaturations_confirms_nothing(make):
    guide = Guide.of(Recording(spo2=make.spo2(300)), GuideParameters())
    assert (guide.confirmed([EVENT]), guide.notes) == ([], ())


@pytest.mark.parametrize(
    ("values", "guided"), [(None, True), ([], True), ([np.nan] * 9, True), ([96] * 9, False)]
)
def test_unguided_keeps_every_event_and_says_so(values, guided):
    spo2 = None if values is None else Signal(np.array(values, dtype=float), 1)
    guide = Guide.of(Recording(spo2=spo2), GuideParameters(guided=guided))
    assert (guide.confirmed([EVENT]), guide.blind) == ([EVENT], ())
    assert "unguided" in guide.notes[0]


def test_only_long_gaps_blind_the_guide(make):
    spo2 = make.spo2(600)
    spo2.values[100:112] = spo2.values[300:400] = np.nan
    assert Guide.of(Recording(spo2=spo2), GuideParameters()).blind == [Span(300, 100)]

import numpy as np

from osa import Audio, Recording, Signal, Span


def test_audio_is_zero_beyond_its_ends():
    audio = Audio.from_array([1, 2, 3], rate_hz=1, start_s=10)
    assert audio.read(8, 15).tolist() == [0, 0, 1, 2, 3, 0, 0]


def test_missing_samples_are_gaps():
    signal = Signal(np.array([1, np.nan, np.nan, 1]), rate_hz=2, start_s=5)
    assert signal.gaps == [Span(5.5, 1)]


def test_a_recording_spans_all_its_channels():
    audio = Audio.from_array(np.zeros(10), rate_hz=1, start_s=2)
    assert Recording(audio, spo2=Signal(np.zeros(5), 1)).span == Span(0, 12)

import numpy as np
import pytest

from osa import InputError
from osa.formats.audio import read_audio, write_audio


@pytest.mark.parametrize("suffix", [".flac", ".wav", ".w64", ".rf64"])
@pytest.mark.parametrize("bits", [8, 12, 16, 24])
def test_quantised_sound_reads_back_exactly(tmp_path, suffix, bits):
    scale = 2 ** (bits - 1)
    counts = np.r_[-scale, scale - 1, np.random.default_rng(0).integers(-scale, scale, 9001)]
    sound = (counts / scale).astype(np.float32)
    write_audio(tmp_path / f"a{suffix}", np.array_split(sound, 4), 16000, bits=bits)
    audio = read_audio(tmp_path / f"a{suffix}")
    assert (audio.frames, audio.rate_hz) == (9003, 16000)
    np.testing.assert_array_equal(np.concatenate(list(audio.blocks(0.1))), sound)


def test_sound_beyond_full_scale_clips_and_does_not_wrap(tmp_path):
    write_audio(tmp_path / "a.flac", [np.array([1.0, 3.0, -3.0])], 8000, bits=16)
    assert read_audio(tmp_path / "a.flac").read_frames(0, 3).tolist() == [1 - 2**-15] * 2 + [-1]


def test_an_interrupted_write_leaves_nothing(tmp_path):
    def blocks():
        yield np.zeros(100)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        write_audio(tmp_path / "a.flac", blocks(), 8000, bits=16)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("name", "bits", "message"),
    [("a.mp3", 16, "Allowed: .flac"), ("a.flac", 32, "2 to 24 bits"), ("no/a.wav", 16, "No such")],
)
def test_what_cannot_be_written_is_explained(tmp_path, name, bits, message):
    with pytest.raises(InputError, match=message):
        write_audio(tmp_path / name, [np.zeros(9)], 8000, bits=bits)

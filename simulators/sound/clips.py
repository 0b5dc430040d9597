"""Users' own recordings, in place of synthetic sound."""

from pathlib import Path

import numpy as np
import soxr
from scipy.ndimage import uniform_filter1d

from osa.errors import InputError
from osa.formats.audio import read_audio
from osa.recording import Floats, Samples
from simulators.sound.textures import Texture

LONGEST_SNORE_S = 3.0

_SUFFIXES = (".wav", ".flac", ".ogg", ".mp3", ".m4a", ".3gp")
_MOST_FILES = 500
_LONGEST_TEXTURE_S = 300.0
_SOUNDING = 0.15  # of a clip's loudest 50 ms
_FADE_S = 0.02


def files(folder: str) -> list[Path]:
    found = sorted(
        path
        for path in Path(folder).glob("*")
        if path.suffix.lower() in _SUFFIXES and not path.name.startswith(".")
    )
    if not 0 < len(found) <= _MOST_FILES:
        raise InputError(
            f"{folder}: expected a folder of 1 to {_MOST_FILES} {', '.join(_SUFFIXES)} files"
        )
    return found


def snores(folder: str, rate_hz: int) -> list[Samples]:
    """The loudest sound of each file, with an A-weighted RMS of 1."""
    return [
        Texture.of(_faded(_loudest(_read(path, rate_hz, 30.0), rate_hz), rate_hz), rate_hz).samples
        for path in files(folder)
    ]


def texture(folder: str, rate_hz: int) -> Texture:
    return Texture.of(np.concatenate([_faded(c, rate_hz) for c in _all(folder, rate_hz)]), rate_hz)


def levelled_texture(folder: str, rate_hz: int) -> Texture:
    """The sounding parts at one steady level, so that only their colour and grain are left."""
    parts = []
    for clip in _all(folder, rate_hz):
        envelope = _envelope(clip, rate_hz)
        sounding = envelope > _SOUNDING * envelope.max()
        parts.append(clip[sounding] / envelope[sounding])
    return Texture.of(np.concatenate(parts), rate_hz)


def _all(folder: str, rate_hz: int) -> list[Samples]:
    paths = files(folder)
    return [_read(path, rate_hz, _LONGEST_TEXTURE_S / len(paths)) for path in paths]


def _read(path: Path, rate_hz: int, longest_s: float) -> Samples:
    audio = read_audio(path)
    samples = audio.read_frames(0, min(audio.frames, round(longest_s * audio.rate_hz)))
    if len(samples) < 0.1 * audio.rate_hz or not np.ptp(samples):
        raise InputError(f"{path}: it is silent, or shorter than 0.1 s")
    return np.asarray(soxr.resample(samples - samples.mean(), audio.rate_hz, rate_hz))


def _envelope(clip: Samples, rate_hz: int) -> Floats:
    return np.asarray(np.sqrt(np.abs(uniform_filter1d(clip.astype(float) ** 2, rate_hz // 20))))


def _loudest(clip: Samples, rate_hz: int) -> Samples:
    envelope = _envelope(clip, rate_hz)
    peak, longest = int(np.argmax(envelope)), int(LONGEST_SNORE_S * rate_hz)
    quiet = np.flatnonzero(envelope < _SOUNDING / 2 * envelope[peak])
    first, last = quiet[quiet < peak].max(initial=0), quiet[quiet > peak].min(initial=len(clip))
    first = max(first, min(peak - longest // 2, last - longest))
    return clip[first : min(first + longest, last)]


def _faded(clip: Samples, rate_hz: int) -> Samples:
    inward = np.minimum(np.arange(len(clip)), np.arange(len(clip))[::-1])
    return np.asarray(clip * np.minimum(1, inward / (_FADE_S * rate_hz)), dtype=np.float32)

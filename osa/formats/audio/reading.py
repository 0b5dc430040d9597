"""Sound files as one lazy channel."""

from collections.abc import Sequence
from functools import partial
from itertools import accumulate
from os import PathLike as SystemPath
from pathlib import Path

import numpy as np
import soundfile

from osa.errors import InputError
from osa.events import Span
from osa.formats import limits
from osa.formats.audio import wave
from osa.formats.audio.channels import check_layout, to_mono
from osa.formats.audio.parts import find_parts
from osa.formats.files import FileError, PathLike, Source, blaming, native
from osa.recording import Audio, Samples

# In these, libsndfile seeks quickly and to the exact frame.
_SEEKABLE = ("PCM_", "FLOAT", "DOUBLE", "ULAW", "ALAW")


def read_audio(path: PathLike | Sequence[PathLike], *, channel: int | None = None) -> Audio:
    """A sound file, or a night in numbered parts: a folder, a pattern with `*`, or several paths.

    Channels are averaged unless `channel`, counted from 1, picks one.
    """
    parts = find_parts([path] if isinstance(path, str | SystemPath) else path)
    sounds = [_read_file(part, channel) for part in parts]
    for part, sound in zip(parts, sounds, strict=True):
        if sound.rate_hz != sounds[0].rate_hz:
            raise FileError(
                f"{part}: {sound.rate_hz} Hz, but {parts[0]} has {sounds[0].rate_hz} Hz"
            )
    whole = sounds[0] if len(sounds) == 1 else _joined(sounds)
    with blaming(parts[0]):
        limits.check_duration(whole.span.duration_s)
    return whole


def _read_file(path: Path, channel: int | None) -> Audio:
    with blaming(path):
        if not Source.at(path).head(1):
            raise InputError("the file is empty")
        audio = _read_in_place(path, channel)
        if audio is None:
            from osa.formats.audio.compressed import decode

            audio = decode(path, channel)
        if not audio.frames:
            raise InputError("holds no sound")
        return audio


def _read_in_place(path: Path, channel: int | None) -> Audio | None:
    """None for a file that has to be decoded from its start."""
    # soundfile would take a name in .raw at its word.
    if _is_mpeg(path) or path.suffix.lower() == ".raw":
        return None
    try:
        with soundfile.SoundFile(native(path)) as file:
            check_layout(file.samplerate, file.channels, channel)
            if not file.subtype.startswith(_SEEKABLE):
                return None
            if recovered := wave.recover(path, file, channel):
                return recovered
            file.seek(max(0, file.frames - 1))
            if len(file.read(1)) == 0:
                return None
    except soundfile.LibsndfileError:
        return None
    whole_path = path.absolute()
    return Audio(partial(_frames, whole_path, channel), file.frames, file.samplerate)


def _is_mpeg(path: Path) -> bool:
    """libsndfile's MP3 decoder writes its complaints straight to the terminal."""
    return Source.at(path).head(3).startswith((b"ID3", b"\xff"))


def _frames(path: Path, channel: int | None, first: int, last: int) -> Samples:
    """Each read opens the file anew, so threads share nothing and nothing is left to close."""
    with blaming(path):
        try:
            frames, _ = soundfile.read(
                native(path), last - first, first, dtype="float32", always_2d=True
            )
        except soundfile.LibsndfileError as error:
            raise InputError(f"damaged after sample {first:,}: {error.error_string}") from error
        if len(frames) != last - first:
            raise InputError(f"damaged or cut short after sample {first + len(frames):,}")
        return to_mono(frames, channel)


def _joined(sounds: Sequence[Audio]) -> Audio:
    starts = [0, *accumulate(sound.frames for sound in sounds)]

    def source(first: int, last: int) -> Samples:
        pieces = [
            sound.source(max(first - start, 0), min(last - start, sound.frames))
            for sound, start in zip(sounds, starts, strict=False)
            if start < last and first < start + sound.frames
        ]
        return np.concatenate(pieces or [np.zeros(0, dtype=np.float32)])

    gaps = tuple(
        Span(gap.onset_s + start / sound.rate_hz, gap.duration_s)
        for sound, start in zip(sounds, starts, strict=False)
        for gap in sound.gaps
    )
    return Audio(source, starts[-1], sounds[0].rate_hz, gaps=gaps)

"""WAV and RF64 files whose header tells the wrong length.

A recorder that dies leaves a size of zero or a stale one, and sizes past 4 GiB wrap around.
libsndfile believes the header and reads only a part, without an error.
"""

import io
import re
from pathlib import Path
from typing import BinaryIO

import soundfile

from osa.errors import InputError
from osa.formats.audio.channels import to_mono
from osa.formats.files import blaming, warn
from osa.recording import Audio, Samples

_SAMPLE_BYTES = {"PCM_16": 2, "PCM_24": 3, "PCM_32": 4, "FLOAT": 4, "DOUBLE": 8}
_MAX_CHUNKS = 1000
_WRAP_BYTES = 2**32
# Writers that stream put this or more in the size field, as they do not know the length.
_UNKNOWN_SIZE = 0x7FFF0000


def recover(path: Path, file: soundfile.SoundFile, channel: int | None) -> Audio | None:
    """All the sound that is on disk, or None where the header can be trusted."""
    frame_bytes = _SAMPLE_BYTES.get(file.subtype, 1) * file.channels
    with path.open("rb") as stream:
        data = _find_data(stream)
        if data is None:
            return None
        start, declared_bytes = data
        true_bytes = _data_bytes(stream, start, file.frames * frame_bytes, declared_bytes)
    frames = true_bytes // frame_bytes
    seconds = f"{frames / file.samplerate:.1f} s"
    if frames <= file.frames:
        if true_bytes + frame_bytes < declared_bytes < _UNKNOWN_SIZE:
            warn(path, f"cut short: only the first {seconds} of the sound are there")
        return None
    warn(path, f"unfinished or past 4 GiB: its header is wrong, and all {seconds} were recovered")
    layout = {"samplerate": file.samplerate, "channels": file.channels, "subtype": file.subtype}
    whole_path = path.absolute()

    def source(first: int, last: int) -> Samples:
        with blaming(path), whole_path.open("rb") as stream:
            stream.seek(start + first * frame_bytes)
            raw = stream.read((last - first) * frame_bytes)
            if len(raw) != (last - first) * frame_bytes:
                raise InputError("became shorter while it was being read")
        samples, _ = soundfile.read(
            io.BytesIO(raw),
            dtype="float32",
            always_2d=True,
            format="RAW",
            endian="LITTLE",
            **layout,
        )
        return to_mono(samples, channel)

    return Audio(source, frames, file.samplerate)


def is_understated(path: Path) -> bool:
    """For a WAV in a coding that FFmpeg has to decode."""
    with path.open("rb") as stream:
        start, declared_bytes = _find_data(stream) or (0, _UNKNOWN_SIZE)
        if declared_bytes >= _UNKNOWN_SIZE:
            return False
        return _data_bytes(stream, start, declared_bytes, declared_bytes) > declared_bytes


def _find_data(stream: BinaryIO) -> tuple[int, int] | None:
    """Where the samples start, and how many bytes of them the header declares."""
    if stream.read(12)[:4] not in (b"RIFF", b"RF64", b"BW64"):
        return None
    for _ in range(_MAX_CHUNKS):
        header = stream.read(8)
        size = int.from_bytes(header[4:], "little")
        if header.startswith(b"data"):
            return stream.tell(), size
        stream.seek(size + size % 2, io.SEEK_CUR)
    return None


def _data_bytes(stream: BinaryIO, start: int, believed_bytes: int, declared_bytes: int) -> int:
    """The samples run to the end of the file, unless tags follow where a size says they end."""
    available = stream.seek(0, io.SEEK_END) - start
    for size in (believed_bytes, *range(declared_bytes, available + 1, _WRAP_BYTES)):
        if any(_only_tags(stream, start + size + pad, start + available) for pad in {0, size % 2}):
            return size
    return available


def _only_tags(stream: BinaryIO, position: int, end: int) -> bool:
    stream.seek(position)
    header = stream.read(8)
    if position >= end or header.startswith((b"ID3\x02", b"ID3\x03", b"ID3\x04")):
        return True
    if header.startswith(b"TAG") and end - position == 128:
        return True
    size = int.from_bytes(header[4:], "little")
    return bool(re.match(rb"[\w ]{4}", header)) and _ends_chunk(stream, position + 8 + size, end)


def _ends_chunk(stream: BinaryIO, position: int, end: int) -> bool:
    stream.seek(position)
    following = stream.read(5)
    return position <= end and (end - position < 8 or bool(re.match(rb"\0?[\w ]{3}", following)))

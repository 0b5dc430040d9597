"""Writing sound block by block."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray

from osa.errors import InputError, suggest
from osa.formats.files import FileError, PathLike, native, replacing
from osa.recording import Floats

_CONTAINERS = {".flac": "FLAC", ".wav": "WAV", ".w64": "W64", ".rf64": "RF64"}
_MAX_WAV_BYTES = 2**32 - 1024


def write_audio(path: PathLike, blocks: Iterable[Floats], rate_hz: int, *, bits: int) -> None:
    """Write mono sound whose full scale is 1, in the container that the suffix names.

    Multiples of `2 ** (1 - bits)` read back exactly. Samples beyond full scale are clipped.
    """
    container = _container(Path(path))
    stored_bits = _stored_bits(bits, container)
    layout = {"subtype": f"PCM_{stored_bits}", "format": container}
    with replacing(path) as draft:
        try:
            with soundfile.SoundFile(native(draft), "w", rate_hz, 1, **layout) as file:
                for block in blocks:
                    file.write(_counts(block, bits))
                    if container == "WAV" and file.frames * stored_bits // 8 > _MAX_WAV_BYTES:
                        raise FileError(f"{path}: a WAV file holds 4 GiB; use .flac or .w64")
        except soundfile.LibsndfileError as error:
            raise FileError(f"{path}: cannot be written: {error.error_string}") from error


def _container(path: Path) -> str:
    if path.suffix.lower() not in _CONTAINERS:
        raise FileError(f"{path}: unknown kind of sound file. {suggest(path.suffix, _CONTAINERS)}")
    return _CONTAINERS[path.suffix.lower()]


def _stored_bits(bits: int, container: str) -> int:
    depths = (16, 24) if container == "FLAC" else (16, 24, 32)
    if not 2 <= bits <= depths[-1]:
        raise InputError(f"{container} holds 2 to {depths[-1]} bits a sample, not {bits}")
    return next(depth for depth in depths if depth >= bits)


def _counts(block: Floats, bits: int) -> NDArray[np.int32]:
    """Left-aligned integers, because libsndfile scales floats differently in and out."""
    if np.isnan(block).any():
        raise InputError("sound that holds NaN cannot be written")
    full_scale = 2.0 ** (bits - 1)
    counts = np.rint(np.asarray(block, dtype=np.float64) * full_scale)
    return counts.clip(-full_scale, full_scale - 1).astype(np.int32) << (32 - bits)

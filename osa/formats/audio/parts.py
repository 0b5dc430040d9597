"""A night that a recorder saved as several numbered files."""

import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from osa.errors import InputError
from osa.formats.files import FileError, PathLike, Source, blaming

SUFFIXES = (
    *(".wav", ".w64", ".rf64", ".flac", ".aif", ".aiff", ".caf", ".ogg", ".oga", ".opus"),
    *(".mp3", ".m4a", ".mp4", ".aac", ".3gp", ".3gpp", ".amr", ".webm"),
)
_SIGNATURE = re.compile(
    rb"RIFF|riff|RF64|fLaC|OggS|FORM|caff|ID3[\2-\4]|#!AMR|\0...ftyp", re.DOTALL
)
# A number longer than this is a date or a time, which leaves no way to tell a missing part.
_COUNTER_DIGITS = 5
_DATE_OR_TIME = re.compile(r"(?<!\d)\d{1,4}([-_.: ])\d\d\1(\d\d){1,2}(?!\d)")


def find_parts(paths: Sequence[PathLike]) -> list[Path]:
    """The files that `paths` stand for, in the order of their numbers."""
    parts = [part for path in paths for part in _expand(Path(path))]
    if not parts:
        raise InputError("no sound file was given")
    if len(parts) > 1:
        parts.sort(key=_numbers)
        for earlier, later in pairwise(parts):
            _check_follows(earlier, later)
    return parts


def is_audio(path: Path) -> bool:
    """Whether a file begins as sound does, or a folder or pattern holds sound and no table."""
    if path.is_dir():
        suffixes = {file.suffix.lower() for file in path.iterdir()}
        return bool(suffixes & set(SUFFIXES)) and ".csv" not in suffixes
    if "*" in path.name and not path.exists():
        return True
    return path.suffix.lower() in SUFFIXES or bool(_SIGNATURE.match(Source.at(path).head(8)))


def next_part(path: Path) -> Path | None:
    """The file beside `path` whose name ends in the next number."""
    found = re.fullmatch(r"(.*?)([0-9]+)(\D*)", path.stem)
    if not found:
        return None
    following = path.with_stem(f"{found[1]}{int(found[2]) + 1:0{len(found[2])}}{found[3]}")
    return following if following.is_file() else None


def _expand(path: Path) -> list[Path]:
    with blaming(path):
        if path.is_dir():
            found = [file for file in path.iterdir() if file.suffix.lower() in SUFFIXES]
        elif "*" in path.name and not path.exists():
            found = list(path.parent.glob(re.sub(r"\*+", "*", path.name)))
        else:
            return [path]
        visible = [file for file in found if not file.name.startswith(".")]
        if not visible:
            raise InputError("no sound file is there")
        return visible


def _numbers(path: Path) -> list[int]:
    return [int(digits) for digits in re.findall(r"[0-9]+", path.stem)]


def _pattern(path: Path) -> str:
    return re.sub(r"[0-9]+", "#", path.stem.lower()) + path.suffix.lower()


def _check_follows(earlier: Path, later: Path) -> None:
    before, after = _numbers(earlier), _numbers(later)
    if _pattern(earlier) != _pattern(later) or before == after:
        raise FileError(
            f"{earlier} and {later} are not numbered parts of one recording. "
            "Name one file, or the parts with a pattern such as 'night-*.wav'"
        )
    index, *others = (n for n, number in enumerate(after) if number != before[n])
    if others or not _is_counter(later.stem, index):
        raise FileError(
            f"{earlier} and {later} differ by a date or time, so sound may be missing between "
            "them. If they follow without a break, rename them with the numbers 1, 2, 3"
        )
    if after[index] != before[index] + 1:
        raise FileError(f"part {before[index] + 1} is missing between {earlier} and {later}")


def _is_counter(name: str, index: int) -> bool:
    """Whether a name's number at `index` can be told from a part of a date or a time."""
    number = list(re.finditer(r"[0-9]+", name))[index]
    is_dated = any(number.start() in range(*date.span()) for date in _DATE_OR_TIME.finditer(name))
    leads_another = re.match(r"\D[0-9]", name[number.end() :])
    return not (is_dated or leads_another) and len(number[0].lstrip("0")) <= _COUNTER_DIGITS

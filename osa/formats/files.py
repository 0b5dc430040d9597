"""Opening files, blaming them in messages, and writing them whole."""

import os
import secrets
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from osa.errors import InputError, InputWarning
from osa.formats import limits

PathLike = str | os.PathLike[str]


class FileError(InputError):
    """An error whose message already names its file."""


@dataclass(frozen=True)
class Source:
    """A file on disk or in an archive, which can be opened any number of times."""

    name: str
    size_bytes: int
    open: Callable[[], AbstractContextManager[IO[bytes]]]

    @staticmethod
    def at(path: PathLike) -> "Source":
        file = Path(path)
        with blaming(file):
            size_bytes = file.stat().st_size
            if not file.is_file():
                raise InputError(
                    f"expected a file, not a {'folder' if file.is_dir() else 'stream'}"
                )
            limits.check(size_bytes, limits.MAX_FILE_BYTES, "bytes")
        return Source(str(file), size_bytes, lambda: file.open("rb"))

    def head(self, size_bytes: int) -> bytes:
        with blaming(self.name), self.open() as file:
            return file.read(size_bytes)


@contextmanager
def blaming(name: PathLike) -> Iterator[None]:
    """Put the file's name in front of whatever goes wrong with it."""
    try:
        yield
    except FileError:
        raise
    except InputError as error:
        joint = ", " if str(error).startswith("line ") else ": "
        raise FileError(f"{name}{joint}{error}") from error
    except OSError as error:
        raise FileError(f"{name}: {error.strerror or error}") from error


def warn(name: PathLike, message: str) -> None:
    warnings.warn(f"{name}: {message}", InputWarning, stacklevel=2)


@contextmanager
def noting() -> Iterator[list[str]]:
    """A list that gets the message of each `InputWarning`, which is still issued, once."""
    notes: list[str] = []
    caught: list[warnings.WarningMessage] = []
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", InputWarning)
            yield notes
    finally:
        for each in {str(each.message): each for each in caught}.values():
            notes += [str(each.message)] if each.category is InputWarning else []
            warnings.warn(each.message, each.category, stacklevel=3)


def native(path: Path) -> str | bytes:
    """A path as a C library takes it, whatever its letters."""
    return str(path) if os.name == "nt" else os.fsencode(path)


def quoted(text: str) -> str:
    """A user's text for a message: short, and with control characters spelt out."""
    return repr(text if len(text) <= 60 else f"{text[:57]}...")


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """A draft to write, which becomes `path` only if all goes well."""
    final = Path(path)
    draft = final.with_name(f".{secrets.token_hex(6)}{final.suffix}")
    try:
        with blaming(final):
            draft.touch()
        yield draft
        with blaming(final):
            draft.replace(final)
    finally:
        if draft.exists():
            draft.unlink()

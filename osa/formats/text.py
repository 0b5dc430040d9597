"""Text files, however they were saved."""

from pathlib import Path

from osa.errors import InputError


def read_text(path: Path) -> str:
    """The whole of a small file, with `\\n` for every line end."""
    try:
        return path.read_text(encoding="utf-8-sig")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    except UnicodeDecodeError as error:
        raise InputError(f"{path}: not UTF-8 text") from error

"""The files of an app's export, in a zip or a folder."""

import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import IO

from osa.errors import InputError
from osa.formats import limits
from osa.formats.files import Source, quoted

_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, ValueError)
_SMALL_BYTES = 2**20


def is_zip(source: Source) -> bool:
    return source.head(4) in (b"PK\x03\x04", b"PK\x05\x06")


def tables_in(path: Path) -> dict[PurePosixPath, Source]:
    """The text tables of a zip or a folder, by their lower-case paths within it."""
    members = _in_folder(path) if path.is_dir() else _in_zip(path)
    return {PurePosixPath(name.lower()): source for name, source in sorted(members.items())}


def _is_table(name: str) -> bool:
    path = PurePosixPath(name)
    is_hidden = any(part.startswith((".", "__MACOSX")) for part in path.parts)
    return path.suffix.lower() in (".csv", ".tsv", ".txt") and not is_hidden


def _in_folder(folder: Path) -> dict[str, Source]:
    most = limits.MAX_ARCHIVE_MEMBERS
    files = [file for depth in ("*", "*/*") for file in islice(folder.glob(depth), most + 1)]
    limits.check(len(files), most, "files")
    names = {file.relative_to(folder).as_posix(): file for file in files if file.is_file()}
    return {name: Source.at(file) for name, file in names.items() if _is_table(name)}


def _in_zip(path: Path) -> dict[str, Source]:
    with _unzipping(), zipfile.ZipFile(path) as archive:
        members = archive.infolist()
    limits.check(len(members), limits.MAX_ARCHIVE_MEMBERS, "files")
    if any(member.filename in ("[Content_Types].xml", "mimetype") for member in members):
        raise InputError("a spreadsheet or office document. Save it as CSV")
    tables = [member for member in members if _is_table(member.filename.replace("\\", "/"))]
    # zipfile never reads more of a member than the size that it declares.
    allowed_bytes = max(_SMALL_BYTES, path.stat().st_size * limits.MAX_ARCHIVE_EXPANSION)
    limits.check(sum(member.file_size for member in tables), allowed_bytes, "bytes unpacked")
    return {
        member.filename.replace("\\", "/"): Source(
            f"{path}, {quoted(member.filename)}", member.file_size, partial(_open, path, member)
        )
        for member in tables
    }


@contextmanager
def _open(path: Path, member: zipfile.ZipInfo) -> Iterator[IO[bytes]]:
    if member.flag_bits & 1:
        raise InputError("protected by a password. Unpack it first")
    with _unzipping(), zipfile.ZipFile(path) as archive, archive.open(member) as file:
        yield file


@contextmanager
def _unzipping() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _ZIP_ERRORS as error:
        raise InputError(f"a damaged or incomplete zip file ({quoted(str(error))})") from error

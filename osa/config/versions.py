"""Files from a later osa-bench, which are refused rather than misread."""

from pathlib import Path

from pydantic import AfterValidator

from osa.errors import InputError


def readable_up_to(newest: int) -> AfterValidator:
    """For the `format_version` of a file that users write."""

    def check(version: int) -> int:
        if version > newest:
            raise ValueError(f"this osa-bench reads up to version {newest}; upgrade it")
        return version

    return AfterValidator(check)


def refuse_later(path: Path, version: object, newest: int) -> None:
    """For the `format_version` of a file that the bench wrote."""
    if isinstance(version, int) and version > newest:
        raise InputError(
            f"{path}: format_version {version} comes from a later osa-bench; "
            f"this one reads up to {newest}. Upgrade osa-bench."
        )

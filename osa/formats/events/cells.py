"""Text that stays text in a spreadsheet, and reads back as it was."""

import re

_NUMBER = re.compile(r"[+-]?(?:(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|inf|nan)")


def to_cell(value: float | str) -> str:
    """An apostrophe guards text that would be taken for a formula or a number, or be trimmed."""
    if not isinstance(value, str):
        return repr(float(value)).removesuffix(".0")
    is_plain = value == value.strip() and value[:1] not in "=+-@'" and not _NUMBER.fullmatch(value)
    return value if is_plain else f"'{value}"


def from_cell(cell: str) -> float | str:
    return float(cell) if _NUMBER.fullmatch(cell.strip()) else text_of(cell)


def text_of(cell: str) -> str:
    return cell[1:] if cell.startswith("'") else cell.strip()

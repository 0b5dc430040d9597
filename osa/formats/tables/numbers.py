"""Numbers with either decimal mark, digit groups, a typographic minus or a unit."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from osa.errors import InputError
from osa.formats.files import quoted

# Beyond this a number is no measurement, and would overflow single precision.
LARGEST = 1e30

_MISSING = re.compile(
    r"[-_.?*x\s]*|#?n[./]?a\.?n?|null|none|nil|missing|invalid|#[a-z/0]+[!?]|[+-]?(inf(inity)?|∞)"
)
_NUMBER = re.compile(r"[+-]?(?:[0-9][0-9.,' ]*|[.,][0-9]+)(?:e[+-]?[0-9]+)?")
_GROUPED = r"[+-]?[1-9][0-9]{0,2}(?:%s[0-9]{3})+"
_LONGEST_CHARACTERS = 60


def tidy(cell: str) -> str:
    text = cell if cell.isascii() else unicodedata.normalize("NFKC", cell)
    return text.strip().lower().replace("\u2212", "-").replace("\u2013", "-").replace("\u2019", "'")


def is_number(cell: str) -> bool:
    return len(cell) < _LONGEST_CHARACTERS and bool(_NUMBER.fullmatch(tidy(cell).rstrip(" %")))


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(tidy(cell)))


class NumberReader:
    """Reads one table's numbers. The first cell that shows its decimal mark settles it."""

    def __init__(self, delimiter: str, mark: str | None = None) -> None:
        self._usual_mark = "," if delimiter == ";" else "."
        self._delimiter = delimiter
        self.mark = mark

    def learn(self, cells: Iterable[str]) -> None:
        if self.mark is None:
            self.mark = next(filter(None, map(_mark_shown, cells)), None)

    def read(self, cells: Sequence[str], unit: str = "") -> NDArray[np.float64]:
        """NaN where a cell holds no finite number. `unit` is a pattern that may follow one."""
        joined = "\n".join(cells).replace("\u2212", "-")
        if "," in joined or "." in joined:
            self.learn(cells)
        mark = self.mark or self._likely_mark(cells)
        values = None
        if ("," if mark == "." else ".") not in joined and "_" not in joined:
            with suppress(ValueError):
                values = np.array(joined.replace(",", ".").split("\n"), dtype=np.float64)
        if values is None or len(values) != len(cells):
            known = {cell: _read_one(cell, mark, unit) for cell in set(cells)}
            values = np.array([known[cell] for cell in cells], dtype=np.float64)
        return np.where(np.abs(values) < LARGEST, values, np.nan)

    def _likely_mark(self, cells: Sequence[str]) -> str:
        """Where every mark is followed by three digits, as in 1,234."""
        other = "," if self._usual_mark == "." else "."
        numbers = [tidy(cell) for cell in cells if other in cell and is_number(cell)]
        if not numbers:
            return self._usual_mark
        if self._delimiter != "," and len(numbers) == sum(map(is_number, cells)):
            return other
        raise InputError(
            f"{quoted(numbers[0])} may have a decimal mark or a thousands mark. "
            "Give --decimal point or --decimal comma"
        )


def _mark_shown(cell: str) -> str | None:
    marks = [character for character in cell if character in ".,"]
    if not marks or not is_number(cell):
        return None
    if re.fullmatch(_GROUPED % re.escape(marks[0]), tidy(cell)):
        return None if len(marks) == 1 else "." if marks[0] == "," else ","
    return marks[-1] if marks.count(marks[-1]) == 1 else None


def _read_one(cell: str, mark: str, unit: str) -> float:
    if len(cell) > _LONGEST_CHARACTERS:
        return np.nan
    text = re.sub(rf"\s*(?:{unit})$", "", tidy(cell))
    if not _NUMBER.fullmatch(text):
        return np.nan
    whole, point, fraction = text.partition(mark)
    if re.fullmatch(_GROUPED % "[.,' ]", whole):
        whole = re.sub(r"[.,' ]", "", whole)
    try:
        return float(f"{whole}{'.' if point else ''}{fraction}".replace(",", "."))
    except ValueError:
        return np.nan

"""Tables with spaces between the cells, where a cell may be blank or hold several words."""

import re
from bisect import bisect
from collections.abc import Sequence

from osa.formats.tables.numbers import is_missing

Extent = tuple[int, int]


def is_aligned(line: str) -> bool:
    return "  " in line.strip()


def extents(line: str) -> list[Extent]:
    return [piece.span() for piece in re.finditer(r"\S+", line)]


def phrases(line: str) -> list[str]:
    """The cells, if words with one space between them are one."""
    cells: list[str] = []
    word_end = -2
    for start, end in extents(line):
        is_word = _is_word(line[start:end])
        before = f"{cells.pop()} " if is_word and start == word_end + 1 else ""
        cells.append(before + line[start:end])
        word_end = end if is_word else -2
    return cells


def under_titles(line: str, titles: Sequence[Extent]) -> list[str]:
    """Each piece goes to the nearest title, but a word under none stays with the one before."""
    cells, column, last_end = [""] * len(titles), 0, -2
    for start, end in extents(line):
        after = bisect(titles, (start, end))
        beside = range(max(after - 1, 0), min(after + 1, len(titles)))
        overlap, nearest = max(
            (min(end, titles[n][1]) - max(start, titles[n][0]), n) for n in beside
        )
        if overlap > 0 or start > last_end + 1 or not _is_word(line[start:end]):
            column = nearest
        cells[column], last_end = f"{cells[column]} {line[start:end]}".strip(), end
    return cells


def _is_word(piece: str) -> bool:
    return piece[0].isalpha() and not is_missing(piece)

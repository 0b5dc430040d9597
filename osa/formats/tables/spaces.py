"""Tables with spaces between the cells, where a cell may be blank or hold several words."""

import re
from collections.abc import Sequence
from itertools import groupby

from osa.formats.tables.numbers import is_missing

Extent = tuple[int, int]


def is_aligned(line: str) -> bool:
    return "  " in line.strip()


def extents(line: str) -> list[Extent]:
    return [word.span() for word in re.finditer(r"\S+", line)]


def phrases(cells: Sequence[str]) -> list[str]:
    """With each run of words as one cell."""
    runs = ((are_words, list(run)) for are_words, run in groupby(cells, _is_word))
    return [cell for are_words, run in runs for cell in ([" ".join(run)] if are_words else run)]


def under_titles(line: str, titles: Sequence[Extent]) -> list[str]:
    """Each piece goes to the nearest title, but a word under none stays with the one before."""
    cells, column, last_end = [""] * len(titles), 0, -2
    for start, end in extents(line):
        overlaps = [min(end, right) - max(start, left) for left, right in titles]
        goes_on = start == last_end + 1 and _is_word(line[start:end])
        if max(overlaps) > 0 or not goes_on:
            column = overlaps.index(max(overlaps))
        cells[column], last_end = f"{cells[column]} {line[start:end]}".strip(), end
    return cells


def _is_word(cell: str) -> bool:
    return cell[:1].isalpha() and not is_missing(cell)

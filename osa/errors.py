"""What is raised when the user's input is at fault."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A file, option or value that cannot be used. The message says why and what would do."""


class InputWarning(UserWarning):
    """Input that was usable, but only after a repair or an assumption."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """The end of a message about an unknown word: the nearest choice, then all of them."""
    known = list(choices)
    nearest = get_close_matches(word.lower(), known, n=1)
    guess = f"Did you mean '{nearest[0]}'? " if nearest else ""
    return f"{guess}Allowed: {', '.join(known)}."

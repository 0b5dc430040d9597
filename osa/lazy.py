"""Public names that are imported on first use, so that the command line starts quickly."""

from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any


def importing_from(homes: Mapping[str, str], package: str) -> Callable[[str], Any]:
    """A package's `__getattr__`. Hide it from type checkers, or they would accept any name."""

    def attribute(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module '{package}' has no attribute '{name}'")
        return getattr(import_module(homes[name]), name)

    return attribute

"""Synthetic nights from scenarios. The names below are the public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from simulators.night import Night
    from simulators.scenario import Scenario, load_scenario

# Raised whenever a seed gives another night than before, so that baselines can tell.
SIMULATOR_VERSION = 1

__all__ = ["SIMULATOR_VERSION", "Night", "Scenario", "load_scenario"]

# Imported on first use, so that listing the built-in scenarios needs no scipy.
_HOMES = {
    "Night": "simulators.night",
    "Scenario": "simulators.scenario",
    "load_scenario": "simulators.scenario",
}

if not TYPE_CHECKING:  # or a type checker would accept any name

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'simulators' has no attribute '{name}'")
        return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__

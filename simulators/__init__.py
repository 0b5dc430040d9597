"""Synthetic nights from scenarios. The names below are the public API."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from simulators.night import Night
    from simulators.scenario import Scenario, load_scenario

# Raised whenever a seed gives another night than before, so that baselines can tell.
SIMULATOR_VERSION = 1

__all__ = ["SIMULATOR_VERSION", "Night", "Scenario", "load_scenario"]


def __getattr__(name: str) -> Any:
    """Imported on first use, so that listing the built-in scenarios needs no scipy."""
    from importlib import import_module

    modules = {"Night": "night", "Scenario": "scenario", "load_scenario": "scenario"}
    if name not in modules:
        raise AttributeError(f"module 'simulators' has no attribute '{name}'")
    return getattr(import_module(f"simulators.{modules[name]}"), name)

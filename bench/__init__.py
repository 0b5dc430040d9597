"""The bench: rigs, scoring, reports and the command line. The names below are the public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from bench.errors import RigError

if TYPE_CHECKING:
    from bench.api.calibrating import calibrate
    from bench.api.checking import check
    from bench.api.detecting import detect
    from bench.api.falsifying import falsify
    from bench.api.playing import play
    from bench.api.running import run
    from bench.api.scoring import score
    from bench.api.simulating import simulate
    from bench.api.sweeping import sweep
    from bench.api.training import train_screening
    from bench.calibration.profile import Profile
    from bench.results import Detection, Result
    from bench.rigs.instrument import Operator
    from bench.scoring.night import DetectorScore
    from bench.search import Counterexample
    from bench.suites.comparison import Check
    from bench.suites.results import SuiteResult, pool_nights

__all__ = [
    "Check",
    "Counterexample",
    "Detection",
    "DetectorScore",
    "Operator",
    "Profile",
    "Result",
    "RigError",
    "SuiteResult",
    "calibrate",
    "check",
    "detect",
    "falsify",
    "play",
    "pool_nights",
    "run",
    "score",
    "simulate",
    "sweep",
    "train_screening",
]

# Imported on first use, so that the command line starts quickly.
_HOMES = {
    "Check": "bench.suites.comparison",
    "Counterexample": "bench.search",
    "Detection": "bench.results",
    "DetectorScore": "bench.scoring.night",
    "Operator": "bench.rigs.instrument",
    "Profile": "bench.calibration.profile",
    "Result": "bench.results",
    "SuiteResult": "bench.suites.results",
    "calibrate": "bench.api.calibrating",
    "check": "bench.api.checking",
    "detect": "bench.api.detecting",
    "falsify": "bench.api.falsifying",
    "play": "bench.api.playing",
    "pool_nights": "bench.suites.results",
    "run": "bench.api.running",
    "score": "bench.api.scoring",
    "simulate": "bench.api.simulating",
    "sweep": "bench.api.sweeping",
    "train_screening": "bench.api.training",
}

if not TYPE_CHECKING:  # or a type checker would accept any name

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'bench' has no attribute '{name}'")
        return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__

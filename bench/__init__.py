"""The bench: rigs, scoring, reports and the command line. The names below are the public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from bench.errors import DetectorError, RigError

if TYPE_CHECKING:
    from bench.api.detecting import detect
    from bench.api.running import run
    from bench.api.scoring import score
    from bench.api.simulating import simulate
    from bench.results import Detection, Result
    from bench.scoring.night import DetectorScore

__all__ = [
    "Detection",
    "DetectorError",
    "DetectorScore",
    "Result",
    "RigError",
    "detect",
    "run",
    "score",
    "simulate",
]

# Imported on first use, so that the command line starts quickly.
_HOMES = {
    "Detection": "bench.results",
    "DetectorScore": "bench.scoring.night",
    "Result": "bench.results",
    "detect": "bench.api.detecting",
    "run": "bench.api.running",
    "score": "bench.api.scoring",
    "simulate": "bench.api.simulating",
}

if not TYPE_CHECKING:  # or a type checker would accept any name

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'bench' has no attribute '{name}'")
        return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__

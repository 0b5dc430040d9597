"""The built-in detectors by name. Listing them imports none of them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import TYPE_CHECKING

from osa.errors import InputError, suggest

if TYPE_CHECKING:
    from osa.config.model import Model
    from osa.findings import Findings
    from osa.recording import Recording

# Each module has `Parameters` and `detect(recording, parameters, *, threads)`.
_DETECTORS = {
    "oximetry": ("oximetry", "Desaturations of 3 points or more; the baseline to beat (SpO2)"),
    "entropy": (
        "entropy.detector",
        "Silences by sample entropy, Castillo-Escario 2019 (audio, guided by SpO2)",
    ),
    "entropy-pilot": (
        "entropy.pilot",
        "The earlier entropy method, with a fixed threshold (audio, guided by SpO2)",
    ),
    "accelerometer": (
        "accelerometer.detector",
        "Shallow chest tilt and position, Ferrer-Lluis 2020 (acceleration, guided by SpO2)",
    ),
    "breaths": (
        "breaths.detector",
        "Breaths, noises and a respiratory index at the bedside, Narayan 2019 (audio)",
    ),
    "snore": ("snore.detector", "Snores and a CPAP screening, no events, Bublitz 2018 (audio)"),
    "fusion": (
        "fusion.detector",
        "Typed events from all channels weighed together (any of audio, acceleration, SpO2)",
    ),
}
NAMES = tuple(_DETECTORS)


@dataclass(frozen=True)
class Detector:
    """A method with its parameters. It starts no threads of its own if `threads` is 1."""

    name: str
    parameters: Model
    detect: Callable[..., Findings] = field(repr=False)
    threads: int = 1

    def __call__(self, recording: Recording) -> Findings:
        return self.detect(recording, self.parameters, threads=self.threads)


def describe(name: str) -> str:
    """One line on what the detector does and needs."""
    return _entry(name)[1]


def load_detector(
    name: str, parameters: Mapping[str, object] | None = None, *, threads: int = 1
) -> Detector:
    """A built-in detector. Keys of `parameters` may be dotted, and values may be text."""
    module = import_module(f"osa.detectors.{_entry(name)[0]}")
    return Detector(name, _validate(name, module.Parameters, parameters), module.detect, threads)


def _entry(name: str) -> tuple[str, str]:
    if name not in _DETECTORS:
        raise InputError(f"unknown detector '{name}'. {suggest(name, NAMES)}")
    return _DETECTORS[name]


def _validate(name: str, model: type[Model], values: Mapping[str, object] | None) -> Model:
    from osa.config.document import Document

    document = Document()
    for key, value in (values or {}).items():
        document = document.with_value(key, value)
    return Document(document.data, {(): f"detector {name}"}).validate(model)

"""Sensor data in an EDF file, found by its labels."""

import re
from dataclasses import replace

import numpy as np

from osa.errors import InputError, suggest
from osa.formats.edf.reading import EdfFile
from osa.formats.files import quoted, warn
from osa.formats.names import heading, plain, unit_named
from osa.formats.options import ReadOptions
from osa.formats.sensors import acceleration, oximetry
from osa.formats.sensors.channels import Channels, Kinds
from osa.recording import Recording, Signal

# In an EDF file these are the electrode over the right occipital lobe, and not oxygen.
_NOT_SPO2 = ("o2", "o21", "o22")


def read_edf(file: EdfFile, kinds: Kinds, options: ReadOptions) -> Channels:
    motion, spo2, pulse = None, None, None
    if "acceleration" in kinds:
        motion = _acceleration(file, options)
    if "spo2" in kinds:
        if label := label_of(file, "spo2", options):
            spo2 = file.signal(label)
            if not file.is_ours(label):
                spo2 = replace(spo2, values=oximetry.clean_spo2(spo2.values, file.name))
        if label := label_of(file, "pulse", options):
            pulse = file.signal(label)
            if not file.is_ours(label):
                pulse = replace(pulse, values=oximetry.clean_pulse(pulse.values))
    recording = Recording(acceleration=motion, spo2=spo2, pulse=pulse)
    return Channels(recording, file.clock, is_ours=any(map(file.is_ours, file.labels)))


def label_of(file: EdfFile, role: str, options: ReadOptions) -> str | None:
    if chosen := options.columns.get(role):
        found = [label for label in file.labels if plain(label) == plain(chosen)]
        if not found:
            raise InputError(f"has no signal {quoted(chosen)}. {suggest(chosen, _listed(file))}")
        return found[0]
    found = [label for label in file.labels if _role(label) == role]
    found.sort(key=lambda label: plain(label) not in ("spo2", "sao2"))
    if len(found) > 1 and role != "pulse":
        others = ", ".join(map(quoted, found[1:]))
        warn(file.name, f"read {quoted(found[0])}, not {others}. Choose with --column {role}=LABEL")
    return next(iter(found), None)


def labels_used(file: EdfFile, options: ReadOptions) -> list[str]:
    axes = _axis_labels(file, options)
    oximeter = filter(None, (label_of(file, role, options) for role in ("spo2", "pulse")))
    return [*axes, *oximeter]


def lacks(file: EdfFile, what: str, role: str) -> InputError:
    labels = ", ".join(_listed(file)) or "none"
    return InputError(
        f"has no {what}; its signals are {labels}. Name one with --column {role}=LABEL"
    )


def _listed(file: EdfFile) -> list[str]:
    return [quoted(label) for label in file.labels[:40]]


def _role(label: str) -> str | None:
    """EDF+ may put the kind of signal in front, as in `SaO2 finger`."""
    if plain(label) in _NOT_SPO2:
        return None
    name = label.partition(" #")[0]
    is_oximeter = name.lower().startswith(("sao2 ", "spo2 "))
    is_reading = not re.search("pleth|stat|qual|wave", name.lower())
    return heading(name).role or ("spo2" if is_oximeter and is_reading else None)


def _axis_labels(file: EdfFile, options: ReadOptions) -> list[str]:
    """All three, or none."""
    labels = [label for axis in "xyz" if (label := label_of(file, axis, options))]
    return labels if len(labels) == 3 else []


def _acceleration(file: EdfFile, options: ReadOptions) -> Signal | None:
    labels = _axis_labels(file, options)
    if not labels:
        return None
    axes = [file.signal(label) for label in labels]
    units = {unit_named(file.unit(label)) for label in labels}
    if len({(axis.rate_hz, len(axis.values)) for axis in axes}) > 1 or len(units) > 1:
        raise InputError("its three axes of acceleration differ in rate or unit")
    motion = Signal(np.column_stack([axis.values for axis in axes]), axes[0].rate_hz)
    if file.is_ours(labels[0]) and options.phone is None:
        return motion
    return acceleration.in_bench_terms(motion, units.pop(), options)

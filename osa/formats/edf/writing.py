"""Writing EDF+ that reads back as it was given."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import edfio
import numpy as np
import pyedflib
from numpy.typing import NDArray

from osa.errors import InputError
from osa.events import Event
from osa.formats.edf.stamp import NO_START, stamp
from osa.formats.files import PathLike, blaming, quoted, replacing
from osa.recording import Recording, Signal

_HIGHEST = 32767
_LONGEST_RECORD_S = 60


@dataclass(frozen=True)
class _Channel:
    """A signal stored in steps of `10 ** -decimals`. The count `lowest` means missing."""

    label: str
    unit: str
    signal: Signal
    decimals: int
    lowest: int = -32768


def write_sensors(path: PathLike, recording: Recording) -> None:
    """Write acceleration in steps of 0.001 m/s², and SpO2 and pulse in steps of 0.01."""
    channels = []
    if (motion := recording.acceleration) is not None:
        for axis, values in zip("XYZ", motion.values.T, strict=True):
            signal = Signal(values, motion.rate_hz, motion.start_s)
            channels.append(_Channel(f"Accel {axis}", "m/s2", signal, _decimals(signal, most=3)))
    for label, unit, reading in (("SpO2", "%", recording.spo2), ("Pulse", "bpm", recording.pulse)):
        if reading is not None:
            # Zero is what other programs take for a missing reading.
            channels.append(_Channel(label, unit, reading, _decimals(reading, most=2), lowest=0))
    _write(path, channels, [])


def write_reference(
    path: PathLike,
    signals: Mapping[str, Signal],
    units: Mapping[str, str],
    annotations: Iterable[Event] = (),
) -> None:
    """Write signals by label, each as finely as its range allows, with events as annotations."""
    channels = [
        _Channel(label, units.get(label, ""), signal, _decimals(signal, most=5))
        for label, signal in signals.items()
    ]
    _write(path, channels, list(annotations))


def _decimals(signal: Signal, *, most: int) -> int:
    """The finest decimal step that clips nothing. Its limits fit the header's 8 characters."""
    peak = float(np.abs(signal.values[np.isfinite(signal.values)]).max(initial=0))
    for decimals in range(most, -3, -1):
        if round(peak * 10.0**decimals) <= _HIGHEST:
            return decimals
    raise InputError(f"a value of {peak:g} is too large for an EDF file")


def _write(path: PathLike, channels: Sequence[_Channel], annotations: Sequence[Event]) -> None:
    with replacing(path) as draft, blaming(path):
        if not channels:
            raise InputError("there is no signal to write")
        _write_signals(draft, channels)
        if annotations:
            _annotate(draft, annotations)


def _write_signals(path: Path, channels: Sequence[_Channel]) -> None:
    record_s = _record_s([channel.signal.rate_hz for channel in channels])
    widths = [max(1, round(channel.signal.rate_hz * record_s)) for channel in channels]
    counts = [_counts(c, width / record_s) for c, width in zip(channels, widths, strict=True)]
    records = max(1, *(math.ceil(len(c) / w) for c, w in zip(counts, widths, strict=True)))
    columns = list(zip(channels, counts, widths, strict=True))
    table = np.hstack(
        [
            np.pad(c, (0, records * w - len(c)), constant_values=channel.lowest).reshape(-1, w)
            for channel, c, w in columns
        ]
    )
    with pyedflib.EdfWriter(str(path), len(channels), pyedflib.FILETYPE_EDFPLUS) as writer:
        writer.setStartdatetime(NO_START)
        writer.setSignalHeaders([_header(ch, len(c), w / record_s) for ch, c, w in columns])
        if writer.record_duration != record_s:
            raise InputError("the signals' rates do not fit one EDF record")
        for record in table:
            if writer.blockWriteDigitalShortSamples(record) < 0:
                raise InputError("could not be written; the disk may be full")


def _record_s(rates_hz: Sequence[float]) -> int:
    """The shortest record with a whole number of samples at every rate, or at the slow ones."""
    for wanted_hz in (rates_hz, [rate_hz for rate_hz in rates_hz if rate_hz < 1]):
        for record_s in range(1, _LONGEST_RECORD_S + 1):
            if all(abs(rate * record_s - round(rate * record_s)) < 1e-9 for rate in wanted_hz):
                return record_s
    return 1


def _counts(channel: _Channel, rate_hz: float) -> NDArray[np.int16]:
    """The digital samples from time 0, each taken from the nearest sample of the signal."""
    signal = channel.signal
    scaled = np.rint(signal.values.astype(np.float64) * 10.0**channel.decimals)
    counts = np.where(np.isfinite(scaled), scaled.clip(channel.lowest), channel.lowest)
    if (signal.start_s, signal.rate_hz) != (0, rate_hz):
        times_s = np.arange(round(signal.span.end_s * rate_hz)) / rate_hz
        nearest = np.floor((times_s - signal.start_s) * signal.rate_hz + 0.5).astype(np.int64)
        counts = np.append(counts, channel.lowest)[nearest.clip(-1, len(counts) - 1)]
    return counts.astype(np.int16)


def _header(channel: _Channel, samples: int, rate_hz: float) -> dict[str, object]:
    for text, longest in ((channel.label, 16), (channel.unit, 8)):
        if len(text) > longest or not (text.isascii() and text.isprintable()):
            raise InputError(f"{quoted(text)} must be at most {longest} ASCII characters in EDF")
    return {
        "label": channel.label,
        "dimension": channel.unit,
        "sample_frequency": rate_hz,
        "physical_min": _physical(channel.lowest, channel.decimals),
        "physical_max": _physical(_HIGHEST, channel.decimals),
        "digital_min": channel.lowest,
        "digital_max": _HIGHEST,
        "transducer": stamp(samples),
        "prefilter": "",
    }


def _physical(count: int, decimals: int) -> float:
    return float(f"{count}e{-decimals}") if decimals > 0 else int(count * 10**-decimals)


def _annotate(path: Path, events: Sequence[Event]) -> None:
    """pyedflib cuts a text at 40 characters and drops what overflows a record; edfio does not."""
    file = edfio.read_edf(path, lazy_load_data=False)
    file.set_annotations(
        edfio.EdfAnnotation(
            float(event.onset_s), float(event.duration_s), re.sub(r"[\x00-\x1f]", " ", event.type)
        )
        for event in events
    )
    file.write(path)

"""One recording from a user's separate files of sound, acceleration and SpO2."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from pathlib import Path

import numpy as np

from osa import intervals
from osa.dsp.flat import flat_sound
from osa.durations import format_duration
from osa.events import Span
from osa.formats.alignment import align, apart, signed
from osa.formats.audio import read_audio
from osa.formats.audio.parts import next_part
from osa.formats.clock import Clock
from osa.formats.files import FileError, PathLike, warn
from osa.formats.options import ReadOptions
from osa.formats.sensors.acceleration import placement_notes
from osa.formats.sensors.channels import Channels
from osa.formats.sensors.reading import read_channels
from osa.recording import Audio, Recording, Signal

ROLES = ("audio", "accel", "spo2")

_LATE_S = 10.0


@dataclass(frozen=True)
class Assembled:
    """`clock` is the clock time of time 0, if any file gives one. `notes` are for the user."""

    recording: Recording
    clock: Clock | None
    notes: Sequence[str]


def assemble(
    *,
    audio: Sequence[PathLike],
    accel: PathLike | None,
    spo2: PathLike | None,
    options: Mapping[str, ReadOptions],
) -> Assembled:
    """Read each file with the options of its role, and line them up."""
    parts: dict[str, Channels] = {}
    if accel is not None:
        parts["accel"] = read_channels(accel, ["acceleration"], options["accel"])
    if spo2 is not None:
        parts["spo2"] = _oximetry(spo2, options["spo2"])
    if audio:
        parts["audio"] = _sound(audio, options["audio"])
    clocks = {role: options[role].start_clock or part.clock for role, part in parts.items()}
    alignment = align(clocks, options)
    moved = {role: _later(part.recording, alignment.shifts_s[role]) for role, part in parts.items()}
    for first, second in combinations(moved, 2):
        if not moved[first].span.overlap_s(moved[second].span):
            raise apart(first, second, clocks)
    sound, motion, oximeter = (moved.get(role, Recording()) for role in ROLES)
    recording = replace(oximeter, audio=sound.audio, acceleration=motion.acceleration)
    is_one_file = not audio and accel == spo2
    notes = [] if is_one_file else _timing_notes(clocks, alignment.shifts_s, options)
    for role, part in parts.items() if notes else ():
        if not clocks[role] and not options[role].offset_s:
            _warn_of_a_late_start(role, part.recording)
    if recording.acceleration and not parts["accel"].is_ours and not options["accel"].phone:
        notes += placement_notes(recording.acceleration)
    return Assembled(recording, alignment.clock, notes)


def _oximetry(path: PathLike, options: ReadOptions) -> Channels:
    channels = read_channels(path, ["spo2"], options)
    if channels.recording.spo2 and np.isnan(channels.recording.spo2.values).all():
        raise FileError(f"{path}: every SpO2 reading is missing, as when no oximeter is attached")
    return channels


def _sound(paths: Sequence[PathLike], options: ReadOptions) -> Channels:
    if len(paths) == 1 and (following := next_part(Path(paths[0]))):
        warn(paths[0], f"if {following.name} continues it, give --audio once for each part")
    audio = read_audio(paths, channel=options.audio_channel)
    if dead := intervals.subtract(flat_sound(audio), audio.gaps):
        length = format_duration(round(intervals.total_s(dead)))
        warn(paths[0], f"left out {length} of digital silence, as from a muted microphone")
    gaps = tuple(intervals.merge([*audio.gaps, *dead]))
    return Channels(Recording(audio=replace(audio, gaps=gaps)))


def _warn_of_a_late_start(role: str, recording: Recording) -> None:
    """Such times may count from the phone's start-up, and not from the night's."""
    first_s = min(s.start_s for s in (recording.audio, recording.acceleration, recording.spo2) if s)
    if first_s > _LATE_S:
        warn(
            f"the {role} file",
            f"its first row is at {first_s:.0f} s, and so that long after the others begin. "
            f"If they begin together, give --offset {role}=-{first_s:.3f}s",
        )


def _later(recording: Recording, seconds: float) -> Recording:
    def moved(signal: Signal | None) -> Signal | None:
        return replace(signal, start_s=signal.start_s + seconds) if signal else None

    audio = _later_audio(recording.audio, seconds) if recording.audio else None
    return Recording(audio, *map(moved, (recording.acceleration, recording.spo2, recording.pulse)))


def _later_audio(audio: Audio, seconds: float) -> Audio:
    gaps = tuple(Span(gap.onset_s + seconds, gap.duration_s) for gap in audio.gaps)
    return replace(audio, start_s=audio.start_s + seconds, gaps=gaps)


def _timing_notes(
    clocks: Mapping[str, Clock | None],
    shifts_s: Mapping[str, float],
    options: Mapping[str, ReadOptions],
) -> list[str]:
    notes = []
    for role, clock in clocks.items() if len(clocks) > 1 else ():
        if clock or options[role].offset_s:
            at = f", by its clock ({clock})" if clock else ""
            notes.append(f"The {role} file starts at {signed(shifts_s[role])}{at}.")
        else:
            notes.append(
                f"The {role} file has no clock time, and is taken to start at 0s. "
                f"If it does not, give --start {role}=TIME or --offset {role}=TIME."
            )
    return notes

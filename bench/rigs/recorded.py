"""Scoring what a device saved by itself while the stimulus was played to it."""

from pathlib import Path

from bench.errors import RigError
from bench.rigs.capture import RELATIVE_LEVELS, Capture
from bench.rigs.instrument import Contribution
from bench.sync.alignment import NotHeardError, align
from bench.sync.stimulus import Stimulus
from osa.errors import InputError
from osa.formats.audio import read_audio
from osa.recording import Recording


def from_file(path: Path, stimulus: Stimulus, simulated: Recording) -> Capture:
    """A sound recording of the stimulus, in any format and at any rate."""
    try:
        alignment = align(stimulus, read_audio(path))
    except NotHeardError as error:
        raise InputError(
            f"{path}: {error}. It is a recording of another night (check the scenario, --seed and "
            "--set), or the speaker was too quiet"
        ) from error
    except RigError as error:
        raise RigError(f"{path}: {error}") from error
    part = Contribution(
        recording=Recording(audio=alignment.audio),
        excluded=alignment.audio.gaps,
        timing_error_s=alignment.error_s,
        notes=[*alignment.notes, RELATIVE_LEVELS],
        sync=alignment.sync,
    )
    return Capture.of({"recording": part}, simulated, stimulus.night_s)

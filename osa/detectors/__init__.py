"""The built-in detectors. `osa.detectors.registry` loads them by name."""

from typing import TYPE_CHECKING

from osa.errors import InputError

if TYPE_CHECKING:
    from osa.recording import Audio, Recording

_WORDS = {"audio": "audio", "acceleration": "chest acceleration", "spo2": "SpO2"}


class MissingChannelError(InputError):
    """A detector was given a recording without the channel that it works on."""

    def __init__(self, detector: str, channel: str) -> None:
        super().__init__(detector, channel)
        self.detector = detector
        self.channel = channel

    def __str__(self) -> str:
        lacking = _WORDS.get(self.channel, self.channel)
        return f"detector '{self.detector}' needs {lacking}, and this recording has none"


def required_audio(recording: "Recording", detector: str) -> "Audio":
    if recording.audio is None or not recording.audio.frames:
        raise MissingChannelError(detector, "audio")
    return recording.audio

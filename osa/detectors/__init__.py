"""The built-in detectors. `osa.detectors.registry` loads them by name."""

from osa.errors import InputError

__all__ = ["MissingChannelError"]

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

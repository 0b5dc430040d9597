"""The speaker and microphone sections of a rig file."""

from pydantic import Field

from osa.config.model import Duration, Model


class Speaker(Model):
    device: str = "default"
    """A name, part of a name or a number from `osa-bench devices`."""
    latency_s: Duration = Field(0.3, alias="latency", ge=0.01, le=5)
    """The sound card's buffer. Raise it if the output underflows."""


class Microphone(Model):
    device: str = "default"
    """A name, part of a name or a number from `osa-bench devices`."""
    latency_s: Duration = Field(0.3, alias="latency", ge=0.01, le=5)
    """The sound card's buffer. Raise it if the input overflows."""

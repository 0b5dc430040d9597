"""What goes wrong on an oximeter's serial line. A scenario or a rig may set it."""

from pydantic import Field

from osa.config.model import Duration
from simulators.schema.distributions import Section


class Disconnect(Section):
    """A break in the line."""

    at_s: Duration = Field(alias="at", ge=0)
    """Onset, from the start of the night."""
    duration_s: Duration | None = Field(default=None, alias="duration", gt=0)
    """How long the line is silent. Without it, the port is closed for good."""


class Faults(Section):
    """Faults of the oximeter's serial line."""

    lost_bytes: float = Field(default=0, ge=0, le=1)
    """The chance that a byte is left out."""
    bad_checksums: float = Field(default=0, ge=0, le=1)
    """The chance that a frame's checksum is wrong. Only `nonin-2` and `nonin-7` have one."""
    disconnects: tuple[Disconnect, ...] = ()
    """A list of breaks in the line."""
    seed: int = Field(default=0, ge=0)
    """Decides which bytes and frames are hit."""

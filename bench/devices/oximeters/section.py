"""The `oximeter` section of a rig file."""

from typing import Self

from pydantic import Field, model_validator

from bench.devices.oximeters.catalogue import PROTOCOLS, Name
from bench.devices.ports import PSEUDO_TERMINAL
from bench.rigs.instrument import Instrument, Section, Setup
from osa.config.explanation import KeyedError
from osa.config.model import Duration, Model


class Disconnect(Model):
    at_s: Duration = Field(alias="at", ge=0)
    duration_s: Duration | None = Field(default=None, alias="duration", gt=0)
    """How long the line is silent. Without it, the port is closed for good."""


class Faults(Model):
    lost_bytes: float = Field(default=0, ge=0, le=1)
    """The chance that a byte is left out."""
    bad_checksums: float = Field(default=0, ge=0, le=1)
    """The chance that a frame's checksum is wrong."""
    disconnects: tuple[Disconnect, ...] = ()
    seed: int = Field(default=0, ge=0)


class Oximeter(Section):
    port: str = Field(default=PSEUDO_TERMINAL, min_length=1)
    """Where the stream is sent: a serial port, a pyserial URL, or `pty`."""
    protocol: Name = "nonin-2"
    baud: int | None = Field(default=None, ge=300, le=4_000_000)
    """In place of the protocol's own."""
    read_port: str | None = Field(default=None, min_length=1)
    """Where the stream comes back, which may be `port` itself. `pty` and `loop://` need none."""
    wait_for_host: bool = False
    """Ask before the night starts, so that there is time to connect a program to the port."""
    faults: Faults = Faults()

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.faults.bad_checksums and not PROTOCOLS[self.protocol].has_checksum:
            raise KeyedError(("faults", "bad_checksums"), f"{self.protocol} has no checksum")
        if self.read_port and PSEUDO_TERMINAL in (self.port, self.read_port):
            raise KeyedError(("read_port",), "leave it out: 'port: pty' is always read back")
        return self

    def open(self, setup: Setup) -> Instrument:
        from bench.devices.oximeters.instrument import OximeterInstrument

        return OximeterInstrument(self, setup)

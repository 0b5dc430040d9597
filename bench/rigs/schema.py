"""A rig file: the channels that go through real devices. The rest are simulated."""

from pathlib import Path
from typing import Self

from pydantic import model_validator

from bench.devices.motion.sections import Board, Phyphox, Stage, Turns
from bench.devices.oximeters.section import Oximeter
from bench.rigs.instrument import Section
from bench.rigs.sound import Microphone, Speaker
from osa.config.document import Document
from osa.config.explanation import KeyedError
from osa.config.model import Model
from simulators.catalogue import locate


class Rig(Model):
    speaker: Speaker | None = None
    microphone: Microphone | None = None
    oximeter: Oximeter | None = None
    board: Board | None = None
    turns: Turns | None = None
    stage: Stage | None = None
    phyphox: Phyphox | None = None

    @property
    def is_software(self) -> bool:
        return not self.sections

    @property
    def sections(self) -> dict[str, Section]:
        """What the rig carries, in the order in which they are opened."""
        return {name: value for name, value in self if isinstance(value, Section)}

    @property
    def overrides(self) -> dict[str, object]:
        """The scenario keys that make the simulator behave like a measured phone."""
        return {}

    @model_validator(mode="after")
    def _microphone_has_something_to_hear(self) -> Self:
        if self.microphone and not self.speaker:
            raise KeyedError(("microphone",), "needs a speaker: add 'speaker: {device: default}'")
        return self

    @model_validator(mode="after")
    def _phyphox_has_something_to_feel(self) -> Self:
        if self.phyphox and self.phyphox.on_stage and not self.stage:
            raise KeyedError(("phyphox",), "needs a stage, or 'on_stage: false' to test positions")
        return self


def load_rig(name_or_path: str | Path) -> tuple[str, Rig]:
    """A built-in rig or a YAML file, and its name."""
    path = locate("rig", name_or_path)
    return path.stem, Document.read(path).validate(Rig)

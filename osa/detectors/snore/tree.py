"""The screening tree, and the JSON file that holds it."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Literal, Self

from pydantic import ConfigDict, Field, field_validator, model_validator

from osa.config.document import Document
from osa.config.model import Model
from osa.config.versions import refuse_later
from osa.detectors.snore.night_features import NIGHT_FEATURES
from osa.errors import InputError
from osa.formats.files import PathLike, replacing
from osa.formats.text import read_json

FORMAT_VERSION = 1
SHIPPED = Path(__file__).with_name("tree.json")

Cohort = Literal["synthetic", "own"]


class _Record(Model):
    """Unknown keys are skipped, since the format may gain keys within a version."""

    model_config = ConfigDict(extra="ignore")


class Node(_Record):
    """A verdict or a question, and how many training nights came to it."""

    nights: int = Field(ge=1)
    cpap: bool | None = None
    feature: str | None = None
    threshold: float | None = None
    at_most: "Node | None" = None
    above: "Node | None" = None

    @field_validator("feature")
    @classmethod
    def _known(cls, feature: str | None) -> str | None:
        if feature not in (None, *NIGHT_FEATURES):
            raise ValueError("expected one of the 79 night features, such as snoring_ratio")
        return feature

    @model_validator(mode="after")
    def _leaf_or_question(self) -> Self:
        question = (self.feature, self.threshold, self.at_most, self.above)
        if any((part is None) == (self.cpap is None) for part in question):
            raise ValueError("expected either cpap, or feature, threshold, at_most and above")
        return self

    def needs_cpap(self, features: Mapping[str, float]) -> bool:
        if not (self.feature and self.at_most and self.above) or self.threshold is None:
            return bool(self.cpap)
        branch = self.at_most if features[self.feature] <= self.threshold else self.above
        return branch.needs_cpap(features)

    def lines(self) -> Iterator[str]:
        """The questions and verdicts, indented."""
        if not (self.at_most and self.above):
            yield f"{'CPAP' if self.cpap else 'no CPAP'} ({self.nights} nights)"
            return
        for sign, branch in (("<=", self.at_most), (">", self.above)):
            yield f"{self.feature} {sign} {self.threshold:.4g}"
            yield from (f"    {line}" for line in branch.lines())


class Judgement(_Record):
    """Verdicts on nights that the tree was not trained on. CPAP is the positive."""

    tp: int = Field(ge=0)
    fp: int = Field(ge=0)
    fn: int = Field(ge=0)
    tn: int = Field(ge=0)

    @property
    def nights(self) -> int:
        return self.tp + self.fp + self.fn + self.tn


class Tree(_Record):
    format_version: int = FORMAT_VERSION
    cohort: Cohort
    source: str
    """Where the nights came from, for whoever reads the file."""
    judged: Judgement
    root: Node

    @staticmethod
    def read(path: PathLike) -> "Tree":
        data = read_json(path)
        version = data.get("format_version") if isinstance(data, dict) else None
        refuse_later(Path(path), version, FORMAT_VERSION)
        if version != FORMAT_VERSION or "root" not in data:
            raise InputError(f"{path}: not a tree written by `osa-bench train-screening`")
        return Document(data, {(): str(path)}).validate(Tree)

    def write(self, path: PathLike) -> None:
        with replacing(path) as draft:
            text = self.model_dump_json(indent=2, exclude_none=True)
            draft.write_text(text + "\n", encoding="utf-8")

    @property
    def provenance(self) -> str:
        """What goes with every verdict."""
        cohort = "a synthetic cohort" if self.cohort == "synthetic" else "your own cohort"
        text = f"The tree was trained on {cohort} of {self.root.nights} nights"
        if judged := self.judged.nights:
            text += f" and was right on {self.judged.tp + self.judged.tn} of {judged} others"
        return f"{text}. It diagnoses nobody."

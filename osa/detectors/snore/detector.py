"""The `snore` detector. It reports sounds and a screening verdict, and no respiratory events."""

from dataclasses import dataclass

from pydantic import Field

from osa import intervals
from osa.config.model import Duration, Model
from osa.detectors import required_audio
from osa.detectors.snore.candidates import CandidateParameters, Candidates, Survey, survey
from osa.detectors.snore.clustering import ClusteringParameters, label_snores
from osa.detectors.snore.night_features import night_features
from osa.detectors.snore.tree import SHIPPED, Tree
from osa.durations import format_duration
from osa.findings import Findings
from osa.ratios import per_hour, ratio
from osa.recording import Recording


class ScreeningParameters(Model):
    tree: str | None = Field(default=None, min_length=1)
    """A file from `osa-bench train-screening`, in place of the shipped synthetic tree."""
    least_snoring_ratio: float = Field(default=0.1, gt=0, le=1)
    """With less snoring than this share of the sound there is no verdict."""
    shortest_s: Duration = Field(default=600, ge=0)
    """With less sound than this there is no verdict."""


class Parameters(CandidateParameters):
    clustering: ClusteringParameters = ClusteringParameters()
    screening: ScreeningParameters = ScreeningParameters()


@dataclass(frozen=True)
class Snoring:
    """A night's snores. `note` says where they are not simply the compact cluster."""

    survey: Survey
    snores: Candidates
    note: str | None

    @staticmethod
    def of(recording: Recording, parameters: Parameters, *, threads: int = 1) -> "Snoring":
        heard = survey(required_audio(recording, "snore"), parameters, threads=threads)
        labels = label_snores(heard.candidates, parameters.clustering)
        return Snoring(heard, heard.candidates.where(labels.is_snore), labels.note)

    @property
    def heard_s(self) -> float:
        return intervals.total_s(self.survey.heard)

    @property
    def ratio(self) -> float | None:
        return ratio(intervals.total_s(self.snores.spans), self.heard_s)

    def features(self) -> dict[str, float]:
        return night_features(self.snores, self.heard_s)

    def why_unscreened(self, parameters: ScreeningParameters) -> str | None:
        if self.ratio is None:
            return "there is no usable sound"
        if self.heard_s < parameters.shortest_s:
            return f"it takes {format_duration(parameters.shortest_s)} of sound or more"
        if self.ratio < parameters.least_snoring_ratio:
            least = 100 * parameters.least_snoring_ratio
            return f"snoring fills {100 * self.ratio:.1f} % of the time, and it takes {least:g} %"
        return None


def detect(recording: Recording, parameters: Parameters, *, threads: int = 1) -> Findings:
    tree = Tree.read(parameters.screening.tree or SHIPPED)
    snoring = Snoring.of(recording, parameters, threads=threads)
    verdict, remark = _screen(snoring, tree, parameters.screening)
    heard, snores = snoring.survey, snoring.snores.spans
    return Findings(
        sounds=[span.named("snore") for span in snores],
        excluded=intervals.subtract([recording.span], heard.heard),
        measures={
            "candidates": len(heard.candidates.spans),
            "snores": len(snores),
            "snores_per_hour": per_hour(len(snores), snoring.heard_s),
            "snoring_ratio": snoring.ratio,
            # The name goes wherever the figure goes, also where the notes do not.
            f"cpap_by_{tree.cohort}_tree": verdict,
        },
        traces={"level_db": heard.level_db, "threshold": heard.threshold_db},
        notes=[note for note in (snoring.note, remark) if note],
    )


def _screen(
    snoring: Snoring, tree: Tree, parameters: ScreeningParameters
) -> tuple[float | None, str]:
    if reason := snoring.why_unscreened(parameters):
        return None, f"No CPAP screening: {reason}."
    cpap = tree.root.needs_cpap(snoring.features())
    verdict = "positive (like AHI 15 or more)" if cpap else "negative (like AHI under 15)"
    return float(cpap), f"CPAP screening: {verdict}. {tree.provenance}"

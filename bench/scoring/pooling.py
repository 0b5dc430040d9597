"""One detector across nights."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from bench.scoring import statistics
from bench.scoring.counts import Agreement, Classification, Counts, TypeScore
from bench.scoring.labels import sound_class
from bench.scoring.night import DetectorScore, EventScores, headline
from bench.scoring.statistics import BlandAltman, Interval, Roc
from bench.scoring.truth import TruthSummary
from osa.recording import Floats

Part = TypeVar("Part")
# A night's numerator and denominator.
Fraction = Callable[[DetectorScore], tuple[float, float]]

SCREENING_AHIS = (5, 15, 30)
INDEX_SCREENING_AHI = 15


class ScoredNight(NamedTuple):
    """`sleeper` is the same for nights that share a physiology, which are resampled together."""

    truth: TruthSummary
    score: DetectorScore
    sleeper: Hashable


class Screening(Classification):
    """Whether a night's AHI reaches a threshold, judged by the detector's AHI."""

    auc: float | None
    roc: Roc | None


class PooledScore(EventScores):
    """Counts are summed over nights before any ratio is taken."""

    nights: int
    events: int
    sensitivity_interval: Interval | None
    ppv_interval: Interval | None
    ahi_ccc: float | None
    ahi_mean_absolute_error: float | None
    bland_altman: BlandAltman | None
    severity: Agreement
    screening: dict[str, Screening]
    respiratory_index_roc: Roc | None
    positional_by_ratio: Classification | None
    positional_by_cartwright: Classification | None


def pool(nights: Sequence[ScoredNight]) -> PooledScore:
    scores = [night.score for night in nights]
    true_ahis, ahis = _with_true_ahi(nights, lambda score: score.ahi)
    errors = [abs(ahi - true) for true, ahi in zip(true_ahis, ahis, strict=True)]
    return PooledScore(
        **headline(
            Counts.pooled(Counts.of(score.tp, score.fp, score.fn) for score in scores),
            _by_key(TypeScore.pooled, (score.by_type for score in scores)),
            _if_any(Agreement.pooled, (score.position for score in scores)),
        ),
        one_to_one=Counts.pooled(score.one_to_one for score in scores),
        by_position=_by_key(Counts.pooled, (score.by_position for score in scores)),
        route=_if_any(Agreement.pooled, (score.route for score in scores)),
        typing=_if_any(Classification.pooled, (score.typing for score in scores)),
        typing_oral_relabelled=_if_any(
            Classification.pooled, (score.typing_oral_relabelled for score in scores)
        ),
        sounds=_sounds(nights),
        nights=len(nights),
        events=sum(score.events for score in scores),
        sensitivity_interval=share_interval(nights, lambda score: (score.tp, score.tp + score.fn)),
        ppv_interval=share_interval(nights, lambda score: (score.tp, score.tp + score.fp)),
        ahi_ccc=statistics.concordance(true_ahis, ahis),
        ahi_mean_absolute_error=sum(errors) / len(errors) if errors else None,
        bland_altman=statistics.bland_altman(true_ahis, ahis),
        severity=_severity(nights),
        screening={str(limit): _screening(true_ahis, ahis, limit) for limit in SCREENING_AHIS},
        respiratory_index_roc=_index_roc(nights),
        positional_by_ratio=_positional(nights, "by_ratio"),
        positional_by_cartwright=_positional(nights, "by_cartwright"),
    )


def interval(nights: Sequence[ScoredNight], fraction: Fraction) -> Interval | None:
    """The 95 % interval of a pooled ratio, from resampling sleepers."""
    sums = [terms.sum(axis=0) for terms in _by_sleeper(nights, fraction)]
    return statistics.ratio_interval([part for part, _ in sums], [whole for _, whole in sums])


def share_interval(nights: Sequence[ScoredNight], fraction: Fraction) -> Interval | None:
    """The same for a share of events, but never narrower than if they were independent.

    Resampling alone finds no doubt where a few sleepers happen to score alike.
    """
    resampled = interval(nights, fraction)
    if resampled is None:
        return None
    sleepers = _by_sleeper(nights, fraction)
    part, whole = np.concatenate(sleepers).sum(axis=0)
    distinct = sum(terms[:, 1].mean() for terms in sleepers)  # a sleeper's events count once
    lower, upper = statistics.wilson_interval(float(part / whole), float(distinct))
    return min(lower, resampled[0]), max(upper, resampled[1])


def _by_sleeper(nights: Sequence[ScoredNight], fraction: Fraction) -> list[Floats]:
    grouped = defaultdict(list)
    for night in nights:
        grouped[night.sleeper].append(fraction(night.score))
    return [np.array(terms, dtype=float) for terms in grouped.values()]


def _if_any(pooled: Callable[[list[Part]], Part], parts: Iterable[Part | None]) -> Part | None:
    present = [part for part in parts if part is not None]
    return pooled(present) if present else None


def _by_key(
    pooled: Callable[[list[Part]], Part], tables: Iterable[Mapping[str, Part]]
) -> dict[str, Part]:
    grouped = defaultdict(list)
    for table in tables:
        for key, part in table.items():
            grouped[key].append(part)
    return {key: pooled(grouped[key]) for key in sorted(grouped)}


def _sounds(nights: Sequence[ScoredNight]) -> dict[str, Counts]:
    """A night on which the detector reported none of a kind has missed them all."""

    def counts(night: ScoredNight, kind: str) -> Counts:
        true = sum(night.truth.sounds.get(name, 0) for name in sound_class(kind))
        return night.score.sounds.get(kind) or Counts.of(0, 0, true)

    kinds = sorted({kind for night in nights for kind in night.score.sounds})
    return {kind: Counts.pooled(counts(night, kind) for night in nights) for kind in kinds}


def _with_true_ahi(
    nights: Sequence[ScoredNight], figure: Callable[[DetectorScore], float | None]
) -> tuple[list[float], list[float]]:
    pairs = [(night.truth.ahi, figure(night.score)) for night in nights]
    known = [(true, value) for true, value in pairs if true is not None and value is not None]
    return [true for true, _ in known], [value for _, value in known]


def _severity(nights: Sequence[ScoredNight]) -> Agreement:
    classes = ((night.truth.severity, night.score.severity) for night in nights)
    return Agreement.of(((true, seen, 1.0) for true, seen in classes if true and seen), len(nights))


def _screening(true_ahis: Sequence[float], ahis: Sequence[float], limit: float) -> Screening:
    positive = [ahi >= limit for ahi in true_ahis]
    verdicts = zip(positive, (ahi >= limit for ahi in ahis), strict=True)
    curve = statistics.roc(positive, ahis)
    return Screening(
        **dict(Classification.from_verdicts(verdicts)), auc=curve.auc if curve else None, roc=curve
    )


def _index_roc(nights: Sequence[ScoredNight]) -> Roc | None:
    ahis, indices = _with_true_ahi(nights, lambda score: score.measures.get("respiratory_index"))
    return statistics.roc([ahi >= INDEX_SCREENING_AHI for ahi in ahis], indices)


def _positional(nights: Sequence[ScoredNight], rule: str) -> Classification | None:
    """Over the nights that are positional or not in truth. No verdict is a negative one."""
    if not any(night.score.positional for night in nights):
        return None
    verdicts = [
        (true, bool(getattr(night.score.positional, rule, None)))
        for night in nights
        if (true := getattr(night.truth.positional, rule, None)) is not None
    ]
    return Classification.from_verdicts(verdicts) if verdicts else None

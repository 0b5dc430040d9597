"""Which candidates are snores: the more compact of two clusters, unless its sound says no."""

import warnings
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import Field
from sklearn.decomposition import PCA
from sklearn.exceptions import ConvergenceWarning
from sklearn.mixture import GaussianMixture
from sklearn.preprocessing import minmax_scale

from osa.config.model import Model
from osa.detectors.snore.candidates import FEATURES, Candidates
from osa.recording import Floats, Mask

FeatureNumber = Annotated[int, Field(ge=1, le=len(FEATURES))]

# Two Gaussians in a plane have 11 parameters.
FEWEST_TO_CLUSTER = 12
_BREATH_PERIODS_S = (2.5, 6.0)  # 24 to 10 breaths a minute


class GuardParameters(Model):
    enabled: bool = True
    """Whether to check the clusters' labels. Without it every night is split in two."""
    least_kurtosis: float = Field(default=3.5, ge=0)
    """A sound vibrates if its prediction residual has this kurtosis (noise has 3) ..."""
    least_pitch_density: float = Field(default=0.5, ge=0, le=1)
    """... or if this share of it has a pitch."""
    highest_centroid_hz: float = Field(default=400, ge=0)
    """A sound that vibrates is like a snore if it is this low, or recurs with the breath."""
    clear_majority: float = Field(default=0.75, gt=0.5, le=1)
    """A cluster is of one kind when this share of its sounds is."""


class ClusteringParameters(Model):
    features: tuple[FeatureNumber, ...] = Field(
        default=(6, 1, 29, 61, 65, 2, 36, 63, 70, 7), min_length=2
    )
    """The features to cluster by, numbered as in the thesis."""
    method: Literal["mixture", "fuzzy"] = "mixture"
    """A Gaussian mixture, or fuzzy c-means, with which the thesis compares it."""
    guard: GuardParameters = GuardParameters()


@dataclass(frozen=True, eq=False)
class Labels:
    """`note` says why, where the snores are not simply the compact cluster."""

    is_snore: Mask
    note: str | None = None


def label_snores(candidates: Candidates, parameters: ClusteringParameters) -> Labels:
    like_snores = sounds_like_snore(candidates, parameters.guard)
    if not len(like_snores):
        return Labels(like_snores, "No sound was both loud enough and of a snore's length.")
    selected = np.column_stack([candidates[FEATURES[n - 1]] for n in parameters.features])
    compact = compact_cluster(selected, parameters.method)
    if compact is None:
        note = "The sounds were too few or too alike to cluster, so each was judged alone."
        return Labels(like_snores, note)
    if not parameters.guard.enabled:
        return Labels(compact)
    return checked(compact, like_snores, parameters.guard.clear_majority)


def checked(compact: Mask, like_snores: Mask, clear_majority: float) -> Labels:
    """The split stands unless the compact cluster is clearly no snores, or the other mostly is."""
    if np.mean(~like_snores[compact]) < clear_majority and np.mean(like_snores[~compact]) <= 0.5:
        return Labels(compact)
    is_snore = like_snores.copy()
    for cluster in (compact, ~compact):
        for kind in (True, False):
            if np.mean(like_snores[cluster] == kind) >= clear_majority:
                is_snore[cluster] = kind
    if is_snore.all():
        return Labels(is_snore, "Both clusters sound like snores, so the night was not split.")
    if not is_snore.any():
        return Labels(is_snore, "Neither cluster sounds like snores, so none is reported.")
    return Labels(
        is_snore, "The clusters did not set the snores apart, so they were told by sound."
    )


def sounds_like_snore(candidates: Candidates, guard: GuardParameters) -> Mask:
    """A breath does not vibrate. A cough does, but it is higher and keeps no rhythm."""
    is_pulsed = candidates["residual_kurtosis"] >= guard.least_kurtosis
    is_pitched = candidates["pitch_density"] >= guard.least_pitch_density
    is_low = candidates["frequency_mean"] <= guard.highest_centroid_hz
    periods_s = candidates["rhythm_period_s"]
    recurs = (periods_s >= _BREATH_PERIODS_S[0]) & (periods_s <= _BREATH_PERIODS_S[1])
    return (is_pulsed | is_pitched) & (is_low | recurs)


def compact_cluster(features: Floats, method: str) -> Mask | None:
    """The rows that lie closer to their cluster's centre, or None if there are no two clusters."""
    if len(np.unique(features, axis=0)) < FEWEST_TO_CLUSTER:
        return None
    points = principal_components(features)
    first = _mixture(points) if method == "mixture" else fuzzy_memberships(points)[:, 0] > 0.5
    if first.all() or not first.any():
        return None
    return min(first, ~first, key=lambda cluster: points[cluster].var(axis=0).sum())


def principal_components(features: Floats) -> Floats:
    """The first two, after each feature is scaled to lie from 0 to 1."""
    points: Floats = PCA(2, svd_solver="full").fit_transform(minmax_scale(features))
    return points


def fuzzy_memberships(points: Floats) -> Floats:
    """Fuzzy c-means with two clusters and an exponent of 2, begun from the first axis's ends."""
    centres = points[[points[:, 0].argmin(), points[:, 0].argmax()]]
    for _ in range(1000):
        closeness = 1 / (np.sum((points[:, None] - centres) ** 2, axis=2) + 1e-30)
        memberships: Floats = closeness / closeness.sum(axis=1, keepdims=True)
        weights = memberships.T**2
        earlier, centres = centres, weights @ points / weights.sum(axis=1, keepdims=True)
        if np.abs(centres - earlier).max() < 1e-9:
            break
    return memberships


def _mixture(points: Floats) -> Mask:
    mixture = GaussianMixture(2, tol=1e-5, max_iter=500, n_init=3, random_state=0)
    with warnings.catch_warnings():
        # One population has no best split to converge on, and any split will do for the guard.
        warnings.simplefilter("ignore", ConvergenceWarning)
        first: Mask = mixture.fit_predict(points) == 0
    return first

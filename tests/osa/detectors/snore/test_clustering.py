import numpy as np
import pytest
from skfuzzy.cluster import cmeans

from osa.detectors.snore.clustering import (
    checked,
    compact_cluster,
    fuzzy_memberships,
    principal_components,
)


def tight_within_loose():
    """As in the thesis's Figure 4.3: 400 snores that lie at the edge of 200 other sounds."""
    random = np.random.default_rng(0)
    features = np.concatenate([random.normal(1, 0.1, (400, 2)), random.normal(0, 1, (200, 2))])
    return features, np.arange(600) < 400


def test_the_components_are_those_of_the_features_scaled_from_0_to_1():
    random = np.random.default_rng(0)
    features = random.normal(size=(50, 4)) @ random.normal(size=(4, 4)) * [1, 10, 100, 1000]
    scaled = (features - features.min(axis=0)) / np.ptp(features, axis=0)
    largest = np.linalg.eigvalsh(np.cov(scaled.T))[:-3:-1]
    assert np.cov(principal_components(features).T) == pytest.approx(np.diag(largest))


@pytest.mark.parametrize("tight", [30, 170])
@pytest.mark.parametrize("method", ["mixture", "fuzzy"])
def test_the_compact_cluster_is_chosen_whether_it_is_the_smaller_or_the_larger(tight, method):
    is_tight = np.arange(200) < tight
    noise = np.random.default_rng(0).normal(size=(200, 10))
    features = np.where(is_tight[:, None], 0.2 * noise, 10 + noise)
    assert np.array_equal(compact_cluster(features, method), is_tight)


def test_the_mixture_beats_fuzzy_c_means_where_the_clusters_overlap():
    features, is_snore = tight_within_loose()
    mixture, fuzzy = (
        np.mean(compact_cluster(features, m) == is_snore) for m in ("mixture", "fuzzy")
    )
    assert mixture > 0.98
    assert fuzzy < 0.92


def test_fuzzy_memberships_are_scikit_fuzzys():
    points, _ = tight_within_loose()
    centres, expected, *_ = cmeans(points.T, 2, 2, error=1e-10, maxiter=1000, seed=0)
    assert fuzzy_memberships(points) == pytest.approx(expected[centres[:, 0].argsort()].T, abs=1e-6)


def test_few_or_identical_sounds_are_not_clustered():
    assert compact_cluster(np.random.default_rng(0).normal(size=(11, 10)), "mixture") is None
    assert compact_cluster(np.ones((100, 10)), "mixture") is None


@pytest.mark.parametrize(
    ("like_snores", "snores", "note"),
    [
        ("11111 00000", "11111 00000", None),
        ("11000 11000", "11111 00000", None),
        ("11110 11110", "11111 11111", "not split"),
        ("10000 10000", "00000 00000", "Neither"),
        ("10000 11110", "00000 11111", "told by sound"),
        ("00000 11000", "00000 11000", "told by sound"),
        ("11110 11100", "11111 11100", "told by sound"),
    ],
)
def test_the_split_stands_unless_the_sounds_contradict_it(like_snores, snores, note):
    def mask(digits):
        return np.array([digit == "1" for digit in digits.replace(" ", "")])

    labels = checked(mask("11111 00000"), mask(like_snores), 0.75)
    assert np.array_equal(labels.is_snore, mask(snores))
    assert note in labels.note if note else labels.note is None

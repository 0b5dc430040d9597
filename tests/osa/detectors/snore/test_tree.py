import json

import numpy as np
import pytest
from sklearn.tree import DecisionTreeClassifier

from osa import InputError
from osa.detectors.snore.cart import grow
from osa.detectors.snore.night_features import NIGHT_FEATURES
from osa.detectors.snore.tree import SHIPPED, Node, Tree


@pytest.fixture
def sample(fixtures):
    return fixtures / "screening" / "tree-v1.json"


def nights(rows):
    return [dict(zip(NIGHT_FEATURES, row, strict=True)) for row in rows]


@pytest.mark.parametrize(
    ("peak", "rhythm", "cpap"), [(2501, 0, True), (2500, 0.002, True), (2500, 1e-05, False)]
)
def test_a_tree_of_format_1_still_opens_and_decides(sample, peak, rhythm, cpap):
    features = {"variance_of_peak_hz": peak, "variance_of_rhythm_intensity": rhythm}
    assert Tree.read(sample).root.needs_cpap(features) is cpap


def test_a_tree_is_written_as_it_was_read(sample, tmp_path):
    Tree.read(sample).write(tmp_path / "tree.json")
    assert json.loads((tmp_path / "tree.json").read_text()) == json.loads(sample.read_text())


def test_keys_that_the_format_gains_are_skipped(sample, tmp_path):
    path = tmp_path / "tree.json"
    path.write_text(sample.read_text().replace("{", '{"remark": 1,'))
    assert Tree.read(path) == Tree.read(sample)


@pytest.mark.parametrize("depth", [400, 100_000])
def test_a_bottomless_tree_is_refused(tmp_path, depth):
    path = tmp_path / "tree.json"
    head = '{"format_version": 1, "root": '
    path.write_text(head + '{"nights": 1, "above": ' * depth + "{}" + "}" * (depth + 1))
    with pytest.raises(InputError, match=r"tree\.json"):
        Tree.read(path)


def test_the_shipped_tree_says_that_it_is_synthetic_and_was_judged_on_other_nights():
    tree = Tree.read(SHIPPED)
    assert "trained on a synthetic cohort" in tree.provenance
    assert tree.judged.nights > 0


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format_version": 1', '"format_version": 2', "comes from a later osa-bench"),
        ('"format_version": 1,', "", "not a tree written by"),
        ('"root"', '"detectors"', "not a tree written by"),
        ("{", "\x80", "not valid JSON"),
        ("variance_of_peak_hz", "pitch", "root.feature = pitch: expected one of the 79"),
        ("2500.0", "NaN", "root.threshold"),
        ('"threshold": 2500.0,', "", "root: expected either cpap, or feature"),
        ('"synthetic"', '"clinical"', "cohort"),
    ],
)
def test_a_bad_tree_is_refused_with_the_reason(sample, tmp_path, old, new, message):
    path = tmp_path / "tree.json"
    path.write_text(sample.read_text().replace(old, new, 1), encoding="utf-8")
    with pytest.raises(InputError, match=rf"tree\.json: .*{message}"):
        Tree.read(path)


def test_cart_splits_halfway_along_the_feature_that_parts_the_classes():
    rows = np.random.default_rng(0).uniform(size=(20, 79))
    rows[:, 33] = np.arange(20)
    assert grow(nights(rows), list(rows[:, 33] >= 12)) == Node(
        nights=20,
        feature="variance_of_peak_hz",
        threshold=11.5,
        at_most=Node(nights=12, cpap=False),
        above=Node(nights=8, cpap=True),
    )


def test_the_plain_tree_decides_as_scikit_learns_does():
    rows, others = np.random.default_rng(0).uniform(size=(2, 200, 79))
    labels = list(rows[:, 3] + rows[:, 11] > 1.1)
    cart = DecisionTreeClassifier(min_samples_leaf=50, class_weight="balanced", random_state=0)
    root = grow(nights(rows), labels)
    expected = list(cart.fit(rows, labels).predict(others))
    assert [root.needs_cpap(night) for night in nights(others)] == expected

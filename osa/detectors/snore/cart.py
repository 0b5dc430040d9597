"""Growing the screening tree."""

from collections.abc import Mapping, Sequence
from typing import Any

from sklearn.tree import DecisionTreeClassifier

from osa.detectors.snore.night_features import NIGHT_FEATURES
from osa.detectors.snore.tree import Node

# The thesis does not give its least number of nights to a leaf. Its tree has three leaves, and
# this allows four: among 79 features, one always parts a smaller group by chance.
_LEAST_LEAF_SHARE = 0.25
_LEAST_LEAF_NIGHTS = 2


def grow(nights: Sequence[Mapping[str, float]], needs_cpap: Sequence[bool]) -> Node:
    """CART by the Gini index, with the two classes weighing the same."""
    least = max(_LEAST_LEAF_NIGHTS, round(_LEAST_LEAF_SHARE * len(nights)))
    cart = DecisionTreeClassifier(min_samples_leaf=least, class_weight="balanced", random_state=0)
    cart.fit([[night[name] for name in NIGHT_FEATURES] for night in nights], needs_cpap)
    return _node(cart, 0)


def _node(cart: Any, index: int) -> Node:
    """A question whose answers lead to the same verdict is left out."""
    tree = cart.tree_
    nights = int(tree.n_node_samples[index])
    if tree.children_left[index] < 0:
        return Node(nights=nights, cpap=bool(cart.classes_[tree.value[index].argmax()]))
    at_most, above = _node(cart, tree.children_left[index]), _node(cart, tree.children_right[index])
    if at_most.cpap is not None and at_most.cpap == above.cpap:
        return Node(nights=nights, cpap=at_most.cpap)
    feature, threshold = NIGHT_FEATURES[tree.feature[index]], float(tree.threshold[index])
    return Node(nights=nights, feature=feature, threshold=threshold, at_most=at_most, above=above)

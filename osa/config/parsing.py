"""YAML into plain data that remembers its lines.

Every scalar stays text, and the schema converts it. YAML's own guesses, which make `no` false,
`010` eight and `1:30` ninety, never apply.
"""

import re
from collections.abc import Callable
from typing import Any

import yaml

from osa.errors import InputError

Key = tuple[str | int, ...]

MAX_CHARACTERS = 1_000_000
MAX_DEPTH = 20
# Counted with aliases expanded, which is how a short file could stand for a huge one.
MAX_VALUES = 200_000

# Tabs stay within quotes, and in an indentation, whose width they would leave open.
_KEPT_OR_TAB = re.compile(r"""("[^"\n]*"|'[^'\n]*'|^[ \t]+(?=[^\s#]))|\t""", re.MULTILINE)


def parse_yaml(text: str, place: Callable[[int], str]) -> tuple[Any, dict[Key, str]]:
    """The data, and the place of each key in it. `place` words a line number."""
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"{place(1)}: longer than the limit of {MAX_CHARACTERS:,} characters")
    try:
        root = yaml.compose(_with_plain_spaces(text), Loader=yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        problem = "indent with spaces, not tabs" if "'\\t'" in str(error.problem) else error.problem
        raise InputError(f"{place(line)}: not valid YAML: {problem}") from error
    except (yaml.YAMLError, RecursionError, ValueError) as error:
        raise InputError(f"{place(1)}: not YAML text, or nested too deeply") from error
    reader = _Reader(place)
    return (None if root is None else reader.value(root, ())), reader.places


def _with_plain_spaces(text: str) -> str:
    """PyYAML takes neither a web page's no-break spaces nor tabs, which look like any space."""
    return _KEPT_OR_TAB.sub(lambda found: found[1] or " ", text.replace("\xa0", " "))


class _Reader:
    def __init__(self, place: Callable[[int], str]) -> None:
        self._place = place
        self.places: dict[Key, str] = {}

    def value(self, node: yaml.Node, key: Key) -> Any:
        where = self.places.setdefault(key, self._where(node))
        if len(key) > MAX_DEPTH or len(self.places) > MAX_VALUES:
            raise InputError(
                f"{where}: beyond the limit of {MAX_DEPTH} levels or {MAX_VALUES:,} values"
            )
        if not node.tag.startswith("tag:yaml.org,2002:") or "python/" in node.tag:
            raise InputError(f"{where}: YAML tags such as {node.tag} are not allowed")
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, key)
        if isinstance(node, yaml.SequenceNode):
            return [self.value(item, (*key, index)) for index, item in enumerate(node.value)]
        return None if node.tag.endswith(":null") else node.value.strip()

    def _mapping(self, node: yaml.MappingNode, key: Key) -> dict[str, Any]:
        data: dict[str, Any] = {}
        for name_node, value_node in node.value:
            where = self._where(name_node)
            if not isinstance(name_node, yaml.ScalarNode):
                raise InputError(f"{where}: a key must be a plain word")
            name = name_node.value.strip().lower()
            if name == "<<":
                raise InputError(f"{where}: merge keys (<<) are not supported; write the keys out")
            if name[:1].isdecimal() and node.flow_style and not value_node.value:
                raise InputError(
                    f"{where}: within braces a comma parts values; write a decimal point"
                )
            if name in data:
                raise InputError(
                    f"{where}: duplicate key '{name}', first set at {self.places[*key, name]}"
                )
            self.places[*key, name] = where
            data[name] = self.value(value_node, (*key, name))
        return data

    def _where(self, node: yaml.Node) -> str:
        return self._place(node.start_mark.line + 1)

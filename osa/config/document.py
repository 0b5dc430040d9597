"""Settings gathered from files and overrides, before and while they are validated."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from osa.config.explanation import dotted, explain
from osa.config.model import keys_of, model_in
from osa.config.parsing import Key, parse_yaml
from osa.errors import InputError
from osa.formats.text import read_text

AnyModel = TypeVar("AnyModel", bound=BaseModel)


@dataclass(frozen=True)
class Document:
    """Plain data, and where each of its keys was written."""

    data: Mapping[str, Any] = field(default_factory=dict)
    places: Mapping[Key, str] = field(default_factory=dict)

    @staticmethod
    def read(path: Path) -> "Document":
        data, places = parse_yaml(read_text(path), lambda line: f"{path}, line {line}")
        if not isinstance(data, dict | None):
            raise InputError(f"{places[()]}: expected lines of the form 'key: value'")
        return Document(data or {}, {**places, (): str(path)})

    def over(self, base: "Document", model: type[BaseModel]) -> "Document":
        """This on top of `base`. Sections merge key by key; any other value is replaced whole."""
        return Document(_merged(base.data, self.data, model), {**base.places, **self.places})

    def without(self, name: str) -> "Document":
        return Document({k: v for k, v in self.data.items() if k != name}, self.places)

    def with_value(self, name: str, value: object) -> "Document":
        """With a dotted key set, such as `events.0.at`. Text is read as YAML."""
        where = f"--set {name}={value}"
        if isinstance(value, str):
            value, _ = parse_yaml(value, lambda _: where)
        key = tuple(int(part) if part.isdecimal() else part for part in name.lower().split("."))
        kept = {other: place for other, place in self.places.items() if other[: len(key)] != key}
        parents = {key[:length]: where for length in range(1, len(key))}
        data = _with_value(deepcopy(dict(self.data)), key, value, where)
        return Document(data, {**parents, **kept, key: where})

    def validate(self, model: type[AnyModel], context: object = None) -> AnyModel:
        try:
            return model.model_validate(self.data, context=context)
        except ValidationError as error:
            raise self.error(*explain(error, model)) from error

    def error(self, key: Key, problem: str) -> InputError:
        """An error that names the place, the key and its value."""
        known = (key[:length] for length in range(len(key), -1, -1))
        place = next((self.places[part] for part in known if part in self.places), "")
        value = _lookup(self.data, key)
        subject = dotted(key) + (f" = {value}" if isinstance(value, str | int | float) else "")
        return InputError(": ".join(part for part in (place, subject[:200], problem) if part))


def key_by_key(overrides: Mapping[str, object], model: type[BaseModel]) -> dict[str, object]:
    """With a section that is set whole as dotted keys, which leave its other keys alone."""
    flat: dict[str, object] = {}
    for name, value in overrides.items():
        setting = keys_of(model).get(name.lower())
        is_section = setting and model_in(setting.annotation) is setting.annotation
        data = Document().with_value(name, value).data[name.lower()] if is_section else None
        if isinstance(data, dict):
            flat |= {f"{name}.{key}": part for key, part in data.items()}
        else:
            flat[name] = value
    return flat


def _merged(base: Mapping[str, Any], top: Mapping[str, Any], model: type[BaseModel]) -> Any:
    merged = {**base, **top}
    for name, setting in keys_of(model).items():
        section = model_in(setting.annotation)
        if section and isinstance(base.get(name), dict) and isinstance(top.get(name), dict):
            merged[name] = _merged(base[name], top[name], section)
        elif section is setting.annotation and name in base and top.get(name) is None:
            # A section whose keys are all commented out changes nothing.
            merged[name] = base[name]
    return merged


def _with_value(data: Any, key: Key, value: object, where: str) -> Any:
    if not key:
        return value
    head = key[0]
    if isinstance(head, str):
        data = data if isinstance(data, dict) else {}
        data.setdefault(head, None)
    elif not isinstance(data, list) or head >= len(data):
        raise InputError(f"{where}: there is no item {head} to set (items count from 0)")
    data[head] = _with_value(data[head], key[1:], value, where)
    return data


def _lookup(data: Any, key: Key) -> object:
    try:
        for part in key:
            data = data if isinstance(data, str) else data[part]  # one item, written bare
    except (LookupError, TypeError):
        return None
    return data

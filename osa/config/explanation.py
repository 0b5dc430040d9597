"""Validation errors in the user's words."""

from collections.abc import Iterator
from difflib import get_close_matches
from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo

from osa.config.model import keys_of, model_in
from osa.config.parsing import Key
from osa.errors import suggest

_BOUNDS = {"ge": "at least", "gt": "above", "le": "at most", "lt": "below"}
_NUMERIC = ("float_", "int_", "finite_", "greater_than", "less_than")


class KeyedError(ValueError):
    """A fault that several values make together, blamed on one key."""

    def __init__(self, key: Key, problem: str) -> None:
        super().__init__(problem)
        self.key = key


def dotted(key: Key) -> str:
    return ".".join(map(str, key))


def explain(error: ValidationError, model: type[BaseModel]) -> tuple[Key, str]:
    """The key and the problem of the first mistake."""
    detail = min(error.errors(), key=_precedence)
    key = tuple(part for part in detail["loc"] if part != "[key]")
    cause = detail.get("ctx", {}).get("error")
    if isinstance(cause, KeyedError):
        return (*key, *cause.key), str(cause)
    if cause is not None:
        return key, str(cause)
    return key, _problem(detail, key, model)


def allowed_range(field: FieldInfo) -> str:
    """A number's limits in words, such as `at least 0 and at most 120`."""
    return " and ".join(
        f"{words} {getattr(limit, bound):.10g}"
        for limit in field.metadata
        for bound, words in _BOUNDS.items()
        if hasattr(limit, bound)
    )


def _precedence(detail: Any) -> tuple[bool, bool]:
    """A later version explains an unknown key, and a misspelt key explains what it causes."""
    return detail["loc"] != ("format_version",), detail["type"] != "extra_forbidden"


def _problem(detail: Any, key: Key, model: type[BaseModel]) -> str:
    kind = detail["type"]
    section, field = _locate(model, key)
    if kind == "extra_forbidden":
        return _unknown_key(str(key[-1]), section, model)
    if kind == "missing":
        return "this key is required"
    if kind == "literal_error":
        choices = detail["ctx"]["expected"].replace(" or ", ", ").replace("'", "").split(", ")
        return f"unknown value. {suggest(str(detail['input']), choices)}"
    if kind in ("model_type", "dict_type"):
        inner = model_in(field.annotation) if field else None
        return "expected keys with values" + (f": {', '.join(keys_of(inner))}" if inner else "")
    if kind.startswith(_NUMERIC) and field and allowed_range(field):
        whole = "whole " if field.annotation is int else ""
        unit = " seconds" if field.alias else ""  # only durations drop their unit from the key
        return f"expected a {whole}number, {allowed_range(field)}{unit}"
    return str(detail["msg"]).replace("Input should be", "expected").replace("tuple", "list")


def _unknown_key(name: str, section: type[BaseModel], root: type[BaseModel]) -> str:
    elsewhere = [key for key in _all_keys(root) if key[-1] == name]
    if elsewhere and not get_close_matches(name, keys_of(section), cutoff=0.8):
        return f"unknown key here. Did you mean '{dotted(elsewhere[0])}'?"
    return f"unknown key. {suggest(name, keys_of(section))}"


def _locate(model: type[BaseModel], key: Key) -> tuple[type[BaseModel], FieldInfo | None]:
    """The model that holds the last name of `key`, and that name's field."""
    field = None
    for name in (part for part in key if isinstance(part, str)):
        model = (model_in(field.annotation) if field else None) or model
        field = keys_of(model).get(name)
    return model, field


def _all_keys(model: type[BaseModel], parent: Key = ()) -> Iterator[Key]:
    for name, field in keys_of(model).items():
        yield (*parent, name)
        if section := model_in(field.annotation):
            yield from _all_keys(section, (*parent, name))

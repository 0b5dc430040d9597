"""The keys of a schema as Markdown tables, so that the manual cannot drift from the code."""

from collections.abc import Iterator

import yaml
from pydantic import BaseModel
from pydantic.fields import FieldInfo

from osa.config.explanation import allowed_range
from osa.config.model import choices_in, keys_of, model_in
from osa.durations import format_duration


def reference(model: type[BaseModel]) -> str:
    """A table of the top level's plain keys, then one for each section."""
    return "\n".join(_section(model, ""))


def _section(model: type[BaseModel], path: str) -> Iterator[str]:
    yield f"## `{path}`\n" if path else "## Top level\n"
    yield f"{_one_line(model.__doc__)}\n\n| Key | Default | Allowed | Meaning |\n|---|---|---|---|"
    for name, setting in keys_of(model).items():
        if setting.description or not model_in(setting.annotation) or setting.default:
            cells = (_default(setting), _allowed(setting), _one_line(setting.description))
            yield f"| `{name}` | {' | '.join(cells)} |"
    yield ""
    for name, setting in keys_of(model).items():
        if inner := model_in(setting.annotation):
            yield from _section(inner, f"{path}.{name}".lstrip("."))


def _default(setting: FieldInfo) -> str:
    if setting.is_required():
        return "required"
    value = setting.get_default(call_default_factory=True)
    if isinstance(value, BaseModel):
        return ""
    if setting.alias and isinstance(value, int | float):
        return f"`{format_duration(value)}`"
    written = yaml.safe_dump([value], default_flow_style=True, width=999, sort_keys=False)
    return f"`{written.strip()[1:-1]}`"


def _allowed(setting: FieldInfo) -> str:
    if choices := choices_in(setting.annotation):
        return ", ".join(f"`{choice}`" for choice in choices)
    limits = allowed_range(setting).replace("at least ", "").replace(" and at most ", " to ")
    if limits[:1] in set("-0123456789") and " " not in limits:
        limits = f"from {limits}"
    return f"{limits} s" if limits and setting.alias else limits


def _one_line(text: str | None) -> str:
    return " ".join((text or "").split())

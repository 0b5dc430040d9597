"""What fixtures/public-surface.yaml lists is promised. It may gain entries, and never lose one."""

import re
from importlib import import_module
from inspect import Parameter, get_annotations, signature
from pathlib import Path
from pkgutil import resolve_name

import pytest
import yaml
from typer.main import get_command

from bench.cli.app import app

ROOT = Path(__file__).parents[2]
PROMISED = yaml.safe_load((ROOT / "fixtures" / "public-surface.yaml").read_text("utf-8"))


def promised(part):
    entries = PROMISED[part]
    cases = [(name, words.split()) for name, words in entries.items()]
    return pytest.mark.parametrize(("name", "words"), cases, ids=list(entries))


def parameters_of(function):
    """Those that may be given by position, then the others. An optional one ends in `=`."""
    every = [each for each in signature(function).parameters.values() if each.name != "self"]
    return [
        [each.name + "=" * (each.default is not each.empty) for each in every if each.kind is kind]
        for kind in (Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY)
    ]


def assert_takes(words, ordered, keywords):
    """Whatever could be given by `words` still can, and nothing new has to be."""
    star = [*words, "*"].index("*")
    assert ordered[:star] == words[:star]
    assert set(words[star + 1 :]) <= set(keywords)
    assert all(word.endswith("=") for word in {*ordered, *keywords} - set(words))


@promised("modules")
def test_a_module_keeps_its_names(name, words):
    module = import_module(name)
    assert set(words) <= {word for word in module.__all__ if hasattr(module, word)}


@promised("signatures")
def test_a_function_keeps_its_parameters(name, words):
    assert_takes(words, *parameters_of(resolve_name(name)))


@promised("attributes")
def test_a_type_keeps_its_attributes(name, words):
    kind = resolve_name(name)
    fields = {field for base in kind.__mro__ for field in get_annotations(base)}
    assert set(words) <= {*fields, *dir(kind)}


@promised("commands")
def test_a_command_keeps_its_arguments_and_flags(name, words):
    root = get_command(app)
    arguments, flags = [], []
    for each in (root if name == "osa-bench" else root.commands[name]).params:
        mark = "" if each.required else "="
        if each.param_type_name == "argument":
            arguments.append(f"ARGUMENT{mark}")
        else:
            flags += [flag + mark for flag in each.opts]
    assert_takes(words, arguments, flags)


@pytest.mark.parametrize("module", PROMISED["modules"])
def test_the_manual_names_all_that_is_public(module):
    quoted = re.findall(r"`[^`\n]+`", (ROOT / "docs" / "python-api.md").read_text("utf-8"))
    assert set(import_module(module).__all__) <= set(re.findall(r"\w+", " ".join(quoted)))


def test_the_manual_and_the_examples_import_only_what_is_public():
    paths = [ROOT / "README.md", *ROOT.glob("docs/**/*.md"), *ROOT.glob("examples/*.py")]
    text = "\n".join(path.read_text("utf-8") for path in paths)
    imports = re.findall(r"from ((?:bench|osa|simulators)[\w.]*) import (.+)", text)
    assert imports
    for module, names in imports:
        assert module in PROMISED["modules"]
        assert set(names.split(", ")) <= set(import_module(module).__all__)

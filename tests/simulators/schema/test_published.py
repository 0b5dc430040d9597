import jsonschema
import pytest
import yaml

from simulators.catalogue import built_in
from simulators.schema.published import generated_files, json_schema


def test_the_generated_files_are_current(fixtures):
    for path, text in generated_files().items():
        assert (fixtures.parent / path).read_text(encoding="utf-8") == text, "run `make generated`"


def test_editors_accept_the_built_in_scenarios():
    validator = jsonschema.Draft202012Validator(json_schema())
    for path in built_in("scenario").values():
        assert list(validator.iter_errors(yaml.safe_load(path.read_text()))) == []


@pytest.mark.parametrize(
    "text", ["room: {noise_db: 3}", "subject: {ahi: 500}", "subject: {ahi: {unifrom: [1, 2]}}"]
)
def test_editors_flag_mistakes(text):
    assert not jsonschema.Draft202012Validator(json_schema()).is_valid(yaml.safe_load(text))

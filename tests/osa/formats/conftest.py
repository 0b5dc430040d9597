from textwrap import dedent

import pytest


@pytest.fixture(scope="session")
def inputs(fixtures):
    return fixtures / "inputs"


@pytest.fixture
def save(tmp_path):
    """Saves bytes, indented text or a list of lines as a file."""

    def save(content, name="file.csv"):
        if isinstance(content, list):
            content = "\n".join(content) + "\n"
        elif isinstance(content, str):
            content = dedent(content)
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save

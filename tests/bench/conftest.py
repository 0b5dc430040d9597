from dataclasses import dataclass
from pathlib import Path
from textwrap import dedent

import pytest

import bench
from bench.cli import main


@dataclass(frozen=True)
class Finished:
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """Runs the command line in this process, with an empty folder as the current one."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        status = main([str(word) for word in words])
        return Finished(status, *capsys.readouterr())

    return run


@pytest.fixture
def write(tmp_path):
    """Writes indented text to a file in the test's folder."""

    def write(name, text):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(dedent(text), encoding="utf-8")
        return path

    return write


@pytest.fixture(scope="session")
def examples():
    return Path(__file__).parents[2] / "examples"


@pytest.fixture(scope="session")
def smoke_night(tmp_path_factory):
    """The `smoke` scenario as a night folder. Copy it before changing it."""
    folder = tmp_path_factory.mktemp("nights") / "smoke night é"
    bench.simulate("smoke", output=folder, jobs=1)
    return folder

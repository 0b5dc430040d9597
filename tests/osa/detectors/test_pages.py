import re
from functools import reduce
from pathlib import Path

import pytest
import yaml

from osa.detectors.registry import load_detector

PAGES = Path(__file__).parents[3] / "docs" / "detectors"


@pytest.mark.parametrize(
    "name", ["oximetry", "entropy", "entropy-pilot", "accelerometer", "breaths"]
)
def test_a_pages_defaults_are_the_detectors(name):
    page = (PAGES / f"{name}.md").read_text(encoding="utf-8")
    section = page.split("## Parameters")[1].split("\n## ")[0]
    rows = re.findall(r"^\| `([\w.]+)` \| (\S+) \|", section, re.MULTILINE)
    assert rows
    for key, default in rows:
        actual = reduce(getattr, key.split("."), load_detector(name).parameters)
        assert (float(f"{actual:.4g}") if actual else actual) == yaml.safe_load(default), key

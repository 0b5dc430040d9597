"""The manual's pages, and the examples on them."""

import re
import shlex
from pathlib import Path

ROOT = Path(__file__).parents[3]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def blocks(page, language=r"\w+"):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def command_lines(text):
    """Those on a line of their own, with continuations joined."""
    return re.findall(r"^ *osa-bench .*", text.replace("\\\n", ""), re.M)


def words_of(line):
    return shlex.split(line, comments=True)[1:]


def save_files(page, folder):
    """A block that opens with a file's name in a comment is that file."""
    for block in blocks(page):
        if named := re.match(r"# ([\w-]+\.(?:py|yaml))\n", block):
            (folder / named[1]).write_text(block, encoding="utf-8")

"""Any program as a detector."""

import os
import re
import shlex
import shutil
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from bench.detectors.base import Offer
from bench.detectors.findings import as_findings, with_output
from bench.detectors.process import run_process
from bench.errors import DetectorError
from osa.errors import InputError
from osa.findings import Findings
from osa.formats.events import read_events

PREFIX = "cmd:"
_PLACEHOLDER = re.compile(r"\{(\w+)\}")


@dataclass(frozen=True)
class Command:
    """`{night}`, `{out}` and each `{parameter}` are filled in after the words are split."""

    name: str
    spec: str
    words: tuple[str, ...]
    cwd: Path
    parameters: Mapping[str, str] = field(default_factory=dict)

    @staticmethod
    def parse(spec: str) -> "Command":
        words = _split(spec)
        if not any("{out}" in word for word in words):
            raise InputError(
                f"{spec}: the command needs {{out}}, the events file that it writes, "
                "as in 'cmd:./detect {night} {out}'"
            )
        if shutil.which(words[0]) is None:
            raise InputError(f"{spec}: '{words[0]}' is not a program that can be run")
        script = next((word for word in words[1:] if os.path.isfile(word)), words[0])  # noqa: PTH113
        return Command(Path(script).stem, spec, words, Path.cwd())

    def with_parameters(self, values: Mapping[str, object]) -> "Command":
        for key in values:
            if key in ("night", "out") or key not in _PLACEHOLDER.findall(self.spec):
                raise InputError(f"detector {self.name}: its command has no parameter {{{key}}}")
        return replace(
            self, parameters={**self.parameters, **{k: str(v) for k, v in values.items()}}
        )

    def find(self, offer: Offer) -> Findings:
        folder = offer.workplace()
        out = folder / "events.csv"
        values = {**self.parameters, "night": str(folder / "night"), "out": str(out)}
        words = [_PLACEHOLDER.sub(lambda key: values.get(key[1], key[0]), w) for w in self.words]
        offer.used_files.update(self._files(words, folder))
        output = run_process(words, cwd=self.cwd, timeout_s=offer.allowed_s)
        try:
            if not out.is_file():
                raise DetectorError("wrote no events file at {out}")
            return as_findings(read_events(out), offer.recording.span)
        except (InputError, DetectorError) as error:
            problem = str(error).replace(str(out), "{out}")
            raise DetectorError(with_output(problem, output)) from error

    def _files(self, words: list[str], workplace: Path) -> Iterator[Path]:
        """The program, the files that it is given, and their neighbours of the same kind."""
        program = shutil.which(words[0]) or words[0]
        for word in (program, *(word.rpartition("=")[2] for word in words[1:])):
            path = self.cwd / word
            if os.path.isfile(path) and not path.is_relative_to(workplace):  # noqa: PTH113
                yield path
                yield from path.parent.glob(f"*{path.suffix}") if path.suffix else ()


def _split(spec: str) -> tuple[str, ...]:
    lexer = shlex.shlex(spec.removeprefix(PREFIX), posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    if os.name == "nt":
        lexer.escape = ""  # a backslash is part of a path there
    try:
        return tuple(lexer)
    except ValueError as error:
        raise InputError(f"{spec}: {str(error).lower()}") from error

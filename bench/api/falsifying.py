"""`falsify`: search for the simplest nights on which a detector breaks a limit."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from random import Random

import hypothesis
from hypothesis.errors import NoSuchExample, Unsatisfiable

from bench.cores import job_count, single_threaded_libraries
from bench.detectors.base import Detector
from bench.detectors.choosing import Choices, choose_detectors, scenario_overrides, set_parameters
from bench.detectors.running import Conditions
from bench.evaluation import evaluate
from bench.nights.capturing import in_software
from bench.nights.opening import DEFAULT_SEED, open_drawn
from bench.output import refuse_overwriting, staged_folder
from bench.progress import Progress, silent
from bench.replay import as_text, run_command
from bench.results import Result
from bench.scoring.limits import Limit, Verdict, parse_limits
from bench.strategies import DEPARTURES, Sketch, simple_sketches, sketches
from osa.errors import InputError
from osa.events import EVENT_TYPES

DEFAULT_LIMITS = ("sensitivity >= 0.5", "ppv >= 0.5")
_HEADER = "# Found by osa-bench falsify"


@dataclass(frozen=True)
class Counterexample:
    """A night, and the limits that fail on it or the detectors that break."""

    sketch: Sketch
    failed: Sequence[Verdict]
    errors: Mapping[str, str]

    @property
    def cause(self) -> str:
        changes = (f"{key} = {as_text(value)}" for key, value in self.sketch.departures)
        return ", ".join([f"{self.sketch.count} x {self.sketch.type}", *changes])

    @property
    def file_name(self) -> str:
        words = [
            self.sketch.type,
            *(key.removeprefix("event.") for key, _ in self.sketch.departures),
        ]
        return re.sub(r"[._]", "-", "-".join(words)) + ".yaml"


def falsify(
    detectors: Choices | None = None,
    *,
    limits: str | Sequence[str] = DEFAULT_LIMITS,
    output: str | Path | None = None,
    overrides: Mapping[str, object] | None = None,
    causes: int = 3,
    tries: int = 200,
    min_events: int = 3,
    without: str | Sequence[str] = (),
    seed: int = 0,
    timeout_s: float | None = None,
    jobs: int | None = None,
    progress: Progress = silent,
) -> list[Counterexample]:
    """Up to `causes` different failures, each sought among `tries` nights and then shrunk.

    `seed` steers the search. Each is written to the folder `output` as a scenario.
    """
    if min(causes, tries, min_events) < 1:
        raise InputError("causes, tries and min_events must each be 1 or more")
    for key in scenario_overrides(overrides or {}):
        raise InputError(f"{key}: the search makes the nights; only detectors.NAME.KEY can be set")
    chosen = set_parameters(choose_detectors(detectors), overrides or {})
    texts = [limits] if isinstance(limits, str) else limits
    parsed = parse_limits(texts, [detector.name for detector in chosen])
    if any(limit.metric == "ahi_ccc" for limit in parsed):
        raise InputError("ahi_ccc needs several nights, so no single night can break it")
    if output is not None:
        refuse_overwriting(Path(output), ["_"], _earlier_files)
    left_out = [without] if isinstance(without, str) else list(without)
    if set(EVENT_TYPES) <= set(left_out):
        raise InputError("every event type is left out, so there is no night to try")
    trials = _Trials(chosen, parsed, Conditions(job_count(jobs), timeout_s), tries, progress)
    found: list[Counterexample] = []
    with single_threaded_libraries():
        while len(found) < causes:
            if not (example := _next_cause(trials, min_events, left_out, seed)):
                break
            found.append(example)
            left_out += [key for key, _ in example.sketch.departures] or [example.sketch.type]
    if not found:
        trials.refuse_idle_limits()
    elif output is not None:
        more = [word for text in texts for word in ("--limit", text)]
        _write(Path(output), found, overrides or {}, chosen, more)
    return found


@dataclass(frozen=True)
class _Trials:
    """The nights tried so far. One whose events fell short has no result."""

    detectors: Sequence[Detector]
    limits: Sequence[Limit]
    conditions: Conditions
    tries: int
    progress: Progress
    results: dict[Sketch, Result | None] = field(default_factory=dict)

    def attempt(self, sketch: Sketch) -> Counterexample | None:
        """An undefined figure breaks nothing."""
        if sketch not in self.results:
            tried = len(self.results)
            self.progress(f"night {tried + 1}", tried % self.tries / self.tries)
            self.results[sketch] = self._run(sketch)
        if (result := self.results[sketch]) is None:
            return None
        failed = [v for v in result.limits if v.value is not None and not v.holds]
        return Counterexample(sketch, failed, result.errors) if failed or result.errors else None

    def refuse_idle_limits(self) -> None:
        """A limit that never had a figure to judge must not seem to have held."""
        verdicts = [v for result in self.results.values() if result for v in result.limits]
        judged = {verdict.limit for verdict in verdicts if verdict.value is not None}
        for limit in (verdict.limit for verdict in verdicts if verdict.limit not in judged):
            raise InputError(
                f"limit '{limit}': that figure was undefined on every night tried, so the limit "
                "could not break. Set one on something that the detector reports."
            )

    def _run(self, sketch: Sketch) -> Result | None:
        drawn = sketch.draw(DEFAULT_SEED)
        if len(drawn.truth.events) < sketch.count:
            return None
        with open_drawn(drawn, threads=self.conditions.threads) as night:
            capture = in_software(night)
            return evaluate(
                night, capture, self.detectors, self.conditions, limits=self.limits
            ).result


def _next_cause(
    trials: _Trials, min_events: int, without: Sequence[str], seed: int
) -> Counterexample | None:
    """Up to half of the tries go through single departures, which chance alone would often miss."""
    strategy = sketches(min_events=min_events, without=without)
    simple = simple_sketches(min_events, without)[: trials.tries // 2]
    if failure := next(filter(None, map(trials.attempt, simple)), None):
        kept = {failure.sketch.type, *dict(failure.sketch.departures)}
        others = [name for name in (*EVENT_TYPES, *DEPARTURES) if name not in kept]
        milder = sketches(min_events=min_events, without=others)
        return _search(milder, trials.attempt, trials.tries, seed) or failure
    return _search(strategy, trials.attempt, trials.tries - len(simple), seed)


def _search(
    strategy: hypothesis.strategies.SearchStrategy[Sketch],
    attempt: Callable[[Sketch], Counterexample | None],
    tries: int,
    seed: int,
) -> Counterexample | None:
    settings = hypothesis.settings(
        max_examples=tries,
        database=None,
        deadline=None,
        derandomize=False,
        phases=(hypothesis.Phase.generate, hypothesis.Phase.shrink),
        verbosity=hypothesis.Verbosity.quiet,
    )
    try:
        simplest = hypothesis.find(
            strategy, lambda sketch: bool(attempt(sketch)), settings=settings, random=Random(seed)
        )
    except (NoSuchExample, Unsatisfiable):
        return None
    return attempt(simplest)


def _write(
    folder: Path,
    found: Sequence[Counterexample],
    overrides: Mapping[str, object],
    detectors: Sequence[Detector],
    more: Sequence[str],
) -> None:
    with staged_folder(folder, [each.file_name for each in found], _earlier_files) as stage:
        for each in found:
            command = run_command(
                folder / each.file_name,
                seed=DEFAULT_SEED,
                overrides=overrides,
                detectors=detectors,
                more=more,
            )
            broken = (f"{name} breaks" for name in each.errors)
            comments = "\n".join([*map(str, each.failed), *broken, command]).splitlines()
            lines = [f"{_HEADER}: {each.cause}", *(f"# {line}" for line in comments)]
            (stage / each.file_name).write_text("\n".join([*lines, each.sketch.as_yaml()]), "utf-8")


def _earlier_files(folder: Path) -> list[str]:
    files = (path for path in folder.glob("*.yaml") if path.is_file())
    return [path.name for path in files if path.read_bytes().startswith(_HEADER.encode())]

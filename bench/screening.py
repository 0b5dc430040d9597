"""Training the CPAP screening tree of `snore`, on a synthetic cohort or on the user's own."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import cast

import numpy as np

import simulators
from bench.cores import job_count, single_threaded_libraries
from bench.detectors.choosing import PARAMETER_PREFIX, is_parameter, scenario_overrides
from bench.nights.channels import AUDIO_FILE
from bench.nights.folder import MANIFEST_FILE
from bench.output import refuse_overwriting_file
from bench.progress import Progress, silent
from bench.scoring.counts import Classification
from bench.screening_table import read_cohort_table
from bench.suites.workers import as_finished
from osa import aasm
from osa.detectors.registry import load_detector
from osa.detectors.snore.cart import grow
from osa.detectors.snore.detector import Parameters, Snoring
from osa.detectors.snore.tree import Cohort, Judgement, Node, Tree
from osa.errors import InputError
from osa.formats.audio import read_audio
from osa.formats.files import blaming
from osa.recording import Recording

NIGHTS = 80
# Heavy snorers on both sides of AHI 15. Nothing but the AHI itself differs between the classes.
COHORT = {
    "duration": "30min",
    "subject.ahi": "{lognormal: {median: 15, sigma: 0.8}}",
    "airway.apnea_share": "{uniform: [0.1, 0.5]}",
    "snoring.share": "{uniform: [0.6, 1]}",
    "snoring.level_dba": "{normal: {mean: 52, sd: 5}}",
    "room.noise_dba": "{uniform: [25, 35]}",
    "microphone.distance_m": "{uniform: [0.2, 0.6]}",
}
FEWEST_OF_A_CLASS = 2
_OWN_PREFIX = f"{PARAMETER_PREFIX}snore."


@dataclass(frozen=True)
class Training:
    """`left_out` gives the reason for each night that the screening does not apply to."""

    tree: Tree
    left_out: Mapping[str, str]


@dataclass(frozen=True)
class _Night:
    """It has `features`, or else a `reason` why not."""

    name: str
    needs_cpap: bool
    features: Mapping[str, float]
    reason: str | None


@dataclass(frozen=True)
class _Plan:
    cohort: Cohort
    source: str
    jobs: Sequence[Callable[[], _Night]]


def train_screening(
    table: str | Path | None = None,
    *,
    output: str | Path | None = None,
    nights: int | None = None,
    held_out: float = 0.5,
    seed: int = 0,
    overrides: Mapping[str, object] | None = None,
    jobs: int | None = None,
    progress: Progress = silent,
) -> Training:
    """Grow a tree on some nights, and judge it on the share `held_out` of each class.

    `table` lists your recordings and their AHI. Without it, `nights` are simulated from `seed` on.
    """
    if not 0 <= held_out < 1:
        raise InputError(f"--held-out {held_out:g}: expected a share, at least 0 and below 1")
    if seed < 0:
        raise InputError(f"seed {seed}: expected 0 or more")
    if output is not None:
        refuse_overwriting_file(Path(output), _is_tree)
    parameters, keys = _parameters(overrides or {}), scenario_overrides(overrides or {})
    if table is None:
        plan = _synthetic(NIGHTS if nights is None else nights, seed, keys, parameters)
    elif keys or nights is not None:
        raise InputError(
            f"{next(iter(keys), '--nights')}: only for a synthetic cohort, not a table"
        )
    else:
        plan = _own(Path(table), parameters)
    measured = _measure_all(plan, job_count(jobs), progress)
    training, others = _split([night for night in measured if not night.reason], held_out, seed)
    _require_both_classes(training, measured)
    root = grow([night.features for night in training], [night.needs_cpap for night in training])
    tree = Tree(cohort=plan.cohort, source=plan.source, judged=_judge(root, others), root=root)
    if output is not None:
        Path(output).parent.mkdir(parents=True, exist_ok=True)
        tree.write(output)
    return Training(tree, {night.name: night.reason for night in measured if night.reason})


def _parameters(overrides: Mapping[str, object]) -> Parameters:
    values = {}
    for key in filter(is_parameter, overrides):
        if not key.lower().startswith(_OWN_PREFIX):
            raise InputError(f"{key}: only snore is run, so expected {_OWN_PREFIX}KEY")
        values[key[len(_OWN_PREFIX) :]] = overrides[key]
    return cast(Parameters, load_detector("snore", values).parameters)


def _synthetic(nights: int, seed: int, keys: Mapping[str, object], parameters: Parameters) -> _Plan:
    scenario = simulators.load_scenario("moderate", {**COHORT, **keys})
    seeds = range(seed, seed + nights)
    changes = "".join(f", {key}={value}" for key, value in keys.items())
    source = f"simulator {simulators.SIMULATOR_VERSION}, seeds {seed} to {seeds.stop - 1}{changes}"
    return _Plan("synthetic", source, [partial(_drawn, scenario, n, parameters) for n in seeds])


def _own(table: Path, parameters: Parameters) -> _Plan:
    """Listing simulated nights in a table does not make them real."""
    ahis = read_cohort_table(table)
    for path in ahis:
        _open(path)  # so that a bad file is refused before the long work
    folders = (path if path.is_dir() else path.parent for path in ahis)
    is_synthetic = any((folder / MANIFEST_FILE).is_file() for folder in folders)
    jobs = [partial(_recorded, path, ahi, parameters) for path, ahi in ahis.items()]
    return _Plan("synthetic" if is_synthetic else "own", table.name, jobs)


def _drawn(scenario: simulators.Scenario, seed: int, parameters: Parameters) -> _Night:
    night = scenario.draw(seed)
    return _measure(f"seed {seed}", night.recording(), night.truth.ahi or 0, parameters)


def _recorded(path: Path, ahi: float, parameters: Parameters) -> _Night:
    with blaming(path):
        return _measure(str(path), _open(path), ahi, parameters)


def _open(path: Path) -> Recording:
    return Recording(read_audio(path / AUDIO_FILE if path.is_dir() else path))


def _measure(name: str, recording: Recording, ahi: float, parameters: Parameters) -> _Night:
    snoring = Snoring.of(recording, parameters)
    reason = snoring.why_unscreened(parameters.screening)
    needs_cpap = aasm.severity(ahi) in ("moderate", "severe")
    return _Night(name, needs_cpap, {} if reason else snoring.features(), reason)


def _measure_all(plan: _Plan, processes: int, progress: Progress) -> list[_Night]:
    done = {}
    progress("nights", 0)
    with single_threaded_libraries():
        for index, night in as_finished(plan.jobs, processes=processes):
            done[index] = night
            progress("nights", len(done) / len(plan.jobs))
    return [done[index] for index in sorted(done)]


def _split(nights: Sequence[_Night], held_out: float, seed: int) -> tuple[list[_Night], ...]:
    """The nights to train on, and the others."""
    shuffled = [nights[index] for index in np.random.default_rng(seed).permutation(len(nights))]
    training: list[_Night] = []
    others: list[_Night] = []
    for needs_cpap in (False, True):
        group = [night for night in shuffled if night.needs_cpap == needs_cpap]
        count = int(held_out * len(group))
        others += group[:count]
        training += group[count:]
    return training, others


def _require_both_classes(training: Sequence[_Night], measured: Sequence[_Night]) -> None:
    positive = sum(night.needs_cpap for night in training)
    if min(positive, len(training) - positive) >= FEWEST_OF_A_CLASS:
        return
    left_out = [f"{night.name}: {night.reason}" for night in measured if night.reason]
    why = f" {len(left_out)} of {len(measured)} were left out ({left_out[0]})." if left_out else ""
    raise InputError(
        f"too few nights to train on: {positive} with an AHI of 15 or more and "
        f"{len(training) - positive} below, and it takes {FEWEST_OF_A_CLASS} of each.{why}"
    )


def _judge(root: Node, nights: Sequence[_Night]) -> Judgement:
    seen = Classification.from_verdicts((n.needs_cpap, root.needs_cpap(n.features)) for n in nights)
    return Judgement(tp=seen.tp, fp=seen.fp, fn=seen.fn, tn=seen.tn)


def _is_tree(path: Path) -> bool:
    try:
        Tree.read(path)
    except InputError:
        return False
    return True

"""`check`: did a change make a detector worse?"""

import os
from collections.abc import Mapping
from pathlib import Path

from bench.cores import job_count
from bench.detectors.choosing import Choices
from bench.detectors.running import Conditions
from bench.output import refuse_overwriting_file, replace_file
from bench.progress import Progress, silent
from bench.report.check import is_junit, junit_xml
from bench.suites.baseline import Baseline, is_baseline
from bench.suites.comparison import Check, compare, counterparts
from bench.suites.planning import Plan, plan_suite
from bench.suites.running import run_in_software
from osa.errors import InputError


def check(
    suite: str | Path,
    *,
    baseline: str | Path,
    update: bool = False,
    junit: str | Path | None = None,
    overrides: Mapping[str, object] | None = None,
    detectors: Choices | None = None,
    timeout_s: float | None = None,
    jobs: int | None = None,
    progress: Progress = silent,
) -> Check:
    """Run a suite and compare it with `baseline`, or with `update` write that file.

    A baseline of other nights, as after a change to the simulator, is an `InputError`.
    """
    conditions = Conditions(job_count(jobs), timeout_s, progress=progress)
    plan = plan_suite(suite, overrides=overrides, detectors=detectors)
    if junit is not None:
        if Path(junit).resolve() == Path(baseline).resolve():
            raise InputError(f"{junit}: is the baseline; write the JUnit file somewhere else")
        refuse_overwriting_file(Path(junit), is_junit)
    outcome = (_update if update else _compare)(plan, conditions, Path(baseline))
    if junit is not None:
        replace_file(Path(junit), junit_xml(outcome))
    return outcome


def _update(plan: Plan, conditions: Conditions, path: Path) -> Check:
    refuse_overwriting_file(path, is_baseline)
    result = run_in_software(plan, conditions)
    if not result.errors:
        Baseline.of(plan, result).write(path)
    return Check(result=result, comparisons={}, updated=not result.errors)


def _compare(plan: Plan, conditions: Conditions, path: Path) -> Check:
    if not os.path.lexists(path):
        raise InputError(f"{path}: there is no such baseline yet; write it with --update")
    baseline = Baseline.read(path)
    baseline.refuse_another_plan(plan, path)
    pairs = counterparts(plan.detectors, baseline, path)
    result = run_in_software(plan, conditions)
    baseline.refuse_other_nights(result, path)
    comparisons = {
        name: compare(result, name, baseline, against, plan.suite.tolerance)
        for name, against in pairs.items()
        if name not in result.errors
    }
    return Check(result=result, comparisons=comparisons)

"""The files that `sweep` leaves."""

from collections import defaultdict
from pathlib import Path

from bench.report import suite_tables, tables
from bench.report.page import write_page
from bench.report.suite_plots import ahi_plots, curve_plots
from bench.report.wording import plural
from bench.results import REPORT_FILE, RESULT_FILE, TABLE_FILE
from bench.suites.curves import Curve
from bench.suites.points import VARIANT
from bench.suites.results import SuiteResult
from osa.durations import format_duration


def write_suite_output(folder: Path, result: SuiteResult) -> None:
    result.write(folder / RESULT_FILE)
    suite_tables.write_csv(folder / TABLE_FILE, result)
    details = {
        name: {
            "Screening": suite_tables.screening_table(score),
            "Severity, nights": tables.confusion_table(score.severity),
            **tables.detail_tables(score),
        }
        for name, score in result.detectors.items()
    }
    write_page(
        folder / REPORT_FILE,
        "suite.html",
        title=f"Suite {result.suite}",
        result=result,
        facts=[suite_line(result)],
        verdict=suite_tables.pooled_table(result.detectors),
        legend=" ".join([*tables.LEGEND, suite_tables.INTERVALS, tables.CAVEAT]),
        families=[(family, curve_plots(family)) for family in _families(result.curves)],
        details=details,
        ahi_plots={name: ahi_plots(result, name) for name in result.detectors},
        groups=suite_tables.groups_table(result),
        nights=suite_tables.nights_table(result),
    )


def suite_line(result: SuiteResult) -> str:
    truths = [night.truth for night in result.nights]
    length = format_duration(round(sum(truth.duration_s for truth in truths)))
    rules = " and ".join(dict.fromkeys(str(truth.rule) for truth in truths))
    return (
        f"{plural(len(truths), 'night')}, {length} in all, with "
        f"{plural(sum(truth.events for truth in truths), 'event')} by the {rules} rule. "
        f"Rig: {result.rig}."
    )


def _families(curves: list[Curve]) -> list[list[Curve]]:
    """The curves that share a plot: those of one detector and one variant."""
    families = defaultdict(list)
    for curve in curves:
        families[curve.detector, curve.conditions.get(VARIANT)].append(curve)
    return list(families.values())

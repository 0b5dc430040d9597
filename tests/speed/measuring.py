"""Wall time and peak memory, and the machine that they were measured on."""

import os
import platform
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

COMMAND = Path(sys.executable).with_name("osa-bench")
# A child inherits its parent's peak memory, so each command is started from a small process.
_LAUNCHER = """
import resource, subprocess, sys, time
start_s = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(time.perf_counter() - start_s, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


@dataclass(frozen=True)
class Cost:
    wall_s: float
    peak_mb: float


def command(*words: object) -> Cost:
    """Of one `osa-bench` command, from start to exit. The peak is that of its largest process."""
    print("osa-bench", *words, file=sys.stderr)
    line = [sys.executable, "-c", _LAUNCHER, COMMAND, *map(str, words)]
    wall_s, peak = subprocess.run(line, stdout=subprocess.PIPE, check=True).stdout.split()
    return Cost(float(wall_s), int(peak) * (1 if sys.platform == "darwin" else 1024) / 1e6)


def best_s(work: Callable[[], object], *, tries: int) -> float:
    times_s = []
    for _ in range(tries):
        start_s = time.perf_counter()
        work()
        times_s.append(time.perf_counter() - start_s)
    return min(times_s)


def machine() -> str:
    facts = Path("/proc/cpuinfo")
    lines = facts.read_text().splitlines() if facts.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    libraries = ("numpy", "scipy", "numba", "soxr", "antropy", "neurokit2")
    return (
        f"{next(names, platform.processor())}, {os.cpu_count()} cores, {platform.system()}"
        f" {platform.machine()}, Python {platform.python_version()}, "
        + ", ".join(f"{name} {version(name)}" for name in libraries)
    )

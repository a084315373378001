"""Ways to time something in a fresh process, so that nothing is cached, and the row that reports it."""

import json
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path
from typing import Any

MAX_SECONDS = 600  # for one call, so that a process that hangs or dies ends the benchmark
# A process inherits its parent's peak memory, so a small one stands between.
METER = """
import json, resource, subprocess, sys, time
start = time.perf_counter()
done = subprocess.run([sys.executable, "-m", "verify", *sys.argv[1:]], capture_output=True, text=True)
wall, used = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
if done.returncode not in (0, 1):
    sys.exit(done.stderr)
peak = used.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
print(json.dumps([wall, used.ru_utime + used.ru_stime, peak, done.stdout]))
"""


@dataclass(frozen=True)
class Row:
    what: str
    measured: str
    target: str
    met: bool

    def __str__(self) -> str:
        return f"| {self.what} | {self.measured} | {self.target} | {'yes' if self.met else 'no'} |"


@dataclass(frozen=True)
class Cost:
    wall: float
    processor: float
    megabytes: float  # of the largest process
    output: str

    @property
    def verdicts(self) -> list[str]:
        return [claim["verdict"] for paper in json.loads(self.output)["papers"] for claim in paper["claims"]]


def command(*arguments: object, repeats: int = 1, source: Path | None = None) -> Cost:
    """The cost of the quickest of some runs of epiverify, from start to exit; of the one in `source`, if given."""
    line = [sys.executable, "-c", METER, *map(str, arguments)]
    costs = [Cost(*json.loads(subprocess.check_output(line, cwd=source))) for _ in range(repeats)]
    return min(costs, key=lambda cost: cost.processor)


def checking(*arguments: object, repeats: int = 1, source: Path | None = None) -> Cost:
    return command("check", "--format", "json", *arguments, repeats=repeats, source=source)


def timed(function: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    """Under a limit, the process's clock moves in steps of some milliseconds; the thread's stays exact."""
    start = time.thread_time()
    value = function(*arguments)
    return time.thread_time() - start, value


def afresh(function: Callable[..., Any], *arguments: Any) -> Any:
    """The value of a call in a new interpreter. A fork would be charged for copying each page that it touches."""
    with get_context("spawn").Pool(1) as pool:
        return pool.apply_async(function, arguments).get(MAX_SECONDS)

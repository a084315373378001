"""Measures speed and memory. With no names it measures everything, and puts the table in docs/performance.md."""

import os
import platform
import re
import subprocess
import sys
from collections.abc import Callable, Iterator
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from benchmarks import baseline, released, scaling
from benchmarks.measuring import Row, checking, command
from verify.running.supervising import cores

PAGE = Path(__file__).parents[1] / "docs/performance.md"


def paper_rows() -> Iterator[Row]:
    formulas = [word for kind in baseline.KINDS for word in ("--kind", kind)]
    for what, flags, most in (("every claim", [], 20), ("the formula kinds", formulas, 15)):
        cost = checking("--jobs", 2, *flags)
        yield Row(
            f"The five papers on two cores: {what} ({len(cost.verdicts)}), with causes and repairs",
            f"{cost.wall:.1f} s on the clock ({cost.processor:.1f} s of processor time), {cost.megabytes:.0f} MB",
            f"about {most} s, 500 MB",
            cost.wall <= 1.1 * most and cost.megabytes < 500,
        )


def help_rows() -> Iterator[Row]:
    line = [sys.executable, "-X", "importtime", "-m", "verify", "--help"]
    imports = subprocess.run(line, capture_output=True, text=True, check=True).stderr
    heavy = [name for name in ("SymPy", "Matplotlib") if name.lower() in imports]
    measured = f"{command('--help', repeats=3).processor:.2f} s; loads {' and '.join(heavy) or 'neither'}"
    yield Row("`epiverify --help`", measured, "no SymPy or Matplotlib", not heavy)


BENCHMARKS: dict[str, Callable[[], Iterator[Row]]] = {
    "papers": paper_rows,
    "released": released.rows,
    "r0": lambda: import_module("benchmarks.threshold").rows(),  # only this one needs pyr0compute
    "sympy": baseline.rows,
    "stages": scaling.stage_rows,
    "length": scaling.length_rows,
    "help": help_rows,
}


def machine() -> str:
    described = Path("/proc/cpuinfo").read_text() if sys.platform == "linux" else ""
    processor = re.search(r"model name\s*: (.*)", described)
    libraries = ", ".join(f"{name} {version(name)}" for name in ("sympy", "python-flint", "pyr0compute"))
    return (
        f"Measured on {cores()} cores ({processor[1] if processor else platform.machine()}),\n"
        f"under {platform.system()} with Python {platform.python_version()}, {libraries}."
    )


def main(names: list[str]) -> None:
    if set(names) - BENCHMARKS.keys():
        sys.exit(f"the benchmarks are: {', '.join(BENCHMARKS)}")
    print(table := "| What | Measured | Target | Met |\n| --- | --- | --- | --- |")
    for name in names or BENCHMARKS:
        for row in BENCHMARKS[name]():
            print(row, flush=True)
            table += f"\n{row}"
    if not names:
        before, _, after = re.split("<!-- figures -->", PAGE.read_text(encoding="utf-8"))
        PAGE.write_text(f"{before}<!-- figures -->\n{table}\n\n{machine()}\n<!-- figures -->{after}", encoding="utf-8")


if __name__ == "__main__":
    main(sys.argv[1:])

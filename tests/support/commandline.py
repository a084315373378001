"""What the tests of the commands share: a small paper, two ways to run a command, and claims that go wrong on cue.

Run as a script, this is `epiverify` with those claims.
"""

import json
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Collection, Iterator, Sequence
from pathlib import Path
from typing import Any

import pytest
from typer.testing import CliRunner
from typer.testing import Result as Run

from verify.claims.checking import check_claims
from verify.claims.results import Result
from verify.cli import app, main
from verify.papers.paper import Paper
from verify.running import tasks

needs_fork = pytest.mark.skipif(sys.platform != "linux", reason="only a forked worker inherits the test's faults")

MODEL = """\
format = 1

[paper]
title = "SIR with births"

[models.sir]
parameters = ["Lambda", "beta", "mu", "gamma"]
infected = ["I"]

[models.sir.equations]
S = "Lambda - beta*S*I - mu*S"
I = "beta*S*I - (mu + gamma)*I"
"""
RIGHT, WRONG = "beta*Lambda/(mu*(mu + gamma))", "beta*Lambda/(mu*(mu - gamma))"


def claim(id: str, printed: str = RIGHT, kind: str = "r0", more: str = "") -> str:
    return f'\n[[claims]]\nid = "{id}"\nkind = "{kind}"\nprinted = \'{printed}\'\n{more}\n'


def write(path: Path, *claims: str) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(MODEL + "".join(claims), encoding="utf-8")
    return path


def run(*arguments: object) -> Run:
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def results(*arguments: object) -> dict[str, Any]:
    """The JSON of each claim of the first paper, by id."""
    output = json.loads(run("check", "--format", "json", *arguments).stdout)
    assert not output["errors"]
    return {one["id"]: one for one in output["papers"][0]["claims"]}


def start(*arguments: object, **options: Any) -> subprocess.Popen[str]:
    """The command in a process group of its own, as a shell starts it."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "start_new_session": True} | options
    return subprocess.Popen([sys.executable, __file__, *map(str, arguments)], text=True, **options)


def soon(condition: Callable[[], object]) -> bool:
    deadline = time.monotonic() + 60
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.02)
    return bool(condition())


def files_in(folder: Path) -> dict[str, bytes]:
    return {str(file.relative_to(folder)): file.read_bytes() for file in sorted(folder.rglob("*")) if file.is_file()}


def inside_flint() -> None:
    from flint import fmpz

    fmpz((2**521 - 1) * (2**607 - 1)).factor()


def inside_z3() -> None:
    import z3

    pigeons = [z3.Int(f"x{k}") for k in range(40)]
    solver = z3.SimpleSolver()
    solver.add(*(z3.Or(*(x == hole for hole in range(39))) for x in pigeons))
    solver.add(*(x != y for k, x in enumerate(pigeons) for y in pigeons[:k]))
    solver.check()


def greedy() -> None:
    hoard = [b"x" * 10**7 for _ in range(30)]
    time.sleep(len(hoard))


def raising() -> None:
    raise KeyError("a slip")


FAULTS: dict[str, Callable[[], object]] = {
    "inside-flint": inside_flint,
    "inside-z3": inside_z3,
    "asleep": lambda: time.sleep(100),
    "greedy": greedy,
    "huge": lambda: bytearray(10**11),
    "killed": lambda: os.kill(os.getpid(), signal.SIGKILL),
    "aborted": os.abort,
    "raising": raising,
}


def with_faults(paper: Paper, only: Collection[str] | None, done: Sequence[Result], *_: Any) -> Iterator[Result]:
    """Checks claims, except that one whose id is in FAULTS goes wrong in that way."""
    checked = check_claims(paper, only, done)
    for one in paper.claims[len(done) :]:
        FAULTS.get(one.id, lambda: None)()
        yield next(checked)


if __name__ == "__main__":
    tasks.check_in_steps = with_faults
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell ignores it for jobs in the background
    main()

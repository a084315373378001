"""No claim, file or derivation can hang a run or exhaust the machine, and a stopped run leaves nothing behind."""

import json
import os
import signal
import threading
from collections.abc import Iterator
from pathlib import Path

import psutil
import pytest
from support.commandline import (
    WRONG,
    claim,
    files_in,
    inside_flint,
    needs_fork,
    results,
    run,
    soon,
    start,
    with_faults,
    write,
)

from verify.claims import checking
from verify.claims.deriving import Section, derive_section
from verify.claims.repair import explaining
from verify.dynamics.model import Model
from verify.papers.files import InputError
from verify.running import commands, supervising, tasks
from verify.running.folder import write_whole
from verify.running.limits import Limits
from verify.running.supervising import alone, in_process
from verify.running.tasks import Call, Check

pytestmark = needs_fork


@pytest.fixture(autouse=True)
def faults(monkeypatch: pytest.MonkeyPatch) -> Iterator[None]:
    monkeypatch.setattr(tasks, "check_in_steps", with_faults)
    monkeypatch.setattr(tasks, "WHOLE_FILE", Limits(1, 500))
    monkeypatch.setattr(supervising, "can_fork", lambda: True)
    yield
    assert not [child for child in psutil.Process().children() if child.cmdline() == psutil.Process().cmdline()]


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        ("inside-flint", "time limit of 1 s"),
        ("inside-z3", "time limit of 1 s"),
        ("greedy", "memory limit of 150 MB"),
        ("huge", "memory limit of 150 MB"),
        ("killed", "worker process died (killed)"),
        ("aborted", "worker process died (aborted)"),
        ("raising", "KeyError: 'a slip'"),
    ],
)
def test_a_fault_costs_one_claim(tmp_path: Path, fault: str, reason: str) -> None:
    paper = write(tmp_path / "p.toml", claim("before"), claim(fault), claim("after", WRONG))
    found = results(paper, "--timeout", 1, "--memory", 150)
    assert [one["verdict"] for one in found.values()] == ["confirmed", "undecided", "refuted"]
    assert reason in found[fault]["reason"]


def test_a_worker_that_only_waits_is_stopped(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(supervising, "STALL", 1)
    assert "time limit" in results(write(tmp_path / "p.toml", claim("asleep")), "--timeout", 1)["asleep"]["reason"]


def test_a_new_worker_knows_the_names_bound_before(tmp_path: Path) -> None:
    uses = claim("uses", "Q*mu*(mu + gamma) = beta*Lambda", "relation")
    paper = write(tmp_path / "p.toml", claim("binds", more='defines = "Q"'), claim("killed"), uses)
    assert results(paper)["uses"]["verdict"] == "confirmed"


def test_a_run_ends_even_if_no_claim_can(tmp_path: Path) -> None:
    found = results(write(tmp_path / "p.toml", claim("inside-flint"), claim("greedy")), "--timeout", 1e-4)
    assert {one["verdict"] for one in found.values()} == {"undecided"}


def test_without_limits_an_exception_still_costs_one_claim(tmp_path: Path) -> None:
    report = in_process(Check(write(tmp_path / "p.toml", claim("raising"), claim("after")))).report
    assert [result.verdict for result in report.results] == ["undecided", "confirmed"]


def test_notes_are_bounded(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(tasks, "model_notes", lambda paper: inside_flint())
    done = run("check", "--format", "json", "--timeout", 1, write(tmp_path / "p.toml", claim("r0")))
    assert done.exit_code == 0
    assert "time limit" in json.loads(done.stdout)["papers"][0]["notes"][0]["text"]


@pytest.mark.parametrize(("command", "module", "reader"), [("check", tasks, "load"), ("extract", commands, "draft")])
def test_reading_is_bounded(monkeypatch: pytest.MonkeyPatch, command: str, module: object, reader: str) -> None:
    monkeypatch.setattr(module, reader, lambda path: inside_flint())
    done = run(command, "slow.tex", "--timeout", 1)
    assert done.exit_code == 2
    assert "slow.tex: cannot be read: it was stopped at the time limit" in done.stderr


def test_a_derivation_goes_on_after_a_limit(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    def slow(model: Model, key: str) -> Section:
        if key == "F":
            inside_flint()
        return derive_section(model, key) if key == "r0" else Section(key, key)

    monkeypatch.setattr(tasks, "derive_section", slow)
    done = run("derive", write(tmp_path / "p.toml"), "--timeout", 1)
    assert done.exit_code == 0
    assert done.stdout.index("time limit of 1 s") < done.stdout.index("R_0 =")


def test_limits_hold_in_a_worker_that_is_not_forked(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(supervising, "can_fork", lambda: False)
    stopped = alone(Call(os.abort, ()))
    assert "died (aborted)" in str(stopped.error)


def test_a_process_with_threads_does_not_fork(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.undo()
    release = threading.Event()
    (thread := threading.Thread(target=release.wait)).start()
    forks = supervising.can_fork()
    release.set()
    thread.join()
    assert not forks


def is_running(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143), (signal.SIGKILL, -9)])
def test_a_stopped_run_leaves_no_process_and_resumes(tmp_path: Path, number: int, status: int) -> None:
    papers, out = tmp_path / "papers", tmp_path / "out"
    write(papers / "a.toml", claim("r0", WRONG))
    write(papers / "b.toml", claim("inside-flint"))
    with start("check", papers, "--out", out, "--jobs", 1) as command:
        assert command.stdout and "a.toml: 1 refuted" in command.stdout.readline()
        assert soon(psutil.Process(command.pid).children)
        workers = psutil.Process(command.pid).children()
        (os.killpg if number == signal.SIGINT else os.kill)(command.pid, number)
        assert (command.communicate()[1], command.returncode) == ("", status)
    assert soon(lambda: not any(map(is_running, workers)))
    assert set(files_in(out)) == {"a.json", ".epiverify/a.json", ".epiverify/written.txt"}
    write(papers / "b.toml", claim("r0"))
    assert run("check", papers, "--out", out, "--resume").stdout.splitlines()[:2] == [
        f"{papers / 'a.toml'}: 1 refuted (unchanged)",
        f"{papers / 'b.toml'}: 1 confirmed",
    ]


@pytest.mark.parametrize("error", [KeyboardInterrupt(), OSError(28, "No space left on device")])
def test_a_broken_write_keeps_the_old_file(tmp_path: Path, monkeypatch: pytest.MonkeyPatch, error: Exception) -> None:
    def half(path: Path, data: bytes) -> None:
        path.write_text("ne")
        raise error

    write_whole(tmp_path / "report.md", b"old")
    monkeypatch.setattr(Path, "write_bytes", half)
    with pytest.raises((KeyboardInterrupt, InputError)):
        write_whole(tmp_path / "report.md", b"new")
    assert files_in(tmp_path) == {"report.md": b"old"}


def test_a_verdict_survives_a_stopped_explanation(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(tasks, "check_in_steps", checking.check_in_steps)
    monkeypatch.setattr(explaining, "repair", lambda *arguments: inside_flint())
    found = results(write(tmp_path / "p.toml", claim("wrong", WRONG), claim("after")), "--timeout", 1)
    assert [(one["verdict"], one["repair"]) for one in found.values()] == [("refuted", None), ("confirmed", None)]

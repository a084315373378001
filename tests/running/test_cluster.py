"""The Dask extra, on a cluster of our own on the loopback address."""

import socket
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import psutil
import pytest
from support.commandline import WRONG, claim, files_in, run, soon, start, write

pytest.importorskip("distributed")

# In a process of its own, since Dask's threads would keep the other tests from forking.
CLUSTER = """
import sys
from distributed import LocalCluster

if __name__ == "__main__":
    quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(
        n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address=None, scheduler_kwargs=quiet
    ) as cluster:
        print(cluster.scheduler_address, flush=True)
        sys.stdin.read()
"""


@pytest.fixture(scope="module")
def cluster(tmp_path_factory: pytest.TempPathFactory) -> Iterator[tuple[str, psutil.Process]]:
    script = tmp_path_factory.mktemp("cluster") / "cluster.py"
    script.write_text(CLUSTER)
    with subprocess.Popen(
        [sys.executable, script], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as process:
        assert process.stdout
        address, scheduler = process.stdout.readline().strip(), psutil.Process(process.pid)
        ports = [port for one in (scheduler, *scheduler.children()) for port in one.net_connections()]
        assert {port.laddr.ip for port in ports} == {"127.0.0.1"}
        yield address, scheduler


def workers(cluster: psutil.Process) -> list[psutil.Process]:
    """Ours, which are children of Dask's."""
    return [worker for child in cluster.children() for worker in child.children()]


def test_a_cluster_gives_the_same_results(
    cluster: tuple[str, psutil.Process], tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.chdir(tmp_path)
    write(Path("papers/a.toml"), claim("r0"), claim("slip", WRONG))
    Path("papers/b.toml").write_text("format = 2")
    here = run("check", "papers", "--format", "json", "--out", "here")
    with start("check", "papers", "--format", "json", "--out", "there", "--cluster", cluster[0]) as command:
        assert command.communicate() == (here.stdout, here.stderr)
    assert command.returncode == here.exit_code == 2
    assert files_in(Path("there")) == files_in(Path("here"))


def test_limits_hold_on_a_cluster(cluster: tuple[str, psutil.Process], tmp_path: Path) -> None:
    paper = write(tmp_path / "a.toml", claim("slip", WRONG))
    with start("check", paper, "--timeout", 1e-4, "--kind", "r0", "--cluster", cluster[0]) as command:
        assert "time limit" in command.communicate()[0]


def test_a_stopped_run_stops_its_work_on_the_cluster(cluster: tuple[str, psutil.Process], tmp_path: Path) -> None:
    with start("check", write(tmp_path / "a.toml", claim("r0")), "--cluster", cluster[0]) as command:
        assert soon(lambda: workers(cluster[1]))
        workers(cluster[1])[0].suspend()  # so that it cannot end by itself
        command.terminate()
        assert (command.communicate()[1], command.returncode) == ("", 143)
    assert soon(lambda: not workers(cluster[1]))


def test_an_address_with_no_scheduler_is_named(tmp_path: Path) -> None:
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        impatient = "from verify import cli; from verify.running import cluster; cluster.CONNECT = 0.2; cli.main()"
        command = [sys.executable, "-c", impatient, "check", write(tmp_path / "a.toml"), "--cluster", address]
        done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 2
    assert done.stderr.startswith(f"error: {address}: no Dask scheduler answers") and "Traceback" not in done.stderr


def test_the_missing_extra_is_named(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setitem(sys.modules, "distributed", None)
    done = run("check", write(tmp_path / "a.toml"), "--cluster", "unused")
    assert done.exit_code == 2
    assert "needs the `dask` extra" in done.stderr

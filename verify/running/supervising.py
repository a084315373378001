"""Tasks in worker processes. Each gets a fresh one, so that no result depends on what else was run, or where."""

import importlib
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from functools import cache
from multiprocessing import Pipe
from multiprocessing.connection import Connection, wait
from typing import Any, Generic, TypeVar

import psutil

from verify.papers.loading import read_paper
from verify.running.pickling import packed, unpacked
from verify.running.task import Question, Stopped, Task, debugging, unexpected

T = TypeVar("T", bound=Task)
POLL = 0.05  # seconds between looks at the workers' memory
STALL = 20  # a step that uses no processor time is stopped after this many times its limit
START = 300  # seconds for a worker to import the engine
BOOT = "import sys; sys.path[:] = sys.argv[4:]; from verify.running.worker import main; main(*map(int, sys.argv[1:4]))"
SHARED_IMPORTS = ("z3", "numpy", "highspy")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1


def can_fork() -> bool:
    """Forking saves a second of imports, but would copy the locks of other threads, and is unsafe on macOS."""
    return sys.platform == "linux" and threading.active_count() == 1


def in_process(task: T) -> T:
    """Runs a task with no limits."""
    outcomes = task.outcomes()
    while not task.finished:
        task.record(outcome := next(outcomes))
        if isinstance(outcome, Stopped):
            outcomes = task.outcomes()
    return task


def alone(task: T, watch: Callable[[Sequence[T]], None] = lambda running: None, helped: bool = False) -> T:
    with closing(supervised([task], 1, watch, helped)) as finished:
        return next(finished)


def supervised(
    tasks: Iterable[T], jobs: int, watch: Callable[[Sequence[T]], None] = lambda running: None, helped: bool = False
) -> Generator[T, None, None]:
    """The tasks as they finish. `watch` often gets those that are running. Closing the generator ends all workers.

    If `helped`, there are cores to spare, and each task may have a second process.
    """
    if os.name != "posix":
        yield from map(in_process, tasks)
        return
    waiting, workers = iter(tasks), list[Worker[T]]()
    finished: list[T] = []
    try:
        while True:
            while len(workers) < jobs and (task := next(waiting, None)) is not None:
                workers.append(Worker(task, helped))
            team = [member for worker in workers for member in worker.team()]
            for member in team:
                member.start()
            yield from finished
            if not workers:
                return
            ready = wait([member.channel for member in team if member.channel], POLL)
            for member in team:
                member.attend(member.channel in ready)
            finished = [worker.task for worker in workers if worker.task.finished]
            for worker in workers:
                worker.dismiss(worker.task.finished)
            workers = [worker for worker in workers if not worker.task.finished]
            watch([worker.task for worker in workers])
    finally:
        with uninterrupted():
            for worker in workers:
                worker.dismiss(True)
                worker.end()


def import_shared() -> None:
    """The engine imports these when it first needs them. Imported before forking, they are paid for once."""
    for module in SHARED_IMPORTS if can_fork() else ():
        importlib.import_module(module)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Holds back the signals that end a run."""
    before = signal.pthread_sigmask(signal.SIG_BLOCK, (signal.SIGINT, signal.SIGTERM, signal.SIGHUP))
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


class Worker(Generic[T]):
    """A task, and the process that is working on it, if one is."""

    def __init__(self, task: T, helped: bool = False) -> None:
        self.task, self.helped = task, helped
        self.helper: Worker[Task] | None = None
        self.asking = False
        self.channel: Connection | None = None
        self.spawned: subprocess.Popen[bytes] | None = None
        self.pid = 0
        self.memory_at_start: int | None = None
        self.waited = self.looked = 0.0

    def team(self) -> list["Worker[Any]"]:
        """The helper comes first, so that what it has just finished can answer a question."""
        if self.helped and self.helper is None and (task := self.task.helper()):
            self.helper = Worker(task)
        return [self.helper, self] if self.helper and not self.helper.task.finished else [self]

    def dismiss(self, anyway: bool) -> None:
        """Ends the helper's process, if nothing is left for it."""
        if self.helper and (anyway or self.helper.task.finished):
            self.helper.end()

    def start(self) -> None:
        if self.channel:
            return
        if self.pid:  # or each new process would import them anew, within the limit of a step
            import_shared()
        self.asking = False
        self.memory_at_start, self.waited, self.looked = None, 0.0, time.monotonic()
        ours, theirs = Pipe()
        with theirs, uninterrupted():
            self.spawned = None if can_fork() else _spawn(theirs, self.helped)
            self.pid = self.spawned.pid if self.spawned else _fork(self.task, theirs, self.helped)
            self.channel = ours
        if self.spawned:
            with suppress(ConnectionError):  # `attend` will find it dead
                ours.send_bytes(packed(self.task))

    def attend(self, ready: bool) -> None:
        """Takes the next outcome, or sees that the step keeps to its limits."""
        outcome = self._receive() if ready else self._excess()
        if isinstance(outcome, Question) or (self.asking and outcome is None):
            outcome = self._answer()
        if outcome is not None:
            self.task.record(outcome)
        if isinstance(outcome, Stopped) or self.task.finished:
            self.end()

    def _answer(self) -> Stopped | None:
        """The process waits for its helper. If that was stopped, so is this step, as if it had done the work."""
        answer = self.task.answer()
        self.asking, self.waited = answer is None, 0.0
        if answer is None or self.channel is None:
            return None
        self.task.spent += answer.seconds
        if isinstance(answer.value, Stopped):
            return answer.value
        with suppress(ConnectionError):  # `attend` will find it dead
            self.channel.send_bytes(packed(answer))
        return None

    def end(self) -> int:
        """The exit status of the process, once it is gone."""
        if self.channel is None:
            return 0
        with uninterrupted(), self.channel, suppress(ProcessLookupError, ChildProcessError):
            self.channel = None
            os.kill(self.pid, signal.SIGKILL)
            return self.spawned.wait() if self.spawned else os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
        return 0

    def _receive(self) -> object:
        assert self.channel
        self.waited = 0.0
        try:
            data = self.channel.recv_bytes()
        except (EOFError, OSError):
            status = self.end()
            if status == -signal.SIGPROF:
                limits = self.task.step_limits
                self.task.spent += limits.seconds
                return Stopped(limits.out_of_time)
            how = signal.strsignal(-status) if status < 0 else f"exit status {status}"
            return Stopped(f"its worker process died ({str(how).lower()})")
        if self.memory_at_start is None:
            self.memory_at_start = unpacked(data)
            return None
        try:
            outcome, seconds = unpacked(data)
        except Exception as error:
            return Stopped(unexpected(error))
        self.task.spent += seconds
        return outcome

    def _excess(self) -> Stopped | None:
        # Time in which the supervisor did not run either, as after Ctrl-Z, does not count.
        before, self.looked = self.looked, time.monotonic()
        self.waited += min(self.looked - before, 4 * POLL)
        limits = self.task.step_limits
        if self.memory_at_start is None:
            return Stopped("its worker process did not start") if self.waited > START else None
        with suppress(psutil.Error):
            if psutil.Process(self.pid).memory_info().rss - self.memory_at_start > 1e6 * limits.megabytes:
                return Stopped(limits.out_of_memory)
        return Stopped(limits.out_of_time) if self.waited > STALL * max(limits.seconds, 1) else None


@cache
def _warm_up() -> None:
    """Builds the grammar and the validators once, for all workers to inherit."""
    read_paper('format = 1\npaper.title = ""\nmodels.m = {infected = ["I"], equations.I = "-I"}')


def _fork(task: Task, channel: Connection, helped: bool) -> int:
    from verify.running.worker import serve  # which Windows cannot import

    _warm_up()
    parent = os.getpid()
    if pid := os.fork():
        return pid
    try:
        serve(task, channel, parent, helped)
    finally:
        os._exit(1)


def _spawn(channel: Connection, helped: bool) -> subprocess.Popen[bytes]:
    # Not multiprocessing: it would run the caller's script again, and refuses to start from a Dask worker.
    # The worker imports from where we do, but never from the folder that holds the user's papers.
    places = [place for place in sys.path if os.path.abspath(place) != os.getcwd()]
    home = os.path.dirname(os.path.dirname(os.path.dirname(os.path.abspath(__file__))))
    return subprocess.Popen(
        [sys.executable, "-P", "-c", BOOT, str(channel.fileno()), str(os.getpid()), str(int(helped)), *places, home],
        pass_fds=[channel.fileno()],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=None if debugging() else subprocess.DEVNULL,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
    )

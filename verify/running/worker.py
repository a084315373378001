"""The inside of a worker process. The kernel enforces its limits, since no Python runs during a call of FLINT or z3."""

import ctypes
import faulthandler
import gc
import os
import resource
import signal
import sys
import time
from contextlib import suppress
from multiprocessing.connection import Connection

import psutil

from verify.running.limits import WHOLE_FILE
from verify.running.pickling import packed, unpacked
from verify.running.task import Answer, Question, Stopped, Task, debugging, unexpected

PR_SET_PDEATHSIG = 1
ADDRESS_SLACK = 2e9  # bytes that libraries reserve and never touch


def serve(task: Task, channel: Connection, parent: int, helped: bool) -> None:
    """Sends the memory in use at the start, then the outcome and the time of each step, up to the first that fails."""
    _detach(parent)
    gc.freeze()  # or each collection would walk, and so copy, all that was imported
    memory = psutil.Process().memory_info()
    # The supervisor watches the memory in use. This cap holds while it is busy, or waits on a full pipe.
    _lower(resource.RLIMIT_AS, memory.vms + 2e6 * task.limits.at_least(WHOLE_FILE).megabytes + ADDRESS_SLACK)
    _lower(resource.RLIMIT_CORE, 0)
    channel.send_bytes(packed(memory.rss))

    def ask() -> Answer:
        channel.send_bytes(packed((Question(), 0)))
        answer: Answer = unpacked(channel.recv_bytes())
        task.spent += answer.seconds
        return answer

    task.ask = ask if helped else None
    outcomes = task.outcomes()
    while not task.finished:
        signal.setitimer(signal.ITIMER_PROF, task.step_limits.seconds)
        start = time.process_time()
        try:
            message = packed((outcome := next(outcomes), seconds := time.process_time() - start))
        except Exception as error:
            message = packed((outcome := Stopped(unexpected(error)), seconds := 0))
        signal.setitimer(signal.ITIMER_PROF, 0)
        channel.send_bytes(message)
        if isinstance(outcome, Stopped):
            return
        task.spent += seconds
        task.record(outcome)


def _detach(parent: int) -> None:
    """Leaves Ctrl-C and the terminal to the supervisor, and dies with it."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, signal.SIGKILL)
    if os.getppid() != parent:
        os._exit(1)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for number in (signal.SIGTERM, signal.SIGHUP, signal.SIGPROF):
        signal.signal(number, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_SETMASK, ())
    if not debugging():
        faulthandler.disable()
    nowhere = os.open(os.devnull, os.O_RDWR)
    for descriptor in (0, 1) if debugging() else (0, 1, 2):
        os.dup2(nowhere, descriptor)


def _lower(kind: int, amount: float) -> None:
    soft, hard = resource.getrlimit(kind)
    if soft == resource.RLIM_INFINITY or amount < soft:
        with suppress(ValueError, OSError):  # macOS has no cap on addresses
            resource.setrlimit(kind, (int(amount), hard))


def main(descriptor: int, parent: int, helped: int) -> None:
    """The entry of a worker that was not forked."""
    channel = Connection(descriptor)
    serve(unpacked(channel.recv_bytes()), channel, parent, bool(helped))
    os._exit(0)

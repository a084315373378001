"""A bound on the time for one step of drafting, so that one huge formula costs that formula and not the paper."""

import signal
import threading
from collections.abc import Callable
from contextlib import suppress


class _StoppedError(BaseException):
    """No handler of ordinary faults may take it."""


def _stop(*_: object) -> None:
    raise _StoppedError


def finishes(step: Callable[[], object], seconds: float) -> bool:
    """Whether the step ran to its end. Only the main thread of a Unix process can stop one."""
    if not hasattr(signal, "setitimer") or threading.current_thread() is not threading.main_thread():
        step()
        return True
    handler = signal.signal(signal.SIGVTALRM, _stop)
    timer = signal.setitimer(signal.ITIMER_VIRTUAL, seconds, 0.5)
    try:
        with suppress(_StoppedError):
            step()
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
            return True
        return False
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, *timer)
        signal.signal(signal.SIGVTALRM, handler)

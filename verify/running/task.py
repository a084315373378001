"""A task is a row of steps that can be taken up after any of them, so that a lost process costs one step."""

import os
import traceback
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from verify.papers.files import InputError
from verify.running.limits import DEFAULT, Limits


@dataclass(frozen=True)
class Stopped:
    """Stands for a step that did not end."""

    reason: str


@dataclass(frozen=True)
class Question:
    """From a step to the supervisor's copy of its task, which knows what a helper has done."""


@dataclass(frozen=True)
class Answer:
    value: Any = None  # the helper's outcome; None if the step must do the work itself
    seconds: float = 0


@dataclass(kw_only=True, eq=False)
class Task(ABC):
    limits: Limits = DEFAULT
    done: list[Any] = field(default_factory=list)
    error: InputError | None = None
    spent: float = 0  # processor time of all steps so far
    ask: Callable[[], Answer] | None = None  # set in a worker that may get a helper

    @abstractmethod
    def steps(self) -> Iterator[Any]:
        """The outcome of each step after those that are `done`. The caller records each before it asks for the next."""

    @abstractmethod
    def instead(self, reason: str) -> Any:
        """The outcome of the next step if that is stopped; an InputError ends the task."""

    @property
    @abstractmethod
    def length(self) -> int:
        """The number of steps, as far as it is known."""

    def helper(self) -> "Task | None":
        """A task for an idle core, once that would pay. Its results come back as answers."""
        return None

    def answer(self) -> Answer | None:
        """None, until the helper has finished what the step asks for."""
        return Answer()

    @property
    def step_limits(self) -> Limits:
        return self.limits

    @property
    def finished(self) -> bool:
        return self.error is not None or len(self.done) >= self.length

    def record(self, outcome: Any) -> None:
        if isinstance(outcome, Stopped):
            outcome = self.instead(outcome.reason)
        if isinstance(outcome, InputError):
            self.error = outcome
        else:
            self.done.append(outcome)

    def outcomes(self) -> Iterator[Any]:
        """The steps, ending with an InputError or a Stopped in place of any exception."""
        try:
            yield from self.steps()
        except InputError as error:
            yield InputError(error.cause, error.file, error.line)
        except MemoryError:
            yield Stopped(self.step_limits.out_of_memory)
        except Exception as error:
            yield Stopped(unexpected(error))


def debugging() -> bool:
    return bool(os.environ.get("EPIVERIFY_DEBUG"))


def unexpected(error: BaseException) -> str:
    """One line on a fault of our own, with enough to report it."""
    if debugging():
        traceback.print_exception(error)
    files = [Path(frame.f_code.co_filename) for frame, _ in traceback.walk_tb(error.__traceback__)]
    ours = [file.name for file in files if file.is_relative_to(Path(__file__).parents[1])]
    detail = " ".join("".join(traceback.format_exception_only(error)).split())[:200]
    return f"epiverify met an internal error{f' in {ours[-1]}' if ours else ''} ({detail})"

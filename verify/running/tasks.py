"""The tasks behind the commands and the Python API."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from verify.claims.checking import abandoned, check_in_steps, model_notes
from verify.claims.deriving import USUAL, Section, derive_section, section_of
from verify.claims.doubts import fairly_judged
from verify.claims.ledger import Ledger
from verify.claims.results import Note, Report, Result
from verify.dynamics.model import Model
from verify.papers.files import InputError
from verify.papers.paper import Paper
from verify.running.foreseeing import Foresee
from verify.running.limits import WHOLE_FILE, Limits, share
from verify.running.sources import Source, load
from verify.running.task import Answer, Stopped, Task

HEAD_START = 1.0  # seconds; a paper that is done sooner would only pay for a second process


@dataclass(eq=False)
class Call(Task):
    """One call, such as reading a file. Nothing can stand in for its value."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    file: str = ""
    failure: str = "cannot be read"
    length = 1

    def steps(self) -> Iterator[Any]:
        yield self.function(*self.arguments)

    def instead(self, reason: str) -> InputError:
        return InputError(f"{self.failure}: {reason}", self.file)

    @property
    def step_limits(self) -> Limits:
        return self.limits.at_least(WHOLE_FILE)

    @property
    def value(self) -> Any:
        if self.error:
            raise self.error
        return self.done[0]


@dataclass(eq=False)
class Derive(Task):
    model: Model
    keys: tuple[str, ...] = USUAL

    @property
    def length(self) -> int:
        return len(self.keys)

    def steps(self) -> Iterator[Section]:
        for key in self.keys[len(self.done) :]:
            yield derive_section(self.model, key)

    def instead(self, reason: str) -> Section:
        return section_of(self.keys[len(self.done)], [f"not derived: {reason}"])


@dataclass(frozen=True)
class Selection:
    """The claims that have one of these ids or kinds; with neither, all."""

    ids: tuple[str, ...] = ()
    kinds: tuple[str, ...] = ()

    def of(self, paper: Paper) -> frozenset[str] | None:
        if not self.ids and not self.kinds:
            return None
        return frozenset(claim.id for claim in paper.claims if claim.id in self.ids or claim.kind in self.kinds)


EVERY_CLAIM = Selection()


@dataclass(eq=False)
class Check(Task):
    """Its steps are the paper, the result of each claim, and the notes on the models."""

    source: Source | Paper
    selection: Selection = EVERY_CLAIM
    rationed: bool = field(default=False, kw_only=True)  # whether the claims of a document share one limit of time

    def __post_init__(self) -> None:
        self.file = self.source.file if isinstance(self.source, Paper) else str(self.source)
        self.only: frozenset[str] | None = None
        self.verdict: Result | None = None  # of the claim in hand, if only its explanation is still to come
        self.claims = 0  # how many must be judged, since a claim may follow from any before it
        self.ahead: Foresee | None = None
        self.taken = -1  # the last claim that its worker was told to judge itself
        self.begun: float | None = None
        if isinstance(self.source, Paper):
            self.record(self.source)

    @property
    def paper(self) -> Paper:
        paper: Paper = self.done[0]
        return paper

    @property
    def length(self) -> int:
        return self.claims + 2

    @property
    def step_limits(self) -> Limits:
        if not 0 < len(self.done) <= self.claims + 1:
            return self.limits.at_least(WHOLE_FILE)
        return (
            share(self.spent, self.limits)
            if self.rationed and self.paper.drafted and self.only is None
            else self.limits
        )

    def helper(self) -> Task | None:
        late = self.begun is not None and time.monotonic() - self.begun > HEAD_START
        if late and self.only is None and len(self.done) < self.claims:
            self.ahead = Foresee(self.paper, self.done[1:], self.taken, limits=self.step_limits)
        return self.ahead

    def answer(self) -> Answer | None:
        index, limits = len(self.done) - 1, self.step_limits
        self.begun = self.begun or time.monotonic()
        if self.ahead and self.ahead.is_at(index):
            return None
        if self.ahead and (found := self.ahead.verdict(self.done[1:])):
            return Answer(*found) if found[1] < limits.seconds else Answer(Stopped(limits.out_of_time), limits.seconds)
        self.taken = index
        if self.ahead:
            self.ahead.taken = index
        return Answer()

    def _judged(self, ledger: Ledger, index: int) -> Result:
        foreseen: Result | None = self.ask().value if self.ask else None
        return foreseen or fairly_judged(ledger, index)

    def record(self, outcome: Any) -> None:
        if isinstance(outcome, Result) and outcome.provisional:
            self.verdict = outcome
            return
        super().record(outcome)
        self.verdict = None
        if isinstance(outcome, Paper):
            only = self.only = self.selection.of(outcome)
            self.claims = max((n for n, c in enumerate(outcome.claims, 1) if only is None or c.id in only), default=0)

    def steps(self) -> Iterator[Any]:
        if not self.done and not isinstance(self.source, Paper):
            yield load(self.source)
        if len(self.done) <= self.claims:
            yield from check_in_steps(self.paper, self.only, self.done[1:], self._judged)
        if len(self.done) == self.claims + 1:
            yield model_notes(self.paper) if self.only is None else ()

    def instead(self, reason: str) -> Any:
        if not self.done:
            return InputError(f"cannot be read: {reason}", self.file)
        if len(self.done) <= self.claims:
            return self.verdict or abandoned(self.paper, len(self.done) - 1, reason)
        return tuple(Note(name, "unchecked", f"the flows were not checked: {reason}") for name in self.paper.models)

    @property
    def report(self) -> Report:
        if self.error:
            raise self.error
        results = self.done[1 : self.claims + 1]
        chosen = tuple(result for result in results if self.only is None or result.id in self.only)
        return Report(self.paper, chosen, self.done[self.claims + 1])

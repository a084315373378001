"""A second core for one paper: verdicts are worked out from the end, while the check proceeds from the start.

A verdict depends on earlier claims only through the names that they bind. Right forms, causes and repairs depend on
all earlier results, and stay with the check itself. So the output is that of one process.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from verify.claims.checking import abandoned
from verify.claims.doubts import fairly_judged
from verify.claims.ledger import Ledger
from verify.claims.results import Result, Verdict
from verify.papers.paper import Paper
from verify.running.task import Stopped, Task


@dataclass(eq=False)
class Foresee(Task):
    """Its steps are the verdicts on the claims that bind names, in order, and then on the others, backwards."""

    paper: Paper
    known: Sequence[Result]  # of the first claims
    taken: int  # the check has judged this claim itself, and has passed all before it
    seconds: list[float] = field(default_factory=list)  # of each step

    def __post_init__(self) -> None:
        rest = range(len(self.known), len(self.paper.claims))
        binders = [i for i in rest if self.paper.claims[i].defines]
        self.order = binders + [i for i in reversed(rest) if not self.paper.claims[i].defines]

    @property
    def length(self) -> int:
        return len(self.order)

    @property
    def finished(self) -> bool:
        return super().finished or self.taken >= max(self.order[len(self.done) :])

    def record(self, outcome: Any) -> None:
        super().record(outcome)
        self.seconds.append(self.spent - sum(self.seconds))

    def instead(self, reason: str) -> Stopped:
        return Stopped(reason)

    def steps(self) -> Iterator[Result]:
        ledger = Ledger(self.paper, results := self._results())
        for index in self.order[len(self.done) :]:
            results[index] = fairly_judged(ledger, index)
            yield results[index]

    def _results(self) -> list[Result]:
        results = [*self.known, *(Result(claim, Verdict.UNDECIDED) for claim in self.paper.claims[len(self.known) :])]
        for index, outcome in zip(self.order, self.done, strict=False):
            results[index] = abandoned(self.paper, index, outcome.reason) if isinstance(outcome, Stopped) else outcome
        return results

    def is_at(self, index: int) -> bool:
        return not self.finished and self.order[len(self.done)] == index

    def verdict(self, earlier: Sequence[Result]) -> tuple[Result | Stopped, float] | None:
        """The outcome of the claim after these and its processor time, if the same was assumed of their names."""
        if len(earlier) not in self.order[: len(self.done)]:
            return None
        pairs = zip(earlier, self._results(), strict=False)
        if any(real.claim.defines and _standing(real) != _standing(assumed) for real, assumed in pairs):
            return None
        step = self.order.index(len(earlier))
        return self.done[step], self.seconds[step]


def _standing(result: Result) -> tuple[bool, ...]:
    """All that a later verdict learns from a claim whose name it uses."""
    return result.verdict == Verdict.CONFIRMED, result.verdict == Verdict.ILL_FORMED, result.abandoned

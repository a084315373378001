"""The five papers' formula claims: epiverify against SymPy's solve, subs and simplify.

The baseline is handed each claim as the equations to prove and those that it may assume. So the reading of formulas and
the deriving of Jacobians, R0 and the like cost it nothing, while epiverify is timed from the file to the verdict.
"""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import sympy
from sympy import Expr, Rational, Symbol

from benchmarks.measuring import Row, afresh, timed
from verify.algebra.conditions import AllOf, Compare, Condition, Obligation, comparisons
from verify.claims.judging import judge
from verify.claims.ledger import Ledger
from verify.claims.results import Result, Verdict
from verify.drafting.loading import load
from verify.papers.schema import Claim
from verify.running.inputs import find
from verify.running.limits import Limits
from verify.running.supervising import cores, supervised
from verify.running.task import Task

CAP = 10  # seconds for one claim, or one system of equations
BUDGET = 180  # seconds on the clock for all of them
KINDS = (
    "r0", "next-generation", "equilibrium", "jacobian", "charpoly", "eigenvalues", "polynomial", "value", "derivative",
    "formula", "relation",
)  # fmt: skip
System = tuple[Expr, ...]


def is_formula(claim: Claim) -> bool:
    return claim.kind in KINDS and claim.compare == "=" and not claim.iff


def judged(file: Path, chosen: list[int] | None = None) -> dict[int, Result]:
    ledger = Ledger(paper := load(file), [])
    indices = [k for k, claim in enumerate(paper.claims) if is_formula(claim)] if chosen is None else chosen
    return {index: judge(ledger.context(index)) for index in indices}


def is_identity(result: Result) -> bool:
    operators = {one.operator for obligation in result.obligations for one in comparisons(obligation.goal)}
    return operators == {"="} or (result.claim.kind == "value" and bool(operators))


def system_of(obligation: Obligation) -> System:
    return tuple(one.difference for one in obligation.region.hypotheses if getattr(one, "operator", "") == "=")


def solutions(system: System) -> list[dict[Symbol, Expr]]:
    """For the coordinates of an equilibrium, and for the parameters that a scenario fixes."""
    unknown = {x for one in system for x in one.free_symbols if x.name.endswith("_star") or len(one.free_symbols) == 1}
    found = sympy.solve(system, *sorted(unknown, key=str), dict=True) if system else [{}]
    return [one for one in found if all(value != 0 for x, value in one.items() if x.name.endswith("_star"))]


def holds(goal: Condition, values: dict[Symbol, Expr]) -> bool:
    """An identity that does not simplify is taken as false if it fails at one point."""
    if not isinstance(goal, Compare):
        return (all if isinstance(goal, AllOf) else any)(holds(member, values) for member in goal.members)
    difference = goal.difference.subs(values)
    positive = {x: Symbol(x.name, positive=True) for x in sorted(difference.free_symbols, key=str)}
    rest = sympy.simplify(difference.subs(positive))
    if goal.operator != "=":
        return bool(sympy.Rel(rest, 0, goal.operator))
    if rest != 0 and abs(rest.evalf(50, {x: Rational(k + 2, k + 7) for k, x in enumerate(positive.values())})) < 1e-30:
        raise ArithmeticError("neither proved nor refuted")
    return bool(rest == 0)


@dataclass(eq=False)
class Baseline(Task):
    """Each step gives its time and its value. A system of equations is solved once, before the first claim on it."""

    results: list[Result]

    def __post_init__(self) -> None:
        order: dict[System | int, None] = {}
        for k, result in enumerate(self.results):
            order |= dict.fromkeys([*map(system_of, result.obligations), k])
        self.order = list(order)

    @property
    def length(self) -> int:
        return len(self.order)

    @property
    def values(self) -> dict[System | int, Any]:
        return {step: value for step, (_, value) in zip(self.order, self.done, strict=False)}

    def steps(self) -> Iterator[tuple[float, Any]]:
        for step in self.order[len(self.done) :]:
            yield timed(self._value, step)

    def instead(self, reason: str) -> tuple[float, None]:
        return CAP * (reason == self.limits.out_of_time), None

    def _value(self, step: System | int) -> Any:
        """The solutions of a system, or whether a claim is true; None if SymPy cannot tell."""
        with suppress(ArithmeticError, NotImplementedError, TypeError):
            if isinstance(step, tuple):
                return solutions(step)
            goals = [(one.goal, self.values[system_of(one)]) for one in self.results[step].obligations]
            if all(solved for _, solved in goals):
                return all(holds(goal, values) for goal, solved in goals for values in solved)
        return None


def rows() -> Iterator[Row]:
    files = find([])[0]
    claims = [{k: result for k, result in afresh(judged, file).items() if is_identity(result)} for file in files]
    tasks = [Baseline(list(one.values()), limits=Limits(CAP)) for one in claims]
    deadline = time.monotonic() + BUDGET

    def watch(running: object) -> None:
        if time.monotonic() > deadline:
            raise TimeoutError

    try:
        list(supervised(tasks, cores(), watch))
    except TimeoutError:
        print(f"The baseline was stopped after {BUDGET} s. Both sides are compared on the claims that it reached.")
    answers = [[value for step, value in task.values.items() if isinstance(step, int)] for task in tasks]
    reached = [list(one)[: len(found)] for one, found in zip(claims, answers, strict=True)]
    runs = [afresh(timed, judged, file, chosen) for file, chosen in zip(files, reached, strict=True)]
    quick, verdicts = sum(run[0] for run in runs), [result.verdict for run in runs for result in run[1].values()]
    times = [seconds for task in tasks for seconds, _ in task.done]
    slow, ours = sum(times), sum(one != Verdict.UNDECIDED for one in verdicts)
    theirs = sum(value is not None for found in answers for value in found)
    yield Row(
        f"Verdicts on {len(verdicts)} of the papers' {sum(map(len, claims))} identities and numbers, against SymPy",
        f"{slow / quick:.0f} times as fast ({quick:.1f} s against {slow:.0f} s, in which {times.count(CAP)} steps "
        f"were stopped at {CAP} s); {ours} decided against {theirs}",
        "20 times, and no fewer",
        slow >= 20 * quick and ours >= theirs,
    )

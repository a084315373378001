"""The one procedure that decides obligations: it seeks a point of "hypotheses and not goal", cheapest step first."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from enum import IntEnum
from functools import lru_cache
from itertools import product

from sympy import Integer, S, Symbol, Tuple

from verify.algebra import positivity, solver
from verify.algebra.calculus import UndefinedError, by_name, size, symbols_of
from verify.algebra.chart import Chart, Constraint, constraint
from verify.algebra.charts import charts, generic_part, refine
from verify.algebra.checker import Open, Outcome, Proved, Refuted, lies_in, refutation, truth
from verify.algebra.conditions import (
    FALSE,
    ZERO,
    AllOf,
    Compare,
    Condition,
    Obligation,
    Region,
    comparisons,
    definedness,
    flipped,
    mentioned,
    negation,
    sides,
    substituted,
)
from verify.algebra.enclosure import enclosed_root
from verify.algebra.numbers import Evaluator, Point
from verify.algebra.polynomials import TooLargeError
from verify.algebra.powers import with_powers, without_powers
from verify.algebra.ring import Ring
from verify.algebra.sampling import completed, exponent_symbols, free_symbols, height, on_equation, samples, shrunk
from verify.algebra.signs import is_wide, signs_of, veiled

IDENTITY, COEFFICIENTS = "polynomial identity", "signs of coefficients"
SLACK, MEANS = "slack variables and signs of coefficients", "inequality of the means"
ROOTS, SOLVER = "exact evaluation at every solution", "decision procedure for real arithmetic"
EVALUATION, SEARCH = "exact evaluation", "numerical search, checked exactly"
SQUARES, BISECTION = "sums of squares", "interval bisection"
VERY_MANY_SUMS = 16
LARGE = 50_000  # nodes, written out
TOO_LARGE = "the polynomials outgrew the budget of work"


class Effort(IntEnum):
    QUICK = 0  # a few points, identities and coefficients
    PROOF = 1  # every method of proof, but only a short search, whose witness is left as it was found
    FULL = 2


@lru_cache(maxsize=4096)
def decide(obligation: Obligation, effort: Effort = Effort.FULL) -> Outcome:
    try:
        return (
            _with_powers_as_symbols(obligation, effort)
            or _with_sums_as_atoms(obligation)
            or _Decision(obligation, effort).run()
        )
    except TooLargeError:
        return Open(TOO_LARGE)


def _with_powers_as_symbols(obligation: Obligation, effort: Effort) -> Outcome | None:
    if (found := without_powers(obligation)) is None:
        return None
    outcome = decide(found[0], effort)
    if isinstance(outcome, Refuted):
        return refutation(obligation, with_powers(outcome.point, found[1], obligation.symbols, S.One), outcome.method)
    return replace(outcome, substitution={}) if isinstance(outcome, Proved) else outcome


def _with_sums_as_atoms(obligation: Obligation) -> Proved | None:
    """For hypotheses that are too wide to expand: a proof in which each sum is a symbol. It can refute nothing."""
    hypotheses = obligation.region.hypotheses
    if not hypotheses or not any(is_wide(side, VERY_MANY_SUMS) for side in sides(*hypotheses)):
        return None
    values, region = veiled(Tuple(*sides(obligation.goal, *hypotheses)), obligation.region)
    outcome = _Decision(
        Obligation(region.where(*(substituted(h, values) for h in hypotheses)), substituted(obligation.goal, values)),
        Effort.QUICK,
    ).run()
    return replace(outcome, substitution={}) if isinstance(outcome, Proved) else None


def proves(region: Region, goal: Condition, effort: Effort = Effort.PROOF) -> Proved | None:
    outcome = decide(Obligation(region, goal), effort)
    return outcome if isinstance(outcome, Proved) else None


def restated(region: Region, goal: Condition) -> Proved | None:
    """A proof that the goal is one of the hypotheses in another form. It needs no chart, however hard the region is."""
    for known in region.hypotheses:
        if isinstance(goal, Compare) and isinstance(known, Compare) and mentioned(known) == mentioned(goal):
            for sign, signs in ((1, known.signs), (-1, flipped(known.signs))):
                with suppress(ArithmeticError):
                    if signs <= goal.signs and signs_of(goal.difference - sign * known.difference, region) == ZERO:
                        return Proved((IDENTITY,))
    return None


def find_point(region: Region, effort: Effort = Effort.FULL) -> Outcome:
    """Refuted carries a point of the region; Proved says that it has none."""
    return decide(Obligation(region, FALSE), effort)


def joined(proofs: Iterable[Proved]) -> Proved:
    proofs = list(proofs)
    return Proved(
        tuple(dict.fromkeys(method for proof in proofs for method in proof.methods)),
        max((proof.substitution for proof in proofs), key=len, default={}),
        tuple(dict.fromkeys(source for proof in proofs for source in proof.relies_on)),
        bool(proofs) and all(proof.vacuous for proof in proofs),
    )


class _Decision:
    def __init__(self, obligation: Obligation, effort: Effort) -> None:
        self.obligation, self.effort, self.symbols = obligation, effort, obligation.symbols
        self.seen_defined = False  # whether some allowed point gave the goal a value

    def run(self) -> Outcome:
        region, goal = self.obligation.region, self.obligation.goal
        bases = charts(region)
        for base in bases:
            for free in samples(
                base, self.symbols, 2 if _is_equation(goal) else 10 if self.effort == Effort.FULL else 6
            ):
                if found := self._try(base, base, free, EVALUATION):
                    return found
        outcomes: list[Outcome] = []
        members = goal.members if isinstance(goal, AllOf) else (goal,)
        for base, member in product(bases, members):
            # Once there can be no proof, only a counterexample is left to find, and the last member is the likeliest.
            doubts = sum(isinstance(outcome, Open) for outcome in outcomes)
            if doubts and (self.effort < Effort.PROOF or (doubts > 1 and member is not members[-1])):
                continue
            outcomes.append(self._settle(base, member))
            if isinstance(outcomes[-1], Refuted):
                return outcomes[-1]
        outcome = _combined(outcomes)
        return self._qualified(outcome) if isinstance(outcome, Proved) else outcome

    def _qualified(self, proof: Proved) -> Outcome:
        """A proof says little if the region is empty, and nothing if the goal has no value on it."""
        region, goal = self.obligation.region, self.obligation.goal
        if self.seen_defined or goal == FALSE:
            return replace(proof, methods=proof.methods or (COEFFICIENTS,))
        effort = Effort.FULL if self.effort == Effort.FULL else Effort.QUICK
        if isinstance(empty := find_point(region, effort), Proved):
            return replace(empty, vacuous=True)
        if isinstance(empty, Refuted) and isinstance(find_point(region.where(*definedness(goal)), effort), Proved):
            return Open("the formula has no real value at any allowed point")
        return proof

    def _settle(self, base: Chart, goal: Condition) -> Outcome:
        failing = base.where(negation(goal))
        if (near := enclosed_root(failing) if base.equations else None) is False:
            return Proved((BISECTION,))
        if isinstance(near, dict) and (found := self._enclosed(base, near)):
            return found
        try:
            leaves = refine(failing)
        except TooLargeError:
            return self._found_by_search(base, failing) or Open(TOO_LARGE)
        method = EVALUATION if not self._coordinates(base) else IDENTITY if _is_equation(goal) else COEFFICIENTS
        outcomes: list[Outcome] = [Proved((method,), {s: v for s, v in base.solved.items() if s in self.symbols})]
        for leaf in leaves:
            for free in samples(leaf, self._coordinates(base), 12 if self.effort else 5):
                if found := self._try(base, leaf, free, EVALUATION):
                    return found
        for leaf in leaves:
            outcome = self._close(base, leaf)
            if isinstance(outcome, Refuted) or (isinstance(outcome, Open) and self.effort < Effort.PROOF):
                return outcome
            outcomes.append(outcome)
        return _combined(outcomes)

    def _close(self, base: Chart, leaf: Chart) -> Outcome:
        if _finite_and_empty(leaf):
            return Proved((ROOTS,))
        ring, constraints = _in_ring(leaf)
        with suppress(TooLargeError):
            if positivity.contradiction_by_slack(ring, positivity.inequalities(ring, constraints)):
                return Proved((SLACK,))
            if positivity.contradiction_by_squares(ring, constraints):
                return Proved((SQUARES,))
        if self.effort == Effort.QUICK:
            return Open("only the quick methods were tried")
        if found := self._found_by_search(base, leaf):
            return found
        if positivity.contradiction_by_means(ring, constraints):
            return Proved((MEANS,))
        offered = solver.ask(leaf, self.effort == Effort.FULL)
        if offered is None:
            return Proved((SOLVER,), relies_on=("z3",))
        for free in offered:
            if found := self._try(base, leaf, free, "a point from z3, checked exactly"):
                return found
        return Open("a search found no counterexample; coefficients, squares, means and z3 gave no proof")

    def _enclosed(self, base: Chart, near: Point) -> Refuted | None:
        """A counterexample that has no closed form. Its witness leaves out the symbols that depend on the root."""
        point = completed(base, near, self.symbols)
        exact = [x for x in self.symbols if symbols_of(base.solved.get(x, x)).isdisjoint(near)]
        return Refuted({x: point[x] for x in exact}, BISECTION, point) if point else None

    def _found_by_search(self, base: Chart, leaf: Chart) -> Refuted | None:
        guesses = self._searched(base, leaf) if self.effort else ()
        return next(filter(None, (self._try(base, chart, free, SEARCH) for chart, free in guesses)), None)

    def _searched(self, base: Chart, leaf: Chart) -> Iterator[tuple[Chart, Point]]:
        from verify.algebra.search import search

        # Whole exponents keep a witness rational, and a tight inequality is an equation that may be solvable.
        exponents = exponent_symbols(sides(*leaf.region.hypotheses))
        special = [leaf.putting(dict.fromkeys(by_name(exponents), Integer(n))) for n in (2, 1, 3) if exponents]
        weak = [h for h in leaf.region.hypotheses if isinstance(h, Compare) and h.operator in ("<=", ">=")]
        tight = [leaf.where(replace(h, operator="=")) for h in weak[-2:]]
        thorough = self.effort == Effort.FULL
        for case in [*special, leaf, *tight] if thorough else special[:1] or [leaf]:
            with suppress(TooLargeError):
                for chart in [leaf] if case is leaf else refine(case):
                    yield from (
                        (chart, free)
                        for free in samples(
                            chart,
                            self._coordinates(base),
                            24 if sum(map(size, sides(*chart.region.hypotheses))) < LARGE else 2,
                        )
                    )
                    if not (chart := generic_part(chart)).equations:
                        yield from ((chart, free) for free in search(chart, *_in_ring(chart), thorough))

    def _coordinates(self, base: Chart) -> list[Symbol]:
        return free_symbols(base, self.symbols)

    def _try(self, base: Chart, chart: Chart, free: Point, method: str) -> Refuted | None:
        """The refutation that this point of the chart leads to, if it is one."""
        if chart.region.hypotheses and _outside(chart, free):
            return None
        start = free if chart is base else completed(chart, free, self._coordinates(base))
        point: Point | None = None if start is None else completed(base, start, self.symbols)
        if start is None or point is None or not self._refutes(point):
            return None
        if self.effort == Effort.FULL:
            tries = 30 if method == EVALUATION and chart is base else 300
            point = shrunk(base, start, point, self._refutes, tries)
            if height(point) > 8 * len(point) and not any(
                isinstance(h, Compare) and h.operator == "=" for h in self.obligation.region.hypotheses
            ):
                point = shrunk(Chart(Region()), point, point, self._refutes, tries)
        return refutation(self.obligation, point, method)

    def _refutes(self, point: Point) -> bool:
        values = Evaluator(point)
        try:
            holds = truth(self.obligation.goal, values)
        except UndefinedError:
            return False
        if holds is None or (holds and self.seen_defined) or not lies_in(self.obligation.region, values):
            return False
        self.seen_defined = True
        return not holds


def _combined(outcomes: Sequence[Outcome]) -> Outcome:
    return next((one for one in outcomes if not isinstance(one, Proved)), None) or joined(
        one for one in outcomes if isinstance(one, Proved)
    )


def _is_equation(goal: Condition) -> bool:
    return {c.operator for c in comparisons(goal)} == {"="}


def _outside(chart: Chart, free: Point) -> bool:
    """A first look, which spares most guesses the exact check."""
    values = Evaluator(defaultdict(lambda: S.One, free))
    with suppress(ArithmeticError):
        return any(values.holds(hypothesis) is False for hypothesis in chart.region.hypotheses)
    return False


def _in_ring(chart: Chart) -> tuple[Ring, list[Constraint]]:
    ring, constraints = Ring(sides(*chart.region.hypotheses), chart.region), []
    for hypothesis in chart.region.hypotheses:
        with suppress(TooLargeError):
            if isinstance(hypothesis, Compare) and isinstance(found := constraint(ring, hypothesis), Constraint):
                constraints.append(found)
    return ring, constraints


def _finite_and_empty(chart: Chart) -> bool:
    """Whether the hypotheses leave finitely many points to try, and each of them fails."""
    symbols = list(mentioned(*chart.region.hypotheses))
    if len(symbols) > (1 if chart.equations else 0):
        return False
    points = on_equation(chart, {}, symbols[0]) if symbols else [{}]
    return points is not None and all(lies_in(chart.region, Evaluator(point)) is False for point in points)

"""Statements about one solution: a bound or a first integral at all times, an outbreak's peak, and its final size."""

from dataclasses import dataclass, replace

from sympy import Add, Expr, S, Symbol, log

from verify.algebra import matrices
from verify.algebra.calculus import KINKED, partial, parts, substitute, symbols_of
from verify.algebra.checker import Refuted
from verify.algebra.conditions import ZERO, Compare, Condition, Obligation, Region, all_of, any_of
from verify.algebra.decide import Effort, decide, proves
from verify.algebra.ring import is_rational, normal
from verify.algebra.signs import signs_of
from verify.dynamics.argument import Argument, Conclusion, Theorem, undecided
from verify.dynamics.flows import conserved
from verify.dynamics.hypotheses import lipschitz
from verify.dynamics.model import Model, UndeterminedError
from verify.dynamics.moments import FINAL, INITIAL, PEAK, at_moment
from verify.dynamics.space import StateSpace
from verify.notation.writing import latex

TIME = Symbol("t")
COMPARISON = Theorem("the comparison theorem for differential inequalities", (lipschitz,))


def at_all_times(model: Model, region: Region, goal: Compare, effort: Effort) -> Conclusion:
    """Whether a relation between the time, the states and their initial values holds along every solution."""
    start = at_moment(model, INITIAL) | {TIME: S.Zero}
    if goal.operator == "!=" or any(isinstance(part, KINKED) for part in parts(goal.difference, *model.rates)):
        return undecided("only smooth equations and inequalities are followed along a solution")
    signs = [sign for sign in (1, -1) if -sign not in goal.signs]
    series = [goal.difference]
    for _ in range(3):
        series.append(partial(series[-1], TIME) + model.derivative(series[-1]))
    first = [substitute(term, start) for term in series]
    for k, value in enumerate(first):
        wanted = Compare(value, "=") if len(signs) == 2 else Compare(signs[0] * value, ">=")
        obligation = Obligation(region, any_of([*(Compare(earlier, "!=") for earlier in first[:k]), wanted]))
        if k == 0:
            obligation = Obligation(region, _at(goal, start))
        if isinstance(outcome := decide(obligation, effort if k < 2 else Effort.QUICK), Refuted):
            when = "just after the start" if k else "at $t = 0$"
            return Conclusion(outcome, f"on the solution with these initial values, it fails {when}", (), (obligation,))
        if k == 1 and (proof := _by_comparison(model, region, goal, series[1], first[0])):
            return proof
    start.pop(TIME)
    resting = region.closed_in(start.values()).where(*(Compare(substitute(rate, start), "=") for rate in model.rates))
    if isinstance(outcome := decide(obligation := Obligation(resting, _at(goal, start)), effort), Refuted):
        return Conclusion(outcome, "it fails on the constant solution with these values", (), (obligation,))
    return undecided("it holds near the start, but its derivative was not proved to keep it so")


def _at(goal: Compare, values: dict[Expr, Expr]) -> Compare:
    """A strict bound that is met at the start is read as a weak one."""
    operator = {"<": "<=", ">": ">="}.get(goal.operator, goal.operator)
    return Compare(substitute(goal.left, values), operator, substitute(goal.right, values))


def _by_comparison(model: Model, region: Region, goal: Compare, rate: Expr, first: Expr) -> Conclusion | None:
    argument, gap = Argument(StateSpace(model, region)), goal.difference
    if not argument.shows(region, Compare(first, goal.operator)):
        return None
    closed = region.closed_in([*model.states, TIME])
    if argument.shows(closed, Compare(rate, "="), Effort.QUICK):
        return argument.concluded("a first integral")
    # On the wall alone, the sign of the rate is enough only if the wall is flat and solutions are unique.
    flat = all(partial(gap, x).is_Rational for x in model.states) and all(map(is_rational, model.rates))
    goals = [(closed.where(Compare(x, "=", S.Zero)), Compare(model.rate[x], ">=")) for x in model.states]
    for sign in (sign for sign in (1, -1) if -sign not in goal.signs):
        if 0 not in goal.signs:
            goals.append((closed.where(Compare(gap, "=")), Compare(sign * rate, ">")))
        else:
            wall = Compare(sign * gap, "=" if flat and model.states_in(gap) else "<=")
            goals.append((closed.where(wall), Compare(sign * rate, ">=")))
    if not all(argument.shows(*one) for one in goals):
        return None
    argument.cites(COMPARISON, "it holds at the start, and the flow never crosses the bound")
    return argument.concluded("the direction of the flow at the bound")


@dataclass(frozen=True)
class Outbreak:
    """x' = -x b.Z and Z' = -p x' - V Z, in the one susceptible state x and the infected ones Z.

    Then Z has the integral V^-1 (Z(0) - Z + p (x(0) - x)), and b times that is log(x(0)/x). So Z dies out, and the
    limit of x is the one root below x(0), since the logarithm is concave.
    """

    model: Model  # with each constant total at its initial value
    susceptible: Symbol
    contact: list[Expr]
    shares: list[Expr]
    transfers: matrices.Rows

    @staticmethod
    def of(model: Model, region: Region) -> "Outbreak":
        totals = {total: substitute(total, at_moment(model, INITIAL)) for total in conserved(model)}
        model = replace(model, rates=tuple(substitute(rate, totals) for rate in model.rates))
        for x in model.uninfected:
            contact = _linear(model, -model.rate[x] / x, region)
            rest = [substitute(model.rate[y], {x: S.Zero}) for y in model.infected]
            transfers = [row for rate in rest if (row := _linear(model, -rate, region)) is not None]
            if contact is None or model.rate[x] == 0 or len(transfers) < len(rest):
                continue
            gains = (model.rate[y] - own for y, own in zip(model.infected, rest, strict=True))
            shares = [normal(-gain / model.rate[x], region) for gain in gains]
            needs = [Compare(value, ">=") for value in (*contact, *shares)]
            needs += [Compare(e, "<=") for i, row in enumerate(transfers) for j, e in enumerate(row) if i != j]
            needs += [Compare(minor, ">") for minor in matrices.leading_minors(matrices.rows_of(transfers))]
            if not any(map(model.states_in, shares)) and proves(region, all_of(needs)):
                return Outbreak(model, x, contact, shares, matrices.rows_of(transfers))
        raise UndeterminedError(
            "the peak and the final size are derived only for a closed model with one susceptible class"
        )

    def _integrals(self, x: Expr, infected: list[Expr]) -> list[Expr]:
        """Of the infected states, up to the time at which the states have these values."""
        start = at_moment(self.model, INITIAL)
        fallen = start[self.susceptible] - x
        passed = zip(self.model.infected, infected, self.shares, strict=True)
        return matrices.solve(self.transfers, [start[y] - now + share * fallen for y, now, share in passed])

    def _states(self, moment: str, x: Expr, infected: list[Expr], region: Region) -> dict[Expr, Expr]:
        model, start = self.model, at_moment(self.model, INITIAL)
        values = {self.susceptible: x, **dict(zip(model.infected, infected, strict=True))}
        for y in model.uninfected:
            if y != self.susceptible and (row := _linear(model, model.rate[y], region)) is not None:
                values[y] = start[y] + matrices.dot(row, self._integrals(x, infected))
        return {at_moment(model, moment)[y]: value for y, value in values.items()}

    def final(self, region: Region) -> tuple[dict[Expr, Expr], list[Condition]]:
        """The limits, in terms of that of the susceptible state; and what fixes that one."""
        x, first = (at_moment(self.model, moment)[self.susceptible] for moment in (FINAL, INITIAL))
        none = [S.Zero] * len(self.shares)
        if not proves(region, Compare(matrices.dot(self.contact, self._integrals(first, none)), ">")):
            raise UndeterminedError("the solution was not proved to start with some infection")
        exposure = matrices.dot(self.contact, self._integrals(x, none))
        return self._states(FINAL, x, none, region), [Compare(log(first / x), "=", exposure), Compare(x, "<", first)]

    def peak(self, region: Region) -> tuple[dict[Expr, Expr], list[Condition]]:
        """The states when the infection peaks, and that it rises at first."""
        if len(self.shares) > 1:
            raise UndeterminedError("the peak is derived for one infected state")
        start = at_moment(self.model, INITIAL)
        first, ratio = start[self.susceptible], self.transfers[0][0] / self.contact[0]
        x = ratio / self.shares[0]
        top = start[self.model.infected[0]] + self.shares[0] * (first - x) - ratio * log(first / x)
        return self._states(PEAK, x, [top], region), [Compare(first, ">", x)]

    @property
    def remark(self) -> str:
        return f"the logarithm of ${latex(self.susceptible)}$ and a weighted total of the states give a first integral"


def _linear(model: Model, expr: Expr, region: Region) -> list[Expr] | None:
    """The constant coefficients of a linear form in the infected states."""
    row = [normal(partial(expr, y), region) for y in model.infected]
    if any(not symbols_of(c).isdisjoint(model.states) for c in row):
        return None
    return row if signs_of(expr - Add(matrices.dot(row, model.infected)), region) == ZERO else None

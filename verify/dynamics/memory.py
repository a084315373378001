"""Local stability of a model with memory: a Caputo derivative, or discrete delays.

A positive real root makes an equilibrium unstable at every order and for every delay. The Routh-Hurwitz conditions
make it stable at every order, and for every delay if no root can reach the imaginary axis. In between, a witness
carries a root that is enclosed in the unstable sector.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from flint import arb
from sympy import Add, Expr, Rational, S, Symbol

from verify.algebra import matrices
from verify.algebra.calculus import KINKED, by_name, parts, symbols_of
from verify.algebra.charts import charts
from verify.algebra.checker import Refuted, lies_in
from verify.algebra.complexroots import Pencil
from verify.algebra.conditions import (
    NON_NEGATIVE,
    Compare,
    Condition,
    Obligation,
    Region,
    all_of,
    any_of,
    mentioned,
    negation,
)
from verify.algebra.decide import Effort, decide
from verify.algebra.matrices import Rows
from verify.algebra.numbers import Evaluator, Point
from verify.algebra.powers import without_powers
from verify.algebra.sampling import completed, samples
from verify.algebra.signs import signs_of
from verify.dynamics.argument import Argument, Conclusion, Theorem, undecided
from verify.dynamics.flows import conserved
from verify.dynamics.hopf import on_axis
from verify.dynamics.hypotheses import smooth_at_equilibrium
from verify.dynamics.model import Model
from verify.dynamics.quasipolynomials import quasi_factors, slopes, weighted
from verify.dynamics.space import StateSpace
from verify.dynamics.spectrum import irreducible_factors
from verify.dynamics.stability import ROUTH_HURWITZ, Criterion, criterion

MATIGNON = Theorem(
    "Matignon's condition (1996), and linearisation for Caputo systems (Cong, Doan, Siegmund and Tuan 2016, 2017)",
    (smooth_at_equilibrium,),
)
DELAYED = Theorem("linearised stability of delay equations (Hale and Verduyn Lunel 1993)", (smooth_at_equilibrium,))
COOPERATIVE = Theorem("delays do not change the stability of a cooperative linear system (Smith 1995)", ())
SQUARE = Symbol("squared_frequency", finite=True)
TRIES = 240


@dataclass(frozen=True)
class Linearisation:
    model: Model
    at: str
    region: Region  # with the equations of the equilibrium

    @property
    def space(self) -> StateSpace:
        return StateSpace(self.model.ordinary, self.region, self.at)

    @cached_property
    def parts(self) -> dict[Expr, Rows]:
        return slopes(self.model, self.at)

    @cached_property
    def hurwitz(self) -> Criterion:
        return criterion(self.model.ordinary, self.at, self.region)

    @cached_property
    def _by_states(self) -> dict[tuple[Symbol, ...], dict[Expr, Rows]]:
        pattern = weighted(self.parts, {delay: Symbol(f"weight_{k}") for k, delay in enumerate(self.parts)})
        return {
            tuple(self.model.states[k] for k in indices): {
                delay: matrices.block(part, indices) for delay, part in self.parts.items()
            }
            for indices in matrices.components(pattern)
        }

    @property
    def blocks(self) -> list[dict[Expr, Rows]]:
        return list(self._by_states.values())

    def factors(self, block: dict[Expr, Rows]) -> list[list[Expr]]:
        return irreducible_factors(matrices.characteristic(weighted(block, {})), self.model.region)

    def is_harmless(self, block: dict[Expr, Rows]) -> bool:
        """Whether the block has no delay, or is cooperative."""
        entries = [
            (delay, e)
            for delay, part in block.items()
            for i, row in enumerate(part)
            for j, e in enumerate(row)
            if e != 0 and (delay != 0 or i != j)
        ]
        return all(delay == 0 for delay, _ in entries) or all(
            signs_of(e, self.region) <= NON_NEGATIVE
            or Argument(self.space).shows(self.region, Compare(e, ">="), Effort.QUICK)
            for _, e in entries
        )

    @cached_property
    def sensitive(self) -> list[dict[Expr, Rows]]:
        return [block for block in self.blocks if not self.is_harmless(block)]

    @cached_property
    def real_root(self) -> Condition:
        """What shows a root that is unstable whatever the order or the delay."""
        test, model = self.hurwitz, self.model
        if model.extras.lags and not self.sensitive:
            return any_of(Compare(margin, "<") for margin in test.margins)
        factors = [one for block in self.blocks for one in self._at_zero(block)]
        threshold = [test.margins[0]] * (test.radius is not None and not self.sensitive)
        return any_of(Compare(value, "<") for value in (*threshold, *factors))

    def _at_zero(self, block: dict[Expr, Rows]) -> list[Expr]:
        if block in self.sensitive:
            return [matrices.characteristic(weighted(block, {}))[-1]]
        return [factor[-1] for factor in self.factors(block)]

    @cached_property
    def gaps(self) -> list[Expr]:
        return [
            gap(list(factor.values()))
            for states, block in self._by_states.items()
            if block in self.sensitive
            for factor in quasi_factors(self.model, self.at, list(states))
            if len(factor) > 1
        ]


def gap(polynomials: list[list[Expr]]) -> Expr:
    """For P + Q_1 z_1 + ... + Q_m z_m: |P|^2 less m times the sum of the |Q_k|^2, at iw. Where that is positive, no
    z_k of modulus 1 make the sum vanish."""
    first, *rest = map(_modulus, polynomials)
    return first - len(rest) * Add(*rest)


def _modulus(coefficients: list[Expr]) -> Expr:
    real, imaginary = on_axis(coefficients, SQUARE)
    return real**2 + SQUARE * imaginary**2


def local_stability(model: Model, at: str, region: Region, stable: bool, effort: Effort) -> Conclusion:
    """`region` holds the equations of the equilibrium."""
    rates = dict(model.extras.delayed_rates).values() or model.rates
    varying = {*model.states, *model.extras.present}
    if any(
        isinstance(part, KINKED) or (part.is_Pow and not part.exp.is_Integer and symbols_of(part.base) & varying)
        for part in parts(*rates)
    ):
        return undecided("the right sides need not be smooth, and linearisation needs that")
    if model.extras.lags and conserved(model.ordinary):
        return undecided("a constant total gives the characteristic equation a root at 0")
    system = Linearisation(model, at, region)
    return _stable(system, effort) if stable else _unstable(system, effort)


def _stable(system: Linearisation, effort: Effort) -> Conclusion:
    if proof := _proof_of_stability(system, system.region, Effort.QUICK):
        return proof
    obligation = Obligation(system.region, negation(system.real_root))
    for within in _lower_orders(system):
        if isinstance(outcome := decide(replace(obligation, region=within), effort), Refuted):
            whatever = "every delay" if system.model.extras.lags else "every order"
            reason = f"this equilibrium is unstable: its linearisation has a growing solution, for {whatever}"
            return Conclusion(outcome, reason, (), (obligation,))
    for point in (
        (_oscillating if system.model.extras.orders else _points)(system, effort) if effort > Effort.QUICK else ()
    ):
        if root := _unstable_root(system, point):
            return Conclusion(Refuted(point, "a root enclosed by Rouché's theorem"), root)
    if effort > Effort.QUICK and (proof := _proof_of_stability(system, system.region, Effort.PROOF)):
        return proof
    return undecided(
        "no unstable root was found, but roots were not proved to keep off the imaginary axis for every delay"
        if system.model.extras.lags
        else "no eigenvalue in Matignon's unstable sector was found, but the Routh-Hurwitz conditions were not proved"
    )


def _proof_of_stability(system: Linearisation, region: Region, effort: Effort) -> Conclusion | None:
    argument, orders = Argument(system.space, certificate=list(system.hurwitz.remarks)), system.model.extras.orders
    argument.cites(MATIGNON if orders else DELAYED)
    if all(argument.shows(region, Compare(margin, ">"), effort) for margin in system.hurwitz.margins):
        argument.cites(ROUTH_HURWITZ, "every eigenvalue has a negative real part" * bool(orders))
        if not orders and len(system.sensitive) < len(system.blocks):
            argument.cites(COOPERATIVE)
        if not all(argument.shows(region, Compare(one, ">"), effort) for one in system.gaps):
            return None
        argument.certificate += ["no root reaches the imaginary axis, whatever the delay"] * (not orders)
        return argument.concluded("linearisation")
    for factor in (one for block in system.blocks for one in system.factors(block)) if orders else ():
        # A polynomial of degree n with positive coefficients has no root with |arg| <= pi/n.
        narrow = [Compare(orders[0], "<=", Rational(2, len(factor) - 1)), *(Compare(c, ">") for c in factor)]
        hurwitz = (Compare(margin, ">") for margin in matrices.hurwitz_quantities(factor))
        if not (argument.shows(region, all_of(narrow), effort) or argument.shows(region, all_of(hurwitz), effort)):
            return None
    argument.certificate.append(r"with positive coefficients, no root of degree $n$ has $|\arg| \le \pi/n$")
    return argument.concluded("linearisation") if orders else None


def _unstable(system: Linearisation, effort: Effort) -> Conclusion:
    argument, model = Argument(system.space), system.model
    first = system.real_root.members[:1] if not isinstance(system.real_root, Compare) else ()
    if any(argument.shows(system.region, goal) for goal in (*first, system.real_root)):
        argument.cites(MATIGNON if model.extras.orders else DELAYED, "the linearisation has a growing solution")
        return argument.concluded("linearisation")
    obligation = Obligation(system.region, any_of(Compare(margin, "<=") for margin in system.hurwitz.margins))
    suspects = [outcome.point] if isinstance(outcome := decide(obligation, effort), Refuted) else []
    for point in (*suspects, *_points(system, effort, 12)) if effort > Effort.QUICK else ():
        whole = dict.fromkeys(model.parameters, S.One) | dict(point)
        there = system.region.where(*(Compare(x, "=", value) for x, value in whole.items()))
        if lies_in(system.region, Evaluator(whole)) and _proof_of_stability(system, there, Effort.PROOF):
            return Conclusion(Refuted(whole, "exact evaluation"), "this equilibrium is locally asymptotically stable")
    return undecided("no root was proved unstable throughout, and no stable case was found")


def _lower_orders(system: Linearisation) -> list[Region]:
    """A witness of order below 1 says more."""
    orders = [order for order in system.model.extras.orders if order.is_Symbol]
    return [*(system.region.where(Compare(order, "=", S.Half)) for order in orders), system.region]


def _points(system: Linearisation, effort: Effort, tries: int = TRIES) -> Iterator[Point]:
    model, region = system.model, system.region
    used = {x for part in system.parts.values() for row in part for entry in row for x in symbols_of(entry)}
    symbols = by_name(used | mentioned(*region.hypotheses) | set(model.parameters))
    for chart in charts(region):
        for free in samples(chart, symbols, tries if effort == Effort.FULL else tries // 4):
            if (point := completed(chart, free, symbols)) and lies_in(region, Evaluator(point)):
                yield point


def _oscillating(system: Linearisation, effort: Effort) -> Iterator[Point]:
    """Points that are unstable at order 1, at ever higher orders, for which the unstable sector is ever wider."""
    order, region = system.model.extras.orders[0], system.region
    calm = all_of(Compare(margin, ">=") for margin in system.hurwitz.margins)
    if isinstance(first := decide(Obligation(region, calm), effort), Refuted):
        if without_powers(Obligation(region, calm)) is None:
            yield from _points(system, effort)
        for value in (Rational(9, 10), Rational(99, 100), Rational(999, 1000), S.One) if order.is_Symbol else ():
            found = decide(Obligation(region.where(Compare(order, "=", value)), calm), effort)
            yield from (
                [dict.fromkeys(system.model.parameters, S.One) | dict(found.point)]
                if isinstance(found, Refuted)
                else []
            )
        yield dict.fromkeys(system.model.parameters, S.One) | dict(first.point)


def _unstable_root(system: Linearisation, point: Point) -> str | None:
    """In prose, a root in the unstable sector."""
    orders = system.model.extras.orders
    with suppress(ArithmeticError):
        edge = arb.pi() / 2 * (arb(Evaluator(point)(orders[0])) if orders else 1)
        for block in system.blocks:
            pencil = Pencil.at(block, point)
            for guess in pencil.guesses():
                if guess.real < 1e-9:
                    break
                if (root := pencil.enclosed(guess)) is not None and root.real > 0 and abs(root.arg()) < edge:
                    real, imaginary = float(root.real), abs(float(root.imag))
                    value = f"{real:.4f}" + rf" \pm {imaginary:.4f} i" * (imaginary > 1e-9)
                    if orders:
                        return rf"this equilibrium is unstable: an eigenvalue near ${value}$ is in Matignon's sector"
                    return f"this equilibrium is unstable: its characteristic equation has a root near ${value}$"
    return None

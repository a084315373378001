"""Boundedness from totals with weights, in which whoever gains by a contact is outweighed by whoever loses."""

from collections.abc import Iterable

from sympy import Add, Expr, Mul, S, Symbol

from verify.algebra.building import add, divide, minus, multiply, power
from verify.algebra.calculus import symbols_of
from verify.algebra.conditions import NON_POSITIVE, POSITIVE, Compare, Region, all_of
from verify.algebra.decide import Effort
from verify.algebra.ring import is_rational, polynomial_in
from verify.algebra.signs import evident_signs, signs_of
from verify.dynamics.argument import Argument
from verify.dynamics.flows import by_shape
from verify.dynamics.model import Model
from verify.notation.writing import latex


def dissipative(groups: list[list[Symbol]], held: set[Symbol], closed: Region, argument: Argument) -> set[Symbol]:
    """The states that are bounded in the end, given that those `held` are. Each group is tried as it stands, and only
    then with the states that feed it."""
    model, held = argument.space.model, set(held)
    while len(held) < len(model.states):
        left = [dict.fromkeys(group, S.One) for group in groups if not held.issuperset(group)]
        weighted = (_with_donors(model, weights, held, closed) for weights in left)
        found = _first(left, held, closed, argument)
        if found is None and (found := _first(filter(None, weighted), held, closed, argument)):
            argument.certificate.append(f"the total ${latex(_total(found))}$ is bounded")
        if found is None:
            break
        held.update(found)
    return held


def _first(
    totals: Iterable[dict[Symbol, Expr]], held: set[Symbol], closed: Region, argument: Argument
) -> dict[Symbol, Expr] | None:
    """The first total whose rate is something bounded, less a multiple or a square of each state that is not held."""
    for weights in totals:
        terms, braked = _unbounded_terms(argument.space.model, weights, held, closed)
        decays = [Compare(terms.pop(x, S.Zero), "<") for x in weights if x not in held and x not in braked]
        rest = add(*(multiply(c, shape) for shape, c in terms.items()))
        goals = [*(Compare(w, ">") for w in weights.values() if w is not S.One), *decays, Compare(rest, "<=")]
        if argument.shows(closed, all_of(goals), Effort.QUICK):
            return weights
    return None


def _total(weights: dict[Symbol, Expr]) -> Expr:
    return add(*(multiply(w, x) for x, w in weights.items()))


def _unbounded_terms(
    model: Model, weights: dict[Symbol, Expr], held: set[Symbol], closed: Region
) -> tuple[dict[Expr, Expr], set[Symbol]]:
    """The terms of a total's rate that may grow, and the states whose square it loses. That outgrows what is linear."""
    terms = by_shape(model.derivative(_total(weights)), frozenset(model.states))
    free = frozenset(model.states) - held
    squares = {x: terms.get(power(x, 2), S.Zero) for x in weights if x in free}
    braked = {x for x, c in squares.items() if signs_of(c, closed) == {-1}}
    found = {}
    for shape, c in terms.items():
        growing = multiply(*(f for f in Mul.make_args(shape) if not symbols_of(f).isdisjoint(free)))
        if growing is S.One or growing in braked or growing in (power(x, 2) for x in braked if shape == growing):
            continue
        if signs_of(c, closed) != {0} and not _saturates(model, growing, closed):
            found[shape] = c
    return found, braked


def _saturates(model: Model, shape: Expr, closed: Region) -> bool:
    """Whether it is a function of one state that is bounded, like B/(K + B)."""
    if len(states := model.states_in(shape)) != 1 or not is_rational(shape):
        return False
    top, bottom = (polynomial_in(side, states[0], closed) or [] for side in shape.as_numer_denom())
    if not 0 < len(top) <= len(bottom):
        return False
    return all(evident_signs(c, closed) == POSITIVE or (c == 0 and k) for k, c in enumerate(reversed(bottom)))


def _with_donors(
    model: Model, weights: dict[Symbol, Expr], held: set[Symbol], closed: Region
) -> dict[Symbol, Expr] | None:
    """A guess: the total with each state that loses what it gains, at the weight that cancels the gain."""
    start, weights = weights, dict(weights)
    rates = {x: by_shape(rate, frozenset(model.states)) for x, rate in model.rate.items()}
    for _ in range(2 * len(model.states)):
        terms = _unbounded_terms(model, weights, held, closed)[0]
        gains = (shape for shape, c in terms.items() if not signs_of(c, closed) <= NON_POSITIVE)
        donors = (
            (shape, x)
            for shape in gains
            for x in model.states
            if signs_of(rates[x].get(shape, S.Zero), closed) == {-1} and not (shape == x and x in weights)
        )
        shape, donor = next(donors, (None, None))
        if shape is None or donor is None:
            break
        gain = add(*(term for term in Add.make_args(terms[shape]) if not term.could_extract_minus_sign()))
        # A donor that gives in proportion to itself must still decay afterwards.
        more = divide(multiply(S(1 + (shape == donor)), gain), minus(rates[donor][shape]))
        weights[donor] = add(weights.get(donor, S.Zero), more)
    return weights if weights != start else None

"""The standing hypotheses of the theorems. Each proves itself on a whole state space, or raises UnprovedError."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from sympy import Expr, S, Symbol, log

from verify.algebra.calculus import parts
from verify.algebra.checker import Refuted
from verify.algebra.conditions import (
    NON_NEGATIVE,
    TRUE,
    AllOf,
    Compare,
    Condition,
    Obligation,
    Region,
    all_of,
    any_of,
    comparisons,
    definedness,
    from_sympy,
    negation,
)
from verify.algebra.numbers import Evaluator
from verify.algebra.signs import evident_signs
from verify.dynamics.analysis import Analysis
from verify.dynamics.argument import Argument, UnprovedError
from verify.dynamics.equilibria import disease_free
from verify.dynamics.model import DISEASE_FREE, Model
from verify.dynamics.space import StateSpace
from verify.notation.writing import latex

JUMP = "the equations were not proved continuous"


def continuous(space: StateSpace, argument: Argument) -> None:
    """The equations have no jump among the non-negative states."""
    model = space.model
    _reach_the_faces(space, argument)
    no_jump(model, [model.inside(rate) for rate in model.rates], space.within(space.parameters).closure, argument)


def lipschitz(space: StateSpace, argument: Argument) -> None:
    """Among positive states the equations have no jump, no pole and no infinite slope. They may have kinks."""
    lipschitz_on(space.model, space.model.rates, space.within(space.parameters).interior, argument)


def differentiable(space: StateSpace, argument: Argument) -> None:
    """Among positive states the equations have no kink either."""
    differentiable_on(space.model, space.model.rates, space.within(space.parameters).interior, argument)


def has_disease_free(space: StateSpace, argument: Argument) -> None:
    """The disease-free point exists for all the parameters."""
    for condition in disease_free(space.model).conditions:
        goals = [*(one for one in definedness(condition) if one.operator == "!="), condition]
        if not all(argument.follows(space.region, goal) for goal in goals):
            raise UnprovedError("there may be no disease-free equilibrium")


def smooth_at_equilibrium(space: StateSpace, argument: Argument) -> None:
    """The equations are continuously differentiable near the equilibrium."""
    for condition in regularity(space, argument):
        argument.needs(
            space.resting,
            condition,
            f"the {space.at} equilibrium may lie where the equations are not smooth, and there the Jacobian "
            "does not decide",
        )


def smooth_at_disease_free(space: StateSpace, argument: Argument) -> None:
    smooth_at_equilibrium(replace(space, at=DISEASE_FREE), argument)


def regularity(space: StateSpace, argument: Argument) -> list[Compare]:
    """The conditions under which the equilibrium lies on no border of two regimes, and at no pole or cusp."""
    model, point = space.model, space.point
    if 0 in point.coordinates.values():
        _reach_the_faces(space, argument)
    rates = [model.inside(rate) for rate in model.rates]
    places = [point.of(base) for base in _singular(model, rates, space.parameters, argument)]
    if 0 in places:  # as in I/(1 + I^q), which is smooth if each slope has a value there
        places = [place for place in places if place != 0]
        Analysis(model).jacobian(space.at)
    found = (Compare(place, "!=") for place in (*places, *map(point.of, model.borders(rates))))
    return [c for c in dict.fromkeys(found) if 0 in evident_signs(c.left, space.region)]


def lipschitz_on(model: Model, exprs: Sequence[Expr], region: Region, argument: Argument) -> None:
    """That these functions of the states are locally Lipschitz on a region."""
    exprs = list(exprs) if region.non_negative & set(model.states) else [model.inside(expr) for expr in exprs]
    no_jump(model, exprs, region, argument)
    for base in _singular(model, exprs, region, argument):
        if 0 in evident_signs(base, region):
            argument.needs(region, Compare(base, "!="), f"${latex(base)}$ may vanish")


def differentiable_on(model: Model, exprs: Sequence[Expr], region: Region, argument: Argument) -> None:
    lipschitz_on(model, exprs, region, argument)
    for border in model.borders(exprs):
        argument.needs(region, Compare(border, "!="), f"there is a kink where ${latex(border)} = 0$")


def no_jump(model: Model, exprs: Sequence[Expr], region: Region, argument: Argument) -> None:
    """That any two cases agree where they meet."""
    for kink in (part for part in parts(*exprs) if part.is_Piecewise):
        passed: list[Condition] = []
        for k, (value, written) in enumerate(kink.args):
            own = from_sympy(written)
            for border in (c.difference for c in comparisons(own) if model.states_in(c.difference)):
                meeting = region.where(Compare(border, "="), *passed, _closed(own), _closed(negation(own)))
                for other, applies in kink.args[k + 1 :]:
                    argument.needs(meeting.where(_closed(from_sympy(applies))), Compare(value, "=", other), JUMP)
                    meeting = meeting.where(_closed(negation(from_sympy(applies))))
            passed.append(_closed(negation(own)))


def is_approached(model: Model, obligation: Obligation, found: Refuted, zero: dict[Symbol, Expr]) -> bool:
    """Whether the flow near a witness is like that at it. A strict bound excludes the witness itself."""
    values = Evaluator(defaultdict(lambda: S.One, {**(found.near or found.point), **zero}))
    kinks = [part for part in parts(*model.rates) if part.is_Piecewise]
    cases = (c for kink in kinks for _, written in kink.args for c in comparisons(from_sympy(written)))
    with suppress(ArithmeticError):
        if all(values.holds(replace(c, operator="!=")) for c in cases if model.states_in(c.difference)):
            return True
    argument = Argument(StateSpace(model, obligation.region))
    with argument.attempt([]):
        no_jump(model, kinks, obligation.region, argument)
        return True
    return False


def bounded_per_head(model: Model, term: Expr, state: Symbol, closed: Region) -> bool:
    """Whether a term is a gain, or the state times factors that stay bounded."""
    if evident_signs(term, closed) <= NON_NEGATIVE:
        return True
    rest = (part for part in parts(term / state) if model.states_in(part))
    return not any(
        isinstance(part, log) or (part.is_Pow and not evident_signs(part.exp, closed) <= NON_NEGATIVE) for part in rest
    )


def _closed(condition: Condition) -> Condition:
    """A closed set that holds the given one."""
    if isinstance(condition, Compare):
        operator = condition.operator
        return TRUE if operator == "!=" else replace(condition, operator=operator.rstrip("=") + "=")
    return (all_of if isinstance(condition, AllOf) else any_of)(map(_closed, condition.members))


def _reach_the_faces(space: StateSpace, argument: Argument) -> None:
    """That a case such as "0 if I = 0" only continues the one for positive states."""
    for kink in (part for part in parts(*space.model.rates) if part.is_Piecewise):
        if (inside := space.model.inside(kink)) != kink:
            argument.needs(space.within(space.parameters).closure, Compare(kink, "=", inside), JUMP)


def _singular(model: Model, exprs: Sequence[Expr], region: Region, argument: Argument) -> Iterator[Expr]:
    """The functions of the states at whose zeros there is a pole or an infinite slope."""
    for part in parts(*exprs):
        if isinstance(part, log) and model.states_in(part):
            yield part.args[0]
        elif part.is_Pow and model.states_in(part.base):
            steep = part.exp < 1 if part.exp.is_Rational else True
            if steep and (part.exp.is_Rational or not argument.shows(region, Compare(part.exp, ">=", S.One))):
                yield part.base

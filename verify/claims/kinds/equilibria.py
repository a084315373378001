"""Claims on the coordinates of an equilibrium, and on the polynomial that one of them satisfies."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations
from typing import Any

from sympy import Expr, S, Symbol

from verify.algebra.calculus import symbols_of
from verify.algebra.conditions import ZERO, Compare
from verify.algebra.decide import Effort, proves
from verify.algebra.ring import normal, polynomial_in
from verify.algebra.signs import signs_of
from verify.claims.context import Check, Context, Statement
from verify.claims.kinds.formulas import compact_form, scalar_check
from verify.claims.kinds.kind import Kind
from verify.dynamics.analysis import Link
from verify.dynamics.endemic import balance_form, expressions, reduction, signed_polynomial
from verify.dynamics.model import DISEASE_FREE, ENDEMIC, UndeterminedError, star
from verify.notation.operators import scalar
from verify.notation.tree import FormulaError, Node
from verify.notation.writing import latex, polynomial_tree


def _coordinates(context: Context) -> list[Symbol]:
    of = context.claim.of
    return context.states([of] if isinstance(of, str) else of, context.analysis.model.states)


def _printed_coordinates(context: Context) -> list[tuple[Symbol, int, Node, Expr]]:
    states, items = _coordinates(context), context.items()
    if len(states) != len(items):
        raise FormulaError(
            f"{len(states)} coordinates are needed, not {len(items)}",
            (0, len(context.claim.formulas[0])),
            context.claim.formulas[0],
        )
    return [
        (state, index, node, scalar(context.value(node, index)))
        for state, (index, node) in zip(states, items, strict=True)
    ]


def _equilibrium(context: Context) -> Statement:
    printed, checks = _printed_coordinates(context), []
    for k, (state, index, node, value) in enumerate(printed):
        true, many = scalar(context.there(state)), len(printed) > 1
        checks.append(
            Check(
                Compare(true, "=", value),
                node,
                index,
                (true,),
                (1, k + 1) if many else None,
                f"${latex(state)}$" * many,
            )
        )
    return Statement(checks)


def right_coordinate(context: Context, state: Symbol, using: frozenset[Symbol], at: str) -> Node | None:
    """In the coordinates that the paper uses, if that can be done; or else from the state's own equation."""
    model, true = context.analysis.model, context.analysis.point(at).of(state)
    if true != star(state):
        return compact_form(context, true)
    region, balance = context.region(Compare(true, "=")), balance_form(model, state, at)

    def is_right(candidate: Expr) -> bool:
        return bool(proves(region, Compare(true, "=", candidate), Effort.QUICK))

    others = using - {true}
    if balance is not None and others and symbols_of(balance) & set(model.stars.values()) <= using:
        return compact_form(context, balance)
    for allowed in dict.fromkeys([others, frozenset(), frozenset({star(model.infected[-1])}) - {true}]):
        found = expressions(model, state, at, allowed)
        if right := next(filter(is_right, found), None):
            return compact_form(context, right)
        if len(found) == 2:
            centre, spread = (compact_form(context, (found[0] + sign * found[1]) / 2) for sign in (1, -1))
            return Node(
                "sum", "", (centre, Node("signed", "±", spread.children if spread.shape == "signed" else (spread,)))
            )
    return None if balance is None or true in symbols_of(balance) - using else compact_form(context, balance)


def _equilibrium_forms(context: Context) -> Iterator[Node]:
    states, stars = _coordinates(context), frozenset(context.analysis.model.stars.values())
    used = dict.fromkeys(states, stars - stars)
    with suppress(FormulaError, ValueError):
        used = {state: symbols_of(value) & stars for state, _, _, value in _printed_coordinates(context)}
    nodes = tuple(node for x in states if (node := right_coordinate(context, x, used[x], str(context.claim.at))))
    if len(nodes) == len(states):
        yield nodes[0] if len(nodes) == 1 else Node("tuple", "(", nodes)


def _equilibrium_links(context: Context) -> dict[Link, Any]:
    return {("coordinate", context.claim.at, state): value for state, _, _, value in _printed_coordinates(context)}


def _true_polynomial(context: Context) -> list[Expr]:
    model, state = context.analysis.model, _coordinates(context)[0]
    reduced = reduction(model, state, context.claim.at or ENDEMIC) if context.claim.at != DISEASE_FREE else None
    if reduced is None or reduced.coefficients is None:
        raise UndeterminedError(f"the equilibrium equations were not reduced to a polynomial in ${latex(star(state))}$")
    return signed_polynomial(model, reduced)


def _coefficient(context: Context) -> Expr:
    return dict(enumerate(reversed(_true_polynomial(context)))).get(context.claim.power or 0, S.Zero)


def _scale(context: Context) -> Expr:
    if context.claim.scale is not None:
        return scalar(context.read(context.claim.scale))
    region, ratios = context.analysis.model.region, {}
    for other in context.relatives("polynomial"):
        with suppress(FormulaError, ValueError):
            if (
                other.claim.power is not None
                and other.claim.of == context.claim.of
                and (true := _coefficient(other)) != 0
            ):
                ratios[other.claim.power] = normal(scalar(other.value(other.only())) / true, region)
    agreeing = [a for a, b in combinations(ratios.values(), 2) if a != 0 and signs_of(a - b, region) == ZERO]
    if agreeing:
        return max(agreeing, key=agreeing.count)
    own = ratios.get(context.claim.power or 0, S.One)
    return own if len(ratios) == 1 and own.is_Rational and abs(own) == 1 else S.One


def _polynomial(context: Context) -> Statement:
    if context.claim.power is not None:
        scale = _scale(context)
        return Statement(
            [scalar_check(context, scale * _coefficient(context))],
            (),
            [f"the polynomial is scaled by ${latex(scale)}$"] * (scale != 1),
        )
    model = context.analysis.model
    pivot = None if context.claim.of in context.paper.definitions[model.name] else star(_coordinates(context)[0])
    node = context.only().bare
    sides = node.children if node.shape == "relation" and node.text == "=" else (node, Node("number", "0"))
    left, right = (
        context.analysis.point(context.claim.at or ENDEMIC).of(scalar(context.value(side))) for side in sides
    )
    if pivot and len(polynomial_in(left - right, pivot, model.region) or ()) < 2:
        raise FormulaError(f"a polynomial in {pivot} is needed", node.span, context.claim.formulas[0])
    return Statement(
        [Check(Compare(right, "=", left), sides[0], 0, (right,), subject="the polynomial, at the equilibrium")]
    )


def _polynomial_forms(context: Context) -> Iterator[Node]:
    if context.claim.power is not None:
        yield compact_form(context, _scale(context) * _coefficient(context))
    else:
        yield polynomial_tree([context.compact(c) for c in _true_polynomial(context)], star(_coordinates(context)[0]))


KINDS = {
    "equilibrium": Kind(_equilibrium, None, _equilibrium_forms, _equilibrium_links, ("rate", "coordinate", "r0")),
    "polynomial": Kind(_polynomial, None, _polynomial_forms, rests_on=("rate", "coordinate")),
}

"""A right form must say something: "R_0 should read R_0" is true, and helps nobody."""

from contextlib import suppress

from sympy import Expr, Symbol

from verify.algebra.calculus import substitute, symbols_of
from verify.algebra.compact import compact
from verify.claims.context import Context
from verify.claims.kinds.equilibria import right_coordinate
from verify.dynamics.model import ENDEMIC
from verify.notation.operators import ShapeError
from verify.notation.parser import parse
from verify.notation.tree import FormulaError, Node
from verify.notation.writing import written
from verify.papers.scope import Scope


def informative(context: Context, form: Node) -> Node | None:
    """The form, with the name or formula that it merely repeats written out; None if nothing can be."""
    if form.shape == "relation" and form.text == "=":
        left, right = form.children
        said = _unfolded(context, right, left)
        return said and Node("relation", "=", (left, said))
    subject = None
    if isinstance(context.claim.of, str) and context.claim.kind == "formula":
        subject = parse(context.claim.of, context.scope.vocabulary)
    return _unfolded(context, form, subject)


def _unfolded(context: Context, form: Node, subject: Node | None) -> Node | None:
    model = context.analysis.model
    own = {x.name for x in (*model.parameters, *model.states, *context.variables)}
    is_alias = form.bare.shape == "name" and form.bare.text not in own
    if not (is_alias or _is_same(form, subject)):
        return form
    if not isinstance(value := context.there(context.scope.evaluate(form)), Expr):
        return form
    closed = compact(_solved(context, value), model.region)
    if symbols_of(value).isdisjoint(model.stars.values()) or closed == value:
        unfolded = written(closed)
    else:
        unfolded = written(min(closed, context.compact(closed), key=lambda one: (one.is_Symbol, len(str(one)))))
    renames = unfolded.shape == "name" and unfolded.text not in own and subject and subject.bare.shape == "name"
    return None if renames or _is_same(unfolded, subject) else unfolded


def _solved(context: Context, value: Expr) -> Expr:
    """With each coordinate of the equilibrium as the model gives it."""
    found = {}
    for state, star in context.analysis.model.stars.items():
        if star in symbols_of(value):
            node = right_coordinate(context, state, frozenset(), context.claim.at or ENDEMIC)
            if node and all(one.text != "±" for one in node.walk()):
                found[star] = context.there(context.scope.evaluate(node))
    return substitute(value, found)


def _is_same(form: Node, subject: Node | None) -> bool:
    """Whether two formulas differ only in the order of their parts."""
    with suppress(FormulaError, ShapeError):
        names = Scope(None, [Symbol(name) for name in dict.fromkeys(form.names + subject.names)]) if subject else None
        return bool(names and subject and names.evaluate(form) == names.evaluate(subject))
    return False

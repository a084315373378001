"""Claims on the Jacobian, its characteristic polynomial and its eigenvalues."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import reduce
from itertools import accumulate
from typing import Any

from sympy import Add, Expr, Mul, S, Symbol, exp

from verify.algebra import matrices
from verify.algebra.calculus import partial, parts, substitute, symbols_of
from verify.algebra.compact import is_fraction
from verify.algebra.conditions import ZERO, Compare, Condition, all_of
from verify.algebra.decide import Effort, proves
from verify.algebra.matrices import Rows
from verify.algebra.ring import polynomial_in, tidy
from verify.algebra.signs import is_wide, signs_of
from verify.claims.context import IMAGINARY, Check, Context, Statement
from verify.claims.kinds.formulas import compact_form, matrix_checks, scalar_check
from verify.claims.kinds.kind import Kind
from verify.dynamics.analysis import Link
from verify.dynamics.elimination import roots
from verify.dynamics.model import DISEASE_FREE, UndeterminedError
from verify.dynamics.spectrum import irreducible_factors
from verify.notation.operators import ShapeError, entrywise, matrix, scalar
from verify.notation.printing import to_latex
from verify.notation.tree import FormulaError, Node
from verify.notation.writing import factored_tree, latex, written

RESTS_ON = ("rate", "coordinate", "jacobian", "charpoly", "r0")


def _block_indices(context: Context) -> tuple[list[int], list[int]]:
    model = context.analysis.model
    rows = context.states(context.claim.order, model.states)
    return model.indices(rows), model.indices(context.states(context.claim.columns, rows))


def _true_jacobian(context: Context) -> Rows:
    return matrices.block(context.analysis.jacobian(context.claim.at), *_block_indices(context))


def _jacobian_links(context: Context) -> dict[Link, Any]:
    whole = [list(row) for row in context.analysis.jacobian(context.claim.at)]
    rows, columns = _block_indices(context)
    for i, printed in zip(rows, matrix(context.value(context.only())), strict=True):
        for j, entry in zip(columns, printed, strict=True):
            whole[i][j] = entry
    return {("jacobian", context.claim.at): whole}


def _factors(context: Context) -> list[list[Expr]]:
    """Without the roots that the claim sets apart."""
    factors = context.analysis.characteristic_factors(context.claim.at, context.states(context.claim.order, ()) or None)
    for text in context.claim.apart:
        root = scalar(context.read(text))
        divisions = [list(accumulate(factor, lambda left, c, root=root: left * root + c)) for factor in factors]  # type: ignore[misc]
        region = context.region(*(Compare(one[-1], "=") for one in divisions))
        k = next((k for k, one in enumerate(divisions) if proves(region, Compare(one[-1], "="), Effort.QUICK)), None)
        if k is None:
            raise UndeterminedError(f"${latex(root)}$, which is set apart, was not shown to be an eigenvalue")
        factors = [*factors[:k], *[divisions[k][:-1]] * (len(factors[k]) > 2), *factors[k + 1 :]]
    return factors or [[S.One]]


def _polynomial(coefficients: list[Expr], x: Expr) -> Expr:
    return Add(*(c * x**k for k, c in enumerate(reversed(coefficients))))


def _coefficient(context: Context, factors: list[list[Expr]]) -> Expr:
    coefficients, power = reduce(matrices.convolve, factors), context.claim.power or 0
    if power >= len(coefficients):
        raise FormulaError(f"the characteristic polynomial has degree {len(coefficients) - 1}, so no power {power}")
    return coefficients[-1 - power]


def _leading(expr: Expr, x: Symbol, context: Context) -> Expr | None:
    """The leading coefficient; of a product, factor by factor, so that nothing is multiplied out."""
    if x not in symbols_of(expr):
        return expr
    if delays := [part for part in parts(expr) if isinstance(part, exp) and x in symbols_of(part)]:
        if any(1 in signs_of(partial(one.args[0], x), context.analysis.model.region) for one in delays):
            raise UndeterminedError("write the quasi-polynomial with no growing exponential in it")
        return _leading(substitute(expr, {one: substitute(one, {x: S.Zero}) for one in delays}), x, context)
    if expr.is_Mul and all(each := [_leading(factor, x, context) for factor in expr.args]):
        return Mul(*each)
    if expr.is_Add:
        degrees = [_degree(term, x) for term in expr.args]
        top = expr.args[degrees.index(max(degrees))]
        is_monic = top in (x ** max(degrees), -(x ** max(degrees))) and expr.is_polynomial(x)
        if degrees.count(max(degrees)) == 1 and (is_monic or is_wide(expr)):
            return _leading(top, x, context)
    coefficients = polynomial_in(expr, x, context.analysis.model.region)
    return coefficients[0] if coefficients else None


def _degree(expr: Expr, x: Symbol) -> int:
    """At most."""
    if expr.is_Add or expr.is_Mul:
        return (max if expr.is_Add else sum)(_degree(arg, x) for arg in expr.args)
    return _degree(expr.base, x) * int(expr.exp) if expr.is_Pow and expr.exp.is_Integer else int(expr == x)


def _printed_polynomials(context: Context) -> list[tuple[Node, Expr, Expr]]:
    """Each printed form, what the equation takes from it, and its value less that."""
    node = context.only().bare
    sides = (
        node.children if node.shape == "relation" and set(node.text.split()) == {"="} else (node, Node("number", "0"))
    )
    values = [scalar(context.value(side)) for side in sides]
    if values[0] == 0:
        sides, values = sides[::-1], values[::-1]
    return [(side, values[-1], value - values[-1]) for side, value in zip(sides[:-1], values, strict=False)]


def _charpoly(context: Context) -> Statement:
    if context.claim.power is not None:
        return Statement([scalar_check(context, _coefficient(context, _factors(context)))])
    x = context.variables[-1]
    true, checks = Mul(*(_polynomial(factor, x) for factor in _factors(context))), []
    for node, other_side, printed in _printed_polynomials(context):
        if x not in symbols_of(printed) or (leading := _leading(printed, x, context)) is None or leading == 0:
            raise FormulaError(
                f"a polynomial in {x} is needed; `variable` names another", node.span, context.claim.formulas[0]
            )
        targets = tuple(dict.fromkeys(scale * true + other_side for scale in (leading, S.One, -S.One)))
        checks.append(Check(Compare(leading * true, "=", printed), node, 0, targets))
    return Statement(checks)


def _written_factors(context: Context) -> tuple[list[list[Expr]], dict[Expr, Expr]]:
    """The irreducible factors, worked out with a symbol for each fraction of the Jacobian; and those fractions."""
    at, region = context.claim.at, context.analysis.model.region
    fractions: dict[Expr, Expr] = {}

    def veiled(term: Expr) -> Expr:
        sign, short = term.as_coeff_Mul()
        if not is_fraction(term) or at == DISEASE_FREE or context.claim.apart:
            return term
        return sign * fractions.setdefault(short, Symbol(f"entry_{len(fractions)}", finite=True))

    jacobian = entrywise(
        lambda entry: Add(*map(veiled, Add.make_args(tidy(entry, region)))), context.analysis.jacobian(at)
    )
    factors = _factors(replace(context, analysis=context.analysis.taking({("jacobian", at): jacobian})))
    return [one for factor in factors for one in irreducible_factors(factor, region)], {
        name: context.compact(term) for term, name in fractions.items()
    }


def _charpoly_forms(context: Context) -> Iterator[Node]:
    factors, fractions = _written_factors(context)

    def short(coefficient: Expr) -> Expr:
        return substitute(context.compact(coefficient), fractions)

    if context.claim.power is not None:
        yield written(short(_coefficient(context, factors)))
    else:
        tree = factored_tree([list(map(short, factor)) for factor in factors], context.variables[-1])
        yield Node("signed", "-", (tree,)) if _is_negated(context) else tree


def _is_negated(context: Context) -> bool:
    """Whether the paper prints det(J - xI) in odd dimension, and not the monic polynomial."""
    with suppress(FormulaError, ShapeError):
        return bool(_leading(_printed_polynomials(context)[0][2], context.variables[-1], context) == -1)
    return False


def _charpoly_links(context: Context) -> dict[Link, Any]:
    claim, analysis = context.claim, context.analysis
    if claim.order or claim.apart:
        return {}
    if claim.power is not None:
        coefficients = analysis.characteristic(claim.at)
        coefficients[-1 - claim.power] = scalar(context.value(context.only()))
        return {("charpoly", claim.at): coefficients}
    printed = polynomial_in(_printed_polynomials(context)[-1][2], context.variables[-1], analysis.model.region)
    return {("charpoly", claim.at): [c / printed[0] for c in printed]} if printed else {}


def _eigenvalues(context: Context) -> Statement:
    """Each printed value must divide what the earlier ones have left of the characteristic polynomial."""
    factors, items, region = _factors(context), context.items(), context.analysis.model.region
    if len(items) > (n := sum(len(factor) - 1 for factor in factors)):
        raise FormulaError(f"the Jacobian has {n} eigenvalues, not {len(items)}")
    checks, others = [], []
    for index, node in items:
        value = scalar(context.value(node, index))
        match = next((f for f in factors if len(f) == 2 and signs_of(f[1] + value, region) == ZERO), None)
        if match:
            factors.remove(match)
            checks.append(Check(Compare(-match[1], "=", value), node, index))
        else:
            others.append((index, node, value))
    left = reduce(matrices.convolve, factors, [S.One])
    pieces = [one for factor in factors for one in irreducible_factors(factor, region)] if others else []
    targets = tuple(root for piece in pieces for root in roots(piece))
    for index, node, value in others:
        quotient = [S.One]
        for coefficient in left[1:]:
            quotient.append(quotient[-1] * value + coefficient)
        subject = (
            f"the characteristic polynomial{' (less the other printed roots)' * (len(items) > 1)} at ${to_latex(node)}$"
        )
        checks.append(Check(_vanishes(context, quotient.pop()), node, index, targets, subject=subject))
        left = quotient
    return Statement(checks, each_sign=True)


def _vanishes(context: Context, value: Expr) -> Condition:
    """For a complex value, that its real and imaginary parts do."""
    if IMAGINARY not in context.variables or IMAGINARY not in symbols_of(value):
        return Compare(value, "=")
    if (coefficients := polynomial_in(value, IMAGINARY, context.analysis.model.region)) is None:
        raise UndeterminedError("write a complex eigenvalue as a + b*i")
    rising = coefficients[::-1]
    return all_of(Compare(Add(*((-1) ** k * c for k, c in enumerate(rising[part::2]))), "=") for part in (0, 1))


def _eigenvalue_forms(context: Context) -> Iterator[Node]:
    factors = [
        one for factor in _factors(context) for one in irreducible_factors(factor, context.analysis.model.region)
    ]
    for degree in (2, 1):
        values = [root for factor in sorted(factors, key=len) if len(factor) <= degree + 1 for root in roots(factor)]
        if values:
            yield Node("tuple", "", tuple(compact_form(context, value) for value in values))


KINDS = {
    "jacobian": Kind(
        lambda context: Statement(matrix_checks(context, _true_jacobian(context))),
        right_forms=lambda context: [compact_form(context, _true_jacobian(context))],
        links=_jacobian_links,
        rests_on=("rate", "coordinate", "jacobian", "r0"),
    ),
    "charpoly": Kind(_charpoly, None, _charpoly_forms, _charpoly_links, RESTS_ON),
    "eigenvalues": Kind(_eigenvalues, None, _eigenvalue_forms, rests_on=RESTS_ON),
}

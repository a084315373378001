"""The functions and operators of formulas that need no model."""

from collections.abc import Callable
from typing import Any

from sympy import Abs, Add, Expr, Max, Min, S, Symbol, exp, log

from verify.algebra import matrices
from verify.algebra.calculus import cases, substitute
from verify.algebra.conditions import AllOf, AnyOf, Compare, Condition, Region, all_of, to_sympy
from verify.algebra.functions import ArcCos
from verify.algebra.matrices import Rows
from verify.algebra.numbers import RealRoot
from verify.algebra.ring import polynomial_in
from verify.notation.writing import Value

Operator = Callable[..., Value]
MAX_EXPONENT = 1000


class ShapeError(ValueError):
    """A value is not the kind of thing that its place needs."""


def describe(value: Value) -> str:
    if isinstance(value, tuple) and len(value) * len(value[0]) > 1:
        return f"a list of {len(value[0])}" if len(value) == 1 else f"a {len(value)}×{len(value[0])} matrix"
    return "a single quantity" if isinstance(value, Expr | tuple) else "a relation"


def scalar(value: Value) -> Expr:
    if isinstance(value, tuple) and len(value) == len(value[0]) == 1:
        return value[0][0]
    if not isinstance(value, Expr):
        raise ShapeError(f"a single quantity is needed, not {describe(value)}")
    return value


def matrix(value: Value) -> Rows:
    return value if isinstance(value, tuple) else ((scalar(value),),)


def square(value: Value) -> Rows:
    rows = matrix(value)
    if len(rows) != len(rows[0]):
        raise ShapeError(f"a square matrix is needed, not {describe(value)}")
    return rows


def vector(value: Value) -> list[Expr]:
    rows = matrix(value)
    if len(rows) > 1 and len(rows[0]) > 1:
        raise ShapeError(f"a list is needed, not {describe(value)}")
    return [entry for row in rows for entry in row]


def condition(value: Value) -> Condition:
    if not isinstance(value, Compare | AllOf | AnyOf):
        raise ShapeError(f"a relation is needed, not {describe(value)}")
    return value


def symbol(value: Value) -> Symbol:
    if not isinstance(value, Symbol):
        raise ShapeError("a state, a parameter or a variable is needed here")
    return value


def whole(value: Value, least: int, most: int) -> int:
    if not scalar(value).is_Integer or not least <= scalar(value) <= most:
        raise ShapeError(f"a whole number from {least} to {most} is needed")
    return int(scalar(value))


def entrywise(function: Callable[..., Any], *values: Value) -> tuple[tuple[Any, ...], ...]:
    first, *others = map(matrix, values)
    others = [matrices.transpose(m) if len(m) != len(first) and 1 in (len(m), len(m[0])) else m for m in others]
    for other in others:
        if (len(other), len(other[0])) != (len(first), len(first[0])):
            raise ShapeError(f"{describe(values[0])} and {describe(other)} do not match")
    return tuple(
        tuple(function(*cells) for cells in zip(*rows, strict=True)) for rows in zip(first, *others, strict=True)
    )


def _extreme(function: Any, values: tuple[Value, ...]) -> Expr:
    entries = [entry for value in values for entry in vector(value)]
    return function(*entries, evaluate=all(entry.is_Rational for entry in entries))


def _cases(first: Value, *rest: Value) -> Expr:
    cells = [first, *rest]
    conditions = [to_sympy(condition(cell)) for cell in cells[1::2]] + [S.true]
    return cases([(scalar(value), applies) for value, applies in zip(cells[::2], conditions, strict=False)])


def _absolute(value: Value) -> Expr:
    return (
        matrices.determinant(square(value))
        if isinstance(value, tuple)
        else Abs(scalar(value), evaluate=scalar(value).is_Rational)
    )


def _exponential(value: Value) -> Expr:
    """SymPy works out exp(n*log(x)) as a power."""
    if any(term.has(log) and abs(term.as_coeff_Mul()[0]) > MAX_EXPONENT for term in Add.make_args(scalar(value))):
        raise ShapeError(f"an exponent above {MAX_EXPONENT} is refused")
    return exp(scalar(value))


def _block(value: Value, rows: Value, columns: Value) -> Rows:
    entries = matrix(value)
    indices = (
        [whole(i, 1, most) - 1 for i in vector(chosen)]
        for chosen, most in ((rows, len(entries)), (columns, len(entries[0])))
    )
    return matrices.block(entries, *indices)


def _largest_row_sum(rows: Rows, signed_diagonal: bool) -> Expr:
    sums = (
        Add(*(e if signed_diagonal and i == j else _absolute(e) for j, e in enumerate(row)))
        for i, row in enumerate(rows)
    )
    return _extreme(Max, tuple(sums))


def _null(rows: Rows, k: Value) -> Rows:
    return (tuple(matrices.right_null(rows, whole(k, 1, len(rows)) - 1)),)


def _compound(value: Value) -> Rows:
    if not 2 <= len(square(value)) <= 12:
        raise ShapeError("the second compound needs a matrix of 2 to 12 rows")
    return matrices.second_compound(square(value))


def coefficients_of(polynomial: Value, x: Value) -> list[Expr]:
    if not (
        coefficients := polynomial_in(
            scalar(polynomial), symbol(x), Region(real=frozenset(scalar(polynomial).free_symbols))
        )
    ):
        raise ShapeError(f"a non-zero polynomial in {x} is needed")
    return coefficients


def _coefficient(polynomial: Value, x: Value, power: Value) -> Expr:
    return dict(enumerate(reversed(coefficients_of(polynomial, x)))).get(whole(power, 0, 1000), S.Zero)


def _hurwitz(polynomial: Value, x: Value) -> Condition:
    coefficients = coefficients_of(polynomial, x)
    if len(coefficients) > 13:
        raise ShapeError("the degree may be 12 at most")
    return all_of(Compare(q, ">") for q in matrices.hurwitz_quantities([c / coefficients[0] for c in coefficients]))


def _rootof(polynomial: Value, k: Value) -> Expr:
    coefficients = coefficients_of(polynomial, Symbol("x"))
    return RealRoot(whole(k, 0, len(coefficients) - 2), *coefficients)


def _substituted(value: Value, x: Value, new: Value, *more: Value) -> Value:
    if len(more) % 2:
        raise ShapeError("each name needs a value")
    values = dict(zip(map(symbol, (x, *more[::2])), map(scalar, (new, *more[1::2])), strict=True))
    if isinstance(value, tuple):
        return entrywise(lambda entry: substitute(entry, values), value)
    return substitute(scalar(value), values)


OPERATORS: dict[str, Operator] = {
    "sqrt": lambda x, n=None: scalar(x) ** (S.Half if n is None else S.One / whole(n, 2, 1000)),
    "exp": _exponential,
    "log": lambda x: log(scalar(x)),
    "arccos": lambda x: ArcCos(scalar(x)),
    "subs": _substituted,
    "abs": _absolute,
    "min": lambda x, *rest: _extreme(Min, (x, *rest)),
    "max": lambda x, *rest: _extreme(Max, (x, *rest)),
    "cases": _cases,
    "det": lambda m: matrices.determinant(square(m)),
    "trace": lambda m: Add(*(row[i] for i, row in enumerate(square(m)))),
    "inv": lambda m: matrices.inverse(square(m)),
    "transpose": lambda m: matrices.transpose(matrix(m)),
    "identity": lambda n: matrices.identity(whole(n, 1, 200)),
    "entry": lambda m, i, j: scalar(_block(m, i, j)),
    "block": _block,
    "compound": _compound,
    "norm_1": lambda m: _largest_row_sum(matrices.transpose(matrix(m)), False),
    "norm_inf": lambda m: _largest_row_sum(matrix(m), False),
    "lozinskii_1": lambda m: _largest_row_sum(matrices.transpose(square(m)), True),
    "lozinskii_inf": lambda m: _largest_row_sum(square(m), True),
    "left_null": lambda m, k: _null(matrices.transpose(square(m)), k),
    "right_null": lambda m, k: _null(square(m), k),
    "coeff": _coefficient,
    "hurwitz": _hurwitz,
    "rootof": _rootof,
}

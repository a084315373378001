"""A tree as a SymPy expression, a matrix or a condition. No text is ever evaluated."""

import inspect
import re
from abc import ABC, abstractmethod
from fractions import Fraction
from functools import reduce

from sympy import Add, Expr, Mul, Rational, S, Symbol

from verify.algebra import matrices
from verify.algebra.building import add, minus, multiply, power
from verify.algebra.calculus import UndefinedError, is_undefined, parts, size
from verify.algebra.conditions import AllOf, AnyOf, Compare, Condition, all_of, any_of
from verify.algebra.polynomials import TooLargeError
from verify.notation.names import Vocabulary
from verify.notation.operators import (
    MAX_EXPONENT,
    OPERATORS,
    Operator,
    ShapeError,
    condition,
    entrywise,
    scalar,
    square,
)
from verify.notation.tree import FormulaError, Node
from verify.notation.writing import Value

MAX_DIGITS = 2000
MAX_SIZE = 2_000_000  # nodes, with all shorthand written out


class Meaning(ABC):
    """Evaluates trees. A subclass says what names mean, and adds the operators that need a model."""

    vocabulary: Vocabulary
    sign = 1  # what ± stands for

    @abstractmethod
    def lookup(self, node: Node) -> Value:
        """The value of a name."""

    def operator(self, name: str) -> Operator | None:
        return OPERATORS.get(name)

    def applied(self, name: Node, value: Value, argument: Node) -> None:  # noqa: B027
        """Told of each name(argument) that was read as a product."""

    def plus_or_minus(self) -> int:
        return self.sign

    def evaluate(self, node: Node) -> Value:
        try:
            value = self._evaluate(node)
        except ShapeError as error:
            comma = any(
                n.shape == "tuple" and len(n.children) == 2 and n.children[0].span[1] + 1 == n.children[1].span[0]
                for n in node.walk()
            )
            raise FormulaError(f"{error}{' (is that comma a decimal comma?)' * comma}", node.span) from None
        except UndefinedError as error:
            raise FormulaError(f"this has no value: {error}", node.span) from None
        except TooLargeError:
            raise FormulaError("this is too large to work with", node.span) from None
        if isinstance(value, Expr) and node.shape != "name":
            if size(value) > MAX_SIZE:
                raise FormulaError(f"written out, this has more than {MAX_SIZE:,} parts", node.span)
            if node.shape in ("quotient", "power", "call") and node.text != "cases" and is_undefined(value):
                raise FormulaError("this has no real value", node.span)
        return value

    def _evaluate(self, node: Node) -> Value:
        kids = node.children
        match node.shape:
            case "number":
                return number(node)
            case "name":
                return self.lookup(node)
            case "group":
                return self.evaluate(kids[0])
            case "signed":
                sign = {"+": 1, "-": -1}.get(node.text) or self.plus_or_minus() * (1 if node.text == "±" else -1)
                value = self.evaluate(kids[0])
                return (value if sign > 0 else minus(value)) if isinstance(value, Expr) else _times(S(sign), value)
            case "power":
                return self._power(*kids)
            case "call":
                return self._call(node)
            case "matrix":
                return tuple(tuple(scalar(self.evaluate(cell)) for cell in row.children) for row in kids)
        values = [self.evaluate(kid) for kid in kids]
        match node.shape:
            case "sum":
                return add(*values) if all(isinstance(v, Expr) for v in values) else entrywise(Add, *values)
            case "product":
                for k in applications(node):
                    self.applied(kids[k], values[k], _unraised(kids[k + 1]).bare)
                return multiply(*values) if all(isinstance(v, Expr) for v in values) else reduce(_times, values)
            case "quotient":
                return _times(values[0], power(scalar(values[1]), -1))
            case "tuple":
                if all(isinstance(v, Compare | AllOf | AnyOf) for v in values):
                    return all_of(map(condition, values))
                return (tuple(map(scalar, values)),)
            case "relation":
                return all_of(map(_compared, values, node.text.split(), values[1:]))
        return (all_of if node.text == "and" else any_of)(map(condition, values))

    def _call(self, node: Node) -> Value:
        if node.text == "rootof" and len(node.children) == 2:
            return OPERATORS["rootof"](_InX().evaluate(node.children[0]), self.evaluate(node.children[1]))
        function = self.operator(node.text)
        if function is None:
            raise FormulaError(f"{node.text} cannot be used here", node.span)
        arguments = [self.evaluate(kid) for kid in node.children]
        try:
            inspect.signature(function).bind(*arguments)
        except TypeError:
            raise FormulaError(f"{node.text} cannot take {len(arguments)} arguments", node.span) from None
        return function(*arguments)

    def _power(self, below: Node, above: Node) -> Value:
        if below.bare == Node("name", "e") and not self.vocabulary.resolve("e"):
            return OPERATORS["exp"](self.evaluate(above))
        base = self.evaluate(below)
        if isinstance(base, tuple) and above.bare == Node("name", "T"):
            return matrices.transpose(base)
        exponent = scalar(self.evaluate(above))
        if isinstance(base, tuple):
            if exponent not in (-1, 1, 2, 3):
                raise ShapeError("a matrix can only be inverted, squared or cubed")
            return (
                matrices.inverse(square(base))
                if exponent == -1
                else reduce(matrices.multiply, [square(base)] * int(exponent))
            )
        base = scalar(base)
        multiple = max((abs(part) for part in parts(exponent) if part.is_Rational), default=S.One)
        inner = [abs(part.exp.as_coeff_Mul()[0]) for part in Mul.make_args(base) if part.is_Pow]
        digits = (
            max((max(abs(part.p), part.q).bit_length() for part in parts(base) if part.is_Rational), default=1) * 0.3
        )
        if (exponent.is_number and multiple * max(inner, default=1) > MAX_EXPONENT) or (
            exponent.is_number and digits * multiple > 10 * MAX_DIGITS
        ):
            raise FormulaError(
                f"an exponent above {MAX_EXPONENT}, or a power of over {10 * MAX_DIGITS:,} digits, is refused",
                above.span,
            )
        if exponent.is_Rational and exponent.q > 10**6:
            raise FormulaError("an exponent with more than six decimals is refused", above.span)
        return power(base, exponent.p) if exponent.is_Integer else base**exponent


class _InX(Meaning):
    vocabulary = Vocabulary(frozenset("x"))

    def lookup(self, node: Node) -> Value:
        if node.text != "x":
            raise FormulaError("rootof needs a polynomial in x with numbers as its coefficients", node.span)
        return Symbol("x")


def applications(product: Node) -> list[int]:
    """The places at which a name has one name in round brackets after it, unless that is the style of the product;
    and those at which a primed name has any bracket after it."""
    kids = () if product.text else product.children
    bracket = [(one := _unraised(kid)).shape == "group" and one.text == "(" for kid in kids]
    lone = [round_ and _unraised(kid).bare.shape == "name" for kid, round_ in zip(kids, bracket, strict=True)]
    return [
        k
        for k, kid in enumerate(kids[:-1])
        if (kid.shape == "name" and lone[k + 1] and not any(lone[k + 2 : k + 3]))
        or (kid.shape == "call" and kid.text == "dot" and bracket[k + 1])
    ]


def _unraised(node: Node) -> Node:
    return node.children[0] if node.shape == "power" else node


def number(node: Node) -> Rational:
    digits = node.text.rstrip("%")
    exponent = re.search(r"[eE][-+]?0*(\d+)", digits)
    if len(digits) > MAX_DIGITS or (exponent and int(exponent[1]) > MAX_EXPONENT):
        raise FormulaError(
            f"a number with over {MAX_DIGITS} digits, or an exponent above {MAX_EXPONENT}, is refused", node.span
        )
    return Rational(Fraction(digits)) / (100 if node.text.endswith("%") else 1)


def _times(left: Value, right: Value) -> Value:
    if isinstance(left, tuple) and isinstance(right, tuple):
        if len(left[0]) != len(right) and len(right) == 1:
            right = matrices.transpose(right)  # a vector is written as a row
        if len(left[0]) != len(right):
            raise ShapeError(f"a matrix with {len(left[0])} columns cannot multiply one with {len(right)} rows")
        return matrices.multiply(left, right)
    if isinstance(left, tuple) or isinstance(right, tuple):
        matrix, factor = (left, right) if isinstance(left, tuple) else (right, left)
        return entrywise(lambda entry: scalar(factor) * entry, matrix)
    return multiply(scalar(left), scalar(right))


def _compared(left: Value, operator: str, right: Value) -> Condition:
    if not isinstance(left, tuple) and not isinstance(right, tuple):
        return Compare(scalar(left), operator, scalar(right))
    shape = left if isinstance(left, tuple) else right
    left, right = (entrywise(lambda _: S.Zero, shape) if side == 0 else side for side in (left, right))
    each = [one for row in entrywise(lambda a, b: Compare(a, operator, b), left, right) for one in row]
    return any_of(each) if operator == "!=" else all_of(each)

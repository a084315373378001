"""SBML's formulas as trees, with the file's floating-point numbers as the exact ones that they stand for."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from math import isfinite
from typing import Any

import libsbml as lib

from verify.algebra.numbers import approximate
from verify.algebra.polynomials import TooLargeError
from verify.drafting.sbml.opening import RefusedError
from verify.notation.operators import ShapeError, scalar
from verify.notation.tokens import MAX_NESTING
from verify.notation.tree import FormulaError, Node
from verify.papers.scope import Scope

NEXT_STEP = "only an autonomous ODE can be checked, so state that version in a paper file"
MAX_PARTS = 50_000
ZERO, ONE = Node("number", "0"), Node("number", "1")
CALLS = {
    lib.AST_FUNCTION_EXP: "exp", lib.AST_FUNCTION_LN: "log", lib.AST_FUNCTION_ABS: "abs",
    lib.AST_FUNCTION_MIN: "min", lib.AST_FUNCTION_MAX: "max",
}  # fmt: skip
RELATIONS = {
    lib.AST_RELATIONAL_LT: "<", lib.AST_RELATIONAL_LEQ: "<=", lib.AST_RELATIONAL_GT: ">",
    lib.AST_RELATIONAL_GEQ: ">=", lib.AST_RELATIONAL_EQ: "=", lib.AST_RELATIONAL_NEQ: "!=",
}  # fmt: skip
OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "=": "!=", "!=": "=", "and": "or", "or": "and"}
CONSTANTS = {
    lib.AST_CONSTANT_E: Node("call", "exp", (ONE,)),
    lib.AST_CONSTANT_PI: Node("call", "arccos", (Node("signed", "-", (ONE,)),)),
    lib.AST_CONSTANT_TRUE: ONE,
    lib.AST_CONSTANT_FALSE: ZERO,
    lib.AST_NAME_AVOGADRO: Node("number", "6.02214179e23"),
}


def exact(value: float) -> Fraction:
    """A number that fills all its digits is taken for the simple one that it rounds, if there is one."""
    if not isfinite(value):
        raise RefusedError("a number is infinite or undefined; correct the model", 0)
    written = Fraction(repr(value))
    if len(Decimal(repr(value)).normalize().as_tuple().digits) < 14:
        return written
    simple = (Fraction(f"{value:.10g}"), written.limit_denominator(1000))
    return next((one for one in simple if abs(one - written) <= abs(written) / 10**13), written)


def number(value: Fraction) -> Node:
    if value < 0:
        return Node("signed", "-", (number(-value),))
    if value.denominator == 1 and value < 10**15:
        return Node("number", str(value))
    if value < 10**300 and Fraction(text := repr(float(value))) == value:
        return Node("number", text)
    return Node("quotient", "/", (Node("number", str(value.numerator)), Node("number", str(value.denominator))))


def evaluated(formula: Node) -> Fraction | None:
    try:
        value = scalar(Scope().evaluate(formula))
    except (FormulaError, ShapeError, TooLargeError, ArithmeticError):
        return None
    if value.is_Rational and max(abs(value.p), value.q) < 10**15:
        return Fraction(int(value.p), int(value.q))
    return exact(near) if isfinite(near := approximate(value, {})) else None


def product(factors: Iterable[Node]) -> Node:
    kept = tuple(factor for factor in factors if factor != ONE) or (ONE,)
    return Node("product", "*", kept) if len(kept) > 1 else kept[0]


def quotient(top: Node, bottom: Node) -> Node:
    return top if bottom == ONE else Node("quotient", "/", (top, bottom))


def total(terms: Iterable[tuple[str, Node]]) -> Node:
    signed = [Node("signed", sign, (term,)) for sign, term in terms]
    if signed and signed[0].text == "+":
        signed[0] = signed[0].children[0]
    return Node("sum", "", tuple(signed)) if len(signed) > 1 else signed[0] if signed else ZERO


@dataclass
class Formula:
    """Reads the formula of one element."""

    model: Any
    line: int
    lookup: Callable[[str], Node]
    at_start: bool = False  # where the time is 0
    parts: int = 0

    def refused(self, cause: str) -> RefusedError:
        return RefusedError(f"{cause}; {NEXT_STEP}", self.line)

    def value(self, ast: Any, local: Mapping[str, Callable[[], Node]], depth: int = 0) -> Node:
        """A truth counts as 1 or 0."""
        node = self._read(ast, local, depth)
        return Node("call", "cases", (ONE, node, ZERO)) if node.shape in ("relation", "logic") else node

    def _read(self, ast: Any, local: Mapping[str, Callable[[], Node]], depth: int) -> Node:
        kind, name = ast.getType(), ast.getName() or ""
        self.parts += 1
        if depth > MAX_NESTING or self.parts > MAX_PARTS:
            raise RefusedError("a formula is too deep or too long, or a function calls itself", self.line)
        if kind == lib.AST_NAME_TIME and self.at_start:
            return ZERO
        if kind in (lib.AST_NAME_TIME, lib.AST_FUNCTION_DELAY):
            raise self.refused("the model has a delay" if ast.isFunction() else "a rate depends on the time")
        if kind in CONSTANTS:
            return CONSTANTS[kind]
        if ast.isNumber():
            return number(self._number(ast))
        if kind == lib.AST_NAME:
            return local[name]() if name in local else self.lookup(name)
        children = [ast.getChild(i) for i in range(ast.getNumChildren())]
        if kind == lib.AST_FUNCTION:
            return self._applied(name, children, local, depth)

        def truth(child: Any) -> Node:
            node = self._read(child, local, depth + 1)
            return node if node.shape in ("relation", "logic") else Node("relation", "!=", (node, ZERO))

        if kind in (lib.AST_LOGICAL_AND, lib.AST_LOGICAL_OR) and children:
            members = tuple(map(truth, children))
            return Node("logic", name, members) if len(members) > 1 else members[0]
        if kind == lib.AST_LOGICAL_NOT and len(children) == 1:
            return _negated(truth(children[0]))
        if kind == lib.AST_FUNCTION_PIECEWISE and children:
            cells = (truth(one) if k % 2 else self.value(one, local, depth + 1) for k, one in enumerate(children))
            return Node("call", "cases", tuple(cells))
        if node := _operation(kind, [self.value(child, local, depth + 1) for child in children]):
            return node
        raise self.refused(f"the model uses {name or 'an operation'}, which has no exact treatment here")

    def _number(self, ast: Any) -> Fraction:
        if ast.getType() == lib.AST_RATIONAL and ast.getDenominator():
            return Fraction(ast.getNumerator(), ast.getDenominator())
        if ast.getType() == lib.AST_REAL_E and abs(ast.getExponent()) < 300:
            return exact(ast.getMantissa()) * Fraction(10) ** int(ast.getExponent())
        if not isfinite(ast.getValue()):
            raise RefusedError("a number in a formula is infinite or undefined; correct the model", self.line)
        return exact(ast.getValue())

    def _applied(self, name: str, arguments: list[Any], local: Mapping[str, Callable[[], Node]], depth: int) -> Node:
        """An argument is read where it is used, so one that is not used brings in no parameter."""
        function = self.model.getFunctionDefinition(name)
        if function is None or function.getBody() is None or function.getNumArguments() != len(arguments):
            cause = f"no function {name} of {len(arguments)} arguments is defined; correct the model"
            raise RefusedError(cause, self.line)

        def reader(argument: Any) -> Callable[[], Node]:
            return lambda: self._read(argument, local, depth + 1)

        formal = {function.getArgument(i).getName(): reader(one) for i, one in enumerate(arguments)}
        return self._read(function.getBody(), formal, depth + 1)


def _operation(kind: int, parts: list[Node]) -> Node | None:
    count = len(parts)
    if kind == lib.AST_PLUS:
        return total(("+", part) for part in parts)
    if kind == lib.AST_MINUS and count in (1, 2):
        return total(zip("+-"[-count:], parts, strict=True))
    if kind == lib.AST_TIMES:
        return product(parts)
    if kind == lib.AST_DIVIDE and count == 2:
        return quotient(*parts)
    if kind in (lib.AST_POWER, lib.AST_FUNCTION_POWER) and count == 2:
        return Node("power", "", (parts[0], Node("group", "(", (parts[1],))))
    if kind == lib.AST_FUNCTION_ROOT and count in (1, 2):
        return Node("power", "", (parts[-1], quotient(ONE, parts[0] if count == 2 else Node("number", "2"))))
    if kind == lib.AST_FUNCTION_LOG and count in (1, 2):
        base = parts[0] if count == 2 else Node("number", "10")
        return quotient(Node("call", "log", (parts[-1],)), Node("call", "log", (base,)))
    if kind == lib.AST_FUNCTION_TANH and count == 1:
        growth = Node("call", "exp", (product([Node("number", "2"), parts[0]]),))
        return quotient(total([("+", growth), ("-", ONE)]), total([("+", growth), ("+", ONE)]))
    if kind in CALLS and count:
        return Node("call", CALLS[kind], tuple(parts))
    if kind in RELATIONS and count > 1:
        pairs = tuple(Node("relation", RELATIONS[kind], pair) for pair in pairwise(parts))
        return Node("logic", "and", pairs) if count > 2 else pairs[0]
    return None


def _negated(node: Node) -> Node:
    members = tuple(map(_negated, node.children)) if node.shape == "logic" else node.children
    return Node(node.shape, OPPOSITE[node.text], members)

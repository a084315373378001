"""A model as a SymPy user writes it, to the text of a paper file; and the way back to that user's own symbols."""

import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from sympy import Basic, Derivative, Eq, Expr, Piecewise, Rel, S, Symbol
from sympy.core.function import AppliedUndef
from sympy.printing.str import StrPrinter

from verify.notation.parser import parse_name
from verify.notation.tree import FormulaError
from verify.papers.files import InputError


def rates_of(equations: Any) -> Mapping[Any, Any]:
    """Each state's rate, from a mapping of states or of their derivatives, or from equations."""
    if isinstance(equations, Mapping):
        return {key.expr if _is_first_derivative(key) else key: rate for key, rate in equations.items()}
    rates = {}
    members: Iterable[Any] = [equations] if isinstance(equations, Eq | str) else equations
    for k, one in enumerate(members, 1):
        zero = one.lhs - one.rhs if isinstance(one, Eq) else one
        found = zero.atoms(Derivative) if isinstance(zero, Expr) else set()
        if len(found) != 1 or not _is_first_derivative(derivative := found.pop()):
            raise InputError(f"equation {k} must be like Eq(S(t).diff(t), rate), with one first derivative")
        if (factor := zero.diff(derivative)).has(derivative) or factor == 0:
            raise InputError(f"equation {k} is not linear in its derivative")
        if derivative.expr in rates:
            raise InputError(f"equation {k} is a second one for {derivative.expr}")
        is_solved = isinstance(one, Eq) and one.lhs == derivative and not one.rhs.has(derivative)
        rates[derivative.expr] = one.rhs if is_solved else -zero.xreplace({derivative: S.Zero}) / factor
    return rates


def _is_first_derivative(key: object) -> bool:
    return isinstance(key, Derivative) and key.derivative_count == 1 and isinstance(key.expr, AppliedUndef | Symbol)


class Writer(StrPrinter):  # type: ignore[misc]
    """Writes values as TOML, and remembers the symbol that the caller gave for each name."""

    def __init__(self, states: Iterable[Any]) -> None:
        super().__init__()
        self.states = {_name(str(x.func if isinstance(x, AppliedUndef) else x)) for x in states}
        self.own: dict[Symbol, Expr] = {}

    def toml(self, value: object) -> str:
        if isinstance(value, Mapping):
            return "{" + ", ".join(f"{self.toml(key)} = {self.toml(item)}" for key, item in value.items()) + "}"
        if isinstance(value, Iterable) and not isinstance(value, str):
            return f"[{', '.join(map(self.toml, value))}]"
        return json.dumps(self.doprint(value) if isinstance(value, Basic) else str(value), ensure_ascii=False)

    def _print_Symbol(self, x: Symbol) -> str:
        self.own.setdefault(Symbol(name := _name(x.name)), x)
        return name

    _print_Dummy = _print_Symbol

    def _print_Function(self, call: Expr) -> str:
        name = _name(call.func.__name__)
        if isinstance(call, AppliedUndef) and name in self.states and len(call.args) == 1 and call.args[0].is_Symbol:
            self.own[Symbol(name)] = call
            return name
        return f"{name}({self.stringify(call.args, ', ')})"

    def _print_Exp1(self, expr: Expr) -> str:
        return "exp(1)"  # E is an ordinary name

    def _print_Piecewise(self, expr: Piecewise) -> str:
        return f"cases({self.stringify([cell for row in expr.args for cell in row if cell is not S.true], ', ')})"

    def _print_Relational(self, expr: Rel) -> str:
        return f"{self._print(expr.lhs)} {expr.rel_op} {self._print(expr.rhs)}"

    def _print_And(self, expr: Basic) -> str:
        return f"({self.stringify(expr.args, ' and ')})"

    def _print_Or(self, expr: Basic) -> str:
        return f"({self.stringify(expr.args, ' or ')})"


def _name(text: str) -> str:
    with suppress(FormulaError):
        return parse_name(text)
    return text

"""The keys of a model that go beyond ordinary differential equations."""

import re
from collections.abc import Sequence

from sympy import Expr, S, Symbol

from verify.algebra.calculus import symbols_of
from verify.algebra.conditions import Compare
from verify.dynamics.extras import GeneralFunction
from verify.notation.parser import parse_name
from verify.notation.tree import FormulaError

MAX_ARGUMENTS = 4


def general_functions(texts: Sequence[str], infected: Sequence[str], taken: set[str]) -> tuple[GeneralFunction, ...]:
    found: list[GeneralFunction] = []
    zeros = set(map(parse_name, infected))
    for text in texts:
        call = re.fullmatch(r"\s*\$?([^()]+)\(([^()]+)\)\$?\s*", text)
        if not call or call[2].count(",") >= MAX_ARGUMENTS:
            raise FormulaError(f"a function is declared with 1 to {MAX_ARGUMENTS} arguments, as in f(S, I)")
        name, arguments = parse_name(call[1]), list(map(parse_name, call[2].split(",")))
        if name in taken or name in (one.name for one in found) or len(set(arguments)) < len(arguments):
            raise FormulaError(f"in {text}, a name is declared twice")
        found.append(GeneralFunction(name, tuple(map(Symbol, arguments)), tuple(x in zeros for x in arguments)))
    return tuple(found)


def order_bounds(orders: Sequence[Expr], parameters: Sequence[Symbol]) -> list[Compare]:
    """An order lies in (0, 1]."""
    for order in orders:
        if not symbols_of(order) <= set(parameters) or (order.is_number and not 0 < order <= 1):
            raise FormulaError("an order is a parameter, or a number above 0 and at most 1")
    return [Compare(order, "<=", S.One) for order in orders if not order.is_number]

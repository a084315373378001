"""A section of a derivation, and its formulas in their shortest form."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass

from sympy import Expr, Symbol

from verify.algebra.compact import compact
from verify.algebra.matrices import Rows
from verify.dynamics.model import Model, UndeterminedError
from verify.dynamics.nextgeneration import default_split
from verify.notation.names import loose
from verify.notation.operators import entrywise
from verify.notation.tree import Node
from verify.notation.writing import Value, latex, written

R_0 = Symbol("R_0")


@dataclass(frozen=True)
class Line:
    """`label` = `tree`; without a label, the tree is a relation."""

    label: str  # in plain syntax: "R_0", "S^*", "F"
    tree: Node
    value: Value  # with all shorthand written out


@dataclass(frozen=True)
class Unproved:
    text: str  # prose: a statement that was tried, and why it was not proved


@dataclass(frozen=True)
class Section:
    key: str
    title: str
    lines: tuple[Line, ...] = ()
    remarks: tuple[str, ...] = ()  # prose: a convention, a proved statement, or why nothing was derived
    unproved: tuple[str, ...] = ()


Found = Iterator[Line | str | Unproved]


def is_taken(model: Model, name: Symbol) -> bool:
    """Whether the model has this name in some spelling, as R0 for R_0."""
    return any(loose(x.name) == loose(name.name) for x in (*model.parameters, *model.states))


def short(model: Model, expr: Expr, with_r0: bool = False) -> Expr:
    with suppress(UndeterminedError):
        if with_r0 and not is_taken(model, R_0):
            return compact(expr, model.region, {R_0: default_split(model).radius}, R_0)
    return compact(expr, model.region)


def line(model: Model, label: str, value: Expr) -> Line:
    value = short(model, value)
    return Line(label, written(value), value)


def matrix_line(model: Model, label: str, matrix: Rows) -> Line:
    matrix = entrywise(lambda entry: short(model, entry), matrix)
    return Line(label, written(matrix), matrix)


def listed(states: Iterable[Symbol]) -> str:
    *first, last = (f"${latex(x)}$" for x in states)
    return f"{', '.join(first)} and {last}" if first else last


def at_rest(state: Symbol) -> Symbol:
    """The name of a coordinate of the disease-free point."""
    return Symbol(f"{state.name}^0" if "^" not in state.name else f"{state.name}0")

"""Formulas as Python, for the generated tests. The code is written from trees, and every name in it is made here."""

import builtins
import keyword
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files

from sympy import Expr, Symbol

from verify.algebra.calculus import parts, substitute
from verify.algebra.conditions import Condition
from verify.algebra.functions import Unspecified
from verify.dynamics.model import Model
from verify.notation.meaning import number
from verify.notation.printing import to_plain
from verify.notation.tree import Node
from verify.notation.writing import Value, written
from verify.papers.scope import changed

FUNCTIONS = {
    "exp": "sp.exp", "log": "sp.log", "abs": "absolute", "min": "smallest", "max": "largest", "trace": "sp.trace",
    "transpose": "sp.transpose", "identity": "sp.eye", "entry": "block", "hurwitz": "point.hurwitz",
    "arccos": "sp.acos",
    **{name: name for name in ("det", "inv", "block", "compound", "coeff", "left_null", "right_null")},
    **{name: name for name in ("norm_1", "norm_inf", "lozinskii_1", "lozinskii_inf")},
}  # fmt: skip
METHODS = ("dot", "diff", "sensitivity", "divergence", "centre_a", "centre_b")
EXTENDED_METHODS = ("hamiltonian", "optimal", "ito", "diffusion", "quasi", "shortfall", "initial")
AT_POINT = ("hopf", "frequency", "crossing", "final", "peak")  # methods that work with numbers
EXTENDED_FUNCTIONS = ("lag", "modulus", "subs")
IMPORTED = "sp st mpmath pytest given assume reject settings HealthCheck Rational"
LOCALS = "data point equations printed true new transitions statement condition LAGS own root delay"


class UntranslatableError(Exception):
    """A test cannot be written. The message says why, and holds no text of a user's."""


@cache
def reserved() -> frozenset[str]:
    folder = files("verify.errata").joinpath("templates")
    source = "\n".join(folder.joinpath(f"{name}.py.jinja").read_text("utf-8") for name in ("mathematics", "extended"))
    own = re.findall(r"^(?:def |class )?(\w+)", source, re.MULTILINE)
    return frozenset([*own, *IMPORTED.split(), *LOCALS.split(), *keyword.kwlist, *dir(builtins)])


@dataclass
class Names:
    """The identifiers of one file."""

    symbols: dict[str, str] = field(default_factory=dict)
    taken: set[str] = field(default_factory=lambda: set(reserved()))

    def unused(self, name: str, also: frozenset[str] = frozenset()) -> str:
        stem = re.sub(r"[^A-Za-z0-9_]", "_", name)
        stem = f"_{stem}" if stem.startswith(("test_", "pytest")) else stem
        tries = (stem, f"{stem}_", *(f"{stem}_{k}" for k in range(2, 3 + len(also) + len(self.taken))))
        return next(one for one in tries if one not in self.taken and one not in also)

    def new(self, name: str) -> str:
        self.taken.add(found := self.unused(name))
        return found

    def symbol(self, x: Symbol | str) -> str:
        if str(x) not in self.symbols:
            self.symbols[str(x)] = self.new(str(x))
        return self.symbols[str(x)]

    def listed(self, symbols: tuple[Symbol, ...] | list[Symbol]) -> str:
        return f"[{', '.join(map(self.symbol, symbols))}]"

    def pasted(self, value: Value | Condition) -> str:
        """A value of the engine's."""
        return Translator(self.symbol, "")(written(changed(value, _with_examples)))


def _with_examples(expr: Expr) -> Expr:
    """The tests take the same example of a general function as the counterexamples do."""
    return substitute(expr, {part: part.example for part in parts(expr) if isinstance(part, Unspecified)})


def _raw(code: str) -> Node:
    return Node("name", code)


def _call(function: str, *arguments: Node) -> Node:
    return Node("call", function, arguments)


@dataclass(frozen=True)
class Translator:
    resolve: Callable[[str], str]  # a name to its identifier
    model: str  # the identifier of the model
    is_known: Callable[[str], bool] = lambda name: True
    is_function: Callable[[str], bool] = lambda name: False
    symbolic: bool = False  # whether a relation is a SymPy object, or its truth at `point`

    def __call__(self, node: Node) -> str:
        return to_plain(self.tree(node.bare)).replace("^", "**")

    def exact(self, node: Node) -> Node:
        """Python would divide whole numbers in floating point."""
        whole = all(
            one.shape in ("number", "sum", "signed", "product", "group")
            and one.text != "±"
            and (one.shape != "number" or one.text.isdigit())
            for one in node.walk()
        )
        return _call("sp.S", self.tree(node.bare)) if whole else self.tree(node)

    def tree(self, node: Node) -> Node:
        kids, text = node.children, node.text
        match node.shape:
            case "number":
                value = number(node)
                return _raw(str(value) if value.is_Integer else f'Rational("{value if "%" in text else text}")')
            case "name":
                return _raw(self.resolve(text))
            case "signed" if text in "±∓":
                return Node(
                    "signed", "+" if text == "±" else "-", (Node("product", "", (_raw("PM"), self.tree(kids[0]))),)
                )
            case "quotient" if all(kid.bare.shape == "number" and kid.bare.text.isdigit() for kid in kids):
                return _call("Rational", *(self.tree(kid.bare) for kid in kids))
            case "quotient":
                numeric = not kids[1].names
                return Node(
                    "quotient", "/", (self.exact(kids[0]) if numeric else self.tree(kids[0]), self.tree(kids[1]))
                )
            case "group" if kids[0].shape == "group":
                return self.tree(node.bare)
            case "power":
                return self.power(*kids)
            case "product":
                # A vector is written as a row, also where a matrix multiplies it.
                factors = (
                    _raw(f"{self(kid)}.T") if k and kid.bare.shape == "tuple" else self.tree(kid)
                    for k, kid in enumerate(kids)
                )
                return Node("product", "", tuple(factors))
            case "tuple" if any(kid.bare.shape in ("relation", "logic") for kid in kids):
                return self.tree(Node("logic", "and", kids))
            case "tuple":
                return _call("row", *(self.tree(kid.bare) for kid in kids))
            case "matrix":
                rows = (Node("tuple", "", tuple(self.tree(cell.bare) for cell in row.children)) for row in kids)
                return _call("sp.Matrix", Node("matrix", "[", tuple(rows)))
            case "relation" | "logic":
                return self.relation(node)
            case "call":
                return self.call(node)
        return Node(node.shape, text, tuple(map(self.tree, kids)))

    def power(self, base: Node, exponent: Node) -> Node:
        if base.bare == Node("name", "e") and not self.is_known("e"):
            return _call("sp.exp", self.tree(exponent.bare))
        if exponent.bare == Node("name", "T") and (not self.is_known("T") or base.bare.shape in ("tuple", "matrix")):
            return _call("sp.transpose", self.tree(base.bare))
        if to_plain(exponent.bare) == "-1":
            return _call("inv", self.tree(base.bare))
        return Node("power", "", (self.exact(base), self.tree(exponent)))

    def relation(self, node: Node) -> Node:
        sides = [self.tree(kid.bare) for kid in node.children]
        if node.shape == "logic":
            return (
                _call(f"sp.{node.text.capitalize()}", *sides)
                if self.symbolic
                else Node("logic", node.text, tuple(sides))
            )
        operators = node.text.split()
        if not self.symbolic:
            pairs = zip(operators, sides[1:], strict=True)
            return _call(
                "point.holds", sides[0], *(one for operator, side in pairs for one in (_raw(f'"{operator}"'), side))
            )
        quoted = [_raw('"=="' if operator == "=" else f'"{operator}"') for operator in operators]
        each = [_call("sp.Rel", *one) for one in zip(sides, sides[1:], quoted, strict=False)]
        return each[0] if len(each) == 1 else _call("sp.And", *each)

    def call(self, node: Node) -> Node:
        name, kids = node.text, node.children
        if name == "rootof":
            if set(kids[0].names) - {"x"}:
                raise UntranslatableError("it needs a root of a polynomial that has no closed form")
            return _call("rootof", Translator(lambda _: "X_ROOT", "").tree(kids[0]), self.tree(kids[1]))
        if name == "cases":
            inner = Translator(self.resolve, self.model, self.is_known, self.is_function, True)
            cells = [*map(inner, kids), "True"]
            return _call("sp.Piecewise", *(_raw(f"({v}, {c})") for v, c in zip(cells[::2], cells[1::2], strict=False)))
        arguments = [self.tree(kid.bare) for kid in kids]
        if self.is_function(name):
            return _call(self.resolve(f"{name}()"), *arguments)
        if name == "sqrt":
            return _call("sp.sqrt" if len(kids) == 1 else "sp.root", *arguments)
        if name == "jacobian":
            return _call(f"{self.model}.jacobian", *[Node("tuple", "", tuple(arguments))] * bool(arguments))
        if name in EXTENDED_FUNCTIONS:
            return _call(name, *arguments)
        if name in AT_POINT and self.model:
            return _call(f"{self.model}.{name}", _raw("point"), *arguments)
        if name in (*METHODS, *EXTENDED_METHODS) and self.model:
            return _call(f"{self.model}.{name}", *arguments)
        if name == "diff" and len(arguments) == 2:
            return _call("partial", *arguments)
        if name not in FUNCTIONS:
            raise UntranslatableError("it uses an operator that these tests do not have")
        return _call(FUNCTIONS[name], *arguments)


def coordinates(names: Names, model: Model, identifier: str, at: str) -> str:
    """The code for an equilibrium's coordinates, by state."""
    absent = dict(model.boundaries).get(at)
    if absent:
        zeros = ", ".join(f"{names.symbol(x)}: 0, {names.symbol(model.stars[x])}: 0" for x in absent)
        return f"{identifier}.endemic | {{{zeros}}}"
    return f"{identifier}.{at.replace('-', '_')}"


def wrapped(statement: str, indent: int = 4, width: int = 116) -> str:
    """A statement over several lines, broken after a comma or before a sign, within as few brackets as may be."""
    lines: list[str] = []
    while len(statement) + indent + 4 * bool(lines) > width:
        depth, best, room = (
            sum(text.count(a) - text.count(b) for text in lines for a, b in ("()", "[]", "{}")),
            None,
            width - indent - 4,
        )
        for k, character in enumerate(statement):
            depth += (character in "([{") - (character in ")]}")
            if character == " " and depth and (statement[k - 1] == "," or statement[k + 1] in "+-"):
                if k > room and best:
                    break
                score = 32 * depth - k - 16 * (statement[k - 1] == ",")
                best = min(best or (score, k), (score, k))
        if best is None:
            break
        lines.append(statement[: best[1]])
        statement = statement[best[1] + 1 :]
    return " " * indent + f"\n{' ' * (indent + 4)}".join([*lines, statement])


def member(entry: str, indent: int) -> str:
    """An entry of a table that is written over several lines."""
    return wrapped(f"{{{entry},", indent).replace("{", "", 1)

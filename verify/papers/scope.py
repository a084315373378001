"""What names mean in a model's formulas and in a claim's, and the operators that need the model."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import lru_cache
from itertools import count

from sympy import Add, Expr, Symbol

from verify.algebra import matrices
from verify.algebra.calculus import by_name, partial, substitute, symbols_of
from verify.algebra.conditions import POSITIVE, Region, mapped
from verify.algebra.signs import evident_signs
from verify.dynamics.analysis import Analysis
from verify.dynamics.extras import Extras, Lag
from verify.dynamics.model import ENDEMIC, UndeterminedError, star
from verify.dynamics.rates import rate_of
from verify.notation.meaning import Meaning
from verify.notation.names import STAR, Name, Vocabulary, loose
from verify.notation.operators import Operator, ShapeError, entrywise, scalar, symbol, vector
from verify.notation.parser import parse, parse_name
from verify.notation.tree import FormulaError, Node
from verify.notation.writing import Value, latex
from verify.papers.operators import ModelOperators, function_operators
from verify.papers.paper import Definition

R_0 = "R_0"
TIME = Symbol("t")


class CircularError(FormulaError):
    """A definition uses itself."""


class UndefinedNameError(FormulaError):
    """Its message starts with the name."""

    @property
    def name(self) -> str:
        return self.message.partition(" ")[0]


def definitions_of(table: Mapping[str, str]) -> dict[str, Definition]:
    """A `define` table by plain name. A key such as T(I) defines a function."""
    found: dict[str, Definition] = {}
    for key, text in table.items():
        call = re.fullmatch(r"\s*\$?([^()]+?)(?<![\^_{])\(([^()]*)\)\$?\s*", key)
        name = parse_name(call[1] if call else key)
        arguments = tuple(parse_name(a) for a in call[2].split(",")) if call else ()
        if name in found:
            raise FormulaError(f"{key} is defined twice")
        found[name] = Definition(text, () if arguments == ("t",) else arguments)
    return found


def changed(value: Value, change: Callable[[Expr], Expr]) -> Value:
    """A value with each expression in it changed."""
    if isinstance(value, tuple):
        return entrywise(change, value)
    return change(value) if isinstance(value, Expr) else mapped(value, change)


# One object for equal vocabularies, so that its tables are built once.
_vocabulary = lru_cache(maxsize=256)(Vocabulary)


@dataclass
class Usage:
    """What evaluating formulas has touched; the scopes of one claim share it."""

    sign: int = 1
    both_signs: bool = False
    endemic: bool = False
    names: set[str] = field(default_factory=set)
    lags: dict[Symbol, Lag] = field(default_factory=dict)
    optimal: bool = False  # a star marks the optimal solution of a control problem, and no equilibrium
    doubt: str = ""  # why a formula may not mean what it was read as


class Scope(Meaning):
    """One layer of names. What it does not hold is looked up in the layer outside, as its own formulas are not."""

    def __init__(
        self,
        outer: "Scope | None" = None,
        symbols: Sequence[Symbol] = (),
        states: Sequence[Symbol] = (),
        definitions: Mapping[str, Definition] | None = None,
        bound: Mapping[str, Callable[["Scope"], Value]] | None = None,
        analysis: Analysis | None = None,
        usage: Usage | None = None,
        extras: Extras | None = None,
    ) -> None:
        self.outer, self.definitions, self.bound = outer, definitions or {}, bound or {}
        self.analysis: Analysis | None = outer.analysis if outer else analysis
        self.usage: Usage = outer.usage if outer else usage or Usage()
        extras = extras or Extras()
        timed = [*extras.controls, *(adjoint for _, adjoint in extras.adjoints)]
        symbols = [*(x for x in symbols if x not in timed), *extras.present]
        self.usage.lags |= {lag.symbol: lag for lag in extras.lags}
        self.values: dict[str, Value] = {x.name: x for x in (*symbols, *states, *timed)}
        self.general: dict[str, Operator] = {
            name: operator
            for function in extras.functions
            for name, operator in function_operators(function).items()
            if name not in self.values and name not in self.definitions
        }
        self._open: list[str] = []
        self._read: dict[int, tuple[Node, Value]] = {}
        known = outer.vocabulary if outer else Vocabulary()
        functions = {name for name, definition in self.definitions.items() if definition.arguments} | {*self.general}
        constants, varying = (
            {x.name for x in symbols},
            {*(x.name for x in (*states, *timed)), *self.definitions, *self.bound} - functions,
        )
        own = constants | varying | functions
        # The derived R_0 gives way to any spelling of that name.
        hidden = own | (
            {R_0} if any(loose(name) == loose(R_0) for name in own) and outer and outer.is_derived(R_0) else set()
        )
        self.vocabulary = _vocabulary(
            known.constants - hidden | constants,
            known.varying - hidden | varying,
            known.functions - hidden | functions,
            known.states - hidden | {x.name for x in states},
        )
        if outer is None and analysis is not None:
            self.vocabulary = Vocabulary(frozenset({R_0}))

    def is_derived(self, name: str) -> bool:
        return not (name in self.values or name in self.definitions or name in self.bound) and (
            not self.outer or self.outer.is_derived(name)
        )

    def read(self, text: str) -> Value:
        return self.value(parse(text, self.vocabulary), text)

    def value(self, node: Node, text: str) -> Value:
        if id(node) not in self._read:
            try:
                self._read[id(node)] = node, self.evaluate(node)
            except FormulaError as error:
                raise error.within(text) from None
        return self._read[id(node)][1]

    def plus_or_minus(self) -> int:
        self.usage.both_signs = True
        return self.usage.sign

    def applied(self, name: Node, value: Value, argument: Node) -> None:
        """A parameter of a state, as in beta(I), and a formula of one of its own symbols, are likelier functions."""
        if name.shape == "call":
            if (f := name.children[0].text) in self.vocabulary.functions | self.vocabulary.constants:
                raise UndeterminedError(f"the prime on ${latex(Symbol(f))}$ is no derivative by time; write `diff`")
            return
        inner = self.evaluate(argument)
        if not isinstance(value, Expr) or not isinstance(inner, Expr) or name.text == argument.text:
            return
        states = self.vocabulary.states
        own, used = ({x.name.removesuffix(STAR) for x in symbols_of(expr)} for expr in (value, inner))
        if (value.is_Symbol and not own & states and used & states) or (value.args and used and used <= own):
            f, x = latex(Symbol(name.text)), latex(Symbol(argument.text))
            self.usage.doubt = (
                f"${f}({x})$ has two readings, a product and a function; write ${f} \\cdot {x}$, "
                "or give the function with `define` or `functions`"
            )

    def lookup(self, node: Node) -> Value:
        if self.vocabulary.resolve(node.text) is None:
            raise UndefinedNameError(self._undefined(node.text), node.span)
        if node.text in self.vocabulary.names:
            return self._named(node.text, node)
        if self.usage.optimal:
            return self._named(node.text.removesuffix(STAR), node)
        self.usage.endemic = True
        stars = self._model_analysis().model.stars
        return changed(self._named(node.text.removesuffix(STAR), node), lambda expr: substitute(expr, stars))

    def _undefined(self, name: str) -> str:
        if name == "t" and self.analysis is None:
            return "t is never defined: a model must be autonomous, and a delay is written S(t - tau)"
        if len(name) > 1 and all(letter in self.vocabulary.names for letter in name):
            return f"{name} is never defined; a product is written {'*'.join(name)}"
        near = get_close_matches(name, sorted(self.vocabulary.names), 1, 0.75)
        return f"{name} is never defined" + "".join(f"; did you mean {one!r}?" for one in near)

    def _named(self, name: str, node: Node) -> Value:
        if name in self.bound:
            self.usage.names.add(name)
            try:
                return self.bound[name](self)
            except FormulaError as error:
                raise FormulaError(error.message, node.span) from None
        if name in self.values:
            return self.values[name]
        if name in self.general:
            return self.general[name]()
        if name in self.definitions and not (
            self._open[-1:] == [name] and self.outer and name in self.outer.vocabulary.names
        ):
            arguments = self.definitions[name].arguments
            self.values[name] = self._applied(name, [self.lookup(Node("name", a, (), node.span)) for a in arguments])
            return self.values[name]
        if self.outer:
            return self.outer._named(name, node)
        self.usage.names.add(R_0)
        return self._model_analysis().radius()

    def _applied(self, name: str, arguments: Sequence[Value]) -> Value:
        definition = self.definitions[name]
        if name in self._open:
            raise CircularError(f"circular definition: {' -> '.join([*self._open[self._open.index(name) :], name])}")
        if len(arguments) != len(definition.arguments):
            raise ShapeError(f"{name} takes {len(definition.arguments)} arguments")
        if len(self._open) > 100:
            raise FormulaError("definitions are nested more than 100 deep")
        self._open.append(name)
        try:
            if not arguments:
                return self.read(definition.text)
            # The body is read in stand-ins, so that diff and the shorthand in it see the arguments as symbols.
            formal = [Symbol(a) for a in definition.arguments]
            states = [x for x in formal if x.name in self.vocabulary.varying]
            body = Scope(self, [x for x in formal if x not in states], states).read(definition.text)
            return changed(body, lambda expr: substitute(expr, dict(zip(formal, map(scalar, arguments), strict=True))))
        finally:
            self._open.pop()

    def operator(self, name: str) -> Operator | None:
        if name in self.definitions:
            return lambda *arguments: self._applied(name, arguments)
        if name in self.general:
            return self.general[name]
        if name in self.vocabulary.functions and self.outer:
            return self.outer.operator(name)
        own: dict[str, Operator] = {"diff": self._diff, "sensitivity": self._sensitivity, "lag": self._lag}
        if self.analysis:
            own |= ModelOperators(self.analysis, self.slope).table()
            own |= {
                "dot": self._dot,
                "jacobian": self._jacobian,
                "divergence": self._divergence,
                "centre_a": self._centre_a,
                "centre_b": self._centre_b,
            }
        return own.get(name) or super().operator(name)

    def _model_analysis(self) -> Analysis:
        if self.analysis is None:
            raise ShapeError("a model cannot refer to its own equilibrium")
        return self.analysis

    def slope(self, expr: Expr, x: Symbol) -> Expr:
        """An endemic coordinate follows a parameter, by the implicit function theorem."""
        model = self.analysis.model if self.analysis else None
        if model and x == TIME and self._free(x):
            return self.rate(expr)
        if model and expr.is_Symbol and expr not in (x, *model.parameters) and (self._free(expr) or self._free(x)):
            raise UndeterminedError(f"the model does not say how ${latex(expr)}$ changes with ${latex(x)}$")
        if model and expr in model.states and x in model.parameters:
            raise UndeterminedError(f"a state does not depend on {x}; for its endemic value, write {star(expr)}")
        if model is None or x not in model.parameters or symbols_of(expr).isdisjoint(model.stars.values()):
            return partial(expr, x)
        pushes = [-substitute(partial(rate, x), model.stars) for rate in model.rates]
        shifts = matrices.solve(self._model_analysis().jacobian(ENDEMIC), pushes)
        return partial(expr, x) + matrices.dot([partial(expr, star(state)) for state in model.states], shifts)

    def _diff(self, value: Value, x: Value, *more: Value) -> Value:
        once = changed(value, lambda expr: self.slope(expr, symbol(x)))
        return self._diff(once, *more) if more else once

    def _lag(self, value: Value, delay: Value) -> Value:
        used = symbols_of(scalar(value)) | symbols_of(delay := scalar(delay))
        states = by_name(x for x in used if x.name in self.vocabulary.states)
        if not states or not (used.isdisjoint(self.usage.lags) and symbols_of(delay).isdisjoint(states)):
            raise ShapeError("only a state can be delayed, and only once, by a constant time")
        if delay == 0:
            return value
        if evident_signs(delay, Region()) != POSITIVE:
            raise ShapeError("a delay must be positive")
        return substitute(scalar(value), {x: self._lagged(x, delay) for x in states})

    def _lagged(self, state: Symbol, delay: Expr) -> Symbol:
        lags = self.usage.lags
        if known := next((x for x, lag in lags.items() if (lag.state, lag.delay) == (state, delay)), None):
            return known
        own, word = Name.of(state.name), delay.name if re.fullmatch(r"\w+", str(delay)) and delay.is_Symbol else "lag"
        names = (str(replace(own, subscript=f"{own.subscript}_{word}{'d' * k}".lstrip("_"))) for k in count())
        x = Symbol(next(name for name in names if not self.vocabulary.resolve(name) and Symbol(name) not in lags))
        lags[x] = Lag(x, state, delay)
        return x

    def _sensitivity(self, value: Value, x: Value) -> Value:
        return self.slope(scalar(value), symbol(x)) * symbol(x) / scalar(value)

    def _dot(self, value: Value) -> Value:
        return changed(value, self.rate)

    def rate(self, expr: Expr) -> Expr:
        """The time derivative. A free variable beside a state is a weight; on its own, its rate is not known."""
        model = self._model_analysis().model
        known = {*model.states, *model.stars.values(), TIME}
        for term in Add.make_args(expr):
            if (free := self._free(term)) and symbols_of(term).isdisjoint(known):
                raise UndeterminedError(f"the model does not say how ${latex(by_name(free)[0])}$ changes with time")
        return rate_of(model, expr) + (partial(expr, TIME) if TIME in self._free(expr) else 0)

    def _free(self, expr: Expr) -> set[Symbol]:
        """The declared names in an expression that are not the model's."""
        model = self._model_analysis().model
        own = {*model.parameters, *model.states, *(adjoint for _, adjoint in model.extras.adjoints)}
        return {x for x in symbols_of(expr) - own if x.name in self.vocabulary.constants}

    def _states(self, named: Sequence[Value]) -> list[Symbol]:
        states = self._model_analysis().model.states
        if any(value not in states for value in named):
            raise ShapeError("only states can be named here")
        return list(named or states)

    def _jacobian(self, *states: Value) -> Value:
        analysis = self._model_analysis()
        return matrices.block(analysis.jacobian(), analysis.model.indices(self._states(states)))

    def _divergence(self, multiplier: Value, *states: Value) -> Value:
        return self._model_analysis().model.divergence(scalar(multiplier), self._states(states))

    def _weighted_slope(self, left: Value, right: Value) -> tuple[list[Expr], list[Expr], matrices.Rows]:
        w, u, jacobian = vector(left), vector(right), self._model_analysis().jacobian()
        if not len(w) == len(u) == len(jacobian):
            raise ShapeError(f"each null vector needs {len(jacobian)} entries")
        return w, u, jacobian

    def _centre_b(self, left: Value, right: Value, x: Value) -> Value:
        w, u, jacobian = self._weighted_slope(left, right)
        return matrices.dot(w, [matrices.dot([partial(entry, symbol(x)) for entry in row], u) for row in jacobian])

    def _centre_a(self, left: Value, right: Value) -> Value:
        u = self._weighted_slope(left, right)[1]
        return matrices.dot(u, [scalar(self._centre_b(left, right, x)) for x in self._states(())])

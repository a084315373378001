"""What the paper's names mean inside one generated function: each shorthand becomes a local variable."""

from collections.abc import Callable, Mapping
from functools import partial

from sympy import Symbol

from verify.claims.context import Context
from verify.dynamics.model import Model
from verify.errata.reading import Reading, vocabulary_with
from verify.errata.regression.code import Names, Translator, UntranslatableError, coordinates
from verify.notation.names import STAR, Vocabulary
from verify.notation.parser import parse
from verify.notation.tree import Node
from verify.papers.operators import function_operators
from verify.papers.paper import Definition
from verify.papers.scope import Scope, definitions_of


class Body:
    """The order of lookup is that of Context.scope."""

    def __init__(self, reading: Reading, names: Names, models: Mapping[str, str], r0: Callable[[Model], str]) -> None:
        self.reading, self.names, self.models, self.r0 = reading, names, models, r0
        self.lines: list[str] = []
        self.locals: dict[tuple[str, str], str] = {}
        self.known: dict[tuple[object, ...], str] = {}

    def local(self, name: str, code: str) -> str:
        if (name, code) not in self.locals:
            self.locals[name, code] = self.names.unused(name, frozenset(self.locals.values()))
            self.lines.append(assignment(self.locals[name, code], code))
        return self.locals[name, code]

    def claim(self, context: Context) -> Translator:
        return self._translator(context.analysis.model, context, context.scope.vocabulary, own=True)

    def text(self, context: Context, text: str) -> str:
        return self.claim(context)(parse(text, context.scope.vocabulary))

    def equations(self, model: Model) -> Translator:
        definitions = self.reading.paper.definitions[model.name]
        return self._translator(
            model,
            None,
            Scope(None, model.parameters, model.states, definitions, extras=model.extras).vocabulary,
            own=False,
        )

    def _translator(
        self, model: Model, context: Context | None, vocabulary: Vocabulary, own: bool, formal: tuple[str, ...] = ()
    ) -> Translator:
        resolve = partial(self._resolve, model, context, vocabulary, own)
        return Translator(
            lambda name: self.names.symbol(name) if name in formal else resolve(name),
            self.models[model.name] if context else "",
            lambda name: vocabulary.resolve(name) is not None,
            vocabulary.functions.__contains__,
        )

    def _resolve(self, model: Model, context: Context | None, vocabulary: Vocabulary, own: bool, name: str) -> str:
        key = model.name, context and context.claim.id, own, name
        if key not in self.known:
            self.known[key] = self._meaning(model, context, vocabulary, own, name)
        return self.known[key]

    def _meaning(self, model: Model, context: Context | None, vocabulary: Vocabulary, own: bool, written: str) -> str:
        """A name that ends in () is a function that is called."""
        name, shorthand = written.removesuffix("()"), self.reading.paper.definitions[model.name]
        binders = self.reading.binders(context.claim.id) if context else {}
        if name not in vocabulary.names and name.endswith(STAR):
            stem = self._resolve(model, context, vocabulary, own, name.removesuffix(STAR))
            if context and context.scope.usage.optimal:
                return stem
            if stem in map(self.names.symbol, model.states):
                return self.names.symbol(name)
            return self.local(name, f"sp.S({stem}).xreplace({self.models[model.name]}.endemic)")
        if context and own:
            if name in (x.name for x in context.variables):
                return self.names.symbol(name)
            if definition := definitions_of(context.claim.define).get(name):
                # Within its own definition, a name means the one outside.
                self.known[model.name, context.claim.id, True, written] = self._outside(
                    model, context, name, definition
                )
                return self._defined(model, context, vocabulary, True, written, definition)
            if name in binders:
                return self._bound(name, binders[name])
        extras = model.extras
        if Symbol(name) in (*model.parameters, *model.states, *extras.present, *dict(extras.adjoints).values()):
            return self.names.symbol(name)
        for function in extras.functions if name not in shorthand else ():
            if operator := function_operators(function).get(name):
                formal = ", ".join(map(self.names.symbol, function.arguments))
                called = self.local(name, f"sp.Lambda(({formal},), {self.names.pasted(operator())})")
                return called if written != name else f"{called}({formal})"
        if name in shorthand:
            outer = (
                Scope(
                    Scope(Scope(analysis=context.analysis), bound=context.bound),
                    model.parameters,
                    model.states,
                    shorthand,
                    extras=model.extras,
                ).vocabulary
                if context
                else vocabulary
            )
            return self._defined(model, context, outer, False, written, shorthand[name])
        if name in binders:
            return self._bound(name, binders[name])
        if name not in vocabulary.names:
            raise UntranslatableError("it uses a name that is never defined")
        return self.r0(model)

    def _outside(self, model: Model, context: Context, name: str, definition: Definition) -> str:
        vocabulary = vocabulary_with(context.scope.vocabulary, definition.arguments)
        if name not in parse(definition.text, vocabulary).names:
            return ""
        binders = self.reading.binders(context.claim.id)
        return (
            self._bound(name, binders[name])
            if name in binders
            else self._resolve(model, context, vocabulary, False, name)
        )

    def _defined(
        self,
        model: Model,
        context: Context | None,
        vocabulary: Vocabulary,
        own: bool,
        written: str,
        definition: Definition,
    ) -> str:
        name, formal = written.removesuffix("()"), definition.arguments
        inner = vocabulary_with(vocabulary, formal)
        code = self._translator(model, context, inner, own, formal)(parse(definition.text, inner))
        if not formal:
            return self.local(name, f"sp.S({code})" if code.lstrip("-").isdigit() else code)
        arguments = ", ".join(map(self.names.symbol, formal))
        function = self.local(name, f"sp.Lambda(({arguments},), {code})")
        return function if written != name else f"{function}({arguments})"

    def _bound(self, name: str, binder: Context) -> str:
        trees = tuple(binder.tree(index).bare for index in range(len(binder.claim.formulas)))
        tree = trees[0] if len(trees) == 1 else Node("tuple", "", trees)
        code, model = self.claim(binder)(tree.children[-1] if tree.shape == "relation" else tree), binder.analysis.model
        if binder.claim.at:
            whole = code if tree.shape in ("matrix", "tuple") else f"({code})" if tree.names else f"sp.S({code})"
            code = f"{whole}.xreplace({coordinates(self.names, model, self.models[model.name], binder.claim.at)})"
        return self.local(name, f"sp.S({code})" if code.lstrip("-").isdigit() else code)


def assignment(name: str, code: str) -> str:
    """In brackets where it has to be broken."""
    return f"{name} = ({code})" if len(name) + len(code) > 108 and not _is_one_call(code) else f"{name} = {code}"


def _is_one_call(code: str) -> bool:
    depth = 0
    for character in code:
        depth += (character in "([{") - (character in ")]}")
        if character == " " and not depth:
            return False
    return True

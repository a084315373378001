"""A system of equations as a model: its shorthand, its parameters, and the slips in it."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

from sympy import Expr, Symbol

from verify.algebra.polynomials import TooLargeError
from verify.drafting.manuscript.compartments import Compartments
from verify.drafting.manuscript.glossary import Definition, Glossary, tree_of
from verify.drafting.manuscript.models import DraftModel, Shorthand, is_total, summands
from verify.drafting.manuscript.slips import case_changes, slips_in
from verify.drafting.manuscript.systems import NEXT_STEP, System
from verify.notation.names import STAR, Name, Vocabulary, loose
from verify.notation.operators import ShapeError, scalar
from verify.notation.parser import parse
from verify.notation.printing import name_latex, to_plain
from verify.notation.tree import FormulaError, Node
from verify.papers.scope import Scope, definitions_of

NEARBY = 1500  # characters of prose after a system, within which its shorthand is explained
MAX_STATES = 200
INTRODUCES = re.compile(r"\b(where|let|defin\w+|denot\w+|given by|is|are|with|here|and)\W*$", re.IGNORECASE)
CONDITIONAL = re.compile(r"\b(if|when|case|suppose|setting|equilibri\w+|steady|simulat\w+|figure)\b", re.IGNORECASE)
INDICES = ("i", "j", "k", "x", "X", "ij", "i_j", "jk")


class NoModelError(ValueError):
    """A system cannot be used. The message gives the cause and the next step."""

    def __init__(self, cause: str, line: int | None = None, source: str | None = None) -> None:
        super().__init__(cause)
        self.line, self.source = line, source


def instance(definition: Definition, name: str, vocabulary: Vocabulary) -> str | None:
    """The formula for T_S, from one for T_X; or for K_12, from one for K_ij."""
    index, subscript = Name.of(definition.name).subscript, Name.of(name).subscript
    if len(index) > 1 and len(index) != len(subscript):
        return None
    values = dict(zip(index, subscript, strict=True)) if len(index) > 1 else {index: subscript}

    def renamed(node: Node) -> Node:
        own = Name.of(node.text).subscript if node.shape == "name" else ""
        if own and set(own) <= values.keys():
            return replace(node, text=str(replace(Name.of(node.text), subscript="".join(map(values.__getitem__, own)))))
        return replace(node, children=tuple(map(renamed, node.children)))

    tree = tree_of(definition.bodies[0], vocabulary)
    return to_plain(renamed(tree)) if tree and renamed(tree) != tree else None


class Modeller:
    """Reads the equations of one system. `fixed` holds shorthand that an author's comment or a special case gives."""

    def __init__(self, system: System, glossary: Glossary, earlier: list[DraftModel], fixed: Mapping[str, str]) -> None:
        self.system, self.glossary, self.fixed = system, glossary, definitions_of(fixed)
        self.texts = {
            state: _unslashed(f"${equation.tex}$", frozenset(system.equations))
            for state, equation in system.equations.items()
        }
        self.foreign = frozenset(x for model in earlier for x in model.equations)
        self.inherited = {statement for model in earlier[-1:] for statement in model.sources}
        self.doubts: list[str] = []

    def model(self) -> tuple[DraftModel, Compartments]:
        if self.system.refusal or len(self.texts) > MAX_STATES:
            raise self._refused(self.system.refusal or f"the model has more than {MAX_STATES} states")
        model, parts = self._read(self.texts)
        # With births, a state that only counts never comes to rest, and the model would have no equilibrium.
        counters = {x.name for x in parts.counters} - {x for one in model.define.values() for x in one.tree.names}
        if counters and parts.produced(()) and parts.infected:
            model, parts = self._read({x: text for x, text in self.texts.items() if x not in counters})
        if self.glossary.document.converted and len(self.texts) < 12:
            model, parts = self._with_case_restored(model, parts)
        slips = slips_in(model, parts, self.foreign)
        model.doubts += [
            f"the model may be misprinted: {slip}. Correct it, or confirm it with `sure`" for slip in slips[:2]
        ]
        return model, parts

    def _refused(self, cause: str, state: str | None = None) -> NoModelError:
        place = (self.system.equations[state].statement if state in self.system.equations else self.system.first).place
        return NoModelError(cause, *place)

    def _read(self, texts: Mapping[str, str]) -> tuple[DraftModel, Compartments]:
        self.doubts = []
        states = frozenset(texts)
        functions = self._functions(texts)
        vocabulary = Vocabulary(self._labelled(texts), states, frozenset(functions))
        define: dict[str, Shorthand] = {}
        equations = {state: Shorthand(text, self._parsed(text, vocabulary, state)) for state, text in texts.items()}
        pending, parameters = [name for one in equations.values() for name in _free(one.tree, functions)], []
        for name in pending:
            if name in states or name in define or name in parameters:
                continue
            if found := self._shorthand(name, vocabulary, define):
                define[name] = found
                pending += [used for used in _free(found.tree, functions) if used not in found.arguments]
            else:
                parameters.append(name)
        model = DraftModel(self.system, equations, parameters, define, doubts=self.doubts)
        self._check_autonomous(model, functions)
        return model, Compartments(self._rates(model))

    def _parsed(self, text: str, vocabulary: Vocabulary, state: str) -> Node:
        try:
            return parse(text, vocabulary)
        except FormulaError as error:
            cause = f"the equation for {state} cannot be read: {error.message}; rewrite it, or give it in a paper file"
            raise self._refused(cause, state) from None

    def _labelled(self, texts: Mapping[str, str]) -> frozenset[str]:
        """Names with a superscript. A letter that stands nowhere else, above a parameter, is no exponent."""
        trees = [
            tree for text in texts.values() if (tree := tree_of(text[1:-1], Vocabulary(frozenset(), frozenset(texts))))
        ]
        powers = [node.children for tree in trees for node in tree.walk() if node.shape == "power"]
        pairs = [(base.text, top.bare.text) for base, top in powers if base.shape == top.bare.shape == "name"]
        labels = {f"{base}^{top}" for base, top in pairs if base not in texts and base != "e" and len(top) == 1}
        stems = {name.partition("^")[0] for name in self.glossary.labelled} - texts.keys()
        return frozenset(labels | {name for name in self.glossary.labelled if name.partition("^")[0] in stems})

    def _functions(self, texts: Mapping[str, str]) -> list[str]:
        """The names that are applied to states: T(I), f(S, I)."""
        found = [name for name, one in self.fixed.items() if one.arguments]
        for text in texts.values():
            tree = tree_of(text[1:-1], Vocabulary(frozenset(), frozenset(texts)))
            for node in tree.walk() if tree else ():
                for left, right in zip(node.children, node.children[1:], strict=False):
                    inside = [kid.bare for kid in right.children] if right.text == "(" else []
                    named = inside and all(kid.shape == "name" for kid in inside)
                    varying = any(kid.text in texts or is_total(kid.text) for kid in inside)
                    if (
                        node.shape == "product"
                        and left.shape == "name"
                        and left.text not in texts
                        and named
                        and varying
                    ):
                        known = any(one.arguments for one in self.glossary.candidates(left.text, self.system.last))
                        found += [left.text] * (known or len(inside) > 1 or len(left.text.partition("_")[0]) == 1)
        return list(dict.fromkeys(found))

    def _shorthand(self, name: str, vocabulary: Vocabulary, define: Mapping[str, Shorthand]) -> Shorthand | None:
        if own := self.fixed.get(name):
            return Shorthand(own.text, self._parsed(own.text, vocabulary, name), own.arguments)
        called = name in vocabulary.functions
        found = list(self._definitions(name, vocabulary, called))
        found = [one for one in found if not _leads_to(one.tree, name, define)]
        if called and len({one.tree for one in found}) != 1:
            how = "defined in several ways" if found else "never defined"
            cause = f"the model uses the function {name}, which is {how}"
            raise self._refused(f"{cause}; give its formula in a comment, as in `epiverify: define {name}(I) = a*I`")
        return found[0] if found else None

    def _definitions(self, name: str, vocabulary: Vocabulary, called: bool) -> Iterator[Shorthand]:
        document, last, timed = self.glossary.document, self.system.last, self.system.timed
        for one in self.glossary.candidates(name, last):
            varies = any(x not in vocabulary.varying and not is_total(x) for x in one.arguments)
            if one.is_number or (not one.arguments if called else varies):
                continue
            tree = tree_of(one.bodies[0], vocabulary)
            if tree is None or not self._is_usable(tree, name, vocabulary):
                continue
            offset, dynamic = one.statement.offset, not vocabulary.varying.isdisjoint(tree.names)
            lead = f"{document.lead(offset)} {one.statement.words}"
            distance = offset - last.offset
            close = -2 * NEARBY < distance < NEARBY and "§" not in document.prose[last.offset : offset]
            explained = self.glossary.explains(one, last)
            force = dynamic and (name in timed or Name.of(name).base == "lambda")  # no parameter, wherever it stands
            if not (explained or force or one.statement in self.inherited or (summands(tree) and dynamic)):
                plain = not CONDITIONAL.search(lead) or (called and distance < 0)
                introduced = bool(re.search(r"\bwhere\b", lead)) and not dynamic
                if not plain or not (close or (distance < 0 and dynamic) or introduced or called or self._cites(one)):
                    continue
            yield Shorthand(f"${one.bodies[0]}$", tree, one.arguments if called else (), one.statement)
        for index in INDICES if Name.of(name).subscript and not called else ():
            for one in self.glossary.candidates(str(replace(Name.of(name), subscript=index)), last)[:1]:
                if (text := instance(one, name, vocabulary)) and not one.is_number:
                    tree = parse(text, vocabulary)
                    yield from [Shorthand(text, tree, (), one.statement)] * self._is_usable(tree, name, vocabulary)

    def _cites(self, definition: Definition) -> bool:
        """Whether a display before the first system defines a name, as a main text does for its appendix."""
        statement = definition.statement
        return not self.foreign and statement.formula.display and statement.rank < self.system.first.rank

    def _is_usable(self, tree: Node, name: str, vocabulary: Vocabulary) -> bool:
        """Whether a formula can be a model's shorthand, and is no estimate, equilibrium value or other model's."""
        if tree.shape == "name" and tree.text not in vocabulary.varying:
            return False  # p = q is a special case
        for node in tree.walk():
            alien = node.shape == "name" and (
                node.text in (name, "t")
                or (node.text.endswith(STAR) and not node.text.startswith("N"))
                or loose(node.text) == "R0"
                or (Name.of(node.text).base == "calR" and node.text not in vocabulary.varying)
                or node.text in self.foreign - vocabulary.varying
                or (
                    node.text not in vocabulary.varying
                    and replace(Name.of(node.text), accent="", label="") in map(Name.of, vocabulary.varying)
                )
            )
            estimate = node.shape == "number" and (node.text == "10" or not node.text.isdigit())
            if alien or estimate or node.shape in ("matrix", "tuple") or node.text in ("dot", "diff", "±"):
                return False
        outside = [x for x in summands(tree) if x not in vocabulary.varying]
        return tree.shape != "relation" and not (is_total(name) and any(not is_total(x) for x in outside))

    def _check_autonomous(self, model: DraftModel, functions: list[str]) -> None:
        varying = [name for name in self.system.timed if name in model.parameters and not is_total(name)]
        # Controls such as u(t) are held constant where the reproduction number is derived.
        formulas = [
            tree_of(body, model.vocabulary)
            for one in self.glossary.candidates("R_0", self.system.last)[:4]
            for body in one.bodies
            if not one.statement.timed
        ]
        defined = any(
            "t" in one.bodies[0] and not one.is_number and one.statement.timed
            for x in varying
            for one in self.glossary.candidates(x, self.system.last)
        )
        if not defined and any(tree and set(tree.names) & set(varying) for tree in formulas):
            self.doubts.append(f"${name_latex(varying[0])}(t)$ is taken as a constant. Confirm with `sure`")
            varying = []
        inner = [
            node
            for one in (*model.equations.values(), *model.define.values())
            for node in one.tree.walk()
            if node.shape in ("call", "power") and "t" in node.names
        ]
        if varying or inner:
            cause = f"{varying[0]}(t) varies in time" if varying else "a rate depends on the time t"
            step = (
                f"if it is constant, say so with `epiverify: define {varying[0]} = {varying[0]}_c`"
                if varying
                else "state the model with constant rates in a paper file"
            )
            raise self._refused(f"the model is not autonomous, since {cause}: {NEXT_STEP}{step}")
        powers = [
            n
            for one in (*model.equations.values(), *model.define.values())
            for n in one.tree.walk()
            if n.shape == "power"
        ]
        if "e" in model.parameters and any(power.children[0].bare.text == "e" for power in powers):
            model.parameters.remove("e")

    def _rates(self, model: DraftModel) -> dict[Symbol, Expr]:
        totals = [
            name
            for name, one in model.define.items()
            if set(summands(one.tree)) & model.equations.keys() and is_total(name)
        ]
        shorthand = definitions_of(
            {one.key(name): one.text for name, one in model.define.items() if name not in totals}
        )
        scope = Scope(
            None, [Symbol(x) for x in (*model.parameters, *totals)], [Symbol(x) for x in model.equations], shorthand
        )
        try:
            return {Symbol(state): scalar(scope.read(one.text)) for state, one in model.equations.items()}
        except (FormulaError, ShapeError, TooLargeError) as error:
            cause = error.message if isinstance(error, FormulaError) else error
            raise self._refused(f"the model cannot be read: {cause}; give it in a paper file") from None

    def _with_case_restored(self, model: DraftModel, parts: Compartments) -> tuple[DraftModel, Compartments]:
        """A converter confuses S and s. Where one such change removes a slip, it is made, and noted."""
        damage: list[str] = []
        for _ in range(3):
            slips = len(slips_in(model, parts, self.foreign))
            for texts, note in case_changes(model) if slips else ():
                try:
                    other = self._read(texts)
                except NoModelError:
                    continue
                if (
                    len(slips_in(*other, self.foreign)) < slips
                    and len(other[1].infected) >= len(parts.infected)
                    and set(other[0].parameters) <= set(model.parameters)
                ):
                    model, parts = other
                    damage.append(note)
                    break
        model.damage = damage
        model.doubts = model.doubts + [f"{note}. Correct the equation" for note in damage[:1]]
        return model, parts


def _unslashed(text: str, states: frozenset[str]) -> str:
    """In a model, b/N S I is (b/N) S I: nobody divides a contact by its two parties."""

    def bracketed(match: re.Match[str]) -> str:
        rest = tree_of(match[2], Vocabulary(frozenset(), states))
        return (
            f"/{match[1]} \\cdot {match[2]}"
            if rest and rest.shape == "product" and set(rest.names) <= states
            else match[0]
        )

    return re.sub(r"/\s*(N(?:_\w|_\{\w+\})?)\s*([A-Za-z][\w {}]*?)(?=\s*[-+$])", bracketed, text)


def _free(tree: Node, functions: list[str]) -> list[str]:
    return [
        node.text for node in tree.walk() if node.shape == "name" or (node.shape == "call" and node.text in functions)
    ]


def _leads_to(tree: Node, name: str, define: Mapping[str, Shorthand]) -> bool:
    return any(used == name or (used in define and _leads_to(define[used].tree, name, define)) for used in tree.names)

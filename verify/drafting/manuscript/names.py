"""What the names in a statement mean: the model's, a coordinate, shorthand from the text, or a slip of the pen."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from verify.drafting.manuscript.completion import formula, population_of
from verify.drafting.manuscript.findings import Finding
from verify.drafting.manuscript.glossary import Definition, head_of, tree_of
from verify.drafting.manuscript.modelling import INDICES, instance
from verify.drafting.manuscript.models import Shorthand, total_of
from verify.drafting.manuscript.statements import Statement
from verify.drafting.manuscript.surroundings import Surroundings
from verify.drafting.manuscript.symbols import ELSEWHERE, is_threshold, lookalike, point_in
from verify.dynamics.model import DISEASE_FREE, ENDEMIC
from verify.notation.names import STAR, Name, Vocabulary, loose
from verify.notation.parser import parse
from verify.notation.printing import name_latex, to_plain
from verify.notation.tree import FormulaError, Node

MAX_NAMES = 400  # in one claim, with its shorthand
MAX_DEPTH = 25  # of shorthand within shorthand


@dataclass
class Names(Surroundings):
    at: str | None = None
    variables: frozenset[str] = frozenset()

    def __post_init__(self) -> None:
        super().__post_init__()
        self.define: dict[str, Shorthand] = {}
        self.bound: dict[str, Finding] = {}
        self.unknown: list[str] = []
        self.guessed: list[str] = []
        self.doubts: list[str] = []
        self.early: dict[str, str] = {}  # R_0 before its formula is reached, with the doubt if that is not right
        self.used: set[Statement] = set()
        self.names: set[str] = set()  # all that were met, through shorthand too
        self._seen: set[str] = set()
        self._written: dict[str, Node] = {}
        self._open: list[str] = []

    def fresh(self, at: str | None = None, *variables: str) -> Self:
        """The same statement, to be read anew at a point."""
        return replace(self, at=at, variables=frozenset(variables))

    @cached_property
    def vocabulary(self) -> Vocabulary:
        own = self.model.vocabulary
        labelled = {f"{x}^e" for x in own.varying if "e" not in own.names and "^" not in x}
        return Vocabulary(
            own.constants | self.glossary.labelled | labelled,
            own.varying,
            own.functions | self.glossary.functions - own.names,
        )

    def read(self, tex: str) -> Node | None:
        """A formula's tree, with the meaning of each name in it looked up."""
        tree = tree_of(tex, self.vocabulary)
        if tree:
            self._resolve_all(tree, self.statement)
        return tree

    def declare(self, name: str, shorthand: Shorthand) -> None:
        if name not in self.model.vocabulary.names:
            self.define[name] = shorthand
            self._seen.add(name)

    def _resolve_all(self, tree: Node, statement: Statement, own: tuple[str, ...] = ()) -> None:
        for node in tree.walk():
            named = node.shape == "name" or (node.shape == "call" and node.text in self.vocabulary.functions)
            if named and node.text not in own and not (node.text == "e" and _is_exponential(tree)):
                self._resolve(node.text, statement)

    def _resolve(self, name: str, statement: Statement) -> None:
        model, seen = self.model, name in self._seen
        self._seen.add(name)
        self.names.add(name)
        if name in self._open or len(self.names) > MAX_NAMES or len(self._open) > MAX_DEPTH:
            self.unknown.append(name)
        elif seen or name in self.variables:
            return
        elif name in model.vocabulary.names:
            self._check_not_redefined(name, statement)
            if name in model.define:
                self._resolve_all(model.define[name].tree, statement, model.define[name].arguments)
        elif not any(
            step(name, statement)
            for step in (self._commented, self._coordinate, self._critical, self._defined, self._total, self._guessed)
        ):
            self.unknown.append(name)

    def _check_not_redefined(self, name: str, statement: Statement) -> None:
        if statement is self.statement and name in self.model.parameters:
            after = self.glossary.around(name, statement)[1][:1]
            if any(not one.is_number and self.glossary.explains(one, statement) for one in after):
                self.doubts.append(
                    f"${name_latex(name)}$ is a parameter, but is defined anew here. Rename one of the two"
                )

    def _set(self, name: str, text: str, statement: Statement, arguments: tuple[str, ...] = ()) -> bool:
        tree = parse(text, self.vocabulary)
        self._open.append(name)
        self._resolve_all(tree, statement, arguments)
        self._open.pop()
        if name not in self.unknown:
            self.define[name] = Shorthand(text, tree, arguments, statement)
        return True

    def _commented(self, name: str, statement: Statement) -> bool:
        for one in self.directives.definitions:
            key, _, value = one.value.partition("=")
            if (head := head_of(key.strip(), True)) and loose(head[0]) == loose(name):
                try:
                    return self._set(name, formula(value), statement, head[1])
                except FormulaError as error:
                    raise one.error(f"the formula cannot be read: {error.message}") from None
        return False

    def _coordinate(self, name: str, statement: Statement) -> bool:
        """S_0, S^* and their like: the value of a state at an equilibrium."""
        found = self.coordinate(name)
        if found is None or is_threshold(name):
            return False
        stem, shown = found
        if name in self.glossary.levels:
            self.doubts.append(f"is ${name_latex(name)}$ a coordinate here, or a threshold? Say so with `define`")
        if stem[0] == "R" and shown and any(not one.is_number for one in self.definitions(name, statement)):
            return False  # R_0h may be the hosts' share of R_0
        known = self.story.points.get((self.model.family, name))
        starred = name == stem + STAR
        if known == ELSEWHERE and not starred:
            return False
        if starred and (stem in self.model.infected or point_in(self.lead) == ENDEMIC):
            known = ENDEMIC
        at = shown or (self.at if starred else None) or known or self.at
        if not (shown or starred or known or "star" in name) and self.glossary.candidates(name, statement):
            return False
        if at == DISEASE_FREE:
            if not self.model.origin:
                return False
            self.doubts += self.model.origin_doubts
            return self._set(name, to_plain(self._at_origin(Node("name", stem))), statement)
        if not (starred or known or self.at):
            self.doubts.append(f"${name_latex(name)}$ is read as an endemic value. Confirm with `sure`")
        self._resolve(stem, statement)
        self.names.add(stem + STAR)
        return starred or self._set(name, stem + STAR, statement)

    def _at_origin(self, node: Node) -> Node:
        if node.shape == "name" and (node.text in self.model.origin or node.text in self.model.define):
            inner = self.model.origin.get(node.text) or self._at_origin(self.model.define[node.text].tree)
            return inner if inner.shape in ("name", "number") else Node("group", "", (inner,))
        return replace(node, children=tuple(map(self._at_origin, node.children)))

    def definitions(self, name: str, statement: Statement) -> list[Definition]:
        """Those that may hold at a statement, without the ones that belong to another model."""
        section = self.document.section(statement.offset)
        return [
            one
            for one in self.glossary.candidates(name, statement)
            if section.start <= one.statement.offset < section.end
            or self.catalogue.distance(self.model, one.statement) < 2
        ]

    def _critical(self, name: str, statement: Statement) -> bool:
        """A starred parameter is that parameter at a bifurcation."""
        if not name.endswith(STAR) or name.removesuffix(STAR) not in self.model.parameters:
            return False
        self.doubts.append(f"it may hold only at ${name_latex(name)}$, the critical value. State that with `given`")
        return self._set(name, name.removesuffix(STAR), statement)

    def _defined(self, name: str, statement: Statement) -> bool:
        candidates = [one for one in self.definitions(name, statement) if one.statement is not self.statement]
        if (bound := self.story.bound.get(loose(name))) and not any(
            not one.is_number and self.glossary.explains(one, statement) for one in candidates[:1]
        ):
            return self._take_bound(name, bound)
        if not candidates:
            return self._indexed(name, statement)
        readable = [(one, body) for one in candidates for body in one.bodies[:3] if self._is_formula(one, body, name)]
        for one, body in readable[:4]:
            trial = self.fresh(self.at, *self.variables)
            trial._open = [*self._open]
            if (
                len(readable) == 1
                or len(self._open) > 3
                or not (trial._set(name, f"${body}$", one.statement, one.arguments) and trial.unknown)
            ):
                return self._take(name, one, body, statement, readable)
        return bool(readable) and self._take(name, *readable[0], statement, readable)

    def _indexed(self, name: str, statement: Statement) -> bool:
        for index in INDICES if Name.of(name).subscript not in ("", "0") else ():
            for one in self.definitions(str(replace(Name.of(name), subscript=index)), statement)[:1]:
                if not one.is_number and (text := instance(one, name, self.vocabulary)):
                    self.used.add(one.statement)
                    return self._set(name, text, one.statement)
        return False

    def _is_formula(self, definition: Definition, body: str, name: str) -> bool:
        tree = tree_of(body, self.vocabulary)
        threshold = loose(name) == "R0" and (definition.is_number or "V^" in body)
        return tree is not None and name not in tree.names and not threshold

    def _take_bound(self, name: str, bound: Finding) -> bool:
        self.bound[name] = bound
        self.names |= bound.names - self.model.equations.keys()
        special = not bound.model.fixed.items() <= self.model.fixed.items() and self.at != DISEASE_FREE
        if bound.model.family is not self.model.family or special:
            self.doubts.append(
                f"${name_latex(name)}$ was derived for another model, at {bound.place}. Confirm with `sure`"
            )
        elif not bound.fits:
            self.doubts.append(
                f"it uses ${name_latex(name)}$ of {bound.place}, which is not confirmed. Settle that first"
            )
        return True

    def _take(
        self, name: str, one: Definition, body: str, statement: Statement, others: list[tuple[Definition, str]]
    ) -> bool:
        own = one.arguments if name in self.vocabulary.functions else ()
        self._set(name, f"${body}$", one.statement, own)
        self.used.add(one.statement)
        said = f"${name_latex(name)}$ is taken from {one.statement.place}"
        rivals = [
            b
            for other, b in others
            if other is not one and not other.is_number and "".join(b.split()) != "".join(body.split())
        ]
        section = self.document.section(statement.offset)
        close = self.glossary.explains(one, statement) or section.start <= one.statement.offset <= statement.offset
        elsewhere = self.catalogue.distance(self.model, one.statement) > 0 and not close
        if loose(name) == "R0":
            self.early[name] = f"{said}, before it is derived. Confirm with `sure`"
        elif not one.statement.whole or elsewhere or (one.is_number and not close) or (rivals and not close):
            self.doubts.append(f"{said}, which is a guess. Define it in a comment, or confirm with `sure`")
        return True

    def _total(self, name: str, statement: Statement) -> bool:
        """At an equilibrium, an N that the text leaves undefined is the size of its population."""
        model, spelled = self.model, Name.of(name)
        stem = str(Name(spelled.base, spelled.subscript.removesuffix("0").strip("_")))
        states = population_of(stem, model, model.populations) if spelled.base == "N" and self.at else []
        if not states or (self.at == DISEASE_FREE and not model.origin):
            return False
        total = total_of(states)
        self.doubts.append(f"${name_latex(name)}$ is read as ${total.text}$. Define it in a comment")
        return self._set(
            name, to_plain(self._at_origin(total.tree)) if self.at == DISEASE_FREE else total.text, statement
        )

    def _guessed(self, name: str, statement: Statement) -> bool:
        if (other := lookalike(name, self.model.vocabulary.names)) is None:
            return False
        self.guessed.append(name)
        self.doubts.append(
            f"${name_latex(name)}$ is never defined, and is read as ${name_latex(other)}$. Use one spelling"
        )
        return self._set(name, other, statement)


def _is_exponential(tree: Node) -> bool:
    return any(node.shape == "power" and node.children[0].bare.text == "e" for node in tree.walk())

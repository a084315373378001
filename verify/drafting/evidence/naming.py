"""What the names in a formula stand for under one model: its own symbols, coordinates, and the document's shorthand."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from sympy import Expr, Symbol

from verify.algebra.calculus import size, substitute, symbols_of
from verify.claims.judging import FAULTS
from verify.drafting.evidence.phrases import HOPF
from verify.drafting.evidence.reading import Names, Term
from verify.drafting.evidence.sample import ANYWHERE, FREE, INFECTED, Point
from verify.drafting.models.glossary import Entry, Glossary
from verify.drafting.models.model import DraftModel
from verify.drafting.text.statements import NUMBER, Statement, name_of
from verify.dynamics.analysis import Analysis
from verify.dynamics.equilibria import disease_free
from verify.notation.indices import written_out
from verify.notation.names import STAR, Name, Vocabulary, loose
from verify.notation.parser import is_latex, parse, parse_name
from verify.notation.tree import FormulaError, Node
from verify.notation.writing import Value, plain
from verify.papers.scope import R_0, Scope, definitions_of

AT_REST = ("_0", "^0", "^o", "_o", "circ", "^f", "_f", "^DFE", "_DFE")  # the usual marks of disease-free coordinates
CRITICAL = ("star", "_ast", "_c", "^c")
INITIAL = re.compile(r"([A-Za-z](?:_(?:\w|\{\w+\}))?)\s*\(0\)")
LABEL = re.compile(r"\^\s*\{?\s*(?:\\[a-z]+\s*\{)?\(?([A-Za-z]{1,4}|[01])\)?\s*(?:\}|(?<=\^.))")
# An eigenvalue is put on the imaginary axis only for the sake of an argument.
ON_AXIS = re.compile(r"(?:\\pm)?\s*(?:[ij]\s*(?:\\omega|w)\S{0,6}|(?:\\omega|w)\S{0,4}\s*[ij])")
SOLVED = re.compile(r"e\^\{[^{}]*(?<![A-Za-z]{2})t\}")  # a solution in time defines nothing
MAX_NAMES = 120


def is_reproduction_name(name: str) -> bool:
    return Name.of(name).base.removeprefix("cal").rstrip("0123456789") in ("R", "Ro")


def shown(name: str) -> str:
    return f"${Name.of(name).latex()}$"


def marked(name: str, stems: Sequence[str]) -> tuple[str, str] | None:
    """The stem and the mark of a name such as S_h^0, S_{h0} or S^{**}."""
    whole = Name.of(name)
    mark = whole.accent + f"^{whole.label}" * bool(whole.label) + "".join(whole.marks)
    for stem in sorted(stems, key=len, reverse=True):
        own = Name.of(stem)
        if own.base == whole.base and (mark or own.subscript != whole.subscript):
            if stem == str(replace(whole, marks=())) or stem == str(replace(whole, marks=(), accent="")):
                return stem, mark
            rest = whole.subscript.removeprefix(own.subscript)
            rest = whole.subscript.removesuffix(own.subscript) if rest == whole.subscript else rest
            plainly = not (own.label or own.accent) and (rest != whole.subscript or not own.subscript)
            if plainly and len(rest := rest.strip("_")) <= (3 if rest.isupper() or rest == "ast" else 1):
                return stem, f"_{rest}" * bool(rest) + mark
    return None


class Number(NamedTuple):
    """What a statement of a reproduction number has turned out to be."""

    name: str
    holds: bool
    meaning: str = ""  # what it stands for, if it is misprinted


class _Parsed(Scope):
    """A claim's scope that takes the trees from which its names were resolved, and so parses nothing twice."""

    wide: Vocabulary | None = None

    def parsed(self, text: str) -> Node:
        return parse(text, self.wide if self.wide and is_latex(text) else self.vocabulary)

    def read(self, text: str) -> Value:
        return self.value(self.parsed(text), text)


class Naming:
    def __init__(
        self, draft: DraftModel, glossary: Glossary, marks: dict[str, Point], numbers: dict[Statement, Number]
    ) -> None:
        """`marks` holds the point that each mark on a state has so far stood for."""
        self.glossary, self.marks, self.numbers, self.model = glossary, marks, numbers, draft.model
        model = draft.model
        self.analysis = Analysis(model)
        self.scope = Scope(
            Scope(analysis=self.analysis), model.parameters, model.states, draft.definitions, extras=model.extras
        )
        self.own = self.scope.vocabulary.names - {R_0} | {x.name for x in model.parameters} | {*draft.definitions}
        self.literal = False  # whether to take even a misprinted number as printed
        self.told: dict[str, str] = {}  # the names that a comment defines
        self.respelled: dict[str, str] = {}  # the parameters that another system of the text has in the other case
        self.fault = ""  # why the last formula was not read
        self._last: Statement | None = None
        self._terms: dict[tuple[object, ...], Term | None] = {}  # of that statement
        self._definitions = draft.definitions

    @cached_property
    def varying(self) -> dict[str, Expr]:
        """The states, and the shorthand that depends on them."""
        found = {x.name: x for x in self.model.states}
        for name in (name for name, definition in self._definitions.items() if not definition.arguments):
            with suppress(*FAULTS):
                if isinstance(value := self.scope.read(name), Expr) and self.model.states_in(value):
                    found[name] = value
        return found

    @cached_property
    def functions(self) -> set[str]:
        """Helpers such as g(x) = x - 1 - ln x."""
        entries = [entry for found in self.glossary.entries.values() for entry in found]
        plain = {entry.name for entry in entries if not entry.arguments}
        return {e.name for e in entries if 0 < len(e.arguments) < 3 and e.name.removeprefix("cal")[0].islower()} - plain

    @cached_property
    def vocabulary(self) -> Vocabulary:
        """Wide enough to tell a label from a power, and a function from a factor."""
        known, glossary = self.scope.vocabulary, self.glossary
        written = {found for one in glossary.text.statements for side in one.sides for found in LABEL.findall(side)}
        labels = written - self.own | {"0"}
        stems = [*self.varying, R_0, *["N"] * ("N" not in self.own)]
        labelled = {str(replace(Name.of(stem), label=label)) for stem in stems for label in labels} | glossary.labelled
        return replace(
            known,
            constants=known.constants - {R_0} | (labelled | {R_0} & self.own) - known.varying,
            functions=known.functions | self.functions - self.own - {"d"},
        )

    def read(
        self, tex: str, statement: Statement, point: Point = ANYWHERE, variables: Sequence[str] = ()
    ) -> Term | None:
        """A side as the engine will read it, in a claim at this point."""
        if point == FREE or "matrix" in tex:  # an outbreak starts at the disease-free point
            tex = INITIAL.sub(lambda m: f"{m[1]}^{{0}}" if name_of(m[1]) in self.varying else m[0], tex)
        return self.term(f"${tex}$", statement, point, variables)

    def term(
        self,
        text: str,
        statement: Statement,
        point: Point = ANYWHERE,
        variables: Sequence[str] = (),
        known: Names | None = None,
    ) -> Term | None:
        """The same for a formula in either notation, as a paper file holds it. `known` names are settled already."""
        if statement is not self._last:
            self._last, self._terms = statement, {}
        # Without marked states, a formula is the same at every point.
        key = (text, tuple(variables), self.literal)
        for place in (None, point) if known is None else ():
            if (*key, place) in self._terms:
                term = self._terms[*key, place]
                return term and replace(term, names=term.names | Names())
        term = self._term(text, statement, point, Names(variables=list(variables)) | (known or Names()))
        if known is None:
            self._terms[*key, point if term and (term.names.coordinates or term.names.unknown) else None] = term
        return term and replace(term, names=term.names | Names())

    def _term(self, text: str, statement: Statement, point: Point, names: Names) -> Term | None:
        try:
            self._resolve(parse(text, self.vocabulary), statement, point, names, ())
            scope = self.scope_for(names)
            tree = scope.parsed(text)
            return Term(text, tree, scope.value(tree, text), names)
        except (*FAULTS, RecursionError) as error:
            self.fault = error.message if isinstance(error, FormulaError) else str(error)
            return None

    def scope_for(self, names: Names) -> "_Parsed":
        scope = _Parsed(self.scope, [*map(Symbol, names.variables + names.unknown)], (), definitions_of(names.define))
        scope.wide = None if names.variables or "t" in names.unknown else self.vocabulary
        return scope

    def value(self, node: Node, term: Term) -> Value:
        """Of a part of a term."""
        return self.scope_for(term.names).value(node, term.text)

    def _resolve(self, tree: Node, statement: Statement, point: Point, names: Names, open_: tuple[str, ...]) -> None:
        used = [n.text for n in tree.walk() if n.shape == "name" or n.text in self.functions]
        exponential = {n.children[0].bare.text for n in tree.walk() if n.shape == "power"} & {"e"}
        names.own |= self.own.intersection(used)
        for name in dict.fromkeys(used):
            known = (self.own, exponential, names.define, names.variables, names.unknown, open_)
            if not any(name in one for one in known) and not any(key.startswith(f"{name}(") for key in names.define):
                if len(names.define) > MAX_NAMES:
                    raise FormulaError("it rests on too many definitions")
                self._settle(name, statement, point, names, open_)

    def _settle(self, name: str, statement: Statement, point: Point, names: Names, open_: tuple[str, ...]) -> None:
        if name in self.told:
            names.define[name] = self.told[name]
            self._resolve(parse(self.told[name], self.vocabulary), statement, point, names, (*open_, name))
            return
        entry = self.entry(name, statement)
        if is_reproduction_name(name) and (number := self.number(name, statement)):
            entry = number
            if (meaning := self.numbers[number.statement].meaning) and not self.literal:
                names.define[name] = meaning
                names.meant.append(name)
                return
        elif loose(name) == loose(R_0) and entry is None:
            names.define |= {name: self.radius_text()} if name != R_0 else {}
            names.guessed.append(f"{shown(name)} is the spectral radius of the next-generation matrix")
            return
        elif self._as_coordinate(name, entry, point, names) or self._as_critical(name, entry, names):
            return
        if entry and self._as_defined(name, entry, point, names, open_):
            return
        alike = [x for x in self.own if loose(x).lower() == loose(name).lower() and x[0] == name[0]]
        alike = [self.respelled[name]] if name in self.respelled else alike
        if name == "pi" and any(HOPF.search(one.name) for one in self.glossary.text.headings):
            names.define[name] = "arccos(-1)"
        elif name == "N":
            names.define[name] = " + ".join(x.name for x in self.model.states)
            names.guessed.append("$N$ is the sum of the states")
        elif len(alike) == 1:
            names.define[name] = alike[0]
            names.guessed.append(f"{shown(name)} is {shown(alike[0])}")
        else:
            names.unknown.append(name)

    def entries(self, name: str) -> list[Entry]:
        """The definitions of a name, outside tables. Another font counts only if this one has none."""
        found = [
            e for e in self.glossary.entries.get(loose(name), []) if not self.glossary.text.floating(e.statement.offset)
        ]
        found = [
            entry
            for entry in found
            if not (ON_AXIS.fullmatch(last := entry.statement.equal[-1]) or SOLVED.search(last))
        ]
        return [entry for entry in found if entry.name == name] or found

    def entry(self, name: str, statement: Statement) -> Entry | None:
        """The definition that holds at a statement. A number is only a value, but for a weight or a coefficient."""
        text, own = self.glossary.text, self.entries(name)
        # A letter that names a matrix in between is still the shorthand that it was.
        arrays = [one.statement.rank for one in own if "matrix" in one.bodies[0]]
        candidates = self.glossary.candidates(name, statement)
        for entry in sorted(candidates, key=lambda one: any(0 <= k - one.statement.rank < 8 for k in arrays)):
            there = entry.statement
            is_near = there.rank < statement.rank or text.section(there.offset) == text.section(statement.offset)
            is_value = entry.is_number and not (name[-1].isdigit() and abs(there.rank - statement.rank) < 25)
            if entry in own and there is not statement and is_near and not is_value:
                return entry
        return self._from_pattern(name)

    def _from_pattern(self, name: str) -> Entry | None:
        """K_12, where K_ij is defined."""
        spelled = Name.of(name)
        for letters in ("ij", "ji", "i", "j", "k") if spelled.subscript.isdigit() else ():
            for entry in (
                self.entries(str(replace(spelled, subscript=letters))) if len(letters) == len(spelled.subscript) else ()
            ):
                values = dict(zip(letters, map(int, spelled.subscript), strict=True))
                return replace(entry, bodies=tuple(written_out(f"${body}$", values, {})[1:-1] for body in entry.bodies))
        return None

    def number(self, name: str, statement: Statement) -> Entry | None:
        """The reproduction number of this name that holds at a place. A right one goes before a misprinted one."""
        found = [e for e in self.entries(name) if e.statement in self.numbers and e.statement is not statement]
        found = [entry for entry in found if loose(self.numbers[entry.statement].name) == loose(name)]
        right = [entry for entry in found if self.numbers[entry.statement].holds]
        found = right or [entry for entry in found if self.numbers[entry.statement].meaning] or found
        earlier = [
            entry
            for entry in found
            if entry.statement.rank < statement.rank or self.glossary.explains(entry, statement)
        ]
        return earlier[-1] if earlier else found[0] if found else None

    def radius_text(self, radius: Expr | None = None, power: int = 1) -> str:
        value = (self.analysis.radius() if radius is None else radius) ** power
        return f"{R_0}^{power}" if radius is None and (size(value) > 400 or "rootof" in plain(value)) else plain(value)

    def _as_defined(self, name: str, entry: Entry, point: Point, names: Names, open_: tuple[str, ...]) -> bool:
        is_function = name in self.vocabulary.functions
        bodies = [body for body in entry.bodies if not NUMBER.fullmatch(body)] or entry.bodies
        bodies = sorted(bodies, key=lambda body: entry.statement in self.numbers and "rho" in body)
        for body in bodies:
            trial = names | Names()
            with suppress(FormulaError):
                tree = parse(f"${body}$", self.vocabulary)
                if name in tree.names or name_of(body) in open_ or any(one in open_[:1] for one in tree.names):
                    continue
                self._resolve(tree, entry.statement, point, trial, (*open_, name, *entry.arguments * is_function))
                if trial.unknown == names.unknown or body == bodies[-1]:
                    trial.define[f"{name}({', '.join(entry.arguments)})" if is_function else name] = f"${body}$"
                    trial.sources[name] = entry.statement
                    vars(names).update(vars(trial))
                    return True
        return False

    def _as_coordinate(self, name: str, entry: Entry | None, point: Point, names: Names) -> bool:
        total = {} if "N" in self.own else {"N": sum(self.model.states)}
        if not (found := marked(name, [*self.varying, *total])):
            return False
        stem, mark = found
        # A_1 may be a coefficient, though A is a state.
        if mark not in self.marks and entry and not (mark.startswith(("star", "^")) or mark in AT_REST):
            return False
        if entry and is_reproduction_name(name) and mark[0] == "_":
            return False
        if mark not in self.marks and mark[0] == "_" and mark not in (*AT_REST, "_1", "_e", "_E", "_ast"):
            return False
        there = self.point_of(mark, point)
        value = (self.varying | total)[stem]
        if there == FREE:
            if symbols_of(value := disease_free(self.model).of(value)) & disease_free(self.model).unknown:
                return False
        else:
            value = substitute(substitute(value, dict(there.stated)), {} if there.stated else self.model.stars)
        if there.stated or there == FREE or name != stem + STAR or stem in total:
            starred = not (there.stated or there == FREE or stem in total)
            names.define[name] = stem + STAR if starred else plain(value)
        names.coordinates[name] = found
        return True

    def point_of(self, mark: str, point: Point) -> Point:
        """Papers use one mark for several points, so the point of the claim itself comes first."""
        usual = self.marks.get(mark) or (FREE if mark in AT_REST else INFECTED)
        return usual if point == ANYWHERE or (point != FREE and usual == FREE and mark in AT_REST) else point

    def _as_critical(self, name: str, entry: Entry | None, names: Names) -> bool:
        if entry and HOPF.search(self.glossary.text.lead(entry.statement.offset)):
            return False
        found = marked(name, [x.name for x in self.model.parameters if x not in self.model.extras.controls])
        if found and found[1] in CRITICAL:
            names.define[name], names.critical = found[0], True
        return bool(found and found[1] in CRITICAL)


def declared_name(key: str) -> str:
    """The name that a key of `define` defines."""
    return parse_name(key.partition("(")[0])

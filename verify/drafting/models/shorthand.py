"""A printed system as a Sketch: which of its names are shorthand, functions, controls or states without an equation."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from verify.drafting.models import phrases
from verify.drafting.models.brackets import rebracketed
from verify.drafting.models.glossary import Entry, Glossary, is_total, summands
from verify.drafting.models.sketch import NoModelError, Sketch
from verify.drafting.models.systems import System, beyond, indexed, names_in, vocabulary_of, without_sums
from verify.drafting.text.statements import Statement, name_of, tree_of
from verify.notation.names import STAR, Name, Vocabulary, loose
from verify.notation.parser import parse
from verify.notation.printing import name_latex
from verify.notation.tree import FormulaError, Node
from verify.papers.paper import Definition

NEARBY = 1500  # characters of prose after a system, within which its shorthand is explained
INDICES = ("i", "j", "k", "x", "X", "ij", "i_j", "jk")
OPERATORS = {"": "Caputo", "C": "Caputo", "CF": "Caputo-Fabrizio", "ABC": "Atangana-Baleanu", "RL": "Riemann-Liouville"}
OPERATORS |= {"AB": "Atangana-Baleanu", "CFC": "Caputo-Fabrizio"}
OPEN_SUM = re.compile(r"\\sum\s*(?:[_^](?:\w|\{[^{}]*\})\s*)+[^-+()]+")
SLASHED = re.compile(r"/\s*((?:\\[a-z]+\b|[A-Za-z]|\d+)(?:_\w|_\{\w+\})?)\s*(?=[A-Za-z\\(])(?!\\cdot|\\times|\\\})")


class Sketcher:
    """`earlier` holds the models that were the subject before, and `given` what an author's comments define.

    Each formula goes through `simplified` first.
    """

    def __init__(
        self,
        system: System,
        glossary: Glossary,
        earlier: Sequence[Sketch],
        given: Mapping[str, Definition],
        simplified: Callable[[str], str] = str,
    ) -> None:
        self.simplified = simplified
        self.system, self.glossary, self.text, self.given = system, glossary, glossary.text, given
        self.first, self.last, self.timed = system.first, system.last, system.timed
        self.states = frozenset(system.equations)
        self.foreign = frozenset(x for one in earlier for x in one.equations) - self.states
        self.inherited = {statement for one in earlier for statement in one.sources.values()}
        self.values = next(iter(system.equations.values())).values
        self.orders = [one.derivative.order for one in system.equations.values() if one.derivative.order]
        self.opaque: dict[str, str] = {}
        self.texts = {state: self._tidy(one.tex) for state, one in system.equations.items()}
        self.applied = self._applied()
        self.vocabulary = Vocabulary(self._labelled(), self.states, frozenset(self.applied), self.states)
        self.define: dict[str, Definition] = {}
        self.sources: dict[str, Statement] = {}
        self.trees: dict[str, Node] = {}

    def sketch(self) -> Sketch:
        unknown, equations = {}, {}
        for state in self.texts:
            try:
                equations[state] = self._equation(state)
            except NoModelError as error:
                unknown[state] = str(error)
        sketch = self._sketch(dict(equations), dict(unknown))
        for state, text in list(equations.items()):
            try:
                sketch.value(text)
            except NoModelError as error:
                unknown[state] = f"the equation for ${name_latex(state)}$ has no meaning: {error}"
                del equations[state]
        return sketch if unknown.keys() <= sketch.unknown.keys() else self._sketch(equations, unknown)

    def _sketch(self, equations: dict[str, str], unknown: dict[str, str]) -> Sketch:
        self.define, self.trees = {}, {}
        if 2 * len(unknown) > len(self.texts) or len(equations) < 2 <= len(unknown) + 1:
            raise NoModelError(next(iter(unknown.values())))
        noise = self._noise()
        extra = [f"${text}$" for text in self.orders] + [text for one in noise for text in one.values()]
        parameters = self._parameters([*equations.values(), *extra])
        unknown |= {x: f"${name_latex(x)}$ has no equation" for x in parameters if self._is_state(x)}
        parameters = [x for x in parameters if x not in unknown]
        for state in unknown:
            # A state that nothing is known of rests at 0, or at some level if it is a susceptible one.
            level = [str(replace(Name.of(state), subscript=Name.of(state).subscript + "0"))] * (state[0] in "Ss")
            equations[state] = f"{''.join(level)} - {state}".strip()
            parameters += [x for x in level if x not in parameters]
        keys, varying = self._keys(parameters)
        return Sketch(
            self.system,
            self.glossary,
            {state: equations[state] for state in (*self.texts, *unknown)},
            tuple(parameters),
            self.define,
            self.sources,
            {name: arguments for name, arguments in self.applied.items() if name not in self.define},
            keys | ({"noise": noise} if noise else {}),
            unknown,
            varying=tuple(varying),
        ).pruned()

    def _tidy(self, tex: str) -> str:
        """In a model, b/N S I is (b/N) S I. A sum of measures over an open range is one more control."""

        def named(match: re.Match[str]) -> str:
            if not self.states.isdisjoint(names_in(match[0], self.states)):
                return match[0]
            return self.opaque.setdefault(match[0].strip(), rf"\Sigma_{{{len(self.opaque) + 1}}}") + " "

        tex = self.simplified(tex)

        def slashed(match: re.Match[str]) -> str:
            following = names_in(match.string[match.end() :][:20].split(" ")[0], self.states)[:1]
            return (
                rf"/{match[1]} \cdot " if match[1][0] == "N" or self.states.issuperset(following or "?") else match[0]
            )

        return SLASHED.sub(slashed, OPEN_SUM.sub(named, tex))

    def _equation(self, state: str) -> str:
        tex = self.texts[state]
        spread = {f"{state}{mark}x" for mark in ("", "_", "x", "_x")} - self.states  # its derivative by x
        if cause := beyond(tex) or "has partial derivatives" * (not spread.isdisjoint(names_in(tex, self.states))):
            raise NoModelError(f"the model {cause}")
        try:
            tree = parse(f"${tex}$", self.vocabulary)
        except FormulaError as error:
            if mended := next((x for x in rebracketed(tex) if tree_of(x, self.vocabulary)), None):
                return f"${mended}$"
            raise NoModelError(f"the equation for ${name_latex(state)}$ cannot be read: {error.message}") from None
        if any(_is_of_time(node) for node in tree.walk()):
            raise NoModelError("the model is not autonomous, since a rate depends on the time t")
        if tree.shape in ("tuple", "matrix", "relation") or not (text := self._without_rates(f"${tex}$", tree, state)):
            raise NoModelError(f"the equation for ${name_latex(state)}$ does not give its rate in the states")
        return text

    def _without_rates(self, text: str, tree: Node, own: str) -> str | None:
        """With another state's right side in the place of its derivative."""
        for node in reversed([node for node in tree.walk() if node.shape == "call" and node.text in ("dot", "diff")]):
            state = node.children[0].bare.text
            rate = tree_of(self.texts[state], self.vocabulary) if state in self.texts and node.text == "dot" else None
            circular = own == state or (rate and own not in self.states and own in rate.names)
            if rate is None or circular or any(part.text == "dot" for part in rate.walk()):
                return None
            text = f"{text[: node.span[0]]}({self.texts[state]}){text[node.span[1] :]}"
        return text if tree_of(text[1:-1], self.vocabulary) else None

    def _plain_trees(self) -> list[Node]:
        texts = [*self.texts.values(), *(tex for one in self.system.equations.values() for _, tex in one.noise)]
        return [tree for tex in texts if (tree := tree_of(tex, vocabulary_of(self.states)))]

    def _labelled(self) -> frozenset[str]:
        """Names with a superscript. Letters above a parameter are no exponent, unless they are one elsewhere."""
        powers = [node.children for tree in self._plain_trees() for node in tree.walk() if node.shape == "power"]
        exponents = {x for base, top in powers if base.text in self.states or base.shape != "name" for x in top.names}
        exponents |= set(filter(None, map(name_of, self.orders)))
        numbered = any(top.bare.text == "1" for _, top in powers)
        labels = set()
        for base, top in powers:
            leaves = [node for node in top.walk() if not node.children]
            word = "".join(node.text for node in leaves)
            lettered = len(word) == len(leaves) < 4 and word.isalpha() and exponents.isdisjoint(word)
            plain = all(node.shape in ("name", "number", "group", "product") for node in top.walk())
            if base.shape == "name" and base.text not in (*self.states, "e") and plain:
                labels |= {f"{base.text}^{word}"} if lettered or (numbered and word.isdigit()) else set()
        known = {x for x in self.glossary.labelled if x.partition("^")[0] not in self.states}
        return frozenset(labels | {x for x in known if Name.of(x).label not in exponents})

    def _applied(self) -> dict[str, tuple[str, ...]]:
        """The names that are applied to states: T(I), f(S, I)."""
        found = {name: one.arguments for name, one in self.given.items() if one.arguments}
        trees, uses = self._plain_trees(), list[str]()
        for node in (node for tree in trees for node in tree.walk() if node.shape == "product" and not node.text):
            for left, right in zip(node.children, node.children[1:], strict=False):
                inside = [kid.bare for kid in right.children] if right.text == "(" else []
                varying = any(kid.text in self.states or is_total(kid.text) for kid in inside)
                if left.shape == "name" and left.text not in self.states and varying:
                    known = any(one.arguments for one in self.glossary.candidates(left.text, self.last))
                    if all(kid.shape == "name" for kid in inside) and (known or inside[1:] or left.text[0] not in "dm"):
                        found.setdefault(left.text, tuple(kid.text for kid in inside))
                        uses += [left.text] * (99 if known or inside[1:] else 1)
        every = [node.text for tree in trees for node in tree.walk() if node.shape == "name"]
        return {x: arguments for x, arguments in found.items() if x in self.given or uses.count(x) >= every.count(x)}

    def _parameters(self, texts: list[str]) -> list[str]:
        """The names that these formulas need and nothing defines. Shorthand is looked up on the way."""
        trees = [parse(text, self.vocabulary) for text in texts]
        pending, parameters = [name for tree in trees for name in self._free(tree)], []
        for name in pending:
            if name in self.states or name in self.define or name in parameters:
                continue
            found = list(islice(self._definitions(name), 3 if name in self.applied else 6))
            if name in self.applied and len({one.text for one, _ in found}) > 1 and (source := found[0][1]):
                found *= abs(source.offset - self.last.offset) < NEARBY  # of several examples, none is the model's
            for definition, source in found:
                tree = parse(definition.text, self.vocabulary)
                if not self._leads_to(tree, name):
                    self.define[name], self.trees[name] = definition, tree
                    self.sources |= {name: source} if source else {}
                    pending += [used for used in self._free(tree) if used not in definition.arguments]
                    break
            else:
                parameters += [name] * (name not in self.applied)
        powers = [node for tree in (*trees, *self.trees.values()) for node in tree.walk() if node.shape == "power"]
        euler = any(power.children[0].bare.text == "e" and power.children[1].names for power in powers)
        return [x for x in parameters if x != "e" or not euler]

    def _free(self, tree: Node) -> list[str]:
        return [node.text for node in tree.walk() if node.shape == "name" or node.text in self.applied]

    def _leads_to(self, tree: Node, name: str) -> bool:
        return any(x == name or (x in self.trees and self._leads_to(self.trees[x], name)) for x in self._free(tree))

    def _definitions(self, name: str) -> Iterator[tuple[Definition, Statement | None]]:
        if name in self.given:
            yield self.given[name], None
        called = name in self.applied
        for one in self.glossary.candidates(name, self.last):
            if any(x.endswith(STAR) for x in one.arguments):
                continue
            varies = any(x not in self.states and not is_total(x) for x in one.arguments)
            if (
                one.is_number
                or (len(one.arguments) != len(self.applied[name]) if called else varies)
                or one.statement.offset >= self.system.limit
            ):
                continue
            for body in one.bodies[:3]:
                tex = self._tidy(without_sums(body, self.values))
                tree = tree_of(tex, self.vocabulary)
                fits = tree and self._is_usable(tree, name, one.arguments) and self._holds(one, tree)
                if tree and fits and (text := self._without_rates(f"${tex}$", tree, name)):
                    yield Definition(text, one.arguments if called else ()), one.statement
        if alike := [x for x in self.states if x.lower() == name.lower() and (x[0] == name[0] or name in "SI")]:
            yield Definition(alike[0]), None  # I_v for I_V
        own = Name.of(name)
        for one in self.glossary.candidates(str(replace(own, accent="")), self.last)[:1] if own.accent else ():
            # A total that is scaled with its states is still their sum.
            parts = [
                str(replace(Name.of(x), accent=own.accent)) for x in summands(tree_of(one.bodies[0], self.vocabulary))
            ]
            yield from [(Definition(" + ".join(parts)), None)] * (bool(parts) and self.states.issuperset(parts))
        subscript = own.subscript
        for index in INDICES if subscript and not called else ():
            # T_i stands for T_1, and K_ij for K_12.
            values = dict(zip(index, subscript, strict=False)) if len(index) > 1 else {index: subscript}
            for one in self.glossary.candidates(str(replace(Name.of(name), subscript=index)), self.last)[:1]:
                body = without_sums(one.bodies[0], self.values)
                tree = tree_of(tex := indexed(body, values), self.vocabulary)
                fits = len(index) in (1, len(subscript)) and re.sub("[{}]", "", tex) != re.sub("[{}]", "", body)
                if tree and fits and self._is_usable(tree, name, ()) and self._holds(one, tree):
                    yield Definition(f"${tex}$"), one.statement

    def _holds(self, entry: Entry, tree: Node) -> bool:
        """Whether an equation is this system's shorthand, by its place and the words before it."""
        offset, name = entry.statement.offset, entry.name
        dynamic = any(x in self.states or is_total(x) for x in tree.names) and not self.states.isdisjoint(tree.names)
        force = dynamic and (name in self.timed or Name.of(name).base in ("lambda", "Lambda") or bool(summands(tree)))
        if entry.statement in self.inherited or self.glossary.explains(entry, self.last):
            return True
        lead, distance = self.text.lead(offset), offset - self.last.offset
        if force and not self._is_balance(entry, tree):
            return True
        called = name in self.applied
        if phrases.CONDITIONAL.search(lead) and not (called and distance < 0):
            return False
        close = -2 * NEARBY < distance < NEARBY and "§" not in self.text.prose[self.last.offset : offset]
        # A main text may define a name for the system in its appendix.
        ahead = distance < 0 and (dynamic or (not self.foreign and entry.statement.display))
        introduced = entry.statement.display if dynamic else phrases.WHERE.search(lead)
        follows = 0 < distance < 4 * NEARBY and not phrases.CONDITIONAL.search(self.text.section(offset).name)
        return close or ahead or called or bool(introduced and follows)

    def _is_balance(self, entry: Entry, tree: Node) -> bool:
        """Whether it only sets the births of a state equal to its losses, as at an equilibrium."""
        rates = (tree_of(self.texts[x], self.vocabulary) for x in self.states.intersection(tree.names))
        firsts = (rate.bare.children[0] for rate in rates if rate and rate.bare.shape == "sum")
        is_births = any(one.names == [entry.name] for one in firsts)
        return is_births and not summands(tree) and bool(phrases.AT_REST.search(self.text.lead(entry.statement.offset)))

    def _is_usable(self, tree: Node, name: str, arguments: tuple[str, ...]) -> bool:
        """Whether a formula can be a model's shorthand, and is no estimate, equilibrium value or other model's."""
        if tree.bare.shape == "name" and tree.bare.text not in self.states:
            return False  # p = q is a special case
        for node in tree.walk():
            x = node.text if node.shape == "name" and node.text not in (*self.states, *arguments) else ""
            alien = x and (
                x in (name, "t", *self.foreign)
                or (x.endswith(STAR) and not x.startswith("N"))
                or (loose(x) == "R0" or Name.of(x).base == "calR")
                or str(replace(Name.of(x), accent="", label="")) in self.states
                or (is_total(name) and x.endswith("0") and x.rstrip("0").rstrip("_") in self.states)
            )
            estimate = node.shape == "number" and len(node.text) > 1
            if alien or estimate or node.shape in ("matrix", "tuple") or node.text in ("diff", "±", "initial"):
                return False
        added = (
            tree.bare.shape == "sum"
            and not self.states.isdisjoint(tree.names)
            and "-" not in (x.text for x in tree.bare.children)
        )
        outside = [x for x in tree.names if x not in self.states and not is_total(x) and x[0].isupper() and added]
        return tree.bare.shape != "relation" and not (is_total(name) and outside)

    def _is_state(self, name: str) -> bool:
        """Whether a name with no equation is a compartment all the same."""
        totals = [summands(tree_of(one.bodies[0], self.vocabulary)) for one in self.glossary.candidates("N", self.last)]
        counted = any(name in parts and len(self.states.intersection(parts)) > 1 for parts in totals)
        alike = any(Name.of(x).base == name for x in self.states)
        lettered = name[0] in "SEIRVQH" and len(Name.of(name).base) == 1
        return not is_total(name) and (
            (counted and not alike) or (lettered and (name in self.timed or (name in self.foreign and not alike)))
        )

    def _noise(self) -> list[dict[str, str]]:
        motions: dict[str, dict[str, str]] = {}
        for state, equation in self.system.equations.items():
            for motion, tex in equation.noise:
                if tree_of(tex, self.vocabulary) is None:
                    raise NoModelError(f"the noise in the equation for ${name_latex(state)}$ cannot be read")
                motions.setdefault(motion, {})[state] = f"${tex}$"
        return list(motions.values())

    def _keys(self, parameters: list[str]) -> tuple[dict[str, Any], list[str]]:
        """What goes beyond an ordinary system, and the parameters that vary in time but are no controls."""
        keys: dict[str, Any] = {}
        if self.orders:
            each = len(set(self.orders)) > 1 and len(self.orders) == len(self.states)
            keys["order"] = [f"${order}$" for order in self.orders[: None if each else 1]]
            kind = next(one.derivative.kind for one in self.system.equations.values() if one.derivative.order)
            keys["operator"] = OPERATORS.get(kind, "other")
        if self.values and all(map(str.isdigit, self.values)):
            keys["indices"] = dict.fromkeys("ij", f"{self.values[0]}..{self.values[-1]}")
        near = self.text.statements_in(self.first.offset - NEARBY, self.last.offset + NEARBY)
        called = {
            x for one in near if one.timed and phrases.CONTROL.search(self.text.lead(one.offset)) for x in one.timed
        }
        called |= (
            {x for x in parameters if x[0] == "u" and Name.of(x).base == "u"} if self._speaks_of_control else set()
        )
        timed = {*self.timed, *(x for one in self.sources.values() for x in one.timed)}
        opaque = set(map(name_of, self.opaque.values()))
        controls = [x for x in parameters if (x in timed or x in called or x in opaque) and not is_total(x)]
        varying = [x for x in controls if x not in called and x not in opaque and not self._speaks_of_control]
        return keys | ({"controls": controls} if controls else {}), varying

    @property
    def _speaks_of_control(self) -> bool:
        return bool(
            phrases.CONTROL.search(self.text.prose[max(0, self.first.offset - NEARBY) : self.last.offset + 600])
        )


def _is_of_time(node: Node) -> bool:
    """A plain factor t is a rate of that name."""
    shifted = node.shape == "sum" and node.children[0] == Node("name", "t") and node.children[1].text == "-"
    return shifted or (node.shape in ("power", "call") and "t" in node.names)

"""A statement that has been read: its values at the probes, and the claims that are drafted from it."""

from dataclasses import replace
from typing import Any

from verify.drafting.manuscript.findings import Finding
from verify.drafting.manuscript.names import Names
from verify.drafting.manuscript.probe import Probe, Value, arbitrary, same
from verify.drafting.manuscript.symbols import undecorated
from verify.dynamics.model import DISEASE_FREE, ENDEMIC
from verify.notation.names import STAR
from verify.notation.printing import name_latex
from verify.notation.tree import Node


class Context(Names):
    @property
    def is_starred(self) -> bool:
        return any(name.endswith(STAR) and name not in self.define for name in self.names - set(self.unknown))

    @property
    def needs_infection(self) -> bool:
        """Whether what was read names an infected state. Without infection, such a formula says little."""
        vocabulary = self.model.vocabulary
        return any((undecorated(name, vocabulary) or (name,))[0] in self.model.infected for name in self.names)

    def probe(self, base: Probe | None = None) -> Probe | None:
        """The model's probe at this point, with the shorthand that has been read."""
        if (base := base or self.model.probe(self.at, self.is_starred)) is None:
            return None
        shorthand = {name: one.tree for name, one in self.define.items() if not one.arguments}
        shorthand |= {name: bound.notes["tree"] for name, bound in self.bound.items()}
        functions = {name: (one.arguments, one.tree) for name, one in self.define.items() if one.arguments}
        return replace(
            base,
            values={x: arbitrary(x) for x in self.unknown}
            | {x: v for x, v in base.values.items() if x not in shorthand},
            shorthand={**base.shorthand, **shorthand},
            functions={**base.functions, **functions},
            thresholds=frozenset(self.bound if self.model.origin else ()),
        )

    def written_out(self, node: Node) -> Node:
        """A tree without the names that mean something only here."""
        if node.shape == "name" and node.text in self.bound:
            return Node("group", "", (self.bound[node.text].notes["tree"],))
        if node.shape == "name" and node.text in self.define:
            if node.text not in self._written:
                self._written[node.text] = Node("group", "", (self.written_out(self.define[node.text].tree),))
            return self._written[node.text]
        return replace(node, children=tuple(map(self.written_out, node.children)))

    def scalar(self, tree: Node | None) -> float | None:
        value = self.value(tree)
        return value if isinstance(value, float) else None

    def value(self, tree: Node | None) -> Value:
        probe = self.probe()
        return probe(tree) if probe else None

    def equals(self, tree: Node, target: Value) -> bool:
        """Whether a formula has a value, with either sign for ±."""
        probe = self.probe()
        return probe is not None and any(same(replace(probe, sign=sign)(tree), target) for sign in (1, -1))

    def is_radius(self, tree: Node) -> bool:
        """Whether a formula is the spectral radius of FV^-1, or its square."""
        origin, radius = self.model.probe(DISEASE_FREE), self.model.radius
        probe = origin and self.probe(origin)
        return bool(probe and radius is not None and any(same(probe(tree), radius**power) for power in (1, 2)))

    def finding(self, kind: str, printed: str | list[str], fits: bool | None, side: int = 0, **keys: Any) -> Finding:
        """A claim on what has been read. `side` is the side of the statement at whose line it stands."""
        model, statement = self.model, self.statement
        doubts = [*model.doubts, *self.doubts]
        doubts += [doubt for name, doubt in self.early.items() if not self.is_radius(Node("name", name))]
        if self.at == DISEASE_FREE:
            doubts += model.origin_doubts
        elif kind != "value" or self.at:
            doubts += model.regime_doubts
        if (self.at or self.is_starred) and (lacking := [x for x in model.implied if x not in self.names]):
            births = name_latex(lacking[0])
            doubts.append(f"the text takes the population as constant. What is ${births}$ then? Say so with `define`")
        if model.has_rivals and (self.at == ENDEMIC or self.is_starred) and not self.says(r"co-?exist|\binterior"):
            doubts.append("the model has several strains, so which endemic equilibrium is meant? Confirm with `sure`")
        if not statement.whole:
            doubts.append("its rows are joined by a guess. Confirm with `sure`")
        define = {one.key(name): one.text for name, one in self.define.items()}
        all_keys = {"kind": kind, "at": self.at, **keys, "define": define, "printed": printed}
        place = statement.places[side if side > 1 else 0]
        return Finding(
            all_keys,
            model,
            statement,
            place,
            fits,
            doubts,
            list(dict.fromkeys(self.unknown)),
            [*self.guessed],
            set(self.used),
            self.names,
        )

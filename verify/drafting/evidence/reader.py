"""What a family of statements is given: the text, the earlier readings, and one model with its names and its sample."""

from bisect import bisect_left, insort
from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from typing import Any

from sympy import Add, Expr, Symbol

from verify.algebra.calculus import symbols_of
from verify.drafting.evidence.floats import agree
from verify.drafting.evidence.labels import OTHER, Cue, Labels
from verify.drafting.evidence.naming import Naming, Number
from verify.drafting.evidence.reading import Names, Reading, Term, Test
from verify.drafting.evidence.sample import ANYWHERE, FREE, INFECTED, Point, Sample
from verify.drafting.models.finding import Models
from verify.drafting.models.model import DraftModel
from verify.drafting.text.directives import Directives, formula
from verify.drafting.text.statements import Statement, name_of
from verify.drafting.text.text import Passage, Text
from verify.notation.tree import Node
from verify.papers.scope import R_0

POINT_NAMES = {ANYWHERE: "", FREE: " at the disease-free equilibrium", INFECTED: " at the endemic equilibrium"}
NO_FURTHER = 40  # statements; no reading leans on one that is further back


class Study:
    """One document, and what has been made of it so far."""

    def __init__(self, text: Text, directives: Directives, models: Models) -> None:
        self.text, self.directives, self.models = text, directives, models
        self.glossary, self.labels = models.glossary, Labels(text)
        self.marks: dict[str, Point] = {}
        self.numbers: dict[Statement, Number] = {}
        self.readings: list[Reading] = []  # in the order of the text
        self.taken: set[Statement | None] = set()  # those that have a reading
        self.trials = 0  # of special cases and other names
        self.faults: dict[Statement, str] = {}  # why one could not be read
        self._in_force = cache(models.in_force)
        self._readers: dict[DraftModel, Reader] = {}

    def reader(self, model: DraftModel) -> "Reader":
        if model not in self._readers:
            self._readers[model] = Reader(self, model)
        return self._readers[model]

    def add(self, reading: Reading) -> None:
        self.taken.add(reading.statement)
        insort(self.readings, reading, key=lambda one: one.offset)

    def before(self, offset: int) -> Iterator[Reading]:
        """The latest first."""
        end = bisect_left(self.readings, offset, key=lambda one: one.offset)
        return reversed(self.readings[max(0, end - NO_FURTHER) : end])

    def proved(self, offset: int) -> Passage | None:
        """The theorem in whose proof a place lies."""
        proof = self.text.proof(offset)
        return next((one for one in self.text.theorems[::-1] if proof and 0 <= proof.start - one.end < 300), None)

    def candidates(self, offset: int) -> list[DraftModel]:
        """The models that may be meant at a place. Among a system and its variants, what has just held goes first."""
        found = self._in_force(offset)
        start = max(model.offset for model in found if model.offset <= offset) if found[0].offset <= offset else 0
        telling = (one.model for one in self.before(offset) if one.notes.get("switched") and one.offset > start)
        latest = next(telling, None)
        return sorted(found, key=lambda model: model is not latest)


class Reader(Naming):
    def __init__(self, study: Study, draft: DraftModel) -> None:
        super().__init__(draft, study.glossary, study.marks, study.numbers)
        self.study, self.draft, self.text = study, draft, study.text
        self.sample = Sample(draft.model)
        own = {x.name for x in draft.model.parameters if len(x.name) == 1}
        for other in ({*one.sketch.parameters} for one in study.models.all if one.printed):
            self.respelled |= {x.swapcase(): x for x in own - other if x.swapcase() in other - self.own}
        for comment in (one for one in study.directives.all if one.word == "define"):
            head, _, body = comment.value.partition("=")
            self.told |= {name: formula(body)} if (name := name_of(head, True)) else {}

    def cue(self, statement: Statement) -> Cue:
        said = self.study.directives.at(statement.offset, "at")
        return Cue(Point(said[-1]), True) if said else self.study.labels.cue(statement)

    def points(self, statement: Statement) -> list[Point]:
        """Where a formula may be meant: at the equilibrium that its sentence names, or else the likeliest first."""
        cue = self.cue(statement)
        if cue.point and cue.point != OTHER and cue.explicit:
            return [cue.point]
        return list(dict.fromkeys([*[cue.point] * (cue.point not in (None, OTHER)), FREE, INFECTED]))  # type: ignore[list-item]

    def recent(self, statement: Statement, *topics: str) -> Reading | None:
        """The last reading on one of these topics in the same section."""
        start = self.text.section(statement.offset).start
        return next((r for r in self.study.before(statement.offset) if r.topic in topics and r.offset >= start), None)

    def is_emptied(self, term: Term, point: Point) -> bool:
        """Whether parts of a formula vanish at the point, so that it could not fail there by a slip in them."""
        absent = {x.name for x in self.model.infected}
        return point == FREE and any(
            name in absent or term.names.coordinates.get(name, ("",))[0] in absent for name in term.tree.names
        )

    def is_alias(self, node: Node, state: Symbol) -> bool:
        """Whether a formula is just another name for a state, as x_1 is."""
        term = self.term(node.text, self.text.statements[-1]) if node.shape == "name" else None
        return bool(term and term.value == state)

    def equal(self, left: Expr, right: Expr, point: Point = ANYWHERE) -> Test:
        """The test that two expressions agree, to within the size of their terms."""

        def test(sample: Sample) -> bool:
            if not (values := sample.at(point)):
                return False
            scale = 1e-3 * sum(abs(values(term)) for side in (left, right) for term in Add.make_args(side))
            return bool(agree(values(left) - values(right) + scale, scale))

        return test

    def overlap(self, printed: frozenset[Symbol], true: Expr | frozenset[Symbol]) -> float:
        """How far two formulas speak of the same symbols."""
        others = true if isinstance(true, frozenset) else symbols_of(true)
        return len(printed & others) / max(1, len(printed | others))

    def reading(
        self,
        kind: str,
        terms: Sequence[Term],
        statement: Statement,
        subject: str,
        test: Test | None,
        point: Point = ANYWHERE,
        side: int = -1,
        **keys: Any,
    ) -> Reading:
        """A claim that prints the first term. The others are what its further keys use."""
        names = Names()
        for term in terms:
            names |= term.names
        given = keys.pop("given", [])
        holds = test(self.sample) if test else None
        if test and not holds and names.critical and (critical := self.sample.critical) and test(critical):
            holds, given = True, [*given, f"{self.threshold} = 1"]
        keys = {"kind": kind, "printed": terms[0].text, "at": point.at, "given": given, **keys}
        subject += POINT_NAMES.get(point, " at that equilibrium") * (kind != "equilibrium")
        return Reading(
            keys,
            subject,
            self.draft,
            statement,
            statement.offset,
            statement.places[side],
            names,
            terms[0].symbols,
            point,
            test,
            holds,
            float(bool(holds)),
        )

    def remark(self, statement: Statement, topic: str, point: Point = ANYWHERE, **notes: Any) -> Reading:
        """No claim, but something that later statements should know."""
        return Reading(
            {}, "", self.draft, statement, statement.offset, statement.place, point=point, topic=topic, notes=notes
        )

    @cached_property
    def threshold(self) -> str:
        """The reproduction number, as a claim can name it whatever the document has bound."""
        text = self.radius_text()
        return f"({text})" if not text.startswith(R_0) else R_0

"""How the text narrows a model before a statement: values of parameters, standing assumptions, and words alone."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from functools import cache

from verify.drafting.manuscript.catalogue import fixed_by
from verify.drafting.manuscript.completion import bounds_in
from verify.drafting.manuscript.document import Document
from verify.drafting.manuscript.findings import Finding
from verify.drafting.manuscript.glossary import NUMBER, tree_of
from verify.drafting.manuscript.models import DraftModel, is_total
from verify.drafting.manuscript.statements import Statement, name_of
from verify.drafting.manuscript.symbols import undecorated
from verify.dynamics.model import DISEASE_FREE
from verify.notation.names import loose
from verify.notation.printing import to_plain
from verify.notation.tree import Node

LOOK_BACK = 300  # statements, for a special case or a standing assumption
ASSUMES = re.compile(r"assum|suppos|throughout", re.IGNORECASE)
SPECIAL = re.compile(
    r"\b((?<!only )if|when|in the case( of| where)?|assum(e|ing)|suppos(e|ing)|without|absence of)\b"
    r"(?!\s*(that\s*|we \w+\s*)?(⟦|and only|an? |one |(the |any )?(disease|infect|virus|loss of)))"
    # These only describe the method, or the disease-free point.
    r"(?! we (now )?(appl|use|follow|comput|calculat|solve|evaluat|substitut|take the (larg|domin|spectral)))"
    r"(?![^,]{0,60}\b(whol|complet|entir|ful|total)e?l?ly susceptible)"
    r"|neglect|ignor|negligib|approximat|perfect|special case|in the limit|\bis (very )?(small|large)"
    r"|\b(first|leading|lowest)[ -]order\b(?! (\w+ )?(diff|part|ODE|deriv))"
    r"|^\W*(for|with|under) (?!⟦|\(|(th\w+|our|all|any|each|model|system|convenience|brevity|simplicity)\b)",
    re.IGNORECASE,
)
SPECIAL_TITLE = re.compile(r"special|\bcase\b|without|absence|\bonly\b|sub-?model|perfect|limit|= ?0", re.IGNORECASE)
# These narrow the rest of their section, in words alone.
LASTING = re.compile(
    r"\b(?:special|particular|limiting) case"
    r"|\bwe (?:\w+ )?(?:neglect|ignore|drop|disregard)\b(?! the (?:\w+ )?equation)"
    r"|\bwe (?:\w+ )?(?:consider|study|analy[sz]e|restrict \w+(?: \w+)? to) the (?:case|model with(?:out| no))"
    r"|\b(?:in what follows|from (?:now|here) on|henceforth|for the rest"
    r"|in this (?:sub)?section,? we (?=assume|suppose))"
    r"(?![^.⟦]{0,120}(?:⟦|positive|negative|\b(?:show|prove|study|denote|write|analy|investig|deriv|establish|use)))",
    re.IGNORECASE,
)
SHARE_OF = re.compile(r"([a-z])\S{0,6} = (?:\\[dt]?frac\{)?([A-Z])[^+=-]{0,8}?(?:\}\{|/) ?N[^+=-]{0,8}")
CRITICAL = re.compile(r"bifurcation (parameter|point|value)|cent(re|er)[ -]manifold|critical value", re.IGNORECASE)
# After these words, the same letters may mean something else.
RESCALED = re.compile(
    r"\b[Ww]e\s+(normali[sz]e|(re-?)?scale|non-?dimensionali[sz]e)|(normali[sz]|scal)ed\s+to\s+(one|unity|1|⟦)"
)
SUBSTITUTED = re.compile(r"(\\[a-z]+) → [^_]*\1(?![_^]).*")
REPLACED = re.compile(r"\b[Rr]eplac\w+\s+⟦(\d+)⟧\s+(by|with)")
SHARES = re.compile(r"\b(proportion|fraction|share|percentage)s?\b", re.IGNORECASE)
SPECIAL_CASE = "the text seems to take a special case. State it with `given`, or confirm with `sure`"
LINEAR = ("jacobian", "charpoly", "eigenvalues", "next-generation", "formula")


class Narrowing:
    def __init__(self, statements: list[Statement], document: Document) -> None:
        self.statements, self.document = statements, document
        self._fixed, self._bounds, self._names = cache(fixed_by), cache(bounds_in), cache(_names_in)
        self._rescaled = [match.start() for match in RESCALED.finditer(document.prose)]
        self._rescaled += [one.offset for one in statements if SUBSTITUTED.fullmatch(str(one)[:80])]
        shares = ((one.offset, SHARE_OF.fullmatch(str(one)[:80])) for one in statements)
        self._rescaled += [offset for offset, match in shares if match and match[1] == match[2].lower()]
        self._rescaled.sort()
        self._lasting = [match.start() for match in LASTING.finditer(document.prose)]
        self._replaced = [
            match.start() for match in REPLACED.finditer(document.prose) if "\\" in document.formulas[int(match[1])].tex
        ]

    def _sentence(self, statement: Statement) -> list[Statement]:
        """The statements in the text of the sentence that leads up to one."""
        start = statement.offset - len(self.document.sentence(statement.offset))
        earlier = self.statements[max(0, statement.rank - 12) : statement.rank]
        return [other for other in earlier if other.offset >= start and not other.formula.display]

    def in_sentence(self, model: DraftModel, statement: Statement) -> dict[str, str]:
        """The parameters that a statement's own sentence sets to zero."""
        fixed = [
            x for other in self._sentence(statement) for x, text in self._fixed(other, model).items() if text == "0"
        ]
        return dict.fromkeys(fixed, "0") if self._names(statement, model).isdisjoint(fixed) else {}

    def _has_ended(self, model: DraftModel, setting: Statement, statement: Statement) -> bool:
        """A parameter that is set to zero is so no longer once a formula uses it again."""
        zeros = {x for x, text in self._fixed(setting, model).items() if text == "0"}
        return any(
            len(other.sides) > 1 and not self._fixed(other, model) and zeros & self._names(other, model)
            for other in (self.statements[setting.rank + 1 : statement.rank] if zeros else ())
        )

    def cases(self, model: DraftModel, statement: Statement) -> Iterator[tuple[dict[str, str], bool]]:
        """Values for some parameters, and whether the text says that they hold here."""
        document, groups = self.document, dict[int, dict[str, str]]()
        section, stated = document.section(statement.offset), set[int]()
        for other in self.statements[max(0, statement.rank - LOOK_BACK) : statement.rank + 6]:
            if other is not statement and (fixed := self._fixed(other, model)):
                start = next((start for start in groups if 0 <= other.offset - start < 60), other.offset)
                groups.setdefault(start, {}).update(fixed)
                near = section.start <= other.offset < statement.offset + len(document.tail(statement.offset)[:100])
                lasting = re.search(r"\b[Ww]e assume|[Tt]hroughout", document.lead(other.offset))
                scale = all(map(is_total, fixed)) and 0 <= other.offset - model.system.last.offset < 100
                if lasting or scale or (near and not self._has_ended(model, other, statement)):
                    stated.add(start)
        for start in sorted(groups, key=lambda start: (start not in stated, -start)):
            used = any(text == "0" and x in self._names(statement, model) for x, text in groups[start].items())
            if len(groups[start]) < 4 and (not used or ASSUMES.search(document.lead(start))):
                yield groups[start], start in stated

    def standing(self, model: DraftModel, statement: Statement) -> Iterator[str]:
        """Assumptions in the text before a theorem, which it may rest on."""
        document = self.document
        start = document.section(statement.offset).start
        for other in self.statements[max(model.system.last.rank, statement.rank - LOOK_BACK) : statement.rank]:
            bounds = [one for one in self._bounds(other, model) if to_plain(one) not in model.assume]
            own = document.theorem(other.offset) is not None
            if other.offset >= statement.offset or own or not (bounds or self._fixed(other, model)):
                continue
            remark = re.search(r"reduces to|we (recover|get|obtain)|becomes", document.tail(other.offset))
            passing = self._has_ended(model, other, statement) or (remark and not bounds)
            if (other.offset >= start and not passing) or ASSUMES.search(document.lead(other.offset)):
                yield f"does it assume ${other}$ of {other.place}? State it with `given`, and confirm with `sure`"
        if self._is_in_special_section(model, statement.offset):
            yield SPECIAL_CASE

    def _is_in_special_section(self, model: DraftModel, offset: int) -> bool:
        *_, own = sections = self.document.sections(offset)
        since = max(own.start, model.system.last.offset)
        return _any_between(self._lasting, since, offset) or any(
            SPECIAL_TITLE.search(section.name) and model.system.first.offset < section.start for section in sections
        )

    def is_special(self, finding: Finding) -> bool:
        """Whether a sentence or a heading narrows the model in a way that the claim does not state."""
        offset, model, kind = finding.statement.offset, finding.model, finding.keys["kind"]
        titled = self._is_in_special_section(model, offset)
        critical = kind in LINEAR and CRITICAL.search(self.document.before(offset))
        conditions = any(_restricts(other, finding) for other in self._sentence(finding.statement))
        conditions = conditions or self._follows_threshold(finding) or _has_values(finding)
        sentence = self.document.sentence(offset)
        shares = kind == "equilibrium" and SHARES.search(sentence)
        worded = (titled or SPECIAL.search(sentence)) and not _is_complete(finding)
        return bool(worded or critical or conditions or shares)

    def _follows_threshold(self, finding: Finding) -> bool:
        """Whether R_0 has just been given a value."""
        statement, kind = finding.statement, finding.keys["kind"]
        start = statement.offset - len(self.document.before(statement.offset, 150))
        values = [
            other.equal[1]
            for other in self.statements[max(0, statement.rank - 6) : statement.rank]
            if other.offset >= start and len(other.equal) == 2 and loose(name_of(other.sides[0]) or "") == "R0"
        ]
        return kind not in ("r0", "value") and any(map(NUMBER.fullmatch, values))

    def is_changed(self, finding: Finding) -> bool:
        """Whether the text has changed the model in words since it was printed."""
        offset, start = finding.statement.offset, finding.model.system.last.offset
        spans = (self._rescaled, start), (self._replaced, max(start, self.document.section(offset).start))
        return any(_any_between(places, since, offset) for places, since in spans)


def _any_between(places: list[int], start: int, end: int) -> bool:
    return bisect_left(places, start) < bisect_left(places, end)


def _names_in(statement: Statement, model: DraftModel) -> frozenset[str]:
    trees = [tree_of(side, model.vocabulary) for side in statement.equal]
    return frozenset(name for tree in trees if tree for name in tree.names)


def _has_values(finding: Finding) -> bool:
    """Whether a formula has measured numbers from nowhere, as when some parameters are given their values."""

    def numbers(trees: Iterable[Node | None]) -> bool:
        return any(node.shape == "number" and len(node.text) > 1 for tree in trees if tree for node in tree.walk())

    model = finding.model
    known = [*model.rates.values(), *(one.tree for one in model.define.values())]
    known += filter(None, (tree_of(side, model.vocabulary) for one in finding.used for side in one.sides))
    printed = (tree_of(side, model.vocabulary) for side in finding.statement.sides)
    return finding.keys["kind"] != "value" and numbers(printed) and not numbers(known)


def _is_complete(finding: Finding) -> bool:
    """Whether a formula has each parameter that the general one has, and so is no special case of it."""
    model, kind = finding.model, finding.keys["kind"]
    if kind == "equilibrium" and finding.keys["at"] == DISEASE_FREE and model.origin:
        return {x for tree in model.origin.values() for x in tree.names} <= finding.names
    if kind == "jacobian":
        constant = {term.text for rate in model.rates.values() if rate.shape == "sum" for term in rate.children}
        return set(model.parameters) - constant <= finding.names
    return kind == "r0" and set(model.threshold_parameters) <= finding.names


def _restricts(condition: Statement, finding: Finding) -> bool:
    """Whether a statement such as I = 0, S < N or R_0 = 1 confines a claim that is read as a general one."""
    name, kind = name_of(condition.sides[0]) or "", finding.keys["kind"]
    if loose(name) == "R0":
        return kind in LINEAR and condition.equal[1:] == ("1",)
    if name in finding.model.parameters and kind != "value":
        return condition.equal[1:] == ("0",) or "→" in condition.relations
    if kind == "equilibrium" and (undecorated(name, finding.model.vocabulary) or (name,))[0] in finding.model.infected:
        return finding.keys["at"] != DISEASE_FREE and condition.equal[-1] == "0"
    if name not in finding.model.equations or not condition.relations or kind not in (*LINEAR, "derivative"):
        return False
    return not (len(condition.equal) > 1 and (finding.keys["at"] == DISEASE_FREE or kind == "next-generation"))

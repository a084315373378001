"""A manuscript's statements in order, each tried on the models that it may be about."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, combinations, islice

from verify.drafting.manuscript import equilibria, matrices, relations, reproduction, spectra, theorems, values, wording
from verify.drafting.manuscript.catalogue import Catalogue
from verify.drafting.manuscript.completion import formula
from verify.drafting.manuscript.context import Context
from verify.drafting.manuscript.directives import Directives
from verify.drafting.manuscript.document import Document, Formula
from verify.drafting.manuscript.findings import Finding, Story
from verify.drafting.manuscript.glossary import Glossary
from verify.drafting.manuscript.indices import written_out
from verify.drafting.manuscript.models import DraftModel
from verify.drafting.manuscript.narrowing import SPECIAL_CASE, Narrowing
from verify.drafting.manuscript.spellings import respelled
from verify.drafting.manuscript.statements import Statement, name_of, statements_of
from verify.dynamics.model import ENDEMIC
from verify.notation.names import LETTER_COMMANDS, Name, loose
from verify.notation.printing import name_latex

Recogniser = Callable[[Context], Iterable[Finding]]
# The first that makes a claim of a statement has it.
RECOGNISERS: list[Recogniser] = [
    matrices.matrices,
    reproduction.reproduction_numbers,
    reproduction.critical_values,
    reproduction.sensitivities,
    relations.derivatives,
    spectra.polynomials,
    spectra.eigenvalues,
    equilibria.tuples,
    equilibria.coordinates,
    equilibria.polynomials,
    relations.invariants_of_jacobian,
    relations.relations,
]
# After these words, a second formula for the same number may be for a changed model, or somebody else's.
VARIED = re.compile(
    r"doubl|halv|replac|chang|increas|decreas|scal|instead|alternativ|wrong|incorrect|naiv|et al|their|report"
    r"|\b(if|when|with|without|under|would|might|once)\b",
    re.IGNORECASE,
)
CENTRAL = ("r0", "next-generation", "jacobian", "charpoly")
PREAMBLE = re.compile(r"intro|background|review|prelim|^$", re.IGNORECASE)


class Reader:
    def __init__(self, document: Document) -> None:
        self.document, self.directives = document, Directives(document)
        shown = [statement for statement in statements_of(document) if not self.directives.hides(statement.offset)]
        self.statements = [replace(one, rank=i) for i, one in enumerate(written_out(respelled(shown), document))]
        self.glossary = Glossary(document, self.statements)
        self.catalogue = Catalogue(self.statements, self.glossary, self.directives)
        self.story = Story()
        self.findings: list[Finding] = []
        self.commands = Counter(
            x for formula in document.formulas for x in set(re.findall(r"\\([A-Za-z]+)", formula.tex))
        )
        self.reported = partial(values.reported, settings=values.settings_of(self.statements, document))
        self.narrowing = Narrowing(self.statements, document)
        self.claimed: set[Statement] = set()

    def read(self) -> list[Finding]:
        numbers = {formula: i for i, formula in enumerate(self.document.formulas)}
        inside: dict[int, list[Statement]] = {}
        for statement in self.statements:
            inside.setdefault(numbers[statement.formula], []).append(statement)
        pending = list(wording.sentences(self.document))[::-1]
        for statement in self.statements:
            while pending and pending[-1].start + len(pending[-1].text) <= statement.offset:
                self._theorem(pending.pop(), inside)
            if statement not in self.catalogue.defining and statement not in self.catalogue.unusable:
                self._statement(statement)
        for sentence in reversed(pending):
            self._theorem(sentence, inside)
        return self.findings

    def _context(self, model: DraftModel, statement: Statement) -> Context:
        return Context(self.catalogue, self.story, model, statement)

    def _recognised(self, model: DraftModel, statement: Statement) -> list[Finding]:
        context = self._context(model, statement)
        return next((found for recognise in RECOGNISERS if (found := list(recognise(context)))), [])

    def _statement(self, statement: Statement) -> None:
        families, named = self.catalogue.candidates(statement)
        first, *others = [self.catalogue.first_regime(model) for model in families]
        context = self._context(first, statement)
        context.note_label()
        if len(statement.sides) == 1 and name_of(statement.sides[0]):
            return
        if context.is_elsewhere and "," not in statement.sides[-1]:
            return
        found = [] if statement in self.claimed else self._recognised(first, statement)
        if not _holds(found) and statement not in self.claimed:
            found = self._better(found, first, [] if named and found and not _lacks_names(found) else others, statement)
        for finding in found:
            # What an introduction says of other models is no claim on this one.
            early = not statement.formula.display and self.catalogue.precedes_models(statement)
            if finding.fits or not (early or _is_foreign(finding)):
                self._keep(finding)
        bound = self.story.bound.get(loose(name_of(statement.sides[0]) or "")) or self.story.bound.get("R0")
        model = bound.model if bound and not named and bound.model.family in families else first
        for finding in self.reported(self._context(model, statement)):
            self._keep(finding)

    def _better(
        self, found: list[Finding], model: DraftModel, others: list[DraftModel], statement: Statement
    ) -> list[Finding]:
        """What does not hold for the likeliest model may hold for a special case of it, or for another model."""
        cases = chain(self.narrowing.cases(model, statement), self._without_controls(model, statement, found))
        for fixed, stated in islice(cases, 6) if found or not model.origin else ():
            if not stated and all(finding.keys["kind"] == "relation" for finding in found):
                break
            case = self.catalogue.special_case(model, fixed)
            other = self._recognised(case, statement) if case else []
            if _holds(other, found) and (stated or not found):
                return other
            _doubt_what_holds(found, other, "Is that meant? Say so with `given`, or confirm with `sure`")
            if _holds(other, found):
                return found
        for rival in others:
            other = self._recognised(rival, statement)
            if _holds(other, found) and (not found or _lacks_names(found) or model.doubts):
                return other
            _doubt_what_holds(found, other, f"Is that meant, or {model.where}? Say which with `model`")
            if _holds(other, found):
                return found
            if other and any(finding.unknown for finding in found) and not _lacks_names(other):
                found = _doubted(other, f"is it about {rival.where}? Say so with `model`")
        # What is wrong in any case is judged in the case that its own sentence states.
        fixed = self.narrowing.in_sentence(model, statement) if found and found[0].model is model else {}
        case = self.catalogue.special_case(model, fixed) if fixed else None
        return (self._recognised(case, statement) if case else []) or found

    def _without_controls(
        self, model: DraftModel, statement: Statement, found: list[Finding]
    ) -> Iterator[tuple[dict[str, str], bool]]:
        """Zeros for the parameters that a reproduction number lacks, and whether the text implies them."""
        if not found or found[0].keys["kind"] != "r0" or found[-1].unknown:
            return
        words = self.document.before(statement.offset, 300) + self.document.tail(statement.offset)
        worded = bool(re.search(reproduction.WITHOUT, words, re.IGNORECASE))
        absent = [x for x in model.threshold_parameters if x not in found[-1].names]
        rivals = [
            other
            for other in self.statements[max(0, statement.rank - 40) : statement.rank + 40]
            if reproduction.is_reproduction_number(name := name_of(other.sides[0]) or "x")
            and loose(name) != loose(found[0].keys["defines"])
            and name not in found[-1].names
            and len(other.equal) > 1
            and not self.catalogue.distance(model, other)
        ]
        if not absent or not (worded or rivals):
            return
        # Beside a right number with the control, the basic one is that without it.
        beside = any(_holds(self._recognised(model, rival), found[:1]) for rival in rivals[:3])
        for size in dict.fromkeys([len(absent)] * worded + [1, 2, len(absent)]):
            for chosen in combinations(absent, size):
                yield dict.fromkeys(chosen, "0"), worded or (beside and size == 1)

    def _theorem(self, sentence: wording.Sentence, inside: dict[int, list[Statement]]) -> None:
        i = bisect_left(self.statements, sentence.start + len(sentence.text), key=lambda statement: statement.offset)
        offset = sentence.start
        place = self.document.place(offset)
        statement = Statement(("",), (), (place,), (Formula("", False, offset, (place,)),), rank=i - 1)
        if self.catalogue.precedes_models(statement) or self.directives.hides(offset):
            return
        named = self.catalogue.named(sentence.text, offset)
        model = named or self.catalogue.candidates(statement)[0][0]
        bound = self.story.bound.get("R0")
        if not named and bound and bound.fits and model.doubts:
            model = bound.model.family
        for finding in theorems.theorems(
            self._context(self.catalogue.first_regime(model), statement), sentence, inside
        ):
            finding.doubts += islice(self.narrowing.standing(model, statement), 1)
            self._keep(finding)

    def _keep(self, finding: Finding) -> None:
        statement, family = finding.statement, finding.model.family
        if not finding.fits or finding.unknown:
            finding.doubts += self._circumstances(finding)
        elif finding.model.parent or (
            re.search(r"sqrt|\\pm|min|max", str(finding.keys["printed"])) and finding.keys["at"] == ENDEMIC
        ):
            finding.doubts.append("it holds for typical values. Is it claimed for all? Confirm with `sure`")
        said = self.directives.on(statement.offset)
        if given := [formula(one.value) for one in said if one.word == "given"]:
            finding.keys["given"] = [*finding.keys.get("given", []), *given]
        if any(one.word == "sure" for one in said):
            finding.doubts, finding.alternatives = [], []
        if name := finding.keys.get("defines"):
            earlier = self.story.bound.get(loose(name))
            # A remark, a special case or a slip does not replace a formula that is right.
            if (
                earlier
                and earlier.fits
                and earlier.model.family is family
                and (not finding.fits or finding.model is not earlier.model)
            ):
                del finding.keys["defines"]
            else:
                self.story.bound[loose(name)] = finding
        if point := finding.notes.get("point"):
            self.story.points[family, point[0]] = point[1]
        if "jacobian" in finding.notes:
            finding.notes["jacobian"]["clear"] = finding.fits or not finding.doubts
        self.story.notes |= {(family, key): note for key, note in finding.notes.items()}
        self.findings.append(finding)
        self.claimed.add(statement)

    def _circumstances(self, finding: Finding) -> Iterator[str]:
        statement = finding.statement
        for name in finding.unknown[:1]:
            # A Greek letter that stands nowhere else in the manuscript is a finding.
            base = Name.of(name).base
            if (
                base not in LETTER_COMMANDS
                or finding.keys["kind"] not in (*CENTRAL, "equilibrium")
                or self.commands[base] > 1
                or base == "pi"
                or self.document.converted
                or self.document.missing
            ):
                yield f"no definition of ${name_latex(name)}$ was found. Give one with `define`"
        if self.catalogue.follows_refused(statement):
            yield "it follows a system that cannot be checked. Is it about that one? Name its model with `model`"
        if self.catalogue.precedes_models(statement) and PREAMBLE.search(self.document.section(statement.offset).name):
            yield "it stands before the model, and may be about another. Name its model with `model`"
        if finding.fits is False and self.narrowing.is_special(finding):
            yield SPECIAL_CASE
        if self.narrowing.is_changed(finding):
            yield "the text has changed or rescaled the model. Print the new one, or confirm with `sure`"
        earlier = self.story.bound.get(loose(finding.keys.get("defines") or ""))
        if (
            not earlier
            or not earlier.fits
            or earlier.statement is statement
            or earlier.model.family is not finding.model.family
        ):
            return
        lacking = (earlier.names & set(finding.model.parameters)) - finding.names
        if lacking or not statement.formula.display or VARIED.search(self.document.sentence(statement.offset)):
            yield f"it differs from the formula at {earlier.place}. Is it a special case? Confirm with `sure`"


def _holds(found: list[Finding], rivals: Sequence[Finding] = ()) -> bool:
    """Whether some findings all fit, and are of the same kind as their rivals."""
    kinds = {finding.keys["kind"] for finding in rivals} - {"relation"}
    alike = kinds <= {finding.keys["kind"] for finding in found} and len(found) >= len(rivals)
    return bool(found) and alike and all(finding.fits is not False and not finding.unknown for finding in found)


def _lacks_names(found: list[Finding]) -> bool:
    return any(finding.unknown or finding.guessed for finding in found)


def _is_foreign(finding: Finding) -> bool:
    """Whether a formula has so many strange names that it is likely about something else."""
    central = finding.keys["kind"] in CENTRAL or (
        isinstance(finding.keys.get("of"), str) and finding.keys["kind"] == "equilibrium"
    )
    return len(finding.unknown) + len(finding.guessed) / 2 > (3 if central else 1)


def _doubt_what_holds(found: list[Finding], other: list[Finding], question: str) -> None:
    """Doubt each finding that holds in another reading, even if the rest of its chain does not."""
    holding = [one.keys["printed"] for one in other if one.fits and not one.unknown]
    for finding in found:
        if not finding.fits and (_holds(other, found) or finding.keys["printed"] in holding):
            finding.doubts.append(f"it holds for {other[0].model.where}. {question}")


def _doubted(found: list[Finding], doubt: str) -> list[Finding]:
    for finding in found:
        finding.doubts += [doubt] * (not finding.fits)
    return found

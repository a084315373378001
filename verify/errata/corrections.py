"""One entry of an erratum: the place, what is printed, what it should read, and the counterexample."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from verify.claims.results import Repair, Result, Verdict
from verify.errata import evidence, statements
from verify.errata.blocks import (
    Block,
    Bullets,
    Entry,
    Figure,
    Line,
    Link,
    Paragraph,
    Strong,
    capitalised,
    is_typesettable,
    joined,
    line,
    math,
    paragraph,
    prose,
    sentence,
    sentences,
)  # fmt: skip
from verify.errata.layout import fits
from verify.errata.ordering import Finding, Tier
from verify.errata.reading import Reading, model_name, place, within
from verify.notation.printing import name_latex


def remarks(result: Result) -> Line:
    """What the transcription says of its own reading."""
    claim = result.claim
    return sentences(*(sentence(prose(text)) for text in (claim.reading, claim.note) if text))


def _named(reading: Reading, result: Result) -> Line:
    """A theorem by its name, and any other statement by what it says."""
    if re.match("Theorem|Lemma|Proposition|Corollary", result.claim.where or ""):
        return place(result)
    if result.claim.statement or not result.trees:
        return line("the statement that ", statements.in_words(reading, result))
    return line(statements.in_words(reading, result), " (", within(place(result)), ")")


def _fault(result: Result) -> Line:
    """A guess at a misspelt name helps whoever edits the paper file, not the reader of an erratum."""
    if named := re.match(r"([A-Za-z][\w^]*)( is never defined| stands for [^;]*)(; did you mean .*)?$", result.reason):
        return line(math(name_latex(named[1])), named[2])
    return prose(result.reason)


def _edit(repair: Repair) -> Line:
    """A sentence does not begin with a symbol or a quotation."""
    lead = {"$": "in the formula, ", '"': "the words "}.get(repair.words[:1], "")
    return sentence(lead, prose(re.sub(r'"([^"]*)"', r"“\1”", repair.words)))


class Corrections:
    def __init__(self, reading: Reading, findings: Sequence[Finding], figures: Mapping[str, Figure]) -> None:
        self.reading, self.findings, self.figures = reading, findings, figures
        self.numbers = {one.result.id: one.number for one in findings if one.number and one.tier != Tier.QUERY}
        self.causes = {
            effect.id: [f.result for f in findings if effect in f.effects] for one in findings for effect in one.effects
        }

    def cited(self, results: Iterable[Result]) -> Line:
        """The corrections that deal with these findings."""
        roots = (root for result in results for root in self.causes.get(result.id, [result]))
        numbers = sorted({self.numbers[root.id] for root in roots if root.id in self.numbers})
        word = "corrections " if len(numbers) > 1 else "correction "
        return joined(Link(f"{word * (k == 0)}{number}", f"#correction-{number}") for k, number in enumerate(numbers))

    def faulty_steps(self, *theorems: Result) -> Line:
        proved = {theorem.id for theorem in theorems}
        return self.cited(step for step in self.reading.report.findings if step.claim.step_of in proved)

    def entry(self, finding: Finding) -> Entry:
        result = finding.result
        if finding.tier == Tier.QUERY:
            title = line(f"Query {finding.number}. ", place(result))
            return Entry(title, tuple(self.blocks(finding)), (Verdict.UNDECIDED,), f"query-{finding.number}")
        verdicts = tuple(dict.fromkeys(one.verdict for one in (result, *finding.effects)))
        title = line(f"{finding.number}. " if finding.number else "", place(result))
        return Entry(
            title, tuple(self.blocks(finding)), verdicts, f"correction-{finding.number}" if finding.number else ""
        )

    def blocks(self, finding: Finding) -> Iterator[Block]:
        result, reading = finding.result, self.reading
        claim = result.claim
        yield from self.statement(finding)
        for heading, text in evidence.counterexamples(reading.paper.model_of(claim), result):
            yield paragraph(Strong(f"{heading}."), " " * bool(text), text)
        if result.id in self.figures:
            yield self.figures[result.id]
        if result.repair and (result.repair.given or not result.repair.trees):
            yield paragraph(Strong("Correction."), " ", _edit(result.repair), " This form is proved.")
        if finding.tier == Tier.QUERY and claim.doubt:
            yield paragraph(Strong("To settle."), " ", sentence(prose(claim.doubt)))
        if consequence := self.consequence(finding):
            yield Paragraph(line(Strong("Effect."), " ", consequence), leads=bool(finding.effects))
        if finding.effects:
            yield Bullets(tuple(self.effect(finding, effect) for effect in finding.effects))
        grounds = sentences(
            sentence(statements.setting(reading, result)),
            remarks(result) if finding.tier != Tier.QUERY else sentence(prose(claim.note or "")),
            sentence(prose(claim.damage or "")),
            evidence.certificate(result),
            sentence("method: ", method) if (method := evidence.method(result)) else (),
        )
        if grounds:
            yield Paragraph(line(Strong("Grounds."), " ", grounds), aside=True)

    def statement(self, finding: Finding) -> Iterator[Block]:
        result, reading = finding.result, self.reading
        claim, printed, rival = result.claim, statements.printed_tree(result), self.rival(result)
        in_words = not result.trees or bool(printed and statements.is_ours(printed))
        ill_formed = result.verdict == Verdict.ILL_FORMED
        # The formula of such a claim is the transcriber's, and must not be called the paper's.
        paraphrased = bool(claim.statement and (claim.reading or claim.is_theorem)) and not ill_formed
        edit = result.repair if result.repair and result.repair.trees and not result.repair.given else None
        said = sentence("the paper states that ", statements.in_words(reading, result))
        if finding.tier == Tier.QUERY:
            stated = said * bool(claim.statement or in_words)
            opening, rival = sentences(stated, sentence(statements.question(reading, result))), ()
        elif rival:
            own = within(model_name(reading.paper, reading.paper.model_of(claim)))
            opening = sentence("this equation, of ", within(rival), ", differs from that of ", own)
            opening = sentences(opening, line("One of the two needs correction."))
        elif ill_formed:
            opening = sentences(
                said * bool(claim.statement or in_words), sentence("this cannot be judged as printed: ", _fault(result))
            )
        else:
            opening = line(said, " This does not hold", " in general" * (not claim.scenario), ".")
            opening *= bool(claim.statement or in_words or claim.iff or claim.kind == "invariant")
        fix = _edit(edit) if edit and not (rival or paraphrased or claim.kind == "value") else ()
        if opening or fix:
            yield Paragraph(sentences(opening, fix))
        exact = paraphrased or (not edit and claim.compare != "=")
        labels = (
            "Read as" if paraphrased else "Printed",
            "Elsewhere" if rival else "In fact" if exact else "Should read",
        )
        before, after = statements.shown(reading, result, *labels)
        # A bare inequality is already in the statement.
        if not in_words and (after or ill_formed or not claim.statement):
            yield before
        if claim.iff and claim.statement:
            yield paragraph(sentence("the condition is ", statements.conditions(reading, result, claim.iff)))
        yield from after
        if here := statements.shorthand(reading, result):
            yield Paragraph(sentence(here))

    def rival(self, result: Result) -> Line:
        """Another of the paper's models, if the claim restates an equation as that one has it."""
        paper, claim = self.reading.paper, result.claim
        if claim.kind != "derivative" or claim.compare != "=" or len(result.trees) != 1:
            return ()
        state = self.reading.tree(result, str(claim.of))
        alike = (
            name
            for name, rates in paper.equations.items()
            if state and state.text in rates and rates[state.text] == result.trees[0]
        )
        return next((model_name(paper, paper.models[name]) for name in alike if name != paper.model_of(claim).name), ())

    def consequence(self, finding: Finding) -> Line:
        result, parts = finding.result, []
        if finding.causes:
            parts.append(
                sentence(
                    "this comes from the error dealt with in ", self.cited(finding.causes), ", and is not counted again"
                )
            )
        if theorem := self.reading.results.get(result.claim.step_of or ""):
            outcome = {
                Verdict.CONFIRMED: "holds all the same",
                Verdict.REFUTED: "does not hold as stated",
                Verdict.ILL_FORMED: "cannot be judged as printed",
                Verdict.UNDECIDED: "was not decided",
            }[theorem.verdict]
            goal = line(_named(self.reading, theorem), f", which {outcome}")
            if theorem.id in self.numbers:
                goal = line("the statement dealt with in ", self.cited([theorem]))
            parts.append(sentence("this is a step towards ", goal))
        if steps := self.faulty_steps(result):
            parts.append(sentence("for the steps of its proof, see ", steps))
        if finding.effects:
            parts.append(line("The error carries over to:"))
        return sentences(*parts)

    def effect(self, finding: Finding, effect: Result) -> Line:
        """In full under the first of its causes, and by name under the others."""
        causes = self.causes[effect.id]
        others = self.cited(cause for cause in causes if cause is not finding.result)
        title = sentence(capitalised(place(effect)), line(" (together with ", others, ")") if others else ())
        if causes[0] is not finding.result or effect.claim.is_theorem:
            return title
        tree = statements.corrected_tree(effect)
        formula = statements.corrected_equation(self.reading, effect, tree) if tree else ""
        fix: Line = ()
        if effect.repair:
            fix = _edit(effect.repair)
        elif tree and tree.bare.shape != "matrix" and is_typesettable(formula) and fits(formula):
            fix = sentence("the model gives ", math(formula.replace(r"\boxed", "")))
        cases = evidence.counterexamples(self.reading.paper.model_of(effect.claim), effect)
        shown = [
            sentence(heading) * bool(effect.directions) + line(" " * bool(effect.directions), text)
            for heading, text in cases
        ]
        return sentences(title, fix, *shown)

"""One entry of an erratum: the place, what is printed, what it should read, the counterexample and the effects."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from verify.claims.repair.causes import is_same_line
from verify.claims.results import Result, Verdict
from verify.errata import evidence, formulas, statements
from verify.errata.blocks import (
    Block,
    Bullets,
    Entry,
    Figure,
    Line,
    Link,
    Paragraph,
    Strong,
    is_typesettable,
    joined,
    line,
    math,
    paragraph,
    prose,
    sentence,
    sentences,
)  # fmt: skip
from verify.errata.differences import differences
from verify.errata.layout import fits
from verify.errata.ordering import Finding, Tier
from verify.errata.reading import Reading, for_authors, model_name, place, places, within
from verify.notation.printing import name_latex

OUTCOMES = {
    Verdict.CONFIRMED: "is nonetheless true",
    Verdict.REFUTED: "does not hold as stated",
    Verdict.ILL_FORMED: "cannot be judged as printed",
    Verdict.UNDECIDED: "was not decided",
}


def quoted(text: str) -> Line:
    return prose(re.sub(r'"([^"]*)"', r"“\1”", text))


def edit(result: Result) -> Line:
    """The repair as a sentence, which does not begin with a symbol or a quotation."""
    words = result.repair.words if result.repair else ""
    return sentence({"$": "here ", '"': "the words "}.get(words[:1], ""), quoted(words))


def fault(result: Result) -> Line:
    """A guess at a misspelt name helps whoever edits the paper file, not the reader of an erratum."""
    if named := re.match(r"([A-Za-z][\w^]*)( is never defined| stands for [^;]*)(; did you mean .*)?$", result.reason):
        return line(math(name_latex(named[1])), named[2])
    return prose(result.reason)


def is_edited(result: Result) -> bool:
    return bool(result.repair and result.repair.trees and not result.repair.given)


class Corrections:
    def __init__(self, reading: Reading, findings: Sequence[Finding], figures: Mapping[str, Figure]) -> None:
        self.reading, self.findings, self.figures = reading, findings, figures
        self.numbers = {one.result.id: one.number for one in findings if one.tier != Tier.QUERY}
        self.confirmed = [r for r in reading.report.results if r.verdict == Verdict.CONFIRMED and not r.vacuous]
        self.causes: dict[str, list[Result]] = {}
        for finding in findings:
            for effect in finding.effects:
                self.causes.setdefault(effect.id, []).append(finding.result)

    def cited(self, results: Iterable[Result]) -> Line:
        """The corrections that deal with these findings."""
        roots = (root for result in results for root in self.causes.get(result.id, [result]))
        numbers = sorted({self.numbers[root.id] for root in roots if root.id in self.numbers})
        links = [Link(str(number), f"#correction-{number}") for number in numbers]
        if len(numbers) > 3 and numbers[-1] - numbers[0] == len(numbers) - 1:
            return line("corrections ", links[0], " to ", links[-1])
        return line("corrections " if numbers[1:] else "correction ", joined(links)) if numbers else ()

    def faulty_steps(self, *theorems: Result) -> Line:
        proved = {theorem.id for theorem in theorems}
        return self.cited(step for step in self.reading.report.findings if step.claim.step_of in proved)

    def named(self, result: Result) -> Line:
        """A theorem by its name, and any other statement by what it says."""
        if re.match("Theorem|Lemma|Proposition|Corollary", result.claim.where or ""):
            return prose(str(result.claim.where).partition(",")[0])
        if result.claim.statement or not result.trees:
            return line("the statement that ", statements.in_words(self.reading, result))
        return within(place(result))

    def system(self, result: Result) -> Line:
        return within(model_name(self.reading.paper, self.reading.paper.model_of(result.claim)))

    def twin(self, result: Result) -> Result | None:
        """The same statement, where it is confirmed: under another model, or as another quantity."""
        own = result.claim
        for other in self.confirmed:
            keys = ("kind", "printed", "at", "given", "iff", "scenario")
            alike = not result.trees and all(getattr(own, key) == getattr(other.claim, key) for key in keys)
            if alike or is_same_line(other.claim, own):
                return other
        return None

    def entry(self, finding: Finding) -> Entry:
        result, blocks = finding.result, tuple(self._blocks(finding))
        named = statements.title(self.reading, result)
        if finding.tier == Tier.QUERY:
            title = line(f"Query {finding.number}. ", named)
            return Entry(title, blocks, (Verdict.UNDECIDED,), f"query-{finding.number}")
        verdicts = tuple(dict.fromkeys(one.verdict for one in (result, *finding.effects)))
        return Entry(line(f"{finding.number}. ", named), blocks, verdicts, f"correction-{finding.number}")

    def _blocks(self, finding: Finding) -> Iterator[Block]:
        result, reading, claim = finding.result, self.reading, finding.result.claim
        yield from self._statement(finding)
        is_plain = result.repair and result.repair.is_typo and finding.tier != Tier.QUERY and claim.kind != "r0"
        for heading, text in [] if is_plain else evidence.counterexamples(reading.paper, result):
            yield paragraph(Strong(f"{heading}."), " " * bool(text), text)
        if result.id in self.figures:
            yield self.figures[result.id]
        if instead := self.instead(result):
            yield paragraph(Strong("What is true."), " ", instead)
        doubt, advice = for_authors(claim.doubt or "") if finding.tier == Tier.QUERY else ((), ())
        if finding.tier == Tier.QUERY:
            yield paragraph(
                Strong("Is that what is meant?"), line(" ", sentence("the point in doubt: ", doubt)) * bool(doubt)
            )
        yield from self._effects(finding)
        setting = statements.setting(reading, result, bool(result.trees and not claim.statement), briefly=True)
        notes = (sentence(prose(text)) for text in (claim.note, claim.damage) if text)
        if aside := sentences(sentence(setting), *notes, evidence.certificate(result), advice):
            yield Paragraph(aside, aside=True)

    def _statement(self, finding: Finding) -> Iterator[Block]:
        result, reading = finding.result, self.reading
        claim, printed, twin = result.claim, formulas.printed_tree(result), self.twin(result)
        rival = self.rival(result) if finding.tier != Tier.QUERY else ()
        ill_formed, misnamed = result.verdict == Verdict.ILL_FORMED, bool(twin and twin.claim.of != claim.of)
        in_words = not result.trees or bool(printed and formulas.is_ours(printed))
        # The formula of such a claim is the transcriber's, and must not be called the paper's.
        paraphrased = bool(claim.statement and ((claim.reading and not claim.doubt) or claim.is_theorem))
        paraphrased &= not ill_formed
        lead = "the text is read as stating that " if reading.by_program else "the paper states that "
        stated = bool(claim.statement or in_words or claim.iff or claim.kind == "invariant") and not rival
        opening, read = (
            [sentence(lead, statements.in_full(reading, result)) * stated],
            statements.as_read(result),
        )
        if finding.tier == Tier.QUERY:
            words = line("then ", quoted(result.repair.words)) if result.repair and is_edited(result) else ()
            opening.append(sentence(statements.question(reading, result, words)))
        elif rival:
            opening.append(sentence("this equation differs from that of ", self.system(result)))
            opening.append(line("One of the two needs correction."))
        elif ill_formed:
            opening.append(sentence("this cannot be judged as printed: " if result.trees else "but ", fault(result)))
        elif stated:
            is_one_case = claim.scenario or misnamed or claim.kind == "r0" or is_edited(result)
            opening.append(line("This is not so." if is_one_case else "This does not hold in general."))
        elif (equation := statements.restated(reading, result)) and reading.by_program:
            opening.append(sentence(equation, " disagrees with the model that the paper goes on to analyse"))
        elif not is_edited(result) and (claim.compare != "=" or (claim.kind == "relation" and not result.derived)):
            opening.append(line("This does not hold", " at the paper's values." if claim.scenario else " in general."))
        if not (rival or claim.kind == "value" or finding.tier == Tier.QUERY):
            plain = not (result.repair or claim.is_theorem or misnamed)
            opening.append(
                differences(reading.contexts[result.id], result) if plain else edit(result) * is_edited(result)
            )
        opening.append(read)
        if said := sentences(*opening):
            yield Paragraph(said)
        exact = not is_edited(result) and (paraphrased or misnamed or claim.compare != "=")
        label = "Elsewhere" if rival else "In that case" if misnamed else "In fact" if exact else "Should read"
        before, after = formulas.shown(reading, result, "Read as" if paraphrased else "Printed", label)
        if not in_words and (after or ill_formed or not statements.holds_its_formula(result)):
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

    def instead(self, result: Result) -> Line:
        """All that is proved in place of a false statement."""
        said, twin = [sentence(quoted(remark)) for remark in result.remarks], self.twin(result)
        if result.repair and not is_edited(result):
            said.insert(0, edit(result))
        if twin and twin.claim.of != result.claim.of:
            needed = "the printed formula should stay, since later lines rest on it: "
            said.append(sentence(needed, statements.in_words(self.reading, twin)))
        elif twin:
            said.append(sentence("it does hold in ", self.system(twin)))
        if result.claim.kind == "r0" and result.derived and result.derived.value == 0:
            said.append(line("The next-generation number is 0: the new infections vanish faster than the infected do."))
        steps = (step for step in self.reading.report.findings if step.claim.step_of == result.id)
        coefficients = self.cited(step for step in steps if step.claim.kind == "charpoly")
        if not said and result.claim.iff and coefficients and "locally stable" in result.claim.formulas:
            rule = "it is stable where the Routh-Hurwitz conditions hold for the corrected coefficients ("
            said.append(sentence(rule, coefficients, ")"))
        return sentences(*said)

    def _effects(self, finding: Finding) -> Iterator[Block]:
        result, said = finding.result, []
        if theorem := self.reading.results.get(result.claim.step_of or ""):
            said.append(self._towards(finding, theorem))
        if steps := self.faulty_steps(result):
            said.append(sentence("for the steps of its proof, see ", steps))
        wrong = {one.id for one in (result, *finding.effects)}
        if resting := [one for one in self.confirmed if wrong & {*one.rests_on} and not one.right_once_mended]:
            said.append(sentence("what builds on the printed formula must be redone: ", places(resting)))
        sound = [one for one in finding.effects if one.right_once_mended]
        if cancelling := [one for one in sound if self._is_step_from_a_wrong_line(one)]:
            said.append(sentence("a second error cancels this one in ", places(cancelling), ", whose outcome is right"))
        if sound := [one for one in sound if one not in cancelling]:
            own = [one for one in sound if self.causes[one.id][0] is result]
            first = self.cited(self.causes[one.id][0] for one in sound)
            said.append(self.saved(own) if own else sentence("for the lines that use it, see ", first))
        carried = [one for one in finding.effects if not one.right_once_mended]
        if said or carried:
            lead = line("The error carries over to:") * bool(carried)
            yield Paragraph(line(Strong("Effect."), " ", sentences(*said, lead)), leads=bool(carried))
        if carried:
            yield Bullets(tuple(self._effect(finding, effect) for effect in carried))

    def saved(self, effects: Sequence[Result]) -> Line:
        """Of lines that are wrong only through their causes."""
        verbs = ("fails", "holds") if len(effects) == 1 else ("fail", "hold")
        return sentence(places(effects), " {} as printed, but {} unchanged after ".format(*verbs), self.cited(effects))

    def _towards(self, finding: Finding, theorem: Result) -> Line:
        if theorem.as_read.verdict.is_finding and (number := self.cited([theorem])):
            return sentence("this is a step in the proof of ", self.named(theorem), " (", number, ")")
        system = line(" in ", self.system(theorem)) * self.reading.theorems_vary
        if finding.tier == Tier.PROOF:
            true = line("The statement itself is true", system, ": it was proved without this step.")
            return sentences(sentence("the printed proof of ", self.named(theorem), " breaks here"), true)
        return sentence("this is a step towards ", self.named(theorem), f", which {OUTCOMES[theorem.verdict]}", system)

    def _is_step_from_a_wrong_line(self, effect: Result) -> bool:
        """Whether the claim only says that a formula equals an earlier line, which it does not."""
        claim, wrong = effect.claim, set(self.reading.binders(effect.id))
        first = effect.trees[0] if claim.kind == "relation" and effect.trees else None
        if first and first.bare.text == "=":
            first = first.bare.children[0]
        elif claim.kind == "formula" and claim.compare == "=":
            first = self.reading.tree(effect, str(claim.of))
        return bool(
            first and claim.step_of and sum(not n.children for n in first.walk()) == 1 and wrong & {*first.names}
        )

    def _effect(self, finding: Finding, effect: Result) -> Line:
        """In full under the first of its causes, and by name under the others."""
        reading, causes = self.reading, self.causes[effect.id]
        others = self.cited(cause for cause in causes if cause is not finding.result)
        differs = reading.has_variants and (effect.claim.model != finding.result.claim.model or self.twin(effect))
        title = line(statements.title(reading, effect), line(", in ", self.system(effect)) if differs else ())
        title = sentence(title, line(" (with ", others, ")") if others else ())
        if causes[0] is not finding.result:
            return title
        tree = formulas.corrected_tree(effect)
        formula = formulas.corrected_equation(reading, effect, tree) if tree else ""
        stated = sentence("it states that ", statements.in_full(reading, effect)) * (not effect.trees)
        said = [title, stated, statements.as_read(effect) * bool(stated)]
        if reading.results[effect.id].query and finding.tier != Tier.QUERY:
            said.append(sentence("its reading is not certain"))
        if is_edited(effect):
            return sentences(*said, edit(effect))
        if tree and tree.bare.shape != "matrix" and is_typesettable(formula) and fits(formula):
            return sentences(*said, sentence("the model gives ", math(formula.replace(r"\boxed", ""))))
        if named := differences(reading.contexts[effect.id], effect):
            return sentences(*said, named)
        for heading, text in evidence.counterexamples(reading.paper, effect):
            said += [sentence(heading) * bool(effect.directions), text]
        return sentences(*said, self.instead(effect))

"""What is true in place of a false statement. Nothing is offered unless it is then proved."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from sympy import S

from verify.algebra.calculus import size
from verify.algebra.checker import truth
from verify.algebra.compact import inequality
from verify.algebra.conditions import Compare, Condition, comparisons, mentioned, negation, substituted
from verify.algebra.decide import Effort, proves
from verify.algebra.numbers import Evaluator
from verify.claims.context import Context
from verify.claims.judging import FAULTS, KINDS, holds
from verify.claims.kinds.theorems import words
from verify.claims.repair.hypotheses import further_hypotheses, is_short
from verify.claims.repair.witnesses import determinant_hypothesis, feasible_region
from verify.claims.results import Repair, Result, Verdict
from verify.notation.operators import condition
from verify.notation.parser import parse
from verify.notation.printing import to_latex, to_plain
from verify.notation.tree import Node
from verify.notation.writing import latex, plain

WEAKER = {"globally stable": "locally stable", "exactly one": "at least one"}
OPPOSITE = {
    "locally stable": "unstable",
    "unstable": "locally stable",
    "forward": "backward",
    "backward": "forward",
    "none": "at least one",
    "at least one": "none",
}
Proposal = tuple[str, str | list[str], list[str]]  # in words, and as `printed` and `given`


class Amendments:
    """For a refuted statement in words, or an inequality. `earlier` are the results before it."""

    def __init__(self, context: Context, result: Result, earlier: Sequence[Result], has_rival: bool) -> None:
        self.context, self.result, self.has_rival = context, result, has_rival
        self.claim = claim = context.claim
        self.phrase = words(context) if KINDS[claim.kind].words else ""
        self.mended_steps = [
            one.repair
            for one in earlier[-40:]
            if claim.step_of and one.claim.step_of == claim.step_of and one.repair and one.repair.given
        ]

    def best(self) -> Repair | None:
        with suppress(*FAULTS):
            for said, printed, given in self._proposals():
                if self._holds(printed=printed, given=given):
                    return Repair(printed, said, given=tuple(given) if given != self.claim.given else ())
        return None

    def remarks(self) -> Iterator[str]:
        """The best of what falls short of a correction, for a statement that has none."""
        sources = self._the_opposite, self._exactly, self._under_the_proofs_conditions, self._the_right_criterion
        for source in (*sources, self._weaker, self._special):
            with suppress(*FAULTS):
                for remark in source():
                    yield remark
                    return

    def _holds(self, **changes: object) -> bool:
        return bool(holds(self.context, Effort.QUICK, **{"iff": [], **changes}))

    def _shown(self, text: str) -> str:
        return f"${to_latex(parse(text, self.context.scope.vocabulary))}$"

    def _excludes(self, hypothesis: str) -> bool:
        """Whether the counterexample is ruled out, without which no proof is worth trying."""
        if self.result.directions and self.result.directions[0].witness is None:
            return True
        with suppress(*FAULTS):
            stated = condition(self.context.read(hypothesis))
            with suppress(KeyError):
                return truth(stated, Evaluator(self.result.witness or {})) is not True
            return True
        return False

    def _proposals(self) -> Iterator[Proposal]:
        claim = self.claim
        yield from self._criterion()
        if claim.iff and self.result.directions[0].verdict == Verdict.CONFIRMED:
            yield '"if and only if" should be "if"', claim.printed, [*claim.given, *claim.iff]
        changed = [] if claim.scenario or claim.iff else list(self._changed_hypotheses())
        yield from (proposal for proposal, strict in changed if strict)
        if self.phrase in OPPOSITE and not (claim.iff or self.has_rival):
            yield f'"{self.phrase}" should be "{OPPOSITE[self.phrase]}"', OPPOSITE[self.phrase], claim.given
        if not claim.scenario:
            lead = "a condition that does suffice is " if claim.iff else "it holds under the further hypothesis "
            for said, hypotheses in islice(self._hypotheses(), 10):
                if any(map(self._excludes, hypotheses)):
                    yield lead + said, claim.printed, [*claim.given, *hypotheses]
        for other in self._other_phrases() if not (claim.reading or claim.iff) else ():
            yield f'"{self.phrase}" should be "{other}"', other, claim.given
        yield from (proposal for proposal, strict in changed if not strict and claim.is_theorem)

    def _criterion(self) -> Iterator[Proposal]:
        context, claim = self.context, self.claim
        if claim.kind == "relation" and any(node.text == "hurwitz" for node in context.tree().walk()):
            right = [
                plain(replace(c, left=context.compact(c.left)))
                for c in comparisons(condition(context.value(context.only())))
            ]
            *first, last = map(self._shown, sorted(right, key=lambda text: (len(text), text)))
            said = f"the criterion should be {', '.join(first)}{' and ' * bool(first)}{last}"
            yield said, claim.printed, [*claim.given * bool(claim.iff), *right]

    def _changed_hypotheses(self) -> Iterator[tuple[Proposal, bool]]:
        """Each inequality made strict, and each one reversed."""
        given, vocabulary = self.claim.given, self.context.scope.vocabulary
        for k, text in enumerate(given):
            node = parse(text, vocabulary).bare
            if node.shape == "relation" and node.text[0] in "<>" and len(node.children) == 2:
                for operator in [node.text[0]] * (len(node.text) == 2) + [{"<": ">", ">": "<"}[node.text[0]]]:
                    new = Node("relation", operator, node.children)
                    said = f"the hypothesis ${to_latex(node)}$ should be ${to_latex(new)}$"
                    mended = [*given[:k], to_plain(new, vocabulary.names), *given[k + 1 :]]
                    yield (said, self.claim.printed, mended), operator == node.text[0]

    def _hypotheses(self) -> Iterator[tuple[str, list[str]]]:
        """The paper's own come first."""
        for stated, hypothesis in self._of_the_proof():
            yield f"of its own proof, {self._throughout(stated, hypothesis)}", [plain(hypothesis)]
        if not self.phrase and not self.claim.at and (bounds := feasible_region(self.context)):
            yield "that the state lies in the paper's feasible region", bounds
        if self.has_rival and self.phrase == "locally stable" and len(self.context.analysis.model.states) < 4:
            text, shown = determinant_hypothesis(self.context)
            yield f"that ${shown}$ at the equilibrium", [text]
        if self.phrase or (self.claim.kind == "derivative" and self.claim.step_of):
            found = further_hypotheses(self.context, self.phrase, self.result.witness or {})
            yield from ((f"{lead}${latex(one)}$", [plain(one)]) for lead, one in found)

    def _of_the_proof(self) -> Iterator[tuple[str, Condition]]:
        """What its proof assumes and the theorem does not. A condition on the state must hold at every state."""
        context, model = self.context, self.context.analysis.model
        steps = (step for step in context.paper.claims if step.step_of == self.claim.id and not step.at)
        texts = dict.fromkeys(text for step in steps for text in (*step.given, *step.iff))
        for text in (text for text in texts if text not in (*self.claim.given, *self.claim.iff)):
            with suppress(*FAULTS):
                stated = condition(context.scope.read(text))
                hardest = substituted(stated, dict.fromkeys(model.states, S.Zero))
                if not mentioned(hardest) <= set(model.parameters) or proves(model.region, hardest, Effort.QUICK):
                    continue
                if hardest == stated or proves(model.region.where(hardest), stated, Effort.QUICK):
                    yield text, hardest

    def _throughout(self, stated: str, hypothesis: Condition) -> str:
        on_states = condition(self.context.scope.read(stated)) != hypothesis
        return self._shown(stated) + f" at every state, that is ${latex(hypothesis)}$" * on_states

    def _inequality(self) -> Compare | None:
        """What a claim says, if that is one inequality."""
        context, claim = self.context, self.claim
        if claim.kind == "relation" and len(claim.formulas) == 1:
            goal = condition(context.value(context.only()))
            return goal if isinstance(goal, Compare) and goal.operator[0] in "<>" else None
        return None

    def _exactly(self) -> Iterator[str]:
        """In place of a wrong condition, the inequality itself without what cancels."""
        goal, model = self._inequality() if self.claim.iff else None, self.context.analysis.model
        if goal and size(goal.difference) < 600:
            short = inequality(goal.difference * (1 if goal.operator[0] == ">" else -1), model.region)
            short = replace(short, operator=">" + goal.operator[1:])
            if short.left == 0 and short.right in model.may_be_zero:
                short = Compare(short.right, "=")
            if is_short(short) and self._holds(iff=[plain(short)]):
                yield f"the inequality holds {'only' if short.operator == '=' else 'exactly'} when ${latex(short)}$"

    def _weaker(self) -> Iterator[str]:
        """Where the words are a reading, others cannot be put in their place, but may be true."""
        for other in self._other_phrases() if self.claim.reading else ():
            if self._holds(printed=other):
                yield f'it holds with "{other}" in place of "{self.phrase}"'

    def _other_phrases(self) -> list[str]:
        two = self.phrase == "exactly one" and "two" in self.result.reason.split()
        hopeless = "unstable" in self.result.reason or "there is no" in self.result.reason
        return ["exactly two"] * two + ([WEAKER[self.phrase]] if self.phrase in WEAKER and not hopeless else [])

    def _the_opposite(self) -> Iterator[str]:
        goal = self._inequality() if self.claim.scenario else None
        if goal and proves(self.result.obligations[0].region, negation(goal), Effort.QUICK):
            node = self.context.only().bare
            opposite = to_latex(replace(node, text=next(comparisons(negation(goal))).operator))
            strict = to_latex(replace(node, text=">" if node.text[0] == "<" else "<"))
            if self._holds(printed=f"${strict}$"):
                opposite = strict
            unfixed = set(self.context.analysis.model.parameters) & mentioned(goal)
            unfixed -= self.context.paper.values(self.claim.scenario, self.context.analysis.model).keys()
            yield f"${opposite}$ " + ("throughout that range" if unfixed else "at these values")

    def _under_the_proofs_conditions(self) -> Iterator[str]:
        for stated, hypothesis in self._of_the_proof():
            if self._excludes(plain(hypothesis)):
                said = (
                    f"the proof assumes {self._throughout(stated, hypothesis)}. The theorem omits this, and the "
                    "counterexample violates it. With it, "
                )
                given, weaker = [*self.claim.given, plain(hypothesis)], WEAKER.get(self.phrase)
                if weaker and self._holds(printed=weaker, given=given):
                    yield f'{said}"{weaker}" is proved; "{self.phrase}" was neither proved nor refuted'
                yield f"{said}the theorem was neither proved nor refuted"

    def _the_right_criterion(self) -> Iterator[str]:
        """A step that checks a misquoted criterion may well pass the right one."""
        for step in self.mended_steps if self.claim.kind == "relation" else ():
            if step.words.startswith("the criterion") and self._holds(printed=list(step.given)):
                yield f"the corrected criterion is met: {self._shown(max(step.given, key=len))}"

    def _special(self) -> Iterator[str]:
        model = self.context.analysis.model
        for x in (
            x for x in model.parameters if x in model.may_be_zero and not (self.claim.iff or self.claim.scenario)
        ):
            if self._excludes(f"{x} = 0") and self._holds(given=[*self.claim.given, f"{x} = 0"]):
                yield f"the statement is proved in the special case ${latex(x)} = 0$"

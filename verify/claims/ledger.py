"""The contexts of a paper's claims, and the names that earlier claims have bound for them."""

from bisect import bisect
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from sympy import Expr

from verify.algebra.calculus import substitute
from verify.claims.context import Context
from verify.claims.judging import FAULTS, KINDS
from verify.claims.kinds.extended import prepared
from verify.claims.premises import under_hypotheses
from verify.claims.results import Result, Verdict
from verify.dynamics.analysis import Analysis
from verify.dynamics.model import Model, UndeterminedError
from verify.notation.operators import scalar
from verify.notation.parser import parse_name
from verify.notation.tree import FormulaError
from verify.notation.writing import Value
from verify.papers.paper import Paper
from verify.papers.schema import Claim
from verify.papers.scope import Scope, Usage, changed


class Ledger:
    """`results` grows as the claims are checked. The claims in `corrected` bind those texts, not their own."""

    def __init__(
        self,
        paper: Paper,
        results: Sequence[Result],
        corrected: Mapping[int, str | list[str]] | None = None,
        like: "Ledger | None" = None,
    ) -> None:
        self.paper, self.results, self.corrected = paper, results, corrected or {}
        self.binders: list[dict[str, int]] = like.binders if like else []  # for each claim, who bound each name
        self.by_kind: dict[tuple[str, str], list[int]] = like.by_kind if like else {}
        self._values: dict[tuple[int, int], tuple[Value, Usage]] = {}
        self._uses: dict[int, set[int]] = {}
        binders: dict[str, int] = {}
        for index, claim in enumerate([] if like else paper.claims):
            self.binders.append(binders)
            self.by_kind.setdefault((claim.kind, paper.model_of(claim).name), []).append(index)
            if claim.defines:
                binders = binders | {parse_name(claim.defines): index}

    def correcting(self, corrected: Mapping[int, str | list[str]]) -> "Ledger":
        return Ledger(self.paper, self.results, corrected, self)

    def context(self, index: int, claim: Claim | None = None) -> Context:
        claim = claim or self.paper.claims[index]
        model, binders = self.paper.model_of(claim), self.binders[index]
        if zero := {x for x, value in self.paper.values(claim.scenario, model).items() if value == 0}:
            model = replace(model, may_be_zero=model.may_be_zero | zero)

        def relatives(kind: str) -> Iterator[Context]:
            """The nearest first, and only a few, so that a long paper costs no more per claim."""
            alike = self.by_kind.get((kind, model.name), [])
            place = bisect(alike, index)
            return map(self.context, sorted(alike[max(0, place - 24) : place + 24], key=lambda j: abs(j - index))[:24])

        sound = (
            name
            for name, j in binders.items()
            if j < len(self.results) and self.results[j].verdict == Verdict.CONFIRMED
        )
        thresholds = [(j, name) for name, j in binders.items() if self.paper.claims[j].kind == "r0"]
        threshold = max(thresholds)[1] if thresholds else None
        bound = {name: partial(self._bound, name, j, model) for name, j in binders.items()}
        context = Context(self.paper, claim, Analysis(model), bound, frozenset(sound), threshold, relatives=relatives)
        return prepared(under_hypotheses(context))

    def _bound(self, name: str, index: int, model: Model, scope: Scope) -> Value:
        if index < len(self.results) and index not in self.corrected:
            if self.results[index].abandoned:
                raise UndeterminedError(f"it uses {name}, whose own check was stopped")
            if self.results[index].verdict == Verdict.ILL_FORMED:
                raise FormulaError(f"{name} stands for a formula that is itself ill-formed")
        key = index, scope.usage.sign
        if key not in self._values:
            claim = self.paper.claims[index]
            context = replace(
                self.context(index, claim.model_copy(update={"printed": self.corrected.get(index, claim.printed)})),
                sign=key[1],
            )
            try:
                self._values[key] = printed_value(context), context.scope.usage
            except FormulaError as error:
                raise UndeterminedError(f"it uses {name}, whose formula was not read ({error.message})") from None
        value, usage = self._values[key]
        scope.usage.both_signs |= usage.both_signs
        scope.usage.endemic |= usage.endemic
        scope.usage.doubt = scope.usage.doubt or usage.doubt
        fixed = _fixed_since(self.paper, self.paper.model_of(self.paper.claims[index]), model)
        return changed(value, lambda expr: substitute(expr, fixed)) if fixed else value

    def uses(self, index: int) -> set[int]:
        """The earlier claims whose names this one uses, directly or through others."""
        found: set[int] = set()
        waiting = [index]
        while waiting and len(found) < 50:
            new = self._uses_directly(waiting.pop()) - found
            found |= new
            waiting += sorted(new)
        return found

    def _uses_directly(self, index: int) -> set[int]:
        if index not in self._uses:
            context, binders = self.context(index), self.binders[index]
            claim = context.claim
            subjects = [claim.of] if isinstance(claim.of, str) else claim.of or ()
            for text in (*claim.formulas, *claim.given, *claim.iff, *subjects) if binders else ():
                with suppress(*FAULTS):
                    context.scope.read(text)
            self._uses[index] = {binders[name] for name in context.scope.usage.names if name in binders}
        return self._uses[index]


def _fixed_since(paper: Paper, base: Model, model: Model) -> dict[Expr, Expr]:
    """The values that a special case of a model gives to parameters of that model."""
    name = paper.data.models[model.name].extends
    while name and name != base.name:
        name = paper.data.models[name].extends
    if not name:
        return {}
    shorthand = paper.definitions[model.name]
    fixed: dict[Expr, Expr] = {}
    for x in (x for x in base.parameters if x.name in shorthand):
        with suppress(*FAULTS):
            fixed[x] = scalar(Scope(None, model.parameters, model.states, shorthand, extras=model.extras).read(x.name))
    return fixed


def printed_value(context: Context) -> Value:
    """What a claim binds: its formula; of a relation the last side, and of "P = 0" the polynomial."""
    claim = context.claim
    if KINDS[claim.kind].words:
        raise FormulaError("a statement in words cannot be bound to a name")
    if len(claim.formulas) > 1:
        return (tuple(scalar(context.value(node, index)) for index, node in context.items()),)
    node = context.only().bare
    if node.shape == "relation":
        node = node.children[-1 if claim.kind == "relation" else 0]
    return context.value(node)

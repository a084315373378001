"""Root causes: the earlier errors that alone explain a later one."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any

from sympy import Expr

from verify.algebra.checker import Refuted
from verify.algebra.conditions import Compare, Obligation, all_of, mentioned
from verify.algebra.decide import Effort, decide, proves
from verify.claims.context import Context
from verify.claims.judging import FAULTS, KINDS, holds
from verify.claims.ledger import Ledger
from verify.claims.results import Result, Verdict
from verify.dynamics.analysis import Analysis, Link
from verify.dynamics.model import DISEASE_FREE
from verify.dynamics.nextgeneration import default_split
from verify.notation.parser import parse
from verify.notation.printing import to_plain
from verify.notation.tree import Node
from verify.papers.schema import Claim
from verify.papers.scope import UndefinedNameError

SUSPECTS = 8  # earlier errors tried for each claim, the nearest first
Links = dict[Link, Any]


class Causes:
    """Is told each finding in turn, and says which earlier ones it follows from."""

    def __init__(self, ledger: Ledger) -> None:
        self.ledger = ledger
        self.position = {claim.id: index for index, claim in enumerate(ledger.paper.claims)}
        self._seen = 0
        self._believed: dict[tuple[str, tuple[Link, ...]], tuple[int, Links]] = {}  # each link's latest error
        self._formulas: list[tuple[int, Expr, Node]] = []  # what was printed, and what is right
        self._errors: dict[tuple[str, str], list[int]] = {}
        self._undefined: dict[str, int] = {}

    def of(self, index: int, result: Result, has_rival: bool = False) -> tuple[tuple[str, ...], bool]:
        """The ids of the root causes, and whether the formula itself is right once they are mended.

        `has_rival` says that beside the unstable equilibrium of the witness there is a stable one.
        """
        self._catch_up(index)
        context, results = self.ledger.context(index), self.ledger.results
        if self._is_about_a_criterion(context, result):
            return (), False
        found = self._by_names(index, result)
        sound = bool(found)
        if not found and result.verdict == Verdict.REFUTED:
            found = self._same_line(context) or self._not_unique(context, has_rival)
            found = found or self._by_links(context) or self._repeated(context, result)
            found, sound = (found, False) if found else self._copied(context)
        elif not found and (name := _undefined_name(result)) in self._undefined:
            found = [self._undefined[name]]
        roots = {self.position[root] for j in found for root in results[j].follows_from or (results[j].id,)}
        return tuple(results[j].id for j in sorted(roots)), sound

    def beneath(self, index: int) -> tuple[tuple[str, ...], bool]:
        """For a confirmed claim, the wrong formulas that it uses, and whether it is proved with the right ones too."""
        results = self.ledger.results
        if not any(results[j].verdict.is_finding for j in self.ledger.binders[index].values()):
            return (), False
        wrong = [j for j in sorted(self.ledger.uses(index)) if results[j].verdict.is_finding]
        right = self._corrected(wrong)
        survives = 0 < len(wrong) == len(right) and holds(self.ledger.correcting(right).context(index), Effort.QUICK)
        return tuple(results[j].id for j in wrong), bool(survives)

    def _is_about_a_criterion(self, context: Context, result: Result) -> bool:
        """A misquoted criterion, and a theorem that has it as its condition, are wrong whatever went before."""
        claim, goals = result.claim, mentioned(*(obligation.goal for obligation in result.obligations))
        if claim.kind == "relation" and claim.variables and goals and goals <= set(context.variables):
            return not self.ledger.uses(self.position[claim.id])
        steps = (one for one in self.ledger.results[-40:] if one.claim.step_of == claim.id)
        return any(one.verdict == Verdict.REFUTED and one.claim.iff == claim.iff != [] for one in steps)

    def _corrected(self, wrong: Sequence[int]) -> dict[int, str | list[str]]:
        results = {j: self.ledger.results[j].as_read for j in wrong}
        right: dict[int, str | list[str]] = {j: form.text for j in wrong if (form := results[j].derived)}
        return right | {j: edit.printed for j in wrong if (edit := results[j].repair) and not edit.given}

    def _same_line(self, context: Context) -> list[int]:
        """The same printed line has failed under another of the paper's models."""
        claim, claims = context.claim, self.ledger.paper.claims
        others = (found for (_, kind), found in self._errors.items() if kind == claim.kind)
        return [j for found in others for j in found[-SUSPECTS:] if is_same_line(claims[j], claim)][:1]

    def _not_unique(self, context: Context, has_rival: bool) -> list[int]:
        """It speaks of "the" endemic equilibrium, because an earlier claim says that there is just one."""
        earlier = self._errors.get((context.analysis.model.name, "existence"), []) if has_rival else []
        return [j for j in earlier if "two" in self.ledger.results[j].as_read.reason.split()][-1:]

    def _catch_up(self, index: int) -> None:
        for j in range(self._seen, index):
            result = self.ledger.results[j].as_read
            if name := _undefined_name(result):
                self._undefined.setdefault(name, j)
            if result.verdict == Verdict.REFUTED:
                context = self.ledger.context(j)
                self._errors.setdefault((context.analysis.model.name, result.claim.kind), []).append(j)
                with suppress(*FAULTS, ValueError):
                    if (links := dict(KINDS[result.claim.kind].links(context))) and not context.scope.usage.both_signs:
                        self._believed[context.analysis.model.name, (*links, (result.claim.power,))] = j, links
                with suppress(*FAULTS, IndexError):
                    self._formulas += ((j, *pair) for pair in _wrong_and_right(context, result))
        self._seen = index

    def _by_names(self, index: int, result: Result) -> list[int]:
        """It is right once the formulas behind its names are."""
        used = sorted(self.ledger.uses(index)) if self.ledger.binders[index] else []
        results = {j: self.ledger.results[j].as_read for j in used}
        wrong = [j for j in used if results[j].verdict.is_finding]
        if result.verdict == Verdict.ILL_FORMED:
            return (
                [j for j in wrong if results[j].verdict == Verdict.ILL_FORMED]
                if "itself ill-formed" in result.reason
                else []
            )
        right, claim = self._corrected(wrong), result.claim

        def explains(chosen: Sequence[int]) -> bool:
            context = self.ledger.correcting({j: right[j] for j in chosen}).context(index)
            if claim.iff and not holds(context, Effort.QUICK, given=[*claim.given, *claim.iff], iff=[]):
                return False
            return bool(holds(context))

        if len(right) > 2 and KINDS[claim.kind].words:  # each proof is long, and all will be corrected anyway
            return list(right) if explains(list(right)) else []
        return _fewest(list(right), explains)

    def _by_links(self, context: Context) -> list[int]:
        """It is right for someone who believes the earlier formulas."""
        rests_on, model = KINDS[context.claim.kind].rests_on, context.analysis.model
        believed = sorted(
            (one for (name, _), one in self._believed.items() if name == model.name), key=lambda one: -one[0]
        )
        links = dict([one for one in believed if next(iter(one[1]))[0] in rests_on][:SUSPECTS])

        def explains(chosen: Sequence[int]) -> bool:
            taken: Links = {}
            for j in sorted(chosen):
                whole = taken.get(("whole",), {}) | links[j].get(("whole",), {})
                taken |= links[j] | ({("whole",): whole} if whole else {})
            with suppress(*FAULTS):
                return any(
                    holds(replace(context, analysis=analysis), Effort.QUICK) for analysis in _beliefs(context, taken)
                )
            return False

        for j in links:
            if explains([j]):
                return [j]
        families = [("rate",), ("F", "V", "V^-1"), ("coordinate",), ("charpoly",)]
        groups = ([j for j in links if next(iter(links[j]))[0] in family] for family in families)
        return next((found for group in groups if len(group) > 1 and (found := _fewest(group, explains))), [])

    def _repeated(self, context: Context, result: Result) -> list[int]:
        """It gives the same wrong value for the same quantity."""
        for j in reversed(self._errors.get((context.analysis.model.name, result.claim.kind), [])[-SUSPECTS:]):
            own, other = result.obligations, self.ledger.results[j].as_read.obligations
            pairs = [(a.goal, b.goal) for a, b in zip(own, other, strict=False)]
            alike = all(
                isinstance(a, Compare) and isinstance(b, Compare) and a.operator == b.operator == "=" for a, b in pairs
            )
            if own and len(own) == len(other) and alike and own[0].region == other[0].region and result.evidence:
                same = all_of(
                    Compare(getattr(a, side), "=", getattr(b, side)) for a, b in pairs for side in ("left", "right")
                )
                if result.claim.of == self.ledger.results[j].claim.of and proves(own[0].region, same, Effort.QUICK):
                    return [j]
        return []

    def _copied(self, context: Context) -> tuple[list[int], bool]:
        """It holds an earlier wrong formula or entry, and is right once that is; and whether only in its shorthand."""
        claim, vocabulary = context.claim, context.scope.vocabulary
        if KINDS[claim.kind].words or len(claim.formulas) > 1:
            return [], False
        tree, shorthand = context.tree(), {}
        for name, text in claim.define.items():
            with suppress(*FAULTS):
                shorthand[name] = parse(text, vocabulary)
        parts = [*islice(tree.walk(), 1, 600), *(node for one in shorthand.values() for node in islice(one.walk(), 60))]
        inner = [node for node in parts if node.shape in ("sum", "product", "quotient", "call")]
        right: dict[int, dict[Node, Node]] = {}
        for j, value, mended in self._formulas[-3 * SUSPECTS :]:
            spelled = {x.name for x in value.free_symbols}
            with suppress(*FAULTS):
                alike = (
                    node for node in inner if len(node.names) <= len(spelled) and not spelled.isdisjoint(node.names)
                )
                if places := {node for node in alike if context.scope.evaluate(node) == value}:
                    right.setdefault(j, {}).update(dict.fromkeys(places, mended))

        def explains(chosen: Sequence[int]) -> bool:
            edits = {old: new for j in chosen for old, new in right[j].items()}
            define = claim.define | {
                name: to_plain(one.replaced(edits), vocabulary.names) for name, one in shorthand.items()
            }
            printed = to_plain(tree.replaced(edits), vocabulary.names)
            return bool(holds(context, Effort.QUICK, printed=printed, define=define))

        found = _fewest(list(right), explains)
        return found, bool(found) and all(tree.replaced(right[j]) == tree for j in found)


def _wrong_and_right(context: Context, result: Result) -> Iterator[tuple[Expr, Node]]:
    """The value of a wrong formula, or of each wrong entry with either sign, and what should stand there."""
    if not result.derived:
        return
    printed, right = context.scope.value(context.only(), ""), result.derived.tree
    pairs: list[tuple[Any, Node]] = [(printed, right)]
    if isinstance(printed, tuple) and right.shape == "matrix":
        pairs = [(printed[i - 1][j - 1], right.children[i - 1].children[j - 1]) for i, j in result.entries[:4]]
        pairs += [(-value, Node("signed", "-", (Node("group", "(", (cell,)),))) for value, cell in pairs]
    for value, node in pairs:
        if isinstance(value, Expr) and value.args and value.free_symbols:
            yield value, Node("group", "(", (node,))


def is_same_line(one: Claim, other: Claim) -> bool:
    """Whether two claims judge one printed formula, under two models or as two quantities."""
    keys = ("kind", "printed", "where", "label", "at", "compare", "power", "given")
    return (
        bool(one.where)
        and all(getattr(one, key) == getattr(other, key) for key in keys)
        and ((one.model != other.model and one.of == other.of) or (one.label is not None and one.of != other.of))
    )


def _fewest(causes: list[int], explains: Callable[[Sequence[int]], bool]) -> list[int]:
    if not causes or not explains(causes):
        return []
    if len(causes) > 2 and explains(causes[-1:]):  # often so, and then one proof does for many
        return causes[-1:]
    for j in list(causes):
        if len(causes) > 1 and explains(fewer := [k for k in causes if k != j]):
            causes = fewer
    return causes


def _beliefs(context: Context, taken: Links) -> Iterator[Analysis]:
    """The ways to take these values for granted."""
    analysis = context.analysis.taking(taken)
    points = {link[1] for link in taken if link[0] == "coordinate" and link[1] != DISEASE_FREE}
    if KINDS[context.claim.kind].words and not (
        default_split(analysis.model).admissible and default_split(analysis.model).radius != 0
    ):
        return  # a slip that destroys the model makes many a theorem true, and explains none
    if not points:
        yield analysis
        return
    at = min(points)
    for state, rate in analysis.model.rate.items():
        equation = Compare(context.analysis.point(at).of(rate), "=")
        dropped = analysis.taking({("dropped",): state})
        region = analysis.model.region.where(*dropped.point(at).conditions)
        # Otherwise the wrong formula only picks out the parameters at which it happens to be right.
        if isinstance(decide(Obligation(region, equation), Effort.QUICK), Refuted):
            yield dropped


def _undefined_name(result: Result) -> str:
    return result.fault.name if isinstance(result.fault, UndefinedNameError) else ""

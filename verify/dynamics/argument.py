"""An argument for a theorem: obligations that were each proved, and the cited results that join them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from verify.algebra.calculus import is_undefined
from verify.algebra.checker import Open, Outcome, Proved, Refuted
from verify.algebra.conditions import AllOf, Compare, Condition, Obligation, Region, definedness, sides
from verify.algebra.decide import COEFFICIENTS, Effort, joined, proves, restated
from verify.algebra.ring import is_rational
from verify.algebra.signs import evident_signs, signs_of
from verify.dynamics.model import UndeterminedError
from verify.dynamics.space import StateSpace

Hypothesis = Callable[[StateSpace, "Argument"], None]  # proves itself on the whole space, or raises UnprovedError


@dataclass(frozen=True)
class Theorem:
    """A result from the literature, with the standing hypotheses without which it cannot be cited."""

    name: str
    hypotheses: tuple[Hypothesis, ...]


@dataclass(frozen=True)
class Conclusion:
    outcome: Outcome
    reason: str = ""  # prose: what happens at the witness
    certificate: tuple[str, ...] = ()
    obligations: tuple[Obligation, ...] = ()  # of a refutation: what fails at the witness
    used_hint: bool = False

    @property
    def proved(self) -> bool:
        return isinstance(self.outcome, Proved)

    @property
    def refuted(self) -> bool:
        return isinstance(self.outcome, Refuted)


def undecided(reason: str) -> Conclusion:
    return Conclusion(Open(reason))


class UnprovedError(UndeterminedError):
    """A hypothesis of the theorem in hand was not proved. The message names it."""


def _is_evident(goal: Condition, region: Region) -> bool:
    if isinstance(goal, Compare):
        return is_rational(goal.difference) and evident_signs(goal.difference, region) <= goal.signs
    return isinstance(goal, AllOf) and all(_is_evident(member, region) for member in goal.members)


@dataclass
class Argument:
    space: StateSpace
    proofs: list[Proved] = field(default_factory=list)
    certificate: list[str] = field(default_factory=list)

    def shows(self, region: Region, goal: Condition, effort: Effort = Effort.PROOF) -> bool:
        """Proves a goal at every point of the region, and so also that no parameter makes it divide by zero.

        That a function of the states has no pole is for the hypotheses on smoothness to say.
        """
        if any(map(is_undefined, sides(goal))):
            return False
        for needed in definedness(goal):
            doubtful = needed.operator == "!=" and not self.space.model.states_in(needed.left)
            if doubtful and 0 in signs_of(needed.left, region) and not self.follows(region, needed, effort):
                return False
        return self.shows_where_defined(region, goal, effort)

    def follows(self, region: Region, goal: Condition, effort: Effort = Effort.PROOF) -> bool:
        """Like shows_where_defined, but with the fact that the hypotheses and the equations have values."""
        granted = self.space.granted(region)
        if goal in granted or goal in region.hypotheses:
            return True
        doubtful = (c for c in granted if isinstance(c, Compare) and not signs_of(c.left, region) <= c.signs)
        return self.shows_where_defined(region.where(*(c for c in doubtful if c.operator == "!=")), goal, effort)

    def shows_where_defined(self, region: Region, goal: Condition, effort: Effort = Effort.PROOF) -> bool:
        if _is_evident(goal, region):
            self.proofs.append(Proved((COEFFICIENTS,)))
            return True
        light = region.lightened()
        proof = (restated(region, goal) or proves(light, goal, Effort.QUICK)) if light != region else None
        proof = proof or proves(region, goal, effort)
        self.proofs += [replace(proof, vacuous=False, substitution={})] if proof else []
        return proof is not None

    def needs(self, region: Region, goal: Condition, what: str) -> None:
        if not self.shows(region, goal):
            raise UnprovedError(what)

    def takes(self, conclusion: Conclusion, what: str) -> None:
        if not isinstance(conclusion.outcome, Proved):
            raise UnprovedError(what)
        self.proofs.append(conclusion.outcome)
        self.certificate += conclusion.certificate

    def cites(self, theorem: Theorem, remark: str = "", on: StateSpace | None = None) -> None:
        """Proves the theorem's hypotheses, on the argument's space or `on` that of a limit system."""
        for hypothesis in theorem.hypotheses:
            hypothesis(on or self.space, self)
        self.proofs.append(Proved((), relies_on=(theorem.name,)))
        self.certificate += [remark] * bool(remark)

    @contextmanager
    def attempt(self, failures: list[str]) -> Iterator[None]:
        """A line of proof that may fail, and then leaves only its reason behind."""
        proofs, remarks = len(self.proofs), len(self.certificate)
        try:
            yield
        except UnprovedError as error:
            failures.append(str(error))
            del self.proofs[proofs:], self.certificate[remarks:]

    def concluded(self, method: str) -> Conclusion:
        proof = joined([Proved((method,)), *self.proofs])
        return Conclusion(replace(proof, vacuous=False), certificate=tuple(dict.fromkeys(self.certificate)))

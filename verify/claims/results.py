"""What checking yields: a Result for each claim, and a Report for each paper.

Prose in them may hold LaTeX between $ signs, as the prose of a paper file does.
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum

from sympy import Expr, Symbol

from verify.algebra.conditions import Obligation
from verify.algebra.numbers import Point
from verify.notation.printing import to_plain
from verify.notation.tree import FormulaError, Node, Span
from verify.notation.writing import Value
from verify.papers.paper import Paper
from verify.papers.schema import Claim


class Verdict(StrEnum):
    CONFIRMED = "confirmed"
    REFUTED = "refuted"
    ILL_FORMED = "ill-formed"
    UNDECIDED = "undecided"

    @property
    def is_finding(self) -> bool:
        return self in (Verdict.REFUTED, Verdict.ILL_FORMED)


@dataclass(frozen=True)
class Grounds:
    methods: tuple[str, ...] = ()
    certificate: tuple[str, ...] = ()  # prose: the convention, the Lyapunov function, the bounds
    substitution: Mapping[Symbol, Expr] = field(default_factory=dict)  # that turns the hypotheses into identities
    relies_on: tuple[str, ...] = ()  # outside theorems and solvers
    used_hint: bool = False


@dataclass(frozen=True)
class Evidence:
    """The two sides at the witness. With `subject`, `true` is its value and `printed` what the paper gives for it."""

    printed: Expr
    true: Expr
    operator: str = "="  # the claim is: true operator printed; for a relation, its left side is `true`
    subject: str = ""  # prose, such as "entry (1, 3)"; empty for the claim as a whole


@dataclass(frozen=True)
class Formula:
    """A right form. Pasted as `printed`, `text` is confirmed."""

    tree: Node
    text: str
    value: Value | None = None  # with all shorthand written out


@dataclass(frozen=True)
class Repair:
    printed: str | list[str]  # the formula after the edit
    words: str  # prose: "$\\gamma$ should be $\\delta$"
    trees: tuple[Node, ...] = ()  # of the formulas after the edit
    marks: tuple[tuple[int, Span], ...] = ()  # which formula of the original, and the span of a node of its tree
    given: tuple[str, ...] = ()  # further hypotheses that mend a theorem, in plain syntax
    obligations: tuple[Obligation, ...] = ()
    is_typo: bool = False  # a wrong sign or symbol, which shows at a glance


@dataclass(frozen=True)
class Direction:
    """One half of an "if and only if"."""

    name: str  # "if" or "only if"
    verdict: Verdict
    witness: Point | None = None
    reason: str = ""


@dataclass(frozen=True)
class Query:
    """A likely error: the claim is wrong under its likeliest reading, but that reading is not certain."""

    reading: str  # prose
    finding: "Result"  # what the result is under that reading


@dataclass(frozen=True)
class Result:
    claim: Claim
    verdict: Verdict
    reason: str = ""  # prose: why it is undecided or ill-formed, or what happens at the witness
    witness: Point | None = None
    evidence: Evidence | None = None
    entries: tuple[tuple[int, int], ...] = ()
    vacuous: bool = False
    grounds: Grounds = Grounds()
    directions: tuple[Direction, ...] = ()
    fault: FormulaError | None = None  # where an ill-formed formula fails
    obligations: tuple[Obligation, ...] = ()  # what was decided; if refuted, the first fails at the witness
    trees: tuple[Node | None, ...] = ()  # of each printed formula; None if it does not parse, and empty for words
    derived: Formula | None = None
    repair: Repair | None = None
    follows_from: tuple[str, ...] = ()
    rests_on: tuple[str, ...] = ()  # of a confirmed claim: the wrong formulas that it uses, as they are printed
    right_once_mended: bool = False  # it is proved as it stands once `follows_from` or `rests_on` are corrected
    remarks: tuple[str, ...] = ()  # prose: what else is true, each proved
    query: Query | None = None  # only if it is undecided
    file: str = ""
    line: int | None = None
    provisional: bool = False  # a finding whose right form, cause and repair have not been sought
    groups: int | None = None  # if a claim for any number of groups fails only with more than the paper is read with
    abandoned: bool = False  # its check was stopped from outside

    @property
    def id(self) -> str:
        return self.claim.id

    @property
    def as_read(self) -> "Result":
        """The result if the reading is granted."""
        return self.query.finding if self.query else self


@dataclass(frozen=True)
class Note:
    """A remark on a model that needs no claim."""

    model: str
    topic: str  # "negative state" or "unbalanced flow"
    text: str  # prose
    witness: Point | None = None


@dataclass(frozen=True)
class Report:
    paper: Paper
    results: tuple[Result, ...]
    notes: tuple[Note, ...] = ()

    @property
    def totals(self) -> dict[Verdict, int]:
        counts = Counter(result.verdict for result in self.results)
        return {verdict: counts[verdict] for verdict in Verdict}

    @property
    def findings(self) -> list[Result]:
        return [result for result in self.results if result.verdict.is_finding]

    @property
    def queries(self) -> list[Result]:
        """The questions to the authors. A query that follows from an earlier error is no question of its own."""
        return [result for result in self.results if result.query and not result.follows_from]


def formula(tree: Node, declared: frozenset[str], value: Value | None = None) -> Formula:
    return Formula(tree, to_plain(tree, declared), value)


def noted(result: Result, remark: str) -> Result:
    return replace(result, grounds=replace(result.grounds, certificate=(*result.grounds.certificate, remark)))

"""Feasible regions, the bound that a total meets in the end, and the hypotheses that a proof states on the way."""

import re
from collections.abc import Iterator

from sympy import Expr

from verify.algebra.conditions import AllOf, Compare, comparisons
from verify.drafting.evidence import phrases
from verify.drafting.evidence.reader import Reader
from verify.drafting.evidence.reading import Reading, Term
from verify.drafting.text.statements import INEQUALITIES, Statement, differentiated, head_of, name_of

SET = re.compile(
    r"\\\{(?P<members>.*?)(?::|\||\\mid|\\colon|;|\\text\{\s*(?:such|s\.?t|with|where)[^{}]*\}|(?<=[+}\d])\s*,(?![^(]*\)))(?P<bounds>.*)\\\}"
)
PARTS = re.compile(r"[,;](?![^(]*\))|\\text\{\s*(?:and|with)\s*\}|\\quad")
SIGN_ONLY = re.compile(r"[^<>]*(?:>|\\geq?(?:slant)?|≥)\s*0|0\s*(?:<|\\leq?(?:slant)?|≤)[^<>\\]*|.*\\in\b.*")
UPPER_LIMIT = re.compile(
    r"(?:\\lim\s*\\?sup|\\lim|\\overline\{\\lim\})\s*(?:_\s*\{(?:[^{}]|\{[^{}]*\})*\})?\s*(?:\\sup|\\text\{\s*[Ss]up\s*\}|[Ss]up)?(.+)"
)


def bounds_of(reader: Reader, statement: Statement) -> list[Term] | None:
    """The inequalities of a set, beyond that the states are not negative."""
    match = next(filter(None, map(SET.fullmatch, statement.equal)), None)
    if not match:
        return None
    parts = [part.strip() for part in PARTS.split(match["bounds"]) if part.strip()]
    parts = [part for part in parts if not head_of(part) and not SIGN_ONLY.fullmatch(part)]
    # "N = S + I <= K" names the total on the way, and "0 < N" is no wall that a solution could cross.
    parts = [re.sub(r"^0\s*(?:<|\\leq?(?:slant)?)|^[^=<>]*N[^=<>]{0,8}=(?=.*(?:\\le|<))", "", part) for part in parts]
    terms = [term for part in parts if (term := reader.read(part.strip(), statement))]
    usable = all(isinstance(term.value, Compare | AllOf) and not term.names.unknown for term in terms)
    usable = usable and any(node.text != "=" for term in terms for node in term.tree.walk() if node.shape == "relation")
    return terms if usable and len(terms) == len(parts) else None


def invariant(reader: Reader, statement: Statement, terms: list[Term]) -> Reading:
    reading = reader.reading("invariant", terms, statement, "a region that no solution leaves", None)
    reading.keys["printed"], reading.topic, reading.likeness = [term.text for term in terms], "region", 0.7
    reading.notes["terms"] = terms
    signs = {one.operator for term in terms for one in comparisons(term.value)}  # type: ignore[arg-type]
    reading.guessed(signs & {"<", ">"}, "its inequalities are strict, and a weak one may be meant")
    return reading.doubted("=" in signs, "it holds an equation, which may be an assumption")


def read(reader: Reader, statement: Statement) -> list[Reading]:
    text, offset = reader.text, statement.offset
    if terms := bounds_of(reader, statement):
        around = text.before(offset, 300) + text.prose[offset : offset + 400].partition("§")[0]
        if not phrases.LIMIT.search(around + text.section(offset).name):
            return []
        reading = invariant(reader, statement, terms)
        return [reading.guessed("invarian" not in around.lower(), "it is not said to be invariant")]
    return _bound(reader, statement)


def _bound(reader: Reader, statement: Statement) -> list[Reading]:
    """A total against a constant, in the end or for all time, where the text speaks of boundedness."""
    if not statement.relations or statement.relations[-1] not in ("<=", "<") or differentiated(statement.sides[0]):
        return []
    left, right = statement.sides[-2:]
    limit = UPPER_LIMIT.fullmatch(left)
    left = limit[1] if limit else left.rpartition(":")[2]
    if not limit and not phrases.LIMIT.search(
        reader.text.before(statement.offset, 900) + reader.text.tail(statement.offset)
    ):
        return []
    term = reader.read(rf"{left} \le {right}", statement) if len(left + right) < 150 and "(0)" not in left else None
    if (
        not term
        or not isinstance(term.value, Compare)
        or term.names.unknown
        or reader.model.states_in(term.value.right)
    ):
        return []
    if not term.value.left.is_Add or not set(term.value.left.args) <= set(reader.model.states):
        return []
    seen = [one.notes["terms"][0].value for one in reader.study.before(statement.offset) if one.topic == "limit"]
    reading = invariant(reader, statement, [term]).doubted(True, "no solution that meets the bound may leave it")
    reading.topic = "limit"
    return [reading] * (term.value not in seen)


def hypotheses(reader: Reader, statement: Statement) -> Iterator[Term]:
    """The inequalities on the states that the document has granted before a place, or grants just after it."""
    text, offset = reader.text, statement.offset
    for region in [one for one in reader.study.readings if one.topic == "region" and one.offset < offset][-2:]:
        if region.statement:
            yield from bounds_of(reader, region.statement) or ()
    passage = text.proof(offset) or text.section(offset)
    for one in text.statements_in(max(passage.start - 400, offset - 1500), min(passage.end, offset + 300)):
        if (
            len(one.relations) == 1
            and one.relations[0] in INEQUALITIES
            and name_of(one.sides[0])
            and one is not statement
        ):
            term = reader.read(str(one).replace("<=", r"\le").replace(">=", r"\ge"), one)
            if (
                term
                and isinstance(term.value, Compare)
                and isinstance(term.value.left, Expr)
                and not term.names.unknown
            ):
                yield from [term] * bool(reader.model.states_in(term.value.left) and term.value.right != 0)

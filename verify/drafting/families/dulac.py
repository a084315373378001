"""The divergence in Dulac's criterion, and the closed orbits that it excludes."""

import re

from sympy import Expr

from verify.drafting.evidence import phrases
from verify.drafting.evidence.reader import Reader
from verify.drafting.evidence.reading import Reading, Term
from verify.drafting.text.statements import Statement, head_of
from verify.notation.operators import scalar

DIVERGENCE = re.compile(r".*\\partial.*\\partial.*\+.*\\partial.*|.*(?:\\nabla|div).*")
RECIPROCAL = re.compile(r"1\s*/([^-+/()]+)")  # 1/SI and 1/S.I have the whole product below the line


def multiplier(reader: Reader, offset: int, reach: int = 1500, tex: str = "") -> Term | None:
    """The function of the states that a formula names; or else the first one where Dulac's name last stands."""
    text = reader.text
    said = list(phrases.DULAC.finditer(text.prose, max(0, offset - reach), offset))
    for start in [match.start() for match in said[::-1]]:
        since = text.statements_in(max(0, start - 80), offset)
        for one in [*(one for one in since[::-1] if _is_named(one, tex)), *since[:8]]:
            body = rf"\frac{{1}}{{{match[1]}}}" if (match := RECIPROCAL.fullmatch(one.equal[-1])) else one.equal[-1]
            term = reader.read(body, one) if len(one.equal) > 1 and head_of(one.sides[0]) else None
            if term and isinstance(term.value, Expr) and reader.model.states_in(term.value) and not term.value.is_Add:
                term.names.sources["multiplier"] = one
                return term
    return None


def _is_named(definition: Statement, tex: str) -> bool:
    """Whether a formula has the function that a statement such as B(S, I) = ... defines."""
    name, bracket, _ = definition.sides[0].partition("(")
    return bool(bracket and name and re.search(rf"(?<![A-Za-z\\]){re.escape(name.strip())}(?!_)", tex))


def plane(reader: Reader, term: Term, tex: str = "") -> list[str]:
    """The two states of the criterion."""
    model = reader.model
    by = [x.name for x in model.states if re.search(rf"\\partial\s*\{{?{re.escape(x.name)}\b\s*\}}", tex)]
    used = [x.name for x in model.states if any(x in rate.free_symbols for y, rate in model.rate.items() if y != x)]
    own = [x.name for x in model.states_in(scalar(term.value))]
    return next((one for one in (by, own, [x.name for x in model.states], used) if len(one) == 2), by or own)


def read(reader: Reader, statement: Statement) -> list[Reading]:
    is_divergence = len(statement.equal) > 1 and DIVERGENCE.fullmatch(statement.sides[0])
    factor = multiplier(reader, statement.offset, tex=statement.sides[0]) if is_divergence else None
    term = reader.read(statement.equal[-1], statement) if factor else None
    if not factor or not term or not isinstance(term.value, Expr):
        return []
    of = f"divergence(multiplier, {', '.join(plane(reader, factor, statement.sides[0]))})"
    factor.names.define["multiplier"] = factor.text
    if not (true := reader.term(of, statement, known=factor.names)):
        return []
    test, side = reader.equal(scalar(true.value), term.value), len(statement.equal) - 1
    reading = reader.reading(
        "formula", [term, true], statement, "the divergence in Dulac's criterion", test, side=side, of=of
    )
    reading.topic, reading.likeness = "divergence", reading.likeness or reader.overlap(term.symbols, true.symbols) + 0.2
    if reading.holds:
        return [reading]
    # The first side may only spell out the operator, in names that stand for the equations.
    return [reading.guessed(r"\partial" in term.text, "its derivatives may be of other functions")]

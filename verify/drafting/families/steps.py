"""What no other family takes: the steps of a chain, each against the one before."""

import re

from sympy import Expr

from verify.drafting.evidence import phrases
from verify.drafting.evidence.reader import Reader
from verify.drafting.evidence.reading import Reading
from verify.drafting.evidence.sample import ANYWHERE
from verify.drafting.text.statements import NUMBER, Statement, differentiated, head_of

RATE = re.compile(r"\{d\s*t\}|\\dot(?![a-z])")


def read(reader: Reader, statement: Statement) -> list[Reading]:
    found = []
    for side, relation in enumerate(statement.relations, 1):
        left, right = statement.sides[side - 1 : side + 1]
        is_rate = side == 1 and _is_sum_of_rates(statement)
        if differentiated(left) and differentiated(right):
            continue  # as in S' = I' = 0, which says what an equilibrium is
        if relation == "=" and (is_rate or not any(head_of(tex) or NUMBER.fullmatch(tex) for tex in (left, right))):
            found += _step(reader, statement, side)
    return found


def _is_sum_of_rates(statement: Statement) -> bool:
    terms = statement.sides[0].split("+")
    return len(terms) > 1 and bool(differentiated(terms[0].strip()))


def _step(reader: Reader, statement: Statement, side: int) -> list[Reading]:
    options = []
    for point in (ANYWHERE, *reader.points(statement)[:1]):
        left, right = (reader.read(tex, statement, point) for tex in statement.sides[side - 1 : side + 1])
        if not (left and right and isinstance(left.value, Expr) and isinstance(right.value, Expr)):
            return []
        if left.names.unknown != right.names.unknown or "t" in left.names.unknown or not left.symbols:
            return []
        if left.tree != right.tree and not reader.is_emptied(left, point) and not reader.is_emptied(right, point):
            test, subject = reader.equal(left.value, right.value, point), "equal to the expression before it"
            options.append(
                reader.reading("formula", [right, left], statement, subject, test, point, side, of=left.text)
            )
            options[-1].topic = "step"
            options[-1].likeness = options[-1].likeness or reader.overlap(left.symbols, right.symbols)
    if not options:
        return []
    best = next((one for one in options if one.holds), options[0])
    if best.holds:
        return [best]
    if side == 1 and _is_sum_of_rates(statement) and not best.names.unknown:
        best.subject, best.likeness = "the sum of the equations", max(0.5, best.likeness)
        failed = reader.recent(statement, "derivative")
        best.guessed(failed and failed.holds is False, "it follows a line that fails")
        return [best.guessed(statement.sides[-1] == "0" and reader.cue(statement).point, "it may hold at rest")]
    # An equation between two expressions is mostly one to be solved; a chain from a name is a calculation.
    of_rate = side == 1 and RATE.search(statement.sides[0])
    is_calculation = side > 1 or of_rate or (best.names.sources and not best.names.coordinates)
    is_said = phrases.CALCULATED.search(reader.text.sentence(statement.offset))
    best.doubted(not is_said, "the two sides are meant to be equal for all values").guessed(
        best.likeness < 0.75 or (side == 1 and not (is_said or of_rate)) or best.names.unknown,
        "it may be an equation to be solved",
    )
    best.guessed(statement.sides[-1] == "0" or len(statement.sides[0]) > 40, "it may be an equation to be solved")
    return [best] * bool(is_calculation and not best.guesses)

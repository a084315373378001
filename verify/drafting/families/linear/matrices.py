"""Which matrix a printed one is: the Jacobian at some point, one of the next-generation method, or neither."""

from verify.drafting.evidence import phrases
from verify.drafting.evidence.reader import Reader
from verify.drafting.evidence.reading import NEAR, Reading, Term
from verify.drafting.evidence.sample import ANYWHERE
from verify.drafting.families.linear import derived, generation, jacobians
from verify.drafting.families.linear.printed import Printed, head, matrix_on, size_of
from verify.drafting.text.statements import Statement

MAX_STATES = 30
# The likeness from which a matrix is taken for a misprinted one, with and without a word on which it is.
ANNOUNCED, UNANNOUNCED = 0.15, 0.65


def read(reader: Reader, statement: Statement) -> list[Reading]:
    found: list[Reading] = []
    for side, tex in enumerate(statement.equal) if len(reader.model.states) < MAX_STATES else ():
        # A table of partial derivatives only defines the matrix.
        printed = matrix_on(reader, statement, side) if "matrix" in tex and tex.count(r"\partial") < 8 else None
        term = printed and printed.read(reader, ANYWHERE)
        if printed and term and 0 < size_of(term) <= len(reader.model.states):
            found.append(_derived_or_own(reader, printed, term))
    return [one for one in found if one.holds is not False or one.is_claim] or found[:1]


def _derived_or_own(reader: Reader, printed: Printed, term: Term) -> Reading:
    if compound := derived.compound(reader, printed, term):
        return compound
    own = _matrix(reader, printed, term)
    is_open = own.holds is False and (not own.is_claim or own.guesses or own.likeness < NEAR)
    return (derived.calculated(reader, printed, term) if is_open else None) or own


def _matrix(reader: Reader, printed: Printed, term: Term) -> Reading:
    statement, named = printed.statement, head(printed.statement)
    lead = reader.text.lead(statement.offset)
    options = _options(reader, printed, term, named)
    best = max(options, key=lambda one: (bool(one.holds), one.likeness + 0.2 * _is_named(one, named)), default=None)
    if best and best.holds:
        if printed.unread or best.notes.get("idle"):
            return reader.remark(statement, best.topic, best.point, **best.notes)
        return best
    earlier = reader.recent(statement, "jacobian")
    if earlier and phrases.ROW_REDUCED.search(lead):
        # Row operations change the eigenvalues, so what is read off this matrix is judged against the Jacobian.
        return reader.remark(statement, "jacobian", earlier.point, **earlier.notes | {"reduced": True})
    said = best is not None and (_is_named(best, named) or _is_announced(reader, best, named, lead))
    is_like = best is not None and (
        best.likeness >= (ANNOUNCED if said else UNANNOUNCED) or (said and size_of(term) == 2)
    )
    if best is None or not is_like or (term.names.unknown and not said) or printed.is_factor:
        remark = reader.remark(statement, "generation" if named not in ("J", "") else "matrix")
        remark.holds, remark.names = False, term.names  # so that another model may take it
        return remark
    best.guessed(phrases.OTHER_MATRIX.search(lead) or phrases.ROW_REDUCED.search(lead), "it may be another matrix")
    best.guessed(printed.tex.count(r"\begin") > 1, "it is made of several matrices")
    best.likeness += 0.15 * said
    return best.doubted(not said, "no name or word says which matrix it is")


def _options(reader: Reader, printed: Printed, term: Term, named: str) -> list[Reading]:
    options = [] if named in ("V^-1", "FV^-1") else jacobians.readings(reader, printed, term)
    if not any(one.holds for one in options) and named != "J":
        others = generation.readings(reader, printed, named)
        options = others + options if named else options + others
    if not any(one.holds for one in options) and named in ("J", ""):
        options += jacobians.shifted(reader, printed, term) or jacobians.of_reduced(reader, printed, term)
    return options


def _is_named(reading: Reading, named: str) -> bool:
    return bool(named == ("J" if reading.topic == "jacobian" else reading.keys["of"]))


def _is_announced(reader: Reader, reading: Reading, named: str, lead: str) -> bool:
    """By the words before it; or it is the V that follows a right F."""
    if reading.topic == "jacobian":
        return bool(phrases.JACOBIAN.search(lead)) and named not in ("F", "V")
    last = next(reader.study.before(reading.offset), None)
    follows = last and last.holds and last.keys.get("of") == "F" and reading.offset - last.offset < 80
    return bool(phrases.GENERATION.search(lead) or (follows and reading.keys["of"] == "V" and reading.likeness > 0.5))

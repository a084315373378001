"""What is printed of the Jacobian's spectrum: its trace and determinant, eigenvalues, characteristic polynomials."""

import re

from sympy import Expr

from verify.drafting.evidence.reader import Reader
from verify.drafting.evidence.reading import Reading
from verify.drafting.families.linear import eigenvalues, places, polynomials
from verify.drafting.families.linear.factors import factors_of
from verify.drafting.families.linear.jacobians import with_entries
from verify.drafting.text.statements import Statement, head_of
from verify.notation.operators import scalar

TRACE = re.compile(
    r"\\?(?:operatorname|mathrm|text|mathit)?\W*(?:(?P<trace>[Tt]r(?:ace)?)|[Dd]et)(?![a-z])\}?(?P<of>.{0,40})"
    r"|\|(?P<barred>J[^|]{0,30})\|"
)
IN_WORDS = re.compile(
    r"(?i)\b(?:(?P<trace>trace)|determinant)(?: of (?:[\w ]{0,24}|⟦\d+⟧))? (?:is|equals)(?: given by| equal to)?[\s:]*"
    r"(?:⟦\d+⟧[\s,]*(?:which|that) (?:is|equals|simplifies to|can be written as)[\w ]{0,40}[\s:]*)?$"
)


def read(reader: Reader, statement: Statement) -> list[Reading]:
    return _invariant(reader, statement) or eigenvalues.read(reader, statement) or polynomials.read(reader, statement)


def _invariant(reader: Reader, statement: Statement) -> list[Reading]:
    """The trace or the determinant of the Jacobian, or of one of its blocks."""
    match = TRACE.fullmatch(statement.sides[0]) if len(statement.equal) > 1 else None
    whose = (match["barred"] or match["of"]) if match else ""
    is_worded = len(statement.sides) == 1 and not head_of(statement.sides[0])
    match = IN_WORDS.search(reader.text.before(statement.offset, 200)) if is_worded else match
    if not match or re.search(r"lambda|[-+\[]|J\W*\^\W*2|\)\s*\^|matrix", whose):
        return []
    where, last = places.of_spectrum(reader, statement), reader.recent(statement, "jacobian", "matrix")
    what, states, found = "trace" if match["trace"] else "det", reader.model.states, []
    whole = last.notes.get("order", range(len(states))) if last and last.model is reader.draft else range(len(states))
    subject = f"the {what.replace('det', 'determinant')} of the Jacobian"
    for side, tex in [*enumerate(statement.equal)][not is_worded :]:
        options = []
        for point in where.likely if tex != "0" or what == "trace" else ():
            term = with_entries(reader, tex, statement, point)
            if term and places.is_hollow(reader, term.names, point, where):
                continue
            for block in [whole, *(f.block for f in factors_of(reader, point) if f.root is None and len(f.block) > 1)]:
                of = f"{what}(jacobian({', '.join(states[i].name for i in block)}))"
                if term and isinstance(term.value, Expr) and (true := reader.term(of, statement, point)):
                    test = reader.equal(scalar(true.value), term.value, point)
                    options.append(reader.reading("formula", [term], statement, subject, test, point, side, of=of))
                    options[-1].keys["label"] = None if is_worded else statement.sides[0]
        if best := next((one for one in options if one.holds), options[0] if options else None):
            is_other = last and (last.topic == "matrix" or last.notes.get("reduced"))
            plainly = re.match(r"\W*J", whose) and where.certain and not is_other and tex != "0"
            best.likeness = best.likeness or 0.7
            is_next = is_worded or (not plainly and last and last.holds and statement.offset - last.offset < 600)
            is_placed = last and (where.certain or (last.holds and last.point == best.point))
            if is_next and is_placed and not is_other and tex != "0" and not best.holds:
                found.append(best.doubted(True, "it is about the Jacobian before it"))
                continue
            found.append(best.guessed(not best.holds and not plainly, "it may be about another matrix"))
    return found

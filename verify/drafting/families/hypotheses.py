"""A condition as a claim's hypothesis: its names resolved, with those that a theorem borrows from its proof."""

import re
from dataclasses import replace

from verify.algebra.conditions import AllOf, Compare, comparisons
from verify.drafting.evidence import phrases
from verify.drafting.evidence.naming import CRITICAL, is_reproduction_name, marked, shown
from verify.drafting.evidence.reader import Reader
from verify.drafting.evidence.reading import Names, Term
from verify.drafting.evidence.sample import ANYWHERE, Point
from verify.drafting.families.conditions import NUMBER_IN_WORDS, Condition, conditions_in
from verify.drafting.families.reproduction import strains
from verify.drafting.text.statements import NUMBER, Statement, head_of, name_of, tree_of
from verify.drafting.text.text import Passage
from verify.notation.names import Name

HYPOTHESIS = "a hypothesis may be missed; state it with `epiverify: given …`"
SPELLINGS = ("R^0", "R_o", "R_O", "R^o", "calR^0", "calR_o")  # of R_0
OF_JACOBIAN = re.compile(
    r"\\?(?:operatorname|mathrm|text|mathit)?\W*(?:(?P<trace>[Tt]r(?:ace)?)"
    r"|[Dd]et)(?![a-z])\W*(?:math[a-z]+\W*)?J[^-+\[]{0,40}"
)


def read_condition(reader: Reader, condition: Condition, point: Point = ANYWHERE) -> Term | None:
    statement = _context(reader, condition)
    if statement is None:
        return None
    known = _centre(reader, condition)
    sides = tuple(_side(reader, side, statement, condition) for side in condition.sides)
    if not all(sides):
        return None
    text = f"${replace(condition, sides=sides).tex()}$"
    term = reader.term(text, statement, point, known=known or _number(reader, condition, statement))
    if (
        term
        and isinstance(term.value, Compare | AllOf)
        and not term.names.unknown
        and (known or not term.names.critical)
    ):
        is_state = condition.is_threshold and (term.names.coordinates.keys() | {*reader.draft.states}) & {
            *term.tree.names
        }
        return None if is_state and not term.names.sources else term
    return read_condition(reader, condition.restated, point) if condition.restated else None


def conditions_of(reader: Reader, theorem: Passage) -> list[Term]:
    """The hypotheses that a theorem names first."""
    found = conditions_in(reader, theorem.start, theorem.end)
    return [term for one in found if one.relations and (term := read_condition(reader, one))]


def is_granted(reader: Reader, term: Term) -> bool:
    """That a parameter, a delay or a state is positive, or that a fractional order is at most 1."""
    model = reader.model
    assert isinstance(term.value, Compare | AllOf)
    for one in comparisons(term.value):
        small, large = (one.left, one.right) if "<" in one.operator else (one.right, one.left)
        is_sign = small == 0 and large.is_Symbol and not term.names.sources
        if one.operator in ("=", "!=") or not (is_sign or (small in model.extras.orders and large == 1)):
            return False
    return True


def _context(reader: Reader, condition: Condition) -> Statement | None:
    """The statement at which the names are looked up: the proof's last, if it is the proof that defines them."""
    text = reader.text
    own = condition.statement or next(iter(text.statements_in(0, condition.start + 1)[::-1]), None)
    theorem = text.theorem(condition.start)
    proof = next((one for one in text.proofs if theorem and 0 <= one.start - theorem.end < 300), None)
    if not (own and theorem and proof):
        return own
    trees = [tree_of(side, reader.vocabulary) for side in condition.sides]
    names = {name for tree in trees if tree for name in tree.names if not is_reproduction_name(name)} - reader.own
    offsets = [entry.statement.offset for name in names for entry in reader.entries(name)]
    if any(theorem.start <= x < theorem.end for x in offsets) or not any(proof.start <= x < proof.end for x in offsets):
        return own
    return text.statements_in(proof.start, proof.end)[-1]


def _side(reader: Reader, tex: str, statement: Statement, condition: Condition) -> str:
    is_variant = condition.is_threshold and (name := name_of(tex) or "") in SPELLINGS and name not in reader.own
    if tex == NUMBER_IN_WORDS or (is_variant and not reader.number(name, statement)):
        numbers = [one for one in reader.study.readings if one.topic == "number" and one.model is reader.draft]
        names = [one.notes["name"] for one in numbers if one.offset < condition.start and one.notes["name"]]
        return Name.of(names[-1] if names else "R_0").latex()
    head = head_of(tex)
    if head and head[1] and is_reproduction_name(head[0]):  # R(phi) is R
        number = reader.number(head[0], statement)
        return f"({number.bodies[0]})" if number and number.arguments == head[1] else ""
    entry = reader.entry(head[0], statement) if head else None
    if match := next(filter(None, map(OF_JACOBIAN.fullmatch, (tex, *(entry.bodies if entry else ())))), None):
        model = reader.model  # a state on which no other depends is left out of the Jacobian
        used = [x for x in model.states if any(x in model.states_in(model.rate[y]) for y in model.states if y != x)]
        block = ", ".join(Name.of(x.name).latex() for x in used) if len(used) == 2 < len(model.states) else ""
        return rf"\operatorname{{{'trace' if match['trace'] else 'det'}}}(\operatorname{{jacobian}}({block}))"
    found = marked(entry.name, [x.name for x in reader.model.parameters]) if entry else None
    if entry and not entry.is_number and found and found[1] in CRITICAL:
        return f"({entry.bodies[0]})"  # a critical value, which elsewhere stands for the parameter itself
    # The sign of a parameter is not in question, so a coefficient of the same name is meant.
    is_sign = "0" in condition.sides and condition.relations != ("=",) and len(condition.sides) == 2
    if entry and is_sign and entry.name in reader.own and abs(entry.statement.offset - condition.start) < 3000:
        is_centre = _centre(reader, condition) is not None
        return f"({entry.statement.equal[-1]})" if is_centre or not NUMBER.fullmatch(entry.bodies[0]) else tex
    return tex


def _centre(reader: Reader, condition: Condition) -> Names | None:
    """For a sign of the coefficient a or b, the null vectors in which it is printed."""
    name = name_of(condition.sides[0])
    for one in reader.study.readings[::-1] if name in ("a", "b") else ():
        if one.topic == "centre" and one.model is reader.draft and name_of(one.keys["label"]) == name:
            return one.names | Names()
    return None


def _number(reader: Reader, condition: Condition, statement: Statement) -> Names | None:
    """What the text calls the reproduction number, and gives no formula for."""
    name = next((found for side in condition.sides if (found := name_of(side))), "")
    if not condition.is_threshold or not name or name in reader.own or reader.entries(name) or name == "R_0":
        return None
    text = reader.text
    is_called = any(
        name_of(one.sides[0]) == name and phrases.REPRODUCTION.search(text.before(one.offset, 35))
        for one in text.statements[: statement.rank + 1]
    )
    if not is_called or len(strains(reader.model)) != 1 or any(one.topic == "number" for one in reader.study.readings):
        return None
    said = f"{shown(name)} is the spectral radius of the next-generation matrix"
    return Names({name: reader.radius_text()}, guessed=[said])

"""Derivatives and sensitivity indices of a reproduction number, as formulas, and their signs."""

import re

from sympy import Abs, Expr, Symbol

from verify.drafting.evidence import phrases
from verify.drafting.evidence.naming import is_reproduction_name, shown
from verify.drafting.evidence.reader import Reader
from verify.drafting.evidence.reading import Reading, Term
from verify.drafting.evidence.sample import ANYWHERE
from verify.drafting.text.statements import NUMBER, Statement, name_of
from verify.notation.names import Name, loose
from verify.notation.operators import scalar
from verify.papers.scope import R_0

SCRIPT = re.compile(r"[_^]\s*(\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}|\\[A-Za-z]+|\w)|\(([^()]+)\)")


def index_in(reader: Reader, statement: Statement) -> tuple[str, str] | None:
    """The reproduction number and the parameter of a left side such as Upsilon^{R_0}_beta."""
    if len(statement.sides[0]) > 70 or "frac" in statement.sides[0] or name_of(statement.sides[0]) in reader.own:
        return None
    scripts = ["".join(found).removeprefix("{").removesuffix("}") for found in SCRIPT.findall(statement.sides[0])]
    names = [name for script in scripts for part in script.split(",") if (name := name_of(part))]
    parameters = [x.name for name in names for x in reader.model.parameters if loose(x.name) == loose(name)]
    numbers = [name for name in names if is_reproduction_name(name) and name not in reader.own]
    about = phrases.SENSITIVITY.search(
        reader.text.section(statement.offset).name + reader.text.before(statement.offset)
    )
    if len(parameters) != 1 or not (numbers or about) or is_reproduction_name(name_of(statement.sides[0]) or ""):
        return None
    last = next((one.notes["name"] for one in reader.study.readings[::-1] if one.topic == "number"), "")
    return (numbers or [last or R_0])[0], parameters[0]


def _subject(reader: Reader, statement: Statement) -> tuple[Term, int] | None:
    """What is differentiated and how, and the first side that gives its value."""
    for side, tex in enumerate(statement.equal[:2]):
        term = reader.read(tex, statement) if "frac" in tex and ("partial" in tex or "d" in tex) else None
        slopes = [node for node in term.tree.walk() if node.shape == "call" and node.text == "diff"] if term else []
        if term and len(slopes) == 1 and not term.names.unknown and isinstance(term.value, Expr):
            (first, *by), factors = slopes[0].children, set(term.tree.names)
            is_plain = first.bare.shape == "name" and factors <= {first.bare.text, *(x.bare.text for x in by)}
            if is_plain and all(Symbol(x.bare.text) in reader.model.parameters for x in by):
                return term, side + 1
    index = index_in(reader, statement)
    term = index and reader.term(f"sensitivity({index[0]}, {index[1]})", statement)
    return (term, 1) if term and not term.names.unknown else None


def _is_borne_out(reader: Reader, statement: Statement) -> bool:
    return any(one.topic == "sensitivity" and one.holds for one in reader.study.before(statement.offset))


def read(reader: Reader, statement: Statement) -> list[Reading]:
    found = _subject(reader, statement) if statement.relations else None
    if found is None:
        return []
    (subject, first), readings = found, []
    words = f"the rate at which {shown(subject.tree.names[0])} changes"
    if subject.tree.shape != "call" or subject.tree.text == "sensitivity":
        words = f"a sensitivity index of {shown(next(filter(is_reproduction_name, subject.tree.names), R_0))}"
    for side in range(first, len(statement.sides)):
        term, relation = reader.read(statement.sides[side], statement), statement.relations[side - 1]
        if not term or not isinstance(term.value, Expr) or relation not in ("=", "<", ">") or "partial" in term.text:
            continue
        true, of = scalar(subject.value), subject.text
        if term.tree.bare.shape == "call" and term.tree.bare.text == "abs":  # only its size is given
            true, of = Abs(true, evaluate=False), f"$|{of[1:-1]}|$" if of[0] == "$" else f"abs({of})"
        keys = {"of": of, "label": statement.sides[0], "compare": relation if relation != "=" else None}
        test = reader.equal(true, term.value) if relation == "=" else None
        reading = reader.reading("formula", [term, subject], statement, words, test, ANYWHERE, side, **keys)
        reading.topic, reading.likeness = "sensitivity", reading.likeness or 0.7
        if relation != "=":
            readings += [reading.guessed(True, "its hypotheses may stand in the prose")] * (term.value == 0)
            break
        # A number that is not the index for all values belongs to the document's example.
        if reading.holds or not NUMBER.fullmatch(statement.sides[side]):
            named = Name.of(name_of(statement.sides[0]) or "").base
            readings.append(
                reading.doubted(
                    first == 1 and named and not _is_borne_out(reader, statement), "it is the normalised index"
                )
            )
    return readings

"""The null vectors of the Jacobian at the threshold, and the centre-manifold coefficients that they give."""

import re
from dataclasses import dataclass, replace

import numpy as np
from sympy import Expr

from verify.drafting.evidence import phrases
from verify.drafting.evidence.floats import Array, agree, likeness, same
from verify.drafting.evidence.reader import Reader
from verify.drafting.evidence.reading import Names, Reading
from verify.drafting.evidence.sample import FREE, Sample
from verify.drafting.families.reproduction import strains
from verify.drafting.text.statements import NUMBER, Statement, name_of, tree_of
from verify.notation.names import Name

MAX_STATES = 12
REACH = 5000  # characters of prose, from the words that announce a vector
TRANSPOSED = re.compile(r"\s*\^\s*(?:\{(?:\\[a-z]+\{T\}|T|t|\\top)\}|T|\\top)$")
LIST = re.compile(r"[(\[](.*,.*)[)\]]")
SUMMED = re.compile(r".*\\sum.*\\partial\s*\^\W*2.*\\partial\s*[xyz]_\W*[ij]\W*\\partial\s*(?P<state>[xyz]_)?.*")


def read(reader: Reader, statement: Statement) -> list[Reading]:
    if len(statement.equal) < 2 or not phrases.NULL_VECTOR.search(reader.text.before(statement.offset, REACH)):
        return []
    return _entry(reader, statement) or _tuple(reader, statement) or _coefficient(reader, statement)


def numbered_states(reader: Reader, statement: Statement) -> list[str]:
    """The states that x_1, x_2, ... stand for; or else they are in the order of the last Jacobian."""
    states, found = reader.draft.states, {}
    for one in reader.text.statements_in(statement.offset - 8000, statement.offset):
        first, second = [*sorted(name_of(tex) or "" for tex in one.equal), ""][:2]
        if len(one.equal) == 2 and first in states and re.fullmatch(r"[xyz]_\d+", second):
            found[int(second[2:])] = first
    if len(set(found.values())) == len(found) == len(states):
        return [found[k] for k in sorted(found)]
    last = reader.recent(statement, "jacobian")
    order = last.notes.get("order", ()) if last and last.model is reader.draft else ()
    return [states[i] for i in order] if len(order) == len(states) else states


@dataclass(frozen=True)
class NullVector:
    left: bool
    order: list[str]  # the states of its entries
    values: Array  # at the sample
    anchor: int  # an entry that is 0 in neither null vector, so that the others can be solved for

    @property
    def subject(self) -> str:
        return f"the {'left' if self.left else 'right'} null vector"

    @property
    def present(self) -> list[int]:
        return [k for k, value in enumerate(self.values, 1) if abs(value) > 1e-9]

    def scaled(self, pivot: int) -> str:
        """With this entry equal to 1."""
        vector = f"{'left' if self.left else 'right'}_null(jacobian({', '.join(self.order)}), {self.anchor})"
        return vector if pivot == self.anchor else f"(1/entry({vector}, 1, {pivot}))*{vector}"


def _null_vector(reader: Reader, statement: Statement, left: bool) -> NullVector | None:
    sample, order = reader.sample.critical, numbered_states(reader, statement)
    jacobian = sample.jacobian(FREE) if sample and 1 < len(order) <= MAX_STATES else None
    if jacobian is None or not np.isfinite(jacobian).all() or len(strains(reader.model)) > 1:
        return None
    indices = [reader.draft.states.index(x) for x in order]
    columns, sizes, rows = np.linalg.svd(jacobian[np.ix_(indices, indices)].real)
    anchor = 1 + int(np.argmax(np.abs(columns[:, -1] * rows[-1]) > 1e-9))
    return NullVector(left, order, columns[:, -1] if left else rows[-1], anchor) if sizes[-2] > 1e-9 else None


def _letters(reader: Reader, statement: Statement) -> dict[bool, str]:
    """Of the left and the right null vector: those that follow the words which announce them, in that order."""
    text, start = reader.text, max(reader.text.section(statement.offset).start, statement.offset - REACH)
    found: dict[bool, str] = {}
    for said in phrases.NULL_VECTOR.finditer(text.prose, start, statement.offset):
        paired = re.search(r"(?:(left)|right) and (?:the |a )?$", text.before(said.start(), 20))
        for left in [*[bool(paired and paired[1])] * bool(paired), bool(said["left"])]:
            letters = (_letter(reader, one) for one in text.statements_in(said.end(), statement.offset + 1)[:30])
            if letter := next((x for x in letters if x and x != found.get(not left)), None):
                found[left] = letter
    return found


def _letter(reader: Reader, statement: Statement) -> str | None:
    names = statement.sides[0] if LIST.match(statement.sides[0]) else statement.equal[-1]
    listed = re.match(r"(?:[(\[]|\\begin\{\w+\})\s*((?:\\[a-z]+|[a-z])_\{?1\}?)\s*(?:,|\\\\|&)", names)
    name = Name.of(name_of(listed[1] if listed else statement.sides[0]) or "")
    is_entry = name.subscript.isdigit() and str(name) not in reader.own and (listed or len(statement.equal) > 1)
    return name.base if is_entry and not _is_state(reader, statement, str(name)) else None


def _is_state(reader: Reader, statement: Statement, name: str) -> bool:
    term = reader.term(name, statement)
    return bool(term and term.value in reader.model.states)


def _stated(statement: Statement) -> list[tuple[str | None, str]]:
    """The names that it gives values, one by one or as in (w_1, w_2) = (a, b)."""
    lists = [LIST.fullmatch(TRANSPOSED.sub("", side)) for side in statement.equal[-2:]]
    cells = [one[1].split(",") for one in lists if one]
    if len(cells) == 2 and len(cells[0]) == len(cells[1]):
        return [(name_of(name), body.strip()) for name, body in zip(*cells, strict=True)]
    return [(name_of(side), statement.equal[-1]) for side in statement.equal[:-1]]


def _meanings(reader: Reader, statement: Statement, letter: str, vector: NullVector) -> tuple[int, Names]:
    """The entry that sets the scale, and what all the entries then are."""
    names = {k: f"{letter}_{k}" for k in range(1, len(vector.order) + 1)}
    letters = set(_letters(reader, statement).values())
    near = reader.text.statements_in(statement.offset - REACH, statement.offset + REACH // 3)
    near = sorted(near, key=lambda one: abs(one.rank - statement.rank))
    stated = [pair for one in near for pair in _stated(one)]
    bodies = {k: next((body for x, body in stated if x == name), "") for k, name in names.items()}
    uses = {k: tree.names if (tree := tree_of(body, reader.vocabulary)) else [] for k, body in bodies.items()}

    def merit(k: int) -> tuple[bool, int]:
        is_free = not bodies[k] or bool(NUMBER.fullmatch(bodies[k]) and bodies[k] != "0") or uses[k] == [names[k]]
        return is_free, sum(names[k] in used for used in uses.values())

    pivot = max(vector.present, key=merit)
    scale = names[pivot]
    define = {name: f"{scale}*entry({vector.scaled(pivot)}, 1, {k})" for k, name in names.items() if k != pivot}
    term = reader.read(bodies[pivot], statement, FREE) if bodies[pivot] not in ("", "0") else None
    is_given = term and not term.names.unknown and letters.isdisjoint(Name.of(x).base for x in uses[pivot])
    if term and is_given:
        return pivot, Names(define | {scale: term.text}) | term.names
    return pivot, Names(define, variables=[scale])


def _at_threshold(reader: Reader, statement: Statement, tex: str, of: str, names: Names, subject: str) -> list[Reading]:
    """The last side against a formula in the null vectors, whose entries mean what they should be."""
    printed, true = (reader.term(text, statement, FREE, known=names) for text in (f"${tex}$", of))
    if not printed or not true or not isinstance(printed.value, Expr | tuple):
        return []
    values, meant = printed.value, true.value

    def test(sample: Sample) -> bool:
        there = sample.critical and sample.critical.at(FREE)
        return bool(there and isinstance(meant, Expr | tuple) and same(np.ravel(there(values)), np.ravel(there(meant))))

    side, given = len(statement.equal) - 1, [f"{reader.threshold} = 1"]
    reading = reader.reading("formula", [printed, true], statement, subject, test, FREE, side, of=of, given=given)
    reading.keys["label"], reading.topic, reading.likeness = statement.sides[0], "centre", 0.7
    return [reading]


def _borne_out(reader: Reader, statement: Statement) -> int:
    """How many formulas before it show the order of the states to be read rightly. A zero shows little."""
    before = reader.study.before(statement.offset)
    return sum(bool(one.holds and one.symbols) for one in before if one.topic == "centre")


def _entry(reader: Reader, statement: Statement) -> list[Reading]:
    name, tex = Name.of(name_of(statement.sides[0]) or ""), statement.equal[-1]
    if not name.subscript.isdigit() or not 0 < int(name.subscript) <= len(reader.model.states):
        return []
    left = next((side for side, letter in _letters(reader, statement).items() if letter == name.base), None)
    vector = None if left is None else _null_vector(reader, statement, left)
    if vector is None or name_of(tex) == str(name):
        return []
    pivot, names = _meanings(reader, statement, name.base, vector)
    if pivot == int(name.subscript):
        return [reader.remark(statement, "scale")]
    found = _at_threshold(reader, statement, tex, str(name), names, f"an entry of {vector.subject}")
    for one in found:
        is_scaled = tex == "0" or set(names.variables) <= {x.name for x in one.symbols}
        one.guessed(not one.holds and not is_scaled and int(name.subscript) in vector.present, "its scale is not known")
        one.doubted(not _borne_out(reader, statement), "the states are in the model's order")
    return found


def _tuple(reader: Reader, statement: Statement) -> list[Reading]:
    """All the entries at once. They may have any scale, so the one that fits most of the others sets it."""
    said = [*phrases.NULL_VECTOR.finditer(reader.text.before(statement.offset, 400))]
    tex = TRANSPOSED.sub("", statement.equal[-1])
    is_valued = LIST.match(statement.sides[0])
    if (
        said
        and not is_valued
        and _letter(reader, statement)
        and not Name.of(name_of(statement.sides[0]) or "").subscript
    ):
        return [reader.remark(statement, "scale")]  # it only names the entries
    term = reader.read(tex, statement, FREE) if said and ("," in tex or "matrix" in tex) else None
    there = reader.sample.critical and reader.sample.critical.at(FREE)
    if not term or not there or not isinstance(term.value, tuple) or len(term.names.unknown) > 1:
        return []
    printed = np.ravel(there(term.value))
    sides = sorted((False, True), key=lambda left: left != bool(said[-1]["left"]))
    vectors = [
        one for left in sides if (one := _null_vector(reader, statement, left)) and len(one.order) == len(printed)
    ]
    fits = {
        (i, k): likeness(printed, one.values * printed[k - 1] / one.values[k - 1])
        for i, one in enumerate(vectors)
        for k in one.present
        if not agree(printed[k - 1], 0)
    }
    if not fits or not term.symbols:
        return []
    i, pivot = max(fits, key=fits.__getitem__)
    names = Names({"printed": term.text}, variables=term.names.unknown) | replace(term.names, unknown=[])
    place = f"1, {pivot}" if len(term.value) == 1 else f"{pivot}, 1"
    of = f"entry(printed, {place})*{vectors[i].scaled(pivot)}"
    found = _at_threshold(reader, statement, tex, of, names, vectors[i].subject)
    is_other = i > 0 and not re.search(r"(?:left|right) and", reader.text.before(statement.offset, 400))
    for reading in found:
        reading.likeness = fits[i, pivot]
        reading.doubted(reading.likeness < 0.6 or is_other, "the states are in the model's order")
    return found


def _which(reader: Reader, statement: Statement) -> str | None:
    """A coefficient of another name is told by the sum that defines it."""
    name = name_of(statement.sides[0])
    for one in reader.text.statements_in(statement.offset - REACH, statement.offset + 1)[::-1] if name else ():
        if one.equal[1:] and name_of(one.sides[0]) == name and (summed := SUMMED.fullmatch(one.sides[1][:300])):
            return "a" if summed["state"] else "b"
    return name


def _coefficient(reader: Reader, statement: Statement) -> list[Reading]:
    name, tex = _which(reader, statement), statement.equal[-1]
    if name not in ("a", "b") or "sum" in tex or not phrases.CENTRE.search(reader.text.before(statement.offset, 6000)):
        return []
    letters, names, rows = _letters(reader, statement), Names(), []
    for left in (True, False):
        if left not in letters or not (vector := _null_vector(reader, statement, left)):
            return []
        names |= _meanings(reader, statement, letters[left], vector)[1]
        rows.append(f"[{', '.join(f'{letters[left]}_{vector.order.index(x) + 1}' for x in reader.draft.states)}]")
    solved = next((one for one in reader.study.readings[::-1] if one.topic == "threshold"), None)
    if name == "b" and solved is None:
        return []
    of = f"centre_{name}({', '.join([*rows, solved.notes['parameter']] if solved and name == 'b' else rows)})"
    subject = f"the centre-manifold coefficient ${statement.sides[0]}$"
    found = _at_threshold(reader, statement, tex, of, names, subject)
    if found and not found[0].holds and (unsaid := set(names.variables) - {x.name for x in found[0].symbols}):
        # A free entry that the formula does not show has been set to 1.
        unit = Names(names.define | dict.fromkeys(unsaid, "1"), variables=[*set(names.variables) - unsaid])
        scaled = _at_threshold(reader, statement, tex, of, unit, subject) or found
        return [one.guessed(not one.holds, "its scale is not known") for one in scaled]
    if name == "a" and found and not found[0].holds:
        # Van den Driessche and Watmough define it with a half.
        halved = [one for one in _at_threshold(reader, statement, tex, f"{of}/2", names, subject) if one.holds]
        found[0].doubted(halved, "it is defined without the factor 1/2")
        found = halved if halved and re.search(r"frac\{?1\}?\{?2\}?\s*\\sum", _formulas(reader, statement)) else found
    for one in found:
        one.doubted(_borne_out(reader, statement) < 2, "few entries bear out the reading of the null vectors")
    return found


def _formulas(reader: Reader, statement: Statement) -> str:
    return " ".join(map(str, reader.text.statements_in(statement.offset - REACH, statement.offset + 1)))

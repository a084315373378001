"""The conditions of Routh and Hurwitz: whether they are the right ones, and whether the model meets them."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from verify.algebra.conditions import AllOf, Compare
from verify.claims.judging import FAULTS
from verify.drafting.evidence import theorem_phrases as phrases
from verify.drafting.evidence.reader import Reader, Study
from verify.drafting.evidence.reading import Names, Reading, Term
from verify.drafting.evidence.sample import ANYWHERE, FREE, INFECTED
from verify.drafting.families.conditions import Clause, Condition, clauses, conditions_in, unusual
from verify.drafting.families.hypotheses import HYPOTHESIS, conditions_of, is_granted, read_condition
from verify.drafting.families.wording import sentences
from verify.drafting.text.statements import INEQUALITIES, Statement, tree_of
from verify.drafting.text.text import Passage
from verify.notation.names import Name
from verify.notation.printing import to_latex
from verify.notation.tree import Node

REACH = 2500  # characters of prose after a polynomial
MAX_DEGREE = 5
MAX_LENGTH = 600  # of a condition


def read(study: Study) -> Iterator[Reading]:
    text = study.text
    spectral = {one.statement: one for one in study.readings if one.topic == "charpoly" and one.statement}
    spectral |= {one.notes["of"]: one for one in study.readings if one.topic == "coefficient"}
    starts = [one for one in text.statements if one in spectral or _is_polynomial(one)]
    for statement, following in zip(starts, [*starts[1:], None], strict=False):
        end = min(
            statement.offset + REACH,
            text.section(statement.offset).end,
            following.offset if following else len(text.prose),
        )
        passage, whole = Passage(statement.offset + 1, end, ""), spectral.get(statement)
        reader = study.reader(whole.model if whole else study.candidates(statement.offset)[0])
        with suppress(*FAULTS):
            found = [*_criterion(reader, statement, passage), *(_signs(reader, whole, passage) if whole else ())]
            yield from (one for one in found if not study.directives.hides(one.offset))


def _is_polynomial(statement: Statement) -> bool:
    return any(re.search(r"\^\W*[2-9]\W*\+.*_.*\+", side) for side in statement.equal) and len(str(statement)) < 250


def _factors(node: Node) -> list[Node]:
    node = node.bare
    if node.shape == "product" or (node.shape == "signed" and node.text == "+"):
        return [factor for child in node.children for factor in _factors(child)]
    return [node]


def _named(tree: Node) -> tuple[Node, str, list[str]] | None:
    """A polynomial each of whose coefficients is one name: itself, its variable, and those names."""
    for node in (one for one in tree.walk() if one.shape == "sum" and 2 < len(one.children) <= MAX_DEGREE + 1):
        terms = [_factors(child) for child in node.children]
        x = next((one.children[0].bare for one in terms[0] if one.shape == "power"), None)
        if x is None or x.shape != "name":
            continue
        rests = [[one for one in term if one.names != [x.text]] for term in terms]
        is_named = all(len(rest) == 1 and rest[0].shape == "name" for rest in rests[not rests[0] :])
        if is_named and all(x.text in child.names for child in node.children[:-1]):
            return node, x.text, [rest[0].text for rest in rests if rest]
    return None


def _criterion(reader: Reader, statement: Statement, passage: Passage) -> Iterator[Reading]:
    """The printed conditions on the coefficients, whatever those stand for."""
    text, trees = reader.text, [tree_of(side, reader.vocabulary) for side in statement.equal]
    named = next(filter(None, (_named(tree) for tree in trees if tree)), None)
    if (
        not named
        or reader.model.extras.orders
        or not phrases.HURWITZ.search(text.prose, passage.start - 300, passage.end)
    ):
        return
    polynomial, x, coefficients = named
    # A claim's variables must not be the model's own names.
    apart = {Node("name", one): Node("name", _marked(one)) for one in (x, *coefficients) if one in reader.own}
    polynomial, (x, *names) = (
        polynomial.replaced(apart),
        [_marked(n) if n in reader.own else n for n in (x, *coefficients)],
    )
    said = [
        (start, end, [one for c in conditions_in(reader, start, end) if (one := _in_names(reader, c, names, apart))])
        for start, end, _ in sentences(text, passage)
        if not text.floating(start + 2)
    ]
    start, end, found = max(said, key=lambda one: sum(len(term.symbols) ** 2 for _, term in one[2]), default=(0, 0, []))
    if len(found) < 2 and not any(len(term.symbols) > 1 for _, term in found):
        return
    words = text.prose[start:end]
    if re.search(r"unstable|\bnot\b|\bor\b|positive (?:real|root)|Hopf|Descartes", words):
        return
    first, terms = found[0][0], [term for _, term in found]
    others = [term for *_, each in said for _, term in each if len(term.symbols) > 1 and term not in terms]
    terms += others if len(polynomial.children) > 4 else []
    signed = {name.name for term in terms if len(term.symbols) == 1 for name in term.symbols}
    printed = reader.term(
        rf"$\operatorname{{hurwitz}}({to_latex(polynomial)}, {to_latex(Node('name', x))})$",
        statement,
        known=Names(variables=[x, *names]),
    )
    if not printed or not first.statement:
        return
    is_iff = re.search(r"\biff\b|and only if|necessary and suff", words)
    conditions, granted = (
        list(dict.fromkeys(one.text for one in terms)),
        [f"{name} > 0" for name in names if name not in signed],
    )

    reading = reader.reading("relation", [printed], first.statement, "the criterion of Routh and Hurwitz", None, side=0)
    reading.keys |= {"given": granted, "iff": conditions} if is_iff else {"given": [*granted, *conditions]}
    reading.topic, reading.likeness = "criterion", 1
    count = sum(len(one.symbols) > 1 for one in terms)
    unread = [
        c for c in conditions_in(reader, start, end) if c.relations and not c.is_threshold and c not in dict(found)
    ]
    reading.guessed(any(not re.search(r"_\{?[ijkn]\b", c.sides[0]) for c in unread), "a further condition was not read")
    reading.guessed(
        not count
        and re.search(r"matrix|determinant|\\Delta|H_", text.spelled_out(text.prose[passage.start : passage.end])),
        HYPOTHESIS,
    )
    yield reading.doubted(not (is_iff and count), "these are all of its conditions")


def _marked(name: str) -> str:
    return str(replace(Name.of(name), accent="hat"))


def _in_names(
    reader: Reader, condition: Condition, names: Sequence[str], apart: dict[Node, Node]
) -> tuple[Condition, Term] | None:
    """A condition as it speaks of the coefficients alone."""
    statement = condition.statement
    if not statement or not condition.relations or not set(condition.relations) <= set(INEQUALITIES):
        return None
    for left in dict.fromkeys([condition.sides[0], *statement.equal * (len(statement.equal) < len(statement.sides))]):
        tex = replace(condition, sides=(left, *condition.sides[1:])).tex()
        tex = to_latex(tree.replaced(apart)) if apart and (tree := tree_of(tex, reader.vocabulary)) else tex
        term = reader.term(f"${tex}$", statement, known=Names(variables=list(names)))
        is_own = term and term.symbols and not term.names.define and {x.name for x in term.symbols} <= set(names)
        if term and is_own and isinstance(term.value, Compare | AllOf):
            return condition, term
    return None


def _signs(reader: Reader, whole: Reading, passage: Passage) -> Iterator[Reading]:
    """The signs that are asserted of the coefficients, under the hypotheses of their sentence and their theorem."""
    text, seen = reader.text, set[str]()
    waiting: list[Condition] = []  # conditions that the next sentence may say are met
    for start, end, _ in sentences(text, passage):
        if text.theorem(start + 2) or text.floating(start + 2):
            continue
        words, found = text.prose[start:end], clauses(text, conditions_in(reader, start, end), start, end)
        own = [c for clause in found for c in clause.conditions if _is_sign(reader, c, whole)]
        supposed = [clause for clause in found if clause.cue and not any(c in own for c in clause.conditions)]
        is_needed = any(
            clause.cue not in ("", "weak") for clause in found if clause not in supposed
        ) or phrases.NEEDED.search(words)
        asserted = (
            (own or waiting)
            if (phrases.MET.search(words) and not is_needed) or (phrases.MET.search(words) and not own)
            else own * (not is_needed)
        )
        waiting = own
        for condition in asserted if not re.search(r"\b(?:not|may|or)\b", words) else ():
            reading = _sign(reader, whole, condition, supposed)
            if reading and (key := str(reading.keys["printed"]) + str(reading.keys["given"])) not in seen:
                seen.add(key)
                is_plain = phrases.EVIDENT.search(words) or phrases.MET.search(words) or reading.keys["given"]
                is_clear = is_plain and not phrases.CITED.search(phrases.MET.sub("", words)) and not unusual(words)[10:]
                yield reading.doubted(True, HYPOTHESIS).guessed(not is_clear, "its hypotheses may stand in the prose")


def _is_sign(reader: Reader, condition: Condition, whole: Reading) -> bool:
    if len(condition.relations) != 1 or condition.relations[0] not in INEQUALITIES or condition.is_threshold:
        return False
    term = read_condition(reader, condition, whole.point) if len(condition.tex()) < MAX_LENGTH else None
    if not term or len(term.symbols) < 2:
        return False
    coefficients = {one.statement for one in reader.study.readings if one.topic == "coefficient"}
    is_named = not coefficients.isdisjoint(term.names.sources.values()) or condition.statement in coefficients
    return is_named or (condition.sides[1] == "0" and bool(phrases.HURWITZ.search(reader.text.lead(condition.start))))


def _sign(reader: Reader, whole: Reading, condition: Condition, supposed: Sequence[Clause]) -> Reading | None:
    point, statement = whole.point, condition.statement
    term = read_condition(reader, condition, point)
    own = [read_condition(reader, one, point) for clause in supposed for one in clause.conditions]
    if not term or not statement or None in own or any(one.unread or len(one.cases) > 1 for one in supposed):
        return None
    given = [one for one in own if one and not is_granted(reader, one)]
    theorem = reader.study.proved(condition.start)
    outer = (
        [one for one in conditions_of(reader, theorem) if not is_granted(reader, one)] if theorem and not given else []
    )
    if any(one.value == term.value for one in outer) or point == ANYWHERE:
        return None
    reading = reader.reading(
        "relation", [term, *given, *outer[:1]], statement, "a condition that is met", None, point, 0
    )
    reading.keys["given"] = [one.text for one in (*given, *outer[:1])]
    reading.topic, reading.likeness, reading.offset = "sign", 0.7, max(condition.start, statement.offset)
    failing = {one.statement for one in reader.study.readings if one.holds is False}
    reading.guessed(
        whole.guesses or not failing.isdisjoint([statement, *term.names.sources.values()]),
        "it rests on a formula that fails",
    )
    return reading.guessed(
        outer[1:] or (point == FREE and not reading.keys["given"]) or point not in (FREE, INFECTED), HYPOTHESIS
    )

"""Characteristic polynomials of the Jacobian, whole, in factors and by named coefficients; and that of FV^-1."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from sympy import Expr, Symbol

from verify.claims.judging import FAULTS
from verify.drafting.evidence import phrases
from verify.drafting.evidence.floats import agree, same
from verify.drafting.evidence.naming import shown
from verify.drafting.evidence.reader import Reader
from verify.drafting.evidence.reading import Reading, Term
from verify.drafting.evidence.sample import ANYWHERE, FREE, Point, Sample
from verify.drafting.families.linear import places
from verify.drafting.families.linear.factors import Factor, claim_keys, coefficients, nearest, product
from verify.drafting.families.linear.jacobians import with_entries
from verify.drafting.text.statements import Statement, head_of, tree_of
from verify.notation.names import Name
from verify.notation.operators import scalar
from verify.notation.printing import to_latex
from verify.notation.tree import Node
from verify.notation.writing import plain

USUAL_VARIABLES = ("lambda", "xi", "x", "s", "z", "chi", "omega", "Lambda", "zeta", "psi", "rho", "X", "eta")


@dataclass(frozen=True)
class Polynomial:
    statement: Statement
    side: int
    tex: str
    variable: str
    shared: str = ""  # the parameter whose letter the paper uses for the variable too
    is_part: bool = False  # only those factors of the side that could be read

    @property
    def x(self) -> Symbol:
        return Symbol(self.variable)


def read(reader: Reader, statement: Statement) -> list[Reading]:
    sides = statement.equal
    is_equation = "0" in sides or (len(sides) > 1 and (len(sides[0]) < 45 or "vmatrix" in sides[0]))
    announced = phrases.SPECTRUM.search(reader.text.lead(statement.offset))
    found: list[Reading] = []
    for side, tex in enumerate(sides) if is_equation or announced else ():
        if (side or len(sides) == 1 or len(tex) > 12) and (printed := _polynomial(reader, statement, side)):
            found += _readings(reader, printed)
    return found


def _polynomial(reader: Reader, statement: Statement, side: int) -> Polynomial | None:
    """The side, if it has a letter that can be the variable."""
    tex = statement.sides[side]
    tree = tree_of(tex, reader.vocabulary)
    if not tree or tree.bare.shape == "name":
        return None
    if not any(node.shape == "sum" for node in tree.walk()):
        return None
    raised = {node.children[0].bare.text for node in tree.walk() if node.shape == "power"}
    letters = (raised | {*USUAL_VARIABLES}) & (set(tree.names) - reader.own | {"lambda"} & {*tree.names})
    if not letters or not (term := reader.read(tex, statement)) or not isinstance(term.value, Expr):
        return None
    free = [x for x in tree.names if x in term.names.unknown]
    free = [x for x in free if x in USUAL_VARIABLES or x in raised or (len(free) == 1 and "matrix" in tex)]
    is_parameter = Symbol("lambda") in (*reader.model.parameters, *reader.model.states)
    if "lambda" in tree.names and not is_parameter and "lambda" not in free:
        is_meant = "lambda" in raised or "matrix" in tex or reader.recent(statement, "jacobian")
        free += ["lambda"] * bool(is_meant or "lambda" not in reader.own)
    if free:
        return Polynomial(statement, side, tex, min(free, key=lambda x: (x not in raised, x != "lambda")))
    is_said = phrases.SPECTRUM.search(reader.text.lead(statement.offset)) and "0" in statement.equal
    if (
        "lambda" in tree.names
        and is_parameter
        and (is_said or (head_of(statement.sides[0]) or ("", ()))[1] == ("lambda",))
    ):
        letter = next(x for x in (*USUAL_VARIABLES[1:], "Upsilon") if x not in reader.own and x not in tree.names)
        renamed = re.sub(r"\\lambda(?![A-Za-z]|\s*_)", lambda _: Name.of(letter).latex() + " ", tex)
        return Polynomial(statement, side, renamed, letter, "lambda")
    return None


def _readings(reader: Reader, printed: Polynomial) -> list[Reading]:
    statement = printed.statement
    (points, certain), whose = places.of_spectrum(reader, statement), places.subject(reader, statement)
    options = [one for point in points if (one := _at(reader, printed, point, certain and point == points[0]))]
    best, term = max(options, key=lambda one: one[0].likeness, default=(None, None))
    if whose == "generation" and not (best and best.holds):
        return list(_of_generation(reader, printed)) or [reader.remark(statement, whose)] * bool(options)
    if best is None or term is None or (not best.holds and whose != "jacobian"):
        return [reader.remark(statement, whose)] if whose != "jacobian" and options else []
    if not best.holds:
        said = phrases.SPECTRUM.search(reader.text.before(statement.offset)) or reader.recent(statement, "jacobian")
        if not (said or "J" in statement.sides[0][:12]) or len(term.tree.names) == 1:
            return []
        tried = (_at(reader, printed, point, False) for point in places.elsewhere(reader, best, points))
        right, other = next((one for one in tried if one and one[0].holds), (None, term))
        if (best := places.settled(reader, statement, best, right)).holds:
            term = other
        else:
            _wary(reader, printed, best, certain)
    named = list(_named_coefficients(reader, printed, best, term))
    if best.holds:
        return [best, *named]
    if len(term.names.unknown) > 1 or any(Name.of(x).subscript.isdigit() for x in term.names.unknown):
        return _without_unknowns(reader, printed, best, term, named)
    # One slip is one correction: it is told at the coefficient in which it stands, and only once.
    told = {one.statement for one in reader.study.readings if one.topic == "coefficient" and one.holds is False}
    if not told.isdisjoint(term.names.sources.values()):
        return [reader.remark(statement, "charpoly", best.point), *named]
    strange = [one for one in named if one.holds is False and one.names.unknown]
    named = [one for one in named if one not in strange[1:]]
    return [*[best] * all(one.holds for one in named), *named]


def _at(reader: Reader, printed: Polynomial, point: Point, certain: bool) -> tuple[Reading, Term] | None:
    term = with_entries(reader, printed.tex, printed.statement, point, printed.variable)
    if not term or places.is_hollow(reader, term.names, point, places.Places([point], certain)):
        return None
    sample = (term.names.critical and reader.sample.critical) or reader.sample
    found = coefficients(scalar(term.value), printed.x, sample.at(point))
    if found is None or (len(found) < 3 and "matrix" not in term.text and not printed.is_part):
        return None  # any formula is linear in something
    if point == ANYWHERE and not term.symbols & set(reader.model.states):
        return None
    chosen, alike = nearest(reader, sample, point, found / found[0])
    if (keys := claim_keys(reader, point, chosen)) is None:
        return None
    test = partial(_is_product, scalar(term.value), printed.x, chosen, point)
    subject = "a factor of " * any(keys.values()) + "the characteristic polynomial"
    keys |= {"variable": printed.variable} if printed.variable != "lambda" else {}
    reading = reader.reading("charpoly", [term], printed.statement, subject, test, point, printed.side, **keys)
    reading.topic, reading.likeness = "charpoly", max(reading.likeness, alike)
    return places.at_threshold(reader, reading), term


def _wary(reader: Reader, printed: Polynomial, reading: Reading, certain: bool) -> None:
    lead, unlike = reader.text.spelled_out(reader.text.lead(reading.offset)), reading.likeness == 0
    is_whole = not (reading.keys["order"] or reading.keys["apart"])
    reading.guessed(not certain and unlike, "nothing says at which point the Jacobian is taken")
    reading.guessed(printed.variable not in USUAL_VARIABLES and unlike, "it may be another polynomial")
    reading.guessed(re.search(r"imaginary|\bi\s*\\omega", lead), "it may be about imaginary roots")
    reading.doubted(printed.shared, rf"its $\lambda$ is the variable, here {shown(printed.variable)}, and no parameter")
    reading.likeness += 0.5 * certain * (not unlike or is_whole)


def _without_unknowns(
    reader: Reader, printed: Polynomial, whole: Reading, term: Term, named: list[Reading]
) -> list[Reading]:
    """A coefficient that is defined nowhere costs only itself, and not the other coefficients or factors."""
    named = [one for one in named if not one.names.unknown]
    if not any(one.holds for one in named):
        named = [one.guessed(True, "the other coefficients were not read") for one in named]
    known = [node for node in _factors_in(term.tree) if not _is_unknown(reader, node, printed)]
    part = replace(printed, tex=" ".join(f"({to_latex(node)})" for node in known), is_part=True)
    found = _at(reader, part, whole.point, True) if known and not named else None
    if found and found[0].holds:
        return [found[0]]
    return named or [whole] * (len(term.names.unknown) == 1)


def _is_unknown(reader: Reader, node: Node, printed: Polynomial) -> bool:
    term = reader.read(to_latex(node), printed.statement, variables=[printed.variable])
    return not term or bool(term.names.unknown)


def _is_product(value: Expr, x: Symbol, factors: Sequence[Factor], point: Point, sample: Sample) -> bool:
    printed = coefficients(value, x, sample.at(point))
    return printed is not None and same(printed / printed[0], product(factors, sample, point))


def _is_coefficient(value: Expr, power: int, factors: Sequence[Factor], point: Point, sample: Sample) -> bool:
    values = sample.at(point)
    return bool(values and same(values(value), product(factors, sample, point)[-1 - power]))


def _factors_in(tree: Node) -> list[Node]:
    tree = tree.bare
    return [f for kid in tree.children for f in _factors_in(kid)] if tree.shape in ("product", "signed") else [tree]


def _named_coefficients(reader: Reader, printed: Polynomial, whole: Reading, term: Term) -> Iterator[Reading]:
    for node in (node for node in _factors_in(term.tree) if node.shape == "sum"):
        found = list(_coefficients_in(reader, printed, whole, term, node))
        # If all fail over a leading coefficient, the slip is likely in that one.
        if any(one.holds or not one.notes["scaled"] for one in found):
            yield from found


def _coefficients_in(reader: Reader, printed: Polynomial, whole: Reading, term: Term, node: Node) -> Iterator[Reading]:
    """Each named coefficient of one sum, over the leading one, against that of the monic polynomial."""
    point, x = whole.point, printed.x
    sample = (term.names.critical and reader.sample.critical) or reader.sample
    found = coefficients(scalar(reader.value(node, term)), x, sample.at(point))
    if found is None or len(found) < 3:
        return
    chosen = nearest(reader, sample, point, found / found[0])[0]
    shapes = [coefficients(scalar(reader.value(one, term)) * x, x, sample.at(point)) for one in node.children]
    powers = [-1 if shape is None else len(shape) - 2 for shape in shapes]
    if (keys := claim_keys(reader, point, chosen)) is None or powers.count(len(found) - 1) != 1:
        return
    rests = [[one for one in _factors_in(addend) if one.names != [x.name]] for addend in node.children]
    top = powers.index(len(found) - 1)
    is_negated = node.children[top].text == "-"
    leading = "" if agree(abs(found[0]), 1) else " ".join(f"({to_latex(one)})" for one in rests[top])
    told = {one.statement for one in reader.study.readings if one.topic == "coefficient"}
    for addend, names, power in zip(node.children, rests, powers, strict=True):
        source = term.names.sources.get(names[0].text) if len(names) == 1 and names[0].shape == "name" else None
        if not source or source in told or source in reader.numbers or powers.count(power) > 1:
            continue
        sign = "-" * ((addend.text == "-") != is_negated)
        for side, tex in enumerate(source.equal[1:], 1) if 0 <= power < len(found) - 1 else ():
            tex, label = f"-({tex})" if sign else tex, sign + source.sides[0]
            if leading:
                tex, label = rf"\frac{{{tex}}}{{{leading}}}", rf"\frac{{{label}}}{{{leading}}}"
            body = with_entries(reader, tex, source, point)
            if body and isinstance(body.value, Expr):
                body.names.critical |= term.names.critical
                test = partial(_is_coefficient, body.value, power, chosen, point)
                subject = f"the coefficient {shown(names[0].text)} of {whole.subject.partition(' at ')[0]}"
                more = keys | {"power": power, "label": label}
                reading = reader.reading("charpoly", [body], source, subject, test, point, side, **more)
                reading.topic, reading.likeness = "coefficient", reading.likeness or whole.likeness
                reading.notes |= {"of": printed.statement, "scaled": bool(leading)}
                reading.doubts, reading.guesses = [*whole.doubts], [*whole.guesses]
                yield places.at_threshold(reader, reading)


def _of_generation(reader: Reader, printed: Polynomial) -> Iterator[Reading]:
    """It has a root 0 for each state that the paper lists and that takes no new infections."""
    term, x = reader.read(printed.tex, printed.statement, FREE, [printed.variable]), printed.x
    found = coefficients(scalar(term.value), x, reader.sample.at(FREE)) if term else None
    if not term or found is None or len(found) < 3 or len(term.names.unknown) > 1 or not agree(abs(found[0]), 1):
        return
    with suppress(*FAULTS):
        rows = reader.analysis.generation_matrix("FV^-1", reader.analysis.split())
        kept = [i for i, row in enumerate(rows) if any(entry != 0 for entry in row)]
        block = ", ".join(f"[{', '.join(plain(rows[i][j]) for j in kept)}]" for i in kept)
        sign, zeros = "-" * bool(found[0].real < 0), len(found) - 1 - len(kept)
        of = f"{sign}{x}^{zeros}*det({x}*identity({len(kept)}) - [{block}])"
        if zeros >= 0 and (true := reader.term(of, printed.statement, FREE, [x.name])):
            test = reader.equal(scalar(true.value), scalar(term.value), FREE)
            subject = "the characteristic polynomial of $FV^{-1}$"
            reading = reader.reading("formula", [term], printed.statement, subject, test, FREE, printed.side, of=of)
            reading.topic = "generation"
            reading.likeness = reading.likeness or reader.overlap(term.symbols, true.symbols)
            others = (np.poly(f @ np.linalg.inv(v)) for f, v in reader.sample.splits())
            own = found[~agree(found, 0)] / found[0]
            is_other = any(same(own, one[~agree(one, 0)]) for one in others)
            reading.guessed(is_other and not reading.holds, "it belongs to another split into F and V")
            yield reading.doubted(True, "the split into F and V is the usual one")

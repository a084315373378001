"""Characteristic polynomials, in factors and by named coefficients; eigenvalues; the trace and the determinant."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache, partial, reduce
from itertools import combinations, islice

import numpy as np
from sympy import Expr, S, Symbol

from verify.algebra import matrices
from verify.claims.judging import FAULTS
from verify.drafting.evidence import phrases
from verify.drafting.evidence.floats import Array, Floats, agree, same
from verify.drafting.evidence.labels import OTHER
from verify.drafting.evidence.naming import shown
from verify.drafting.evidence.reader import Reader
from verify.drafting.evidence.reading import Reading, Term
from verify.drafting.evidence.sample import ANYWHERE, FREE, Point, Sample
from verify.drafting.text.statements import NUMBER, Statement, name_of, tree_of
from verify.notation.names import Name
from verify.notation.operators import scalar
from verify.notation.tree import Node
from verify.notation.writing import plain

NODES = 0.8 * np.exp(2j * np.pi * np.arange(32) / 32)  # at which a polynomial is sampled
USUAL_VARIABLES = ("lambda", "xi", "x", "s", "z", "chi", "omega", "Lambda", "zeta", "psi", "rho", "X", "eta")
OF_GENERATION = re.compile(r"F\W*V|\b[KG]\s*-")
TRACE = re.compile(
    r"\\?(?:operatorname|mathrm|text|mathit)?\W*(?:(?P<trace>[Tt]r(?:ace)?)|[Dd]et)(?![a-z])\}?(?P<of>.{0,40})"
)


@dataclass(frozen=True)
class Factor:
    """Of the characteristic polynomial: that of an irreducible block, less some roots; or one of those roots."""

    block: tuple[int, ...]
    root: Expr | None = None
    apart: tuple[Expr, ...] = ()

    @property
    def degree(self) -> int:
        return 1 if self.root is not None else len(self.block) - len(self.apart)

    def coefficients(self, sample: Sample, point: Point) -> Array:
        values, jacobian = sample.at(point), sample.jacobian(point)
        if not values or jacobian is None or not np.isfinite(jacobian).all():
            return np.full(self.degree + 1, np.nan + 0j)
        if self.root is not None:
            return np.array([1, -values(self.root)])
        whole = np.poly(jacobian[np.ix_(self.block, self.block)]) + 0j
        return reduce(lambda left, root: np.polydiv(left, [1, -values(root)])[0], self.apart, whole)


@lru_cache(maxsize=32)
def factors_of(reader: Reader, point: Point) -> list[Factor]:
    values, jacobian, found = reader.sample.at(point), reader.sample.jacobian(point), []
    if not values or jacobian is None or not np.isfinite(jacobian).all():
        return []
    for block in matrices.components(tuple(tuple(S(int(not agree(entry, 0))) for entry in row) for row in jacobian)):
        left, roots = np.poly(jacobian[np.ix_(block, block)]) + 0j, []
        constant = [term for i in block if not reader.model.states_in(term := reader.model.jacobian[i][i])]
        for root in [*(-x for x in reader.model.parameters), *constant]:
            if len(left) > 2 and (quotient := _divided(left, np.array([1, -values(root)]))) is not None:
                left, roots = quotient, [*roots, root]
        found += [Factor(tuple(block), None, tuple(roots)), *(Factor(tuple(block), root) for root in roots)]
    return found


def _divided(polynomial: Array, divisor: Array) -> Array | None:
    if len(divisor) > len(polynomial):
        return None
    quotient = np.polydiv(polynomial, divisor)[0]
    return quotient if same(np.convolve(quotient, divisor), polynomial) else None


def _product(factors: Sequence[Factor], sample: Sample, point: Point) -> Array:
    return reduce(np.convolve, (factor.coefficients(sample, point) for factor in factors), np.ones(1))


def _coefficients(value: Expr, x: Symbol, values: Floats | None) -> Array | None:
    """Of a polynomial in x, highest first."""
    sampled = values.moved({x: NODES})(value) if values else None
    if sampled is None or np.shape(sampled) != NODES.shape or not np.isfinite(sampled).all():
        return None
    rising = np.fft.fft(sampled) / len(NODES)
    degree = int(np.nonzero(np.abs(rising) > 1e-11 * np.abs(rising).max())[0].max(initial=0))
    return (rising / 0.8 ** np.arange(len(NODES)))[degree::-1] if 0 < degree < 20 else None


def _nearest(reader: Reader, point: Point, monic: Array) -> tuple[list[Factor], float]:
    """The factors that a printed polynomial is meant to be the product of, and how like it that is."""
    pool, chosen, left = [*factors_of(reader, point)], [], monic
    for factor in sorted(pool, key=lambda one: -one.degree):
        if (quotient := _divided(left, factor.coefficients(reader.sample, point))) is not None:
            left, chosen = quotient, [*chosen, factor]
            pool.remove(factor)
    if len(left) == 1:
        return chosen, 1.0
    subsets = (one for k in range(1, len(left)) for one in combinations(pool, k))
    options = [one for one in islice(subsets, 3000) if sum(factor.degree for factor in one) == len(left) - 1][:60]

    def merit(option: Sequence[Factor]) -> tuple[float, int, float]:
        true = _product(option, reader.sample, point)
        return float(agree(true, left)[1:].mean()), max(f.degree for f in option), -float(np.abs(true - left).sum())

    best = max((one for one in options if _keys(reader, point, [*chosen, *one]) is not None), key=merit, default=None)
    if best is None:
        return [], 0.0
    return [*chosen, *best], (merit(best)[0] * (len(left) - 1) + len(monic) - len(left)) / (len(monic) - 1)


def _keys(reader: Reader, point: Point, chosen: Sequence[Factor]) -> dict[str, list[str] | None] | None:
    """`order` and `apart` for the product of these factors."""
    blocks = {factor.block for factor in chosen}
    left = [factor for factor in factors_of(reader, point) if factor.block in blocks and factor not in chosen]
    if not chosen or any(factor.root is None for factor in left):
        return None
    order = [x.name for i, x in enumerate(reader.model.states) if any(i in block for block in blocks)]
    return {"order": order if len(order) < len(reader.model.states) else None, "apart": [plain(f.root) for f in left]}


def _points(reader: Reader, statement: Statement) -> tuple[list[Point], bool]:
    """Where the Jacobian is taken, and whether the first of these places is certain."""
    cue, last = reader.cue(statement), reader.recent(statement, "jacobian", "charpoly")
    start = last.offset + 1 if last else statement.offset
    if last and not cue.explicit and not reader.study.labels.mentions(start, statement.offset):
        point = last.notes.get("point", last.point)
        if point != ANYWHERE:
            return [point] * (not point.stated), not last.guesses
    if cue.point and cue.point.stated:
        return [], True
    return [*reader.points(statement), ANYWHERE], cue.point not in (None, OTHER)


def _subject(reader: Reader, statement: Statement) -> str:
    """Whose spectrum is spoken of: "jacobian", "generation", or that of some other "matrix"."""
    sentence = reader.text.spelled_out(reader.text.lead(statement.offset))
    last = reader.recent(statement, "jacobian", "charpoly", "generation", "matrix")
    if last and last.offset >= statement.offset - len(reader.text.sentence(statement.offset)):
        sentence = reader.text.spelled_out(reader.text.prose[last.offset : statement.offset].partition("⟧")[2])
    if phrases.GENERATION.search(sentence) or OF_GENERATION.search(sentence + statement.sides[0][:40]):
        return "generation"
    if phrases.JACOBIAN.search(sentence) or re.search(r"\bJ", statement.sides[0][:30]):
        return "jacobian"
    if re.search(r"(?:of|for) (?:the matrix )?\$[^J$]{1,15}\$", sentence) or phrases.OTHER_MATRIX.search(sentence):
        return "matrix"
    return last.topic.replace("charpoly", "jacobian") if last else "jacobian"


def read(reader: Reader, statement: Statement) -> list[Reading]:
    return _invariant(reader, statement) or _eigenvalues(reader, statement) or _polynomials(reader, statement)


def _variable(reader: Reader, statement: Statement, tex: str) -> str | None:
    tree = tree_of(tex, reader.vocabulary)
    raised = {node.children[0].bare.text for node in tree.walk() if node.shape == "power"} if tree else set()
    if (
        not tree
        or tree.bare.shape == "name"
        or not (raised | {*USUAL_VARIABLES}) & (set(tree.names) - reader.own | {"lambda"} & {*tree.names})
    ):
        return None
    if not (term := reader.read(tex, statement)) or not isinstance(term.value, Expr):
        return None
    free = [x for x in tree.names if x in term.names.unknown or (x == "lambda" and x not in reader.model.parameters)]
    free = [x for x in free if x in USUAL_VARIABLES or x in raised or (len(free) == 1 and "matrix" in tex)]
    if (
        "lambda" in free
        and "lambda" in reader.own
        and not (raised & {"lambda"} or "matrix" in tex or reader.recent(statement, "jacobian"))
    ):
        free.remove("lambda")
    free.sort(key=lambda x: (x not in raised, x != "lambda"))
    return free[0] if free else None


def _polynomials(reader: Reader, statement: Statement) -> list[Reading]:
    sides = statement.equal
    is_equation = "0" in sides or (len(sides) > 1 and (len(sides[0]) < 45 or "vmatrix" in sides[0]))
    announced = phrases.SPECTRUM.search(reader.text.lead(statement.offset))
    found: list[Reading] = []
    for side, tex in enumerate(sides) if is_equation or announced else ():
        if (side or len(sides) == 1 or len(tex) > 12) and (variable := _variable(reader, statement, tex)):
            found += _polynomial(reader, statement, side, variable)
    return found


def _polynomial(reader: Reader, statement: Statement, side: int, variable: str) -> list[Reading]:
    (points, certain), x, options = _points(reader, statement), Symbol(variable), []
    for point in points:
        term = reader.read(statement.sides[side], statement, point, [variable])
        printed = _coefficients(scalar(term.value), x, reader.sample.at(point)) if term else None
        if not term or printed is None or (reader.is_emptied(term, point) and not certain):
            continue
        if len(printed) < 3 and "matrix" not in term.text:
            continue  # any formula is linear in something
        if (point == ANYWHERE and not term.symbols & set(reader.model.states)) or len(term.names.unknown) > 1:
            continue
        if term.names.critical and (critical := reader.sample.critical):
            printed = _coefficients(scalar(term.value), x, critical.at(point))
        chosen, alike = _nearest(reader, point, printed / printed[0]) if printed is not None else ([], 0)
        if (keys := _keys(reader, point, chosen)) is not None:
            test = partial(_is_product, scalar(term.value), x, chosen, point)
            subject = (
                "the characteristic polynomial"
                if not any(keys.values())
                else "a factor of the characteristic polynomial"
            )
            keys |= {"variable": variable} if variable != "lambda" else {}  # type: ignore[dict-item]
            reading = reader.reading("charpoly", [term], statement, subject, test, point, side, **keys)
            reading.topic, reading.likeness = "charpoly", max(reading.likeness, alike)
            options.append((reading, term))
    best, term = max(options, key=lambda one: one[0].likeness, default=(None, None))
    whose = _subject(reader, statement)
    if best is None or term is None or (not best.holds and whose != "jacobian"):
        return [reader.remark(statement, whose)] if whose != "jacobian" and options else []
    if not best.holds:
        said = phrases.SPECTRUM.search(reader.text.before(statement.offset)) or reader.recent(statement, "jacobian")
        if not (said or "J" in statement.sides[0][:12]) or (len(term.tree.names) == 1):
            return []
        best.guessed(not certain and best.likeness == 0, "nothing says at which point the Jacobian is taken")
        best.guessed(variable not in USUAL_VARIABLES and best.likeness == 0, "it may be another polynomial")
        best.guessed(
            re.search(r"imaginary|\bi\s*\\omega", reader.text.spelled_out(reader.text.lead(statement.offset))),
            "it may be about imaginary roots",
        )
        best.likeness += 0.5 * certain * (best.likeness > 0 or not (best.keys["order"] or best.keys["apart"]))
    named = list(_named_coefficients(reader, statement, best, term, x))
    # One slip is one correction: it is told at the coefficient in which it stands.
    return [*[best] * (bool(best.holds) or all(one.holds for one in named)), *named]


def _is_product(value: Expr, x: Symbol, factors: Sequence[Factor], point: Point, sample: Sample) -> bool:
    printed = _coefficients(value, x, sample.at(point))
    return printed is not None and same(printed / printed[0], _product(factors, sample, point))


def _factors_in(tree: Node) -> list[Node]:
    tree = tree.bare
    return [f for kid in tree.children for f in _factors_in(kid)] if tree.shape in ("product", "signed") else [tree]


def _named_coefficients(
    reader: Reader, statement: Statement, whole: Reading, term: Term, x: Symbol
) -> Iterator[Reading]:
    point, values = whole.point, reader.sample.at(whole.point)
    for node in (node for node in _factors_in(term.tree) if node.shape == "sum"):
        printed = _coefficients(scalar(reader.value(node, term)), x, values)
        if printed is None or len(printed) < 3 or not same(printed[0], 1 + 0j):
            continue
        chosen = _nearest(reader, point, printed)[0]
        keys = _keys(reader, point, chosen)
        shapes = [_coefficients(scalar(reader.value(one, term)) * x, x, values) for one in node.children]
        degrees = [0 if shape is None else len(shape) for shape in shapes]
        for addend, own in zip(node.children, shapes, strict=True) if keys is not None else ():
            names = [one for one in _factors_in(addend) if one.names != [x.name]]
            source = term.names.sources.get(names[0].text) if len(names) == 1 and names[0].shape == "name" else None
            if source is None or own is None or len(own) > len(printed) or source in reader.numbers:
                continue
            for side, tex in enumerate(source.equal[1:], 1) if degrees.count(len(own)) == 1 else ():
                body = reader.read(f"-({tex})" if addend.text == "-" else tex, source, point)
                if body and isinstance(body.value, Expr):
                    test = partial(_is_coefficient, body.value, len(own) - 2, chosen, point)
                    subject = f"the coefficient {shown(names[0].text)} of {whole.subject.partition(' at ')[0]}"
                    more = {
                        **(keys or {}),
                        "power": len(own) - 2,
                        "label": "-" * (addend.text == "-") + source.sides[0],
                    }
                    reading = reader.reading("charpoly", [body], source, subject, test, point, side, **more)
                    reading.topic, reading.likeness = "coefficient", reading.likeness or whole.likeness
                    reading.notes["of"] = statement
                    reading.doubts, reading.guesses = [*whole.doubts], [*whole.guesses]
                    yield reading


def _is_coefficient(value: Expr, power: int, factors: Sequence[Factor], point: Point, sample: Sample) -> bool:
    values = sample.at(point)
    return bool(values and same(values(value), _product(factors, sample, point)[-1 - power]))


def _listed(reader: Reader, statement: Statement) -> list[tuple[int, str]]:
    """The sides that are said to be eigenvalues."""
    names = [name_of(side) for side in statement.equal]
    if re.match(r"\\sigma\s*\(", statement.sides[0]) or statement.equal[-1].startswith(r"\{"):
        return [(len(statement.equal) - 1, statement.equal[-1])] if ":" not in statement.equal[-1] else []
    if len(statement.equal) == 1:
        sentence = reader.text.sentence(statement.offset)
        said = re.search(
            r"(?i)eigen[ -]?values?\b[^.]{0,80}?\b(are|is|namely)\b(\W|⟦\d+⟧|and|given by)*$|eigenvalues?\W*$", sentence
        )
        return [(0, statement.sides[0])] if said and statement.sides[0].lstrip("(").startswith("-") else []
    head = Name.of(names[0] or "")
    indexed = re.fullmatch(r"\d+(_\d+)*|", head.subscript) and (names[0] not in reader.own or names[0] == "lambda")
    last = reader.recent(statement, "charpoly")
    if (
        not indexed
        or head.label
        or head.base not in ("lambda", "xi", "Lambda", "omega", last and last.keys.get("variable"))
    ):
        return []
    return [(k, side) for k, side in enumerate(statement.equal) if Name.of(names[k] or "").base != head.base]


def _is_spectrum(printed: Sequence[Expr], point: Point, sample: Sample) -> bool:
    values, jacobian = sample.at(point), sample.jacobian(point)
    if not values or jacobian is None or not np.isfinite([*jacobian.flat, *map(values, printed)]).all():
        return False
    shifted = (jacobian - values(one) * np.eye(len(jacobian)) for one in printed)
    return all(np.linalg.svd(matrix, compute_uv=False)[-1] < 1e-9 for matrix in shifted)


def _eigenvalues(reader: Reader, statement: Statement) -> list[Reading]:
    listed = _listed(reader, statement)
    last = reader.recent(statement, "jacobian", "charpoly", "eigenvalue", "generation") if listed else None
    said = listed and phrases.ROOTS.search(reader.text.before(statement.offset) + reader.text.tail(statement.offset))
    is_expected = said or (last and statement.offset - last.offset < 400)
    if not is_expected and not (
        listed and Name.of(name_of(statement.sides[0]) or "").subscript and "sqrt" in str(statement)
    ):
        return []
    whose, (points, certain), found = _subject(reader, statement), _points(reader, statement), []
    for side, tex in listed:
        tex = re.sub(r"^\\\{(.*)\\\}$", r"\1", tex)
        both = [tex.replace(r"\pm", a).replace(r"\mp", b) for a, b in ("+-", "-+")] if r"\pm" in tex else [tex]
        options = [one for point in points if (one := _eigenvalue(reader, statement, side, ", ".join(both), point))]
        best = next((one for one in options if one.holds), options[0] if options else None)
        if whose == "generation" and (tex == "0" or not (best and best.holds)):
            found += _of_generation(reader, statement, side, tex)
        elif best and (best.holds or (is_expected and whose == "jacobian" and not NUMBER.fullmatch(tex))):
            best.likeness = best.likeness or 0.3 + 0.4 * bool(certain and said)
            found.append(best.guessed(not best.holds and not certain, "nothing says at which point they are taken"))
    return found


def _eigenvalue(reader: Reader, statement: Statement, side: int, tex: str, point: Point) -> Reading | None:
    term = reader.read(tex, statement, point)
    if not term or not isinstance(term.value, Expr | tuple) or reader.is_emptied(term, point):
        return None
    printed = [term.value] if isinstance(term.value, Expr) else list(term.value[0])
    test = partial(_is_spectrum, printed, point)
    reading = reader.reading("eigenvalues", [term], statement, "an eigenvalue of the Jacobian", test, point, side)
    reading.topic = "eigenvalue"
    return reading.guessed(reading.holds and len(printed) > 1, "the multiplicities are not clear")


def _of_generation(reader: Reader, statement: Statement, side: int, tex: str) -> Iterator[Reading]:
    """The one eigenvalue of FV^-1 that is neither 0 nor negative is the reproduction number."""
    from_list = [one for one in re.split(r",(?![^{(]*[})])", tex) if one.strip() != "0"]
    term = reader.read(from_list[0].strip().removeprefix(r"\pm"), statement, FREE) if len(from_list) == 1 else None
    with suppress(*FAULTS):
        if term and isinstance(term.value, Expr) and term.symbols and not from_list[0].strip().startswith("-"):
            radius = reader.analysis.radius()
            reading = reader.reading("r0", [term], statement, "", reader.equal(radius, term.value, FREE), FREE, side)
            reading.subject, reading.topic = "the largest eigenvalue of $FV^{-1}$", "generation"
            reading.likeness = reading.likeness or reader.overlap(term.symbols, radius)
            split = next(reader.sample.splits(), None)
            yield reading.guessed(split and np.linalg.matrix_rank(split[0]) > 1, "it may be a smaller eigenvalue")


def _invariant(reader: Reader, statement: Statement) -> list[Reading]:
    """The trace or the determinant of the Jacobian, or of one of its blocks."""
    match = TRACE.fullmatch(statement.sides[0]) if len(statement.equal) > 1 else None
    if not match or re.search(r"lambda|[-+\[]|J\W*\^\W*2|\)\s*\^|matrix", match["of"]):
        return []
    (points, certain), last, found = _points(reader, statement), reader.recent(statement, "jacobian", "matrix"), []
    what, states = "trace" if match["trace"] else "det", reader.model.states
    whole = last.notes.get("order", range(len(states))) if last else range(len(states))
    for side, tex in enumerate(statement.equal[1:], 1):
        options = []
        for point in points:
            term = reader.read(tex, statement, point)
            for block in [whole, *(f.block for f in factors_of(reader, point) if f.root is None and len(f.block) > 1)]:
                of = f"{what}(jacobian({', '.join(states[i].name for i in block)}))"
                if term and isinstance(term.value, Expr) and (true := reader.term(of, statement, point)):
                    test = reader.equal(scalar(true.value), term.value, point)
                    subject = f"the {what.replace('det', 'determinant')} of the Jacobian"
                    options.append(reader.reading("formula", [term], statement, subject, test, point, side, of=of))
                    options[-1].keys["label"] = statement.sides[0]
        if best := next((one for one in options if one.holds), options[0] if options else None):
            plainly = re.match(r"\W*J", match["of"]) and certain and not (last and last.topic == "matrix")
            best.likeness = best.likeness or 0.7
            found.append(best.guessed(not best.holds and not plainly, "it may be about another matrix"))
    return found

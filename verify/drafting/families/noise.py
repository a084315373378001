"""Itô's formula: LV, the differential of a function of the states, and the threshold that the noise lowers."""

import re
from collections.abc import Iterator

from sympy import Expr

from verify.algebra.calculus import symbols_of
from verify.algebra.conditions import Compare
from verify.drafting.evidence.naming import is_reproduction_name
from verify.drafting.evidence.reader import Reader
from verify.drafting.evidence.reading import Reading, Term
from verify.drafting.evidence.sample import ANYWHERE, FREE, Point
from verify.drafting.families.derivatives import subject_of
from verify.drafting.models.systems import DIFFERENTIAL
from verify.drafting.text.statements import NUMBER, Statement, name_of
from verify.dynamics.nextgeneration import default_split
from verify.notation.operators import scalar
from verify.notation.writing import plain

DRIFT = r"$\operatorname{ito}(#)$"
GENERATOR = re.compile(r"(?:\\math[a-z]+\s*\{L\}|L|\\mathscr\s*L)\s*(?![_^])(.+)")
DIFFERENTIAL_OF = re.compile(r"(?:d|\\mathrm\{d\})\s*(.+)")


def read(reader: Reader, statement: Statement) -> list[Reading]:
    if not reader.model.extras.noise or not statement.relations:
        return []
    left = statement.sides[0]
    if (found := GENERATOR.fullmatch(left)) and (subject := _function(reader, statement, found[1])):
        return list(_generator(reader, statement, subject))
    if (found := DIFFERENTIAL_OF.fullmatch(left)) and (subject := _function(reader, statement, found[1])):
        return [
            one for side in range(1, len(statement.equal)) for one in _differential(reader, statement, side, subject)
        ]
    return []


def _function(reader: Reader, statement: Statement, tex: str) -> Term | None:
    inner = re.fullmatch(r"[(\[]([^()]*)[)\]]", tex)
    return subject_of(reader, statement, inner[1] if inner and name_of(inner[1]) else tex)


def _claim(
    reader: Reader,
    statement: Statement,
    side: int,
    tex: str,
    subject: Term,
    of: str,
    words: str,
    point: Point = ANYWHERE,
) -> Reading | None:
    """`of` has # in place of the subject."""
    of = of.replace("#", subject.text.strip("$"))
    term = reader.read(tex, statement, ANYWHERE, subject.names.unknown)
    true = reader.term(of, statement, known=subject.names)
    if not term or not true or not isinstance(term.value, Expr):
        return None
    test = reader.equal(scalar(true.value), term.value, point)
    reading = reader.reading("formula", [term, true], statement, words, test, point, side, of=of)
    reading.names.unknown = [name for name in reading.names.unknown if name not in subject.names.unknown]
    reading.topic, reading.likeness = "ito", reading.likeness or reader.overlap(term.symbols, true.symbols) + 0.2
    reading.test = None  # that it holds without the noise is no excuse
    reading.notes["sides"] = true.value, term.value
    return reading.doubted(subject.names.unknown, "the weights in the function are left open")


def _generator(reader: Reader, statement: Statement, subject: Term) -> Iterator[Reading]:
    is_bound = failed = False
    for side, relation in enumerate(statement.relations, 1):
        if relation not in ("=", "<=", "<"):
            return
        is_bound, tex = is_bound or relation != "=", statement.sides[side]
        if name_of(tex) or not (one := _claim(reader, statement, side, tex, subject, DRIFT, "$LV$")):
            continue
        one.keys["label"] = statement.sides[0]
        if is_bound:
            true, printed = one.notes["sides"]
            one.keys["compare"] = "<="
            one.holds = bool(reader.sample.scattered().satisfy(Compare(true, "<=", printed)).all()) or None
            if not one.holds:
                continue  # its hypotheses may stand in the prose
            one.guessed(True, "its hypotheses may stand in the prose")
        yield one.guessed(failed, "it follows a line that fails")
        failed = failed or one.holds is False


def _differential(reader: Reader, statement: Statement, side: int, subject: Term) -> Iterator[Reading]:
    equations = reader.draft.sketch.system.equations.values()
    motions = list(dict.fromkeys(motion for equation in equations for motion, _ in equation.noise))
    tex, start = statement.sides[side], 0
    for match in DIFFERENTIAL.finditer(tex):
        part, start = tex[start : match.start()].strip().removeprefix("+").strip(), match.end()
        if GENERATOR.fullmatch(part) or not (match[1] or (match[2] or "") in motions):
            continue
        of = DRIFT if match[1] else rf"$\operatorname{{diffusion}}(#, {motions.index(match[2] or '') + 1})$"
        words = "the drift by Itô's formula" if match[1] else "the coefficient of the noise"
        if one := _claim(reader, statement, side, part, subject, of, words):
            one.keys["label"] = f"L({statement.sides[0].removeprefix('d')})" if match[1] else None
            yield one.guessed(subject.value in reader.model.states, "it may be the equation of another system")


def threshold(reader: Reader, statement: Statement) -> list[Reading]:
    """R_0^s: at the disease-free point, the drift of log I is (R_0^s - 1) times the rate at which I is left."""
    model, name = reader.model, name_of(statement.sides[0])
    if not (model.extras.noise and name and is_reproduction_name(name)) or len(statement.equal) < 2:
        return []
    drift = {x for rate in model.rates for x in symbols_of(rate)}
    noisy = {x for motion in model.extras.noise for _, value in motion for x in symbols_of(value)} - drift
    side = max(k for k, tex in enumerate(statement.equal) if k < 2 or not NUMBER.fullmatch(tex))
    term = reader.read(statement.sides[side], statement, FREE)
    if not term or not isinstance(term.value, Expr) or term.symbols.isdisjoint(noisy):
        return []
    of = f"1 + ito(log({model.infected[0]}))/({plain(default_split(model).v[0][0])})"
    true = reader.term(of, statement) if len(model.infected) == 1 else None
    if not true:
        return [reader.remark(statement, "stochastic")]
    test = reader.equal(reader.analysis.point(str(FREE.at)).of(scalar(true.value)), term.value, FREE)
    subject = "the threshold at which the drift of the logarithm vanishes"
    reading = reader.reading("formula", [term], statement, subject, test, FREE, side, of=of, label=statement.sides[0])
    return [reading.guessed(True, "a stochastic threshold is defined in several ways")]

"""Counterexamples and grounds, in words."""

import re
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from math import isfinite

from sympy import Expr, Symbol

from verify.algebra.calculus import size, symbols_of
from verify.algebra.checker import truth
from verify.algebra.conditions import AnyOf, Compare, mentioned
from verify.algebra.numbers import Evaluator, Point, approximate
from verify.claims.context import exact_value
from verify.claims.results import Direction, Result, Verdict
from verify.dynamics.model import Model, star
from verify.dynamics.moments import FINAL, INITIAL, PEAK, at_moment
from verify.errata.blocks import Line, joined, line, math, prose, sentence, sentences
from verify.errata.formulas import is_equation_in_one_unknown
from verify.notation.printing import LATEX_SIGNS, name_latex, to_latex
from verify.notation.tree import Node
from verify.notation.writing import latex, written
from verify.papers.paper import Paper

SOLVERS = {"z3": "the solver Z3"}


def _decimal(value: float | Decimal, digits: int) -> str:
    mantissa, _, exponent = f"{value:.{digits}g}".partition("e")
    return rf"{mantissa} \times 10^{{{int(exponent)}}}" if exponent else mantissa


def _terminates(value: Expr) -> bool:
    return bool(value.is_Rational and 10**8 % value.q == 0)


def number(value: Expr, digits: int = 6, longest: int = 9, decimal: bool = True) -> tuple[str, str]:
    """A sign of equality and the number: exact if that is short enough to read, and otherwise rounded."""
    if (
        decimal
        and _terminates(value)
        and abs(value) < 10**12
        and len(text := f"{Decimal(value.p) / value.q:f}") <= longest + 6
    ):
        return "=", text
    if value.is_Integer and abs(value) < 10**12:
        return "=", str(value)
    if value.is_Rational and max(abs(value.p), value.q) < 10**longest:
        return "=", str(value)
    if not value.is_Rational and size(value) <= 10 and not re.search(r"rootof|\d{10}", latex(value)):
        return "=", latex(value)
    if value.is_Rational and not 1e-300 < abs(value) < 1e300:
        return r"\approx", _decimal(Decimal(value.p) / value.q, digits)
    near = approximate(value, {}) if not symbols_of(value) else float("nan")
    return (r"\approx", _decimal(near, digits)) if isfinite(near) and near else ("=", latex(value))


def _pair(first: Expr, second: Expr, decimal: bool) -> list[tuple[str, str]]:
    """Two numbers in one form, with enough digits to tell them apart."""
    decimal = decimal or any(not x.is_Rational or x.q > 999 for x in (first, second))
    tries = [[number(x, digits, 2 if decimal else 4, decimal) for x in (first, second)] for digits in (5, 9, 15)]
    return next((pair for pair in tries if pair[0][1] != pair[1][1]), tries[0])


def _coordinates(symbols: Sequence[Symbol], point: Point, decimal: bool) -> Line:
    known = [x for x in symbols if x in point]
    if not known:
        return ()
    signs, texts = zip(*(number(point[x], decimal=decimal) for x in known), strict=True)
    left, right = ", ".join(map(_name, known)), (", " if all(map(str.isdigit, texts)) else r",\; ").join(texts)
    sign = "=" if set(signs) == {"="} else r"\approx"
    return line(math(f"({left}) {sign} ({right})" if len(known) > 1 else f"{left} {sign} {right}"))


def _name(x: Symbol) -> str:
    return name_latex(x.name).replace("* *", "**")


def _timed_names(model: Model) -> dict[Symbol, str]:
    """In LaTeX, the symbols that stand for a state at another time."""
    times = {INITIAL: "(0)", FINAL: r"(\infty)", PEAK: r"(t_{\mathrm{peak}})"}
    names = {y: latex(x) + time for moment, time in times.items() for x, y in at_moment(model, moment).items()}
    for lag in model.extras.lags:
        names[lag.symbol] = to_latex(Node("call", "lag", (written(lag.state), written(lag.delay))))
    return {x: name for x, name in names.items() if x not in model.parameters}


def witness(model: Model, point: Point) -> Line:
    """A point, to follow the word "take"."""
    ones = [x for x in model.parameters if point.get(x) == 1]
    ones *= len(ones) > 2 and all(x in point for x in model.parameters)
    first, second = list(model.stars.values()), [star(x) for x in model.stars.values()]
    decimal = all(_terminates(point[x]) for x in model.parameters if x in point) and any(
        x in point for x in model.parameters
    )

    timed = _timed_names(model)

    def values(symbols: Sequence[Symbol], decimal: bool) -> list[Line]:
        return [
            line(math("{} {} {}".format(timed.get(x) or _name(x), *number(point[x], 6, 18, decimal)))) for x in symbols
        ]

    named = values([x for x in model.parameters if x in point and x not in ones], decimal)
    parameters = joined([*named, *[line(f"every {'other ' * bool(named)}parameter equal to 1")] * bool(ones)])
    decimal = decimal and all(_terminates(value) for value in point.values() if value.is_Rational)
    groups = {"the equilibrium ": first, "a second equilibrium ": second, "the state ": list(model.states)}
    rest = [line(name, found) for name, symbols in groups.items() if (found := _coordinates(symbols, point, decimal))]
    rest += values([x for x in point if x not in (*model.parameters, *model.states, *first, *second)], decimal)
    return line(parameters, ", with " * bool(rest and parameters), joined(rest))


def _essential(model: Model, result: Result, point: Point) -> Point:
    """A statement about free variables alone, such as a criterion, needs no parameters."""
    goals = mentioned(*(obligation.goal for obligation in result.obligations))
    own = {x: value for x, value in point.items() if x not in model.parameters}
    free = (
        result.claim.variables
        and goals
        and goals <= own.keys()
        and own.keys().isdisjoint([*model.states, *model.stars.values()])
    )
    assumed = mentioned(*(h for one in result.obligations for h in one.region.hypotheses))
    return own if free and (not result.claim.given or assumed <= own.keys() | mentioned(*model.assumptions)) else point


def _about(value: Expr) -> Line:
    sign, text = number(value, 5, 4)
    return line("about " * (sign != "="), math(text))


def _both_signs(result: Result) -> Line:
    """A formula with ± fails only if each sign does. Its correction holds with one of them."""
    goal, point = result.obligations[0].goal if result.obligations else None, result.witness or {}
    halves = [one for one in goal.members if isinstance(one, Compare)] if isinstance(goal, AnyOf) else []
    if len(halves) != 2 or not result.evidence or any(one.operator != "=" for one in halves):
        return ()
    if halves[0].left != halves[1].left or not any(n.text in ("±", "∓") for t in result.trees if t for n in t.walk()):
        return ()
    with suppress(ArithmeticError, KeyError):
        upper, lower = (_about(exact_value(one.right, point)) for one in halves)
        said = line("the printed formula then gives ", upper, " with the upper sign and ", lower, " with the lower")
        said = line(said, ", but the model gives ", _about(result.evidence.true))
        mended = result.repair.obligations[0].goal if result.repair and result.repair.obligations else None
        for name, half in zip(("upper", "lower"), mended.members if isinstance(mended, AnyOf) else (), strict=False):
            if truth(half, Evaluator(point)):
                return line(said, f", as does the corrected formula with the {name} sign")
        return said
    return ()


def _sides(result: Result, then: str = "then ") -> Line:
    evidence, claim = result.evidence, result.claim
    if any(tree and tree.text == "hurwitz" for tree in result.trees):
        return line("the conditions then hold, but not every root has a negative real part") * bool(claim.given)
    if evidence is None:
        return ()
    if both := _both_signs(result):
        return both
    pair = _pair(evidence.true, evidence.printed, bool(claim.scenario))
    if pair[0][1] == pair[1][1] and evidence.true != evidence.printed and not claim.scenario:
        sign, gap = number(evidence.printed - evidence.true, 3, 4)
        return line("the two sides then differ by ", "about " * (sign != "="), math(gap.removeprefix("-")))
    if claim.kind in ("relation", "invariant") or evidence.operator != "=":
        relation = math(f"{pair[0][1]} {LATEX_SIGNS.get(evidence.operator, evidence.operator)} {pair[1][1]}")
        rounded = " (rounded)" * any(sign != "=" for sign, _ in pair)
        return line(prose(evidence.subject) or "the statement", f" {then}reads ", relation, rounded, ", which is false")
    true, printed = (line("about " * (sign != "="), math(text)) for sign, text in pair)
    if claim.kind == "eigenvalues":
        return line(
            prose(evidence.subject or "at the printed root, the characteristic function"),
            " is then ",
            true,
            ", not ",
            printed,
        )
    if is_equation_in_one_unknown(result):
        return line("the printed polynomial is then ", printed, ", where it should be ", true)
    lead = line("for ", prose(evidence.subject), ", ") if evidence.subject else ()
    return line(
        lead,
        "the paper has "
        if claim.kind == "value"
        else f"the {'stated' if claim.statement else 'printed'} formula then gives ",
        printed,
        ", and the model gives ",
        true,
    )


def _at(model: Model, point: Point, reason: str, sides: Line = (), lead: str = "") -> Line:
    then = sentence("then " * (not reason.startswith("there")), prose(reason)) if reason else ()
    return sentences(sentence("take ", lead, witness(model, point)) if point or lead else (), then, sentence(sides))


def counterexamples(paper: Paper, result: Result) -> list[tuple[str, Line]]:
    """Each with its heading."""
    model = paper.model_of(result.claim)
    values = paper.values(result.claim.scenario, model)
    if not result.directions:
        if result.witness is None:
            return []
        whole = result.claim.kind == "value" or len(values) == len(model.parameters)
        fixed = result.claim.scenario and all(
            x in model.parameters or x in model.stars.values() for x in result.witness
        )
        if not result.witness or (fixed and result.claim.kind in ("value", "relation") and whole):
            return [("Check", sentence(_sides(result, "")))]
        point = {x: value for x, value in _essential(model, result, result.witness).items() if x not in values}
        rest = "the paper's values" + (", with " if point.keys().isdisjoint(model.parameters) else ", and ") * bool(
            point
        )
        said = _at(model, point, result.reason, _sides(result), rest * bool(values))
        enclosed = joined(math(_name(x)) for x in model.parameters if x not in result.witness)
        root = sentence("the hypotheses fix ", enclosed, ", at a value that has no closed form") * bool(enclosed)
        return [("Counterexample", sentences(said, root))]
    return [_direction(model, result, one) for one in result.directions]


def _direction(model: Model, result: Result, direction: Direction) -> tuple[str, Line]:
    quality = "sufficient" if direction.name == "if" else "necessary"
    if direction.verdict == Verdict.CONFIRMED:
        return f"The condition is {quality}", ()
    if direction.witness is None:
        return f"Whether the condition is {quality} was not decided", sentence(prose(direction.reason))
    lead = "the condition holds, but " if direction.name == "if" else "the condition fails, but "
    otherwise = "the statement does not" if direction.name == "if" else "the statement holds"
    reason = (
        direction.reason if direction.reason.startswith("the condition") else lead + (direction.reason or otherwise)
    )
    return f"The condition is not {quality}", _at(model, _essential(model, result, direction.witness), reason)


def method(result: Result) -> Line:
    """How a verdict was reached, and what it takes on trust, in one line."""
    grounds = result.grounds
    if result.vacuous:
        return line("holds vacuously: no values satisfy its hypotheses")
    trusted = joined(prose(SOLVERS.get(name, name)) for name in grounds.relies_on)
    parts = [joined(map(prose, grounds.methods), "; ", "; "), line("relies on ", trusted) if trusted else ()]
    return joined(filter(None, [*parts, line("uses a hint, which was checked" * grounds.used_hint)]), "; ", "; ")


def certificate(result: Result) -> Line:
    return sentences(*(sentence(prose(text)) for text in result.grounds.certificate))

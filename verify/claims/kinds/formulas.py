"""Claims that compare a printed formula with a quantity: derivative, formula, relation and value."""

from collections.abc import Iterator, Sequence
from decimal import Decimal, localcontext
from typing import Any

from sympy import Expr, Rational, S

from verify.algebra.calculus import symbols_of
from verify.algebra.checker import Refuted
from verify.algebra.conditions import Compare, all_of, comparisons
from verify.algebra.decide import find_point
from verify.algebra.matrices import Rows, transpose
from verify.algebra.numbers import approximate
from verify.claims.context import Check, Context, Statement
from verify.claims.kinds.kind import Kind
from verify.dynamics.analysis import Link
from verify.notation.meaning import number
from verify.notation.operators import ShapeError, condition, describe, matrix, scalar, vector
from verify.notation.tree import FormulaError, Node
from verify.notation.writing import Value, latex, written
from verify.papers.scope import changed

EVERY_LINK = ("rate", "coordinate", "jacobian", "r0")


def matrix_checks(context: Context, true: Rows, operator: str = "=") -> list[Check]:
    """A check for each entry of the printed matrix."""
    node = context.only()
    printed = matrix(context.value(node))
    flipped = len(printed) != len(true) and 1 in (len(true), len(true[0]))
    true = transpose(true) if flipped else true
    if (len(printed), len(printed[0])) != (len(true), len(true[0])):
        raise ShapeError(f"{describe(true)} is needed, not {describe(printed)}")
    rows = node.bare.children if node.bare.shape == "matrix" else [node.bare] if node.bare.shape == "tuple" else None
    return [
        Check(
            Compare(entry, operator, printed[i][j]),
            rows[i].children[j] if rows else None,
            0,
            (entry,),
            (i + 1, j + 1),
            f"entry ({i + 1}, {j + 1})",
        )
        for i, row in enumerate(true)
        for j, entry in enumerate(row)
    ]


def scalar_check(context: Context, true: Expr, operator: str = "=") -> Check:
    node = context.only()
    return Check(Compare(true, operator, scalar(context.value(node))), node, 0, (true,))


def compact_form(context: Context, value: Value) -> Node:
    """In a matrix, R_0 is shorter in some entries and strange in the others, so it is used only if the paper does."""
    with_r0 = not isinstance(value, tuple) or context.threshold in context.scope.usage.names
    return written(changed(value, lambda expr: context.compact(expr, with_r0)))


def _subject(context: Context) -> Value:
    text = str(context.claim.of)
    with context.blaming(text):
        value = context.scope.read(text)
        value = value if isinstance(value, tuple) else scalar(value)
    if context.claim.kind == "derivative":
        value = changed(value, context.scope.rate)
    return context.there(value)


def _compared(context: Context) -> Statement:
    true, operator = _subject(context), context.claim.compare
    return Statement(
        matrix_checks(context, true, operator) if isinstance(true, tuple) else [scalar_check(context, true, operator)]
    )


def _subject_forms(context: Context) -> Iterator[Node]:
    yield compact_form(context, _subject(context))


def _restated_rate(context: Context) -> dict[Link, Any]:
    claim, subject = context.claim, context.scope.read(str(context.claim.of))
    model = context.analysis.model
    if subject in model.states and claim.compare == "=" and not claim.at and not model.extras.lags:
        return {("rate", subject): scalar(context.value(context.only()))}
    return {}


def _relation(context: Context) -> Statement:
    checks = []
    for index, node in context.items():
        goal = condition(context.value(node, index))
        sides = node.bare.children if node.bare.shape == "relation" else ()
        each = list(comparisons(goal))
        if len(each) == len(sides) - 1:
            checks += [Check(one, side, index, (one.left,)) for one, side in zip(each, sides[1:], strict=True)]
        else:
            checks.append(Check(goal))
    return Statement(checks)


def _relation_forms(context: Context) -> Iterator[Node]:
    """The same left side, equal to what it comes to."""
    node = context.only().bare
    if node.shape == "relation" and node.text == "=":
        left, right = node.children[0], written(changed(context.value(node.children[0]), context.compact))
        yield Node("relation", "=", (left, right))


def _subjects(context: Context) -> list[Expr]:
    texts = [context.claim.of] if isinstance(context.claim.of, str) else context.claim.of or []
    found = []
    for text in texts:
        with context.blaming(text):
            found += vector(context.read(text))
    return found


def _last_digit(node: Node) -> Rational | None:
    """The unit of the last printed digit; None if the formula is no decimal number, and so exact."""
    node = node.bare
    if node.shape == "signed":
        return _last_digit(node.children[0])
    if node.shape == "number":
        return Rational(10) ** int(Decimal(node.text.rstrip("%")).as_tuple().exponent) / (
            100 if "%" in node.text else 1
        )
    if node.shape == "product" and len(node.children) == 2 and (power := node.children[1].bare).shape == "power":
        unit, exponent = _last_digit(node.children[0]), power.children[1].bare
        digits = exponent.children[0].bare if exponent.shape == "signed" else exponent
        if unit and power.children[0].bare == Node("number", "10") and digits.shape == "number":
            return unit * Rational(10) ** (number(digits) * (-1 if exponent.text == "-" else 1))
    return None


def _value(context: Context) -> Statement:
    subjects, items = _subjects(context), context.items()
    if len(subjects) != len(items):
        raise FormulaError(f"{len(subjects)} numbers are needed, not {len(items)}")
    checks = []
    for k, (true, (index, node)) in enumerate(zip(subjects, items, strict=True)):
        printed, unit = scalar(context.value(node, index)), _last_digit(node)
        if symbols_of(printed):
            raise FormulaError("a number is needed", node.span, context.claim.formulas[index])
        # Rounding moves a value by up to half a unit; truncation by less than one, towards zero.
        below = (
            Compare(true, ">=", printed - unit / 2)
            if unit and printed > 0
            else Compare(true, ">", printed - (unit or 0))
        )
        above = (
            Compare(true, "<=", printed + unit / 2)
            if unit and printed < 0
            else Compare(true, "<", printed + (unit or 0))
        )
        goal = all_of([below, above]) if unit else Compare(true, "=", printed)
        many = len(items) > 1
        checks.append(
            Check(goal, entry=(1, k + 1) if many else None, subject=f"${latex(true)}$" * many, shown=(true, printed))
        )
    return Statement(checks)


def _rounded(value: float, unit: Rational | None) -> Node:
    """To the printed digits, but to at least three that count."""
    with localcontext(prec=60):
        places = Decimal(int(unit.p)) / int(unit.q) if unit else Decimal(1)
        exponent = (
            min(places.adjusted(), Decimal(value).adjusted() - 2)
            if value != round(value)
            else min(places.adjusted(), 0)
        )
        digits = Node(
            "number",
            f"{abs(Decimal(value)).quantize(Decimal(1).scaleb(max(exponent, Decimal(value).adjusted() - 13))):f}",
        )
    return Node("signed", "-", (digits,)) if value < 0 else digits


def _value_forms(context: Context) -> Iterator[Node]:
    subjects = _subjects(context)
    try:
        units: Sequence[Rational | None] = [_last_digit(node) for _, node in context.items()]
    except FormulaError:
        units = []
    found = find_point(context.region(*(Compare(subject, "=") for subject in subjects)))
    if isinstance(found, Refuted):
        values = [
            approximate(subject, dict.fromkeys(symbols_of(subject), S.One) | dict(found.near or found.point))
            for subject in subjects
        ]
        if all(abs(value) < 1e40 for value in values):
            nodes = tuple(map(_rounded, values, [*units, *[None] * len(values)]))
            yield nodes[0] if len(nodes) == 1 else Node("tuple", "(", nodes)


KINDS = {
    "derivative": Kind(_compared, None, _subject_forms, _restated_rate, EVERY_LINK),
    "formula": Kind(_compared, None, _subject_forms, rests_on=EVERY_LINK),
    "relation": Kind(_relation, None, _relation_forms, rests_on=EVERY_LINK),
    "value": Kind(_value, None, _value_forms, rests_on=(*EVERY_LINK, "F", "V", "V^-1", "FV^-1")),
}

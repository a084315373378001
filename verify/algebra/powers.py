"""A symbol that stands only as x^a, as every rate of a fractional model does, can be traded for that power."""

from dataclasses import replace

from sympy import Expr, Symbol

from verify.algebra.calculus import parts, substitute
from verify.algebra.conditions import Condition, Domain, Obligation, mentioned, sides, substituted
from verify.algebra.numbers import Point
from verify.algebra.ring import is_rational


def without_powers(obligation: Obligation) -> tuple[Obligation, dict[Symbol, Symbol]] | None:
    """An equivalent obligation in which x stands for x^a, and the exponent of each such x."""
    region = obligation.region
    if all(map(is_rational, sides(*region.hypotheses))):
        return None
    powers: dict[Expr, Expr] = {}
    exponents: dict[Symbol, set[Symbol]] = {}
    for part in parts(*sides(obligation.goal, *region.hypotheses)):
        if part.is_Pow and part.base.is_Symbol and not part.exp.is_number:
            multiple, exponent = part.exp.as_coeff_Mul()
            if multiple.is_Integer and exponent.is_Symbol and region.domain(exponent) is Domain.POSITIVE:
                powers[part] = part.base**multiple
                exponents.setdefault(part.base, set()).add(exponent)
    if not powers:
        return None
    bare = mentioned(
        *(
            substituted(h, {p: Symbol(f"power_{k}", finite=True) for k, p in enumerate(powers)})
            for h in region.hypotheses
        )
    )
    raised = mentioned(*region.hypotheses) - bare - set().union(*exponents.values())
    traded = {
        x: min(own, key=str)
        for x, own in exponents.items()
        if x in raised and len(own) == 1 and region.domain(x) is Domain.POSITIVE
    }
    if not traded:
        return None
    values = {power: value for power, value in powers.items() if power.base in traded}
    values |= {x: x ** (1 / exponent) for x, exponent in traded.items()}

    def changed(condition: Condition) -> Condition:
        return substituted(condition, values)

    simpler = replace(region, hypotheses=()).where(*map(changed, region.hypotheses))
    return Obligation(simpler, changed(obligation.goal)), traded


def with_powers(point: Point, traded: dict[Symbol, Symbol], symbols: list[Symbol], default: Expr) -> Point:
    """A point of the simpler obligation as one of the first. A symbol that it lacks has the default value."""
    whole = dict.fromkeys(symbols, default) | dict(point)
    return {x: substitute(x ** (1 / traded[x]), whole) if x in traded else value for x, value in whole.items()}

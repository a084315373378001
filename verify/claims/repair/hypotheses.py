"""Further hypotheses under which a false theorem is often true."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

from sympy import Add, Expr, Mul, S, Symbol

from verify.algebra.calculus import KINKED, branches, parts, substitute
from verify.algebra.checker import truth
from verify.algebra.compact import inequality, length
from verify.algebra.conditions import Compare, Condition, all_of, comparisons, from_sympy, substituted
from verify.algebra.decide import Effort, proves
from verify.algebra.numbers import Evaluator, Point
from verify.algebra.signs import signs_of
from verify.claims.context import Context
from verify.claims.judging import FAULTS
from verify.dynamics.equilibria import disease_free
from verify.dynamics.flows import flows
from verify.dynamics.model import DISEASE_FREE, Model
from verify.dynamics.nextgeneration import default_split
from verify.dynamics.stability import at_threshold, centre_coefficient, criterion

LONGEST = 70  # symbols


def is_short(hypothesis: Condition) -> bool:
    return sum(length(c.left) + length(c.right) for c in comparisons(hypothesis)) <= LONGEST


def further_hypotheses(context: Context, phrase: str, witness: Point) -> Iterator[tuple[str, Condition]]:
    """Each with the words that lead up to it. `phrase` is empty for a bound on a Lyapunov function."""
    model = context.analysis.model
    sources = _threshold, _direction, _one_regime, _no_saturation, partial(_margins, witness=witness)
    for source in sources if model.is_ordinary else ():
        with suppress(*FAULTS):
            yield from (one for one in source(context, phrase) if is_short(one[1]))


def _dies_out(context: Context, phrase: str) -> bool:
    stability = context.claim.kind == "stability" and (context.claim.at == DISEASE_FREE) == (phrase != "unstable")
    return stability or phrase in ("none", "")


def _threshold(context: Context, phrase: str) -> Iterator[tuple[str, Condition]]:
    if context.threshold and phrase:
        yield "", Compare(Symbol(context.threshold), "<" if _dies_out(context, phrase) else ">", S.One)


def _direction(context: Context, phrase: str) -> Iterator[tuple[str, Condition]]:
    """That of the bifurcation, which settles nothing about stability far from it."""
    model, claim, backward = context.analysis.model, context.claim, phrase in ("backward", "unstable")
    if phrase and (claim.kind != "stability" or (claim.at == DISEASE_FREE and phrase != "globally stable")):
        lead = f"of a {'backward' if backward else 'forward'} bifurcation, " * (claim.kind != "bifurcation")
        yield lead, inequality(at_threshold(model, centre_coefficient(model)) * (1 if backward else -1), model.region)


def _one_regime(context: Context, phrase: str) -> Iterator[tuple[str, Condition]]:
    """That the first regime of a piecewise model holds even if a state takes the whole population."""
    model = context.analysis.model
    for kink in (part for part in parts(*model.rates) if isinstance(part, KINKED)):
        whole = dict.fromkeys(model.states, disease_free(model).of(Add(*model.states)))
        bounds = (substituted(c, whole) for c in comparisons(from_sympy(branches(kink)[0][1])))
        yield "", all_of(c for c in bounds if not proves(model.region, c, Effort.QUICK))


def _no_saturation(context: Context, phrase: str) -> Iterator[tuple[str, Condition]]:
    model = context.analysis.model
    if _dies_out(context, phrase) and (worst := _worst_case(model)) != model:
        yield "", Compare(context.compact(default_split(worst).radius, False), "<", S.One)


def _margins(context: Context, phrase: str, witness: Point) -> Iterator[tuple[str, Condition]]:
    if phrase == "locally stable":
        model, region = context.analysis.model, context.region()
        margins = criterion(model, str(context.claim.at), region).margins
        values = Evaluator(defaultdict(lambda: S.One, witness))
        if sum(length(m) for m in margins if truth(Compare(m, ">"), values) is False) < 2 * LONGEST:
            needed = [m for m in margins if not proves(region, Compare(m, ">"), Effort.QUICK)]
            if needed and sum(map(length, needed)) < 400:
                yield "", all_of(inequality(m, model.region) for m in needed)


def _worst_case(model: Model) -> Model:
    """The model with nothing that saturates: no brake on a gain of the infected, and no loss but the linear ones."""
    states = frozenset(model.states)

    def unsaturated(flow: Expr) -> Expr:
        if flow.could_extract_minus_sign():
            return (
                flow
                if set(Mul.make_args(flow)) & states
                and len([f for f in Mul.make_args(flow) if model.states_in(f)]) == 1
                else S.Zero
            )
        brakes = [
            f
            for f in Mul.make_args(flow)
            if f.is_Pow and f.exp.is_negative and substitute(f.base, dict.fromkeys(states, S.Zero)) != 0
        ]
        return flow / Mul(*(f for f in brakes if model.states_in(f) and f.base.as_coeff_Add()[0] == 1))

    rates = {x: Add(*map(unsaturated, flows(model.rate[x], states))) for x in model.infected}
    same = all(signs_of(rate - model.rate[x], model.region) == {0} for x, rate in rates.items())
    return model if same else replace(model.with_rates(rates), new_infections=None)

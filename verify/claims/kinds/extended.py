"""Claims on a model with a fractional order, delays, noise or a general function.

A result on ordinary differential equations is used only where it is known for that kind of model too.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import combinations

from sympy import Expr, S, Symbol, exp

from verify.algebra import matrices
from verify.algebra.calculus import partial, parts, substitute, symbols_of
from verify.algebra.compact import length
from verify.algebra.conditions import Compare, Condition, all_of, comparisons, sides, substituted
from verify.algebra.decide import BISECTION, ROOTS, Effort, proves
from verify.algebra.functions import Unspecified
from verify.claims.context import Check, Context, Statement
from verify.claims.kinds import theorems
from verify.claims.results import Direction, Result, Verdict, noted
from verify.dynamics import memory
from verify.dynamics.analysis import Analysis
from verify.dynamics.extras import CAPUTO, CONFORMABLE
from verify.dynamics.model import DISEASE_FREE, ENDEMIC, Model, UndeterminedError
from verify.dynamics.quasipolynomials import closed_coordinates, delayed_jacobian, quasi_tree, slopes
from verify.notation.operators import ShapeError, condition, entrywise, scalar
from verify.notation.tree import FormulaError, Node
from verify.notation.writing import latex
from verify.papers.schema import THEOREM_KINDS

Judge = Callable[[Context], Result]
COUNTS = ("none", "at least one", "exactly one", "exactly two")


def prepared(context: Context) -> Context:
    """Without the delays, noise or order that the claim itself switches off; and with the delays in its Jacobian."""
    model, claim = context.analysis.model, context.claim
    if model.is_ordinary:
        return context
    values = context.paper.values(claim.scenario, model)
    for text in claim.given:
        with suppress(FormulaError, ShapeError, UndeterminedError):
            if all_of(each := list(comparisons(found := condition(replace(context).scope.read(text))))) == found:
                for one in each * len(each):
                    if one.operator == "=" and one.left in model.parameters:
                        values[one.left] = values.get(one.right, one.right)
    extras, zero = model.extras, frozenset(x for x, value in values.items() if value == 0)
    if all(substitute(lag.delay, values) == 0 for lag in extras.lags):
        extras = replace(extras, lags=(), delayed_rates=())
    if all(substitute(order, values) == 1 for order in extras.orders):
        extras = replace(extras, orders=())
    if (
        all(substitute(value, values) == 0 for motion in extras.noise for _, value in motion)
        and claim.kind != "formula"
    ):
        extras = replace(extras, noise=())
    model = replace(model, extras=extras, may_be_zero=model.may_be_zero | zero)
    context = replace(context, analysis=Analysis(model))
    with suppress(FormulaError, ShapeError, UndeterminedError):
        if extras.lags and claim.kind in ("jacobian", "charpoly") and _has_exponential(replace(context)):
            return _with_delays(context)
    return context


def _with_delays(context: Context) -> Context:
    analysis, link = context.analysis, ("jacobian", None)
    jacobian = analysis.taken.get(link) or delayed_jacobian(analysis.model, None, context.variables[-1])
    return replace(context, analysis=analysis.taking({link: jacobian}))


def _has_exponential(context: Context) -> bool:
    value = context.scope.read(context.claim.formulas[0]) if context.claim.power is None else S.Zero
    cells = [value] if isinstance(value, Expr) else sum(value, ()) if isinstance(value, tuple) else sides(value)
    return any(isinstance(part, exp) and context.variables[-1] in symbols_of(part) for part in parts(*cells))


def judge_extended(context: Context, ordinary: Judge) -> Result:
    """`ordinary` judges a claim by the right sides alone."""
    extras, kind = context.analysis.model.extras, context.claim.kind
    if kind in (*THEOREM_KINDS, "dulac"):
        return _theorem(context, ordinary)
    if extras.lags and kind in ("jacobian", "charpoly", "eigenvalues"):
        return _linearisation(context, ordinary)
    result = ordinary(context)
    if extras.orders and kind == "derivative" and extras.operator != CONFORMABLE:
        result = _fractional_derivative(context, result, ordinary)
    return _for_every_function(context, result) if extras.functions else result


def _plainly(context: Context, **changes: object) -> Context:
    """With the same names, but as if the model were an ordinary one."""
    model = context.analysis.model
    extras = replace(model.extras, orders=(), lags=(), delayed_rates=(), noise=())
    analysis = replace(context.analysis, model=replace(model, extras=extras))
    return replace(context, analysis=analysis, claim=context.claim.model_copy(update=changes))


def _for_every_function(context: Context, result: Result) -> Result:
    if result.verdict == Verdict.CONFIRMED and {BISECTION, ROOTS} & set(result.grounds.methods):
        raise UndeterminedError("it was checked for one choice of the general function only")
    if result.verdict != Verdict.REFUTED:
        return result
    examples = (
        Unspecified.of((f.name, *map(str, f.arguments)), f.vanishing, (), *f.arguments)
        for f in context.analysis.model.extras.functions
    )
    said = "the counterexample takes " + " and ".join(f"${latex(f)} = {latex(f.example)}$" for f in examples)
    return replace(result, reason=f"{result.reason}; {said}" if result.reason else said)


def _theorem(context: Context, ordinary: Judge) -> Result:
    model, claim = context.analysis.model, context.claim
    extras, phrase = model.extras, "" if claim.kind == "invariant" else theorems.words(context)
    if extras.functions:
        raise UndeterminedError("a theorem for a general function rests on hypotheses that the file cannot state")
    if phrase in COUNTS:
        return noted(ordinary(_plainly(context)), "the equilibria are those of the right sides")
    if extras.noise:
        raise UndeterminedError(
            "no theorem is applied to a model with noise; for its deterministic part, set `noise = []`"
        )
    if len(extras.features) > 1 or len(extras.orders) > 1:
        raise UndeterminedError("no theorem is applied to a model with several orders, or with an order and a delay")
    if extras.orders and extras.operator == CONFORMABLE:
        return noted(ordinary(_plainly(context)), "a conformable derivative is an ordinary one in another time")
    if extras.orders and extras.operator != CAPUTO:
        name = "this" if extras.operator == "other" else f"the {extras.operator}"
        raise UndeterminedError(f"Matignon's condition and the comparison principle are not known for {name} operator")
    if claim.kind == "invariant":
        return _invariant(context, ordinary)
    if phrase in ("locally stable", "unstable"):
        return _equivalence(context, phrase) if claim.iff else _local(context, phrase)
    if phrase == "globally stable" and not claim.iff:
        return _global(context, ordinary)
    raise UndeterminedError(f"no theorem of this kind is applied to a model with {extras.features[0]}")


def _local(context: Context, phrase: str) -> Result:
    region, at = context.region(), str(context.claim.at)
    found = memory.local_stability(context.analysis.model, at, region, phrase != "unstable", context.effort)
    return theorems.concluded(context, found, region)


def _equivalence(context: Context, phrase: str) -> Result:
    """As for ordinary models, the "only if" direction leaves out the points at which the linearisation is silent."""
    claim = context.claim
    needed = all_of(context.conditions(claim.iff))
    forth = _local(_given(context, [*claim.given, *claim.iff]), phrase)
    system = memory.Linearisation(context.analysis.model, str(claim.at), context.region(needed))
    roots = comparisons(system.real_root)
    possible = all_of(Compare(one.left, ">") for one in roots) if phrase != "unstable" else None
    back = possible is not None and proves(system.region.where(possible), needed)
    directions = (
        Direction("if", forth.verdict, forth.witness, forth.reason),
        Direction("only if", Verdict.CONFIRMED if back else Verdict.UNDECIDED),
    )
    if forth.verdict == Verdict.CONFIRMED and not back:
        forth = Result(claim, Verdict.UNDECIDED, 'the "if" direction is proved, but not the other')
    return replace(forth, claim=claim, directions=directions)


def _given(context: Context, given: list[str]) -> Context:
    return replace(context, claim=context.claim.model_copy(update={"given": given, "iff": []}))


def _global(context: Context, ordinary: Judge) -> Result:
    if (local := _local(context, "locally stable")).verdict == Verdict.REFUTED or local.vacuous:
        return local
    if context.claim.at == DISEASE_FREE:
        other = ordinary(_plainly(context, kind="existence", printed="none", at=ENDEMIC))
        if other.verdict == Verdict.REFUTED:
            reason = "there is an endemic equilibrium, and a solution that starts there stays there"
            return replace(other, claim=context.claim, reason=reason)
    feature = context.analysis.model.extras.features[0]
    raise UndeterminedError(
        f"no counterexample was found, and no theorem on global stability is applied with {feature}"
    )


def _invariant(context: Context, ordinary: Judge) -> Result:
    """A solution leaves a flat wall as its right side says, also under a Caputo derivative and from a constant past."""
    model = context.analysis.model
    bounds = all_of(condition(context.value(node, index)) for index, node in context.items())
    walls = [one.difference for one in comparisons(bounds)]
    if any(model.states_in(partial(wall, x)) for wall in walls for x in model.states):
        raise UndeterminedError(f"with {model.extras.features[0]}, only a region with flat walls is judged")
    result = ordinary(_plainly(context))
    if result.verdict != Verdict.CONFIRMED or result.vacuous:
        return result
    if model.extras.orders:
        return noted(result, "at a first exit, the Caputo derivative has the sign of the ordinary one (Luchko 2009)")
    if not _stays_with_any_past(context, model, bounds):
        raise UndeterminedError("it holds for a constant past, but was not proved for every past in the region")
    return noted(result, "the flow points inwards for every past in the region (Seifert 1976)")


def _stays_with_any_past(context: Context, model: Model, bounds: Condition) -> bool:
    weak = all_of(replace(c, operator={"<": "<=", ">": ">="}.get(c.operator, c.operator)) for c in comparisons(bounds))
    region, rates = context.region(bounds).closed_in(model.states).where(weak), dict(model.extras.delayed_rates)
    for k, delay in enumerate({lag.delay: None for lag in model.extras.lags}):
        past = {x: Symbol(f"{x.name}_past{k}", finite=True) for x in model.states}
        past |= {lag.state: lag.symbol for lag in model.extras.lags if lag.delay == delay}
        region = region.closed_in(past.values()).where(substituted(weak, past))
    sided = [sign * c.difference for c in comparisons(weak) for sign in (1, -1) if -sign not in c.signs]
    return all(
        proves(region.where(Compare(wall, "=")), Compare(sum(partial(wall, x) * rates[x] for x in rates), ">="))
        for wall in (*model.states, *sided)
        if model.states_in(wall)
    )


def _fractional_derivative(context: Context, result: Result, ordinary: Judge) -> Result:
    """There is no chain rule. For a convex function, Caputo's derivative is at most what that rule would give."""
    model, claim = context.analysis.model, context.claim
    subject = context.scope.read(str(claim.of))
    if not isinstance(subject, Expr) or result.verdict not in (Verdict.CONFIRMED, Verdict.REFUTED):
        return result
    states = model.states_in(subject)
    hessian = tuple(tuple(partial(partial(subject, x), y) for y in states) for x in states)
    if len(model.extras.orders) > 1 and len(states) > 1:
        raise UndeterminedError("the states have different orders, so their derivatives do not add up")
    if all(entry == 0 for row in hessian for entry in row):
        return result
    if result.verdict == Verdict.REFUTED:
        whole = [f"{order} = 1" for order in model.extras.orders if order.is_Symbol]
        if whole and (first := ordinary(_given(context, [*claim.given, *whole]))).verdict == Verdict.REFUTED:
            return replace(first, claim=claim, reason="it fails at order 1, where the chain rule holds")
        raise UndeterminedError("the chain rule does not give this, but it does not hold at a fractional order")
    if model.extras.operator == CAPUTO and claim.compare in ("<=", "<") and _is_convex(context, hessian):
        return noted(result, "for a convex function the chain rule is an upper bound (Tuan and Trinh 2018)")
    raise UndeterminedError("this is what the chain rule gives, which at a fractional order is at best an upper bound")


def _is_convex(context: Context, hessian: matrices.Rows) -> bool:
    blocks = matrices.components(hessian)
    chosen = (part for block in blocks for k in range(len(block)) for part in combinations(block, k + 1))
    minors = (Compare(matrices.determinant(matrices.block(hessian, part)), ">=") for part in chosen)
    return all(len(block) < 7 for block in blocks) and all(
        proves(context.region(minor), minor, Effort.QUICK) for minor in minors
    )


def _linearisation(context: Context, ordinary: Judge) -> Result:
    model, claim = context.analysis.model, context.claim
    if claim.power is not None:
        raise UndeterminedError("a quasi-polynomial has no single coefficient of a power; use the operator `quasi`")
    if claim.kind == "eigenvalues":
        return _roots(context, ordinary)
    if _has_exponential(context):
        return ordinary(_with_delays(context))
    if claim.kind == "charpoly":
        return _unless_undelayed(context, ordinary(_with_delays(context)), ordinary)
    result = ordinary(context)
    for delay, part in slopes(model, None).items() if result.verdict == Verdict.REFUTED else ():
        other = ordinary(replace(context, analysis=context.analysis.taking({("jacobian", None): part})))
        if other.verdict == Verdict.CONFIRMED:
            return noted(other, f"these are the derivatives by the states with the delay ${latex(delay)}$")
    return result


def quasi_forms(context: Context) -> Iterator[Node]:
    """The characteristic quasi-polynomial, each factor as P + Q exp(-x tau)."""
    model, claim = context.analysis.model, context.claim
    if claim.kind == "charpoly" and model.extras.lags and claim.power is None:
        states = context.states(claim.order, model.states)
        closed = closed_coordinates(model, claim.at)

        def short(value: Expr) -> Expr:
            return min(context.compact(substitute(value, closed)), context.compact(value), key=length)

        yield quasi_tree(model, claim.at, states, context.variables[-1], short)


def _unless_undelayed(context: Context, result: Result, ordinary: Judge) -> Result:
    if result.verdict == Verdict.REFUTED and ordinary(_plainly(context)).verdict == Verdict.CONFIRMED:
        raise UndeterminedError("it holds only without the delay; say so with `given`")
    return result


def _roots(context: Context, ordinary: Judge) -> Result:
    model, x = context.analysis.model, context.variables[-1] if context.variables else None
    indices, checks = model.indices(context.states(context.claim.order, model.states)), []
    for index, node in context.items():
        value = scalar(context.value(node, index))
        if x in symbols_of(value):
            raise UndeterminedError("complex roots of a quasi-polynomial are not checked")
        block = matrices.block(delayed_jacobian(model, context.claim.at, value), indices)
        pencil = entrywise(lambda one, entry, root=value: one * root - entry, matrices.identity(len(block)), block)
        checks.append(Check(Compare(matrices.determinant(pencil), "="), node, index))
    result = context.judge(lambda _: Statement(checks, (), ["each is a root of the characteristic quasi-polynomial"]))
    return _unless_undelayed(context, result, ordinary)

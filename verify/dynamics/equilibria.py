"""The disease-free point in closed form, and equilibria with infection as symbols that satisfy their equations."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import islice

from sympy import Expr, S, Symbol

from verify.algebra.calculus import KINKED, branches, is_undefined, parts, substitute, symbols_of
from verify.algebra.conditions import (
    NON_NEGATIVE,
    POSITIVE,
    ZERO,
    Compare,
    Condition,
    Region,
    all_of,
    definedness,
    from_sympy,
    mentioned,
    negation,
    substituted,
)
from verify.algebra.decide import Effort, proves
from verify.algebra.ring import is_rational, normal
from verify.algebra.signs import signs_of
from verify.dynamics.elimination import eliminations, with_positive_root
from verify.dynamics.flows import conserved, empty_classes, with_totals
from verify.dynamics.model import DISEASE_FREE, ENDEMIC, Model, UndeterminedError
from verify.notation.writing import latex

NEEDS_KEY = "give it with the model's `disease_free` key"


@dataclass(frozen=True)
class Equilibrium:
    name: str
    coordinates: dict[Symbol, Expr]
    conditions: tuple[Condition, ...]  # under which it is an equilibrium with no negative coordinate
    region: Region  # of the model's parameters
    unknown: frozenset[Symbol] = frozenset()  # stand-ins for coordinates that the equations leave free
    notes: tuple[str, ...] = field(default=())

    def of(self, expr: Expr) -> Expr:
        """The value of an expression at this point."""
        value = substitute(expr, self.coordinates)
        if value is not expr and 0 in self.coordinates.values():
            value = resolved(value, self.region)
            if is_undefined(value):
                value = resolved(substitute(normal(expr, self.region), self.coordinates), self.region)
            if is_undefined(value):
                raise UndeterminedError(f"${latex(expr)}$ has no value at the {self.name} point")
        if symbols_of(value) & self.unknown:
            value = normal(value, self.region)
            if free := symbols_of(value) & self.unknown:
                states = ", ".join(f"${latex(state)}$" for state, c in self.coordinates.items() if symbols_of(c) & free)
                raise UndeterminedError(f"the equations do not fix {states} at the disease-free point; {NEEDS_KEY}")
        return value


def resolved(expr: Expr, region: Region) -> Expr:
    """The expression with 0^q as 0, and each kink as the branch that applies throughout the region."""
    for part in () if is_rational(expr) else reversed(list(parts(expr))):
        value = None
        if part.is_Pow and part.base == 0:
            if not proves(region, Compare(part.exp, ">")):
                raise UndeterminedError(
                    f"a derivative at zero needs ${latex(part.exp)} > 0$; say so with the model's `assume` key"
                )
            value = S.Zero
        elif isinstance(part, KINKED):
            value = _only_branch(part, region)
        if value is not None:
            return resolved(substitute(expr, {part: value}), region)
    return expr


def _only_branch(kink: Expr, region: Region) -> Expr | None:
    for value, written in branches(kink):
        condition = from_sympy(written)
        if proves(region, condition, Effort.QUICK):
            return value
        if not proves(region, negation(condition), Effort.QUICK):
            return None
    return S.NaN


def equilibrium(model: Model, name: str) -> Equilibrium:
    return disease_free(model) if name == DISEASE_FREE else _with_infection(model, name)


@lru_cache(maxsize=64)
def _with_infection(model: Model, name: str) -> Equilibrium:
    absent = empty_classes(model, () if name == ENDEMIC else dict(model.boundaries)[name])
    point = Equilibrium(name, model.stars | dict.fromkeys(absent, S.Zero), (), model.region)
    conditions: list[Condition] = [Compare(point.of(rate), "=") for rate in with_totals(model)]
    conditions += [substituted(one, point.coordinates) for one in model.state_assumptions]
    emptied = [x for x in absent if x not in dict(model.boundaries).get(name, ())]
    notes = [f"${latex(x)}$ only empties, and is 0 at this equilibrium" for x in emptied]
    for total in conserved(model) if model.disease_free else ():
        level = disease_free(model).of(total)
        conditions.append(Compare(point.of(total), "=", level))
        notes.append(f"the constant total ${latex(total)}$ is ${latex(level)}$, as at the disease-free point")
    return Equilibrium(name, point.coordinates, tuple(conditions), model.region, notes=tuple(notes))


@lru_cache(maxsize=64)
def disease_free(model: Model) -> Equilibrium:
    """In all the parameters, unless equations among them make it another point, as b = d does."""
    if not any(symbols_of(rate) & model.ties.keys() for rate in model.rates):
        return _disease_free(model)
    given = tuple((x, substitute(value, model.ties)) for x, value in model.disease_free)
    rates = tuple(substitute(rate, model.ties) for rate in model.rates)
    assumptions = (*model.region.hypotheses, *(substituted(a, model.ties) for a in model.state_assumptions))
    special = _disease_free(replace(model, rates=rates, disease_free=given, assumptions=assumptions))
    with suppress(UndeterminedError):
        general = _disease_free(model)
        if all(model.vanishes(value - special.coordinates[x]) for x, value in general.coordinates.items()):
            return general
    return special


def _disease_free(model: Model) -> Equilibrium:
    known = dict.fromkeys(model.infected, S.Zero) | dict(model.disease_free)
    partly = Equilibrium(DISEASE_FREE, known, (), model.region)
    unknowns = [state for state in model.states if state not in known]
    equations = [partly.of(rate) for rate in model.rates]
    equations += [
        partly.of(a.difference) for a in model.state_assumptions if isinstance(a, Compare) and a.operator == "="
    ]
    found = []
    for linear in islice(eliminations(equations, unknowns, model.region.closed_in(unknowns)), 64):
        solution = with_positive_root(linear, unknowns, model.region)
        if solution.residual:
            raise UndeterminedError(f"the disease-free point was not found in closed form; {NEEDS_KEY}")
        values = {state: normal(substitute(value, solution.solved), model.region) for state, value in known.items()}
        values |= {state: solution.solved.get(state, state) for state in unknowns}
        # A root stays whole: the ring would pull its factors out, and hide that it is a population.
        values |= {
            state: normal(values[state], model.region)
            for state in unknowns
            if is_rational(values[state]) or solution is linear
        }
        if all(signs_of(value, model.region) & NON_NEGATIVE for value in values.values()) and values not in found:
            found.append(values)
    # An assumption such as r < d may rule out the point with a population.
    found = [one for one in found if not _is_ruled_out(model, one.values())] or found
    if not found:
        given = "the point given in `disease_free` is no equilibrium" if model.disease_free else ""
        raise UndeterminedError(given or "the model has no equilibrium at which all infected states are zero")
    present = [{state for state, value in values.items() if value != 0} for values in found]
    fullest = [values for values, own in zip(found, present, strict=True) if all(own >= other for other in present)]
    if len(fullest) != 1:
        raise UndeterminedError(f"the model has several disease-free equilibria; {NEEDS_KEY}")
    notes = ["of several disease-free equilibria, the one at which most states are positive is meant"] * (
        len(found) > 1
    )
    free = [state for state in unknowns if fullest[0][state] == state]
    if free and model.disease_free:
        notes.append(f"{', '.join(f'${latex(s)}$' for s in free)} is taken as 0 at the disease-free point")
    stand_ins = {state: S.Zero if model.disease_free else Symbol(f"{state.name}^0", finite=True) for state in free}
    coordinates = {state: substitute(fullest[0][state], stand_ins) for state in model.states}
    unknown = frozenset(s for s in stand_ins.values() if s != 0)
    doubtful = [c for c in coordinates.values() if signs_of(c, model.region) not in (ZERO, POSITIVE, NON_NEGATIVE)]
    conditions = tuple(
        Compare(c, ">") for c in doubtful if not symbols_of(c) & unknown and not proves(model.region, Compare(c, ">="))
    )
    finite = definedness(all_of(Compare(c, ">") for c in coordinates.values() if Compare(c, ">") not in conditions))
    conditions += tuple(
        d
        for d in dict.fromkeys(finite)
        if d.operator == "!=" and not mentioned(d) & unknown and 0 in signs_of(d.left, model.region)
        if not proves(model.region, d)
    )
    return Equilibrium(DISEASE_FREE, coordinates, conditions, model.region, unknown, tuple(notes))


def _is_ruled_out(model: Model, coordinates: Iterable[Expr]) -> bool:
    doubtful = (c for c in coordinates if -1 in signs_of(c, model.region) and model.region.hypotheses)
    return any(proves(model.region, Compare(c, "<="), Effort.QUICK) for c in doubtful)


def apart(model: Model, region: Region) -> tuple[Region, list[Condition]]:
    """The hypotheses on the parameters alone, and those on the equilibrium."""
    starred = [h for h in region.hypotheses if not mentioned(h).isdisjoint(model.stars.values())]
    return replace(region, hypotheses=tuple(h for h in region.hypotheses if h not in starred)), starred

"""What a modeller settles without a word before deriving anything. Each choice comes with the remark that states it."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache

from sympy import Expr, S, Symbol

from verify.algebra import matrices
from verify.algebra.calculus import partial, substitute, symbols_of
from verify.algebra.checker import Proved
from verify.algebra.conditions import ZERO, mentioned
from verify.algebra.decide import Effort, find_point
from verify.algebra.signs import signs_of
from verify.claims.deriving.lines import at_rest, listed
from verify.dynamics.equilibria import disease_free, equilibrium
from verify.dynamics.flows import flows, populations
from verify.dynamics.model import ENDEMIC, Model, UndeterminedError
from verify.dynamics.nextgeneration import default_split, infected_block, is_gain


@dataclass(frozen=True)
class Settled:
    model: Model
    remarks: tuple[str, ...] = ()


@lru_cache(maxsize=16)
def for_threshold(model: Model) -> Settled:
    """The model with one disease-free point, if leaving out counters and naming the population's size gives it one."""
    settled = Settled(model)
    if not _has_disease_free(model) and (smaller := _without_counters(model)) and _has_disease_free(smaller.model):
        settled = smaller
    with suppress(UndeterminedError):
        settled = _without_dead_ends(_with_sizes(settled))
    return settled


@lru_cache(maxsize=16)
def for_equilibria(model: Model) -> Settled:
    """Also without the counters that grow only while there is infection."""
    settled = for_threshold(model)
    smaller = _without_counters(settled.model)
    if smaller and _lacks_endemic(settled.model) and not _lacks_endemic(smaller.model):
        return Settled(smaller.model, settled.remarks + smaller.remarks)
    return settled


def _has_disease_free(model: Model) -> bool:
    with suppress(UndeterminedError):
        return bool(disease_free(model))
    return False


def _lacks_endemic(model: Model) -> bool:
    return isinstance(find_point(model.region.where(*equilibrium(model, ENDEMIC).conditions), Effort.QUICK), Proved)


def _without_counters(model: Model) -> Settled | None:
    used = mentioned(*model.assumptions).union(*map(symbols_of, model.rates))
    if not (counters := [x for x in model.uninfected if x not in used]):
        return None
    kept = {x: rate for x, rate in model.rate.items() if x not in counters}
    point = tuple((x, value) for x, value in model.disease_free if x in kept)
    said = "is left out: it only counts" if len(counters) == 1 else "are left out: they only count"
    return Settled(
        replace(model, states=tuple(kept), rates=tuple(kept.values()), disease_free=point),
        (f"{listed(counters)} {said}, and no rate depends on {'it' if len(counters) == 1 else 'them'}",),
    )


def _with_sizes(settled: Settled) -> Settled:
    """Where nobody is born, every size of the population is at rest. Those who were never infected get one."""
    model, point = settled.model, disease_free(settled.model)
    free = [x for x in model.states if point.coordinates[x] in point.unknown]
    if not free:
        return settled
    used, ill = frozenset().union(*map(symbols_of, model.rates)), _fed_by(model, model.infected)
    naive = [x for x in free if x in used and x not in ill]
    for group in populations(model):
        if not set(group) & set(naive):  # the recovered return, so all who can be infected are fed by the infected
            naive += [x for x in group if x in free and _can_be_infected(model, x)][:1]
    sizes = {x: at_rest(x) for x in free if x in naive}
    point_given = tuple((x, sizes.get(x, S.Zero)) for x in free)
    said = [f"{listed(sizes)} at {listed(sizes.values())}"] if sizes else []
    said += [f"{listed(rest)} at 0"] if (rest := [x for x in free if x not in sizes]) else []
    return Settled(
        replace(model, parameters=(*model.parameters, *sizes.values()), disease_free=point_given),
        (*settled.remarks, f"the equations do not fix the disease-free point; it is taken with {', and '.join(said)}"),
    )


def _fed_by(model: Model, sources: Collection[Symbol]) -> set[Symbol]:
    found, states = set(sources), frozenset(model.states)
    gains = {x: [f for f in flows(rate, states) if is_gain(model, f)] for x, rate in model.rate.items()}
    while new := {x for x in states - found if any(symbols_of(flow.as_numer_denom()[0]) & found for flow in gains[x])}:
        found |= new
    return found


def _can_be_infected(model: Model, state: Symbol) -> bool:
    healthy = dict.fromkeys(model.infected, S.Zero)
    slopes = (substitute(partial(model.rate[x], y), healthy) for x in model.infected for y in model.infected)
    return any(signs_of(substitute(slope, {state: S.Zero}) - slope, model.region) != ZERO for slope in slopes)


def traps(model: Model) -> list[Symbol]:
    """The infected states among which an individual stays for ever."""
    v = default_split(model).v
    closed = (c for c in matrices.components(v) if _is_singular(model, matrices.block(v, c)))
    return [model.infected[i] for i in sorted(i for c in closed for i in c)]


def _is_singular(model: Model, block: matrices.Rows) -> bool:
    return signs_of(matrices.determinant(block), model.region) == ZERO


def _without_dead_ends(settled: Settled) -> Settled:
    """A class that is never left, and infects nobody, would only make V singular."""
    model, block = settled.model, infected_block(settled.model)
    ends = [x for j, x in enumerate(model.infected) if all(row[j] == 0 for row in block)]
    if not ends or len(ends) == len(model.infected):
        return settled
    kept = [k for k, x in enumerate(model.infected) if x not in ends]
    smaller = replace(
        model,
        infected=tuple(model.infected[k] for k in kept),
        new_infections=model.new_infections and tuple(model.new_infections[k] for k in kept),
        disease_free=(*((x, c) for x, c in model.disease_free if x not in ends), *((x, S.Zero) for x in ends)),
    )
    disease_free(smaller)
    said = f"F and V leave out {listed(ends)}, from which nobody moves on or infects"
    return Settled(smaller, (*settled.remarks, said))


def with_hosts_held(model: Model, known: Mapping[Symbol, Expr]) -> Model:
    """The model in which each uninfected state stays at its `known` size, or at one that is a new parameter."""
    sizes = {x: at_rest(x) for x in model.uninfected if x not in known}
    return replace(
        model.with_rates(dict.fromkeys(model.uninfected, S.Zero)),
        parameters=tuple(dict.fromkeys((*model.parameters, *sizes.values()))),
        assumptions=model.region.hypotheses,
        disease_free=(*known.items(), *sizes.items()),
    )

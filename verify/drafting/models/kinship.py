"""How one system stands to another: the same, a part, a special case, or the same in other variables."""

from sympy import Expr, S, Symbol

from verify.algebra.calculus import is_undefined, substitute
from verify.algebra.conditions import Region
from verify.algebra.ring import normal
from verify.drafting.models.glossary import is_total
from verify.drafting.models.sketch import NoModelError, Sketch
from verify.drafting.text.statements import name_of
from verify.notation.names import Name


def _same(left: Expr, right: Expr) -> bool:
    return bool(left == right or (not is_undefined(left) and normal(left - right, Region()) == 0))


def differing(new: Sketch, old: Sketch) -> list[str]:
    """The states whose printed equations say something else in the old system, read with its shorthand or their own."""

    def agrees(state: str) -> bool:
        if (rate := old.rates.get(Symbol(state))) is None:
            return False
        try:
            return _same(new.rates[Symbol(state)], rate) or _same(old.value(new.equations[state]), rate)
        except NoModelError:
            return False

    return [x for x in new.equations if x not in new.unknown and not agrees(x)]


def is_closed(new: Sketch, old: Sketch) -> bool:
    """Whether a system needs none of another's further states."""
    return not (old.equations.keys() - new.system.equations.keys()) & {*new.parameters, *new.equations}


def zeros_between(old: Sketch, new: Sketch) -> list[str]:
    """The parameters at whose zero the old system becomes the new one, perhaps with some states absent."""
    gone = [x for x in old.parameters if x not in new.vocabulary.names and not is_total(x) and not old.divides(x)]
    if not gone or not new.equations.keys() <= old.equations.keys():
        return []
    zeros = dict.fromkeys((Symbol(x) for x in (*gone, *(old.equations.keys() - new.equations.keys()))), S.Zero)
    changed = differing(new, old)
    fits = changed and all(_same(substitute(old.rates[Symbol(x)], zeros), new.rates[Symbol(x)]) for x in changed)
    return [x for x in gone if any(x in old.trees[state].names for state in changed)] or gone if fits else []


def renaming(new: Sketch, old: Sketch) -> dict[str, str]:
    """The old states' new names, if a system is the old one in x_1 to x_n."""
    states = list(new.system.equations)
    numbered = [Name.of(x).subscript for x in states] == [str(k + 1) for k in range(len(states))]
    if not numbered or len({Name.of(x).base for x in states}) > 1 or not old.equations.keys().isdisjoint(states):
        return {}
    entries = [one for x in (*old.equations, *states) for one in new.glossary.candidates(x, new.system.first)[::-1]]
    pairs = [(one.name, name_of(one.bodies[0]) or "") for one in entries]
    stated = {a: b for pair in pairs for a, b in (pair, pair[::-1]) if a in old.equations and b in states}
    known = sum(x in old.vocabulary.names for x in new.parameters) >= 0.7 * len(new.parameters)
    if len(set(stated.values())) == len(stated) == len(states):
        return stated
    return dict(zip(old.equations, states, strict=True)) if known and len(states) == len(old.equations) else {}

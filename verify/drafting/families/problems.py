"""The optimal control problem behind a run of adjoint equations: its model, its cost, and which adjoint is whose."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from sympy import Expr, S, Symbol

from verify.algebra.calculus import partial, substitute, symbols_of
from verify.drafting.evidence import phrases
from verify.drafting.evidence.floats import same
from verify.drafting.evidence.naming import marked
from verify.drafting.evidence.reader import Reader, Study
from verify.drafting.evidence.reading import Names, Term
from verify.drafting.models.model import DraftModel
from verify.drafting.models.sketch import Sketch
from verify.drafting.models.systems import without_sums
from verify.drafting.models.variants import variant
from verify.drafting.text.statements import Statement, differentiated, name_of, tree_of
from verify.notation.names import Name, loose
from verify.notation.writing import plain

REACH = 7000  # characters of prose between the objective and the adjoint equations
H = r"(?:\\math[a-z]+\s*)?\{?[HL]\}?(?:_\{?\w\}?)?(?:\^\{?\*\}?)?\s*(?:\((?:[^()]|\([^()]*\))*\))?"
HAMILTONIAN = re.compile(H)
SLOPE = re.compile(
    rf"(?P<minus>-)?\s*\\[dt]?frac\s*\{{\s*(?:\\partial|∂|d)\s*{H}\s*\}}\s*\{{\s*(?:\\partial|∂|d)\s*(?P<by>.+?)\s*\}}"
    rf"(?:\s*\|.*)?|(?P<less>-)?\s*(?:\\partial|∂)\s*{H}\s*/\s*(?:\\partial|∂)\s*(?P<after>.+)"
)
INTEGRAL = re.compile(
    r"(?P<before>.*?)(?:\\int|∫)\s*(?:\\limits)?(?:\s*[_^]\s*(?:\{(?:[^{}]|\{[^{}]*\})*\}|\\?\w)){0,2}"
    r"(?P<integrand>.+?)(?:\\[,;! ]\s*)*(?:d|\\mathrm\{d\})\s*t(?![a-z])(?P<after>.*)"
)
COUPLING = re.compile(r"\+\s*\\sum.*")


class Adjoint(NamedTuple):
    """One printed equation."""

    name: str  # empty if it gives only the Hamiltonian's derivative
    statement: Statement
    sign: int  # -1 if its left side is the derivative's negative
    by: str | None  # the state by which it says that the Hamiltonian is differentiated


@dataclass(frozen=True)
class Problem:
    reader: Reader  # of the model with its cost and adjoints
    unused: tuple[str, ...]  # adjoints that the document does not have
    hamiltonian: Statement | None
    objective: Statement | None


def slope_in(tex: str) -> tuple[int, str] | None:
    """The sign and the variable of a side such as -dH/dS."""
    found = SLOPE.fullmatch(tex)
    name = found and name_of(found["by"] or found["after"], True)
    return (-1 if found["minus"] or found["less"] else 1, name.removesuffix("_star")) if found and name else None


def runs(study: Study) -> Iterator[list[Adjoint]]:
    text, used = study.text, {one for model in study.models.all for one in model.used}
    states = {x for model in study.models.all for x in model.states}
    run: list[Adjoint] = []
    for statement in text.statements:
        found = _adjoint(statement) if len(statement.equal) > 1 and statement not in used else None
        is_adjoint = found and (found.name not in states if found.name else found.by in states)
        if not found or not is_adjoint or not phrases.ADJOINT.search(text.before(statement.offset, REACH)):
            continue
        if run and (
            statement.offset - run[-1].statement.offset > 1500
            or (found.name or found.by) in (one.name or one.by for one in run)
        ):
            yield from [run] * (len(run) > 1)
            run = []
        run.append(found)
    yield from [run] * (len(run) > 1)


def _adjoint(statement: Statement) -> Adjoint | None:
    slopes = list(filter(None, map(slope_in, statement.equal)))
    if slopes and Name.of(slopes[0][1]).subscript in ("i", "j"):
        return None
    for tex in statement.equal[:2]:
        name = name_of(differentiated(tex.removeprefix("-").strip()) or "", True)
        if name and Name.of(name).subscript not in ("i", "j", "k") and not HAMILTONIAN.fullmatch(name):
            sign = -1 if tex.startswith("-") else 1
            return Adjoint(name.removesuffix("_star"), statement, sign, slopes[0][1] if slopes else None)
    return Adjoint("", statement, 1, slopes[0][1]) if slopes else None


def optimal_term(reader: Reader, tex: str, statement: Statement, free: Sequence[str] = ()) -> Term | None:
    """A formula in which a star, a ring, a bar or a hat marks the optimal solution. `free` names are not looked up."""
    extras, tree = reader.model.extras, tree_of(tex, reader.vocabulary)
    stems = [*reader.varying, *free, *(x.name for x in (*extras.controls, *dict(extras.adjoints).values()))]
    names = Names()
    for name in tree.names if tree else ():
        found = marked(name, [*stems, "N"]) if name not in (*reader.own, *free) else None
        if found and found[1] in ("star", "bar", "hat", "tilde", "_ast", "^o", "circ"):
            names.define[name] = found[0]
            names |= term.names if (term := reader.term(found[0], statement, variables=free)) else Names()
    term = reader.read(tex, statement, variables=free) if not names.define else None
    term = term or reader.term(f"${tex}$", statement, variables=free, known=names)
    if term:
        term.names.variables = [x for x in term.names.variables if Symbol(x) in term.symbols or x not in free]
    return term if term and isinstance(term.value, Expr) else None


def _with_weights(reader: Reader, tex: str, statement: Statement, adjoints: Sequence[str]) -> Expr | None:
    """Every name that the model does not know is a weight, whatever it means elsewhere in the document."""
    tree = tree_of(tex := without_sums(tex), reader.vocabulary)
    stems = [*reader.varying, *adjoints, *(x.name for x in reader.model.parameters)]
    weights = [
        name
        for name in (tree.names if tree else ())
        if name not in (*reader.own, *adjoints, "e")
        and Name.of(name).base not in ("N", "L", "calL")
        and (marked(name, stems) or ("", ""))[1] != "star"
    ]
    term = optimal_term(
        reader, re.sub(r"(?<![A-Za-z])(L\}?)\s*\([^()]*\)", r"\1", tex), statement, [*weights, *adjoints]
    )
    return term.value if term else None


def _hamiltonian(study: Study, offset: int) -> Statement | None:
    """The last one that is written out."""
    text = study.text
    found = [
        one
        for one in text.statements_in(offset - REACH, offset)
        if len(one.equal) > 1
        and HAMILTONIAN.fullmatch(one.sides[0])
        and ("H" in one.sides[0].partition("(")[0] or (len(one.equal[-1]) > 150))
    ]
    return max(found[-3:], key=lambda one: len(one.equal[-1]), default=None)


def integral_in(statement: Statement) -> re.Match[str] | None:
    return next(filter(None, map(INTEGRAL.fullmatch, statement.sides[::-1])), None)


def _costs(
    reader: Reader, hamiltonian: Statement | None, objective: Statement | None, adjoints: list[str]
) -> tuple[list[Expr], Expr | None]:
    """What the Hamiltonian has beside its adjoints, and the objective's integrand; and the printed Hamiltonian."""
    costs, printed = [], None
    if hamiltonian:
        printed = _with_weights(reader, COUPLING.sub("", hamiltonian.equal[-1]), hamiltonian, adjoints)
        costs += [substitute(printed, dict.fromkeys(map(Symbol, adjoints), S.Zero))] if printed is not None else []
    if objective and (integral := integral_in(objective)):
        value = _with_weights(reader, integral["integrand"].strip(), objective, adjoints)
        halved = re.search(r"\\[dt]?frac\s*\{?1\}?\s*\{?2\}?\s*$", integral["before"])
        costs += [sign * value / (2 if halved else 1) for sign in (1, -1)] if value is not None else []
    varying = {*reader.model.states, *reader.model.parameters}
    return [cost for cost in dict.fromkeys(costs) if symbols_of(cost) & varying], printed


def _owners(reader: Reader, run: list[Adjoint], names: list[str], printed: Expr | None) -> dict[str, str] | None:
    """The adjoint of each state: as its equation or its subscript says, as the Hamiltonian pairs them, or in order."""
    states, values = reader.draft.states, reader.sample.generic
    flat = {loose(x).replace("_", "").lower(): x for x in states}
    found = {one.by: one.name for one in run if one.by in states and one.name}
    for name in names:
        subscript = Name.of(name).subscript
        own = [subscript] * (subscript in states) or [flat.get(subscript.replace("_", "").lower(), "")]
        if printed is not None and not own[0]:
            slope = values(partial(printed, Symbol(name)))
            own = [x.name for x, rate in reader.model.rate.items() if same(slope, values(rate))] or own
        if own[0] and own[0] not in found and name not in found.values():
            found[own[0]] = name
    for one in (one for one in run if one.name and one.name not in found.values()):
        # In its own equation, an adjoint has the coefficient that its state has in the Jacobian.
        rate = _with_weights(reader, one.statement.equal[-1], one.statement, names)
        slope = values(partial(rate, Symbol(one.name))) * one.sign if rate is not None else 0
        own = [x for k, x in enumerate(states) if slope != 0 and same(-slope, values(reader.model.jacobian[k][k]))]
        found |= {own[0]: one.name} if len(own) == 1 and own[0] not in found else {}
    left = [name for name in names if name not in found.values()]
    for name in left if all(Name.of(name).subscript.isdigit() for name in left) else ():
        place = int(Name.of(name).subscript) - min(
            int(index) for x in names if (index := Name.of(x).subscript).isdigit()
        )
        if place < len(states) and states[place] not in found:
            found[states[place]] = name
    left = [name for name in names if name not in found.values()]
    found |= dict(zip([x for x in states if x not in found], left, strict=False))
    return found if 2 * len(found) > len(states) and len(names) <= len(states) + 1 else None


def _names(reader: Reader, run: list[Adjoint]) -> list[str]:
    """Those with an equation, and those of the same letter that the equations use."""
    named = [one.name for one in run if one.name]
    trees = (tree_of(one.statement.equal[-1], reader.vocabulary) for one in run)
    used = [name.removesuffix("_star") for tree in trees if tree for name in tree.names if name not in reader.own]
    letters = Counter((Name.of(x).base, Name.of(x).subscript.isdigit()) for x in named or used if Name.of(x).subscript)
    letter = letters.most_common(1)[0][0] if letters else None
    alike = [x for x in used if Name.of(x).subscript and (Name.of(x).base, Name.of(x).subscript.isdigit()) == letter]
    return list(dict.fromkeys([*named, *sorted(alike)]))[: max(len(named), len(reader.model.states))]


def problems(study: Study, run: list[Adjoint], model: DraftModel) -> Iterator[Problem]:
    """One for each cost that the document may mean; that of its Hamiltonian comes first."""
    reader, offset = study.reader(model), run[0].statement.offset
    names = _names(reader, run)
    if not reader.own.isdisjoint(names) or model.model.extras.lags or model.model.extras.noise:
        return
    hamiltonian = _hamiltonian(study, offset)
    integrals = [one for one in study.text.statements_in(offset - 3 * REACH, offset) if integral_in(one)]
    controls = [Name.of(u.name).base for u in model.model.extras.controls] or ["u"]
    integrals = [one for one in integrals if re.search(rf"J|\\min|{'|'.join(controls)}", str(one))]
    objective = max(integrals[-3:], key=lambda one: len(one.sides[-1]), default=None)
    costs, printed = _costs(reader, hamiltonian, objective, names)
    owners = _owners(reader, run, names, printed)
    for cost in costs if owners else ():
        assert owners
        unused = {x: f"adjoint_{k}" for k, x in enumerate(model.states, 1) if x not in owners}
        adjoints = {x: (owners | unused)[x] for x in model.states}
        if found := variant(model, _words(cost, adjoints), lambda one, c=cost, a=adjoints: _posed(one, model, c, a)):  # type: ignore[misc]
            found.where = found.table["where"] = f"{model.where} with its objective"
            yield Problem(study.reader(found), tuple(unused.values()), hamiltonian, objective)


def _words(cost: Expr, adjoints: dict[str, str]) -> str:
    return f"with the cost {plain(cost)} and the adjoints {', '.join(adjoints.values())}"


def _posed(sketch: Sketch, model: DraftModel, cost: Expr, adjoints: dict[str, str]) -> Sketch:
    own = model.model
    weights = sorted(x.name for x in symbols_of(cost) if x not in (*own.states, *own.parameters))
    squared = [x.name for x in own.parameters if partial(partial(cost, x), x) != 0]
    # A control that stands only in the cost is still one.
    squared += [x for x in weights if partial(partial(cost, Symbol(x)), Symbol(x)) != 0]
    controls = list(dict.fromkeys([*sketch.keys.get("controls", ()), *squared]))
    keys = {**sketch.keys, "controls": controls, "cost": plain(cost), "adjoints": adjoints}
    return replace(sketch.declaring(*weights), keys=keys, varying=tuple(x for x in sketch.varying if x not in controls))

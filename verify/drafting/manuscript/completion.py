"""What the equations leave unsaid: the infected states, constant totals, the disease-free point, evident bounds."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from sympy import Symbol

from verify.algebra.calculus import symbols_of
from verify.algebra.polynomials import TooLargeError
from verify.drafting.manuscript.compartments import Compartments
from verify.drafting.manuscript.directives import Directive
from verify.drafting.manuscript.glossary import Glossary, at_start, tree_of
from verify.drafting.manuscript.modelling import CONDITIONAL, NEARBY, NoModelError
from verify.drafting.manuscript.models import DraftModel, is_total, summands, total_of
from verify.drafting.manuscript.probe import same
from verify.drafting.manuscript.statements import Statement, name_of
from verify.drafting.manuscript.writing import model_tables
from verify.dynamics.equilibria import disease_free
from verify.dynamics.flows import populations
from verify.dynamics.model import DISEASE_FREE, Model, UndeterminedError
from verify.notation.names import Name, loose
from verify.notation.printing import name_latex, to_plain
from verify.notation.tree import Node
from verify.notation.writing import written
from verify.papers.files import InputError
from verify.papers.loading import read_paper

FRACTIONS = re.compile(r"\b(fractions?|proportions?|normali[sz]ed|densit(y|ies))\b", re.IGNORECASE)
TOTAL = re.compile(r"\btotal (\w+ ){0,2}(population|number|size)|population size", re.IGNORECASE)
CONSTANT = re.compile(
    r"population[^.]{0,40}\b(is|remains?|be|stays|kept) (constant|fixed)"
    r"|(?<!non-)\b(constant|fixed) (total )?population"
    r"|birth[^.]{0,40}\b(equal|balanc|same)[^.]{0,30}death|birth[^.]{0,20}death[^.]{0,30}\b(equal|balanc|same)",
    re.IGNORECASE,
)


def loaded(model: DraftModel) -> Model:
    """The model as the checker will see it."""
    try:
        return read_paper('format = 1\npaper = { title = "" }\n' + model_tables("model", model.table())).models["model"]
    except InputError as error:
        cause = error.cause.partition("\n")[0].removeprefix("models.model.")
        raise NoModelError(f"the model cannot be used: {cause}", *model.system.first.place) from None


def completed(
    model: DraftModel, parts: Compartments, glossary: Glossary, nearby: Sequence[Statement], said: Sequence[Directive]
) -> DraftModel:
    """`nearby` holds the statements round the system, and `said` the author's comments that fit it."""
    model.infected = [x.name for x in parts.infected]
    for directive in said:
        if directive.word == "infected":
            model.infected = [
                model.vocabulary.resolve(name_of(x.strip(), True) or "") or x for x in directive.value.split(",")
            ]
    if not model.infected:
        cause = "no state of this system seems infected; name those that are with `epiverify: infected E, I`"
        raise NoModelError(cause, *model.system.first.place)
    healthy = parts.healthy
    if model.parent and len(model.parent.totals) == 1 and len(model.parent.healthy) > 1:
        # In a special case, a class that nothing enters any more is empty.
        healthy = parts.produced([Symbol(model.parent.healthy[0])])
    model.healthy = [x for x in model.states if Symbol(x) in healthy and x not in model.infected]
    model.new_infections = [written(parts.new_infections(Symbol(x))) for x in model.states]
    model.strains = [[x.name for x in strain] for strain in parts.strains]
    model.optional = [x.name for x in parts.optional]
    model.assume = list(dict.fromkeys([*_shares(model), *_stated_bounds(model, glossary, nearby)]))
    model.assume += [formula(one.value) for one in said if one.word == "assume"]
    groups = [[x.name for x in group] for group in populations(loaded(model))]
    groups = [_without_counters(model, group) for group in groups]
    model.populations = groups
    model = _with_totals(replace(model), groups, glossary)
    for directive in said:
        for part in re.split(r",(?=[^,=]*=)", directive.value) if directive.word == "disease-free" else ():
            state, _, value = part.partition("=")
            model.disease_free[state.strip()] = formula(value)
            tree = tree_of(value, model.vocabulary)
            model.parameters += [x for x in (tree.names if tree else ()) if not model.vocabulary.resolve(x)]
    model = _with_origin(replace(model), groups, glossary, nearby)
    if _is_taken_as_constant(model, glossary, nearby):
        births = _recruitment(model, model.states, {})
        model.implied = [x for x in model.parameters if not same(births, _recruitment(model, model.states, {x: 1.0}))]
    return model


def formula(text: str) -> str:
    """An author's formula in a comment, which may leave out the signs of products as LaTeX does."""
    return text.strip() if re.search(r"[A-Za-z]{3}|\*\w", text) and "\\" not in text else f"${text.strip()}$"


def _shares(model: DraftModel) -> Iterator[str]:
    """A factor 1 - p says that p is a share."""
    for one in (*model.equations.values(), *model.define.values()):
        for node in one.tree.walk():
            rest = node.children[1:] if node.shape == "sum" and node.children[0] == Node("number", "1") else ()
            if (
                rest
                and all(term.text == "-" for term in rest)
                and node.names
                and set(node.names) <= set(model.parameters)
            ):
                yield f"{' + '.join(to_plain(term.children[0]) for term in rest)} < 1"


def bounds_in(statement: Statement, model: DraftModel) -> list[Node]:
    """The inequalities among parameters that a statement makes, beyond their being positive."""
    sides, relations = list(statement.sides), list(statement.relations)
    if not set(relations) - {"="}:
        return []
    if relations == ["in"] and (interval := re.fullmatch(r"[(\[]([^,]+),([^,]+)([)\]])", sides[1])):
        sides, relations = [interval[1], sides[0], interval[2]], ["<", "<" if interval[3] == ")" else "<="]
    trees = [tree_of(side, model.vocabulary) for side in sides]
    if not all(tree and set(tree.names) <= set(model.parameters) for tree in trees):
        return []
    found = [Node("relation", sign, (a, b)) for a, sign, b in zip(trees, relations, trees[1:], strict=False) if a and b]
    return [
        one
        for one in found
        if one.text in ("<", "<=", ">", ">=")
        and one.names
        and not (Node("number", "0") in one.children and "sum" not in [n.shape for n in one.walk()])
    ]


def _stated_bounds(model: DraftModel, glossary: Glossary, nearby: Sequence[Statement]) -> Iterator[str]:
    document, seen = glossary.document, set[frozenset[str]]()
    section = document.section(model.system.first.offset)
    for statement in nearby:
        offset = statement.offset
        if section.start <= offset < min(section.end, model.system.last.offset + 2 * NEARBY) and not document.theorem(
            offset
        ):
            bounds = [] if CONDITIONAL.search(document.lead(offset)) else bounds_in(statement, model)
            yield from [to_plain(one) for one in bounds if frozenset(one.names) not in seen]
            seen |= {frozenset(one.names) for one in bounds}


def _is_constant(model: DraftModel, states: Sequence[str], name: str) -> bool:
    probe = model.generic.moved({name: sum(model.generic.values[x] for x in states)})
    rates = [probe(model.rates[x]) for x in states]
    return None not in rates and same(1 + sum(rates), 1.0)


def _without_counters(model: DraftModel, group: list[str]) -> list[str]:
    """A state that only counts cases is no part of a population that is constant without it."""
    unused = [
        x for x in group if not any(x in one.tree.names for one in (*model.equations.values(), *model.define.values()))
    ]
    choices = [group, *([x for x in group if x != counter] for counter in unused)]
    return next((states for states in choices if _is_constant(model, states, "N")), group)


def _with_totals(model: DraftModel, groups: list[list[str]], glossary: Glossary) -> DraftModel:
    """A total that never changes is a parameter. One that does change is the sum of its population."""
    define, parameters = dict(model.define), list(model.parameters)
    for name in filter(is_total, (*model.define, *model.parameters)):
        stated = summands(define[name].tree) if name in define else []
        if name in define and not (stated and set(stated) <= model.equations.keys()):
            continue
        states = stated or population_of(name, model, groups)
        if states and _is_constant(model, states, name):
            model.totals[tuple(states)] = name
            parameters += [name] * bool(define.pop(name, None))
        elif states and not stated and _divides(name, model):
            if _only_divides(name, model) and _recruitment(model, states, {}) > 1e-6:
                parameters.remove(name)
                define[name] = total_of(states)
            if name in parameters or not TOTAL.search(_prose_round(model, glossary)):
                model.regime_doubts.append(
                    f"${name_latex(name)}$ is not defined, and the population is not constant. Define it in a comment"
                )
    return replace(model, define=define, parameters=parameters)


def _prose_round(model: DraftModel, glossary: Glossary) -> str:
    start, end = model.system.first.offset, model.system.last.offset
    return " ".join(glossary.document.prose[max(0, start - NEARBY) : end + NEARBY].split())


def _is_taken_as_constant(model: DraftModel, glossary: Glossary, nearby: Sequence[Statement]) -> bool:
    """Whether a population with births is given a size that its equations do not give it without infection."""
    origin = model.probe(DISEASE_FREE)
    if origin is None or model.disease_free or model.totals:
        return False
    for group in (group for group in model.populations if len(group) > 1 and set(group) & set(model.healthy)):
        levels = [
            x for x in model.parameters if is_total(x) and population_of(x, model, [group]) and _divides(x, model)
        ]
        for statement in nearby:
            trees = [tree_of(side, model.vocabulary) for side in statement.equal] if "1" in statement.equal else []
            close = abs(statement.offset - model.system.last.offset) < NEARBY
            levels += ["1"] * (close and any(tree and set(summands(tree)) >= set(group) for tree in trees))
        if not levels and CONSTANT.search(_prose_round(model, glossary)):
            levels = [*filter(is_total, model.parameters), "1"]
        size = sum(origin.values[x] for x in group)
        if levels and not any(same(size, origin.values.get(level, 1.0)) for level in levels):
            return True
    return False


def population_of(name: str, model: DraftModel, groups: list[list[str]]) -> list[str]:
    """The states of which a name such as N_h is the total."""
    subscript = Name.of(name).subscript.lower()
    peopled = [group for group in groups if set(group) & set(model.healthy)]
    if subscript:
        peopled = [g for g in peopled if all(subscript in f"{x[0]} {Name.of(x).subscript}".lower() for x in g)]
    return peopled[0] if peopled else []


def _divides(name: str, model: DraftModel) -> bool:
    nodes = [node for one in (*model.equations.values(), *model.define.values()) for node in one.tree.walk()]
    return any(node.shape == "quotient" and name in node.children[1].names for node in nodes)


def _only_divides(name: str, model: DraftModel) -> bool:
    def above(node: Node) -> bool:
        kids = node.children[:1] if node.shape == "quotient" else node.children
        return node == Node("name", name) or any(map(above, kids))

    return not any(above(one.tree) for one in (*model.equations.values(), *model.define.values()))


def _recruitment(model: DraftModel, states: Sequence[str], values: Mapping[str, float]) -> float:
    empty = model.generic.moved({**dict.fromkeys(model.states, 1e-12), **values})
    return float(sum(empty(model.rates[x]) or 0 for x in states))


def _with_origin(
    model: DraftModel, groups: list[list[str]], glossary: Glossary, nearby: Sequence[Statement]
) -> DraftModel:
    """Without births the equations do not fix the disease-free point: everybody is then susceptible."""
    free = _find_origin(model)
    if not free or model.disease_free:
        return replace(model)
    model.disease_free = {x: "0" for x in model.states if x not in (*model.healthy, *model.infected)}
    shared: list[str] = []
    for group in groups:
        healthy = [x for x in group if x in model.healthy]
        if set(healthy) & free:
            level = _level(model, group, healthy[0], glossary, nearby)
            model.parameters += [level] * (level != "1" and level not in model.parameters)
            if _is_constant(replace(model), group, level):
                model.totals.setdefault(tuple(group), level)
            if len(healthy) == 1:
                model.disease_free[healthy[0]] = level
            else:
                model.assume.append(f"{' + '.join(group)} = {level}")
                shared += healthy
    try:
        _find_origin(model)
    except NoModelError:
        model.disease_free = {}
    if any(model.origin.get(x, Node("number", "0")) == Node("number", "0") for x in shared):
        model.origin_doubts.append(
            f"how do {', '.join(shared)} share the population without infection? Say so with `disease-free`"
        )
    return replace(model)


def _find_origin(model: DraftModel) -> set[str]:
    """Set the model's disease-free point if it is fixed, and return the states that are not."""
    try:
        point = disease_free(loaded(model))
    except (UndeterminedError, TooLargeError):
        return set(model.healthy)
    free = {x.name for x, value in point.coordinates.items() if symbols_of(value) & point.unknown}
    model.origin = {} if free else {x.name: written(value) for x, value in point.coordinates.items()}
    return free


def _level(model: DraftModel, group: list[str], first: str, glossary: Glossary, nearby: Sequence[Statement]) -> str:
    """The name for the size of a population that has no births."""
    for states, name in model.totals.items():
        if first in states:
            return name
    own = [x for x in (*model.parameters, *model.define) if is_total(x) and first in population_of(x, model, [group])]
    if own and (own[0] in model.parameters or first in model.define[own[0]].tree.names):
        return (
            own[0]
            if own[0] in model.parameters
            else str(replace(Name.of(own[0]), subscript=Name.of(own[0]).subscript + "0"))
        )
    stated = []
    for statement in nearby:
        trees = [tree for side in statement.equal if (tree := tree_of(side, model.vocabulary))]
        if any(first in summands(tree) and set(summands(tree)) >= set(group) & set(model.infected) for tree in trees):
            stated += [t.text for t in trees if t.text == "1" or (t.shape == "name" and t.text not in model.equations)]
    formulas = [one for one in glossary.candidates("R_0", model.system.last) if not one.is_number][:1]
    tree = tree_of(at_start(formulas[0].bodies[0]), model.vocabulary) if formulas else None
    used = [
        x
        for x in (tree.names if tree else ())
        if x not in model.vocabulary.names
        and (
            Name.of(x).base == "N" or loose(x.replace("^", "_")).replace("_", "") == loose(first).replace("_", "") + "0"
        )
        and Name.of(x).subscript.lower().strip("0") in Name.of(first).subscript.lower()
        and not Name.of(x).marks
    ]
    if "1" in stated and not used:
        return "1"
    if stated and tree and not used and stated[0] not in tree.names:
        if FRACTIONS.search(_prose_round(model, glossary)):
            return "1"
        model.origin_doubts.append(
            f"is ${name_latex(first)}$ 1 or ${name_latex(stated[0])}$ without infection? Say so with `disease-free`"
        )
    return next(iter([*(x for x in stated if x in used), *used, *(x for x in stated if x not in model.define)]), "1")

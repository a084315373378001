"""A paper file's [models] tables as Models."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from sympy import Expr, S, Symbol

from verify.algebra.calculus import substitute, symbols_of
from verify.algebra.conditions import all_of, comparisons
from verify.algebra.polynomials import TooLargeError
from verify.dynamics.equilibria import disease_free
from verify.dynamics.extras import CAPUTO, Extras
from verify.dynamics.model import DISEASE_FREE, ENDEMIC, Model, UndeterminedError
from verify.notation.names import STAR, Vocabulary
from verify.notation.operators import ShapeError, condition, scalar
from verify.notation.parser import parse, parse_name
from verify.notation.tree import FormulaError, Node
from verify.papers.extras import general_functions, order_bounds
from verify.papers.files import suggestion
from verify.papers.paper import Definition
from verify.papers.schema import ModelTable, PaperFile
from verify.papers.scope import Scope, definitions_of
from verify.papers.toml import Source

MAX_STATES = 200
MAX_PARAMETERS = 2000
BY_STATE = ("equations", "new_infections", "disease_free", "adjoints")


@contextmanager
def reading(source: Source, *place: str | int) -> Iterator[None]:
    """Makes a fault in a formula a fault of the file, at this place."""
    try:
        yield
    except (FormulaError, ShapeError) as error:
        raise source.error(str(error), *place) from None


def declared(name: str, among: Iterable[Symbol], what: str) -> Symbol:
    names = [x.name for x in among]
    if (found := Vocabulary(frozenset(names)).resolve(parse_name(name))) is None:
        raise FormulaError(f"unknown {what} {name!r}{suggestion(parse_name(name), names)}")
    return Symbol(found)


def merged(source: Source, data: PaperFile, name: str, children: tuple[str, ...] = ()) -> ModelTable:
    """A model's table, with what it takes over from the one that it extends."""
    table = data.models[name]
    if table.extends is None:
        if table.without:
            raise source.error("`without` needs `extends`", "models", name, "without")
        return table
    if table.extends not in data.models:
        raise source.error(
            f"unknown model {table.extends!r}{suggestion(table.extends, data.models)}", "models", name, "extends"
        )
    if name in children or len(children) > 50:
        raise source.error(f"circular definition: {' -> '.join((*children, name))}", "models", name, "extends")
    parent = merged(source, data, table.extends, (*children, name))
    with reading(source, "models", name, "without"):
        dropped = {
            declared(state, [Symbol(parse_name(s)) for s in parent.equations], "state").name for state in table.without
        }
    keys = parent.model_dump(exclude={"where", "without"})
    for key in BY_STATE:
        keys[key] = keys[key] and {
            parse_name(state): text for state, text in keys[key].items() if parse_name(state) not in dropped
        }
    keys["noise"] = [{x: text for x, text in one.items() if parse_name(x) not in dropped} for one in parent.noise]
    keys["infected"] = [state for state in parent.infected if parse_name(state) not in dropped]
    keys["equilibria"] = {
        key: absent for key, absent in parent.equilibria.items() if dropped.isdisjoint(map(parse_name, absent))
    }
    for key, value in table.model_dump(exclude_unset=True).items():
        by_state = key in BY_STATE
        value = {parse_name(state): text for state, text in value.items()} if by_state else value
        keys[key] = (keys[key] or {}) | value if isinstance(value, dict) else value
    return ModelTable.model_validate(keys)


def build_model(source: Source, data: PaperFile, name: str) -> tuple[Model, dict[str, Node], dict[str, Definition]]:
    """A model, its equations as printed, and the shorthand that it sees."""
    here = ("models", name)
    with reading(source, *here):
        table = merged(source, data, name)
    if not 1 <= len(table.equations) <= MAX_STATES or len(table.parameters) > MAX_PARAMETERS:
        raise source.error(
            f"a model needs 1 to {MAX_STATES} states under `equations`, and at most {MAX_PARAMETERS} parameters", *here
        )
    states, parameters = (
        _symbols(source, names, *here, key)
        for key, names in (("equations", table.equations), ("parameters", table.parameters))
    )
    for x in parameters:
        if x in states or Symbol(x.name.removesuffix(STAR)) in states:
            raise source.error(f"{x} belongs to a state, so it cannot be a parameter", *here, "parameters")
    own = {x.name for x in (*states, *parameters)}
    with reading(source, "define"):
        shared = {key: definition for key, definition in definitions_of(data.define).items() if key not in own}
    with reading(source, *here, "define"):
        definitions = shared | definitions_of(table.define)
        if twice := own & definitions.keys():
            raise FormulaError(f"{min(twice)} is both defined and declared")
    extras = _declarations(source, table, states, parameters, own | definitions.keys(), *here)
    scope = Scope(None, parameters, states, definitions, extras=extras)

    def formulas(key: str, texts: dict[str, str], among: tuple[Symbol, ...], what: str) -> dict[Symbol, Expr]:
        found = {}
        for state, text in texts.items():
            with reading(source, *here, key, state):
                found[declared(state, among, what)] = scalar(scope.read(text))
                if scope.usage.both_signs:
                    raise FormulaError("a model cannot have ± in it")
        return found

    def chosen(key: str, names: list[str], among: tuple[Symbol, ...], what: str) -> tuple[Symbol, ...]:
        with reading(source, *here, key):
            return tuple(dict.fromkeys(declared(one, among, what) for one in names))

    delayed = formulas("equations", table.equations, states, "state")
    noise = tuple(tuple(formulas("noise", one, states, "state").items()) for one in table.noise)
    with reading(source, *here, "order"):
        orders = tuple(dict.fromkeys(scalar(scope.read(text)) for text in table.order))
        if len(table.order) not in (0, 1, len(states)):
            raise FormulaError("give one order, or one for each state")
        bounds = order_bounds(orders, parameters)
    with reading(source, *here, "cost"):
        cost = None if table.cost is None else scalar(scope.read(table.cost))
    lags = tuple(scope.usage.lags.values())
    extras = replace(
        extras, orders=orders, cost=cost, noise=noise, lags=lags, delayed_rates=tuple(delayed.items()) if lags else ()
    )
    if any(not symbols_of(rate).isdisjoint(dict(extras.adjoints).values()) for rate in delayed.values()):
        raise source.error("a state's equation cannot hold an adjoint", *here, "equations")
    rates = {x: substitute(rate, extras.present) for x, rate in delayed.items()}
    infected = chosen("infected", table.infected, states, "state")
    if not infected:
        raise source.error("name the infected states with `infected`", *here)
    with reading(source, *here, "assume"):
        assumptions = [condition(scope.read(text)) for text in table.assume] + bounds
    if {DISEASE_FREE, ENDEMIC} & table.equilibria.keys():
        raise source.error("this name is taken", *here, "equilibria")
    new = (
        None
        if table.new_infections is None
        else formulas("new_infections", table.new_infections, infected, "infected state")
    )
    model = Model(
        name, states, tuple(rates.values()), parameters, infected,
        tuple(c for a in assumptions for c in (comparisons(a) if all_of(comparisons(a)) == a else [a])),
        frozenset(chosen("may_be_zero", table.may_be_zero, parameters, "parameter")),
        None if new is None else tuple(substitute(new.get(state, S.Zero), extras.present) for state in infected),
        tuple(formulas("disease_free", table.disease_free, states, "state").items()),
        tuple((key, chosen("equilibria", absent, states, "state")) for key, absent in table.equilibria.items()),
        table.where, extras, scope.usage.doubt,
    )  # fmt: skip
    if model.disease_free:
        try:
            if any(value != 0 for state, value in model.disease_free if state in infected):
                raise UndeterminedError("an infected state is 0 at the disease-free point")
            disease_free(model)
        except (UndeterminedError, TooLargeError) as error:
            raise source.error(
                str(error).replace("$", "") or "this point is too large to check", *here, "disease_free"
            ) from None
    trees = {
        state.name: parse(text, scope.vocabulary) for state, text in zip(states, table.equations.values(), strict=True)
    }
    return model, trees, definitions


def _declarations(
    source: Source,
    table: ModelTable,
    states: tuple[Symbol, ...],
    parameters: tuple[Symbol, ...],
    taken: set[str],
    *here: str,
) -> Extras:
    """The names that the model's further keys bring in."""
    with reading(source, *here, "controls"):
        controls = tuple(declared(name, parameters, "parameter") for name in table.controls)
    with reading(source, *here, "adjoints"):
        adjoints = {declared(x, states, "state"): Symbol(parse_name(name)) for x, name in table.adjoints.items()}
        if (adjoints or table.cost is not None) and (len(adjoints) < len(states) or table.cost is None):
            raise FormulaError("optimal control needs a `cost`, and `adjoints` with a name for every state")
        if len(names := {x.name for x in adjoints.values()} - taken) < len(adjoints):
            raise FormulaError("each adjoint needs a name of its own")
    with reading(source, *here, "functions"):
        functions = general_functions(table.functions, table.infected, taken | names)
    if table.operator != CAPUTO and not table.order:
        raise source.error("`operator` needs `order`", *here, "operator")
    return Extras(operator=table.operator, controls=controls, adjoints=tuple(adjoints.items()), functions=functions)


def _symbols(source: Source, names: Iterable[str], *place: str) -> tuple[Symbol, ...]:
    found: dict[Symbol, None] = {}
    with reading(source, *place):
        for name in names:
            if (x := Symbol(parse_name(name))) in found:
                raise FormulaError(f"{name} is declared twice")
            found[x] = None
    return tuple(found)

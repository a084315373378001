"""The equations of an SBML model as the text of a paper file, with the infected states that they show."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from pathlib import Path
from typing import Any

from sympy import Expr, Symbol

from verify.algebra.calculus import parts, substitute, symbols_of
from verify.algebra.polynomials import TooLargeError
from verify.claims.deriving.conventions import for_threshold
from verify.drafting.models.compartments import Compartments
from verify.drafting.sbml.equations import Equations
from verify.drafting.sbml.formulas import number
from verify.drafting.sbml.opening import RefusedError, Remark, faults, opened
from verify.drafting.writing import comment, model_tables, table
from verify.dynamics.model import Model, UndeterminedError
from verify.notation.operators import ShapeError, scalar
from verify.notation.printing import to_plain
from verify.notation.tree import FormulaError, Node
from verify.papers.files import InputError
from verify.papers.scope import Scope, definitions_of


def draft(path: Path) -> str:
    try:
        document = opened(path)
        equations = Equations(document.getModel())
        return _paper_file(path, equations, faults(document))
    except RefusedError as error:
        raise InputError(error.args[0], str(path), error.args[1] or None) from None
    except (FormulaError, ShapeError, TooLargeError) as error:
        raise InputError(f"a formula of the model cannot be used: {error}", str(path)) from None


def _paper_file(path: Path, equations: Equations, errors: list[Remark]) -> str:
    if not equations.rates:
        raise RefusedError("the model has no reactions and no rate rules, so nothing changes in it", 0)
    model, define = equations.model, dict(equations.shorthand)
    values: dict[str, Fraction | None] = {}
    for name, key in equations.parameters.items():
        if (value := equations.start(key)) is not None and value < 0:  # parameters here are positive
            size = equations.new_name(f"{name}_abs")
            define[name], name, value = Node("signed", "-", (Node("name", size),)), size, -value
        values[name] = value
    left_out = [*errors, *_left_out(equations, values)]
    keys: dict[str, Any] = {
        "parameters": list(values),
        "may_be_zero": [name for name, value in values.items() if value == 0],
        "define": {name: to_plain(tree) for name, tree in define.items()},
        "equations": {name: to_plain(tree) for name, tree in equations.rates.items()},
    }
    keys["infected"] = _infected(keys)
    sizes = {name: equations.new_name(f"{name}_init") for name in _never_born(keys)}
    values |= {sizes[name]: equations.start(key) or None for key, name in equations.names.items() if name in sizes}
    keys |= {"parameters": list(values), "disease_free": sizes}
    remarks = ["Nothing is born, so the disease-free point has new parameters for the susceptibles."] * bool(sizes)
    known = {name: to_plain(number(value)) for name, value in values.items() if value is not None and value >= 0}
    totals = f"The model has {len(equations.rates)} states and {len(equations.parameters)} parameters."
    totals += f" Parts left out: {len(left_out)}."
    citation = {"title": model.getName() or model.getId() or path.name, "note": totals, "read_from": "SBML"}
    return "\n".join([
        f"{comment(f'Drafted from {path.name} by `epiverify extract`. {totals}')}\nformat = 1\n",
        table("[paper]", citation),
        model_tables("model", keys, remarks),
        *[table("[scenarios.file]", known)] * bool(known),
        *(
            table("[[unchecked]]", {"where": f"Line {line}", "line": line, "statement": what, "reason": why})
            for line, what, why in left_out
        ),
    ])  # fmt: skip


def _left_out(equations: Equations, values: Mapping[str, Fraction | None]) -> Iterator[Remark]:
    model = equations.model
    for event in model.getListOfEvents():
        changed = ", ".join(one.getVariable() for one in event.getListOfEventAssignments())
        reason = "an autonomous ODE has no events; the model is the one that holds before any of them"
        yield Remark(event.getLine(), f"the event {event.getName() or event.getId()}, which sets {changed}", reason)
    for constraint in model.getListOfConstraints():
        reason = "constraints are not read; state it with the model's `assume` key"
        yield Remark(constraint.getLine(), "a constraint", reason)
    for name, key in equations.parameters.items():
        if name in values and values[name] is None:
            reason = "the file gives none that can be used, so it is a free parameter"
            yield Remark(equations.elements[key].getLine(), f"the value of {name}", reason)
        elif equations.follows_the_start(key):
            reason = "it depends on the initial state, so it is a free parameter, with that value in the scenario"
            yield Remark(model.getInitialAssignment(key).getLine(), f"the initial assignment of {name}", reason)


def _rates(keys: Mapping[str, Any], whole: Mapping[str, str]) -> dict[Symbol, Expr]:
    """The rates, in which the shorthand in `whole` stays a symbol."""
    states = [Symbol(name) for name in keys["equations"]]
    shorthand = definitions_of({name: text for name, text in keys["define"].items() if name not in whole})
    scope = Scope(None, [Symbol(name) for name in (*keys["parameters"], *whole)], states, shorthand)
    rates = (scalar(scope.read(text)) for text in keys["equations"].values())
    named = {Symbol(name): Symbol(other) for name, other in whole.items()}
    return {x: substitute(rate, named) for x, rate in zip(states, rates, strict=True)}


def _infected(keys: Mapping[str, Any]) -> list[str]:
    """A total, and a denominator that holds states, are positive whichever class is empty."""
    totals = [
        name
        for name, text in keys["define"].items()
        if " + " in text and set(text.split(" + ")) <= keys["equations"].keys()
    ]
    for whole in ({name: f"N {name}" for name in totals}, {}):
        rates = _rates(keys, whole)
        below = [p.base for p in parts(*rates.values()) if p.is_Pow and p.base.is_Add and p.exp.is_negative]
        veiled = {base: Symbol(f"N {k}") for k, base in enumerate(below) if not symbols_of(base).isdisjoint(rates)}
        if found := Compartments({x: substitute(rate, veiled) for x, rate in rates.items()}).infected:
            return [x.name for x in found]
    raise RefusedError("no state is infected, as far as the equations show; is this a model of an infection?", 0)


def _never_born(keys: Mapping[str, Any]) -> list[str]:
    """The susceptible states whose size at the disease-free point the equations leave open."""
    rates, parameters = _rates(keys, {}), tuple(map(Symbol, keys["parameters"]))
    model = Model("model", tuple(rates), tuple(rates.values()), parameters, tuple(map(Symbol, keys["infected"])))
    with suppress(UndeterminedError, TooLargeError, ArithmeticError):
        settled = for_threshold(model).model
        if (settled.states, settled.infected) == (model.states, model.infected):
            return [x.name for x, size in settled.disease_free if size != 0]
    return []

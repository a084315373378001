"""An SBML model to the draft of a paper file. What an autonomous ODE cannot express is named, never dropped."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from sympy import Symbol

from verify.algebra.polynomials import TooLargeError
from verify.drafting.manuscript.compartments import Compartments
from verify.drafting.manuscript.writing import comment, model_tables, table
from verify.notation.operators import ShapeError, scalar
from verify.notation.parser import parse_name
from verify.notation.tokens import FUNCTIONS, MAX_NESTING, SYNONYMS
from verify.notation.tree import FormulaError
from verify.papers.files import InputError, read_text
from verify.papers.scope import Scope, definitions_of

NEXT_STEP = "only an autonomous ODE can be checked, so state that version in a paper file"
CALLS = {"exp": "exp", "ln": "log", "abs": "abs", "min": "min", "max": "max"}
RELATIONS = {"lt": "<", "leq": "<=", "gt": ">", "geq": ">=", "eq": "=", "neq": "!=", "and": "and", "or": "or"}


class _RefusedError(ValueError):
    """A part of the model has no place in an autonomous ODE."""


def draft(path: Path) -> str:
    try:
        import libsbml
    except ImportError:
        raise InputError("reading SBML needs the extra `sbml`: pip install 'epiverify[sbml]'", str(path)) from None
    text = re.sub(r"^\s*<\?xml[^>]*\?>", "", read_text(path))
    _check_shape(text, path)
    document = libsbml.readSBMLFromString(f'<?xml version="1.0" encoding="UTF-8"?>{text}')
    if (model := document.getModel()) is None:
        error = document.getError(0)
        cause = f": {' '.join(error.getShortMessage().split())}" if error else ""
        raise InputError(
            f"no SBML model can be read{cause}; export the model again", str(path), error and error.getLine()
        )
    if re.search(r"<\w+:submodel\b", text):
        raise InputError("the model is made of submodels; flatten it with the program that wrote it", str(path))
    try:
        return _Reader(libsbml, model, path).paper_file()
    except _RefusedError as error:
        raise InputError(error.args[0], str(path), error.args[1] or None) from None
    except (FormulaError, ShapeError, TooLargeError) as error:
        raise InputError(f"a formula of the model cannot be used: {error}", str(path)) from None


def _check_shape(text: str, path: Path) -> None:
    """The library reads recursively, and expands entities, without a limit."""
    if "<!ENTITY" in text:
        raise InputError("the file declares XML entities, which SBML does not use; export the model again", str(path))
    depth = 0
    for tag in re.finditer(r"<(/?)[A-Za-z][^<>]*?(/?)>", text):
        depth += -1 if tag[1] else not tag[2]
        if depth > 2 * MAX_NESTING:
            raise InputError(f"elements are nested more than {2 * MAX_NESTING} deep", str(path))


class _Reader:
    def __init__(self, libsbml: Any, model: Any, path: Path) -> None:
        self.libsbml, self.model, self.path = libsbml, model, path
        self.names: dict[str, str] = {}
        self.values: dict[str, float] = {}
        self.used: dict[str, None] = {}  # ids, in the order in which formulas name them
        self.line = 0
        self.rules = {rule.getVariable(): rule for rule in model.getListOfRules() if not rule.isAlgebraic()}

    def _refused(self, cause: str) -> _RefusedError:
        return _RefusedError(f"{cause}; {NEXT_STEP}", self.line)

    def _name(self, key: str) -> str:
        """A name that the formula reader takes as it is, and that is not taken."""
        if key not in self.names:
            name = re.sub(
                r"_+", "_", re.sub(r"_(?=star|inf|dagger|plus|minus|circ|bar|hat|tilde|check)|\W", "", key)
            ).strip("_")
            name = parse_name(name if name[:1].isalpha() else f"x{name}")
            while name in self.names.values() or name in (*FUNCTIONS, *SYNONYMS, "and", "or"):
                name += "x"
            self.names[key] = name
        return self.names[key]

    def _formula(self, owner: Any, local: dict[str, str] | None = None) -> str:
        self.line = owner.getLine()
        if not owner.isSetMath():
            raise _RefusedError("a rule or a kinetic law has no formula; complete the model", self.line)
        return self._text(owner.getMath(), local or {}, 0)

    def _text(self, node: Any, local: dict[str, str], depth: int, within: int = 0) -> str:
        """The plain syntax of a formula, in brackets if it binds less tightly than what it stands `within`."""
        lib, kind, name = self.libsbml, node.getType(), node.getName() or ""
        if depth > MAX_NESTING:
            raise _RefusedError(
                "a formula is nested too deep, or a function calls itself; correct the model", self.line
            )
        if kind in (lib.AST_NAME_TIME, lib.AST_FUNCTION_DELAY):
            raise self._refused("the model has a delay" if node.isFunction() else "a rate depends on the time")
        if node.isNumber():
            rational = kind == lib.AST_RATIONAL
            text = f"{node.getNumerator()}/{node.getDenominator()}" if rational else _number(node.getValue())
            return f"({text})" if rational or text.startswith("-") else text
        if kind == lib.AST_NAME:
            return local.get(name) or self._use(name)
        children = [node.getChild(i) for i in range(node.getNumChildren())]

        def parts(level: int) -> list[str]:
            return [self._text(child, local, depth + 1, level) for child in children]

        if kind == lib.AST_FUNCTION and (function := self.model.getFunctionDefinition(name)) and function.getBody():
            formal = [function.getArgument(i).getName() for i in range(function.getNumArguments())]
            return self._text(function.getBody(), dict(zip(formal, parts(3), strict=False)), depth + 1, within)
        text, level = self._operation(node, parts)
        if len(text) > 100_000:
            raise _RefusedError("a formula is too long once its functions are written out", self.line)
        return f"({text})" if level < within else text

    def _operation(self, node: Any, parts: Any) -> tuple[str, int]:
        lib, kind, name, count = self.libsbml, node.getType(), node.getName() or "", node.getNumChildren()
        if kind == lib.AST_PLUS:
            return " + ".join(parts(1)) or "0", 1
        if kind == lib.AST_MINUS and count:
            return ("-" + parts(2)[0] if count == 1 else " - ".join(parts(2))), 1
        if kind == lib.AST_TIMES:
            return "*".join(parts(2)) or "1", 2
        if kind == lib.AST_DIVIDE and count == 2:
            return "/".join(parts(3)), 2
        if kind in (lib.AST_POWER, lib.AST_FUNCTION_POWER) and count == 2:
            return "({})^({})".format(*parts(0)), 2
        if kind == lib.AST_FUNCTION_ROOT and count:
            *degree, radicand = parts(0)
            return f"({radicand})^(1/({''.join(degree) or 2}))", 2
        if kind == lib.AST_FUNCTION_LOG and count:
            *base, argument = parts(0)
            return f"log({argument})/log({''.join(base) or 10})", 2
        if kind == lib.AST_CONSTANT_E:
            return "exp(1)", 3
        if kind == lib.AST_FUNCTION_PIECEWISE or (name in CALLS and kind != lib.AST_FUNCTION):
            return f"{CALLS.get(name, 'cases')}({', '.join(parts(0))})", 3
        if name in RELATIONS:
            return f" {RELATIONS[name]} ".join(parts(1)), 0
        raise self._refused(f"the model uses {name or 'an operation'}, which has no exact treatment here")

    def _use(self, key: str) -> str:
        self.used[key] = None
        return self._name(key)

    def _rate(self, reaction: Any) -> str:
        self.line, law = reaction.getLine(), reaction.getKineticLaw()
        if law is None or (reaction.isSetFast() and reaction.getFast()):
            raise self._refused(f"the reaction {reaction.getId()} {'is fast' if law else 'has no kinetic law'}")
        local = {}
        for parameter in (*law.getListOfParameters(), *law.getListOfLocalParameters()):
            key = f"{parameter.getId()}_{reaction.getId()}"
            self.values[key] = parameter.getValue()
            local[parameter.getId()] = self._use(key)
        # A compartment of size 1 is only a formality.
        local = {c.getId(): "1" for c in self.model.getListOfCompartments() if self._is_unit(c)} | local
        self.line = law.getLine()
        return re.sub(
            r"(?<![\w.^/)])1\*", "", self._text(law.getMath(), local, 0, 2) if law.isSetMath() else self._formula(law)
        )

    def _is_unit(self, compartment: Any) -> bool:
        key = compartment.getId()
        fixed = key not in self.rules and self.model.getInitialAssignment(key) is None
        return fixed and (compartment.getSize() == 1 or not compartment.isSetSize())

    def _equations(self) -> dict[str, str]:
        model, terms = self.model, dict[str, list[str]]()
        for reaction in model.getListOfReactions():
            rate, net = self._rate(reaction), dict[str, float]()
            for sign, references in ((-1, reaction.getListOfReactants()), (1, reaction.getListOfProducts())):
                for one in references:
                    if (
                        one.isSetStoichiometryMath()
                        or one.getId() in self.rules
                        or model.getInitialAssignment(one.getId())
                    ):
                        raise self._refused(f"the reaction {reaction.getId()} has a computed stoichiometry")
                    amount = one.getStoichiometry()
                    net[one.getSpecies()] = net.get(one.getSpecies(), 0) + sign * (amount if amount == amount else 1)
            for key, amount in net.items():
                factor = "" if abs(amount) == 1 else f"{_number(abs(amount))}*"
                terms.setdefault(key, []).extend([f"{'-' if amount < 0 else '+'} {factor}{rate}"] * bool(amount))
        equations = {}
        for species in model.getListOfSpecies():
            key = species.getId()
            if terms.get(key) and not (species.getBoundaryCondition() or species.getConstant() or key in self.rules):
                equations[key] = self._per_volume(species, re.sub(r"^\+ |^(-) ", r"\1", " ".join(terms[key])))
        return equations | {key: self._formula(rule) for key, rule in self.rules.items() if rule.isRate()}

    def _per_volume(self, species: Any, total: str) -> str:
        """Kinetic laws move amounts, but a species in a formula is usually its concentration."""
        compartment = self.model.getCompartment(species.getCompartment())
        self.line = species.getLine()
        if species.isSetConversionFactor() or self.model.isSetConversionFactor():
            total = f"{self._use(species.getConversionFactor() or self.model.getConversionFactor())}*({total})"
        if compartment is None or species.getHasOnlySubstanceUnits() or self._is_unit(compartment):
            return total
        if compartment.getId() in self.rules:
            raise self._refused(f"the size of the compartment {compartment.getId()} varies")
        return f"({total})/{self._use(compartment.getId())}"

    def _value(self, key: str) -> float | None:
        """The number that a name starts with, if it is given as one."""
        model, value = self.model, self.values.get(key, float("nan"))
        if one := model.getParameter(key):
            value = one.getValue() if one.isSetValue() else value
        elif one := model.getCompartment(key):
            value = one.getSize()
        elif (one := model.getSpecies(key)) and (compartment := model.getCompartment(one.getCompartment())):
            size = 1 if self._is_unit(compartment) else compartment.getSize() or float("nan")
            if one.isSetInitialAmount():
                value = one.getInitialAmount() / (1 if one.getHasOnlySubstanceUnits() else size)
            else:
                value = one.getInitialConcentration() * (size if one.getHasOnlySubstanceUnits() else 1)
        return value if abs(value) < float("inf") and model.getInitialAssignment(key) is None else None

    def _left_out(self) -> Iterator[tuple[Any, str, str]]:
        for event in self.model.getListOfEvents():
            changed = ", ".join(one.getVariable() for one in event.getListOfEventAssignments())
            reason = "an autonomous ODE has no events; the model is the one that holds before any of them"
            yield event, f"the event {event.getName() or event.getId()}, which sets {changed}", reason
        for constraint in self.model.getListOfConstraints():
            yield constraint, "a constraint", "constraints are not read; state it with the model's `assume` key"

    def paper_file(self) -> str:
        for rule in self.model.getListOfRules():
            if rule.isAlgebraic():
                self.line = rule.getLine()
                raise self._refused("the model has an algebraic rule")
        equations, define = self._equations(), dict[str, str]()
        if not equations:
            raise _RefusedError("the model has no reactions and no rate rules, so nothing changes in it", 0)
        while pending := [
            key
            for key in self.used
            if key not in (*equations, *define) and (key in self.rules or self.model.getReaction(key))
        ]:
            define |= {
                key: self._formula(self.rules[key]) if key in self.rules else self._rate(self.model.getReaction(key))
                for key in pending
            }
        parameters = [key for key in self.used if key not in (*equations, *define)]
        values = {self._name(key): value for key in parameters if (value := self._value(key)) is not None}
        keys: dict[str, Any] = {
            "parameters": [self._name(key) for key in parameters],
            "may_be_zero": [name for name, value in values.items() if value == 0],
            "define": {self._name(key): text for key, text in define.items()},
            "equations": {self._name(key): text for key, text in equations.items()},
        }
        if negative := [name for name, value in values.items() if value < 0]:
            raise _RefusedError(f"the parameter {negative[0]} is negative; write it as minus a positive one", 0)
        remarks = _complete(keys, {self._name(key): self._value(key) for key in equations})
        unchecked = [
            table(
                "[[unchecked]]",
                {"where": f"Line {one.getLine()}", "line": one.getLine(), "statement": what, "reason": why},
            )
            for one, what, why in self._left_out()
        ]
        totals = f"The model has {len(equations)} states and {len(parameters)} parameters."
        totals += f" Parts left out: {len(unchecked)}."
        return "\n".join([
            f"{comment(f'Drafted from {self.path.name} by `epiverify extract`. {totals}')}\nformat = 1\n",
            table("[paper]", {"title": self.model.getName() or self.model.getId() or self.path.name, "note": totals}),
            model_tables("model", keys, remarks),
            *[table("[scenarios.file]", {name: _number(value) for name, value in values.items()})] * bool(values),
            *unchecked,
        ])  # fmt: skip


def _complete(keys: dict[str, Any], initial: dict[str, float | None]) -> list[str]:
    """Add the infected states and, without births, the disease-free point. Return what to confirm."""
    states = [Symbol(name) for name in keys["equations"]]
    totals = [
        name
        for name, text in keys["define"].items()
        if set(text.split(" + ")) <= keys["equations"].keys() and " + " in text
    ]
    shorthand = definitions_of({name: text for name, text in keys["define"].items() if name not in totals})
    scope = Scope(None, [Symbol(name) for name in (*keys["parameters"], *totals)], states, shorthand)
    parts = Compartments(
        {x: scalar(scope.read(text)) for x, text in zip(states, keys["equations"].values(), strict=True)}
    )
    if not parts.infected:
        raise _RefusedError("no state is infected, as far as the equations show; is this a model of an infection?", 0)
    keys["infected"] = [x.name for x in parts.infected]
    closed = [
        x.name
        for x in states
        if x in parts.healthy - parts.produced(()) and not any(f.state == x and x in f.needs for f in parts.gains)
    ]
    sizes = {
        name: f"{name}_init"
        for name in closed
        if not any(flow.state.name == name and flow.needs <= parts.healthy for flow in parts.gains)
    }
    drained = any(flow.state.name in sizes and flow.needs <= parts.healthy for flow in parts.flows)
    if not sizes or drained:
        return []
    keys["parameters"] += sizes.values()
    keys["disease_free"] = sizes
    starts = ", ".join(
        f"{sizes[name]} (the file starts at {_number(value)})" for name in sizes if (value := initial[name]) is not None
    )
    return [f"Nothing is born, so the disease-free point has new parameters for the susceptibles. {starts}"]


def _number(value: float) -> str:
    if not abs(value) < float("inf"):
        raise _RefusedError("a number in a formula is infinite or undefined; correct the model", 0)
    return str(int(value)) if value == int(value) and abs(value) < 1e15 else repr(value)

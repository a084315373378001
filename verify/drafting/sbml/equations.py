"""The ODEs of an SBML model and its values at the start, by sections 3.4.8 and 4.11.7 of Level 3 Version 2."""

import re
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from math import isfinite
from typing import Any

from libsbml import AST_NAME, AST_NAME_TIME

from verify.drafting.sbml.formulas import NEXT_STEP, Formula, evaluated, exact, number, product, quotient, total
from verify.drafting.sbml.opening import RefusedError
from verify.notation.parser import parse_name
from verify.notation.tokens import FUNCTIONS, MAX_NESTING, SYNONYMS
from verify.notation.tree import Node
from verify.papers.files import suggestion

UNIT = ("compartment", Fraction(1))
TIME = " time"  # among ids
RESERVED = (*FUNCTIONS, *SYNONYMS, "and", "or")
MARKS = r"_(?=star|inf|dagger|plus|minus|circ|bar|hat|tilde|check)"  # which a name here would take for an ornament


class _UnsetError(Exception):
    """The file does not give this value."""


class Equations:
    """`rates`, `shorthand` and `parameters` are by the names that the draft uses."""

    def __init__(self, model: Any) -> None:
        self.model = model
        self.rules = {rule.getVariable(): rule for rule in model.getListOfRules() if not rule.isAlgebraic()}
        if algebraic := [rule for rule in model.getListOfRules() if rule.isAlgebraic()]:
            raise RefusedError(f"the model has an algebraic rule; {NEXT_STEP}", algebraic[0].getLine())
        reactions = list(model.getListOfReactions())
        references = [one for r in reactions for one in (*r.getListOfReactants(), *r.getListOfProducts())]
        lists = (model.getListOfSpecies(), model.getListOfParameters(), model.getListOfCompartments(), reactions)
        everything = [*(one for members in lists for one in members), *references]
        self.elements: dict[str, Any] = {one.getId(): one for one in everything if one.getId()}
        self.names: dict[str, str] = {}
        self._taken = set(RESERVED)
        for key in sorted(self.elements, key=lambda key: _spelled(key) != key):  # an id that can stay, stays
            self.names[key] = self.new_name(key)
        self.rates: dict[str, Node] = {}
        self.shorthand: dict[str, Node] = {}
        self.parameters: dict[str, str] = {}  # each with its key in `elements`
        self._read: dict[str, Node] = {}
        self._starts: dict[str, Node] = {}
        self._open: list[tuple[str, bool]] = []
        changed = {one.getSpecies() for one in references}
        self.states = [
            key
            for key, one in self.elements.items()
            if (self.rules[key].isRate() if key in self.rules else key in changed and _is_free_species(one))
        ]
        flows = self._flows(reactions)
        for key in self.states:
            rate = self._formula(self.rules[key]) if key in self.rules else self._per_volume(key, total(flows[key]))
            self.rates[self.names[key]] = rate

    def new_name(self, wanted: str) -> str:
        name = _spelled(wanted)
        while name in self._taken:
            name += "x"
        self._taken.add(name)
        return name

    def _formula(self, owner: Any, at_start: bool = False, local: dict[str, Callable[[], Node]] | None = None) -> Node:
        if not owner.isSetMath():
            raise RefusedError("a rule or a kinetic law has no formula; complete the model", owner.getLine())
        lookup = partial(self._lookup, line=owner.getLine(), at_start=at_start)
        return Formula(self.model, owner.getLine(), lookup, at_start).value(owner.getMath(), local or {})

    def _lookup(self, key: str, line: int, at_start: bool) -> Node:
        if key not in self.elements:
            raise RefusedError(f"the model uses {key}, but never declares it{suggestion(key, self.elements)}", line)
        if (key, at_start) in self._open or len(self._open) > MAX_NESTING:
            raise RefusedError(f"{key} is defined in terms of itself; correct the model", line)
        known = self._starts if at_start else self._read
        self._open.append((key, at_start))
        try:
            if key not in known:
                known[key] = self._start(key) if at_start else self._meaning(key)
        finally:
            self._open.pop()
        return known[key]

    def _meaning(self, key: str) -> Node:
        """What an id stands for in the equations."""
        element, name = self.elements[key], Node("name", self.names[key])
        kind, assignment = element.getElementName(), self.model.getInitialAssignment(key)
        if key in self.states:
            return name
        if key in self.rules or kind == "reaction":
            return self._defined(key, self._rate(element) if kind == "reaction" else self._formula(self.rules[key]))
        if kind in ("species", "specie") and not element.getConstant():
            self._size(element)  # its amount stays, but its concentration would not
        if assignment is not None and assignment.isSetMath():
            if _ids_in(assignment.getMath()) and not self.follows_the_start(key):
                return self._defined(key, self._formula(assignment))
        elif (given := _attribute(element)) is not None and (kind == "speciesReference" or (kind, given) == UNIT):
            return number(given)  # a compartment of size 1 is only a formality
        self.parameters[name.text] = key
        return name

    def _defined(self, key: str, formula: Node) -> Node:
        if formula.shape == "name" and key not in self.rules:  # only another name for it, as COPASI writes them
            return formula
        self.shorthand[self.names[key]] = formula
        return Node("name", self.names[key])

    def follows_the_start(self, key: str) -> bool:
        """Whether the initial assignment of this id uses something that changes afterwards."""
        assignment = self.model.getInitialAssignment(key)
        return (
            assignment is not None and assignment.isSetMath() and any(map(self._varies, _ids_in(assignment.getMath())))
        )

    def _varies(self, key: str, seen: frozenset[str] = frozenset()) -> bool:
        if key in self.states or key == TIME or self.model.getReaction(key) is not None:
            return True
        rule = self.rules.get(key)
        used = _ids_in(rule.getMath()) - seen if rule is not None and rule.isSetMath() else ()
        return any(self._varies(one, seen | {key, *used}) for one in used)

    def _rate(self, reaction: Any, at_start: bool = False) -> Node:
        law = reaction.getKineticLaw()
        if law is None or (reaction.isSetFast() and reaction.getFast()):
            cause = f"the reaction {reaction.getId()} {'has no kinetic law' if law is None else 'is fast'}"
            raise RefusedError(f"{cause}; {NEXT_STEP}", reaction.getLine())
        local: dict[str, Callable[[], Node]] = {}
        for parameter in (*law.getListOfParameters(), *law.getListOfLocalParameters()):
            key = self._register(f"{parameter.getId()} {reaction.getId()}", parameter)
            local[parameter.getId()] = partial(self._lookup, key, law.getLine(), at_start)
        return self._formula(law, at_start, local)

    def _register(self, key: str, element: Any) -> str:
        """A key with a space in it can be no id."""
        if key not in self.elements:
            self.elements[key], self.names[key] = element, self.new_name(key.replace(" ", "_"))
        return key

    def _flows(self, reactions: list[Any]) -> dict[str, list[tuple[str, Node]]]:
        flows: dict[str, list[tuple[str, Node]]] = {key: [] for key in self.elements}
        for reaction in reactions:
            rate, net = self._rate(reaction), dict[str, Fraction]()
            for sign, references in ((-1, reaction.getListOfReactants()), (1, reaction.getListOfProducts())):
                for one in references:
                    if self.model.getSpecies(key := one.getSpecies()) is None:
                        known = [species.getId() for species in self.model.getListOfSpecies()]
                        cause = f"the reaction {reaction.getId()} names the species {key}, which is never declared"
                        raise RefusedError(cause + suggestion(key, known), one.getLine())
                    if isinstance(amount := self._stoichiometry(one, reaction), Fraction):
                        net[key] = net.get(key, 0) + sign * amount
                    else:
                        flows[key].append(("+" if sign > 0 else "-", product([amount, rate])))
            for key, amount in net.items():
                flows[key] += [("+" if amount > 0 else "-", product([number(abs(amount)), rate]))] * bool(amount)
        return flows

    def _stoichiometry(self, reference: Any, reaction: Any) -> Fraction | Node:
        key = reference.getId()
        if reference.isSetStoichiometryMath():
            return self._formula(reference.getStoichiometryMath())
        is_computed = key and (key in self.rules or self.model.getInitialAssignment(key) is not None)
        if not is_computed and (given := _attribute(reference)) is not None:
            return given
        key = key or self._register(f"n {reference.getSpecies()} {reaction.getId()}", reference)
        return self._lookup(key, reference.getLine(), False)

    def _per_volume(self, key: str, change: Node) -> Node:
        """Kinetic laws move amounts, but a species in a formula is usually its concentration."""
        species = self.elements[key]
        if factor := species.getConversionFactor() or self.model.getConversionFactor():
            change = product([self._lookup(factor, species.getLine(), False), change])
        size = self._size(species)
        return quotient(change, self._lookup(size, species.getLine(), False)) if size else change

    def _size(self, species: Any) -> str | None:
        """The id of the compartment by which the species' amount is divided, if it is."""
        if not _is_concentration(species, self.model):
            return None
        if self._varies(key := str(species.getCompartment())):
            raise RefusedError(f"the size of the compartment {key} varies; {NEXT_STEP}", species.getLine())
        return key

    def start(self, key: str) -> Fraction | None:
        """The value at time 0; None if the file leaves it open."""
        try:
            return evaluated(self._lookup(key, 0, True))
        except (_UnsetError, RefusedError):
            return None

    def _start(self, key: str) -> Node:
        element, assignment = self.elements[key], self.model.getInitialAssignment(key)
        if assignment is not None or (key in self.rules and not self.rules[key].isRate()):
            return _settled(self._formula(self.rules[key] if assignment is None else assignment, at_start=True))
        if element.getElementName() == "reaction":
            return _settled(self._rate(element, at_start=True))
        if (given := _attribute(element)) is None:
            raise _UnsetError
        if element.getElementName() not in ("species", "specie"):
            return number(given)
        is_concentration = _is_concentration(element, self.model)
        if is_concentration != element.isSetInitialAmount():
            return number(given)
        size = self._lookup(element.getCompartment(), element.getLine(), True)
        return quotient(number(given), size) if is_concentration else product([number(given), size])


def _settled(formula: Node) -> Node:
    """Worked out, so that a chain of definitions does not grow."""
    if (value := evaluated(formula)) is None:
        raise _UnsetError
    return number(value) if value >= 0 else Node("group", "(", (number(value),))


def _attribute(element: Any) -> Fraction | None:
    """The number that an element's own attribute gives. Only before Level 3 do some have a default."""
    value, divisor = float("nan"), 1
    match element.getElementName():
        case "species" | "specie" if element.isSetInitialAmount():
            value = element.getInitialAmount()
        case "species" | "specie" if element.isSetInitialConcentration():
            value = element.getInitialConcentration()
        case "compartment" if element.isSetSize() or element.getLevel() == 1:
            value = element.getSize()
        case "parameter" | "localParameter" if element.isSetValue():
            value = element.getValue()
        case "speciesReference" | "specieReference":
            value, divisor = element.getStoichiometry(), element.getDenominator() or 1
    return exact(value) / divisor if isfinite(value) else None


def _is_free_species(element: Any) -> bool:
    is_species = element.getElementName() in ("species", "specie")
    return is_species and not element.getBoundaryCondition() and not element.getConstant()


def _is_concentration(species: Any, model: Any) -> bool:
    if (compartment := model.getCompartment(species.getCompartment())) is None:
        cause = f"the species {species.getId()} is in a compartment that is never declared; correct the model"
        raise RefusedError(cause, species.getLine())
    return not species.getHasOnlySubstanceUnits() and compartment.getSpatialDimensionsAsDouble() != 0


def _ids_in(ast: Any) -> set[str]:
    own = (
        {TIME if ast.getType() == AST_NAME_TIME else ast.getName()}
        if ast.getType() in (AST_NAME, AST_NAME_TIME)
        else set()
    )
    return own.union(*(_ids_in(ast.getChild(i)) for i in range(ast.getNumChildren())))


def _spelled(key: str) -> str:
    """A name that the formula reader takes as it is."""
    name = re.sub(r"_+", "_", re.sub(rf"{MARKS}|\W", "", key, flags=re.ASCII)).strip("_")
    return parse_name(name if name[:1].isalpha() else f"x{name}")

"""The checks of the generated tests for delays, Hopf points, single solutions and the further claims in words."""

import re
from collections.abc import Callable
from contextlib import suppress

from sympy import Symbol

from verify.algebra.conditions import mentioned
from verify.claims.context import Context
from verify.claims.kinds.solutions import moments_in
from verify.dynamics.extras import CONFORMABLE
from verify.dynamics.model import DISEASE_FREE, Model, UndeterminedError
from verify.dynamics.moments import INITIAL
from verify.dynamics.solutions import TIME
from verify.errata.regression.checks import Checks
from verify.errata.regression.code import AT_POINT, EXTENDED_FUNCTIONS, EXTENDED_METHODS, Names, UntranslatableError
from verify.notation.operators import condition
from verify.notation.tree import FormulaError, Node


def needs_extension(code: str) -> bool:
    methods, functions = "|".join((*EXTENDED_METHODS, *AT_POINT, "along")), "|".join(EXTENDED_FUNCTIONS)
    return bool(re.search(rf"\.({methods})\(|(?<![\w.])({functions})\(|, (order|cost|noise)=", code))


def further_keys(names: Names, model: Model) -> str:
    """The arguments of Extended that Model does not have."""
    extras = model.extras

    def table(pairs: tuple[tuple[Symbol, Symbol], ...]) -> str:
        return "{" + ", ".join(f"{names.symbol(x)}: {names.pasted(value)}" for x, value in pairs) + "}"

    keys = [f"order={names.pasted(order)}" for order in extras.orders[:1] if extras.operator != CONFORMABLE]
    keys += [f"cost={names.pasted(extras.cost)}, adjoints={table(extras.adjoints)}"] if extras.cost is not None else []
    keys += [f"noise=[{', '.join(map(table, extras.noise))}]"] * bool(extras.noise)
    return "".join(f", {key}" for key in keys)


def lag_table(names: Names, contexts: list[Context], models: list[Model]) -> str:
    lags = [lag for model in models for lag in model.extras.lags]
    for context in contexts:
        with suppress(FormulaError):
            lags += context.scope.usage.lags.values()
    entries = (f"({names.symbol(one.state)}, {names.pasted(one.delay)}): {names.symbol(one.symbol)}" for one in lags)
    return f"{{{', '.join(dict.fromkeys(entries))}}}"


def lacks_its_point(context: Context) -> bool:
    """Whether the claim is about a disease-free point that the model does not have."""
    try:
        return context.claim.at == DISEASE_FREE and context.point is None
    except UndeterminedError:
        return True


class ExtendedChecks(Checks):
    def formula(self) -> str:
        claim, context = self.claim, self.context
        if self.model.extras.lags and claim.kind in ("jacobian", "charpoly", "eigenvalues"):
            return self._linearisation()
        if claim.kind == "relation":
            goals = [condition(context.value(node, index)) for index, node in context.items()]
            timed = not mentioned(*goals).isdisjoint([*self.model.states, TIME])
            if timed and moments_in(context, *goals, *context.conditions(claim.given)) == [INITIAL]:
                return " and ".join(one for item in self.items() for one in self._along(item.bare))
        return super().formula()

    def _along(self, node: Node) -> list[str]:
        if node.shape != "relation":
            raise UntranslatableError("along a solution, these tests follow only equations and inequalities")
        sides = list(map(self.code, node.children))
        return [
            f'{self.name}.along(point, {left}, "{operator}", {right})'
            for left, operator, right in zip(sides, node.text.split(), sides[1:], strict=False)
        ]

    def _linearisation(self) -> str:
        states = self.jacobian().partition("(")[2].removesuffix(")")
        states, claim = f", {states}" * bool(states), self.claim
        if claim.kind == "eigenvalues":
            return (
                f'all(point.holds({self.name}.characteristic(root{states}), "=", 0) for root in row({self.printed()}))'
            )
        x = self.names.symbol(self.context.variables[-1])
        if claim.kind == "charpoly":
            apart = "".join(f"*({x} - ({root}))" for root in self.conditions(claim.apart))
            return " and ".join(
                f"{self.name}.is_characteristic(point, ({side}){apart}, {x}{states})" for side in self.equated()
            )
        if any(node.text == self.context.variables[-1].name for node in self.context.tree().walk()):
            return self.compared(f"{self.name}.lagged(lambda delay: sp.exp(-{x}*delay){states})")
        part = f"{self.name}.lagged(lambda delay, own=own: int(own in (None, delay)){states})"
        return f'any(point.holds({part}, "=", {self.printed()}) for own in (None, 0, *(delay for _, delay in LAGS)))'

    def without_point(self) -> str:
        """That infection arises at the printed point."""
        of, model = self.claim.of, self.model
        states = self.names.listed(self.context.states([of] if isinstance(of, str) else of, model.states))
        zeros = f"dict.fromkeys({self.name}.infected, 0)"
        there = f"point.at(dict(zip({states}, row({self.printed()}), strict=True)) | {zeros})"
        return f'{there}.holds(row(*map({self.name}.rates.get, {self.name}.infected)), "!=", 0)'

    def theorem(self, witness: frozenset[Symbol], holds: bool) -> list[str]:
        name = self.name
        further: dict[str, Callable[[], list[str]]] = {
            "hopf": lambda: [f"{name}.rests(point, {self.place()})", f"not {name}.hopf(point)"],
            "persistent": lambda: [f'{name}.behaviour(point, {name}.disease_free) == "stable"'],
            "exactly two": lambda: [f"{name}.count_endemic(point) != 2"],
        }
        return further[self.words()]() if self.words() in further and not holds else super().theorem(witness, holds)

"""For each kind of claim, the Python expression that says whether it holds at `point`."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from sympy import Expr, Rational, Symbol, prime

from verify.algebra.conditions import Compare, Obligation, comparisons
from verify.algebra.numbers import approximate
from verify.algebra.ring import normal
from verify.claims.context import Context
from verify.dynamics.endemic import reduction
from verify.dynamics.model import DISEASE_FREE, ENDEMIC, Model, UndeterminedError
from verify.dynamics.nextgeneration import Split, default_split, other_splits
from verify.errata.regression.code import Translator, UntranslatableError, coordinates
from verify.errata.regression.scope import Body, assignment
from verify.notation.operators import condition
from verify.notation.printing import to_plain
from verify.notation.tree import Node

GENERATION = {"F": "new", "V": "transitions", "V^-1": "inv(transitions)", "FV^-1": "new*inv(transitions)"}


@dataclass
class Checks:
    """`context` holds the claim as it is to be tested: printed, or corrected."""

    body: Body
    context: Context
    obligations: Sequence[Obligation]
    polynomial: Callable[[Model, Symbol, str], str]  # the identifier of an endemic polynomial's coefficients

    def __post_init__(self) -> None:
        self.claim, self.model = self.context.claim, self.context.analysis.model
        self.name, self.names = self.body.models[self.model.name], self.body.names
        self.code: Translator = self.body.claim(self.context)

    def let(self, name: str, code: str) -> str:
        self.body.lines.append(assignment(name, code))
        return name

    def place(self, at: str | None = None) -> str:
        return coordinates(self.names, self.model, self.name, at or self.claim.at or ENDEMIC)

    def conditions(self, texts: Sequence[str]) -> list[str]:
        return [self.body.text(self.context, text) for text in texts]

    def items(self) -> list[Node]:
        return [node for _, node in self.context.items()]

    def printed(self) -> str:
        many = len(self.claim.formulas) > 1
        return self.let("printed", self.code(Node("tuple", "", tuple(self.items())) if many else self.context.tree()))

    def jacobian(self) -> str:
        chosen = [
            self.names.listed(self.context.states(key, ())) if key else "None"
            for key in (self.claim.order, self.claim.columns)
        ]
        return f"{self.name}.jacobian({', '.join(chosen).removesuffix(', None').removesuffix('None')})"

    def compared(self, true: str) -> str:
        return f'point.holds({self.let("true", true)}, "{self.claim.compare}", {self.printed()})'

    def formula(self) -> str:
        claim, context = self.claim, self.context
        match claim.kind:
            case "derivative":
                return self.compared(f"{self.name}.dot({self.body.text(context, str(claim.of))})")
            case "formula":
                return self.compared(self.body.text(context, str(claim.of)))
            case "relation":
                return " and ".join(
                    f"({self.code(item)})" if item.bare.shape == "logic" else self.code(item) for item in self.items()
                )
            case "jacobian":
                return self.compared(self.jacobian())
            case "equilibrium":
                states = context.states([claim.of] if isinstance(claim.of, str) else claim.of, self.model.states)
                return f'point.holds(row({self.names.listed(states)[1:-1]}), "=", {self.printed()})'
            case "charpoly" if claim.apart:
                raise UntranslatableError("these tests have no check for a factor of a characteristic polynomial")
            case "charpoly" if claim.power is not None:
                return self.compared(f"point.coefficients({self.jacobian()})[{-1 - claim.power}]")
            case "charpoly":
                x = self.names.symbol(context.variables[-1])
                return " and ".join(f"point.is_charpoly({side}, {x}, {self.jacobian()})" for side in self.equated())
            case "eigenvalues":
                return f"point.are_eigenvalues(row({self.printed()}), {self.jacobian()})"
            case "polynomial" if claim.power is None:
                return " and ".join(f'point.at({self.place()}).holds({side}, "=", 0)' for side in self.equated())
            case "polynomial":
                return self.compared(self.coefficient())
            case "value":
                subjects = self.conditions([claim.of] if isinstance(claim.of, str) else claim.of or [])
                true = self.let("true", f"row({', '.join(subjects)})")
                return " and ".join(self.rounded(f"{true}[{k}]", item) for k, item in enumerate(self.items()))
            case "r0" | "next-generation":
                return self.compared(self.generation())
        raise UntranslatableError("these tests have no check for a statement of its kind")

    def equated(self) -> list[str]:
        """Each side of a printed equation, less the last."""
        tree = self.context.only().bare
        sides = [side for side in (tree.children if tree.shape == "relation" else [tree]) if to_plain(side) != "0"]
        last = f" - ({self.code(sides.pop())})" if tree.shape == "relation" and len(sides) == len(tree.children) else ""
        return [
            self.let("printed", self.code(side) + last) if k == 0 else self.code(side) + last
            for k, side in enumerate(sides)
        ]

    def rounded(self, true: str, item: Node) -> str:
        found = re.fullmatch(r"(-?[\d.]+)(?:(?:[eE]|\*10\^\(?)([-+]?\d+)\)?)?(%?)", to_plain(item.bare))
        if not found:
            return f'point.holds({true}, "=", {self.code(item)})'
        exponent = int(found[2] or 0) - 2 * bool(found[3])
        return f'point.rounds_to({true}, "{found[1]}{f"e{exponent}" * bool(exponent)}")'

    def true_sides(self) -> list[Expr]:
        return [one.left for obligation in self.obligations for one in islice(comparisons(obligation.goal), 1)]

    def coefficient(self) -> str:
        state, at = self.context.states([str(self.claim.of)], ())[0], self.claim.at or ENDEMIC
        reduced, power = reduction(self.model, state, at), self.claim.power or 0
        if reduced is None or not reduced.coefficients or not self.obligations:
            raise UntranslatableError("the polynomial of the endemic equilibrium is not known")
        if power >= len(reduced.coefficients) or reduced.coefficients[-1 - power] == 0:
            return "0"
        scale = normal(self.true_sides()[0] / reduced.coefficients[-1 - power], self.model.region)
        return (
            f"({self.names.pasted(scale)})*" * bool(scale != 1)
            + f"{self.polynomial(self.model, state, at)}[{-1 - power}]"
        )

    def split(self) -> Split:
        """The split into F and V under which the claim was judged."""
        sample = {x: Rational(prime(k + 3), 2 * prime(k + 4)) for k, x in enumerate(self.model.parameters)}
        with suppress(KeyError):
            wanted = [approximate(side, sample) for side in self.true_sides()]
            for split in (default_split(self.model), *islice(other_splits(self.model), 256)):
                with suppress(UndeterminedError, ArithmeticError):
                    rows = (
                        [[split.radius]]
                        if self.claim.kind == "r0"
                        else self.context.analysis.generation_matrix(str(self.claim.of), split)
                    )
                    own = [approximate(entry, sample) for row in rows for entry in row]
                    if all(any(abs(a - b) <= 1e-9 * abs(a) for b in wanted) for a in own):
                        return split
        return default_split(self.model)

    def generation(self) -> str:
        claim, model = self.claim, self.model
        rows = self.context.states(claim.order, model.infected)
        columns = self.context.states(claim.columns, rows)
        states = list(dict.fromkeys([*model.infected, *rows, *columns]))
        statement = split_statement(self.body, model, self.split(), states)
        unused = {"F": "transitions", "V": "new", "V^-1": "new"}.get(str(claim.of))
        self.body.lines.append(statement.replace(unused, "_", 1) if unused else statement)
        if claim.kind == "r0":
            return "point.spectral_radius(new*inv(transitions))"
        chosen = [[states.index(x) for x in side] for side in (rows, columns)]
        whole = GENERATION[str(claim.of)]
        return whole if rows == columns == states else f"({whole}).extract({chosen[0]}, {chosen[1]})"

    def words(self) -> str:
        return " ".join(self.claim.formulas[0].lower().replace("asymptotically", "").split())

    def theorem(self, witness: frozenset[Symbol], holds: bool) -> list[str]:
        """Assertions that show a statement in words to hold at a point, or to fail there."""
        name, at, words = self.name, self.claim.at or ENDEMIC, self.words()
        shown = [at if at != DISEASE_FREE else ENDEMIC] * (not witness.isdisjoint(self.model.stars.values()))
        rests = [f"{name}.rests(point, {self.place(one)})" for one in shown]
        if any(x.name.endswith("_star_star") for x in witness) and not holds:
            first, second = (f"row(*{name}.{key}.values())" for key in ("endemic", "second"))
            return [*rests, f"{name}.rests(point, {name}.second)", f'point.holds({first}, "!=", {second})']
        if self.claim.kind == "invariant" and not holds:
            bounds = (
                one
                for index, node in self.context.items()
                for one in comparisons(condition(self.context.value(node, index)))
            )
            return [
                f"{name}.leaves(point, [{', '.join(self.names.pasted(m) for one in bounds for m in _margins(one))}])"
            ]
        if self.claim.kind == "bifurcation":
            return [f"{name}.bend(point) == {-1 if (words == 'forward') == holds else 1}"]
        if self.claim.kind == "existence":
            if rests and (words == "none") != holds and words != "exactly one":
                return rests
            if not all(rate.is_rational_function(*self.model.states) for rate in self.model.rates) or at != ENDEMIC:
                raise UntranslatableError("equilibria are counted only for rational rates")
            count = {"none": ("== 0", "> 0"), "at least one": ("> 0", "== 0"), "exactly one": ("== 1", "!= 1")}[words]
            return [f"{name}.count_endemic(point) {count[not holds]}"]
        if self.claim.kind != "stability" or (words == "globally stable" and holds):
            raise UntranslatableError("no check at one point shows such a statement")
        stable = (
            f'{name}.behaviour(point, {self.place()}) == "{"stable" if (words != "unstable") == holds else "unstable"}"'
        )
        if words == "globally stable" and at == DISEASE_FREE and rests:
            return rests
        if words == "globally stable" and at != DISEASE_FREE:
            stable += f' or {name}.behaviour(point, {name}.disease_free) == "stable"'
        return [f"{name}.rests(point, {self.place()})", stable]


def _margins(bound: Compare) -> list[Expr]:
    return [sign * bound.difference for sign in (1, -1) if -sign not in bound.signs]


def split_statement(body: Body, model: Model, split: Split, states: Sequence[Symbol] = ()) -> str:
    names = body.names
    new = ", ".join(
        f"{names.symbol(x)}: {names.pasted(flow)}"
        for x, flow in zip(model.infected, split.new_infections, strict=False)
        if flow != 0
    )
    more = f", {names.listed(list(states))}" * (len(states) > len(model.infected))
    return f"new, transitions = {body.models[model.name]}.split(point, {{{new}}}{more})"

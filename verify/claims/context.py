"""One claim under one analysis: its names, its region, and the step from obligations to a verdict."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

from flint import fmpq
from sympy import Expr, S, Symbol

from verify.algebra.calculus import substitute
from verify.algebra.checker import Open, Outcome, Proved, Refuted, truth
from verify.algebra.compact import compact
from verify.algebra.conditions import Compare, Condition, Obligation, Region, all_of, any_of, comparisons, mentioned
from verify.algebra.decide import Effort, decide, joined, proves
from verify.algebra.numbers import Evaluator, Point, to_rational
from verify.algebra.polynomials import TooLargeError
from verify.claims.results import Evidence, Grounds, Result, Verdict
from verify.dynamics.analysis import Analysis
from verify.dynamics.equilibria import Equilibrium
from verify.dynamics.flows import empty_classes
from verify.dynamics.model import DISEASE_FREE, ENDEMIC, UndeterminedError
from verify.dynamics.ratios import by_ratios
from verify.notation.names import STAR, Vocabulary
from verify.notation.operators import ShapeError, condition
from verify.notation.parser import parse, parse_name
from verify.notation.tree import FormulaError, Node
from verify.notation.writing import Value
from verify.papers.models import declared
from verify.papers.paper import Paper
from verify.papers.schema import Claim
from verify.papers.scope import R_0, Scope, Usage, changed, definitions_of

Binding = Callable[[Scope], Value]
IMAGINARY = Symbol("i")  # among eigenvalues, unless the paper has declared that name


@dataclass(frozen=True)
class Check:
    """One goal. For a repair, `node` of printed formula number `index` must equal one of the `targets`."""

    goal: Condition
    node: Node | None = None
    index: int = 0
    targets: tuple[Expr, ...] = ()
    entry: tuple[int, int] | None = None
    subject: str = ""
    shown: tuple[Expr, Expr] | None = None  # the true and the printed value, where the goal's sides are others


@dataclass(frozen=True)
class Statement:
    checks: Sequence[Check]
    hypotheses: Sequence[Condition] = ()
    certificate: Sequence[str] = ()
    each_sign: bool = False  # a formula with ± must hold with both signs, and not just with one


@dataclass(frozen=True)
class Context:
    paper: Paper
    claim: Claim
    analysis: Analysis
    bound: Mapping[str, Binding] = field(default_factory=dict)
    sound: frozenset[str] = frozenset()  # the bound names whose claims were confirmed
    bound_threshold: str | None = None  # the name that the latest claim on R_0 bound
    effort: Effort = Effort.FULL
    sign: int = 1
    granted: tuple[Condition, ...] = ()  # further hypotheses, which go without saying
    relatives: Callable[[str], Iterable["Context"]] = lambda kind: ()  # the paper's claims of a kind on this model

    @cached_property
    def variables(self) -> list[Symbol]:
        claim, model = self.claim, self.analysis.model
        names = [*claim.variables, *[claim.variable] * (self.paper.has_variable(claim) and claim.power is None)]
        if claim.kind == "eigenvalues" and IMAGINARY not in (*model.parameters, *model.states):
            names += [IMAGINARY.name] * (IMAGINARY.name not in (*self.bound, *self.paper.definitions[model.name]))
        variables = [Symbol(parse_name(name)) for name in names]
        if taken := [x for x in variables if x in model.parameters or x in model.states]:
            raise FormulaError(
                f"{taken[0]} belongs to the model, so it cannot be a variable too; name another with `variable`"
            )
        return variables

    @cached_property
    def scope(self) -> Scope:
        """From the outside in: bound names, the model with its shorthand, bound names again, the claim's own names.

        So shorthand can use a bound name, but a name that is bound anew changes no shorthand.
        """
        model = self.analysis.model
        shorthand = self.paper.definitions[model.name]
        outermost = Scope(Scope(analysis=self.analysis, usage=Usage(self.sign)), bound=self.bound)
        shared = Scope(outermost, model.parameters, model.states, shorthand, extras=model.extras)
        hiding = {name: self.bound[name] for name in (*shorthand, *shared.values) if name in self.bound}
        scope = Scope(
            Scope(shared, bound=hiding) if hiding else shared, self.variables, (), definitions_of(self.claim.define)
        )
        scope.usage.optimal = self._is_about_control(scope.vocabulary)
        return scope

    def _is_about_control(self, vocabulary: Vocabulary) -> bool:
        adjoints, claim = self.analysis.model.extras.adjoints, self.claim
        telling = {"hamiltonian", "optimal", *(adjoint.name for _, adjoint in adjoints)}
        for text in (*claim.formulas, str(claim.of), *claim.define.values()) if adjoints else ():
            with suppress(FormulaError):
                if any(node.text.removesuffix(STAR) in telling for node in parse(text, vocabulary).walk()):
                    return True
        return False

    @cached_property
    def point(self) -> Equilibrium | None:
        return self.analysis.point(self.claim.at) if self.claim.at else None

    def states(self, names: Sequence[str] | None, default: Sequence[Symbol]) -> list[Symbol]:
        return [declared(name, self.analysis.model.states, "state") for name in names] if names else list(default)

    def tree(self, index: int = 0) -> Node:
        return parse(self.claim.formulas[index], self.scope.vocabulary)

    def there(self, value: Value) -> Value:
        """A value at the claim's point."""
        if self.point is None:
            model = self.analysis.model
            empty = {model.stars[x]: S.Zero for x in empty_classes(model)} if self.scope.usage.endemic else {}
            return changed(value, lambda expr: substitute(expr, empty)) if empty else value
        absent = {
            self.analysis.model.stars[x]: S.Zero
            for x, c in self.point.coordinates.items()
            if c == 0 and self.claim.at != DISEASE_FREE
        }
        absent |= {x: lag.state for x, lag in self.scope.usage.lags.items()}
        return changed(value, lambda expr: self.point.of(substitute(expr, absent)) if self.point else expr)

    def read(self, text: str) -> Value:
        return self.there(self.scope.read(text))

    def value(self, node: Node, index: int = 0) -> Value:
        """The value of a part of a printed formula."""
        return self.there(self.scope.value(node, self.claim.formulas[index]))

    def only(self) -> Node:
        if len(self.claim.formulas) != 1:
            raise FormulaError(f"one formula is needed, not a list of {len(self.claim.formulas)}")
        return self.tree()

    def items(self) -> list[tuple[int, Node]]:
        """The members of a printed list or tuple, each with the number of its formula."""
        found = []
        for index in range(len(self.claim.formulas)):
            node = self.tree(index).bare
            cells = (
                [cell for row in node.children for cell in row.children] if node.shape == "matrix" else node.children
            )
            found += [(index, item) for item in (cells if node.shape in ("tuple", "matrix") else [node])]
        if not found:
            raise FormulaError("the list is empty")
        return found

    @contextmanager
    def blaming(self, text: str) -> Iterator[None]:
        try:
            yield
        except ShapeError as error:
            raise FormulaError(str(error), (0, len(text)), text) from None

    def conditions(self, texts: Iterable[str]) -> list[Condition]:
        found = []
        for text in texts:
            with self.blaming(text):
                found.append(condition(self.read(text)))
        return found

    def region(self, *goals: Condition, hypotheses: Sequence[Condition] = (), at_point: bool = True) -> Region:
        """What the claim is about. An equilibrium that it mentions brings its equations along."""
        model = self.analysis.model
        given = self.conditions(self.claim.given)
        values = self.paper.values(self.claim.scenario, model)
        used = mentioned(*goals, *given, *hypotheses)
        own: list[Condition] = [Compare(x, "=", value) for x, value in values.items()]
        own += self.point.conditions if self.point and (at_point or self.claim.at == DISEASE_FREE) else ()
        if (
            self.claim.at in (None, DISEASE_FREE)
            and at_point
            and (self.scope.usage.endemic or not used.isdisjoint(model.stars.values()))
        ):
            own += self.analysis.point(ENDEMIC).conditions
        if not used.isdisjoint(model.states):
            own += model.state_assumptions
        real = {
            x for x in used if x not in model.parameters and x not in model.states and x.name in self._variable_names
        }
        return replace(model.region, real=frozenset(real)).where(*own, *hypotheses, *given, *self.granted)

    @property
    def _variable_names(self) -> frozenset[str]:
        return self.paper.variables | {x.name for x in self.variables}

    def judge(self, state: Callable[["Context"], Statement]) -> Result:
        statement = state(self)
        checks = list(statement.checks)
        self.conditions(self.claim.given)
        if self.scope.usage.both_signs:
            checks = _with_both_signs(checks, state(replace(self, sign=-1)).checks, statement.each_sign)
        region = self.region(*(check.goal for check in checks), hypotheses=statement.hypotheses)
        obligations = [Obligation(region, check.goal) for check in checks]
        outcomes: list[Outcome] = []
        for obligation in obligations:
            refuted = any(isinstance(outcome, Refuted) for outcome in outcomes)
            if refuted and self.effort == Effort.QUICK:
                break
            effort = min(self.effort, Effort.PROOF) if refuted else self.effort
            outcome = by_ratios(self.analysis.model, obligation) or decide(obligation, effort)
            outcomes.append(self._by_one_equation(obligation) or outcome if isinstance(outcome, Open) else outcome)
        failed = [k for k, outcome in enumerate(outcomes) if isinstance(outcome, Refuted)]
        first = failed[0] if failed else 0
        result = self.verdict(outcomes, statement.certificate)
        return replace(
            result,
            obligations=(obligations[first], *obligations[:first], *obligations[first + 1 :]),
            entries=tuple(entry for k in failed if (entry := checks[k].entry)),
            evidence=_evidence(checks[first], failure.near or failure.point)
            if isinstance(failure := outcomes[first], Refuted)
            else None,
        )

    def _by_one_equation(self, obligation: Obligation) -> Proved | None:
        """In a large model, an identity that rests on one equilibrium equation is proved faster without the others."""
        model, hypotheses = self.analysis.model, set(obligation.region.hypotheses)
        if isinstance(obligation.goal, Compare) and obligation.goal.operator == "=" and not self.analysis.taken:
            point = self.analysis.point(ENDEMIC)
            for rate in model.rates if hypotheses.issuperset(point.conditions) else ():
                alone = replace(obligation.region, hypotheses=()).where(Compare(point.of(rate), "="))
                if (proof := proves(alone, obligation.goal, Effort.QUICK)) and not proof.vacuous:
                    return proof
        return None

    def verdict(self, outcomes: Sequence[Outcome], certificate: Sequence[str] = (), reason: str = "") -> Result:
        """Refuted if one outcome is, and confirmed if all are proofs."""
        certificate = (*(self.point.notes if self.point else ()), *certificate)
        for outcome in outcomes:
            if isinstance(outcome, Refuted):
                return Result(
                    self.claim,
                    Verdict.REFUTED,
                    reason,
                    self.witness(outcome.point, outcome.near or ()),
                    grounds=Grounds((outcome.method,), certificate),
                )
        for outcome in outcomes:
            if isinstance(outcome, Open):
                return Result(self.claim, Verdict.UNDECIDED, outcome.reason, grounds=Grounds((), certificate))
        proof = joined(outcome for outcome in outcomes if isinstance(outcome, Proved))
        grounds = Grounds(proof.methods, certificate, proof.substitution, proof.relies_on)
        return Result(
            self.claim,
            Verdict.CONFIRMED,
            "no point satisfies the hypotheses" * proof.vacuous,
            vacuous=proof.vacuous,
            grounds=grounds,
        )

    def witness(self, point: Point, enclosed: Collection[Symbol] = ()) -> Point:
        """The point in the model's order. A parameter that played no part is 1; an enclosed one is left out."""
        model = self.analysis.model
        order = [*model.parameters, *model.stars.values(), *model.states]
        whole = {x: S.One for x in model.parameters if x not in enclosed} | dict(point)
        return {
            x: whole[x] for x in sorted(whole, key=lambda x: (order.index(x) if x in order else len(order), x.name))
        }

    def compact(self, expr: Expr, with_r0: bool = True) -> Expr:
        shorthand = {name: value for name, value in self._shorthand.items() if with_r0 or name.name != self.threshold}
        return compact(expr, self.analysis.model.region, shorthand, Symbol(self.threshold or R_0))

    @cached_property
    def threshold(self) -> str | None:
        """The paper's name for its reproduction number."""
        return self.bound_threshold or self.scope.vocabulary.resolve(R_0)

    @cached_property
    def _shorthand(self) -> dict[Symbol, Expr]:
        """The paper's names that a right form may use: the shorthand, and R_0 if it is right."""
        names = [*self.paper.definitions[self.analysis.model.name], *definitions_of(self.claim.define)]
        names += [self.threshold] if self.threshold and self.claim.kind not in ("r0", "next-generation") else []
        scope, found = replace(self).scope, {}
        own = parse_name(self.claim.defines) if self.claim.defines else None
        for name in (name for name in names if name != own):
            with suppress(FormulaError, UndeterminedError, TooLargeError):
                scope.usage.names.clear()
                value = self.there(scope.evaluate(Node("name", name)))
                trusted = scope.usage.names & self.bound.keys() <= self.sound
                if isinstance(value, Expr) and trusted and value.args and Symbol(name) not in value.free_symbols:
                    found[Symbol(name)] = value
        return found


def _with_both_signs(upper: Sequence[Check], lower: Sequence[Check], each: bool) -> list[Check]:
    """The sign is one for the whole claim: all upper signs, or all lower."""
    if each:
        return [*upper, *(check for check in lower if check not in upper)]
    pairs = list(zip(upper, lower, strict=True))
    checks = [replace(a, goal=any_of([a.goal, b.goal])) for a, b in pairs]
    signed = [(a.goal, b.goal) for a, b in pairs if a.goal != b.goal]
    together = any_of(all_of(goals) for goals in zip(*signed, strict=True))
    return checks + [Check(together, subject="with the same choice of sign throughout")] * (len(signed) > 1)


def exact_value(expr: Expr, point: Point) -> Expr:
    with suppress(ArithmeticError):
        if isinstance(value := Evaluator(point)(expr), fmpq):
            return to_rational(value)
    return substitute(expr, point)


def _evidence(check: Check, point: Point) -> Evidence | None:
    if check.shown:
        return Evidence(exact_value(check.shown[1], point), exact_value(check.shown[0], point), "=", check.subject)
    values = Evaluator(point)
    for one in comparisons(check.goal):
        if truth(one, values) is False:
            return Evidence(exact_value(one.right, point), exact_value(one.left, point), one.operator, check.subject)
    return None

"""A paper's results as a test file that checks them again without epiverify."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from sympy import Expr, Symbol

from verify.algebra.conditions import Compare, Obligation, mentioned
from verify.algebra.numbers import Point
from verify.claims.context import Context
from verify.claims.judging import FAULTS
from verify.claims.results import Report, Result, Verdict
from verify.dynamics.analysis import Analysis
from verify.dynamics.endemic import reduction
from verify.dynamics.equilibria import disease_free
from verify.dynamics.model import DISEASE_FREE, ENDEMIC, Model, star
from verify.dynamics.nextgeneration import default_split
from verify.errata.blocks import flat, prose
from verify.errata.formats import environment
from verify.errata.reading import Reading, place
from verify.errata.regression.checks import Checks, split_statement
from verify.errata.regression.code import UntranslatableError, coordinates, member, wrapped
from verify.errata.regression.extended import ExtendedChecks, further_keys, lacks_its_point, lag_table, needs_extension
from verify.errata.regression.module import Module, comment, declaration
from verify.errata.regression.scope import Body

IN_WORDS = ("stability", "existence", "bifurcation", "invariant", "dulac")


def regression_tests(report: Report) -> str:
    return _File(report).text()


class _File(Module):
    def __init__(self, report: Report) -> None:
        super().__init__()
        self.report, self.paper, self.reading = report, report.paper, Reading(report)
        for model in self.paper.models.values():
            for x in (*model.parameters, *model.states, *model.stars.values()):
                self.names.symbol(x)
        for name in sorted(self.paper.variables):
            self.names.symbol(name)
        self.models = {
            name: self.names.new(f"model_{name}" if len(self.paper.models) > 1 else "model")
            for name in self.paper.models
        }

    def body(self) -> Body:
        return Body(self.reading, self.names, self.models, self.r0)

    def r0(self, model: Model) -> str:
        code = self.names.pasted(Analysis(model).radius())
        if code not in self.constants:
            name, split = self.constant("R0", code), default_split(model)
            lines = [
                split_statement(self.body(), model, split),
                f'assert point.holds({name}, "=", point.spectral_radius(new*inv(transitions)))',
            ]
            self.add(
                f"derived {name}",
                "The basic reproduction number.",
                lambda: [self.drawing(split.region.where(*split.requirements)), *lines],
            )
        return self.constants[code]

    def polynomial(self, model: Model, state: Symbol, at: str) -> str:
        reduced = reduction(model, state, at)
        code = f"[{', '.join(map(self.names.pasted, reduced.coefficients or [] if reduced else []))}]"
        if code not in self.constants:
            name, identifier = self.constant("POLYNOMIAL", code), self.models[model.name]
            lines = [
                f"assume({identifier}.rests(point, {coordinates(self.names, model, identifier, at)}))",
                f'assert point.holds(polyval({name}, {self.names.symbol(star(state))}), "=", 0)',
            ]
            region = model.region.where(*Analysis(model).point(at).conditions)
            self.add(
                f"derived {name}", "It vanishes at every endemic equilibrium.", lambda: [self.drawing(region), *lines]
            )
        return self.constants[code]

    def model(self, model: Model) -> str:
        body, name = self.body(), self.models[model.name]
        code = body.equations(model)
        rates = [
            f"{self.names.symbol(state)}: {code(tree)}" for state, tree in self.paper.equations[model.name].items()
        ]
        free = ""
        with suppress(UntranslatableError, *FAULTS):
            free = f", disease_free={self.table(disease_free(model).coordinates)}"
        builder = self.names.new(f"build_{name}")
        lines = [
            f"def {builder}():",
            *[f"    # {comment(flat(prose(model.where or '')))}"] * bool(model.where),
            *map(wrapped, body.lines),
            "    equations = {",
        ]
        lines += [
            *(member(rate, 8) for rate in rates),
            "    }",
            wrapped(
                f"return Model(equations, {self.names.listed(model.infected)}{free}{further_keys(self.names, model)})"
            ),
        ]
        return "\n".join([*lines, "", "", f"{name} = {builder}()"])

    def hypotheses(self, checks: Checks, mentions: frozenset[Symbol]) -> Iterator[str]:
        """What must hold at the point, which this moves to the claim's equilibrium."""
        claim, model = checks.claim, checks.model
        yield from map(self.names.pasted, model.region.hypotheses)
        if claim.kind not in IN_WORDS:
            if claim.at == DISEASE_FREE:
                yield f"{checks.name}.rests(point, {checks.place()})"
            if not mentions.isdisjoint(model.stars.values()):
                yield f"{checks.name}.rests(point, {checks.place(ENDEMIC if claim.at == DISEASE_FREE else None)})"
        yield from checks.conditions(claim.given)

    def statements(
        self,
        context: Context,
        obligations: Sequence[Obligation],
        start: str,
        mentions: frozenset[Symbol],
        verb: str,
        conclude: Callable[[Checks], list[str]],
    ) -> list[str]:
        if lacks_its_point(context):
            return [start, *self.without_point(context)]
        checks = ExtendedChecks(self.body(), context, obligations, self.polynomial)
        moves = context.claim.at and (
            context.claim.kind != "existence" or not mentions.isdisjoint(checks.model.stars.values())
        )
        assumed = [
            f"assume({one})" if verb == "assume" else f"assert {one}" for one in self.hypotheses(checks, mentions)
        ]
        checks.body.lines += assumed
        concluded = conclude(checks)
        return [
            start,
            *[f"point = point.at({checks.place()})"] * bool(moves),
            *checks.body.lines,
            *(
                f"assert ({one})" if len(one) > 104 and re.search(" (and|or) ", one) else f"assert {one}"
                for one in concluded
            ),
        ]

    def without_point(self, context: Context) -> list[str]:
        anywhere = replace(context, claim=context.claim.model_copy(update={"at": None}))
        checks = ExtendedChecks(self.body(), anywhere, (), self.polynomial)
        said = checks.without_point()
        return [*checks.body.lines, f"assert {said}"]

    def property(self, context: Context, obligations: Sequence[Obligation], result: Result) -> list[str]:
        """That the claim holds at every point drawn."""
        if context.claim.iff:
            region = context.region(*(one.goal for one in obligations))
        elif obligations:
            region = obligations[0].region
        else:
            value = result.derived.value if result.derived else None
            region = context.region(*_mentioning(value))
        return self.statements(
            context, obligations, self.drawing(region), mentioned(*region.hypotheses), "assume", _holds
        )

    def counterexample(self, result: Result, witness: Point, direction: str) -> list[str]:
        def fails(checks: Checks) -> list[str]:
            condition = " and ".join(checks.conditions(checks.claim.iff))
            lead = [condition if direction == "if" else f"not ({condition})"] * bool(direction)
            if checks.claim.kind in IN_WORDS:
                return [*lead, *checks.theorem(frozenset(witness), direction == "only if")]
            said = _with_either_sign(checks)
            return [*lead, said if direction == "only if" else f"not ({said})" if " and " in said else f"not {said}"]

        start = f"point = Point({self.table(witness)})"
        return self.statements(
            self.reading.contexts[result.id], result.obligations, start, frozenset(witness), "assert", fails
        )

    def result(self, result: Result) -> None:
        context, claim, repair = self.reading.contexts[result.id], result.claim, result.repair
        title = flat(place(result))
        local = claim.kind == "stability" and not claim.iff and "without" not in claim.formulas[0]
        is_enclosed = result.witness is not None and not result.witness.keys() >= {*context.analysis.model.parameters}
        if result.groups or is_enclosed:
            fewer = f"it fails with {result.groups} groups, and the model here has fewer"
            skip = 'pytest.skip("{}")'.format(fewer if result.groups else "its counterexample has no closed form")
            self.add(f"{result.id} counterexample", f"{title}: refuted.", lambda: [skip], drawn=False)
            return
        if result.verdict == Verdict.CONFIRMED and not result.vacuous and (local or claim.kind not in IN_WORDS):
            self.add(result.id, f"{title}: confirmed.", partial(self.property, context, result.obligations, result))
        cases = [(one.name, one.witness) for one in result.directions] or [("", result.witness)]
        for direction, witness in cases:
            if result.verdict == Verdict.REFUTED and witness is not None:
                remark = f"{title}: {f'the “{direction}” part ' * bool(direction)}fails at this point."
                self.add(
                    f"{result.id} {direction} counterexample",
                    remark,
                    partial(self.counterexample, result, witness, direction),
                    drawn=False,
                )
        edited = repair if repair and repair.trees and not repair.given else None
        if (
            result.verdict.is_finding
            and claim.kind not in IN_WORDS
            and (text := edited.printed if edited else result.derived and result.derived.text)
        ):
            changes = {"printed": text} | ({} if edited else {"compare": "="})
            obligations = (edited and edited.obligations) or result.obligations
            corrected = replace(context, claim=claim.model_copy(update=changes))
            self.add(
                f"{result.id} corrected",
                f"{title}: as it should read.",
                partial(self.property, corrected, obligations, result),
            )

    def text(self) -> str:
        try:
            models = [self.model(model) for model in self.paper.models.values()]
        except (UntranslatableError, *FAULTS):
            models = []
            self.add(
                "model", "The equations.", lambda: ['pytest.skip("the model could not be written out")'], drawn=False
            )
        for result in self.report.results if models else ():
            self.result(result)
        if not self.tests:
            self.add(
                "model",
                "The paper file holds no statement that can be tested.",
                lambda: [f"assert {next(iter(self.models.values()))}.states"],
                drawn=False,
            )
        if extended := needs_extension("\n".join([*models, *self.tests.values()])):
            lags = lag_table(self.names, list(self.reading.contexts.values()), list(self.paper.models.values()))
            models = [
                declaration("LAGS", lags),
                *(text.replace("return Model(", "return Extended(") for text in models),
            ]
        declared = list(self.names.symbols.items())
        groups = [declared[k : k + 6] for k in range(0, len(declared), 6)]
        return (
            environment()
            .get_template("regression.py.jinja")
            .render(
                title=comment(flat(prose(self.paper.title))).strip() or "a paper",
                skips=any(
                    "pytest.skip(" in line and "#" not in line
                    for test in self.tests.values()
                    for line in test.split("\n")
                ),
                symbols=[
                    (
                        ", ".join(name for _, name in group),
                        f'sp.symbols("{" ".join(name for name, _ in group)}", real=True)',
                    )
                    for group in groups
                ],
                models=models,
                extended=extended,
                constants=[declaration(name, code) for code, name in self.constants.items()],
                tests=list(self.tests.values()),
            )
        )


def _mentioning(value: object) -> list[Compare]:
    """Conditions that name the symbols of a value, since a region depends on which are used."""
    cells = [cell for row in value for cell in row] if isinstance(value, tuple) else [value]
    return [Compare(cell, "=") for cell in cells if isinstance(cell, Expr)]


def _with_either_sign(checks: Checks) -> str:
    said = checks.formula()
    both = any(re.search(r"\bPM\b", text) for text in (said, *checks.body.lines))
    return f"any({said} for point in point.signs())" if both else said


def _holds(checks: Checks) -> list[str]:
    if checks.claim.kind == "stability":
        checks.body.lines.append(f"assume({checks.name}.rests(point, {checks.place()}))")
        opposite = "stable" if checks.words() == "unstable" else "unstable"
        return [f'{checks.name}.behaviour(point, {checks.place()}) != "{opposite}"']
    said = _with_either_sign(checks)
    if not checks.claim.iff:
        return [said]
    statement = checks.let("statement", said)
    return [f"{statement} == {checks.let('condition', ' and '.join(checks.conditions(checks.claim.iff)))}"]

"""Theorems as claims: stability, the existence of an endemic equilibrium, bifurcations, invariant regions."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

from verify.drafting.manuscript.catalogue import fixed_by
from verify.drafting.manuscript.context import Context
from verify.drafting.manuscript.findings import Finding
from verify.drafting.manuscript.glossary import head_of
from verify.drafting.manuscript.statements import Statement
from verify.drafting.manuscript.symbols import point_key
from verify.drafting.manuscript.wording import Assertion, Sentence, Wording, is_region
from verify.dynamics.model import DISEASE_FREE, ENDEMIC
from verify.notation.names import loose

UNUSUAL = "its wording is unusual, so a hypothesis may be missed. State it with `given`, and confirm with `sure`"
OUTSIDE = "it stands outside a theorem, so a hypothesis may be implied. Confirm with `sure`"


def theorems(context: Context, sentence: Sentence, inside: Mapping[int, list[Statement]]) -> Iterator[Finding]:
    def label(statement: Statement) -> tuple[str | None, bool]:
        name = statement.sides[0].partition("(")[0].strip()
        other = len(name) > 30 or re.search(r"R\}?_\{?0|\\Omega|\\Gamma|mathbb", name) or is_region(statement)
        known = context.story.labels.get((context.model.family, point_key(name))) if name else None
        return (None, False) if other else (known or context.labelled_point(name), not known)

    wording = Wording(sentence, inside, label)
    found = [finding for one in wording.assertions() for finding in _claim(context, one, bool(sentence.theorem))]
    rest = (
        context.document.prose[sentence.start + len(sentence.text) : sentence.theorem.end] if sentence.theorem else ""
    )
    for finding in [*found, *_invariants(context.fresh(), wording)]:
        finding.theorem = sentence.theorem
        if not wording.is_stock or re.match(r"(?i)\W*(where|here|provided|this holds)", rest):
            finding.doubts.append(UNUSUAL)
        finding.doubts += [OUTSIDE] * (not sentence.theorem)
        yield finding


def _claim(context: Context, assertion: Assertion, stated: bool) -> Iterator[Finding]:
    conditions, at = assertion.conditions, assertion.at
    fixed = {x: text for condition in conditions for x, text in fixed_by(condition, context.model).items()}
    model = context.catalogue.special_case(context.model, fixed) if fixed else context.model
    if model is None or not (conditions or stated) or (at == ENDEMIC and model.endemic is None):
        return
    own = replace(context, model=model)
    given = [_condition(one) for one in conditions if not fixed_by(one, context.model)]
    if assertion.kind == "bifurcation":
        given = [text for text in given if not text.endswith(" = 1")]
    # What is set to 0 and is no parameter would make the claim vacuous.
    if not all(map(own.read, given)) or any(text.endswith(" = 0") for text in given):
        return
    own.unknown = [name for name in own.unknown if loose(name) != "R0"]
    own.at = at if assertion.kind == "stability" else None
    given = [f"${text}$" for text in given]
    finding = own.finding(assertion.kind, assertion.printed, None)
    finding.keys["iff" if assertion.iff else "given"] = given
    finding.notes["theorem"] = {"given": given, "at": at, "offset": context.statement.offset}
    unconditional = not conditions and assertion.kind != "bifurcation" and (at == DISEASE_FREE or not own.at)
    finding.doubts += model.regime_doubts + [UNUSUAL] * unconditional
    finding.doubts += ["which equilibrium is meant? Name it in words, or confirm with `sure`"] * assertion.guessed
    finding.doubts += [UNUSUAL] * (not own.names.isdisjoint(model.equations))
    if assertion.kind == "bifurcation" and any(text.endswith(" 0$") for text in given):
        finding.doubts.append(UNUSUAL)  # a and b are then coefficients, whatever the model calls so
    if assertion.printed == "backward" and not given:
        finding.doubts.append("a backward bifurcation is seldom claimed for all values. State where with `given`")
    if model.disease_free:
        finding.doubts.append("without births the equilibria are not isolated. In which sense is it meant?")
    if model.has_rivals and (at == ENDEMIC or assertion.printed == "globally stable" or len(given) != 1):
        finding.doubts.append("the model has further equilibria. Which is meant, and from where? Confirm with `sure`")
    yield finding


def _condition(statement: Statement) -> str:
    """Of R_0 = formula < 1, the name is enough."""
    skipped = len(statement.equal) - 1 if len(statement.equal) < len(statement.sides) else 0
    steps = zip(statement.relations[skipped:], statement.sides[skipped + 1 :], strict=True)
    return statement.sides[0] + "".join(f" {sign} {side}" for sign, side in steps)


def _invariants(context: Context, wording: Wording) -> Iterator[Finding]:
    if not re.search(r"\b(positively|forward|positive)[ -]invariant", wording.text) or " not " in wording.text:
        return
    bodies = [statement.sides[-1] for _, statement in wording.statements if is_region(statement)]
    for _, statement in wording.statements if not bodies else ():
        head = head_of(statement.sides[0])
        bodies += [one.bodies[0] for one in context.definitions(head[0], statement)[:1]] if head else []
    match = next(filter(None, (re.fullmatch(r"\\\{.*?[:|](.*)\\\}", body) for body in bodies)), None)
    parts = [part.strip() for part in re.split(r"[,;]|\\text\{\s*and\s*\}", match[1])] if match else []
    bounds = [part for part in parts if not head_of(part) and not re.search(r"(>|\\geq?(slant)?)\s*0$", part)]
    trees = [tree for part in bounds if (tree := context.read(part)) and tree.shape == "relation"]
    signs = {sign for tree in trees for sign in tree.text.split()}
    if bounds and len(trees) == len(bounds) and "=" not in signs:
        finding = context.finding("invariant", [f"${part}$" for part in bounds], None)
        finding.doubts += [UNUSUAL] * bool(wording.conditions or signs & {"<", ">"} or any(map(head_of, parts)))
        yield finding

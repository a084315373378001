"""Derivatives along the model, and other chains of equalities and inequalities."""

import re
from collections.abc import Iterator

import numpy as np

from verify.drafting.manuscript.context import Context
from verify.drafting.manuscript.equilibria import about_equilibria
from verify.drafting.manuscript.findings import Finding
from verify.drafting.manuscript.glossary import NUMBER, head_of
from verify.drafting.manuscript.models import is_total, total_of
from verify.drafting.manuscript.probe import COMPARISONS, same
from verify.drafting.manuscript.reproduction import EXACT
from verify.drafting.manuscript.statements import INEQUALITIES, differentiated, name_of
from verify.dynamics.model import DISEASE_FREE, ENDEMIC
from verify.notation.names import Name, loose
from verify.notation.printing import name_latex, to_plain
from verify.notation.tree import Node

CONDITION = "is it an identity, or a condition? Say which with `given` and `sure`, or with `skip`"
HYPOTHESES = "under which hypotheses does this hold? State them with `given`, and confirm with `sure`"
SUPPOSED = (
    r"\b(if|iff|when(ever)?|provided|suppos\w+|assum\w+|for|let|unless|condition\w*|requir\w+|such that"
    r"|setting|at)\W*(that\W*)?(_\W*(and|or)?\W*)*$"
)
TRACE = re.compile(
    r"(?:\\(?:text|mathrm|operatorname)\{|\\)?(det|tr|trace)\}?\s*[(\[]?\s*(?:\\math[a-z]+)?\{?J"
    r"(?!\}?(_\{?\w+\}?)?\s*\^\s*\{?[\[(1-9-]|.*([-+]|\\det|[)\]]\s*\^|/[^)]*$)).*",  # and no function of these
    re.IGNORECASE,
)


def _with_totals(context: Context) -> list[str]:
    """A constant total, as a hypothesis for a claim that names its states."""
    model = context.model
    return [f"{' + '.join(states)} = {level}" for states, level in model.totals.items() if context.at is None]


def _subject(context: Context, tex: str) -> tuple[str, Node] | None:
    """What is differentiated, as the key `of` and as a tree."""
    head, model = head_of(tex, True), context.model
    if head and is_total(head[0]) and head[0] not in model.vocabulary.varying:
        name, constant = head[0], [states for states, level in model.totals.items() if level == head[0]]
        if constant or not context.definitions(name, context.statement):
            subscript = Name.of(name).subscript.lower()
            members = [x for x in model.states if subscript in Name.of(x).subscript.lower()] or model.states
            total = total_of(constant[0] if constant else members)
            if not constant:
                # A total may leave out the dead, and a pathogen or a vector is no part of it.
                plain = members in model.populations and all(x in model.rates[x].names for x in members)
                if not (plain and context.says(r"\b(add|summ?)ing\b|\btotal\b")):
                    context.doubts.append(f"${name_latex(name)}$ is read as ${total.text}$. Define it in a comment")
                context.declare(name, total)
            return total.text, total.tree
    tex = tex.partition("(")[0] if head and head[1] else tex
    tree = context.read(tex)
    varies = not context.names.isdisjoint(model.equations)  # a' may be only another name
    source = context.define[tree.text].source if tree and tree.text in context.define else None
    start = context.document.section(context.statement.offset).start
    if source and model.system.last.offset < source.offset < start and not is_total(tex):
        context.doubts.append(f"${tex}$ is read as at {source.place}, in another section. Confirm with `sure`")
    return (
        (tree.text if tree.shape == "name" else f"${tex}$", tree) if tree and varies and not context.unknown else None
    )


def derivatives(context: Context) -> Iterator[Finding]:
    statement, model = context.statement, context.model
    subject = differentiated(statement.sides[0])
    compare = "="
    if statement.equal[-1] == "0" and sum(bool(differentiated(side)) for side in statement.equal) > 1:
        return  # the equations for an equilibrium
    for k, (relation, side) in enumerate(zip(statement.relations, statement.sides[1:], strict=True), 1):
        if subject is None or relation not in ("=", *INEQUALITIES) or {compare[0], relation[0]} == {"<", ">"}:
            return
        compare = relation if compare == "=" or relation in "<>" else compare
        own = context.fresh()
        found = _subject(own, subject)
        # "The derivative vanishes only if ..." is a condition, and no claim.
        if found is None or (side == "0" and compare == "=" and (k > 1 or not is_total(name_of(subject) or "x"))):
            continue
        if (
            (tree := own.read(side)) is None
            or (head_of(side) and own.unknown)
            or (side == "0" and context.says(SUPPOSED))
        ):
            continue
        true = own.value(Node("call", "dot", (found[1],)))
        value = own.value(tree)
        if isinstance(value, np.ndarray) or isinstance(true, np.ndarray):
            continue
        fits = same(true, value) if compare == "=" else None
        given = _with_totals(own) + (_hypotheses(own) if compare != "=" else [])
        if fits is False and (levels := _on_levels(own, Node("call", "dot", (found[1],)), tree)):
            given, fits = levels, None
            own.doubts.append("it holds only where the population has its long-run size. Is that meant?")
        keys = {
            "of": found[0],
            "compare": compare if compare != "=" else None,
            "given": given,
            "label": statement.sides[0],
        }
        finding = own.finding("derivative", f"${side}$", fits, k, **keys)
        if compare != "=":
            finding.doubts.append(HYPOTHESES)
        elif not fits and found[0] in model.equations:
            finding.doubts.append("it differs from the model's equation. Is it a special case, or another model?")
        elif not fits:
            finding.doubts += _excuses(own, found[1], tree)
        yield finding


def _on_levels(context: Context, true: Node, printed: Node) -> list[str]:
    """The hypothesis that each total is at its disease-free level, if that makes two formulas agree."""
    model, probe = context.model, context.probe()
    origin = probe.attempt(probe.disease_free) if probe else None
    if probe is None or origin is None:
        return []
    given = []
    for group in model.populations:
        levels = [to_plain(model.origin[x]) for x in group if x in model.healthy]
        if levels and len(group) > 1 and (size := sum(probe.values[x] for x in group)):
            scale = sum(origin.values[x] for x in group) / size
            probe = probe.moved({x: probe.values[x] * scale for x in group})
            given.append(f"{' + '.join(group)} = {' + '.join(levels)}")
    value, other = probe(true), probe(printed)
    return given if isinstance(value, float) and isinstance(other, float) and same(1 + value, 1 + other) else []


def _excuses(context: Context, subject: Node, printed: Node) -> Iterator[str]:
    """Why a derivative that is not the model's may still be what its author means."""
    if printed == Node("number", "0") or context.says(
        r"\babsence\b|\bwithout\b|\bon the\b|\bat the\b|\bsince\b|\bapproximat|\blineari|\bchoos|\bchose"
        r"|\blimit(ing)? (sys|eq)|comparison|auxiliary|\brare\b"
    ):
        yield HYPOTHESES
    for at in (DISEASE_FREE, ENDEMIC) if not set(context.model.healthy) <= context.names else ():
        origin, probe = context.model.probe(at), context.probe()
        there = (
            probe.moved({x: origin.values[x] for x in context.model.states if x not in context.model.infected})
            if origin and probe
            else None
        )
        if there and same(there(Node("call", "dot", (subject,))), there(printed)):
            yield f"it holds only with the uninfected states at their {at} values. Confirm with `sure`"
    if any(node.text == "dot" and node.children[0].bare == subject.bare for node in printed.walk()):
        yield "the derivative stands on both sides. Are these two statements? Confirm with `sure`"


def _hypotheses(context: Context) -> list[str]:
    """Those of the theorem that is being proved, and the bound that the susceptibles obey in the long run."""
    model, found = context.model, []
    theorem = context.recall("theorem")
    if theorem and context.statement.offset - theorem["offset"] < 3000:
        found += [text for text in theorem["given"] if context.read(text.strip("$"))]
    if (
        theorem
        and theorem["at"] == DISEASE_FREE
        and not context.is_starred
        and (context.names & model.equations.keys() or differentiated(context.statement.sides[0]))
    ):
        found += [f"{x} <= {to_plain(model.origin[x])}" for x in model.healthy if x in model.origin]
    return found


def invariants_of_jacobian(context: Context) -> Iterator[Finding]:
    """A trace or a determinant of the Jacobian that was printed last."""
    match, last = TRACE.fullmatch(context.statement.sides[0]), context.recall("jacobian")
    worded = re.search(
        r"\b(det|tr)(?:erminant|ace)(?: of [^.]{0,30})? is[\W\d]*(?:which is equivalent[^.]*)?$", context.lead
    )
    worded = worded if len(context.statement.sides) == 1 else None
    match = match or worded
    whole = context.model.jacobian(last["at"]) if last else None
    if not match or whole is None or "lambda" in context.statement.sides[0]:
        return
    function, block = "det" if match[1].lower() == "det" else "trace", context.model.block(whole, last["rows"])
    for k, side in list(enumerate(context.statement.equal))[not worded :]:
        own = context.fresh(last["at"])
        if side != "0" and (tree := own.read(side)) and not own.unknown:
            fits = own.equals(tree, float(np.linalg.det(block) if function == "det" else np.trace(block)))
            of = f"{function}(jacobian({', '.join(last['rows'])}))"
            finding = own.finding(
                "formula", f"${side}$", fits, k, of=of, label=None if worded else context.statement.sides[0]
            )
            named = re.sub(r"^[^J]*|\W", "", context.statement.sides[0]) == re.sub(r"^[^J]*|\W", "", last["label"])
            clear = last["fits"] and context.statement.offset - last["offset"] < 600
            clear = clear and (len(last["rows"]) == 2 or (named and "J" in last["label"]))
            finding.doubts += ["is this of the Jacobian printed last? Confirm with `sure`"] * (not fits and not clear)
            yield finding


def relations(context: Context) -> Iterator[Finding]:
    """Each step of a chain whose two sides can be read."""
    statement = context.statement
    for k, relation in enumerate(statement.relations, 1):
        left, right = statement.sides[k - 1 : k + 1]
        if relation == "=":
            yield from _equality(context, left, right, k)
        elif relation in INEQUALITIES and len(statement.relations) == k:
            yield from _sign(
                context.fresh(), statement.sides[0] if len(statement.equal) == k else left, relation, right, k
            )


def _is_definition(context: Context, tex: str) -> bool:
    """Whether a side is a name that gets its meaning here, or a value of a state or a parameter."""
    head = head_of(tex)
    if head is None:
        return False
    before = [one for one in context.glossary.around(head[0], context.statement)[0] if not one.is_number]
    return head[0] in context.model.vocabulary.names or not before or loose(head[0]) == "R0"


def _right_side(context: Context, tex: str) -> Iterator[Finding]:
    """A name for the right side of one equation, as in f_1 = ..."""
    value = context.scalar(context.read(tex))
    for state, rate in context.model.rates.items() if value and not context.unknown else ():
        if same(value, context.model.generic(rate)):
            yield context.finding("derivative", f"${tex}$", True, of=state, label=context.statement.sides[0])


def _equality(context: Context, left: str, right: str, side: int) -> Iterator[Finding]:
    model = context.model
    if head_of(left) and side == 1 and context.statement.formula.display and not head_of(right):
        yield from _right_side(context.fresh(), right)
    in_time = differentiated(left) and not ("tau" in model.parameters and re.search(r"\\tau\s*\}+$", left))
    if _is_definition(context, left) or _is_definition(context, right) or in_time:
        return
    misfit = None
    for at in [None, ENDEMIC, DISEASE_FREE] if about_equilibria(context) and not head_of(left) else [None]:
        own = context.fresh(at)
        first, second = own.read(left), own.read(right)
        if first is None or second is None or first == second or own.unknown or not own.names & model.vocabulary.names:
            return
        if head_of(left) and any(one.tree == second for one in own.define.values()):
            return
        # Too much holds by accident at a point: every derivative, and without infection every infected term, is 0.
        moving = any(node.text == "dot" for tree in (first, second) for node in tree.walk())
        if at and (
            moving
            or (
                at == DISEASE_FREE
                and (context.worded_point != at or own.needs_infection or not own.names & set(model.healthy))
            )
        ):
            continue
        value = own.value(first)
        fits = value is not None and own.equals(second, value)
        given = _with_totals(own) if own.names & model.equations.keys() else []
        finding = own.finding("relation", f"${left} = {right}$", fits, side, given=given)
        if fits:
            finding.doubts.append(CONDITION)
            yield finding
            return
        if at in (None, context.worded_point) and value is not None and np.shape(value) == np.shape(own.value(second)):
            # The slope of a reproduction number needs no hypothesis, unless it is a number from some values.
            slope = any(node.text == "diff" for node in first.walk()) and bool(own.bound) and not own.is_starred
            if not slope or (NUMBER.fullmatch(right) and not EXACT.fullmatch(right)):
                finding.doubts.append(CONDITION)
            balance = right == "0" and context.statement.formula.display and len(own.names & model.equations.keys()) > 1
            step = balance or ((side > 1 or "partial" in left) and not NUMBER.fullmatch(right))
            if misfit is None if slope else step and not head_of(left):
                misfit = finding
    yield from [misfit] if misfit else []


def _sign(context: Context, left: str, relation: str, right: str, side: int) -> Iterator[Finding]:
    """An inequality that the text asserts, and does not suppose."""
    model, statement = context.model, context.statement
    trees = [context.read(left), context.read(right)]
    derived = len(statement.sides) > 2 or (right == "0" and context.used) or "partial" in left
    derived = derived and (
        len(statement.sides) > 2
        or statement.formula.display
        or context.says(r"\b(clear|obvious|thus|hence|then|so|also|therefore)")
    )
    if (
        not derived
        or None in trees
        or context.unknown
        or context.says(SUPPOSED)
        or context.document.theorem(statement.offset)
    ):
        return
    values = [context.value(tree) for tree in trees]
    if not context.names & set(model.parameters) or not all(isinstance(value, float) for value in values):
        return
    if (
        differentiated(left)
        or loose(name_of(left) or "") == "R0"
        or not (context.used or context.bound or len(context.names) > 2)
    ):
        return
    given = (
        _hypotheses(context)
        if not context.names & model.equations.keys() or np.sign(values[0] - values[1]) not in COMPARISONS[relation]
        else []
    )
    finding = context.finding("relation", f"${left} {relation} {right}$", None, side, given=given)
    finding.doubts.append(HYPOTHESES)
    yield finding

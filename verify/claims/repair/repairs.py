"""The smallest edit that makes a printed formula right. Numbers propose it, and a proof accepts it."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice, product

from sympy import Expr

from verify.algebra.calculus import by_name, parts, size
from verify.algebra.conditions import comparisons, mentioned
from verify.algebra.decide import Effort
from verify.algebra.numbers import Point
from verify.claims.context import Check, Context
from verify.claims.judging import FAULTS, KINDS, holds, trees
from verify.claims.repair.edits import Edit, Editor, Pool, applied
from verify.claims.repair.estimates import Estimates, Number, close, generic_point
from verify.claims.repair.regrouping import bracketings, joinings, unbracketings
from verify.claims.results import Repair, Result, Verdict
from verify.dynamics.flows import flows
from verify.dynamics.model import DISEASE_FREE
from verify.notation.operators import scalar
from verify.notation.parser import is_latex
from verify.notation.printing import LATEX_SIGNS
from verify.notation.tree import Node
from verify.notation.writing import written
from verify.papers.scope import UndefinedNameError

MAX_PROOFS = 10
RENAMING = 1.5  # the cost of one name for another throughout
LONG = 400  # parts; the search in a longer formula stops at the first small edit
MAX_ENTRIES = 4  # of a matrix, each with an edit of its own
OTHER_RELATIONS = {"<": ("<=", ">"), ">": (">=", "<"), "<=": (">=",), ">=": ("<=",), "=": ("<=", ">=")}


def repair(context: Context, result: Result) -> Repair | None:
    proposals = (
        _for_ill_formed(context, result)
        if result.verdict == Verdict.ILL_FORMED
        else islice(_for_refuted(context, result), MAX_PROOFS)
    )
    with suppress(*FAULTS):
        for edits in proposals:
            texts = [
                applied(text, [s for e in edits if e.index == k for s in e.splices])
                for k, text in enumerate(context.claim.formulas)
            ]
            printed = texts[0] if isinstance(context.claim.printed, str) else texts
            if proved := holds(
                context, Effort.PROOF if result.verdict == Verdict.REFUTED else Effort.QUICK, printed=printed
            ):
                mended = replace(context, claim=context.claim.model_copy(update={"printed": printed}))
                marks = tuple((edit.index, span) for edit in edits for span in edit.marks)
                words = "; ".join(dict.fromkeys(edit.words for edit in edits))
                return Repair(printed, words, tuple(filter(None, trees(mended))), marks, obligations=proved.obligations)
    return None


def _paths(node: Node, above: tuple[Node, ...] = ()) -> Iterator[tuple[Node, ...]]:
    yield (*above, node)
    for child in node.children:
        yield from _paths(child, (*above, node))


def _renamings(context: Context, old: str, new: Node) -> list[Edit]:
    """The edits that put one name for another wherever it stands."""
    found = [
        (k, [path for path in _paths(context.tree(k)) if path[-1] == Node("name", old)])
        for k in range(len(context.claim.formulas))
    ]
    return [Editor(context.claim.formulas[k], k).renaming(paths, new) for k, paths in found if paths]


def _names(context: Context) -> list[Node]:
    """The names that may stand in the formula; those of the model first."""
    model, vocabulary = context.analysis.model, context.scope.vocabulary
    starred = any("*" in text.partition("^")[2] or "star" in text or "ast" in text for text in context.claim.formulas)
    states = [*model.stars.values(), *model.states] if starred else [*model.states, *model.stars.values()]
    states = [] if context.claim.at == DISEASE_FREE or context.claim.kind in ("r0", "next-generation") else states
    others = sorted(vocabulary.names - vocabulary.functions - {x.name for x in model.states})
    others = [name for name in others if states or not _holds_states(context, name)]
    own = [x.name for x in (*model.parameters, *states, *context.variables)]
    return [Node("name", name) for name in dict.fromkeys([*own, *others[:60]])]


def _holds_states(context: Context, name: str) -> bool:
    with suppress(*FAULTS):
        return bool(context.analysis.model.states_in(scalar(context.scope.evaluate(Node("name", name)))))
    return True


def _for_ill_formed(context: Context, result: Result) -> Iterator[Sequence[Edit]]:
    fault = result.fault
    if fault is None or fault.text not in context.claim.formulas:
        return
    index, (start, end) = context.claim.formulas.index(fault.text), fault.span
    text, editor = fault.text, Editor(fault.text, context.claim.formulas.index(fault.text))
    if isinstance(fault, UndefinedNameError):
        nodes = [
            node for k in range(len(context.claim.formulas)) for node in context.tree(k).walk() if node.shape == "name"
        ]
        unknown = {node.text for node in nodes if not context.scope.vocabulary.resolve(node.text)} - {"e"} or {"e"}
        if len(unknown) == 1:
            yield from (_renamings(context, min(unknown), new) for new in _names(context)[:80])
            for path in _paths(context.tree(index)):
                if path[-1].span == fault.span and path[-1].shape == "name":
                    term = path[:-1] if len(path) > 1 and path[-2].shape == "signed" else path
                    yield from (
                        [edit] for need in (1, 0) for edit in editor.removals(term if need == 0 else path, 1, need)
                    )
    elif fault.message.startswith(("this bracket", "this brace")) and len(text) < 3_000:
        bracket = text[end - 1 : end]
        yield [Edit(1, "a bracket has no partner and should not be there", ((fault.span, ""),), (), index)]
        partner = {"(": ")", "[": "]", "{": "}", ")": "(", "]": "[", "}": "{"}.get(bracket, "")
        closes = bracket in "([{"
        partner = (
            ("\\right" if closes else "\\left") * text.startswith(("\\left", "\\right"), start)
            + "\\" * (text[end - 2 : end - 1] == "\\")
            + partner
        )
        pattern = r"(?<=[\w)\]}])(?![\w^])" if closes else r"(?<![\w\\^])(?=[\w(\[\\])"
        places = [m.start() for m in re.finditer(pattern, text) if (m.start() > start) == closes]
        for at in (places[::-1] if closes else places)[:80]:
            yield [
                Edit(
                    1,
                    f"{'a closing' if closes else 'an opening'} bracket is missing",
                    (((at, at), partner),),
                    (),
                    index,
                )
            ]


def _for_refuted(context: Context, result: Result) -> Iterator[Sequence[Edit]]:
    claim, statement = context.claim, KINDS[context.claim.kind].statement
    if statement is None or not result.obligations:
        return
    if claim.kind == "value" and result.derived:
        right = result.derived.tree.children if result.derived.tree.shape == "tuple" else [result.derived.tree]
        wrong = [
            (item, new)
            for k, (item, new) in enumerate(zip(context.items(), right, strict=True))
            if not result.entries or (1, k + 1) in result.entries
        ]
        yield [Editor(claim.formulas[k], k).renaming([(node,)], new) for (k, node), new in wrong]
        return
    checks, region, model = statement(context).checks, result.obligations[0].region, context.analysis.model
    symbols = {
        *model.parameters,
        *model.states,
        *model.stars.values(),
        *mentioned(*region.hypotheses, *(check.goal for check in checks)),
    }
    # Where either sign of ± may hold, one of them is right at the point, and mends the formula there.
    for sign in (1, -1) if context.scope.usage.both_signs else (1,):
        if (point := generic_point(region, by_name(symbols), 1)) is not None:
            yield from _by_value(replace(context, sign=sign), checks, point)
    if claim.kind == "relation":
        yield from _other_relations(context)


def _by_value(context: Context, checks: Sequence[Check], point: Point) -> Iterator[Sequence[Edit]]:
    wrong = []
    for check in checks:
        estimates = Estimates(context, point, check.index, check.entry if check.node is None else None)
        root = check.node or context.tree(check.index)
        with suppress(*FAULTS):
            targets, value = [estimates.of(target) for target in check.targets], estimates.values(root)[id(root)]
            if targets and not any(close(value, target) for target in targets):
                wrong.append((check, estimates, root, targets))
    if not wrong:
        return
    pool = _pool(context, wrong[0][1], [root for _, _, root, _ in wrong[:MAX_ENTRIES]])
    options = [_options(context, *one, pool) for one in wrong[:MAX_ENTRIES]]
    singles = [
        [edit] for edit in options[0] if all(any(edit.splices == e.splices for e in others) for others in options[1:])
    ]
    yield from (edits for edits in singles[:3] if edits[0].cost < RENAMING)
    yield from _renamed_throughout(context, *wrong[0][1:], pool)
    yield from (edits for edits in singles[:5] if edits[0].cost >= RENAMING)
    if 1 < len(wrong) <= MAX_ENTRIES and all(options) and context.claim.kind != "relation":
        named = [
            (f"in {check.subject}, " * bool(check.subject), edits[0])
            for (check, *_), edits in zip(wrong, options, strict=True)
        ]
        yield [replace(edit, words=lead + edit.words) for lead, edit in named]


def _renamed_throughout(
    context: Context, estimates: Estimates, root: Node, targets: list[Number], pool: Pool
) -> Iterator[Sequence[Edit]]:
    counts = Counter(
        node.text for k in range(len(context.claim.formulas)) for node in context.tree(k).walk() if node.shape == "name"
    )
    repeated = [name for name in root.names if counts[name] > 1]
    if len(repeated) * len(pool.names) * counts.total() < 60_000:
        for old, (new, value) in product(repeated, pool.names):
            with suppress(ArithmeticError):
                whole = estimates.values(root, {old: value})[id(root)]
                if any(close(whole, target) for target in targets):
                    yield _renamings(context, old, new)


def _options(
    context: Context, check: Check, estimates: Estimates, root: Node, targets: list[Number], pool: Pool
) -> list[Edit]:
    """The edits that give one part of a formula the right value, the likeliest first."""
    editor, spots = Editor(context.claim.formulas[check.index], check.index), [(root, target) for target in targets]
    relation = context.tree(check.index).bare
    if relation.shape == "relation" and relation.children[1] == root and context.claim.kind == "relation":
        spots.append((relation.children[0], estimates.of(next(comparisons(check.goal)).right)))
    found: list[Edit] = []
    for rank, (node, target) in enumerate(spots):
        earlier = len(found)
        values = estimates.values(node)
        long, sums = len(values) > LONG, []
        for path, need in estimates.needs(node, target, values):
            with suppress(ArithmeticError):
                found += editor.edits(path, values[id(path[-1])], need, pool)
            sums += [(path[-1], need)] * (len(path) == 1 or path[-2].shape in ("group", "call", "matrix"))
            if long and any(edit.cost < 2.5 for edit in found):
                break
        if not long and not any(edit.cost < 1.5 for edit in found):
            for (part, need), regroup in product(sums, (bracketings, joinings)):
                with suppress(ArithmeticError):
                    found += regroup(editor, part, values, need)
            found += unbracketings(context, editor, estimates, node, target)
        found[earlier:] = [replace(edit, cost=edit.cost + 0.2 * min(rank, 1)) for edit in found[earlier:]]
    return sorted(dict.fromkeys(found), key=lambda edit: edit.cost)


def _pool(context: Context, estimates: Estimates, roots: list[Node]) -> Pool:
    def valued(nodes: Sequence[Node]) -> list[tuple[Node, Number]]:
        found = []
        for node in dict.fromkeys(nodes):
            with suppress(*FAULTS, KeyError):
                if value := estimates.values(node)[id(node)]:
                    found.append((node, value))
        return found

    model = context.analysis.model
    terms = [flow.as_coeff_Mul()[1] for rate in model.rates for flow in flows(rate, frozenset(model.states))]
    diagonal = [-row[i] for i, row in enumerate(model.jacobian)]
    pieces = [
        part.as_coeff_Mul()[1]
        for part in parts(*model.rates, *terms, *diagonal, *(entry for row in model.jacobian for entry in row))
        if isinstance(part, Expr)
    ]
    pieces = [piece for piece in pieces if piece.args and size(piece) < 30]
    if context.claim.at not in (None, DISEASE_FREE) or context.scope.usage.endemic:
        pieces = [piece.xreplace(model.stars) for piece in pieces] + pieces
    own = [
        part
        for root in roots
        for part in islice(root.walk(), 400)
        if part.shape in ("sum", "product", "power", "quotient")
    ]
    return Pool(
        valued(_names(context)),
        valued([*(part for part in own if len(list(islice(part.walk(), 30))) < 30), *map(written, pieces)]),
    )


def _other_relations(context: Context) -> Iterator[Sequence[Edit]]:
    """A weak inequality for a strict one, or the other direction."""
    for index, text in enumerate(context.claim.formulas):
        node = context.tree(index).bare
        for k, operator in enumerate(node.text.split() if node.shape == "relation" else ()):
            between = (node.children[k].span[1], node.children[k + 1].span[0])
            for other in OTHER_RELATIONS.get(operator, ()):
                old, new = (LATEX_SIGNS.get(sign, sign) for sign in (operator, other))
                yield [
                    Edit(
                        1,
                        f"${old}$ should be ${new}$",
                        ((between, f" {new if is_latex(text) else other} "),),
                        (node.span,),
                        index,
                    )
                ]

"""The edits that give a formula the right value at a generic point, the likeliest first."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product

from verify.algebra.conditions import comparisons
from verify.claims.context import Check, Context
from verify.claims.judging import FAULTS
from verify.claims.repair.edits import TYPO, Edit, Editor, are_compatible
from verify.claims.repair.estimates import Estimates, Number, close
from verify.claims.repair.pairs import Change, Path, Variants
from verify.claims.repair.pool import Pool, names_in_reach, pool_for, valued
from verify.claims.repair.regrouping import bracketings, joinings, unbracketings
from verify.notation.tree import Node

LONG = 400  # parts; the search in a longer formula stops at the first small edit
SHORT = 4  # symbols; two edits would turn a shorter formula into any other
MAX_ENTRIES = 4  # of a matrix, each with edits of its own


@dataclass(frozen=True)
class Part:
    """What one check compares: a formula, an entry or a side of a relation."""

    check: Check
    estimates: Estimates
    root: Node
    targets: list[Number]

    @property
    def is_right(self) -> bool:
        value = self.estimates.values(self.root)[id(self.root)]
        return any(close(value, target) for target in self.targets)

    def renaming(self, name: str, value: Number) -> "Part":
        return replace(self, estimates=self.estimates.renaming(name, value))


def _wrong_parts(estimates: Estimates, checks: Sequence[Check]) -> list[Part]:
    found = []
    for check in (check for check in checks if check.targets):
        own = estimates.within(check.index, check.entry if check.node is None else None)
        with suppress(*FAULTS):
            part = Part(check, own, check.node or own.context.tree(check.index), list(map(own.of, check.targets)))
            found += [] if part.is_right else [part]
    return found


def paths(node: Node, above: Path = ()) -> Iterator[Path]:
    yield (*above, node)
    for child in node.children:
        yield from paths(child, (*above, node))


def renamings(context: Context, old: str, new: Node) -> list[Edit]:
    """The edits that put one name for another wherever it stands."""
    found = [
        (k, [path for path in paths(context.tree(k)) if path[-1] == Node("name", old)])
        for k in range(len(context.claim.formulas))
    ]
    return [Editor(context.claim.formulas[k], k).renaming(places, new) for k, places in found if places]


def meanings(estimates: Estimates, checks: Sequence[Check], name: str) -> Iterator[tuple[Node, Estimates]]:
    """The names with which, in place of an undefined one, the formula is right; then those that leave one slip."""
    parts = [part for part in _wrong_parts(estimates, checks) if name in part.root.names]
    names = valued(estimates, [node for node in names_in_reach(estimates.context) if node.text != name])
    near = []
    for new, value in names if parts else ():
        with suppress(ArithmeticError):
            if wrong := [one for part in parts if not (one := part.renaming(name, value)).is_right]:
                near.append((new, value, wrong[0]))
            else:
                yield new, estimates.renaming(name, value)
    for new, value, part in near[:24]:
        values = part.estimates.values(part.root)
        if SHORT < len(values) / 2 < LONG / 4 and Variants(part.estimates, values, names).reaches(
            part.root, part.targets
        ):
            yield new, estimates.renaming(name, value)


def by_value(estimates: Estimates, checks: Sequence[Check]) -> Iterator[Sequence[Edit]]:
    wrong = _wrong_parts(estimates, checks)
    if not wrong:
        yield from [[]] * bool(estimates.renamed)
        return
    roots, targets = [part.root for part in wrong[:MAX_ENTRIES]], [t for part in wrong for t in part.targets]
    pool = pool_for(estimates.context, wrong[0].estimates, roots, targets)
    options = [_single_edits(part, pool) for part in wrong[:MAX_ENTRIES]]
    common = [
        [edit] for edit in options[0] if all(any(edit.splices == e.splices for e in others) for others in options[1:])
    ]
    yield from (edits for edits in common[:3] if edits[0].cost < TYPO)
    yield from _renamed_throughout(wrong[0], pool)
    yield from (edits for edits in common[:5] if edits[0].cost >= TYPO)
    if len(wrong) == 1:
        yield from _double_edits(wrong[0], pool)
    elif len(wrong) <= MAX_ENTRIES and estimates.context.claim.kind != "relation":
        each: list[Edit] = []
        for part, singles in zip(wrong, options, strict=True):
            if not (edits := singles[:1] or next(_double_edits(part, pool), [])):
                return
            lead = f"in {part.check.subject}, " * bool(part.check.subject)
            each += [replace(edits[0], words=lead + edits[0].words), *edits[1:]]
        yield each


def _renamed_throughout(part: Part, pool: Pool) -> Iterator[Sequence[Edit]]:
    context = part.estimates.context
    counts = Counter(
        node.text for k in range(len(context.claim.formulas)) for node in context.tree(k).walk() if node.shape == "name"
    )
    repeated = [name for name in part.root.names if counts[name] > 1]
    if len(repeated) * len(pool.names) * counts.total() < 60_000:
        for old, (new, value) in product(repeated, pool.names):
            with suppress(ArithmeticError):
                renamed = part.renaming(old, value)
                if renamed.estimates.is_near(part.root, part.targets) and renamed.is_right:
                    yield renamings(context, old, new)


def _editor(part: Part) -> Editor:
    return Editor(part.estimates.context.claim.formulas[part.check.index], part.check.index)


def _single_edits(part: Part, pool: Pool) -> list[Edit]:
    context, estimates, editor = part.estimates.context, part.estimates, _editor(part)
    spots = [(part.root, target) for target in part.targets]
    relation = context.tree(part.check.index).bare
    if relation.shape == "relation" and relation.children[1] == part.root and context.claim.kind == "relation":
        spots.append((relation.children[0], estimates.of(next(comparisons(part.check.goal)).right)))
    found: list[Edit] = []
    for rank, (node, target) in enumerate(spots):
        earlier = len(found)
        values = estimates.values(node)
        long, sums, terms = len(values) > LONG, [], []
        for path, need in estimates.needs(node, target, values):
            with suppress(ArithmeticError):
                found += editor.edits(path, values[id(path[-1])], need, pool)
            sums += [(path[-1], need)] * (len(path) == 1 or path[-2].shape in ("group", "call", "matrix"))
            terms += [(path[-1], need)] * (len(path) == 1 or path[-2].shape in ("group", "call", "matrix", "sum"))
            if long and any(edit.cost < 2.5 for edit in found):
                break
        if not long and not any(edit.cost < 1.5 for edit in found):
            for (inner, need), regroup in product(sums, (bracketings, joinings)):
                with suppress(ArithmeticError):
                    found += regroup(editor, inner, values, need)
            found += (edit for term, need in terms for edit in unbracketings(editor, estimates, term, need))
        found[earlier:] = [replace(edit, cost=edit.cost + 0.2 * min(rank, 1)) for edit in found[earlier:]]
    return sorted(dict.fromkeys(found), key=lambda edit: edit.cost)


def _double_edits(part: Part, pool: Pool) -> Iterator[list[Edit]]:
    values, editor = part.estimates.values(part.root), _editor(part)
    if len(values) > LONG or sum(not node.children for node in part.root.walk()) <= SHORT:
        return

    def worded(change: Change) -> Edit | None:
        value = values[id(change.path[-1])]
        edits = editor.edits(change.path, value, change.how(value, change.operand), pool)
        return min(edits, key=lambda edit: edit.cost, default=None)

    variants, found = Variants(part.estimates, values, pool.names), []
    for target in part.targets:
        for pair in variants.pairs(part.estimates.needs(part.root, target, values))[:12]:
            with suppress(ArithmeticError):
                if len(edits := [edit for edit in map(worded, pair) if edit]) == 2 and are_compatible(edits):
                    found.append(edits)
    yield from sorted(found, key=lambda edits: sum(edit.cost for edit in edits))[:3]

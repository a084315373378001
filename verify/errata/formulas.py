"""A claim's formula as it is printed and as it should read, with the differences marked."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

from verify.claims.results import Result
from verify.dynamics.model import DISEASE_FREE
from verify.errata.blocks import Block, Verbatim, display, is_typesettable
from verify.errata.differences import abbreviated
from verify.errata.layout import fits
from verify.errata.reading import Reading
from verify.notation.parser import parse_name
from verify.notation.printing import LATEX_SIGNS, name_latex, to_latex
from verify.notation.tokens import FUNCTIONS
from verify.notation.tree import Node, Span, underlined

MARK = (-1, -1)
USUAL = {"sqrt", "exp", "log", "abs", "min", "max", "cases", "det", "dot", "diff", "arccos", "lag", "initial", "final"}
OURS = FUNCTIONS - USUAL
MATRICES = {"F": "F", "V": "V", "V^-1": "V^{-1}", "FV^-1": "FV^{-1}"}


def is_ours(tree: Node) -> bool:
    """Whether a formula uses operators of the paper file, which no paper prints."""
    return any(node.shape == "call" and node.text in OURS for node in tree.walk())


def marked(tree: Node, spans: Collection[Span]) -> Node:
    if tree.span in spans and tree.span != (0, 0):
        return replace(tree, span=MARK)
    return replace(tree, children=tuple(marked(child, spans) for child in tree.children))


def with_changes_marked(new: Node, old: Node) -> Node:
    """Marks the smallest parts of `new` that hold all that is not in `old`."""
    if to_latex(new) == to_latex(old):
        return new
    if new.shape == "group" and old.shape != "group":
        return replace(new, children=(with_changes_marked(new.children[0], old),))
    if old.shape == "group" and new.shape != "group":
        return with_changes_marked(new, old.children[0])
    if (
        new.shape == old.shape
        and new.children
        and (new.text == old.text or new.shape in ("product", "quotient", "group"))
    ):
        if len(new.children) == len(old.children):
            return replace(new, children=tuple(map(with_changes_marked, new.children, old.children)))
        return replace(new, children=tuple(c if c in old.children else replace(c, span=MARK) for c in new.children))
    return replace(new, span=MARK)


def cells(tree: Node) -> dict[tuple[int, int], Node]:
    bare = tree.bare
    rows = bare.children if bare.shape == "matrix" else [bare] if bare.shape == "tuple" else []
    return {(i + 1, j + 1): cell for i, row in enumerate(rows) for j, cell in enumerate(row.children)}


def with_entries_marked(tree: Node, entries: Collection[tuple[int, int]]) -> Node:
    found = cells(tree)
    chosen = {id(found[entry]) for entry in entries if entry in found} if len(entries) < len(found) else set()

    def visit(node: Node) -> Node:
        return (
            replace(node, span=MARK) if id(node) in chosen else replace(node, children=tuple(map(visit, node.children)))
        )

    return visit(tree)


def tex(tree: Node) -> str:
    """A marked term keeps the space round its sign."""
    return re.sub(r"(?<=[\w)}\]'])(?<!\\[lgn]e)(?<!quad) \\boxed\{(?=[+-])", r" \\, \\boxed{{}", to_latex(tree, {MARK}))


def together(trees: Sequence[Node]) -> Node:
    return trees[0] if len(trees) == 1 else Node("tuple", "", tuple(trees))


def subject(reading: Reading, result: Result) -> str:
    """The left side in LaTeX, or nothing."""
    claim = result.claim
    if claim.label and is_typesettable(label := claim.label.strip().strip("$")):
        return label
    if claim.defines:
        return name_latex(parse_name(claim.defines))
    if claim.kind in ("r0", "jacobian", "next-generation"):
        return MATRICES.get(str(claim.of), "R_0" if claim.kind == "r0" else "J")
    trees = [reading.tree(result, text) for text in ([claim.of] if isinstance(claim.of, str) else claim.of or [])]
    if claim.kind not in ("equilibrium", "derivative", "formula", "value") or not trees:
        return ""
    found = tuple(tree for tree in trees if tree and not is_ours(tree))
    if len(found) < len(trees):
        return ""
    if claim.kind == "equilibrium" and claim.at != DISEASE_FREE:
        found = tuple(Node("name", f"{tree.text}_star") for tree in found)
    whole = found[0] if len(found) == 1 else Node("tuple", "(", found)
    return to_latex(Node("call", "dot", (whole,)) if claim.kind == "derivative" else whole)


def equation(reading: Reading, result: Result, tree: Node, operator: str = "") -> str:
    """A printed or corrected formula, with its left side."""
    left, operator = subject(reading, result), operator or result.claim.compare
    if not left or (tree.bare.shape in ("relation", "logic") and result.claim.kind != "charpoly"):
        return tex(tree)
    if tree.shape == "tuple" and not tree.text and result.claim.kind != "eigenvalues":
        tree = replace(tree, text="(")
    return f"{left} {LATEX_SIGNS.get(operator, operator)} {tex(tree)}"


def is_equation_in_one_unknown(result: Result) -> bool:
    return result.claim.kind in ("charpoly", "polynomial") and result.claim.power is None


def printed_tree(result: Result) -> Node | None:
    """With the place of the fault marked."""
    trees = [tree for tree in result.trees if tree]
    if not trees or len(trees) < len(result.trees):
        return None
    marks = list(result.repair.marks) if result.repair else []
    if not marks and result.fault and result.fault.text in result.claim.formulas:
        marks = [(result.claim.formulas.index(result.fault.text), result.fault.span)]
    if not marks:
        return with_entries_marked(together(trees), result.entries)
    return together(
        [marked(tree, [span for k, span in marks if k == i and span != tree.span]) for i, tree in enumerate(trees)]
    )


def corrected_tree(result: Result) -> Node | None:
    """The repaired formula with its changes marked, or else the derived one."""
    if result.repair and result.repair.trees and not result.repair.given:
        new, old = together(result.repair.trees), printed_tree(result)
        changed = with_changes_marked(new, old) if old else new
        return new if changed.bare.span == MARK or changed.span == MARK else changed
    if not result.derived:
        return None
    tree, old = result.derived.tree, result.trees[0] if result.trees else None
    if old and old.bare.shape == tree.shape == "matrix":
        tree = replace(tree, text=old.bare.text)
    return with_entries_marked(tree, result.entries)


def corrected_equation(reading: Reading, result: Result, tree: Node) -> str:
    if result.repair and result.repair.trees and not result.repair.given:
        return equation(reading, result, tree)
    # A derived polynomial is right up to a factor, so the paper's left side may not fit it.
    return f"{tex(tree)} = 0" if is_equation_in_one_unknown(result) else equation(reading, result, tree, "=")


def shown(reading: Reading, result: Result, old_label: str, label: str) -> tuple[Block, list[Block]]:
    """The printed formula, and under `label` the right one. Of a matrix that is too wide, the wrong entries alone."""
    claim, printed, corrected = result.claim, printed_tree(result), corrected_tree(result)
    letters: list[Node] = []
    if corrected and not result.repair:
        corrected, letters = abbreviated(corrected, reading.contexts[result.id].scope.vocabulary.names)
    before = equation(reading, result, printed) if printed else ""
    where = [display(*map(to_latex, letters), label="where")] * bool(letters)
    after = corrected_equation(reading, result, corrected) if corrected else ""
    if printed and corrected and corrected.bare.shape == "matrix" and result.entries:
        sides = {old_label: cells(printed), label: cells(corrected)}
        wide = not all(is_typesettable(text) and fits(text) for text in (before, after))
        if wide and all(entry in side for side in sides.values() for entry in result.entries):
            first, second = (
                display(
                    *(
                        rf"\text{{entry }} ({i}, {j}) \text{{:}} \quad {tex(_whole(side[i, j]))}"
                        for i, j in result.entries
                    ),
                    label=name,
                )
                for name, side in sides.items()
            )
            return first, [second, *where]
    if printed:
        first = display(before, label=old_label)
    elif result.fault and result.fault.text in claim.formulas:
        first = Verbatim(underlined(result.fault.text, result.fault.span, 76))
    else:
        first = Verbatim("\n".join(text[:400] + "…" * (len(text) > 400) for text in claim.formulas[:20]))
    right = [display(after, label=label), *where] * bool(corrected)
    if corrected and result.derived and claim.compare == "=" and not is_equation_in_one_unknown(result):
        short, long, old = (
            sum(1 for _ in tree.walk()) for tree in (result.derived.tree, corrected, printed or corrected)
        )
        right += [display(equation(reading, result, result.derived.tree), label="That is")] * (
            short <= min(12, 0.7 * long) and old < long
        )
    return first, right


def _whole(cell: Node) -> Node:
    return replace(cell, span=(0, 0))

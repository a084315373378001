"""The small edits of a formula's text that would give one of its parts a needed value."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from verify.claims.repair.estimates import MP, Number, close
from verify.claims.repair.pool import ONE, Pool
from verify.notation.parser import is_latex
from verify.notation.printing import to_latex, to_plain
from verify.notation.tree import Node, Span

Path = Sequence[Node]
TYPO = 1.5  # the greatest cost of a wrong sign, symbol or exponent
ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth")


@dataclass(frozen=True)
class Edit:
    cost: float  # the smaller, the likelier as a slip
    words: str
    splices: tuple[tuple[Span, str], ...]
    marks: tuple[Span, ...]
    index: int = 0


def applied(text: str, splices: Sequence[tuple[Span, str]]) -> str:
    for (start, end), new in sorted(splices, reverse=True):
        before, after = text[:start], text[end:]
        # In TeX a letter that touches a command becomes part of it.
        gaps = (
            " " * (is_latex(text) and a[-1:].isalnum() and b[:1].isalnum())
            for a, b in ((before, new or after), (new, after))
        )
        text = before + next(gaps) + new + next(gaps) + after
    return text


def are_compatible(edits: Sequence[Edit]) -> bool:
    """Whether no two touch the same text."""
    spans = sorted((edit.index, span) for edit in edits for span, _ in edit.splices)
    return all(i != j or (a[1] <= b[0] and a != b) for (i, a), (j, b) in pairwise(spans))


def shown(node: Node) -> str:
    return f"${to_latex(node)}$"


class Editor:
    def __init__(self, text: str, index: int) -> None:
        self.text, self.index, self.latex = text, index, is_latex(text)

    def source(self, node: Node) -> str:
        return self.text[node.span[0] : node.span[1]]

    def spelled(self, node: Node, factor: bool = False) -> str:
        text = to_latex(node) if self.latex else to_plain(node)
        return f"({text})" if factor and node.shape in ("sum", "signed") else text

    def edit(self, cost: float, words: str, mark: Node, *splices: tuple[Span, str]) -> Edit:
        return Edit(cost, words, splices, (mark.span,), self.index)

    def put(self, path: Path, new: str) -> tuple[Span, str]:
        """The splice that puts new text in a node's place, also where TeX has run that node together with others."""
        node, above = path[-1], [n for n in path[-3:-1] if n.shape in ("power", "call")]
        if (
            self.latex
            and above
            and (outer := above[-1]).shape == "power"
            and outer.children[0].span[1] > outer.children[1].span[0]
        ):
            base, exponent = (new if kid.bare is node else to_latex(kid) for kid in outer.children)
            return outer.span, f"{{{base}}}^{{{exponent}}}"
        if len(path) > 1 and path[-2].span == node.span and self.latex and path[-2].shape in ("group", "call"):
            return node.span, f"{{{new}}}"
        return node.span, new

    def renaming(self, paths: Sequence[Path], new: Node) -> Edit:
        words = f"{shown(paths[0][-1])} should be {shown(new)}{' throughout' * (len(paths) > 1)}"
        splices = tuple(self.put(path, self.spelled(new, True)) for path in paths)
        return Edit(1 + (len(paths) > 1) / 2, words, splices, tuple(path[-1].span for path in paths), self.index)

    def edits(self, path: Path, value: Number, need: Number, pool: Pool) -> Iterator[Edit]:
        node, parent = path[-1], path[-2] if len(path) > 1 else Node("group")
        whole = len(path) == 1 or (
            parent.shape in ("group", "matrix", "call") and node.shape not in ("group", "matrix")
        )
        term = whole or parent.shape in ("sum", "signed")
        if close(need, -value) and (node.shape == "signed" or (term and parent.shape != "signed")):
            yield self._sign(path)
        if len(path) == 1 and close(need, 0):
            yield self.edit(1, "it should be $0$", node, self.put(path, "0"))
        if node.shape in ("name", "number"):
            yield from self._replacements(path, need, pool)
        yield from self.removals(path, value, need)
        if close(need, 0) or close(value, 0):
            return
        if (term or parent.text == "/") and node.shape not in ("signed", "matrix"):
            yield from self._lost_factors(path, need / value, pool)
        if node.shape in ("name", "group", "quotient") and node.text and parent.shape != "power":
            yield from self._lost_power(path, value, need, pool)
        if whole or (node.shape == "name" and not term):
            yield from self._lost_terms(path, need - value, pool, whole)
        short = term and node.shape in ("product", "quotient") and _size(node) < 0.45
        if short and (other := pool.find(need)) and other.shape != "sum":
            words = f"{shown(node)} should be {shown(other)}"
            yield self.edit(1.6 + _size(other) + _size(node), words, node, self.put(path, self.spelled(other, True)))

    def _lost_power(self, path: Path, value: Number, need: Number, pool: Pool) -> Iterator[Edit]:
        node, source = path[-1], self.source(path[-1])
        power = pool.find(MP.log(abs(need)) / MP.log(abs(value))) if abs(value) != 1 else None
        if power and not power.children and power != ONE:
            base = (
                f"({source})"
                if node.shape == "quotient"
                else f"{{{source}}}"
                if self.latex and "^" in source
                else source
            )
            new = f"{base}^{{{self.spelled(power)}}}" if self.latex else f"{base}^{self.spelled(power)}"
            yield self.edit(
                1.8, f"{shown(node)} should be {shown(Node('power', '', (node, power)))}", node, self.put(path, new)
            )

    def _lost_terms(self, path: Path, gap: Number, pool: Pool, whole: bool) -> Iterator[Edit]:
        node = path[-1]
        for sign, lost in (("+", pool.find(gap)), ("-", pool.find(-gap))):
            if lost:
                new = f"{self.source(node)} {sign} {self.spelled(lost, True)}"
                after = f" after {shown(node)}" if node.shape == "name" else ""
                words = f"the term {shown(Node('signed', sign, (lost,)))} is missing{after}"
                yield self.edit(
                    2.2 + _size(lost) + (not whole) / 2, words, node, self.put(path, new if whole else f"({new})")
                )

    def _sign(self, path: Path) -> Edit:
        node = path[-1]
        leads = len(path) < 2 or path[-2].shape != "sum" or path[-2].children[0] is node
        if node.shape != "signed":
            inner = f"({self.source(node)})" if node.shape == "sum" else self.source(node)
            span, new = self.put(path, f"-{inner}")
            if new == f"-{self.source(node)}":  # which leaves the term itself free for another edit
                span, new = (span[0], span[0]), "-"
            return self.edit(
                1 + (node.shape == "sum") / 2, f"{shown(node)} should have a minus sign", node, (span, new)
            )
        sign = "+" if node.text == "-" else "-"
        words = f"the sign of {shown(node.children[0])} should be ${sign}$"
        if leads and sign == "+" and len(path) > 2 and path[-3].text == "frac" and _size(path[-3]) < 1.6:
            words = f"the minus sign in {shown(path[-3])} should not be there"
        elif node.children[0].shape == "number":
            words = f"{shown(node)} should be {shown(replace(node, text=sign))}"
        new = ("" if sign == "+" else "-") if leads else f"{sign} "
        return self.edit(0.9, words, node, ((node.span[0], node.children[0].span[0]), new))

    def _replacements(self, path: Path, need: Number, pool: Pool) -> Iterator[Edit]:
        node = path[-1]
        if node.shape == "number" and close(need, whole := MP.nint(need.real)) and 0 < whole < 1000:
            yield replace(self.renaming([path], Node("number", str(int(whole)))), cost=2.1 if whole == 1 else 1)
        elif (other := pool.find(need)) is not None:
            edit = self.renaming([path], other)
            yield (edit if other.shape == node.shape else replace(edit, cost=2.4 + _size(other)))
        elif node.text == "0" and (other := pool.find(-need)):
            yield self.renaming([path], Node("signed", "-", (other,)))

    def removals(self, path: Path, value: Number, need: Number) -> Iterator[Edit]:
        if len(path) < 2:
            return
        node, parent = path[-1], path[-2]
        kids = parent.children
        k = next((k for k, kid in enumerate(kids) if kid is node), 0)
        if parent.shape == "sum" and abs(need) < 1e-25 * abs(value):
            end = node.span[1] if k else (kids[1].children[0] if kids[1].text == "+" else kids[1]).span[0]
            within = f" in {shown(parent)}" if node.shape == "number" and _size(parent) < 0.65 else ""
            yield self.edit(
                1.9 + _size(node),
                f"the term {shown(node)}{within} should not be there",
                node,
                ((kids[k - 1].span[1] if k else node.span[0], end), ""),
            )
        if not close(need, 1):
            return
        words = f"the factor {shown(node)} should not be there"
        if parent.shape == "product":
            if node.shape == "number" and len(kids) == 2 and _size(parent) < 0.25:
                words = f"{shown(parent)} should be {shown(kids[1 - k])}"
            span = (kids[k - 1].span[1], node.span[1]) if k else (node.span[0], kids[1].span[0])
            yield self.edit(1.7 + _size(node), words, node, (span, ""))
        elif parent.shape == "quotient" and k and kids[0].bare == ONE and len(path) > 2 and path[-3].shape == "product":
            yield from (replace(edit, cost=1.7) for edit in self.removals(path[:-1], value, 1))
        elif parent.shape == "quotient" and k:
            top = self.source(kids[0].children[0]) if parent.text == "frac" else self.source(kids[0])
            top = f"({top})" if parent.text == "frac" and kids[0].children[0].shape in ("sum", "signed") else top
            yield self.edit(
                1.7 + _size(node) / 3, f"the divisor {shown(node.bare)} should not be there", node, (parent.span, top)
            )
        elif parent.shape == "quotient":
            yield self.edit(1.8 + _size(node), words, node, (node.span, "{1}" if parent.text == "frac" else "1"))
        elif parent.shape == "power" and k:
            base = self.spelled(kids[0]) if kids[0].shape == "name" else self.source(kids[0])
            yield self.edit(0.95, f"{shown(parent)} should be {shown(kids[0])}", parent, (parent.span, base))

    def _lost_factors(self, path: Path, ratio: Number, pool: Pool) -> Iterator[Edit]:
        node = path[-1]
        own = f"({self.source(node)})" if node.shape == "sum" else self.source(node)
        below = len(path) > 1 and path[-2].text == "/" and path[-2].children[1] is node
        extra = 0.3 * (node.shape in ("sum", "quotient")) + 0.01 * len(path)
        extra += 0.5 * (node.shape in ("name", "number") and len(path) > 2 and path[-3].shape == "quotient")
        if (lost := pool.find(ratio)) and lost != ONE:
            factor = self.spelled(lost, True)
            new = (
                (f"{factor} \\cdot {own}" if own[0].isdigit() else f"{factor} {own}")
                if self.latex
                else f"{factor}*{own}"
            )
            if node.shape == "product" and lost.text[:1].isupper() and node.children[-1].shape in ("name", "group"):
                new = f"{own}{' ' if self.latex else '*'}{factor}"  # a state stands after the rates
            yield self.edit(
                1.8 + _size(lost) + extra,
                f"{_place(path)} lacks the factor {shown(lost)}",
                node,
                self.put(path, f"({new})" if below else new),
            )
        if (lost := pool.find(1 / ratio) if ratio else None) and lost != ONE and not below:
            divisor = self.spelled(lost)
            new = (
                f"\\frac{{{self.source(node)}}}{{{divisor}}}"
                if self.latex
                else f"{own}/{f'({divisor})' if lost.children else divisor}"
            )
            yield self.edit(
                2.15 + _size(lost) + extra,
                f"{_place(path)} should be divided by {shown(lost)}",
                node,
                self.put(path, new),
            )


def _size(node: Node) -> float:
    return 0.1 * sum(not part.children for part in node.walk())


def _place(path: Path) -> str:
    node = path[-1]
    above = next((k for k in range(len(path) - 2, -1, -1) if path[k].shape != "group"), None)
    if above is not None and path[above].shape == "quotient":
        return "the numerator" if path[above].children[0] is path[above + 1] else "the denominator"
    if _size(node) < 0.65 or above is None:
        return shown(node) if _size(node) < 0.65 else "the formula"
    terms = path[0].children if path[0].shape == "sum" and all(p.shape == "signed" for p in path[1:-1]) else ()
    named = (f"the {word} term" for word, term in zip(ORDINALS, terms, strict=False) if term is path[1])
    return next(named, "the marked part")

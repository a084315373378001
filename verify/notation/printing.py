"""A tree back to text. The LaTeX is written from the tree alone, so no text of a user's reaches it."""

import re
from collections.abc import Callable, Collection
from itertools import pairwise

from verify.notation.names import Name, loose
from verify.notation.tokens import CLOSING
from verify.notation.tree import Node, Span

BINDING = {"logic": 0, "relation": 1, "sum": 2, "signed": 2, "product": 3, "quotient": 3, "power": 4}
LATEX_SIGNS = {"<=": r"\le", ">=": r"\ge", "!=": r"\ne", "±": r"\pm", "∓": r"\mp"}


def _inner(node: Node) -> Node:
    """The node without TeX's braces, which print nothing."""
    return _inner(node.children[0]) if node.shape == "group" and not node.text else node


def to_plain(node: Node, declared: Collection[str] = ()) -> str:
    """`declared` keeps a power such as R_0^a from being read back as a name."""

    def at(child: Node, level: int) -> str:
        text = to_plain(child, declared)
        return f"({text})" if BINDING.get(_inner(child).shape, 5) < level else text

    kids, text = node.children, node.text
    match node.shape:
        case "number":
            return text
        case "name":
            bare = text.removeprefix("cal")  # a font needs no spelling out, unless it tells two names apart
            return bare if text in declared and loose(bare) == loose(text) and bare not in declared else text
        case "signed":
            return text + at(kids[0], 3)
        case "sum":
            return at(kids[0], 2) + "".join(f" {kid.text} {at(kid.children[0], 3)}" for kid in kids[1:])
        case "product":
            return "*".join(at(kid, 3) for kid in kids)
        case "quotient":
            return f"{at(kids[0], 3)}/{at(kids[1], 4)}"
        case "power":
            base, exponent = at(kids[0], 5), at(kids[1], 5)
            return f"{base}^({exponent})" if f"{base}^{exponent}" in declared else f"{base}^{exponent}"
        case "group":
            return f"({at(kids[0], 0)})" if text else at(kids[0], 0)
        case "tuple":
            return f"[{', '.join(at(kid, 0) for kid in kids)}]"
        case "matrix":
            return f"[{', '.join(at(row, 0) for row in kids)}]"
        case "call":
            return (
                f"{at(kids[0], 5)}'"
                if text == "dot" and len(kids) == 1
                else f"{text}({', '.join(at(kid, 0) for kid in kids)})"
            )
        case "relation":
            return at(kids[0], 2) + "".join(
                f" {sign} {at(kid, 2)}" for sign, kid in zip(text.split(), kids[1:], strict=True)
            )
    return f" {text} ".join(at(kid, 1) for kid in kids)


def to_latex(node: Node, marked: Collection[Span] = (), mark: Callable[[str], str] = r"\boxed{{{}}}".format) -> str:
    """The outermost nodes whose spans are `marked` go through `mark`."""
    if node.span in marked and node.span != (0, 0):
        return mark(to_latex(node))

    def at(child: Node, level: int = 0) -> str:
        text, inner = to_latex(child, marked, mark), _inner(child)
        shape = "product" if inner.shape == "number" and "e" in inner.text.lower() else inner.shape  # 2 \times 10^3
        weak = BINDING.get(shape, 5) < level and not (inner.text == "frac" and level < 5)
        return fenced("(", text) if weak else text

    def unbracketed(child: Node) -> str:
        return at(child if child.span in marked or child.bare.shape == "tuple" else child.bare)

    kids, text = node.children, node.text
    match node.shape:
        case "number":
            mantissa, _, exponent = text.lower().replace("%", r"\%").partition("e")
            return rf"{mantissa} \times 10^{{{exponent.lstrip('+')}}}" if exponent else mantissa
        case "name":
            return name_latex(text)
        case "signed":
            return f"{LATEX_SIGNS.get(text, text)} {at(kids[0], 3)}"
        case "sum":
            return " ".join([at(kids[0], 2), *map(at, kids[1:])])
        case "product":
            factors = [at(kid, 3) for kid in kids]
            dotted = [
                r"\cdot " * (after[0] in "0123456789." or (before[-1].isdigit() and after.startswith(r"\frac"))) + after
                for before, after in pairwise(factors)
            ]
            return " ".join([factors[0], *dotted])
        case "quotient":
            top, bottom = (at(kid) if text == "frac" else unbracketed(kid) for kid in kids)
            return rf"\frac{{{top}}}{{{bottom}}}"
        case "power":
            base, exponent = at(kids[0], 5), unbracketed(kids[1])
            if _inner(kids[0]).shape == "name" and base.endswith("^{*}") and exponent.isdigit():
                return f"{base[:-1]}{exponent}}}"
            raised = _inner(kids[0]).shape in ("name", "number", "call") and re.search(r"[\^']", base)
            return f"{{{base}}}^{{{exponent}}}" if raised else f"{base}^{{{exponent}}}"
        case "group":
            return fenced(text, at(kids[0])) if text and kids[0].shape != "matrix" else at(kids[0])
        case "tuple":
            return fenced(text, r",\ ".join(map(at, kids))) if text else r",\quad ".join(map(at, kids))
        case "matrix":
            environment = {"(": "pmatrix", "[": "bmatrix", "|": "vmatrix"}[text]
            rows = r" \\ ".join(" & ".join(map(at, row.children)) for row in kids)
            rows = rows.replace(r"\\ [", r"\\ {}[")  # or TeX takes the bracket for a row's spacing
            return rf"\begin{{{environment}}} {rows} \end{{{environment}}}"
        case "call":
            return _call(node, [at(kid) for kid in kids], lambda level: at(kids[0], level))
        case "relation":
            signs = (LATEX_SIGNS.get(sign, sign) for sign in text.split())
            return at(kids[0], 2) + "".join(f" {sign} {at(kid, 2)}" for sign, kid in zip(signs, kids[1:], strict=True))
    return rf" \text{{ {text} }} ".join(at(kid, 1) for kid in kids)


def name_latex(name: str) -> str:
    return Name.of(re.sub(r"[^A-Za-z0-9_^]", "?", name)).latex()


def fenced(bracket: str, text: str) -> str:
    """Brackets grow only round something tall, so that a long line can break inside them."""
    left, right = (r"\{", r"\}") if bracket == "{" else (bracket, CLOSING[bracket])
    return rf"\left{left} {text} \right{right}" if re.search(r"\\(frac|begin|sqrt)", text) else f"{left}{text}{right}"


def _call(node: Node, arguments: list[str], first_at: Callable[[int], str]) -> str:
    name, count = node.text, len(arguments)
    if name == "sqrt" and count in (1, 2):
        return rf"\sqrt{f'[{arguments[1]}]' if count == 2 else ''}{{{arguments[0]}}}"
    if name == "dot" and count == 1:
        simple = _inner(node.children[0]).shape == "name" and "^" not in arguments[0]
        return (
            f"{arguments[0]}'"
            if simple
            else rf"\frac{{d}}{{dt}} {fenced('(', first_at(0)) if node.children[0].shape != 'group' else first_at(5)}"
        )
    if name == "diff" and count > 1:
        order, below = f"^{{{count - 1}}}" * (count > 2), r"\, ".join(rf"\partial {x}" for x in arguments[1:])
        return rf"\frac{{\partial{order} {first_at(5)}}}{{{below}}}"
    if name == "cases" and count:
        cells = [*arguments, r"\text{otherwise}"] if count % 2 else arguments
        return (
            r"\begin{cases} "
            + r" \\ {} ".join(f"{v} & {c}" for v, c in zip(cells[::2], cells[1::2], strict=True))
            + r" \end{cases}"
        )
    if count == 1 and name == "det" and node.children[0].text == "|":
        return arguments[0]
    if count == 1 and name in ("abs", "transpose"):
        return (
            rf"\left| {arguments[0]} \right|"
            if name == "abs"
            else rf"{fenced('(', arguments[0]) if node.children[0].shape == 'name' else first_at(5)}^{{\top}}"
        )
    if name == "lag" and count == 2:
        delay = arguments[1] if BINDING.get(_inner(node.children[1]).shape, 5) > 2 else fenced("(", arguments[1])
        return first_at(5) + fenced("(", f"t - {delay}")
    if name in ("initial", "final") and count == 1:
        return first_at(5) + ("(0)" if name == "initial" else r"(\infty)")
    if name in ("exp", "log", "min", "max", "det", "arccos"):
        return "\\" + name.replace("log", "ln") + fenced("(", ", ".join(arguments))
    head = name_latex(name)
    return head + fenced("(", ", ".join(arguments))

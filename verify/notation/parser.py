"""Text to a tree: a formula is read whole, or refused with its place."""

import re
from collections.abc import Iterator
from functools import cache, lru_cache
from importlib.resources import files
from itertools import pairwise
from typing import Any

import lark

from verify.notation.applications import with_applications
from verify.notation.latex import lex_latex
from verify.notation.names import Vocabulary, transliterated
from verify.notation.plain import WORD, is_pasted, lex_plain
from verify.notation.tex import atoms_of
from verify.notation.texnames import read_name
from verify.notation.tokens import MAX_LENGTH, MAX_NESTING, Token, bracketed
from verify.notation.tree import FormulaError, Node, Shape, Span

MAX_DEPTH = 5 * MAX_NESTING
ESCAPES = {"\b": "b", "\f": "f", "\t": "t", "\n": "n", "\r": "r"}
EATEN_COMMAND = re.compile(r"[\b\f]|\t(?=(heta|au|imes|ext[a-z]*|ilde|frac)\b)|\n(?=(u|eq)(?![a-z]))|\r(?=ho|ight)")


def is_latex(text: str) -> bool:
    return any(character in text for character in "$\\{}")


@lru_cache(maxsize=4096)
def parse(text: str, vocabulary: Vocabulary) -> Node:
    """The tree of a formula. A name that is not declared is kept as it is: what it means is asked later."""
    try:
        if len(text) > MAX_LENGTH:
            raise FormulaError(f"the formula is longer than {MAX_LENGTH:,} characters")
        if eaten := EATEN_COMMAND.search(text):
            letter = ESCAPES[eaten.group()]
            raise FormulaError(
                f"TOML read \\{letter} as a control character: put LaTeX in 'single quotes'", eaten.span()
            )
        tokens = bracketed(lex_latex(text, vocabulary) if is_latex(text) else list(lex_plain(text, vocabulary)))
        return _Builder(text, vocabulary).build(with_applications(tokens, vocabulary))
    except FormulaError as error:
        raise error.within(text) from None


@lru_cache(maxsize=4096)
def parse_name(text: str) -> str:
    """The plain spelling of a name that is declared in either notation."""
    if text.isascii() and text.isalpha():
        return transliterated(text)
    bare = text.strip().strip("$").strip()
    if plain := re.fullmatch(rf"({WORD})(\^[^\W_]+(?:_star)*)?((?<!_)\^?[*∗])?", bare):
        name = transliterated(plain[1] + (plain[2] or "") + "_star" * bool(plain[3]))
    else:
        atoms = atoms_of(bare, 0, len(bare))
        written = read_name(atoms, 0, None) if atoms else None
        name = (
            str(written.name)
            if written and written.end == len(atoms) and not (written.dots or written.exponent)
            else ""
        )
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*(_[A-Za-z0-9]+)*(\^[A-Za-z0-9_]+)?", name):
        hint = ": put LaTeX in 'single quotes'" if EATEN_COMMAND.search(text) else ""
        raise FormulaError(f"{text!r} is not a name{hint}")
    return name


def _with_power(call: Node) -> Node:
    """The lexer names the square of a logarithm log^2."""
    if found := re.fullmatch(r"log\^(\d)", call.text):
        return Node("power", "", (Node("call", "log", call.children, call.span), Node("number", found[1])), call.span)
    return call


class _Tokens(lark.lexer.Lexer):
    def __init__(self, configuration: Any) -> None:
        """Lark needs a lexer class, but the tokens are fed to it."""

    def lex(self, *state: Any) -> Iterator[lark.Token]:
        return iter(())


class _Fed:
    """A token as Lark's parser sees it. Lark's own class would first write each one out as text."""

    __slots__ = ("type", "value")

    def __init__(self, token: Token) -> None:
        self.type, self.value = token.kind, token


@cache
def _grammar() -> lark.Lark:
    source = files("verify.notation").joinpath("grammar.lark").read_text(encoding="utf-8")
    return lark.Lark(source, parser="lalr", lexer=_Tokens)


class _Builder:
    """Lark's tree as Nodes. Each method takes the children of the rule of its name."""

    def __init__(self, text: str, vocabulary: Vocabulary) -> None:
        self.text, self.vocabulary = text, vocabulary
        self.prefixes: set[Span] = set()

    def build(self, tokens: list[Token]) -> Node:
        if not tokens:
            raise FormulaError("the formula is empty")
        parser = _grammar().parse_interactive("")
        feed: Any = parser.parser_state.feed_token
        for token in tokens:
            try:
                feed(_Fed(token))
            except lark.UnexpectedToken:
                raise FormulaError(
                    f"{self._source(token.span) or 'the end of the group'} is not expected here", token.span
                ) from None
        try:
            root: Node = self._node(parser.feed_eof(), 0)  # type: ignore[no-untyped-call]
            return root
        except lark.UnexpectedToken:
            raise FormulaError("the formula breaks off here", tokens[-1].span) from None

    def _source(self, span: Span) -> str:
        return self.text[span[0] : span[1]]

    def _node(self, tree: Any, depth: int) -> Any:
        if isinstance(tree, _Fed):
            return tree.value
        # A long product nests to the left; it is unrolled, so that only brackets count as depth.
        spine = [tree]
        while spine[-1].data == "times" and getattr(spine[-1].children[0], "data", "") == "times":
            spine.append(spine[-1].children[0])
        if depth > MAX_DEPTH:
            raise FormulaError(f"the formula is nested more than {MAX_NESTING} deep")
        children = spine.pop().children + [outer.children[2] for outer in reversed(spine)]
        return getattr(self, tree.data)(*[self._node(child, depth + 1) for child in children])

    def _make(self, shape: Shape, text: str, parts: tuple[Any, ...]) -> Node:
        starts, ends = zip(*[part.span for part in parts], strict=True)
        return Node(shape, text, tuple([part for part in parts if isinstance(part, Node)]), (min(starts), max(ends)))

    def _bracketed(self, *operands: Any) -> None:
        """TeX's braces hold a sum together in the source, but not on the page."""
        for node in operands:
            if isinstance(node, Node) and (node.shape, node.text) == ("group", "") and node.children[0].shape == "sum":
                inside = self._source(node.children[0].span)
                raise FormulaError(
                    f"braces are not printed, so this has two readings: ({inside}) and {inside}", node.span
                )

    def number(self, token: Token) -> Node:
        return Node("number", token.text, (), token.span)

    def name(self, token: Token) -> Node:
        return Node("name", token.text, (), token.span)

    def bare_list(self, *parts: Any) -> Node:
        for comma in parts[1::2]:
            if re.fullmatch(r"\d,\d", self._source((comma.span[0] - 1, comma.span[1] + 1))):
                raise FormulaError("a decimal comma or a thousands separator: write 0.5 and 1000", comma.span)
        return self._make("tuple", "", parts)

    def logic(self, *parts: Any) -> Node:
        return self._make("logic", parts[1].text, parts)

    def chain(self, *parts: Any) -> Node:
        return self._make("relation", " ".join(token.text for token in parts[1::2]), parts)

    def terms(self, *parts: Node) -> Node:
        return self._make("sum", "", parts)

    def signed(self, sign: Token, term: Node) -> Node:
        self._bracketed(*[term] * (sign.text != "+"))
        return self._make("signed", sign.text, (sign, term))

    negated = signed

    def times(self, *parts: Any) -> Node:
        self._bracketed(*parts)
        return self._make("product", "*", parts)

    def over(self, top: Node, slash: Token, bottom: Node) -> Node:
        self._bracketed(top, bottom)
        if bottom.shape == "product":
            above, first = self._source(top.span), self._source(bottom.children[0].span)
            rest = self._source((bottom.children[1].span[0], bottom.span[1]))
            raise FormulaError(
                f"this has two readings: ({above} / {first}) {rest} and {above} / ({first} {rest})",
                (slash.span[0], bottom.span[1]),
            )
        last = top.children[-1] if top.shape == "product" else top
        if last.span in self.prefixes and bottom.shape != "call":
            name, first, second = last.text, self._source(last.children[0].span), self._source(bottom.span)
            readings = f"{name}({first})/{second} and {name}({first}/{second})"
            raise FormulaError(f"this has two readings: {readings}", (last.span[0], bottom.span[1]))
        return self._make("quotient", "/", (top, bottom))

    def juxtaposed(self, *factors: Node) -> Node:
        self._bracketed(*factors)
        for left, right in pairwise(factors):
            span = (left.span[0], right.span[1])
            called = left.shape == "name" and right.shape in ("group", "tuple")
            if not is_latex(self.text) and not is_pasted(self.text) and left.span[1] == right.span[0]:
                unknown = called and not self.vocabulary.resolve(left.text)
                raise FormulaError(
                    f"{left.text} is not a known function" if unknown else "an operator such as * is missing here", span
                )
            if left.span in self.prefixes and right.shape != "call":
                name, first, second = left.text, self._source(left.children[0].span), self._source(right.span)
                raise FormulaError(
                    f"this has two readings: {name}({first}) {second} and {name}({first} {second})", span
                )
            if (
                left.shape == "number"
                and next(node for node in right.walk() if node.shape != "power").shape == "number"
            ):
                raise FormulaError("two numbers stand side by side", span)
            if (
                left.shape == "number"
                and right.text == "frac"
                and all(k.bare.shape == "number" for k in right.children)
            ):
                raise FormulaError("this has two readings: a product, and a mixed number", span)
            if called and left.text in self.vocabulary.varying and right.text == "(" and right.bare.shape == "number":
                raise FormulaError(f"{self._source(span)} is a value at one time, which a formula cannot use", span)
        return self._make("product", "", factors)

    def raised(self, base: Node, sign: Token, exponent: Node) -> Node:
        self._bracketed(base)
        if base.shape == "name" and exponent.bare == Node("number", "0") and is_latex(self.text):
            return Node("name", f"{base.text}^0", (), (base.span[0], exponent.span[1]))  # a label, never a power
        return self._make("power", "", (base, exponent))

    def primed(self, base: Node, prime: Token) -> Node:
        return self._make("call", "transpose" if prime.text == "T" else "dot", (base, prime))

    def fraction(self, command: Token, top: Node, bottom: Node) -> Node:
        return self._make("quotient", "frac", (command, top, bottom))

    def call(self, function: Token, *parts: Any) -> Node:
        node = self._make("call", function.text, (function, *parts))
        argument = node.children[0] if node.children else None
        while argument and argument.shape == "group" and argument.text == "" and argument.children[0].shape == "tuple":
            argument = argument.children[0]
        arguments = argument.children if argument and argument.shape != "call" else node.children
        return _with_power(Node("call", node.text, arguments, node.span))

    def prefixed(self, function: Token, argument: Node) -> Node:
        node = self._make("call", function.text, (function, argument))
        self.prefixes.add(node.span)
        return _with_power(node)

    def group(self, *parts: Any) -> Node:
        bracket = parts[0].text
        if bracket == "|":
            return self._make("call", "abs", parts)
        node = self._make("tuple" if len(parts) > 3 else "group", bracket, parts)
        rows = node.children
        if (
            bracket == "["
            and not is_latex(self.text)
            and all(row.shape in ("tuple", "group") and row.text == "[" for row in rows)
        ):
            return self._matrix("[", [Node("tuple", "", row.children, row.span) for row in rows], node.span)
        return node

    def row(self, *parts: Any) -> Node:
        return self._make("tuple", "", parts)

    def environment(self, *parts: Any) -> Node:
        whole = self._make("matrix", parts[0].text, parts)
        if whole.text == "cases":
            if any(len(row.children) != 2 for row in whole.children[:-1]) or len(whole.children[-1].children) > 2:
                raise FormulaError("each row of cases needs a value, & and a condition", whole.span)
            return Node("call", "cases", tuple(cell for row in whole.children for cell in row.children), whole.span)
        matrix = self._matrix(whole.text, list(whole.children), whole.span)
        return Node("call", "det", (matrix,), whole.span) if whole.text == "|" else matrix

    def _matrix(self, bracket: str, rows: list[Node], span: Span) -> Node:
        for row in rows:
            if len(row.children) != len(rows[0].children) or not row.children:
                raise FormulaError(
                    f"this row has {len(row.children)} entries, and the first has {len(rows[0].children)}", row.span
                )
        return Node("matrix", bracket, tuple(rows), span)

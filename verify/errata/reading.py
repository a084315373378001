"""The formulas of a paper file that a Result does not carry: hypotheses, shorthand, and the subject of a claim."""

import re
from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from pathlib import PurePath

from verify.claims.context import Context
from verify.claims.ledger import Ledger
from verify.claims.results import Report, Result
from verify.dynamics.model import Model
from verify.errata.blocks import Code, Inline, Line, capitalised, line, math, prose
from verify.notation.names import Vocabulary
from verify.notation.parser import parse, parse_name
from verify.notation.printing import to_latex
from verify.notation.tree import FormulaError, Node
from verify.papers.paper import Definition, Paper
from verify.papers.scope import Scope


class Reading:
    def __init__(self, report: Report) -> None:
        self.report, self.paper = report, report.paper
        self.results = {result.id: result for result in report.results}
        self.ledger = Ledger(self.paper, ())
        self.positions = {claim.id: index for index, claim in enumerate(self.paper.claims)}
        self.contexts = {key: self.ledger.context(index) for key, index in self.positions.items()}

    def binders(self, key: str) -> Mapping[str, Context]:
        """For a claim, the earlier one that each bound name comes from."""
        found = self.ledger.binders[self.positions[key]]
        return {name: self.contexts[self.paper.claims[index].id] for name, index in found.items()}

    def tree(self, result: Result, text: str, arguments: tuple[str, ...] = ()) -> Node | None:
        with suppress(FormulaError):
            return parse(text, vocabulary_with(self.contexts[result.id].scope.vocabulary, arguments))
        return None

    def formula(self, result: Result, text: str) -> Inline:
        tree = self.tree(result, text)
        return math(to_latex(tree)) if tree else Code(text)

    @cached_property
    def has_variants(self) -> bool:
        return len(self.paper.models) > 1


def vocabulary_with(vocabulary: Vocabulary, arguments: tuple[str, ...]) -> Vocabulary:
    return Vocabulary(
        vocabulary.constants | (set(arguments) - vocabulary.names), vocabulary.varying, vocabulary.functions
    )


def model_tree(paper: Paper, model: Model, definition: Definition) -> Node | None:
    """A formula in the names of a model, and in those that the paper's claims bind."""
    bound = frozenset(parse_name(claim.defines) for claim in paper.claims if claim.defines) | {"R_0"}
    own = Scope(None, model.parameters, model.states, paper.definitions[model.name]).vocabulary
    known = Vocabulary(own.constants, own.varying | {name for name in bound if not own.resolve(name)}, own.functions)
    with suppress(FormulaError):
        return parse(definition.text, vocabulary_with(known, definition.arguments))
    return None


def defined(name: str, definition: Definition) -> Node:
    """The left side of a definition."""
    arguments = tuple(Node("name", argument) for argument in definition.arguments)
    return Node("call", name, arguments) if arguments else Node("name", name)


def place(result: Result) -> Line:
    claim = result.claim
    if claim.where:
        cited = claim.page is None or re.search(rf"\b(page|p\.) ?{claim.page}\b", claim.where, re.IGNORECASE)
        return line(capitalised(prose(claim.where)), "" if cited else f", page {claim.page}")
    if claim.page is not None:
        return line(f"Page {claim.page}")
    return (
        line(f"Line {result.line} of ", Code(PurePath(result.file).name))
        if result.line
        else line("The formula ", Code(claim.id))
    )


def model_name(paper: Paper, model: Model) -> Line:
    if model.where:
        return prose(model.where)
    return line("The model") if len(paper.models) == 1 else line("The model ", Code(model.name))


def within(text: Line) -> Line:
    """A place, as it reads inside a sentence."""
    if text and isinstance(first := text[0], str) and first.partition(" ")[0] in ("The", "A", "An", "Before", "After"):
        return (first[0].lower() + first[1:], *text[1:])
    return text

"""The formulas of a paper file that a Result does not carry: hypotheses, shorthand, and the subject of a claim."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cached_property
from pathlib import PurePath

from verify.claims.context import Context
from verify.claims.ledger import Ledger
from verify.claims.results import Report, Result
from verify.dynamics.model import Model
from verify.errata.blocks import Code, Inline, Line, capitalised, flat, joined, line, math, prose, sentence, sentences
from verify.notation.names import Vocabulary
from verify.notation.parser import parse, parse_name
from verify.notation.printing import to_latex
from verify.notation.tree import FormulaError, Node
from verify.papers.paper import Definition, Paper
from verify.papers.scope import Scope

LOWERED = ("The", "A", "An", "Before", "After", "Proof", "Caption", "Line", "Page")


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

    @cached_property
    def theorems_vary(self) -> bool:
        """Whether a theorem needs the name of its model, since another's has other equations for the same states."""
        models = {self.paper.model_of(claim) for claim in self.paper.claims if claim.is_theorem}
        return any(
            len({model.rate[x] for model in models if x in model.rate}) > 1 for one in models for x in one.states
        )

    @cached_property
    def main_model(self) -> Model:
        """That of most findings, which then need not name it."""
        counts = Counter(self.paper.model_of(r.claim).name for r in self.report.results if r.as_read.verdict.is_finding)
        return self.paper.models[max(self.paper.models, key=counts.__getitem__)]

    @cached_property
    def by_program(self) -> bool:
        return self.paper.drafted or bool(self.paper.data.paper.read_from)


def vocabulary_with(vocabulary: Vocabulary, arguments: tuple[str, ...]) -> Vocabulary:
    return Vocabulary(
        vocabulary.constants | (set(arguments) - vocabulary.names), vocabulary.varying, vocabulary.functions
    )


def model_tree(paper: Paper, model: Model, definition: Definition) -> Node | None:
    """A formula in the names of a model, and in those that the paper's claims bind."""
    bound = frozenset(parse_name(claim.defines) for claim in paper.claims if claim.defines) | {"R_0"}
    own = Scope(None, model.parameters, model.states, paper.definitions[model.name], extras=model.extras).vocabulary
    known = Vocabulary(own.constants, own.varying | {name for name in bound if not own.resolve(name)}, own.functions)
    with suppress(FormulaError):
        return parse(definition.text, vocabulary_with(known, definition.arguments))
    return None


def defined(name: str, definition: Definition) -> Node:
    """The left side of a definition."""
    arguments = tuple(Node("name", argument) for argument in definition.arguments)
    return Node("call", name, arguments) if arguments else Node("name", name)


def cited_page(where: str, page: int | None) -> Line:
    where = re.sub(r"^Section “(\d[\d.]*?)\.? [^”]*”", r"Section \1", where)  # its number is enough
    cited = page is None or re.search(rf"\b(page|p\.) ?{page}\b", where, re.IGNORECASE)
    return line(capitalised(prose(where)), "" if cited else f", page {page}")


def place(result: Result) -> Line:
    claim = result.claim
    if claim.where:
        return cited_page(claim.where, claim.page)
    if claim.page is not None:
        return line(f"Page {claim.page}")
    return (
        line(f"Line {result.line} of ", Code(PurePath(result.file).name))
        if result.line
        else line("The formula ", Code(claim.id))
    )


def places(results: Iterable[Result]) -> Line:
    """As they read inside a sentence. What several begin with is said once: "Section 3 (case i, case ii)"."""
    groups: dict[tuple[str, int | None], list[Result]] = {}
    for result in {place(result): result for result in results}.values():
        head = re.sub(r", [^,$]*(\$[^$]*\$[^,$]*)*$", "", result.claim.where or flat(place(result)))
        groups.setdefault((head, result.claim.page), []).append(result)
    said = [
        line(cited_page(*head), " (", joined(prose(str(r.claim.where)[len(head[0]) + 2 :]) for r in alike), ")")
        if len(alike) > 1 and all(len(r.claim.where or "") > len(head[0]) for r in alike)
        else joined(map(place, alike))
        for head, alike in groups.items()
    ]
    return joined(map(within, said), "; ", "; and ") if len(said) > 2 else joined(map(within, said))


def for_authors(reason: str) -> tuple[Line, Line]:
    """A reason without its advice to whoever runs the program, which names keys between backticks; and that advice."""
    clauses = re.split(r"; |(?<=[a-z$)])\. (?=[A-Z])", reason.rstrip("."))
    advice = [clause for clause in clauses[1:] if "`" in clause]
    said = "; ".join(clause for clause in clauses if clause not in advice) if advice else reason
    return _with_code(said), sentences(*(sentence(_with_code(clause)) for clause in advice))


def _with_code(text: str) -> Line:
    return line(*(Code(piece) if k % 2 else prose(piece) for k, piece in enumerate(re.split("`([^`]+)`", text))))


def model_name(paper: Paper, model: Model) -> Line:
    if model.where:
        return prose(model.where)
    return line("The model") if len(paper.models) == 1 else line("The model ", Code(model.name))


def within(text: Line) -> Line:
    """A place, as it reads inside a sentence."""
    if text and isinstance(first := text[0], str) and first.partition(" ")[0] in LOWERED:
        return (first[0].lower() + first[1:], *text[1:])
    return text

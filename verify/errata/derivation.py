"""What follows from a model alone, as a document."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from textwrap import fill

from verify.claims.deriving import Line as Derived
from verify.claims.deriving import Section
from verify.claims.deriving.numbers import numbers
from verify.dynamics.model import Model
from verify.errata.blocks import (
    Block,
    Display,
    Document,
    Math,
    Paragraph,
    Part,
    display,
    flat,
    is_typesettable,
    line,
    printable,
    prose,
    sentence,
)
from verify.errata.formats import written
from verify.errata.systems import system
from verify.notation.names import Vocabulary
from verify.notation.parser import parse, parse_name
from verify.notation.printing import name_latex, to_latex, to_plain
from verify.notation.tree import FormulaError
from verify.papers.paper import Paper

WIDTH = 100


def render_derivation(paper: Paper, model: Model, sections: Sequence[Section], format: str) -> str:
    """`format` is text, markdown or latex."""
    title, opening = line(prose(paper.title), ": what follows from the model"), tuple(system(paper, model, bare=True))
    if paper.data.paper.read_from == "SBML":  # of a document, most is left out; of a model, each part matters
        left_out = (sentence("left out: ", one.statement, f" ({one.reason})") for one in paper.data.unchecked)
        opening += tuple(map(Paragraph, left_out))
    sections = [*_said_once(sections), *numbers(paper, model, sections).values()]
    if format == "text":
        return "\n".join(_text(flat(title), opening, sections)).rstrip() + "\n"
    parts = [
        Part("The model", opening),
        *(Part(flat(prose(one.title)), tuple(_blocks(model, one))) for one in sections),
    ]
    return written(Document(title, (), tuple(part for part in parts if part.blocks)), format)


def _said_once(sections: Sequence[Section]) -> Iterator[Section]:
    """Without repeated remarks, and without a size that is given only as itself."""
    said: set[str] = set()
    for section in sections:
        remarks = [one for one in section.remarks if one not in said]
        lines = tuple(one for one in section.lines if (one.tree.shape, one.tree.text) != ("name", one.label))
        if not lines and not remarks and any(one.startswith("not derived") for one in section.remarks):
            remarks = ["not derived, for the reason above"]
        said.update(section.remarks)
        yield replace(section, lines=lines, remarks=(*remarks, *(f"not proved: {one}" for one in section.unproved)))


def _label(model: Model, label: str) -> str:
    with suppress(FormulaError):
        return name_latex(parse_name(label))
    with suppress(FormulaError):
        return to_latex(
            parse(
                label, Vocabulary(frozenset(x.name for x in model.parameters), frozenset(x.name for x in model.states))
            )
        )
    return label if is_typesettable(label) else "?"


def _blocks(model: Model, section: Section) -> Iterator[Block]:
    for one in section.lines:
        yield display(f"{_label(model, one.label)} = {to_latex(one.tree)}" if one.label else to_latex(one.tree))
    yield from (Paragraph(sentence(prose(remark))) for remark in section.remarks)


def _formula(derived: Derived) -> str:
    """In plain syntax, so that it can be pasted into a paper file; a matrix has a line for each row."""
    lead, tree = f"  {printable(derived.label)} = " if derived.label else "  ", derived.tree
    if tree.shape != "matrix":
        return lead + to_plain(tree)
    rows = [[to_plain(cell) for cell in row.children] for row in tree.children]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    aligned = len(lead) + sum(widths) + 2 * len(widths) + 2 <= WIDTH
    lines = (", ".join(cell.rjust(width * aligned) for cell, width in zip(row, widths, strict=True)) for row in rows)
    return f"{lead}[[" + f"],\n{' ' * len(lead)} [".join(lines) + "]]"


def _wrapped(text: str) -> str:
    return fill(
        text, WIDTH, initial_indent="  ", subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
    )


def _text(title: str, opening: Sequence[Block], sections: Sequence[Section]) -> Iterator[str]:
    yield from (title, "", "The model")
    for block in opening:
        if isinstance(block, Display):
            yield from (f"  {text}" for text in block.plain or [flat((Math(tex),)) for tex in block.formulas])
        elif isinstance(block, Paragraph):
            yield _wrapped(flat(block.line))
    for section in sections:
        if section.lines or section.remarks:
            yield from ("", flat(prose(section.title)), *map(_formula, section.lines))
            yield from (_wrapped(flat(sentence(prose(remark)))) for remark in section.remarks)

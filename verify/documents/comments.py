"""Comments from outside a document: `paper.pdf.epiverify` holds lines such as `Equation (3): sure`."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from verify.documents.document import (
    NOWHERE,
    Block,
    Comment,
    Display,
    Document,
    Formula,
    Paragraph,
    Place,
    Proof,
    Table,
    Theorem,
)
from verify.documents.spans import formulas_in, place_of, walk
from verify.papers.files import InputError, read_text, suggestion

SUFFIX = ".epiverify"
PART = re.compile(
    r"(?i)\s*(?:(?:(?:eq(?:uation|n)?|system)\.?\s*|(?=\())\(?(?P<equation>[^\s():,]+)\)?"
    r"|(?P<kind>theorem|lemma|proposition|corollary|table)\b\s*(?P<number>[^\s:,]*)"
    r"|(?P<unit>page|line|display|paragraph|grid)\s*(?P<count>\d{1,7})(?: of (?P<source>[^:,]+))?"
    r"|element\s+(?P<id>[^\s,]*[^\s,:]))\s*"
)
PLACED = re.compile(r"(?!(?:assume|define|infected|disease-free|model|given)\b)(.+?)\s*:(?!=)\s*(.*)", re.IGNORECASE)
NEEDS_PLACE = re.compile(r"(?i)(?:^|;)\s*(model|at|given|sure|skip|off|on)\b")
EXAMPLES = "`Equation (3)`, `Theorem 2`, `page 4` or `page 4, display 2`"


def beside(file: str | Path) -> Path:
    return Path(f"{file}{SUFFIX}")


def with_comments(document: Document) -> Document:
    """The document with the comments of the file beside it, each before the place that it names."""
    path = beside(document.file)
    if not path.exists():
        return document
    before: dict[int, list[Comment]] = {}
    general = []
    for number, line in enumerate(read_text(path).split("\n"), 1):
        line = re.sub(r"(?i)^\W*epiverify\s*:|^\s*%.*|(?:^|\s)#.*", "", line).strip()
        name, words = placed.groups() if (placed := PLACED.fullmatch(line)) else ("", line)
        comment = Comment(words, Place(number, path.name))
        try:
            if name and not words:
                raise LookupError(f"something must follow {name!r}, such as `sure`")
            if not name and (word := NEEDS_PLACE.search(words)):
                raise LookupError(f"`{word[1]}` needs a place and a colon before it, such as {EXAMPLES}")
            for block in _named(document, name) if name else ():
                before.setdefault(id(block), []).append(comment)
        except LookupError as error:
            raise InputError(error.args[0], str(path), number) from None
        general += [comment] * bool(words and not name)
    return replace(document, blocks=(*general, *_inserted(document.blocks, before)))


def how_to_say(document: Document, words: str, about: Formula | Place | str | None = None) -> str:
    """What a user should write where, to say these words about a formula, a place or a label, or about everything."""
    block = None if about is None else _block_of(document, about)
    if document.format in ("LaTeX", "Markdown", "text"):
        place = place_of(block) if block else NOWHERE
        if isinstance(block, Paragraph) and isinstance(about, Formula | Place):
            place = about.place if isinstance(about, Formula) else about
        tex = Path(place.source).suffix == ".tex" if place.source else document.format == "LaTeX"
        comment = f"% epiverify: {words}" if tex else f"<!-- epiverify: {words} -->"
        where = f"before line {place.line}" + f" of {place.source}" * bool(place.source) if place.line else "anywhere"
        return f"write `{comment}` {where}"
    line = f"{_name_of(document, block)}: {words}" if block else words
    return f"write the line `{line}` in a file {beside(document.file).name} beside the document"


def _inserted(blocks: Sequence[Block], before: dict[int, list[Comment]]) -> Iterator[Block]:
    for block in blocks:
        comments = before.get(id(block), [])
        if isinstance(block, Theorem):  # what is said of its beginning holds for all of it
            first = next((one for one in block.blocks if isinstance(one, Paragraph | Display)), None)
            comments = [*comments, *(one for one in before.pop(id(first), []) if one not in comments)]
        yield from comments
        if isinstance(block, Theorem | Proof):
            block = replace(block, blocks=tuple(_inserted(block.blocks, before)))
        yield block


def _targets(document: Document) -> list[Block]:
    return [block for block in walk(document.blocks) if isinstance(block, Paragraph | Display | Table | Theorem)]


def _labels(block: Block) -> list[str]:
    if isinstance(block, Display):
        numbers = (block.label, *(row.label for row in block.rows))
        return [f"Equation ({number})" for number in dict.fromkeys(numbers) if number]
    return [block.label] if isinstance(block, Theorem | Table) and block.label else []


def _places(block: Block) -> list[Place]:
    return [place_of(block), *(formula.place for formula in formulas_in(block))]


def _named(document: Document, name: str) -> list[Block]:
    """The blocks that a name means. Each part after a comma chooses among those of the parts before."""
    blocks = _targets(document)
    for text in name.split(","):
        if not (part := PART.fullmatch(text)):
            raise LookupError(f"{text.strip()!r} is not a place; write one such as {EXAMPLES}")
        label = f"Equation ({part['equation']})" if part["equation"] else ""
        label = f"{part['kind'].title()} {part['number']}".strip() if part["kind"] else label
        if chosen := [one for one in blocks if label in _labels(one)] if label else _chosen(blocks, part):
            blocks = chosen
            continue
        known = [one for block in blocks for one in _labels(block) if one[:3] == label[:3]]
        hint = suggestion(label, dict.fromkeys(known)) if label else ", or nothing was read there"
        raise LookupError(f"{Path(document.file).name} has no {name.strip()}{hint}")
    # The rows (1a), (1b), ... may stand in several displays.
    lettered = all(isinstance(one, Display) and one.label and one.rows[-1].label[-1:].isalpha() for one in blocks)
    if label and len(blocks) > 1 and not lettered:
        choices = " or ".join(f"`{_name_of(document, block)}`" for block in blocks[:5])
        raise LookupError(f"{len(blocks)} places are called {label}; write {choices}")
    return blocks


def _chosen(blocks: list[Block], part: re.Match[str]) -> list[Block]:
    unit, count = (part["unit"] or "").lower(), int(part["count"] or 0)
    if kind := {"display": Display, "paragraph": Paragraph, "grid": Table}.get(unit):
        return [block for block in blocks if isinstance(block, kind)][count - 1 : count]
    if unit == "line":
        return [block for block in blocks if (count, part["source"]) in (place[:2] for place in _places(block))][:1]
    if unit == "page":
        return [block for block in blocks if place_of(block).page == count]
    return [block for block in blocks if place_of(block).element == part["id"]]


def _block_of(document: Document, about: Formula | Place | str) -> Block | None:
    """The block that a comment must stand before: a theorem, for whatever stands in it."""
    blocks = _targets(document)
    if isinstance(about, str):
        found = [block for block in blocks if about in _labels(block)]
    else:
        place = about.place if isinstance(about, Formula) else about
        found = [block for block in blocks if about in formulas_in(block)]
        found = found or [block for block in blocks if place != NOWHERE and place in _places(block)]
    for theorem in (block for block in blocks if found and isinstance(block, Theorem)):
        if any(inner is found[0] for inner in walk(theorem.blocks)):
            return theorem
    return found[0] if found else None


def _name_of(document: Document, block: Block) -> str:
    """The plainest name that means this block alone."""
    blocks, place = _targets(document), place_of(block)
    page, element = f"page {place.page}, " * bool(place.page), f"element {place.element}, " * bool(place.element)
    near = [one for one in blocks if (place_of(one).page, place_of(one).element) == (place.page, place.element)]
    near = near if page or element else blocks
    for scope, among in (("", blocks), (page or element, near)):
        for label in _labels(block):
            if sum(label in _labels(one) for one in among) == 1:
                return scope + label
    if element and len(near) == 1:
        return element.rstrip(", ")
    if isinstance(block, Theorem) and (inner := [one for one in block.blocks if isinstance(one, Paragraph | Display)]):
        return _name_of(document, inner[0])
    position = [id(one) for one in near if type(one) is type(block)].index(id(block)) + 1
    unit = "display" if isinstance(block, Display) else "grid" if isinstance(block, Table) else "paragraph"
    return f"{page or element}{unit} {position}"

"""An article in JATS, as PubMed Central and publishers serve it."""

import re
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element

from latex2mathml.symbols_parser import convert_symbol

from verify.documents.document import (
    Block,
    Caption,
    Display,
    Document,
    Heading,
    Paragraph,
    Place,
    Proof,
    Spans,
    Table,
    Theorem,
    Unread,
)
from verify.documents.inline import Run, with_formulas
from verify.documents.macros import RunawayError, expand
from verify.documents.markup import paragraphs
from verify.documents.markup.mathml import MathML
from verify.documents.markup.paragraphs import Part
from verify.documents.markup.tree import MAX_BYTES, parse, text_in
from verify.documents.rows import inline
from verify.documents.spans import joined, text_of
from verify.documents.structure import PROOF, STATED, structured, theorem_label
from verify.papers.files import InputError, read_bytes

PICTURE = "the file has only a picture of it"
SKIPPED = ("fn", "ref-list", "ack", "fn-group", "object-id", "alt-text", "supplementary-material", "bio", "label")
SECTIONS = ("sec", "app", "abstract")
CONTAINERS = (
    "p", "list", "list-item", "def-list", "boxed-text", "disp-quote", "disp-formula-group", "app-group", "fig-group",
    "table-wrap-group", "table-wrap-foot",
)  # fmt: skip
BLOCKS = (*SECTIONS, *CONTAINERS, "statement", "disp-formula", "table-wrap", "array", "fig", "def-item")
STANDARD = re.compile(  # besides the commands for single characters
    r"[dt]?frac|sqrt|begin|end|text(?:rm|it|bf)?|math[a-z]+|operatorname|quad|(?:wide)?(?:hat|tilde)|bar|overline|d?dot"
    r"|exp|ln|log|sin|cos|max|min|det|lim(?:sup|inf)?|sup|inf|[lc]?dots|[lg]e|ne|to|prime|rm"
)


def read(path: Path) -> Document:
    root = parse(read_bytes(path, MAX_BYTES), str(path))
    article = next(root.iter("article"), None)
    if article is None:
        raise InputError(f"it holds no article{': ' * bool(said := text_in(root.find('error')))}{said}", str(path))
    if article.find("body") is None:
        raise InputError("it holds no more of the article than its abstract; give the PDF", str(path))
    blocks: list[Block] = []
    for part in (
        *article.findall("front/article-meta/abstract")[:1],
        *article.findall("body"),
        *article.findall("back"),
    ):
        blocks += _block(part, Place(), 0) if part.tag == "abstract" else _contents(part, Place(), 0)
    floats = [block for group in article.findall("floats-group") for block in _contents(group, Place(), 0)]
    blocks = _with_floats(list(structured(blocks)), floats)
    paragraphs.require_formulas(blocks, str(path), "give the article's PDF")
    meta = next(article.iter("article-meta"), article)
    names = [
        name
        for one in meta.iter("contrib")
        if one.get("contrib-type", "author") == "author"
        for name in one.iter("name")
    ]
    authors = tuple(f"{text_in(name.find('given-names'))} {text_in(name.find('surname'))}".strip() for name in names)
    title = "".join(text_of(_spans(one, Place())) for one in meta.findall("title-group/article-title")[:1])
    doi = text_in(meta.find("article-id[@pub-id-type='doi']"))
    return Document(str(path), "JATS", tuple(blocks), title, authors, doi)


def _with_floats(blocks: list[Block], floats: list[Block]) -> list[Block]:
    """Put each table and caption that the file keeps apart after the paragraph that first mentions it."""
    texts = [text_of(block.spans) if isinstance(block, Paragraph) else "" for block in blocks]
    after: dict[int, list[Block]] = {}
    at = len(blocks) - 1
    for block in floats:
        if isinstance(block, Table | Caption):
            mention = re.compile(rf"{re.escape(block.label[:3])}[a-z.]* ?{re.escape(block.label.split(' ')[-1])}(?!\d)")
            at = next((k for k, text in enumerate(texts) if block.label and mention.search(text)), len(blocks) - 1)
            # Not between a sentence and its display.
            while at + 1 < len(blocks) and (isinstance(blocks[at + 1], Display) or texts[at + 1][:1].islower()):
                at += 1
        after.setdefault(at, []).append(block)
    return [one for k, block in enumerate(blocks) for one in (block, *after.get(k, []))]


def _placed(element: Element, outer: Place) -> Place:
    return Place(element=element.get("id")) if element.get("id") else outer


def _contents(element: Element, place: Place, level: int, lead: str = "") -> list[Block]:
    """The blocks in an element, which may hold text and blocks in turn."""
    blocks: list[Block] = []
    parts: list[Part] = [Run(lead + (element.text or ""))]
    for child in element:
        if child.tag in BLOCKS or (child.tag == "math" and child.get("display") == "block"):
            blocks += paragraphs.paragraph(parts, place) + _block(child, place, level)
            parts = []
        elif child.tag != "title":
            parts += _runs(child, place, Run(""))
        parts.append(Run(child.tail or ""))
    return blocks + paragraphs.paragraph(parts, place, alone=not blocks)


def _block(element: Element, outer: Place, level: int) -> list[Block]:
    tag, place, label = element.tag, _placed(element, outer), text_in(element.find("label"))
    if tag in ("disp-formula", "math"):
        return _display(element, re.sub(r"^\W*(?:Eq\w*\.?\W*)?|[\s()\[\]]", "", label), place)
    if tag in ("table-wrap", "array"):
        return _table(element, label, place)
    if tag == "fig":
        number = re.sub(r"(?i)^fig(?:ure)?\.?\s*", "Figure ", label).rstrip(".:")
        return [Caption(_spans(element.find("caption"), place), number, place)]
    if tag == "def-item":
        return paragraphs.paragraph([Run("• "), *_runs(element, place, Run(""))], place)
    blocks = _contents(element, place, level + (tag in SECTIONS))
    title = _spans(element.find("title"), place) or (("Abstract",) if tag == "abstract" else ())
    if tag == "statement" or (tag == "sec" and (STATED.match(text_of(title)) or PROOF.match(text_of(title)))):
        head = joined([label * (tag == "statement"), " ", *title]) or (element.get("content-type", "").title(),)
        return _statement(head, blocks, place)
    if tag == "list-item":
        return _led(("• ", label + " "), blocks, place)
    return [Heading(title, level + 1, place), *blocks] if title and tag in SECTIONS else blocks


def _led(words: Spans, blocks: list[Block], place: Place) -> list[Block]:
    if blocks and isinstance(blocks[0], Paragraph):
        return [replace(blocks[0], spans=joined([*words, *blocks[0].spans])), *blocks[1:]]
    return [Paragraph(joined(words), place), *blocks]


def _statement(head: Spans, blocks: list[Block], place: Place) -> list[Block]:
    """A statement, or a section that is one. A proof within it stands after it."""
    words = text_of(head)
    if PROOF.match(words):
        return [Proof(structured(blocks), place)]
    if not (match := STATED.match(words)):
        return _led((*head, ". " * bool(words) * (not words.endswith("."))), blocks, place)
    rest = joined([str(head[0])[match.end() :], *head[1:]])
    title = rest if text_of(rest).startswith("(") else ("(", *rest, ")")
    inner = structured(_led((*title, " "), blocks, place) if text_of(rest).strip(" .:()") else blocks)
    end = next((k for k, block in enumerate(inner) if isinstance(block, Proof | Theorem | Heading)), len(inner))
    return [Theorem(theorem_label(match[1], match[2] or ""), inner[:end], place), *inner[end:]]


def _display(element: Element, label: str, place: Place) -> list[Block]:
    if found := _mathematics(element):
        return [block for tex, doubt in found for block in paragraphs.display(tex, place, label, doubt)]
    if any(one.tag in ("graphic", "inline-graphic") for one in element.iter()):
        return [paragraphs.unread_display(PICTURE, label, place)]
    blocks = paragraphs.paragraph(_inner(element, place, Run("")), place, alone=True)
    return [paragraphs.labelled(block, label) if label and isinstance(block, Display) else block for block in blocks]


def _mathematics(element: Element) -> list[tuple[str, str]]:
    """The formulas in an element, with their doubts.

    TeX beside the MathML is what the page was set from, and the better of the two, unless it needs unknown macros.
    """
    converted = [(one.tex, one.doubt) for one in map(MathML, element.iter("math"))]
    given = [one for one in element.iter() if one.tag == "tex-math" or "tex" in one.get("encoding", "").lower()]
    try:
        texs = [_body("".join(one.itertext())) for one in given]
    except RunawayError:
        return converted
    known = all(map(_is_standard, re.findall(r"\\([A-Za-z]+)", inline(" ".join(texs)))))
    if any(texs) and (known or not any(tex.strip() and not doubt for tex, doubt in converted)):
        return [(tex, "") for tex in texs]
    return converted


def _body(source: str) -> str:
    text = expand(re.sub(r"(?<!\\)%.*", "", source)).split(r"\begin{document}")[-1].partition(r"\end{document}")[0]
    return re.sub(r"^(?:\$\$?|\\[\[(])|(?:\$\$?|\\[\])])$", "", text.strip()).strip()


def _is_standard(command: str) -> bool:
    return bool(STANDARD.fullmatch(command)) or convert_symbol(f"\\{command}") is not None


def _table(element: Element, label: str, place: Place) -> list[Block]:
    label = re.sub(r"(?i)^tab(?:le)?\.?\s*", "Table ", label).rstrip(".:")
    rows = tuple(tuple(_spans(cell, place) for cell in row) for row in element.iter("tr"))
    if not rows:
        return [Unread(label or "a table", PICTURE, place)]
    lost = paragraphs.pictures_in(tuple(span for row in rows for cell in row for span in cell), place)
    return [Table(rows, label, _spans(element.find("caption"), place), place), *lost]


def _spans(element: Element | None, place: Place) -> Spans:
    return () if element is None else with_formulas(_inner(element, place, Run("")), place)


def _inner(element: Element, place: Place, style: Run) -> list[Part]:
    parts: list[Part] = [style._replace(text=element.text or "")]
    for child in element:
        parts += [*_runs(child, place, style), style._replace(text=child.tail or "")]
    return [part for part in parts if not isinstance(part, Run) or part.text]


def _runs(element: Element, place: Place, style: Run) -> list[Part]:
    tag = element.tag
    if tag in SKIPPED or (tag == "sup" and element.find("xref") is not None):
        return []
    if tag in ("inline-formula", "disp-formula", "math", "tex-math") and (found := _mathematics(element)):
        # The id of its paragraph tells a reader more than that of an inline formula.
        return [part for tex, doubt in found for part in paragraphs.formula(tex, place, doubt)]
    if tag in ("inline-graphic", "graphic"):
        return [paragraphs.unknown(PICTURE, place)]
    if tag == "xref" and element.get("ref-type") in ("fn", "table-fn"):
        return []
    if tag == "xref":
        return [Run(text_in(element), word=True)] if element.find("sup") is None else []
    if tag in ("sub", "sup"):
        style = style._replace(script="_" if tag == "sub" else "^")
    parts = _inner(element, place, style._replace(italic=True) if tag == "italic" else style)
    return [*parts, Run(" ")] if tag in ("p", "title", "break", "term", "list-item") else parts

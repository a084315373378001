"""A manuscript in LaTeX, Markdown or plain text as a Document."""

from pathlib import Path

from verify.documents.document import Document, Heading
from verify.documents.latex.prose import arguments_of, authors_in, plain
from verify.documents.latex.scanning import Scanner
from verify.documents.latex.sources import gather
from verify.documents.macros import RunawayError, expand
from verify.documents.spans import text_of
from verify.documents.structure import structured
from verify.papers.files import InputError


def read(path: Path) -> Document:
    source = gather(path)
    try:
        text = expand("\n".join(source.lines))
    except RunawayError as error:
        place = source.places[error.line]
        raise InputError(
            f"the macro {error.name} never finishes expanding; remove the recursion from its definition",
            str(path.parent / place.source) if place.source else str(path),
            place.line,
        ) from None
    labels: dict[str, tuple[str, str]] = {}
    blocks = Scanner(text, source, labels).run()
    if labels:  # as in LaTeX, a second run settles the references that look ahead
        blocks = Scanner(text, source, labels).run()
    name = "LaTeX" if source.tex else "text" if path.suffix.lower() == ".txt" else "Markdown"
    title = next(map(plain, arguments_of("title", text)), "")
    tops = [block for block in blocks if isinstance(block, Heading) and block.level == 1]
    if not title and not source.tex and len(tops) == 1 and sum(isinstance(one, Heading) for one in blocks) > 1:
        title = text_of(tops[0].spans)
    return Document(str(path), name, structured(blocks, headings=not source.tex), title, authors_in(text))

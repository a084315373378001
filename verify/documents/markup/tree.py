"""XML as a tree without namespaces. No entity is expanded, and nothing outside the file is read."""

from html.entities import html5
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from verify.papers.files import InputError

MAX_BYTES = 50_000_000  # of an XML file, also when it is unpacked from a Word file
MAX_ELEMENTS = 1_500_000
MAX_DEPTH = 150


def parse(data: bytes, file: str) -> Element:
    if len(data) > MAX_BYTES:
        raise InputError(f"its XML is larger than {MAX_BYTES // 10**6} MB", file)
    parser, builder = expat.ParserCreate(), TreeBuilder()
    depth = count = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth, count
        depth, count = depth + 1, count + 1
        if depth > MAX_DEPTH or count > MAX_ELEMENTS:
            limit = (
                f"is nested more than {MAX_DEPTH} deep" if depth > MAX_DEPTH else f"has over {MAX_ELEMENTS:,} elements"
            )
            raise InputError(f"its XML {limit}", file, parser.CurrentLineNumber)
        builder.start(_local(tag), {_local(name): value for name, value in attributes.items()})

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(_local(tag))

    def declared(name: str, *_: object) -> None:
        cause = f"it declares the XML entity {name}, and entities are not expanded; write out its text instead"
        raise InputError(cause, file, parser.CurrentLineNumber)

    parser.StartElementHandler, parser.EndElementHandler, parser.EntityDeclHandler = start, end, declared
    parser.CharacterDataHandler = builder.data
    # The names of characters, such as &beta;, are in a DTD that is not fetched.
    parser.SkippedEntityHandler = lambda name, _: builder.data(html5.get(f"{name};", "\ufffd"))
    parser.UseForeignDTD(True)
    try:
        parser.Parse(data.lstrip(b" \t\r\n"), True)
    except (expat.ExpatError, LookupError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        cause = expat.ErrorString(error.code) if isinstance(error, expat.ExpatError) else str(error)
        raise InputError(f"its XML is broken ({cause}); get a new copy", file, parser.CurrentLineNumber) from None
    return builder.close()


def text_in(element: Element | None) -> str:
    return "" if element is None else " ".join("".join(element.itertext()).split())


def _local(name: str) -> str:
    return name.rpartition(":")[2]

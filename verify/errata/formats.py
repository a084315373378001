"""A Document as Markdown, LaTeX or HTML. The templates lay out the blocks; all text goes through an escape here."""

import re
from collections.abc import Callable
from functools import cache
from html import escape
from typing import TYPE_CHECKING
from urllib.parse import quote

from verify.errata.blocks import Code, Display, Document, Inline, Line, Link, Math, Strong, flat, printable
from verify.errata.layout import INLINE, display_lines, inline_parts, longest_run, width
from verify.errata.textext import tex_text
from verify.errata.typesetting import read, write

if TYPE_CHECKING:
    import jinja2

EXTENSIONS = {"markdown": "md", "latex": "tex", "html": "html"}
NARROWEST_CELL = 8  # ems


def _target(link: Link, extension: str) -> str:
    return link.target if link.target.startswith(("https://", "#")) else f"{quote(link.target)}.{extension}"


def _markdown_text(text: str) -> str:
    escaped = re.sub(r"[\\`*_\[\]|~#{}@]", r"\\\g<0>", escape(printable(text), quote=False))
    # GitHub looks for mathematics after it has resolved backslashes and entities, and makes links of bare addresses.
    return re.sub(r":(?=//)|(?<=www)\.|\$", r"<span>\g<0></span>", escaped)


def _for_github(tex: str) -> str:
    """A bar would end a table's cell, and an angle bracket could begin a tag."""
    return re.sub(r"([|<>]) ?", lambda m: {"|": r"\vert ", "<": r"\lt ", ">": r"\gt "}[m[1]], tex).strip()


def _markdown(one: Inline) -> str:
    match one:
        case Math(tex):
            parts = inline_parts(tex) if width(read(tex), 1) > 2 * INLINE else [write(read(tex))]
            return " ".join(f"$`{_for_github(part)}`$" for part in parts)
        case Code(text):
            return f"<code>{_markdown_text(text)}</code>"
        case Strong(text):
            return f"**{_markdown_text(text)}**"
        case Link(text):
            return f"[{_markdown_text(text)}]({_target(one, 'md')})"
    return _markdown_text(one)


def _markdown_line(line: Line) -> str:
    """What would begin a list or a rule is escaped."""
    return re.sub(
        r"^([-+=])|^(\d+)([.)])",
        lambda m: f"\\{m[1]}" if m[1] else f"{m[2]}\\{m[3]}",
        "".join(map(_markdown, line)).strip(),
    )


def _latex_inline(part: str) -> str:
    """What TeX cannot break, and might not fit in a table's cell, is scaled to the line."""
    return rf"\fit{{${part}$}}" if longest_run(part) > NARROWEST_CELL else part.removeprefix("{}")


def _latex(one: Inline) -> str:
    match one:
        case Math(tex):
            return "${}$".format(r" \allowbreak ".join(map(_latex_inline, inline_parts(tex))))
        case Code(text):
            return rf"\texttt{{{tex_text(text, code=True)}}}"
        case Strong(text):
            return rf"\textbf{{{tex_text(text)}}}"
        case Link(text, target) if target.startswith("#"):
            return rf"\hyperlink{{{target[1:]}}}{{{tex_text(text).replace(' ', '~')}}}"
        case Link(text):
            address = _target(one, "pdf").replace("%", r"\%").replace("~", r"\%7E")
            return rf"\href{{{address}}}{{{tex_text(text)}}}"
    return tex_text(one)


def _mathml(tex: str, displayed: bool = False) -> str:
    from latex2mathml.converter import convert

    continues = re.match(r"(\\qquad )?\{\}", tex)
    tex = tex.replace("{}", "")
    tex = re.sub(r"\\(bigg?)[lr]", r"\\\1", tex)
    body = convert(tex).partition(">")[2].replace("&#x0002A;", "∗")
    body = re.sub(r"&#x([0-9A-F]+);", lambda m: escape(chr(int(m[1], 16))), body)
    body = body.replace("<mo>", '<mo form="infix">', 1) if continues else body
    # Browsers space a sign as if it stood between two terms, and set single Greek capitals in italics.
    body = re.sub(r"(<mo[^>]*>[(\[=,≤≥≈]</mo>|<mo>&[lg]t;</mo>)<mo>−", r'\1<mo form="prefix">−', body)
    body = re.sub(r"<mi>([Α-Ω])", r'<mi mathvariant="normal">\1', body).replace("<mo>/", '<mo lspace="0" rspace="0">/')
    body = body.replace("<mo>|", '<mo lspace="0" rspace="0" stretchy="false">|')
    return ('<math displaystyle="true">' if displayed else "<math>") + body


def _html(one: Inline) -> str:
    match one:
        case Math(tex):
            return "<wbr>".join(map(_mathml, inline_parts(tex)))
        case Code(text):
            return f"<code>{_html(text)}</code>"
        case Strong(text):
            return f"<strong>{_html(text)}</strong>"
        case Link(text):
            return f'<a href="{escape(_target(one, "html"))}">{_html(text)}</a>'
    return escape(printable(one))


def _html_line(line: Line) -> str:
    """A browser would begin a new line with the full stop after a formula."""
    return re.sub(r"<math>(?:(?!</math>).)*</math>[.,;:)]+", r'<span class="whole">\g<0></span>', _each(_html)(line))


def _rows(display: Display) -> list[str]:
    return [row for formula in display.formulas for row in display_lines(formula)]


def _fence(text: str) -> str:
    return "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])


def _each(inline: Callable[[Inline], str]) -> Callable[[Line], str]:
    return lambda line: "".join(map(inline, line))


@cache
def environment() -> "jinja2.Environment":
    """The delimiters are ones that TeX and Python do not use."""
    import jinja2

    found = jinja2.Environment(
        "<%", "%>", "<<", ">>", "<#", "#>",
        loader=jinja2.PackageLoader("verify.errata"), undefined=jinja2.StrictUndefined,
        trim_blocks=True, lstrip_blocks=True, keep_trailing_newline=True,
    )  # fmt: skip
    found.filters.update(
        markdown=_markdown_line, latex=_each(_latex), html=_html_line, mathml=_mathml, rows=_rows, flat=flat,
        printable=printable, tex_text=tex_text, fence=_fence,
        for_github=_for_github, kind=lambda block: type(block).__name__,
    )  # fmt: skip
    return found


def written(document: Document, format: str, home: str = "") -> str:
    """`home` is the stem of the index."""
    text = environment().get_template(f"document.{EXTENSIONS[format]}.jinja").render(document=document, home=home)
    return re.sub(r"\n{3,}", "\n\n", text).strip() + "\n"

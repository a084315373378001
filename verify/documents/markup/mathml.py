"""Presentation MathML as LaTeX."""

import re
from xml.etree.ElementTree import Element

from verify.documents.glyphs import accented, array, scripted, tex_of, word_of
from verify.documents.markup.tree import text_in

TOKENS = ("mi", "mn", "mo", "mtext", "ms")
UNSEEN = ("mphantom", "annotation", "annotation-xml", "none", "maligngroup", "malignmark")
GROUPS = ("math", "mrow", "mstyle", "mpadded", "semantics", "mtd", "menclose")
ARITY = {"mfrac": 2, "mroot": 2, "msub": 2, "msup": 2, "msubsup": 3, "munder": 2, "mover": 2, "munderover": 3}
EMS = {"em": 1, "ex": 0.45, "pt": 0.1, "px": 0.07, "mm": 0.3, "cm": 3, "in": 7}


class MathML:
    def __init__(self, math: Element) -> None:
        self.doubt = ""
        self.tex = self._tex(math, "")

    def _tex(self, element: Element, alphabet: str) -> str:
        tag, alphabet = element.tag, element.get("mathvariant", alphabet)
        if tag in TOKENS:
            return self._token(element, alphabet)
        if tag in UNSEEN:
            return ""
        if tag == "mspace":
            return _space(element)
        if tag == "mtable":
            return array([self._row(row, alphabet) for row in element])
        parts = [self._tex(child, alphabet) for child in element]
        if tag in ARITY and len(parts) == ARITY[tag]:
            return _built(element, parts)
        if tag == "msqrt":
            return rf"\sqrt{{{''.join(parts)}}}"
        if tag == "mfenced":
            return self._fenced(element, parts)
        if tag == "mmultiscripts" and parts:
            cut = next((k for k, child in enumerate(element) if child.tag == "mprescripts"), len(parts))
            before, after = parts[cut + 1 :], parts[1:cut]
            left = scripted("{}", "".join(before[::2]), "".join(before[1::2])) if any(before) else ""
            return left + scripted(parts[0], "".join(after[::2]), "".join(after[1::2]))
        if tag not in (*GROUPS, "mprescripts") or "strike" in element.get("notation", ""):
            self.doubt = f"its MathML has an element <{tag}> that could not be read"
        tex = "".join(parts)
        return rf"\sqrt{{{tex}}}" if element.get("notation") == "radical" else tex

    def _fenced(self, element: Element, parts: list[str]) -> str:
        """Converters drop empty attributes, and the defaults then add commas and brackets that are not printed."""
        commas = "".join(element.get("separators", ",").split())
        commas = "" if "separators" not in element.attrib and element.find("mo") is not None else commas
        left, right = element.get("open"), element.get("close")
        inner = "".join(tex_of(commas[:k][-1:]) + part for k, part in enumerate(parts))
        return (
            tex_of(("(" if right in (None, ")") else "") if left is None else left)
            + inner
            + tex_of((")" if left in (None, "(") else "") if right is None else right)
        )

    def _token(self, element: Element, alphabet: str) -> str:
        if element.find("mglyph") is not None:
            self.doubt = "one of its characters is a picture"
        text = "".join(element.itertext())
        if element.tag != "mtext":
            text = text.strip(" \t\r\n")
        tex = word_of(text, alphabet, prose=element.tag == "mtext" or " " in text)
        if element.tag == "mi" and alphabet.startswith("bold") and re.fullmatch("[A-Z]", tex):
            return rf"\mathbf{{{tex}}}"
        return r" \\ " + tex if element.get("linebreak") == "newline" else tex

    def _row(self, row: Element, alphabet: str) -> list[str]:
        cells = [self._tex(cell, alphabet) for cell in row]
        if row.tag == "mlabeledtr" and len(cells) > 1:
            return [*cells[1:-1], rf"{cells[-1]}\tag{{{text_in(row[0])}}}"]
        return cells


def _space(element: Element) -> str:
    if element.get("linebreak") == "newline":
        return r" \\ "
    width = re.fullmatch(r"(\d*\.?\d+) ?([a-z]+)", element.get("width", ""))
    ems = float(width[1]) * EMS.get(width[2], 0) if width else 0
    return r"\hspace{1em}" if ems >= 0.9 else r"\ " if ems > 0.2 else " "


def _built(element: Element, parts: list[str]) -> str:
    tag, base = element.tag, parts[0]
    if tag == "mfrac":
        ruled = not re.fullmatch(r"0*\.?0+[a-z]*", element.get("linethickness", "1"))
        return rf"\frac{{{base}}}{{{parts[1]}}}" if ruled else array([[base], [parts[1]]])
    if tag == "mroot":
        return rf"\sqrt[{parts[1]}]{{{base}}}"
    mark = text_in(element[1])
    if tag in ("munder", "mover") and mark in ("⏟", "︸", "⏞", "︷"):
        return rf"\underbrace{{{base}}}"
    if tag in ("munder", "mover") and base.startswith(r"\underbrace"):
        return f"{base}_{{{parts[1]}}}"
    if tag == "mover" and (tex := accented(base, mark)):
        return tex
    if tag in ("munder", "mover") and base.strip() in ("=", r"\le", r"\ge"):  # with a remark on it
        return base
    if tag == "munder" and accented(base, mark):
        return rf"\underbar{{{base}}}"
    return scripted(base, "", parts[1]) if tag in ("msup", "mover") else scripted(base, *parts[1:])

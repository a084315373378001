"""Word's equations (OMML) as LaTeX."""

import re
from xml.etree.ElementTree import Element

from verify.documents.glyphs import accented, array, scripted, tex_of, word_of

UNSEEN = ("del", "moveFrom", "phant")


def latex(element: Element | None) -> str:
    if element is None or element.tag in UNSEEN or element.tag.endswith("Pr"):
        return ""
    tag = element.tag
    if tag == "r":
        return _run(element)
    if tag in ("m", "eqArr"):
        rows = [[latex(cell) for cell in row.findall("e")] for row in element.findall("mr")]
        return array(rows or [[latex(row)] for row in element.findall("e")])
    if tag == "d":
        inner = tex_of(_setting(element, "sepChr", "|")).join(map(latex, element.findall("e")))
        return tex_of(_setting(element, "begChr", "(")) + inner + tex_of(_setting(element, "endChr", ")"))
    if tag == "f":
        return _fraction(latex(element.find("num")), latex(element.find("den")), _setting(element, "type", "bar"))
    if tag in ("sSub", "sSup", "sSubSup", "sPre", "nary", "rad", "acc", "bar", "limLow", "limUpp", "groupChr"):
        return _decorated(element, *(latex(element.find(name)) for name in ("e", "sub", "sup")))
    return "".join(map(latex, element))


def _setting(element: Element, name: str, default: str) -> str:
    found = element.find(f"{element.tag}Pr/{name}")
    return default if found is None else found.get("val", default)


def _run(run: Element) -> str:
    if run.find("del") is not None:
        return ""
    text = "".join(part.text or "" for part in run.iter("t"))
    upright = run.find("rPr/nor") is not None or _setting(run, "sty", "i") == "p" or " " in text.strip()
    # In an array, & aligns and # starts the equation's number.
    parts = [word_of(part, _setting(run, "scr", ""), upright) for part in re.split("[&#]", text)]
    return (r"\quad " if "#" in text else " ").join(parts)


def _fraction(top: str, bottom: str, kind: str) -> str:
    if kind == "lin":  # it prints as a slash, with no brackets
        return f"{top}/{bottom}"
    return array([[top], [bottom]]) if kind == "noBar" else rf"\frac{{{top}}}{{{bottom}}}"


def _decorated(element: Element, base: str, lower: str, upper: str) -> str:
    tag = element.tag
    if tag == "nary":
        return scripted(tex_of(_setting(element, "chr", "∫")), lower, upper) + " " + base
    if tag == "sPre":
        return scripted("{}", lower, upper) + base
    if tag == "rad":
        degree = latex(element.find("deg")).strip()
        return rf"\sqrt[{degree}]{{{base}}}" if degree else rf"\sqrt{{{base}}}"
    if tag == "acc":
        mark = _setting(element, "chr", "^")
        return accented(base, mark) or rf"\overset{{{tex_of(mark)}}}{{{base}}}"
    if tag == "bar":
        return rf"\bar{{{base}}}" if _setting(element, "pos", "bot") == "top" else rf"\underbar{{{base}}}"
    if tag == "groupChr":
        return rf"\underbrace{{{base}}}"
    if tag in ("limLow", "limUpp"):
        limit = latex(element.find("lim"))
        if tag == "limLow" or base.startswith(r"\underbrace"):
            return f"{base}_{{{limit}}}"
        return accented(base, "".join(part.text or "" for part in element.iterfind("lim//t"))) or scripted(
            base, "", limit
        )
    return scripted(base, lower, upper)

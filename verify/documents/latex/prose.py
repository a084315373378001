"""The words that LaTeX and Markdown print, and what a preamble declares."""

import re
import unicodedata
from itertools import groupby
from typing import NamedTuple

from pylatexenc.latex2text import LatexNodes2Text
from pylatexenc.latexwalker import LatexWalkerError

from verify.documents.document import Formula, Place, Spans
from verify.documents.inline import Run, with_formulas
from verify.documents.macros import argument
from verify.documents.structure import theorem_label
from verify.notation.names import GREEK

ACCENTS = {"'": "\u0301", "`": "\u0300", "^": "\u0302", '"': "\u0308", "~": "\u0303", "c": "\u0327", "v": "\u030c"}
WORDS = {
    **{sign: sign for sign in "%&$#_{}*[]|.()<>+"}, **dict.fromkeys("-/!@", ""), "times": "×", "ldots": "…",
    "dots": "…", "qed": "□", "ss": "ß", "o": "ø", "i": "i", "textendash": "–", "textemdash": "—",
}  # fmt: skip
# Markdown that comes from a PDF has commands outside its dollars too.
LOOSE = {**{name: letter for letter, name in GREEK.items()}, "le": "≤", "leq": "≤", "ge": "≥", "geq": "≥", "cdot": "·"}
STYLES = re.compile(r"text[a-z]{2}|textnormal|emph|em|bf|it|rm|sc|[mh]box|underline|text|math[a-z]+")
NEW_THEOREM = re.compile(
    r"\\(?:sp)?new(?:theorem|md[a-z]*env)(\*?)\s*\{([^{}]+)\}\s*(?:\[(\w+)\]\s*)?\{((?:[^{}]|\{[^{}]*\})*)\}(?:\s*\[(\w+)\])?"
)
USUAL = re.compile(r"(?i)(?:my)?(theo|thm|teo|lem|prop(?!ert)|cor|rem|def|exam)[a-z]*\*?")
TITLES = {
    "the": "Theorem", "thm": "Theorem", "teo": "Theorem", "lem": "Lemma", "pro": "Proposition", "cor": "Corollary",
    "rem": "Remark", "def": "Definition", "exa": "Example",
}  # fmt: skip
EMPHASIS = re.compile(r"(?<![\w*)\]^])(\*{1,3}|_{1,2})(?=[^\s*_])((?:[^*]|(?<=\w)\*){1,3000}?)(?<=[^\s^])\1(?!\w)")
HOLE = "\ufffc"


class Statement(NamedTuple):
    """An environment such as a theorem or a remark."""

    title: str
    counter: str  # empty if it has no number
    within: str = ""

    def label(self, number: str) -> str:
        return theorem_label(self.title, number)


def declared_statements(text: str) -> dict[str, Statement]:
    return {
        name: Statement(plain(title), "" if star else shared or name, within)
        for star, name, shared, title, within in NEW_THEOREM.findall(text)
    }


def usual_statement(name: str) -> Statement | None:
    """What an environment that the document's class declares is taken for."""
    match = USUAL.fullmatch(name)
    return Statement(TITLES[match[1][:3].lower()], "" if name.endswith("*") else name) if match else None


def printed(command: str, tex: bool) -> str:
    """The words of a command that the scanner does not know."""
    if STYLES.fullmatch(command) or command in WORDS:
        return WORDS.get(command, "")
    mathematical = re.fullmatch(r"[dt]?frac|sqrt|sum|int|bar|hat|tilde|dot|partial", command)
    return f"\\{command}" if mathematical else " " if tex else LOOSE.get(command, " ")


def accented(accent: str, letter: str) -> str:
    return unicodedata.normalize("NFC", letter.lstrip("\\") + ACCENTS[accent])


def plain(tex: str) -> str:
    try:
        return " ".join(str(LatexNodes2Text().latex_to_text(tex[:400])).split())
    except (LatexWalkerError, LookupError, TypeError, AttributeError, ValueError, RecursionError):
        return ""


def arguments_of(command: str, text: str) -> list[str]:
    """The argument of each use of a command, without its footnotes."""
    uses = re.finditer(rf"\\{command}\*?\s*(?:\[[^\]]*\])?(?=\s*\{{)", text)
    notes = r"\\(?:thanks|footnote|[a-z]+ref|inst|textsuperscript|orcid\w*)\s*\{(?:[^{}]|\{[^{}]*\})*\}|\$\^[^$]*\$"
    return [re.sub(notes, "", argument(text, use.end())[0]) for use in uses]


def authors_in(text: str) -> tuple[str, ...]:
    entries = [entry for found in arguments_of("author", text)[:50] for entry in re.split(r"\\[aA]nd\b", found)]
    names = [name.strip() for entry in entries for name in re.split(r",|\band\b", plain(entry.split("\\\\")[0]))]
    return tuple(name for name in names if re.search(r"\w\w", name))


def spans_of(parts: list[str | Formula | Place], place: Place) -> Spans:
    runs: list[Run | Formula | Place] = []
    for kind, group in groupby(parts, type):
        own = list(group)
        runs += [Run("".join(map(str, own)))] if kind is str else [one for one in own if not isinstance(one, str)]
    return with_formulas(runs, place)


def without_emphasis(parts: list[str | Formula | Place]) -> list[str | Formula | Place]:
    """Without Markdown's stars and underscores, which may enclose formulas."""
    others = iter([part for part in parts if not isinstance(part, str)])
    text = "".join(part.replace(HOLE, "") if isinstance(part, str) else HOLE for part in parts)
    text = EMPHASIS.sub(r"\2", EMPHASIS.sub(r"\2", text)).replace("**", "")
    text = re.sub(r"^\s*\*(?=\w)|(?<=[.:,])\*(?=\W*$)|(?<=\. )\*(?=[A-Z])", "", text)  # it runs across a display
    return [next(others) if part == HOLE else part for part in re.split(f"({HOLE})", text)]

"""The structure of a LaTeX text: its headings, theorems, tables and mathematics."""

import re
from bisect import bisect_right
from itertools import accumulate
from pathlib import Path

from pylatexenc.latex2text import LatexNodes2Text
from pylatexenc.latexwalker import LatexWalker, LatexWalkerError
from pylatexenc.macrospec import LatexContextDb

from verify.drafting.manuscript.document import MARK, Comment, Document, Formula, Passage
from verify.drafting.manuscript.macros import RunawayError, argument, expand
from verify.drafting.manuscript.sources import Source, gather, is_tex
from verify.papers.files import InputError

DISPLAYS = re.compile(
    r"(equation|align|alignat|flalign|gather|multline|eqnarray|displaymath|math|dmath|IEEEeqnarray|empheq"
    r"|(sub)?numcases|aligned)\*?"
)
TABLES = re.compile(r"(tabular[xy]?|longtable|tabu|tblr)\*?")
THEOREMS = re.compile(r"(?i)(?:my)?(theo|thm|teo|lem|prop|cor)[a-z]*\*?")
TITLES = {
    "the": "Theorem",
    "thm": "Theorem",
    "teo": "Theorem",
    "lem": "Lemma",
    "pro": "Proposition",
    "cor": "Corollary",
}
HYPOTHESIS = re.compile(r"(?i)[=<>]|\\[lg]eq?\b|\bcase|without|absence")  # in the title of a theorem
HEADINGS = re.compile(r"part|chapter|(sub)*section|paragraph")
SILENT = re.compile(r"cite[a-z]*|includegraphics|url|[vh]space|color|textcolor|bibliography[a-z]*|footnote|index|sout")
SPECIAL = re.compile(r"[\\$\n&{}~]")
CLOSERS = {
    "$$": re.compile(r"(?<!\\)\$\$"),
    "$": re.compile(r"(?<!\\)\$|\n[ \t]*\n"),
    r"\[": re.compile(r"(?<!\\)\\\]"),
    r"\(": re.compile(r"\\\)"),
}
OPTION = re.compile(r"\*?(?:<[^<>\n]*>)?(?:\s*\[[^\[\]]{0,200}\])*")
NO_SPECIALS = LatexContextDb()
MAX_TITLE = 600
MAX_FORMULA = 50_000
PARAGRAPH = re.compile(r"(?:[^\n]|\n(?![ \t]*\n))+")
STATED = re.compile(r"(?m)^[ \t*_>§]*((?:Theorem|Lemma|Proposition|Corollary)(?: +[A-Z]?\d+(?:\.\d+)*)?)[*_ ]*[.:(*]")


def read_document(path: Path) -> Document:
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
    document = Document(str(path), missing=source.missing, converted=not is_tex(path))
    _Scanner(text, source, document).run()
    if not document.headings:
        document.headings = _plain_headings(document.prose)
    document.theorems = sorted(document.theorems + _plain_theorems(document))
    return document


class _Scanner:
    def __init__(self, text: str, source: Source, document: Document) -> None:
        self.text, self.source, self.document = text, source, document
        self.line_starts = [0, *accumulate(len(line) + 1 for line in text.split("\n"))]
        self.pieces: list[str] = []
        self.length = 0
        self.comments = sorted(source.comments.items(), reverse=True)
        self.open: list[tuple[str, int, list[str]]] = []  # environments, with their start and their labels
        self.unclosed: set[str] = set()
        self.outline: list[tuple[int, int]] = []  # the depth and the place of each heading that is open
        self.tables = 0
        self.blank = ""  # the white space that the prose ends with

    def run(self) -> None:
        if title := re.search(r"\\title\s*(?:\[[^\]]*\])?(?=\s*\{)", self.text):
            self.document.title = _plain(argument(self.text, title.end())[0])
        body = re.search(r"\\begin\s*\{document\}", self.text)
        end = re.search(r"\\end\s*\{document\}", self.text)
        self._scan(body.end() if body else 0, end.start() if end else len(self.text))
        self._say("\n", len(self.text))
        self.document.prose = "".join(self.pieces)

    def _line(self, at: int) -> int:
        return min(bisect_right(self.line_starts, at), len(self.source.places)) - 1

    def _say(self, words: str, at: int, through: int = 0) -> None:
        line = self._line(at)
        while self.comments and self.comments[-1][0] <= max(line, through):
            index, texts = self.comments.pop()
            self.document.comments += [Comment(text, self.source.places[index], self.length) for text in texts]
        # Long runs of white space mean nothing, and would make searches in the prose slow.
        words = re.sub(r"[^\S\n]{20,}", " ", words)
        if words.isspace() and len(self.blank) > 5 and (words != "\n" or self.blank.count("\n") > 2):
            return
        self.blank = (self.blank if words.isspace() or not words else "") + words[len(words.rstrip()) :]
        if not self.document.anchors or self.document.anchors[-1][1] != self.source.places[line]:
            self.document.anchors.append((self.length, self.source.places[line]))
        self.pieces.append(words)
        self.length += len(words)

    def _scan(self, at: int, end: int) -> None:
        while match := SPECIAL.search(self.text, at, end):
            self._say(self.text[at : match.start()], at)
            if match.group() in "\\$":
                at = self._token(match.start())
            else:
                words = {"\n": " " if self.tables else "\n", "&": " | ", "~": " "}.get(match.group(), "")
                self._say(words, match.start())
                at = match.end()
        self._say(self.text[at:end], at)

    def _token(self, at: int) -> int:
        # The walker's tokens, not its tree: one unclosed group must not swallow the rest of a document.
        try:
            token = LatexWalker(self.text[at : at + 80], NO_SPECIALS, tolerant_parsing=False).get_token(0)
        except LatexWalkerError:
            return at + 1
        end = at + int(token.len) - len(getattr(token, "post_space", ""))
        if token.tok.startswith("mathmode"):
            return self._delimited(token.arg, end)
        if token.tok == "begin_environment":
            return self._begin(token.arg, at, end)
        if token.tok == "end_environment":
            self._end(token.arg, at)
        return self._command(token.arg, at, end) if token.tok == "macro" else max(end, at + 1)

    def _closing(self, pattern: re.Pattern[str], at: int) -> re.Match[str] | None:
        if pattern.pattern in self.unclosed:
            return None
        if (found := pattern.search(self.text, at)) is None:
            self.unclosed.add(pattern.pattern)
        return found

    def _delimited(self, opener: str, at: int) -> int:
        closing = self._closing(CLOSERS[opener], at) if opener in CLOSERS else None
        if closing is None or closing.group().isspace():
            return at
        tex = self.text[at : closing.start()]
        if opener == "$" and self.document.converted and re.match(r"[\d.,]+ [a-z]{2,} .*\s$", tex, re.DOTALL):
            return at  # a sum of money
        self._formula(at, closing.start(), opener in ("$$", r"\["))
        return closing.end()

    def _formula(self, start: int, end: int, display: bool) -> None:
        first, last = self._line(start), self._line(end)
        self._say("", start, through=last)
        labels = tuple(label for name, _, own in self.open[-4:] if name == "subequations" for label in own)
        places = tuple(self.source.places[first : last + 1])
        formulas = self.document.formulas
        formulas.append(Formula(self.text[start:end][:MAX_FORMULA], display, self.length, places, labels))
        closed = display and re.search(r"\.(?:\s|\\\\|\\end\{\w+\*?\}|\\label\{[^{}]*\})*$", self.text[start:end][-90:])
        self._say(
            f"⟦{len(formulas) - 1}⟧" + "." * bool(closed and not formulas[-1].tex.rstrip().endswith("right.")), start
        )

    def _begin(self, name: str, at: int, end: int) -> int:
        if DISPLAYS.fullmatch(name) and (
            closing := self._closing(re.compile(rf"\\end\s*\{{{re.escape(name)}\}}"), end)
        ):
            if name.startswith(("alignat", "IEEE", "empheq")) or name.endswith("numcases"):
                end = argument(self.text, self._after_options(end))[1]
            self._formula(end, closing.start(), name != "math")
            return closing.end()
        if TABLES.fullmatch(name):
            self.tables += 1
            end = argument(self.text, self._after_options(end))[1]
        self._say("\n\n" if name not in ("subequations", "linenomath", "linenomath*") else "", at)
        self.open.append((name, self.length, []))
        self._say("Proof. " * (name == "proof") + "•" * (name == "frame"), at)
        start = self._after_options(end)
        return end if THEOREMS.fullmatch(name) and HYPOTHESIS.search(self.text, end, start) else start

    def _end(self, name: str, at: int) -> None:
        if name not in [entry[0] for entry in self.open[-8:]]:
            return
        while (entry := self.open.pop())[0] != name:
            pass
        self.tables -= bool(TABLES.fullmatch(name))
        if kind := THEOREMS.fullmatch(name):
            title = " ".join([TITLES[kind[1][:3].lower()], *entry[2][:1]])
            self.document.theorems.append(Passage(entry[1], self.length, title))
        self._say("" if name.startswith(("subequations", "linenomath")) else "\n•\n", at)

    def _after_options(self, at: int) -> int:
        match = OPTION.match(self.text, at)
        return match.end() if match else at

    def _command(self, name: str, at: int, end: int) -> int:
        if HEADINGS.fullmatch(name):
            title, end = argument(self.text, self._after_options(end), MAX_TITLE)
            title = " ".join(re.sub(r"\\label\{[^{}]*\}|\\[A-Za-z]+|[{}$]", "", title).split())
            self._say("\n\n", at)
            self.document.headings.append((self.length, title))
            depth = {"part": 0, "chapter": 1, "paragraph": 9}.get(name, 2 + name.count("sub"))
            self.outline = [one for one in self.outline if one[0] < depth]
            self.document.parents[self.length] = [one[1] for one in self.outline]
            self.outline.append((depth, self.length))
            self._say(f"§ {title}\n\n", at)
        elif name == "ensuremath":
            tex, end = argument(self.text, end)
            self._formula(end - 1 - len(tex), end - 1, False)
        elif name in ("label", "title") or name.lower().endswith("ref") or SILENT.fullmatch(name):
            key, end = argument(self.text, self._after_options(end), MAX_TITLE)
            if name == "label" and self.open:
                self.open[-1][2].append(key)
            self._say(f"({key})" if name.lower().endswith("ref") and name != "href" else "", at)
        elif name == "item":
            self._say("•", at)
            return self._after_options(end)
        elif name == "relax" and self.text.startswith("\n", end):
            return end + 1
        else:
            self._say({"\\": "\n", "%": "%", "par": "\n\n", "times": "×"}.get(name, " "), at)
        return end


def _plain(tex: str) -> str:
    try:
        return " ".join(str(LatexNodes2Text().latex_to_text(tex[:400])).split())
    except (LatexWalkerError, LookupError, TypeError, AttributeError, ValueError, RecursionError):
        return ""


def _plain_headings(prose: str) -> list[tuple[int, str]]:
    """In text without markup, a heading is a short paragraph in capitals, in title case or with a number."""
    headings = []
    for paragraph in PARAGRAPH.finditer(prose):
        line = MARK.sub("", paragraph.group()).strip(" \n*_")
        words = re.findall(r"[A-Za-z][a-z-]{3,}|[A-Z]{4,}", line)
        numbered = re.match(r"(\d+(\.\d+)*|[IVX]+)\.? +[A-Z]", line)
        titled = len(words) > 1 and all(word[0].isupper() for word in words)
        if len(line) < 70 and "\n" not in line and (numbered or titled) and line[-1] not in ".,":
            headings.append((paragraph.start(), line))
    return headings


def _plain_theorems(document: Document) -> list[Passage]:
    """Theorems that are only a paragraph that starts with the word."""
    theorems, prose = [], document.prose
    for match in STATED.finditer(prose):
        rest = prose[match.end() : match.end() + 1000]
        end = re.search(r"\bProof\b|(?<=\w)[^\n]*\n\s*\n(?=[^\sa-z⟦•*(-])|\n:::|§|$", rest)
        length = (end.start() if "\n" not in end.group() else end.end()) if end else 0
        length = min(length, rest.find("Proof")) if "Proof" in rest else length
        if not document.theorem(match.end()):
            theorems.append(Passage(match.end(), match.end() + length, match[1]))
    return theorems

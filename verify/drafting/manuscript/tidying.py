"""The TeX of a formula as pieces with their lines, without what only arranges the page."""

import re
from typing import NamedTuple

from verify.drafting.manuscript.macros import argument
from verify.notation.names import LETTER_COMMANDS
from verify.notation.tokens import LOOKALIKES

BARE_WORDS = r"(?<![A-Za-z])(?:and|where|with)(?![A-Za-z])"
TOKEN = re.compile(
    r"\\(?:begin|end)\s*\{[^{}]*\}|\\[A-Za-z]+|\\\\\*?(?:\s*\[[-\d. ]*[a-z\\]{2,14}\])?|\\.|:=|=:|[<>]=|\^[*+-]|\s+"
    rf"|{BARE_WORDS}|.",
    re.DOTALL,
)
DROPPED = re.compile(
    r"\\(displaystyle|textstyle|scriptstyle|nonumber|notag|(no)?limits|h?fill|hline|tiny|scriptsize|footnotesize|small"
    r"|normalsize|[lL]arge|allowbreak|displaybreak|relax|qed(here)?|square|(med|big|small)skip|[Bb]igg?[lrm]?|middle"
    r"|noindent|centering|mathstrut|strut|[!/-])|\$"
)
SPACES = re.compile(r"\\[,;:> \n]|~|\\(thin|med|thick|en)space|\s+")
WITHOUT_ARGUMENT = re.compile(r"\\(vspace|[hv]?phantom|noalign|color|cite[a-z]*|footnote)")
WRAPPERS = re.compile(r"\\(boxed|ensuremath|smash|lefteqn|underline|textcolor|(und|ov)erbrace|mathclap|shove[a-z]+)")
TEXT = re.compile(r"\\(text(rm|it|bf|normal|up|sf)?|[mh]box|(short)?intertext|mathrm)")
OPERATORS = re.compile(r"det|[tT]r(ace)?|Det|diag|max|min|exp|ln|log|[A-Z]{2,3}|[A-Za-z]")
LAYOUTS = re.compile(r"(align(ed)?(at)?|split|gather(ed)?|multlined?|equation|eqnarray|subequations)\*?")
# A small Greek letter is hardly ever a state, so its prime makes a new name and no derivative.
GREEK = "|".join(sorted(letter for letter in LETTER_COMMANDS if letter.islower()))
PRIMED = re.compile(rf"(\\(?:{GREEK}))(?:_(\w|\{{\w+\}}))?(?:'|\^\\prime|\^\{{\\prime\}})(?!['_])")
HEAD = r" ?(?:\\[a-z]+ ?)?\{?[A-Z]\}?(?:[_^](?:[\w*]|\{[^{}]{1,9}\})){1,2} ?&?="
RESPELLINGS = [
    (r"\\(?:mathrm|text|operatorname|mathop|textrm)(?: ?\{[ ~]*d *\}| d)|\{\\rm(?: +d|\{d\})\}", " d"),
    (r"\\(?:stackrel|overset)\{(?:[^{}\n]|\{[^{}\n]*\}){0,30}\}\{=\}", "="),
    (r"(_\{\w{1,3}) ?\\(?:to|rightarrow) ?(\w{1,3}\})", r"\1\2"),
    (r"\\(?:stackrel|overset) ?\{ ?(?:\.|\\cdot|\\bullet) ?\}", r"\\dot"),
    (r"_(?:\\circ\b|\{\\circ\})", "_0"),
    (r"_(?:\*|\\ast\b|\\star\b|\{(?:\*|\\ast|\\star)\})", "^*"),
    (r"_\{-(\w)\}", r"_{m\1}"),
    (r"\^ ?\{\[(\w{1,3})\]\}", r"^{\1}"),
    (r"(_\{[A-Z](?:_\w|_\{\w+\})?)\^\{?(\w)\}?\}", r"\1\2}"),
    (r"_(?:\\bullet|\{\\bullet\})", "_{all}"),
    (r"(?<=\d)(?:\{,\}|\\,)(?=000(?!\d))", ""),
    (r"\\cdot(?=\s*$)", "."),
    (r"\\qty(?=\s*[(\[])", " "),
    (r"(\\text[a-z]+)<[\d,-]+>", r"\1"),  # an overlay of a slide
    # Wide space or a full stop before a name that is set equal to something starts a new statement.
    (rf"(?:(?:\\[ ;:]|~) ?){{2,40}}(?={HEAD})|(?<=[}})])\. (?={HEAD})", r"\\quad "),
]
# An equation's number that is typed after it, and would be read as a factor.
TYPED_NUMBER = re.compile(
    r"(\([\d.]+\))?(?:\\[ ,;]|~|\\[lc]?dots|[. ]|-(?=-)|(?<=-)-){1,80}"
    r"(\([1-9]\d?(?:\.\d+)?[a-z]?\))(?=\s*(?:$|\\\\|\\end\b))"
)
PART = re.compile(r"\W*(?:\\(?:math[a-z]+|cal)\W*)?R\W*[_^][^=]{1,20}")  # of a reproduction number, under a brace
ENDS_CELL = r"&|\\\\|=|$|\\end\b|\\hfill|\\right\s*\."
SAME = {
    r"\_": "_", r"\lbrace": r"\{", r"\rbrace": r"\}", r"\lbrack": "[", r"\rbrack": "]", r"\cr": "\\\\",
    r"\newline": "\\\\", r"\qquad": r"\quad", r"\vert": "|", r"\mid": "|", r"\lvert": "|", r"\rvert": "|",
}  # fmt: skip


class Piece(NamedTuple):
    """A token of TeX; or, by its kind, the words of a text, a label or an equation's number."""

    text: str
    line: int
    kind: str = ""


def pieces_of(tex: str) -> list[Piece]:
    return _Tidier(tex).run()


def _primed(match: re.Match[str]) -> str:
    return f"{match[1]}_{{{match[2].strip('{}')},prime}}" if match[2] else f"{match[1]}_{{prime}}"


class _Tidier:
    def __init__(self, tex: str) -> None:
        for pattern, replacement in RESPELLINGS:
            tex = re.sub(pattern, replacement, tex)
        tex = TYPED_NUMBER.sub(lambda match: match[0] if match[1] else rf"\quad{match[2]}", tex)
        self.tex = PRIMED.sub(_primed, tex)
        self.parts: list[Piece] = []  # the equations that the names under braces imply
        self.pieces: list[Piece] = []
        self.at = self.line = 0
        self.groups: list[tuple[int, str]] = []  # where each open brace stands, and the wrapper it belongs to
        self.environments: list[str] = []  # the name that each is kept under, or "" for mere layout
        self.fences: list[str] = []

    def run(self) -> list[Piece]:
        while match := TOKEN.match(self.tex, self.at):
            self.at = match.end()
            token = LOOKALIKES.get(match.group(), match.group())
            self._read("\\\\" if token.startswith("\\\\") else SAME.get(token, token))
            self.line += self.tex.count("\n", match.start(), self.at)
        return self.pieces + self.parts

    def _add(self, text: str, kind: str = "") -> None:
        self.pieces.append(Piece(text, self.line, kind))

    def _last(self, skipped: str = " &\n") -> str:
        return next((p.text for p in reversed(self.pieces[-12:]) if not p.kind and p.text not in skipped), "")

    def _take(self) -> str:
        value, self.at = argument(self.tex, self.at + self.tex.startswith("*", self.at))
        return value

    def _ahead(self, pattern: str) -> re.Match[str] | None:
        return re.compile(rf"(?:\s|\\[,;! ]|\\label\{{[^{{}}]*\}})*(?:{pattern})").match(self.tex, self.at)

    def _read(self, token: str) -> None:
        if SPACES.fullmatch(token):
            self._add("\n" if "\n" in token else " ")
        elif token in (r"\left", r"\right"):
            self._fence(token)
        elif token in (r"\label", r"\tag", r"\eqno"):
            self._add(self._take().strip("() "), "label" if token == r"\label" else "number")
        elif token.startswith((r"\begin", r"\end")) and "{" in token:
            self._environment(token.startswith(r"\begin"), token[token.index("{") + 1 : -1].strip())
        elif token in "{}" or token == r"\over" or WRAPPERS.fullmatch(token):
            self._group(token)
        elif token == r"\hspace" or WITHOUT_ARGUMENT.fullmatch(token):
            self._take()
            self._add(r"\quad" if token == r"\hspace" else " ")
        elif (
            TEXT.fullmatch(token) and not self.groups and not any(self.environments) and self._last() not in ("_", "^")
        ):
            words = self._take()
            if OPERATORS.fullmatch(words.strip()) or (token == r"\mathrm" and not re.search(r"[\s~]|^and$", words)):
                self._add(rf"{token}{{{words.strip()}}}")
            elif words.strip():
                self._add(words, "words")
        elif re.fullmatch(BARE_WORDS, token) and not self.groups:
            self._add(token, "words")
        elif not DROPPED.fullmatch(token):
            self._add(token)
        else:
            self._add(" ")

    def _fence(self, side: str) -> None:
        """A brace that holds a system together is dropped; other delimiters lose only their size."""
        match = self._ahead(r"(\.|\\\{|\\lbrace|\\\}|\\rbrace)")
        delimiter = SAME.get(match[1], match[1]) if match else ""
        start, self.at = self.at, match.end() if match else self.at
        if side == r"\left":
            holds = delimiter == r"\{" and self._ahead(r"\{?\s*\\begin\s*\{(?![pbv]matrix)")
            self.fences.append("system" if holds else "open" if self._ahead(r"\\begin") and delimiter == "." else "")
            self.at = self.at if holds or delimiter == "." else start
        elif (self.fences.pop() if self.fences else "") == "" and delimiter != ".":
            self.at = start
        self._add(" ")

    def _environment(self, begins: bool, name: str) -> None:
        if not begins:
            if self.environments and (kept := self.environments.pop()):
                self._add(rf"\end{{{kept}}}")
            return
        if match := self._ahead(r"\[[tbclr]\]"):
            self.at = match.end()
        if name in ("array", "tabular") or "alignedat" in name:
            self._take()
        last, kept = self._last(), name.rstrip("*")
        if name.endswith("cases") or self.fences[-1:] == ["system"]:
            kept = "cases" if last in ("=", ":=") and not any(self.environments) else ""
        elif name in ("array", "matrix"):
            kept = "matrix" if self._last(" &\n{") in ("(", "[", "|", "=") else ""
        elif LAYOUTS.fullmatch(name):
            kept = ""
        if not kept and (name.endswith("cases") or self.fences[-1:] == ["system"]) and last not in ("", "{"):
            self._add(",")  # what stands before a system is only its name
        self.environments.append(kept)
        self._add(rf"\begin{{{kept}}}" if kept else " ")

    def _is_whole_cell(self, start: int) -> bool:
        """Whether the braces that close here hold a whole side or row, and so group nothing."""
        before = [
            piece.text for piece in self.pieces[max(0, start - 12) : start] if piece.text.strip() and not piece.kind
        ]
        opens = not before or before[-1] in ("&", "\\\\", "=", ",")
        return opens and start < len(self.pieces) and self.pieces[start].text == "{" and bool(self._ahead(ENDS_CELL))

    def _group(self, token: str) -> None:
        if token == r"\over" and self.groups:
            self.pieces.insert(self.groups[-1][0], Piece(r"\frac", self.line))
            self.pieces += [Piece("}", self.line), Piece("{", self.line)]
        elif token == "{":
            self.groups.append((len(self.pieces), ""))
            self._add("{")
        elif token == "}":
            start, wrapper = self.groups.pop() if self.groups else (0, "")
            if wrapper.endswith("brace") and (script := self._ahead("[_^]")):
                self.at = script.end()
                name = self._take()
                name += self._take() if re.match(r"\\(text|math|mbox)[a-z]*$", name) else ""
                if PART.fullmatch(name):
                    self.parts += [*(Piece(text, self.line) for text in (",", name, "=")), *self.pieces[start:]]
            if not wrapper and self._last() == "{" and start and self.pieces[start - 1].text in ("_", "^", "&", "="):
                del self.pieces[start - (self.pieces[start - 1].text in "_^") :]
            elif not wrapper and self._is_whole_cell(start):
                self.pieces[start] = Piece(" ", self.pieces[start].line)
            elif not wrapper:
                self._add("}")
        elif token != r"\over":
            if token == r"\textcolor":
                self._take()
            if opening := self._ahead(r"\{"):
                self.at = opening.end()
                self.groups.append((len(self.pieces), token))

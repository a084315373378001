"""The TeX of a formula as printed rows, without what only arranges the page."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from verify.documents.document import Display, Formula, Place
from verify.documents.macros import argument

TOKEN = re.compile(
    r"\\(?:begin|end)\s*\{[^{}]*\}|\\[A-Za-z]+|\\\\\*?(?:\s*\[[-\d. ]*[a-z\\]{2,14}\])?|\\.|:=|\s+"
    r"|(?<![A-Za-z])(?:and|where|with)(?![A-Za-z])|.",
    re.DOTALL,
)
DROPPED = re.compile(
    r"\\(displaystyle|textstyle|scriptstyle|(no)?limits|h?fill|hline|tiny|scriptsize|footnotesize|small|normalsize"
    r"|[lL]arge|allowbreak|displaybreak|relax|qed(here)?|(black)?square|(med|big|small)skip|[Bb]igg?[lrm]?|middle"
    r"|noindent|centering|mathstrut|strut|[!/-]|[,;:> \n]|(thin|med|thick|en)space)|[$~]|\s+"
)
WITHOUT_ARGUMENT = re.compile(r"\\([vh]space|[hv]?phantom|noalign|color|cite[a-z]*|footnote|(eq)?ref)")
WRAPPERS = re.compile(r"\\(boxed|ensuremath|smash|lefteqn|underline|textcolor|(und|ov)erbrace|mathclap|shove[a-z]+)")
TEXT = re.compile(r"\\(text(rm|it|bf|normal|up|sf)?|[mh]box|(short)?intertext|mathrm)")
SYMBOL = re.compile(r"det|[tT]r(ace)?|Det|diag|max|min|exp|ln|log|[A-Z]{2,3}|[A-Za-z]")
LAYOUTS = re.compile(r"(x?align(ed)?(at)?|flalign|split|gather(ed)?|multlined?|equation|eqnarray|subequations|tabular)")
HEAD = r" ?(?:\\[a-z]+ ?)?\{?[A-Z]\}?(?:[_^](?:[\w*]|\{[^{}]{1,9}\})){1,2} ?&?="
SPACING = [
    (r"(?<=\d)\\,(?=\d{3}(?!\d))", ""),
    (r"\\qty(?=\s*[(\[])", " "),
    (r"(\\text[a-z]+)<[\d,-]+>", r"\1"),  # an overlay of a slide
    # Wide space or a full stop before a name that is set equal to something is a gap between two formulas.
    (rf"(?:(?:(?<!\\)\\[ ;:]|~) ?){{2,40}}(?={HEAD})|(?<=[}})])\. (?={HEAD})", r"\\quad "),
]
# An equation's number that is typed after it, and would be read as a factor.
TYPED_NUMBER = re.compile(
    r"(?<![-. ~])(\([\d.]+\))?"
    r"(?P<gap>(?:\\[ ,;]|~|\\[lc]?dots|\\q?quad|\\hfill|\\hspace\{[^{}]*\}|[. &]|-(?=-)|(?<=-)-){1,80})"
    r"(?:\\text\w*\s*\{\s*)?\((?P<number>[A-Z]?[1-9]\d?(?:\.\d+)?[a-z]?)\)(?:\s*\}(?<=\)\}))??"
    r"(?=[ .,]*(?:\n|$|\\\\|\\end\b))"
)
NAMED = re.compile(r"\s*:?=?:?\s*((?:\\(?:math[a-z]+|cal)\s*)?\{?\\?[A-Za-z]+\}?(?:[_^](?:\{\w{1,4}\}|\w)){1,2})\s*")
ENDS_CELL = r"&|\\\\|=|$|\\end\b|\\hfill|\\right\s*\."
RELATION = re.compile(r"[=<>≤≥≈]|:=|\\(?:[lg]eq?(?:slant)?|approx|equiv)")
JOINS = re.compile(rf"{RELATION.pattern}|[-+−*/(\[]|\\(?:times|cdot|pm|quad)")
NEW_EQUATION = re.compile(r"[ \t]*(?:\\[dt]?frac\s*\{\s*d|\\dot\b|\\?[A-Za-z])[^\n=+\-]{0,60}=")
NEXT_ITEM = re.compile(r"\s*(?:\\q?quad\s*)*\\?[A-Za-z][^\n=+,<>]{0,40}=")
SAME = {
    r"\_": "_", r"\lbrace": r"\{", r"\rbrace": r"\}", r"\lbrack": "[", r"\rbrack": "]", r"\cr": "\\\\",
    r"\newline": "\\\\", r"\qquad": r"\quad", r"\vert": "|", r"\lvert": "|", r"\rvert": "|",
}  # fmt: skip
FENCED = {
    name: re.compile(
        rf"\{left}\s*(\{{\s*)?\\begin\{{matrix\}}((?:(?!\\begin\{{).)*?)\\end\{{matrix\}}\s*(?(1)\}}\s*)\{right}"
    )
    for name, left, right in (("pmatrix", "(", ")"), ("bmatrix", "[", "]"), ("vmatrix", "|", "|"))
}
MAX_FORMULA = 50_000


@dataclass
class Row:
    tex: str = ""
    line: int = 0  # counted from the formula's first
    outer: int = 0  # which row of the outermost environment holds it; that one gets a number
    tag: str = ""
    keys: list[str] = field(default_factory=list)
    numbered: bool = True


def rows_of(tex: str, display: bool = True, lines_are_rows: bool = False) -> list[Row]:
    return _Tidier(tex[:MAX_FORMULA], display, lines_are_rows).run()


def inline(tex: str) -> str:
    return r" \quad ".join(row.tex for row in rows_of(tex, display=False) if row.tex)


def display_of(rows: list[Row], place: Callable[[int], Place], label: str = "", doubt: str = "") -> Display:
    """The rows as a display. A number or a key that stands once belongs to them all."""
    tags, keys = [row.tag for row in rows if row.tag], [key for row in rows for key in row.keys]
    printed = [row for row in rows if row.tex]
    if len(tags) > 1:
        formulas = [Formula(row.tex, place(row.line), row.tag, tuple(row.keys), doubt) for row in printed]
        return Display(tuple(formulas), label)
    formulas = [Formula(row.tex, place(row.line), doubt=doubt) for row in printed]
    label = tags[0] if tags else label
    if len(formulas) == 1:
        return Display((replace(formulas[0], label=label, keys=tuple(keys)),))
    return Display(tuple(formulas), label, tuple(keys))


def _typed(match: re.Match[str]) -> str:
    before = match.string[: match.start()].rstrip()[-12:]
    factor = not match["gap"].strip() and (not before or re.search(r"(?:[-+=*/^_]|\\[a-z]{2,})$", before))
    factor = factor or (match["gap"] == " " and re.search(r"(?:^|[=,]\s*)[A-Za-z](?:_\w)?$", before))  # such as S (1)
    closed = match[0].count("{") == match[0].count("}")
    return (
        match[0]
        if match[1] or factor or not closed
        else rf"{'.' * match['gap'].startswith('.')}\tag{{{match['number']}}}"
    )


class _Tidier:
    def __init__(self, tex: str, display: bool, lines_are_rows: bool) -> None:
        for pattern, replacement in SPACING:
            tex = re.sub(pattern, replacement, tex)
        self.tex = TYPED_NUMBER.sub(_typed, tex) if display else tex
        self.display, self.lines_are_rows = display, lines_are_rows
        self.rows, self.row = list[Row](), Row()
        self.named: list[Row] = []  # the equations that the names under braces imply
        self.pieces: list[str] = []
        self.at = self.line = self.braced = 0  # the last counts the printed opening braces
        self.related = self.begun = False  # whether the row has a relation, and anything at all
        self.groups: list[tuple[int, str]] = []  # where each open brace stands, and the wrapper it belongs to
        self.environments: list[tuple[str, int]] = []  # the name that each is kept under, if any, and the open groups
        self.fences: list[str] = []

    def run(self) -> list[Row]:
        while match := TOKEN.match(self.tex, self.at):
            self.at, token = match.end(), match.group()
            self._read("\\\\" if token.startswith("\\\\") else SAME.get(token, token))
            self.line += self.tex.count("\n", match.start(), self.at)
        self._break()
        return self.rows + [replace(row, outer=self.rows[-1].outer) for row in self.named]

    @property
    def _kept(self) -> bool:
        return any(name for name, _ in self.environments)

    def _add(self, text: str) -> None:
        if text.strip() and not self.begun:
            self.row.line, self.begun = self.line, True
        self.related = self.related or bool(RELATION.fullmatch(text))
        self.braced += text == r"\{"
        self.pieces.append(text)

    def _break(self) -> None:
        tex = " ".join("".join(self.pieces).split())
        tex = re.sub(r"\\quad(?: ?\\quad\b)+", r"\\quad", tex)
        tex = re.sub(r"^(?:\\quad\b|[ ,])+|\\quad ?(?=[.,]?$)", "", tex).strip()
        tex = re.sub(r"(?<=[(\[{]) | (?=[)\]_^},])|(?<=\\mathcal) (?=\{)", "", tex)
        tex = re.sub(r"(\\text\{[^{}]*)((?:\} \\text\{[^{}]*)+)", lambda m: m[1] + m[2].replace("} \\text{", " "), tex)
        tex = re.sub(r"\\\\(?:[ &]*\\\\)+", r"\\\\", tex)  # an empty row only makes room
        for name, pattern in FENCED.items():
            tex = pattern.sub(rf"\\begin{{{name}}}\2\\end{{{name}}}", tex)
        self.row.tex = tex if tex.strip(".,; ") else ""
        self.rows.append(self.row)
        self.row = Row(outer=self.row.outer + (not self.environments))
        self.pieces, self.related, self.begun = [], False, False
        self.groups = [(0, "layout")] * len(self.groups)

    def _last(self, skipped: tuple[str, ...] = ()) -> str:
        return next((piece.strip() for piece in reversed(self.pieces[-12:]) if piece.strip() not in ("", *skipped)), "")

    def _take(self) -> str:
        value, self.at = argument(self.tex, self.at + self.tex.startswith("*", self.at))
        return value

    def _ahead(self, pattern: str) -> re.Match[str] | None:
        return re.compile(rf"(?:\s|\\[,;! ]|\\label\{{[^{{}}]*\}})*(?:{pattern})").match(self.tex, self.at)

    def _read(self, token: str) -> None:
        top = not self._kept and all(wrapper for _, wrapper in self.groups)
        if DROPPED.fullmatch(token):
            ended = "\n" in token and top and self.related and not JOINS.fullmatch(self._last())
            if ended and self.lines_are_rows and not self.fences and NEW_EQUATION.match(self.tex, self.at):
                self._break()
            elif "\n" in token and top and self.display and self._is_list() and NEXT_ITEM.match(self.tex, self.at):
                # The next formula of a list keeps the row's number, but is cited by its own line.
                outer = self.row.outer
                self._break()
                self.row.outer = outer
            self._add(" ")
        elif token in ("\\\\", "&"):
            self._part(token)
        elif token in (r"\left", r"\right"):
            self._fence(token)
        elif token == r"\label":
            self.row.keys.append(self._take().strip())
        elif token in (r"\tag", r"\eqno"):
            bracketed = self._ahead(r"\(([^()]*)\)")
            self.row.tag = re.sub(r"\\text\w*|[{}$() ]", "", bracketed[1] if bracketed else self._take())
            self.at = bracketed.end() if bracketed else self.at
        elif token in (r"\nonumber", r"\notag"):
            self.row.numbered = False
        elif token.startswith((r"\begin", r"\end")) and "{" in token:
            self._environment(token.startswith(r"\begin"), token[token.index("{") + 1 : -1].strip().rstrip("*"))
        elif token in ("{", "}", r"\over") or WRAPPERS.fullmatch(token):
            self._group(token)
        elif WITHOUT_ARGUMENT.fullmatch(token):
            self._take()
            self._add(r"\quad " if token == r"\hspace" and top and self.related and not self._joined() else " ")
        elif TEXT.fullmatch(token) and top and self._last() not in ("_", "^"):
            self._words(token, self._take())
        elif token == r"\}" and self.rows and not self.braced:
            self._add(" ")  # it embraces a system from the right
        elif token in ("and", "where", "with") and top:
            self._add(rf" \text{{{token}}} ")
        else:
            self._add(token)

    def _is_list(self) -> bool:
        """Whether an equation has just ended with a comma or a gap, outside all brackets."""
        row = "".join(self.pieces)
        is_closed = all(row.count(a) == row.count(b) for a, b in ("()", "[]", "{}"))
        return self.related and is_closed and bool(re.search(r"(?:,|[^-+=\s]\s*\\quad)(?:\s|\\quad)*$", row))

    def _joined(self) -> bool:
        """Whether what comes next continues what came last."""
        return bool(JOINS.fullmatch(self._last()) or self._ahead(rf"[&\s]*(?![(\[])(?:{JOINS.pattern})(?![a-z]{{3}})"))

    def _part(self, token: str) -> None:
        if self._kept:
            self._add(f" {token} ")
        elif token == "&":
            self._add(r" \quad " if self.related and not self._joined() else " ")
        else:
            # A group that holds several rows groups nothing.
            for start, wrapper in self.groups:
                if not wrapper and self.pieces[start : start + 1] == ["{"]:
                    self.pieces[start] = " "
            self._break()

    def _words(self, command: str, words: str) -> None:
        if SYMBOL.fullmatch(words.strip()) or (command == r"\mathrm" and not re.search(r"[\s~]|^and$", words)):
            self._add(rf"{command}{{{words.strip()}}}")
            return
        for k, part in enumerate(re.split(r"\$|\\[()]", words)):
            plain = " ".join(re.sub(r"\\(?:text[a-z]+|emph|rm|it|bf|q?quad|[ ,;:])|[~{}]", " ", part).split())
            self._add(inline(part) if k % 2 and len(words) < 500 else rf" \text{{{plain}}} " if plain else " ")
        if command.endswith("intertext"):
            outer = self.row.outer
            self._break()
            self.row.outer = outer

    def _fence(self, side: str) -> None:
        """A brace that holds a system together is dropped; other delimiters lose only their size."""
        match = self._ahead(r"(\.|\\\{|\\lbrace|\\\}|\\rbrace)")
        delimiter = SAME.get(match[1], match[1]) if match else ""
        start, self.at = self.at, match.end() if match else self.at
        if side == r"\left":
            holds = delimiter == r"\{" and self._ahead(r"\{?\s*\\begin\s*\{(?![pbv]matrix)")
            self.fences.append(
                "system" if holds else "open" if self._ahead(r"\{?\s*\\begin") and delimiter == "." else ""
            )
            self.at = self.at if holds or delimiter == "." else start
        elif (self.fences.pop() if self.fences else "") == "" and delimiter != ".":
            self.at = start
        self._add(" " if re.search(r"\\[A-Za-z]+$", self._last()) else "")

    def _environment(self, begins: bool, name: str) -> None:
        if not begins:
            if self.environments and (kept := self.environments.pop()[0]):
                while self.pieces and self.pieces[-1].strip() in ("", "\\\\"):
                    self.pieces.pop()
                self._add(rf" \end{{{kept}}}")
            return
        if match := self._ahead(r"\[[tbclr]\]"):
            self.at = match.end()
        if name in ("array", "tabular", "subarray") or name.endswith("at"):
            self._take()
        last, kept = self._last(("{",)), name
        braced = name.endswith("cases") or self.fences[-1:] == ["system"] or last == r"\{"
        if braced:
            kept = "cases" if JOINS.fullmatch(last) and last != r"\quad" and not self._holds_equations() else ""
        elif name in ("array", "matrix"):
            kept = "matrix" if last in ("(", "[", "|") or (last == "=" and self._ahead(r"[^=]*?&[^=]*?\\end")) else ""
        elif LAYOUTS.fullmatch(name):
            kept = ""
        if braced and not kept and last == r"\{":
            del self.pieces[len(self.pieces) - 1 - self.pieces[::-1].index(r"\{") :]
            self.braced -= 1
        self.environments.append((kept, len(self.groups)))
        if braced and not kept and self._last(("{",)) and not self._kept:
            self._part("\\\\")  # what stands before a system is only its name
        self._add(rf"\begin{{{kept}}} " if kept else " ")

    def _holds_equations(self) -> bool:
        """Whether the first row is an equation, and not a value with its condition."""
        first = re.split(r"\\\\|\\end\b", self.tex[self.at : self.at + 2000], maxsplit=1)[0]
        return bool(re.match(r"(?:(?!\\text|\\mbox|\\quad|if)[^&,=<>])*&?\s*=", first))

    def _is_whole_cell(self, start: int) -> bool:
        """Whether the braces that close here hold a whole side or row, and so group nothing."""
        before = [piece.strip() for piece in self.pieces[max(0, start - 12) : start] if piece.strip(" {")]
        if any(not wrapper for _, wrapper in self.groups) and not self.environments:
            return False
        opens = not before or before[-1] in ("&", "\\\\", "=", ",", r"\quad") or before[-1].startswith(r"\begin")
        return opens and self.pieces[start : start + 1] == ["{"] and bool(self._ahead(ENDS_CELL))

    def _is_bracketed(self, start: int) -> bool:
        """Whether the braces that close here stand just inside brackets, as MathType writes them."""
        before = next((piece for piece in reversed(self.pieces[max(0, start - 4) : start]) if piece.strip()), "")
        return (
            before in ("(", "[")
            and self.pieces[start : start + 1] == ["{"]
            and bool(self._ahead(r"(\\right\s*)?[)\]]"))
        )

    def _group(self, token: str) -> None:
        if token == r"\over" and self.groups and not self.groups[-1][1]:
            self.pieces.insert(self.groups[-1][0], r"\frac")
            self.pieces += ["}", "{"]
        elif token == "{":
            self.groups.append((len(self.pieces), ""))
            self._add("{")
        elif token == "}":
            self._close(*self.groups.pop() if self.groups else (0, ""))
        elif token == r"\over":
            self._add(token)
        else:
            if token == r"\textcolor":
                self._take()
            if opening := self._ahead(r"\{"):
                self.at = opening.end()
                self.groups.append((len(self.pieces), token))
            self._add(" ")

    def _close(self, start: int, wrapper: str) -> None:
        if wrapper.endswith("brace") and (script := self._ahead("[_^]")):
            self.at = script.end()
            name = self._take()
            name += self._take() if re.match(r"\\(text|math|mbox)[a-z]*$", name) else ""
            if self.display and (named := NAMED.fullmatch(name)):
                body = " ".join("".join(self.pieces[start:]).split())
                self.named.append(Row(f"{named[1]} = {body.lstrip('+ ')}", self.line))
        before = self.pieces[start - 1].strip() if 0 < start <= len(self.pieces) else ""
        if wrapper:
            self._add(" ")
        elif self._last() == "{" and before in ("_", "^", "&", "=", "") and not self._ahead("[_^]"):
            del self.pieces[start - (before in ("_", "^")) :]
        elif self._is_whole_cell(start) or self._is_bracketed(start):
            self.pieces[start] = " "
        else:
            self._add("}")

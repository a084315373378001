"""The blocks of a LaTeX text. No tree is built: an unclosed group must not swallow the rest of a document."""

import re
from bisect import bisect_right
from dataclasses import replace
from itertools import accumulate

from verify.documents import pasted
from verify.documents.document import (
    Block,
    Caption,
    Comment,
    Formula,
    Heading,
    Paragraph,
    Place,
    Spans,
    Unread,
)
from verify.documents.latex import prose
from verify.documents.latex.counters import Counters, reference
from verify.documents.latex.displays import Equations
from verify.documents.latex.frames import FLOATS, Frame
from verify.documents.latex.sources import Source
from verify.documents.macros import argument
from verify.documents.rows import inline, rows_of

DISPLAYS = re.compile(
    r"(equation|align|alignat|flalign|gather|multline|eqnarray|displaymath|math|dmath|IEEEeqnarray|empheq"
    r"|(sub)?numcases|aligned|cases)\*?"
)
TABLES = re.compile(r"(tabular[xy]?|longtable|tabu|tblr)\*?")
UNSEEN = re.compile(r"subequations|linenomath\*?|small|footnotesize|scriptsize|fleqn")  # they end no paragraph
HEADINGS = re.compile(r"part|chapter|(sub)*section|paragraph|frametitle")
SILENT = re.compile(
    r"cite[a-z]*|includegraphics|url|href|[vh]space|color|(text|row|cell)color|bibliography[a-z]*|footnote|index|sout"
    r"|title|author|date|thanks|address|affil[a-z]*|email|usepackage|documentclass|c(mid)?(rule|line)|pagestyle"
)
COUNTING = ("numberwithin", "counterwithin", "setcounter", "addtocounter", "counterformat", "setlength", "multirow")
TOKEN = re.compile(r"\\(begin|end)\s*\{([^{}]*)\}|\\([A-Za-z]+|.)|\$\$?|\n[ \t]*(?=\n)|[\n&{}~]", re.DOTALL)
CLOSERS = {
    "$$": re.compile(r"(?<!\\)\$\$"),
    "$": re.compile(r"(?<!\\)\$|\n[ \t]*\n"),
    r"\[": re.compile(r"(?<!\\)\\\]"),
    r"\(": re.compile(r"\\\)"),
}
OPTION = re.compile(r"\*?(?:<[^<>\n]*>)?(?:[ \t]*\n?[ \t]*\[[^\[\]]{0,200}\])*")
STARTS = re.compile(
    r"(?:\\(?:noindent|textbf|textit|emph|bf|it)\b|[ \t*_{])*"
    r"(?:(?:Theorem|Lemma|Proposition|Corollary|Remark|Table)[ ~]*[\d.]*[.:*}]|Proof\b|\(?(?:[ivx]+|[a-e])\) )"
)
ALONE = re.compile(r"\s*\((\d{1,2}(?:\.\d+)?[a-z]?)\)[ \t]*(?=\n|$)")  # a number on the line after its display
MAX_TITLE = 3000
MAX_OPEN = 40


class Scanner:
    def __init__(self, text: str, source: Source, labels: dict[str, tuple[str, str]]) -> None:
        self.text, self.source, self.labels = text, source, labels
        self.line_starts = [0, *accumulate(len(line) + 1 for line in text.split("\n"))]
        self.counters = Counters(chapters=bool(re.search(r"\\chapter\s*[{\[]", text)))
        self.equations = Equations(self.counters, labels)
        self.statements = prose.declared_statements(text)
        for statement in self.statements.values():
            if statement.within:
                self.counters.within(statement.counter, statement.within)
        self.names = pasted.Names(text)
        self.notes = sorted({*source.comments, *source.missing}, reverse=True)
        self.open = [Frame("", Place())]
        self.spans: list[str | Formula | Place] = []
        self.start: int | None = None  # of the paragraph
        self.unclosed: set[str] = set()
        self.current = ("", "")  # what a label would name
        self.depth = 0  # of arguments that are being read as spans
        self.body = re.search(r"\\begin\s*\{document\}", text)

    def run(self) -> list[Block]:
        start, end = self.body.end() if self.body else 0, re.search(r"\\end\s*\{document\}", self.text)
        for match in re.finditer(rf"\\({'|'.join(COUNTING)})\b", self.text[:start]):
            self.counters.obey(match[1], self.text, match.end())
        self._scan(start if self.body else self._line_start(0), end.start() if end else len(self.text))
        while len(self.open) > 1:
            self._end(self.open[-1].name)
        self._flush()
        self._notes(len(self.text))
        return self.open[0].blocks

    def _line(self, at: int) -> int:
        return min(bisect_right(self.line_starts, at), len(self.source.places)) - 1

    def _place(self, at: int, below: int = 0) -> Place:
        return self.source.places[min(self._line(at) + below, len(self.source.places) - 1)]

    def _notes(self, at: int) -> None:
        """Put in the comments and the missing files up to the line of a place."""
        while self.notes and self.notes[-1] <= self._line(at) and not self.depth and not self.open[-1].rows:
            self._flush()
            index = self.notes.pop()
            place, cause = self.source.places[index], "it is not in the manuscript's folder"
            self.open[-1].blocks += [Comment(text.strip(), place) for text in self.source.comments.get(index, [])]
            self.open[-1].blocks += [Unread(f"the file {n}", cause, place) for n in self.source.missing.get(index, [])]

    def _say(self, words: str | Formula, at: int) -> None:
        if isinstance(words, Formula) or words.strip():
            self._notes(at)
            self.start = at if self.start is None else self.start
        self.spans.append(words)

    def _taken(self) -> Spans:
        parts, place, self.spans, self.start = self.spans, self._place(self.start or 0), [], None
        spans = prose.spans_of(parts if self.source.tex else prose.without_emphasis(parts), place)
        return tuple(one if isinstance(one, str) else replace(one, tex=self.names.marked(one.tex)) for one in spans)

    def _flush(self) -> None:
        if self.depth or self.open[-1].rows:
            self.spans.append(" ")
            return
        place, spans = self._place(self.start or 0), self._taken()
        if any(isinstance(span, Formula) or span.strip(" .,;*") for span in spans):
            self.open[-1].blocks.append(Paragraph(spans, place))

    def _argument(self, at: int) -> tuple[Spans, int]:
        tex, end = argument(self.text, self._after_options(at), MAX_TITLE)
        saved, self.spans, self.depth = (self.spans, self.start), [], self.depth + 1
        if self.depth < 4:
            self._scan(end - 1 - len(tex), end - 1)
        spans = self._taken()
        (self.spans, self.start), self.depth = saved, self.depth - 1
        return spans, end

    def _scan(self, at: int, end: int) -> None:
        while match := TOKEN.search(self.text, at, end):
            self._say(self.text[at : match.start()], at)
            at = self._token(match)
        self._say(self.text[at:end], at)

    def _token(self, match: re.Match[str]) -> int:
        token, at, end = match.group(), match.start(), match.end()
        if token in CLOSERS:
            return self._delimited(token, end)
        if match[1] == "begin":
            return self._begin(match[2].strip(), at, end)
        if match[1]:
            self._end(match[2].strip())
        elif match[3]:
            return self._command(match[3], at, end)
        elif token[0] == "\n":
            if self.text.startswith("\n", end) or (STARTS.match(self.text, end) and self._ends_sentence(at)):
                self._flush()
            self.spans += [" ", self._place(end)] * bool(self.spans)
            return self._line_start(end)
        elif token == "&" and self.open[-1].rows and not self.depth:
            self.open[-1].rows[-1].append(self._taken())
        else:
            self._say({"~": " ", "&": "&"}.get(token, ""), at)
        return end

    def _ends_sentence(self, at: int) -> bool:
        return not re.search(r"[a-z~]\s*$", self.text[max(0, at - 5) : at])

    def _line_start(self, at: int) -> int:
        """Read the equations that are pasted without delimiters from here on."""
        start, rows = at, list[str]()
        while not self.depth and not self.open[-1].rows and at < len(self.text):
            end = self.line_starts[bisect_right(self.line_starts, at)] - 1
            line = self.text[at:end].strip().removeprefix(r"\item").removesuffix("\\\\")
            equation = pasted.equation_in(line)
            if rows and re.match(r"[-+−] ?[\w(\\]", line) and not pasted.PROSE.search(line):
                equation = line
            if not equation or (self.body and not rows and not pasted.is_rate(line)):
                break
            rows.append(self.names.latex(equation))
            at = end + 1
        if not rows:
            return start
        self._display("\\\\\n".join(rows), start, at - 1, "")
        return at - 1

    def _closing(self, pattern: re.Pattern[str], at: int) -> re.Match[str] | None:
        found = None if pattern.pattern in self.unclosed else pattern.search(self.text, at)
        if found is None:
            self.unclosed.add(pattern.pattern)
        return found

    def _delimited(self, opener: str, at: int) -> int:
        closing = self._closing(CLOSERS[opener], at)
        if closing is None or closing.group().isspace():
            return at
        tex, end = self.text[at : closing.start()], closing.end()
        money = opener == "$" and re.match(r"[\d.,]+ [a-z]{2,} .*\s$", tex, re.DOTALL)
        if not self.source.tex and (money or (opener == r"\[" and re.fullmatch(r"[\d, –-]+", tex))):
            self._say("$" if money else f"[{tex}]", at)
            return at if money else end
        if opener in ("$", r"\(") and not re.search(r"\\begin\s*\{(?:align|cases|array)[^$]*=[^$]*\\\\[^$]*=", tex):
            self._inline(tex, at)
            return end
        if not self.source.tex and (number := ALONE.match(self.text, end)) and r"\tag" not in tex:
            tex, end = rf"{tex}\tag{{{number[1]}}}", number.end()
        self._display(tex, at, closing.start(), "equation" if not self.source.tex and r"\label" in tex else "")
        return end

    def _inline(self, tex: str, at: int) -> None:
        if tidy := inline(tex):
            self._say(Formula(tidy, self._place(at + len(tex) - len(tex.lstrip()))), at)

    def _display(self, tex: str, start: int, end: int, environment: str) -> None:
        rows = rows_of(tex, lines_are_rows=not self.source.tex or not self.body)
        rows = [replace(row, tex=self.names.marked(row.tex)) for row in rows]
        display = self.equations.display(rows, environment, lambda below: self._place(start, below))
        if self.depth:
            self.spans += [part for row in display.rows for part in (row, " ")]
        elif self.open[-1].rows and len(display.rows) == 1:
            self._say(display.rows[0], start)
        elif display.rows:
            self._flush()
            self._notes(end)
            self.open[-1].blocks.append(display)

    def _begin(self, name: str, at: int, end: int) -> int:
        closer = re.compile(rf"\\end\s*\{{{re.escape(name)}\}}")
        if DISPLAYS.fullmatch(name) and (closing := self._closing(closer, end)):
            if name.startswith(("alignat", "IEEE", "empheq")) or name.endswith("numcases"):
                inner, end = argument(self.text, self._after_options(end))
                name = inner if name == "empheq" else name
            if name == "math":
                self._inline(self.text[end : closing.start()], end)
            else:
                self._display(self.text[end : closing.start()], end, closing.start(), name)
            return closing.end()
        if name == "subequations":
            self.equations.begin_group()
            self.current = ("Equation", self.equations.parent)
        elif name in ("appendices", "appendix"):
            self.counters.begin_appendix()
        if UNSEEN.fullmatch(name) or self.depth:
            return end
        self._flush()
        self._notes(at)
        frame, after = Frame(name, self._place(at)), self._after_options(end)
        if statement := self.statements.get(name) or prose.usual_statement(name):
            number = self.counters.step(statement.counter) if statement.counter else ""
            frame.label, self.current = statement.label(number), (statement.title, number)
            self._say("" if frame.label else f"{statement.title} {number}".strip() + ". ", at)
        if TABLES.fullmatch(name):
            frame.rows = [[]]
            for _ in range(2 if name in ("tabularx", "tabulary", "tabular*") else 1):
                after = argument(self.text, self._after_options(after))[1]
        elif name in ("minipage", "column", "subfigure", "multicols", "adjustwidth"):
            after = argument(self.text, after)[1]
        kept = frame.label or frame.rows or FLOATS.fullmatch(name) or name in ("proof", "pf")
        if kept and len(self.open) < MAX_OPEN:
            self.open.append(frame)
        if statement and (title := self.text.find("[", end, after)) >= 0:  # it may hold a hypothesis
            self._say("(", title)
            self._scan(title + 1, after - 1)
            self._say(") ", after)
        elif name == "frame" and self.text.startswith("{", after):
            return self._heading("frametitle", at, after)
        return after

    def _end(self, name: str) -> None:
        if name == "subequations":
            self.equations.end_group()
        if UNSEEN.fullmatch(name) or self.depth:
            return
        self._flush()
        while name in [frame.name for frame in self.open[1:]]:
            if self.open[-1].rows:
                self.open[-1].rows[-1].append(self._taken())
            frame = self.open.pop()
            self.open[-1].blocks += frame.closed()
            if frame.name == name:
                break

    def _after_options(self, at: int) -> int:
        match = OPTION.match(self.text, at)
        return match.end() if match else at

    def _heading(self, name: str, at: int, end: int) -> int:
        self._flush()
        self._notes(at)
        if not self.text.startswith("*", end) and name not in ("paragraph", "frametitle", "part"):
            self.current = ("Section", self.counters.step(name))
        spans, end = self._argument(end)
        depth = {"part": 0, "chapter": 0, "paragraph": 4, "frametitle": 4}.get(name, 1 + name.count("sub"))
        if spans:
            self.open[-1].blocks.append(
                Heading(spans, max(1, depth + (self.counters.top == "chapter")), self._place(at))
            )
        return end

    def _caption(self, at: int, end: int) -> int:
        frame = next(
            (one for one in reversed(self.open) if FLOATS.fullmatch(one.name) or one.name == "longtable"), None
        )
        kind = "table" if frame and "table" in frame.name else "figure"
        self.current = (kind.title(), self.counters.step(kind))
        label = " ".join(self.current)
        spans, end = self._argument(end)
        if frame and kind == "table":
            frame.label, frame.caption = label, spans
        else:
            self.open[-1].blocks.append(Caption(spans, label, self._place(at)))
        return end

    def _command(self, name: str, at: int, end: int) -> int:
        if HEADINGS.fullmatch(name) and not self.depth:
            return self._heading(name, at, end)
        if name == "caption":
            return self._caption(at, end)
        if name in COUNTING:
            return self.counters.obey(name, self.text, self._after_options(end))
        if name == "ensuremath":
            tex, end = argument(self.text, end)
            self._inline(tex, end - 1 - len(tex))
        elif name == "multicolumn":
            end = argument(self.text, argument(self.text, end)[1])[1]
        elif name == "label" or name.lower().endswith("ref") or SILENT.fullmatch(name):
            key, end = argument(self.text, self._after_options(end), MAX_TITLE)
            if name == "label":
                self.labels[key] = self.current
                self.equations.keys += [key] * bool(self.equations.parent)
            elif not SILENT.fullmatch(name):
                self._say(reference(name, key, self.labels), at)
        elif name in ("\\", "tabularnewline") and self.open[-1].rows and not self.depth:
            self.open[-1].rows[-1].append(self._taken())
            self.open[-1].rows.append([])
            return self._after_options(end)
        elif name in ("item", "par"):
            self._flush()
            after = self._after_options(end)
            self._say("• " * (name == "item"), at)
            return end + 1 if "$" in self.text[end:after] and self.text[end] == "[" else after
        elif name == "appendix":
            self.counters.begin_appendix()
        elif name in prose.ACCENTS and self.source.tex:
            letter, end = argument(self.text, end)
            self._say(prose.accented(name, letter), at)
        else:
            self._say(prose.printed(name, self.source.tex), at)
            return self._after_options(end) if name == "\\" else end
        return end

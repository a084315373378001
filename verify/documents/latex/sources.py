"""A manuscript's files as one LaTeX text without comments or code, in which each line knows where it came from."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from verify.documents.document import Place
from verify.documents.macros import blanked
from verify.documents.markdown import DIRECTIVE, as_latex
from verify.papers.files import MAX_BYTES, InputError, read_text

TEX_SUFFIXES = (".tex", ".ltx", ".latex", ".rnw")
MAX_INCLUDES = 2000
MAX_DEPTH = 30
COMMENT = re.compile(r"(?<!\\)((?:\\\\)*)%(.*)")
INCLUDE = re.compile(
    r"\\(?P<how>input|include|subfile|usepackage)(?![A-Za-z])\s*(?:\{(?P<name>[^{}#\\]+)\}|(?P<bare>[\w./-]+))"
    r"|\\(?:sub)?import\*?\{(?P<folder>[^{}]*)\}\{(?P<file>[^{}]+)\}"
    r"|\{\{<\s*include\s+(?P<quarto>\S+)\s*>\}\}"
)
UNREAD = re.compile(
    r"\\begin\s*\{((?:[vV]erbatim|lstlisting|minted|alltt|comment|knitrout|Sinput|Soutput|tikzpicture|filecontents"
    r"|thebibliography)\*?)\}|(?<!\\let)(?<![a-z]\\)\\iffalse\b|^<<.*>>=|\\verb\*?([^\sA-Za-z]).{0,200}?\2",
    re.MULTILINE,
)
CONDITIONAL = re.compile(r"\\(if(?!f\b|thenelse)[a-z]*|fi|else)\b")


@dataclass
class Source:
    lines: list[str] = field(default_factory=list)
    places: list[Place] = field(default_factory=list)
    comments: dict[int, list[str]] = field(default_factory=dict)  # by index into lines
    missing: dict[int, list[str]] = field(default_factory=dict)
    tex: bool = True  # or else converted from Markdown or text


def gather(path: Path) -> Source:
    gatherer = _Gatherer(path)
    gatherer.add(path, ())
    return gatherer.source


class _Gatherer:
    def __init__(self, main: Path) -> None:
        self.main, self.folder = main, main.resolve().parent
        self.source = Source()
        self.files = self.size = 0

    def add(self, path: Path, within: tuple[Path, ...]) -> None:
        text = read_text(path)
        self.files, self.size = self.files + 1, self.size + len(text)
        if self.files > MAX_INCLUDES or self.size > MAX_BYTES or len(within) > MAX_DEPTH:
            raise InputError("its included files are too many or too large; check for one that repeats", str(self.main))
        tex = path.suffix.lower() in (*TEX_SUFFIXES, ".sty") or (path.suffix == ".txt" and r"\begin{document}" in text)
        self.source.tex = self.source.tex if within else tex
        lines, comments = _latex(text) if tex else as_latex(text)
        name = path.relative_to(self.folder).as_posix() if within else None
        for i, line in enumerate(lines):
            place, start = Place(i + 1, name), 0
            if i in comments:
                self.source.comments[len(self.source.lines)] = comments[i]
            for match in INCLUDE.finditer(line):
                if (child := self._find(match, path)) is None:
                    continue
                if child in (*within, path.resolve()):
                    raise InputError(f"{child.name} includes itself; remove the circular include", str(path), i + 1)
                self._append(line[start : match.start()], place)
                self.add(child, (*within, path.resolve()))
                start = match.end()
            if within and re.search(r"\\(?:begin|end)\s*\{document\}", line):
                continue
            self._append(line[start:], place)

    def _append(self, line: str, place: Place) -> None:
        self.source.lines.append(line)
        self.source.places.append(place)

    def _find(self, match: re.Match[str], parent: Path) -> Path | None:
        """The file to include, if it lies within the manuscript's folder."""
        name = (match["name"] or match["bare"] or match["quarto"] or f"{match['folder']}/{match['file']}").strip()
        package = match["how"] == "usepackage"
        for folder in (self.folder, parent.resolve().parent):
            for suffix in (".sty",) if package else (".tex", ""):
                try:
                    child = (folder / (name + suffix)).resolve()
                    if child.is_relative_to(self.folder) and child.is_file():
                        return child
                except (OSError, RuntimeError, ValueError):
                    continue
        if not package:
            self.source.missing.setdefault(len(self.source.lines), []).append(name)
        return None


def _latex(text: str) -> tuple[list[str], dict[int, list[str]]]:
    lines, comments = text.split("\n"), {}
    for i, line in enumerate(lines):
        if "%" in line and (match := COMMENT.search(line)):
            # A line that is only a comment does not end the paragraph.
            lines[i] = (line[: match.start()] + match[1]).rstrip() or r"\relax"
            if directive := DIRECTIVE.match(match[2]):
                comments[i] = [directive[1]]
    text, kept, at = "\n".join(lines), [], 0
    while match := UNREAD.search(text, at):
        end = _end_of_unread(text, match)
        kept += [text[at : match.start()], blanked(text[match.start() : end])]
        at = end
    return "".join([*kept, text[at:]]).split("\n"), comments


def _end_of_unread(text: str, match: re.Match[str]) -> int:
    if match[2]:
        return match.end()
    if match.group() == r"\iffalse":
        depth = 0
        for word in CONDITIONAL.finditer(text, match.start()):
            depth += {"fi": -1, "else": 0}.get(word[1], 1)
            if depth == 0 or (depth == 1 and word[1] == "else"):
                return word.end()
        return len(text)
    closing = re.compile(rf"\\end\s*\{{{re.escape(match[1])}\}}" if match[1] else r"\n@").search(text, match.end())
    return closing.end() if closing else len(text)

"""Typesets manuscripts with pdflatex, and compares the formulas read from the PDF with those of the source."""

import re
import subprocess
from collections import Counter
from dataclasses import dataclass, field, replace
from difflib import SequenceMatcher

from verify.documents.document import Display
from verify.documents.pdf.characters import pairs
from verify.documents.reading import read
from verify.documents.spans import formulas_in, walk

FAMILIES = {
    "Computer Modern": "",
    "Latin Modern": r"\usepackage[T1]{fontenc}\usepackage{lmodern}",
    "Times": r"\usepackage{mathptmx}",
    "Palatino": r"\usepackage{mathpazo}",
    "TX": r"\usepackage{txfonts}",
    "PX": r"\usepackage{pxfonts}",
    "Charter": r"\usepackage{charter}",
}
# Two columns get a wide page, since a display that is wider than its column is printed over the other.
PAGES = {1: ("11pt", "textwidth=16cm"), 2: ("twocolumn", "paperwidth=33cm,textwidth=30cm,columnsep=6mm")}
THEOREMS = {"theorem": "Theorem", "thm": "Theorem", "lemma": "Lemma", "corollary": "Corollary"}
THEOREMS |= {"proposition": "Proposition", "definition": "Definition", "remark": "Remark"}
SAME = pairs(
    r"""\le \leq \ge \geq \ne \neq \dfrac \frac \tfrac \frac \overline \bar \widehat \hat \widetilde \tilde \ast *
    \rightarrow \to \dots \ldots \mid | \lvert | \rvert | \vert | \lbrace \{ \rbrace \} \colon : \leqslant \leq
    \geqslant \geq \implies \Rightarrow \Longrightarrow \Rightarrow \iff \Leftrightarrow \mathscr \mathcal \prime '
    \longrightarrow \to \Longleftrightarrow \Leftrightarrow"""
)
UNSEEN = re.compile(
    r"\\(text(bf|it|rm)?|math(rm|bf|it|sf)|operatorname|boldsymbol|mbox|q?quad|displaystyle|limits|rm|bf|[,;!: ])$|~"
)
ARGUMENTS = {r"\frac": 2} | dict.fromkeys(re.findall(r"\S+", r"\sqrt \bar \hat \tilde \dot \ddot \mathcal \mathbb"), 1)
FUNCTION = re.compile(r"\\(ln|log|exp|max|min|lim|sup|inf|limsup|liminf|det|sin|cos|arg)$")


def one_source(manuscripts, family="Computer Modern", columns=1):
    """Several manuscripts as one, each with its own macros."""
    options, page = PAGES[columns]
    parts = [
        rf"\documentclass[{options}]{{article}}\usepackage[{page}]{{geometry}}\usepackage{{amsmath,amssymb,amsthm,mathrsfs}}"
    ]
    parts += [FAMILIES[family], *(rf"\newtheorem{{{name}}}{{{word}}}" for name, word in THEOREMS.items())]
    parts.append(r"\pagestyle{myheadings}\markright{A running head that every page repeats}\begin{document}")
    for path in manuscripts:
        preamble, _, body = path.read_text().partition(r"\begin{document}")
        macros = re.findall(r"(?m)^\\(?:newcommand|def)\b.*", preamble)
        body = body.partition(r"\end{document}")[0].replace(r"\maketitle", "").replace(r"\chapter", r"\section")
        parts += [r"\begingroup", *macros, body, r"\par\endgroup"]
    source = "\n".join([*parts, r"\end{document}"])
    return source.replace(r"\epsilon", r"\varepsilon") if family == "Times" else source  # it has only the one


def typeset(source, folder):
    (folder / "paper.tex").write_text(source)
    line = ["pdflatex", "-interaction=batchmode", "-no-shell-escape", "paper"]
    subprocess.run(line, cwd=folder, capture_output=True, check=False, timeout=300)
    return folder / "paper.pdf"


def canonical(tex):
    """One spelling for what prints alike: braces, spacing, synonyms, the order of scripts, upright or bold letters."""
    tokens = [SAME.get(token, token) for token in re.findall(r"\\[A-Za-z]+|\\.|\S", tex.replace("...", r"\ldots "))]
    return " ".join(_group([token for token in reversed(tokens) if not UNSEEN.match(token)])).replace(
        r"\cdots", r"\ldots"
    )


def _group(stack):
    items = []
    while stack and (token := stack.pop()) != "}":
        if token == "{":
            items += _group(stack)
        elif token in "_^'":
            lower, upper = [], []
            stack.append(token)
            while stack and stack[-1] in "_^'":
                sign = stack.pop()
                (lower if sign == "_" else upper).extend(["'"] if sign == "'" else _argument(stack))
            items += ["_{", *lower, "}"] * bool(lower) + ["^{", *upper, "}"] * bool(upper)
        else:
            items += _item(token, stack)
    return items


def _item(token, stack):
    if FUNCTION.match(token):
        return list(token[1:])
    items = [token]
    while token == r"\sqrt" and "[" in (stack[-1], *items) and items[-1] != "]":
        items.append(stack.pop())
    for _ in range(ARGUMENTS.get(token, 0)):
        items += ["{", *_argument(stack), "}"]
    return items


def _argument(stack):
    if not stack:
        return []
    if stack[-2:] == ["'", "{"] and stack[-3:-2] == ["}"]:
        del stack[-3:]
        return ["'"]
    token = stack.pop()
    return _group(stack) if token == "{" else _item(token, stack)


@dataclass
class Comparison:
    displays: int = 0
    same: int = 0
    inline: int = 0
    inline_same: int = 0
    labels: int = 0
    labels_same: int = 0
    marked: list = field(default_factory=list)  # pairs of the source's rows and ours
    silent: list = field(default_factory=list)
    missed: list = field(default_factory=list)  # inline formulas


def _formulas(document):
    blocks = list(walk(document.blocks))
    displays = [block for block in blocks if isinstance(block, Display)]
    inline = [one for block in blocks if not isinstance(block, Display) for one in formulas_in(block)]
    return displays, Counter(canonical(one.tex).rstrip(" .,;") for one in inline if not one.doubt)


def _parts(display):
    """Rows in one spelling, cut after each comma, since a source may give each item of a printed line a row."""
    return [replace(row, tex=part) for row in display.rows for part in re.split(r"(?<=,) ", canonical(row.tex))]


def compare(pdf):
    """A display is the same if each of its rows comes back in its turn, without a mark."""
    (wanted, wanted_inline), (found, found_inline) = (_formulas(read(path)) for path in (pdf.with_suffix(".tex"), pdf))
    owners = [display for display in wanted for _ in _parts(display)]
    theirs, ours = ([part for display in displays for part in _parts(display)] for displays in (wanted, found))
    result, spoilt = Comparison(len(wanted)), set()
    spelled = ([row.tex for row in rows] for rows in (theirs, ours))
    for step, i, j, k, m in SequenceMatcher(None, *spelled, autojunk=False).get_opcodes():
        if step == "equal":
            spoilt |= {id(owner) for owner, row in zip(owners[i:j], ours[k:m], strict=True) if row.doubt}
            result.marked += [([row.tex], [row.doubt]) for row in ours[k:m] if row.doubt]
        elif step != "insert" or (line := " ".join(row.tex for row in ours[k:m]).rstrip(" .,;")) not in wanted_inline:
            spoilt |= set(map(id, owners[i:j]))
            marked = k < m and all(row.doubt for row in ours[k:m])
            (result.marked if marked else result.silent).append(
                ([r.tex for r in theirs[i:j]], [r.tex for r in ours[k:m]])
            )
        else:
            found_inline[line] += 1  # a formula of a paragraph that fills a line by itself looks like a display
    result.same = len(wanted) - len(spoilt)
    result.inline, result.missed = wanted_inline.total(), list((wanted_inline - found_inline).elements())
    result.inline_same = result.inline - len(result.missed)
    numbers = [Counter(x for d in side for x in {d.label, *(r.label for r in d.rows)} if x) for side in (wanted, found)]
    result.labels, result.labels_same = numbers[0].total(), (numbers[0] & numbers[1]).total()
    return result

"""The formulas of a manuscript as statements: chains of sides with a relation between each two."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from verify.drafting.manuscript.document import MARK, Document, Formula, Place
from verify.drafting.manuscript.macros import group_end
from verify.drafting.manuscript.tidying import Piece, pieces_of
from verify.notation.names import LETTER_COMMANDS, Name
from verify.notation.parser import parse_name
from verify.notation.tree import FormulaError

RELATIONS = {
    **dict.fromkeys(["=", ":=", "=:", r"\equiv", r"\triangleq", r"\coloneqq", r"\doteq", "≡"], "="),
    **dict.fromkeys(["<=", r"\le", r"\leq", r"\leqslant", r"\leqq", "≤"], "<="),
    **dict.fromkeys([">=", r"\ge", r"\geq", r"\geqslant", r"\geqq", "≥"], ">="),
    **dict.fromkeys([r"\approx", r"\simeq", r"\cong", r"\sim", "≈"], "≈"),
    **dict.fromkeys([r"\ne", r"\neq", "≠"], "!="),
    "<": "<", r"\lt": "<", ">": ">", r"\gt": ">", r"\in": "in", r"\ll": "≪", r"\to": "→", r"\rightarrow": "→",
}  # fmt: skip
INEQUALITIES = ("<", "<=", ">", ">=")
BREAKS = re.compile(r"[,;]|\\(Rightarrow|Longrightarrow|implies|iff|(Longl|L)eftrightarrow|therefore|forall)")
OPERATORS = ("+", "-", r"\times", r"\cdot", "*", "/", r"\pm")
OPENING, CLOSING = ("(", "[", r"\{"), (")", "]", r"\}")
MAX_SIDES = 60
BLANK = (" ", "\n", "&", r"\quad")
FENCED = {
    name: re.compile(rf"\{left}\s*(\{{\s*)?\\begin\{{matrix\}}(.*?)\\end\{{matrix\}}\s*(?(1)\}}\s*)\{right}", re.DOTALL)
    for name, left, right in (("pmatrix", "(", ")"), ("bmatrix", "[", "]"), ("vmatrix", "|", "|"))
}
NUMBERING = re.compile(r"\([A-Z]?[\d.]+[a-z]?\)|\[\d+\]|[1-9]\.\d+|\(\*+\)")
EQUALS = re.compile(r"=|is(?: (?:given|defined) (?:by|as))?:?")
TIME = re.compile(r"\s*\(\s*t\s*\)")
TIMED = re.compile(r"((?:\\[A-Za-z]+|[A-Za-z])(?:\s*[_^](?:\{[^{}]*\}|\\[A-Za-z]+|\w)){0,2})\s*\(\s*t\s*\)")
D, T = r"(?:d|\\partial)\s*", r"(?:t|\\tau)\s*"
DERIVATIVES = [
    re.compile(pattern)
    for pattern in (
        rf"\\[dt]?frac\s*\{{[\s{{]*{D}(?!\^)(.*)\}}\s*\{{[\s{{]*{D}{T}\}}+(.*)",
        rf"\\[dt]?frac\s*d\s*\{{\s*{D}{T}\}}()(.*)",
        rf"{D}(.+?)/\s*{D}{T}()",
        r"\{?\\dot(?![A-Za-z])\s*(\{.*?\}+|\\[A-Za-z]+|[A-Za-z])((?:\s*[_^].*)?)",
        r"(.+?)(?:'|\^\s*\{?\s*(?:\\prime|')\s*\}?)((?:\s*_.*)?)",
        r"(?:\\partial|D|d)_\{?t\}?()(.+)",
    )
]


@dataclass(frozen=True, eq=False)
class Statement:
    sides: tuple[str, ...]
    relations: tuple[str, ...]
    places: tuple[Place, ...]  # of each side
    formulas: tuple[Formula, ...]  # more than one if it runs on in the next display
    words: str = ""  # text within the display, just before it
    number: str = ""  # or its label
    timed: tuple[str, ...] = ()  # the names that were written with (t)
    whole: bool = True  # False if the rows were joined by a guess
    rank: int = 0  # among all statements

    @property
    def formula(self) -> Formula:
        return self.formulas[0]

    @property
    def offset(self) -> int:
        return self.formulas[0].offset

    @property
    def place(self) -> Place:
        return self.places[0]

    @cached_property
    def equal(self) -> tuple[str, ...]:
        """The sides that are said to equal the first, with the first."""
        return self.sides[: 1 + next((i for i, sign in enumerate(self.relations) if sign != "="), len(self.relations))]

    def __str__(self) -> str:
        return self.sides[0] + "".join(f" {r} {side}" for r, side in zip(self.relations, self.sides[1:], strict=True))


@lru_cache(maxsize=1 << 14)
def name_of(tex: str, words: bool = False) -> str | None:
    """The name that a side consists of. Several letters in a row are a product, unless `words` is set."""
    try:
        name = parse_name(tex if tex.isalnum() else f"${tex}$") if len(tex) < 80 else None
    except FormulaError:
        return None
    base = Name.of(name).base if name else ""
    spelled = base in LETTER_COMMANDS or len(base.removeprefix("cal").rstrip("0123456789")) == 1
    return name if spelled or words or "\\" in tex.partition("_")[0] else None


@lru_cache(maxsize=1 << 14)
def differentiated(tex: str) -> str | None:
    """What a side is the time derivative of."""
    tex = re.sub(r"\s*\|\s*_\s*\{.*\}$", "", tex.removeprefix("D^+"))  # "along the solutions of"
    for pattern in DERIVATIVES if len(tex) < 200 else ():
        if match := pattern.fullmatch(tex):
            subject = (match[1] + match[2]).strip()
            while subject.count("}") > subject.count("{"):
                subject = "".join(subject.rsplit("}", 1))
            subject = subject[1:-1].strip() if subject[:1] == "{" and group_end(subject, 0) == len(subject) else subject
            subject = subject[1:-1].strip() if subject[:1] == "(" and name_of(subject[1:-1].strip()) else subject
            whole = name_of(subject, True) or re.fullmatch(r"[(\[].*[)\]]|\\begin.*|[^(]+\([^()]*\)", subject)
            if whole and not (match[1].strip() and match[2].strip() and match[2].strip()[0] not in "_^("):
                return subject
    return None


def statements_of(document: Document) -> list[Statement]:
    statements: list[Statement] = []
    for formula in document.formulas:
        for statement in _statements(formula, document.converted):
            last = statements[-1] if statements else None
            joined = _continued(last, statement, document) if last and last.formulas[-1] is not formula else None
            statements[len(statements) - bool(joined) :] = [joined or statement]
    return statements


def _continued(last: Statement, new: Statement, document: Document) -> Statement | None:
    """One statement, if a formula goes on where the last one stopped."""
    between = MARK.sub("", document.prose[last.formulas[-1].offset : new.offset][:200]).strip(" \n\t|")
    formulas = (*last.formulas, new.formula)
    if not new.sides[0] and new.relations and len(between) < (100 if new.formula.display else 1):
        sides, places = last.sides + new.sides[1:], last.places + new.places[1:]
        whole = last.whole and new.whole and not between
        return replace(
            last, sides=sides, relations=last.relations + new.relations, places=places, formulas=formulas, whole=whole
        )
    worded = new.formula.display and not new.relations and name_of(last.sides[0]) and EQUALS.fullmatch(between)
    if (between == "=" or worded) and not last.relations:
        return replace(
            last,
            sides=last.sides + new.sides,
            relations=("=", *new.relations),
            places=last.places + new.places,
            formulas=formulas,
        )
    hanging = last.sides[-1].endswith(OPERATORS[:4]) or (last.relations and not last.sides[-1])
    goes_on = new.sides[0].startswith(OPERATORS[:4]) and last.sides[-1] != "0"
    if between or not (hanging or goes_on) or (not last.relations and not hanging and new.relations):
        return None
    sides = (*last.sides[:-1], _joined_text(last.sides[-1], new.sides[0]), *new.sides[1:])
    places = last.places + new.places[1:]
    return replace(last, sides=sides, relations=last.relations + new.relations, places=places, formulas=formulas)


def _joined_text(first: str, second: str) -> str:
    """A sign that is repeated across a break counts once."""
    repeated = next((sign for sign in OPERATORS[:4] if first.endswith(sign) and second.startswith(sign)), "")
    return f"{first} {second.removeprefix(repeated)}".strip()


def _depths(pieces: Sequence[Piece], brackets: bool) -> Iterator[tuple[Piece, int]]:
    depth = 0
    for piece in pieces:
        text = "" if piece.kind else piece.text
        if text == "}" or text.startswith(r"\end{") or (brackets and text in CLOSING):
            depth = max(0, depth - 1)
        yield piece, depth
        depth += text == "{" or text.startswith(r"\begin{") or (brackets and text in OPENING)


def _ink(pieces: Sequence[Piece]) -> list[str]:
    return [piece.text for piece in pieces if piece.text not in BLANK and piece.kind in ("", "words")]


def _relates(pieces: Sequence[Piece]) -> bool:
    return any(piece.text in RELATIONS and not depth for piece, depth in _depths(pieces, True))


def _is_open(pieces: Sequence[Piece]) -> bool:
    return sum((piece.text in OPENING) - (piece.text in CLOSING) for piece in pieces[-2000:]) > 0


def _split(pieces: Sequence[Piece], at: Sequence[str], brackets: bool) -> list[list[Piece]]:
    parts: list[list[Piece]] = [[]]
    for piece, depth in _depths(pieces, brackets):
        if piece.text in at and not depth:
            parts.append([Piece(" ", piece.line)])
        else:
            parts[-1].append(piece)
    return parts


def _rows(pieces: list[Piece], converted: bool) -> list[list[Piece]]:
    """The rows of a display, each with the rows that only continue it."""
    # A converter often ends a row with no more than a new line.
    loose = converted and not any(p.text == "\\\\" and not depth for p, depth in _depths(pieces, False))
    rows: list[list[Piece]] = []
    for row in _split(pieces, ["\n" if loose else "\\\\"], False):
        ink, last = _ink(row), _ink(rows[-1][-40:]) if rows else []
        if not last or not ink:
            rows[len(rows) - bool(rows) :] = [(rows[-1] if rows else []) + row]
            continue
        finished = last[-1] in ",.;" or last[-2:] == ["=", "0"]
        aligned = re.match(r"\s*[^&\s][^&]*(&\s*=|=\s*&)", "".join(piece.text for piece in row if not piece.kind))
        signed = ink[0] in OPERATORS and not finished and not aligned
        if (
            ink[0] in RELATIONS
            or last[-1] in (*OPERATORS, *RELATIONS)
            or signed
            or ("=" not in ink and _is_open(rows[-1]))
        ):
            if last[-1] == ink[0] and ink[0] in (*OPERATORS, *RELATIONS):
                row.remove(next(piece for piece in row if piece.text == ink[0]))
            rows[-1] += row
        elif not finished and not _relates(row) and _relates(rows[-1]) and not any(p.kind == "words" for p in row):
            rows[-1] += [Piece("", row[0].line, "guess")] * (not loose) + row
        else:
            rows.append(row)
    return rows


def _clauses(row: list[Piece]) -> Iterator[tuple[str, list[Piece]]]:
    """The statements of a row, each with the words before it."""
    words, clause = "", list[Piece]()
    for piece, depth in [*_depths(row, True), (Piece(",", 0), 0)]:
        if not (piece.kind == "words" or (not piece.kind and BREAKS.fullmatch(piece.text))) or (
            depth and (piece.kind != "words")
        ):
            clause.append(piece)
        elif depth or (piece.kind == "words" and _ink(clause)[-1:] and _ink(clause)[-1] in (*OPERATORS, "=")):
            clause.append(Piece(rf"\text{{{piece.text}}}", piece.line))
        else:
            for part in _apart(clause):
                yield words, part
                words = ""
            words, clause = f"{words} {piece.text.strip(',; ')}".strip(), []


def _apart(clause: list[Piece]) -> list[list[Piece]]:
    """Statements that only space separates."""
    parts: list[list[Piece]] = []
    chunks = [chunk for chunk in _split(clause, ["&", r"\quad"], True) if _ink(chunk) or any(p.kind for p in chunk)]
    for i, chunk in enumerate(chunks):
        ink, last = _ink(chunk), _ink(parts[-1][-40:]) if parts else []
        if NUMBERING.fullmatch("".join(ink)) and last and last[-1] not in (*OPERATORS, *RELATIONS):
            parts[-1].append(Piece("".join(ink).strip("()[]"), chunk[0].line, "number"))
            continue
        if (
            parts
            and last
            and last[-1] not in (*OPERATORS, *RELATIONS)
            and ink[:1] == ["("]
            and not _relates(chunk)
            and set(ink) & RELATIONS.keys()
        ):
            continue  # a remark such as (t > 0)
        leads = _relates(chunk) or (i + 1 < len(chunks) and "".join(_ink(chunks[i + 1])[:1]) in RELATIONS)
        tied = not ink or not last or ink[0] in (*OPERATORS, *RELATIONS) or last[-1] in (*OPERATORS, *RELATIONS)
        if parts and (tied or not leads or not _relates(parts[-1]) or any(p.kind == "guess" for p in parts[-1][-3:])):
            parts[-1] += chunk
        else:
            parts.append(chunk)
    return [part for part in parts if _ink(part)]


def _statements(formula: Formula, converted: bool) -> Iterator[Statement]:
    pieces = pieces_of(formula.tex)
    shared = _number(pieces) or "".join(formula.labels[-1:])
    for row in _rows(pieces, converted):
        for words, clause in _clauses(row):
            sides, relations = [list[Piece]()], []
            for piece, depth in _depths(clause, True):
                if piece.text in RELATIONS and not depth and not piece.kind:
                    relations.append(RELATIONS[piece.text])
                    sides.append([Piece(" ", piece.line)])
                elif not piece.kind:
                    sides[-1].append(piece)
            if len(sides) > MAX_SIDES:
                continue
            texts = [_text(side) for side in sides]
            lines = [next((p.line for p in side if p.text not in BLANK), clause[0].line) for side in sides]
            yield Statement(
                tuple(TIME.sub(" ", text).strip() for text in texts),
                tuple(relations),
                tuple(formula.places[min(line, len(formula.places) - 1)] for line in lines),
                (formula,),
                words,
                _number(clause) or _number(row) or shared,
                tuple(name for text in texts for found in TIMED.findall(text) if (name := name_of(found))),
                not any(piece.kind == "guess" for piece in clause),
            )


def _number(pieces: Sequence[Piece]) -> str:
    found = sorted((p for p in pieces if p.kind in ("number", "label") and "\\" not in p.text), key=lambda p: p.kind)
    return next((p.text for p in found if p.kind == "number"), found[0].text if found else "")


def _text(side: Sequence[Piece]) -> str:
    kept, environments = [], 0
    for piece in side:
        environments += piece.text.startswith(r"\begin{") - piece.text.startswith(r"\end{")
        kept.append(" " if piece.text == r"\quad" or (piece.text in ("&", "\\\\") and not environments) else piece.text)
    text = "".join(kept)
    for name, fenced in FENCED.items():
        text = fenced.sub(rf"\\begin{{{name}}}\2\\end{{{name}}}", text)
    return re.sub(r"(?<=[(\[]) | (?=[)\]])", "", " ".join(text.split())).rstrip(" .:").removeprefix("{}").strip()

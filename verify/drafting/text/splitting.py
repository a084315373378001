"""Printed rows as statements: rows that continue each other are joined, and formulas side by side are parted."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from verify.documents.document import Display, Formula, Place
from verify.drafting.text.statements import Statement, differentiated, name_of
from verify.notation.spellings import respelled

RELATIONS = {
    **dict.fromkeys(["=", ":=", "=:", r"\equiv", r"\triangleq", r"\coloneqq", r"\doteq", "≡", "≔", "≜"], "="),
    **dict.fromkeys(["<=", r"\le", r"\leq", r"\leqslant", r"\leqq", "≤", "⩽", "≦"], "<="),
    **dict.fromkeys([">=", r"\ge", r"\geq", r"\geqslant", r"\geqq", "≥", "⩾", "≧"], ">="),
    **dict.fromkeys([r"\approx", r"\simeq", r"\cong", r"\sim", "≈", "≃", "≅"], "≈"),
    **dict.fromkeys([r"\ne", r"\neq", "≠"], "!="),
    **dict.fromkeys([r"\to", r"\rightarrow", r"\longrightarrow", r"\mapsto", "→", "⟶"], "→"),
    "<": "<", r"\lt": "<", r"\ll": "<", ">": ">", r"\gt": ">", r"\gg": ">", r"\in": "in", "∈": "in",
}  # fmt: skip
BREAKS = {
    ",": ",", ";": ";", **dict.fromkeys([r"\forall", "∀"], "for all"),
    **dict.fromkeys([r"\Rightarrow", r"\Longrightarrow", r"\implies", r"\therefore", "⇒", "⟹", "∴"], "hence"),
    **dict.fromkeys([r"\iff", r"\Leftrightarrow", r"\Longleftrightarrow", "⇔", "⟺"], "if and only if"),
}  # fmt: skip
OPERATORS = ("+", "-", r"\times", r"\cdot", "×", "·", "*", "/", r"\pm")
SIGNS = OPERATORS[:6]
OPENING, CLOSING = ("(", "[", r"\{"), (")", "]", r"\}")
TOKEN = re.compile(
    r"[_^]\s*(?:[*+-]|\\text\w*\s*\{[^{}]*\})|\\text\s*\{[^{}]*\}(?:\s*\^\s*\{\s*-\s*\d\s*\})?|\\(?:begin|end)\s*\{[^{}]*\}"
    r"|\\[A-Za-z]+|\\.|:=|=:|[<>]=|(?<![\d,.])\d{1,3}(?:,\d00)+(?![\d,])|\s+|.",
    re.DOTALL,
)
WORDS = re.compile(r"\\text\s*\{([^{}]*)\}.*")
SYMBOL = re.compile(
    r"det|[tT]r(ace)?|diag|max|min|exp|ln|log|sign|[A-Za-z]|[A-Z]{2,3}"
    r"|(?!(?:And|Where|With|Here|If|For|Then|Thus|Hence|So|Let|Therefore|Since|Now|Also|Or)$)[A-Z][a-z]+"
)
TIMED = re.compile(r"((?:\\[A-Za-z]+|[^\W\d_])\}?(?:\s*[_^](?:\{[^{}]*\}|\\[A-Za-z]+|[\w*])){0,2})\s*\(\s*t\s*\)")
TIME = re.compile(
    r"(?<!\\sin)(?<!\\cos)(?<!\\exp)(?<!\\ln)(?:\s*\{\s*\(\s*t\s*\)\s*\}|\s*\(\s*(?:t|\{t\}|x, ?t|t, ?x)\s*\))"
)
NUMBERING = re.compile(r"\([A-Z]?[\d.]+[a-z]?\)|\[\d+\]|\(\*+\)|\([ivx]+\)")
NEXT_MATRIX = re.compile(r"(\\end\{[pb]matrix\})(?=\s*(?:\\math|[A-Z])[^=+&]{0,24}=\s*\\begin)")
MAX_SIDES = 60
GUESSED = "its rows are joined by no sign"


class Piece(NamedTuple):
    text: str
    row: Formula
    guess: bool = False  # it starts a row that is joined to the one above by a guess


def statements_in(display: Display, shown: bool) -> Iterator[Statement | str]:
    """The statements of a display or an inline formula, and the words between them."""
    for row in _joined([_pieces(row) for row in display.rows]):
        for clause in _clauses(row):
            if isinstance(clause, str):
                yield clause
            elif statement := _statement(clause, display, shown):
                yield statement


def continued(last: Statement, new: Statement, between: str) -> Statement | None:
    """One statement, if a formula goes on where the last one stopped. `between` holds the words between them."""
    if not new.sides[0] and new.relations and len(between) < (100 if new.display else 1):
        doubt = GUESSED * bool(between)
        return _merged(last, new, last.sides + new.sides[1:], last.places + new.places[1:], doubt=doubt)
    if between in RELATIONS:
        return equated(last, new, RELATIONS[between])
    hanging = last.sides[-1].endswith(SIGNS) and not last.sides[-1].endswith(("^+", "^-"))
    hanging = hanging or bool(last.relations and not last.sides[-1])
    goes_on = new.sides[0].startswith(SIGNS) and last.sides[-1] != "0" and not new.relations
    if between or not (hanging or goes_on) or differentiated(new.sides[0]):
        return None
    repeated = next((sign for sign in SIGNS if last.sides[-1].endswith(sign) and new.sides[0].startswith(sign)), "")
    side = f"{last.sides[-1]} {new.sides[0].removeprefix(repeated)}".strip()
    place = _covering([last.places[-1], new.places[0]]) if last.sides[-1] else new.places[0]
    return _merged(last, new, (*last.sides[:-1], side, *new.sides[1:]), (*last.places[:-1], place, *new.places[1:]))


def equated(last: Statement, new: Statement, relation: str = "=") -> Statement:
    return _merged(last, new, last.sides + new.sides, last.places + new.places, (relation,))


def _merged(
    last: Statement,
    new: Statement,
    sides: tuple[str, ...],
    places: tuple[Place, ...],
    link: tuple[str, ...] = (),
    doubt: str = "",
) -> Statement:
    return replace(
        last,
        sides=sides,
        relations=last.relations + link + new.relations,
        places=places,
        formulas=last.formulas + new.formulas,
        display=last.display or new.display,
        label=last.label or new.label,
        keys=last.keys + new.keys,
        doubt=last.doubt or new.doubt or doubt,
        timed=last.timed + new.timed,
    )


def _pieces(row: Formula) -> list[Piece]:
    return [Piece(token, row) for token in TOKEN.findall(NEXT_MATRIX.sub(r"\1 \\quad ", respelled(row.tex)))]


def _words(piece: Piece) -> str | None:
    match = WORDS.fullmatch(piece.text) if piece.text.startswith(r"\text") else None
    return match[1].strip() if match and not SYMBOL.fullmatch(match[1].strip()) else None


def _nested(pieces: Sequence[Piece]) -> Iterator[tuple[Piece, bool]]:
    """Each piece, and whether it stands within a group or a bracket. A stray bracket holds nothing."""
    steps, opened = [0] * (len(pieces) + 1), list[int]()
    for i, (text, _, _) in enumerate(pieces):
        if text in (*OPENING, "{") or text.startswith(r"\begin"):
            opened.append(i)
        elif text in CLOSING and opened and pieces[opened[-1]].text in OPENING:
            steps[opened.pop() + 1] += 1
            steps[i] -= 1
        elif text == "}" or text.startswith(r"\end"):
            while opened and pieces[opened[-1]].text in OPENING:
                opened.pop()
            if opened:
                steps[opened.pop() + 1] += 1
                steps[i] -= 1
    depth = 0
    for piece, step in zip(pieces, steps, strict=False):
        depth += step
        yield piece, depth > 0


def _ink(pieces: Sequence[Piece]) -> list[str]:
    return [piece.text for piece in pieces if piece.text.strip() and piece.text != r"\quad"]


def _relates(pieces: Sequence[Piece]) -> bool:
    return any(piece.text in RELATIONS and not inside for piece, inside in _nested(pieces))


def _joined(rows: list[list[Piece]]) -> list[list[Piece]]:
    """The rows of a display, each with the rows that only continue it."""
    joined: list[list[Piece]] = []
    opened = related = 0
    for row in filter(_ink, rows):
        ink, last = _ink(row), _ink(joined[-1][-40:]) if joined else []
        finished = not last or last[-1] in ",.;" or last[-2:] == ["=", "0"]
        own = "=" in ink and bool(differentiated("".join(ink[: ink.index("=")]).lstrip("-")))
        signed = ink[0] in OPERATORS and not finished and not own
        hanging = bool(last) and last[-1] in (*OPERATORS, *RELATIONS) and not (own and last[-1] in OPERATORS)
        if last and (
            ink[0] in RELATIONS or hanging or signed or (opened > 0 and not own and ("=" not in ink or not related))
        ):
            if last[-1] in ",." and ink[0] in RELATIONS:
                del joined[-1][max(i for i, piece in enumerate(joined[-1]) if piece.text == last[-1]) :]
            elif last[-1] == ink[0] and hanging:
                row.remove(next(piece for piece in row if piece.text == ink[0]))
            joined[-1] += [Piece(" ", joined[-1][-1].row), *row]
        elif not finished and not related and last[-1] in CLOSING and ink[0] in OPENING and "," not in ink:
            joined[-1] += [Piece(" ", row[0].row), *row]  # the next factor
        elif not finished and related and not _relates(row) and not any(map(_words, row)):
            joined[-1] += [Piece(" ", row[0].row, guess=True), *row]
        else:
            joined.append(row)
            opened = related = 0
        opened += sum((text in OPENING) - (text in CLOSING) for text in ink)
        related = related or _relates(row)
    return joined


def _clauses(row: list[Piece]) -> Iterator[list[Piece] | str]:
    clause: list[Piece] = []
    for piece, inside in _nested(row):
        words = BREAKS.get(piece.text) or _words(piece)
        last = _ink(clause[-6:])[-1:] if words else []
        if words is None or inside or (piece.text not in BREAKS and last and last[0] in (*OPERATORS, "=")):
            clause.append(piece)
        else:
            yield from _apart(clause)
            yield words
            clause = []
    yield from _apart(clause)


def _apart(clause: list[Piece]) -> list[list[Piece]]:
    """Statements that only space separates."""
    chunks: list[list[Piece]] = [[]]
    for piece, inside in _nested(clause):
        chunks += [[]] * (piece.text == r"\quad" and not inside)
        chunks[-1].append(piece)
    chunks = [chunk for chunk in chunks if _ink(chunk)]
    parts: list[list[Piece]] = []
    for i, chunk in enumerate(chunks):
        ink, last = _ink(chunk), _ink(parts[-1][-40:])[-1:] if parts else []
        tied = bool(last) and (ink[0] in (*OPERATORS, *RELATIONS) or last[0] in (*OPERATORS, *RELATIONS))
        remark = ink[0] == "(" and not _relates(chunk) and not RELATIONS.keys().isdisjoint(ink)  # such as (t > 0)
        if not tied and len(chunks) > 1 and (NUMBERING.fullmatch("".join(ink)) or (remark and last)):
            continue
        leads = _relates(chunk) or (i + 1 < len(chunks) and _ink(chunks[i + 1])[0] in RELATIONS)
        if last and (tied or not leads):
            parts[-1] += chunk
        else:
            parts.append(chunk)
    return parts


def _statement(clause: list[Piece], display: Display, shown: bool) -> Statement | None:
    sides, relations = [list[Piece]()], []
    for piece, inside in _nested(clause):
        if piece.text in RELATIONS and not inside:
            relations.append(RELATIONS[piece.text])
            sides.append([Piece(" ", piece.row)])
        else:
            sides[-1].append(piece)
    texts = ["".join(" " if piece.text == r"\quad" else piece.text for piece in side) for side in sides]
    tidy = tuple(" ".join(TIME.sub(" ", text).split()).rstrip(" .:").removeprefix("{}").strip() for text in texts)
    if len(sides) > MAX_SIDES or not (relations or tidy[0]):
        return None
    rows = tuple(dict.fromkeys(piece.row for piece in clause))
    inked = [[piece for piece in side if piece.text.strip()] or clause[:1] for side in sides]
    return Statement(
        tidy,
        tuple(relations),
        tuple(_covering([row.place for row in dict.fromkeys(piece.row for piece in side)]) for side in inked),
        rows,
        shown,
        next((row.label for row in rows if row.label), display.label),
        (*(key for row in rows for key in row.keys), *display.keys),
        next((row.doubt for row in rows if row.doubt), GUESSED * any(piece.guess for piece in clause)),
        timed=tuple(name for text in texts for found in TIMED.findall(text) if (name := name_of(found))),
        shared=display.label,
    )


def _covering(places: list[Place]) -> Place:
    """The first place, with a box round all that stand on its page and in its column."""
    first = places[0]
    if first.box is None:
        return first
    boxes = [p.box for p in places if p.box and p.page == first.page and p.box[3] >= first.box[1]]
    left, top, right, bottom = zip(*boxes, strict=True)
    return first._replace(box=(min(left), min(top), max(right), max(bottom)))

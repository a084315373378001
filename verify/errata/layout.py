"""Breaks a formula into lines that fit. Neither TeX nor MathJax nor a browser does that for a display."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

from verify.errata.typesetting import ACCENTS, FUNCTIONS, RELATIONS, SIGNS, SPACES, TIMES, Atom, Atoms, read, write

DIGITS = frozenset("0123456789.")
LINE = 39.0  # widths are in ems
INLINE = 15.0
INDENT = 2.0
SHRINK = 1.12  # by how much a matrix may be too wide, and is then scaled down
SCRIPTS = ("^", "_", "'")
OPENING, CLOSING = ("(", "[", r"\{"), (")", "]", r"\}")


def width(atoms: Atoms, level: int = 0) -> float:
    """An estimate. The levels are TeX's styles: display, text, script and scriptscript."""
    return sum(_width(atom, level) for atom in atoms)


def _width(atom: Atom, level: int) -> float:
    head, arguments, scale = atom.head, atom.arguments, (1, 1, 0.8, 0.68)[min(level, 3)]
    if atom.rows:
        return sum(_columns(atom)) + 1
    if head == r"\frac":
        return max(width(side, level + 1) for side in arguments) + 0.25
    if head in ("^", "_"):
        return width(arguments[0], max(level + 1, 2))
    if arguments:
        extra = {r"\left": 1.5, r"\sqrt": 1.0, r"\boxed": 0.5}.get(head, 0)
        return width(arguments[0], level) + extra * scale
    if head in RELATIONS or head in SIGNS or head in TIMES:
        return (0.3 if head == r"\cdot" else 0.78) * scale + 0.5 * (level < 2)
    if head in FUNCTIONS or atom.text:
        return 0.5 * len(atom.text or head) * scale
    narrow = head in "()[]|,.'ilj" or head.isdigit()
    return SPACES.get(head) or scale * (0.5 if head.isdigit() else 0.39 if narrow else 0.75 if head.isupper() else 0.57)


def _columns(atom: Atom) -> list[float]:
    count = max(map(len, atom.rows))
    return [max(width(row[j], 1) for row in atom.rows if j < len(row)) + 1 for j in range(count)]


def fits(tex: str) -> bool:
    return width(read(tex)) <= LINE * SHRINK


@dataclass(frozen=True)
class _Piece:
    tex: str
    width: float
    penalty: float  # for a break before it
    lead: str = ""  # what begins the new line after such a break


class _Breaker:
    def __init__(self, limit: float, level: int) -> None:
        self.limit, self.level = limit, level
        self.named: list[Atoms] = []  # the definitions of the names that stand in for wide cells

    def lines(self, atoms: Atoms) -> list[str]:
        if width(atoms, self.level) <= self.limit * (SHRINK if any(atom.rows for atom in atoms) else 1):
            return [write(atoms)]
        pieces = list(self.pieces(atoms, 0))
        best: list[tuple[float, int]] = [(0, 0)]
        for end in range(1, len(pieces) + 1):
            options: list[tuple[float, int]] = []
            used = 0.0
            for start in reversed(range(end)):
                used += pieces[start].width
                room = self.limit - INDENT * (start > 0)
                if used > room and options:
                    break
                slack = max(0.0, room - used) / room * (1 if end < len(pieces) else 0.6)
                options.append((best[start][0] + 10 + 6 * slack**2 + pieces[start].penalty * (start > 0), start))
            best.append(min(options))
        lines, end = [], len(pieces)
        while end:
            start = best[end][1]
            lines.append(pieces[start].lead * (start > 0) + _joined(pieces[start:end]))
            end = start
        return lines[::-1]

    def pieces(self, atoms: Atoms, depth: int) -> Iterator[_Piece]:
        before = "("
        nuclei = _nuclei(atoms)
        for (atom, scripts), after in zip(nuclei, [*(one.head for one, _ in nuclei[1:]), ")"], strict=False):
            head = atom.head
            binary = before not in (*OPENING, *RELATIONS, *SIGNS, *TIMES, ",", "/")
            if head in RELATIONS:
                penalty, lead = 4.0 * depth - 3, "{}"
            elif before == "," or before in SPACES or r"\text" in (head, before):
                penalty, lead = 4.0 * depth - 2 + 6 * (head in SPACES), ""
            elif binary and (head in SIGNS or head in TIMES):
                penalty, lead = 4.0 * depth + 4 * (head in TIMES), "{}"
            elif binary and before in (*CLOSING, r"\left", r"\frac") and head not in (*CLOSING, ",", ".", "/"):
                penalty, lead = 4.0 * depth + 7, r"{} \times "
            else:
                penalty, lead = 100.0, ""
            depth += 2 * ((head in OPENING) - (head in CLOSING))  # brackets of fixed size hold little
            first, *rest = self.opened(
                atom, scripts, depth, before == "/" or after not in (*CLOSING, *RELATIONS, *SIGNS, ",")
            )
            yield replace(first, penalty=penalty, lead=lead)
            yield from rest
            before = head

    def opened(self, atom: Atom, scripts: Atoms, depth: int, crowded: bool) -> list[_Piece]:
        """An atom as one piece if it fits, and otherwise in a form that can be broken."""
        room, head, arguments = self.limit - INDENT - 1, atom.head, atom.arguments
        if atom.rows and self.level == 0 and _width(atom, 0) > room * SHRINK:
            atom = self.abridged(atom, room - 4)
        own = width((atom, *scripts), self.level)
        if own <= room * (0.7 if head == r"\left" else 1) or not arguments or head in ACCENTS:
            return [_Piece(write((atom, *scripts)), own, 100)]
        if head == r"\frac":
            top, bottom = (self.fenced(side, depth) for side in arguments)
            inner = [*top, _Piece(r"\big/", 0.6, 4 * depth - 1), *bottom]
            return _between("(", inner, ")", scripts, self.level, always=crowded)
        inner = list(self.pieces(arguments[0], depth + 1))
        if head == r"\sqrt":
            root = Atom("^", ((Atom("1"), Atom("/"), *(arguments[1] if len(arguments) > 1 else [Atom("2")])),))
            return _between("(", _between("[", inner, "]", (root,), self.level), ")", scripts, self.level)
        if head == r"\left":
            return _between(atom.fences[0], inner, atom.fences[1], scripts, self.level, always=True)
        return _between("(", inner, ")", scripts, self.level)

    def fenced(self, atoms: Atoms, depth: int) -> list[_Piece]:
        inner = list(self.pieces(atoms, depth + 1))
        return inner if len(inner) == 1 else _between("[", inner, "]", (), self.level, always=True)

    def abridged(self, atom: Atom, room: float) -> Atom:
        """A matrix with names in place of its widest cells; with too many columns, a name for the whole."""
        cells = {(i, j): cell for i, row in enumerate(atom.rows) for j, cell in enumerate(row)}
        letter = Atom(r"\mathsf", ((Atom("MNPQUVW"[len({name[0] for name in self.named}) % 7]),),))
        names = {(i, j): (letter, *read(f"_{{{i + 1},{j + 1}}}")) for i, j in cells}
        for widest in (12, 9, 6, 3):
            chosen = [place for place, cell in cells.items() if width(cell, 1) > widest]
            rows = tuple(
                tuple(names[i, j] if (i, j) in chosen else cell for j, cell in enumerate(row))
                for i, row in enumerate(atom.rows)
            )
            short = replace(atom, rows=rows)
            if _width(short, 0) <= room:
                self.named += [(*names[place], Atom("="), *cells[place]) for place in chosen]
                return short
        self.named += [(*names[place], Atom("="), *cell) for place, cell in cells.items() if cell != (Atom("0"),)]
        self.named.append((letter, *read(r"_{i,j} = 0 \text{ otherwise}")))
        return replace(atom, head=atom.head.replace("cases", "pmatrix"), rows=(((letter, *read("_{i,j}")),),))


def _joined(pieces: list[_Piece]) -> str:
    """The digits of a number stay together."""
    text = pieces[0].tex
    for before, piece in pairwise(pieces):
        text += " " * (before.tex not in DIGITS or piece.tex[:1] not in DIGITS) + piece.tex
    return text


def _between(
    opening: str, inner: list[_Piece], closing: str, scripts: Atoms, level: int, always: bool = False
) -> list[_Piece]:
    """In brackets that need not stand on one line. Round ones are needed only before a script."""
    if opening == "(" and not scripts and not always:
        return inner
    size = r"\bigg" if level == 0 and any(r"\frac" in piece.tex for piece in inner) else r"\big"
    left, right = (
        "{}" if fence == "." else f"{size}{side}{write((Atom(fence),))}"
        for side, fence in (("l", opening), ("r", closing))
    )
    return [
        _Piece(left, 0.6, 100),
        *(replace(piece, penalty=100) if k == 0 else piece for k, piece in enumerate(inner)),
        _Piece(right + write(scripts), 0.6 + width(scripts, level), 100),
    ]


def _nuclei(atoms: Atoms) -> list[tuple[Atom, Atoms]]:
    found: list[tuple[Atom, Atoms]] = []
    for atom in atoms:
        if atom.head in SCRIPTS and found:
            found[-1] = (found[-1][0], (*found[-1][1], atom))
        else:
            found.append((atom, ()))
    return found


def display_lines(tex: str) -> list[str]:
    """Lines after the first are indented."""
    breaker = _Breaker(LINE, 0)
    pending, lines = [read(tex)], []
    for count, atoms in enumerate(pending):
        known = len(breaker.named)
        first, *rest = breaker.lines(atoms)
        lines += [r"\text{where}"] * (count == 1) + [first, *(rf"\qquad {line}" for line in rest)]
        pending += breaker.named[known:]
    return lines


def longest_run(tex: str) -> float:
    """The width of the longest part of an inline formula that TeX would not break."""
    return max(width(tuple(run), 1) for _, run in groupby(read(tex), lambda atom: atom.head in RELATIONS | SIGNS))


def inline_parts(tex: str) -> list[str]:
    """Parts between which a line of text may break."""
    return [part.removeprefix(r"{} \times ") for part in _Breaker(INLINE + INDENT, 1).lines(read(tex))]

"""Signs that are printed as several glyphs: tall brackets, accented letters, struck and long relations."""

import unicodedata
from itertools import pairwise

from verify.documents.pdf.atoms import Atom, Page, Pool, built
from verify.documents.pdf.characters import ACCENTS, COMBINING, RELATIONS, UNKNOWN, pairs
from verify.documents.pdf.encodings import NEGATION, TAIL, UPRIGHT
from verify.documents.pdf.lines import lines_of
from verify.documents.pdf.writing import tex_of

_WHOLE = pairs("⎛ ( ⎝ ( ⎞ ) ⎠ ) ⎡ [ ⎣ [ ⎤ ] ⎦ ] ⎧ { ⎨ { ⎩ { ⎫ } ⎬ } ⎭ } ⎷ √ √ √ ⌠ ∫ ⌡ ∫ ‖ ‖")
_STRAIGHT, _LOWEST = frozenset("⎜⎟⎢⎥⎪⎮|" + UPRIGHT), frozenset("⎝⎠⎣⎦⎩⎭⎷⌡")
_STACKED = pairs(". \u0307 ⋅ \u0307 • \u0307 − \u0304 - \u0304 ∼ \u0303 ∧ \u0302")
_LONG = {("−", "→"): "→", ("=", "⇒"): "⇒", ("⇐", "⇒"): "⇔", ("←", "−"): "←", ("←", "→"): "↔", (TAIL, "→"): "↦"}


def join_signs(page: Page) -> Pool:
    pool = Pool(page.atoms)
    _join_pieces(pool)
    for atom in [atom for atom in pool.rest() if not atom.text.isalnum() or atom.text in "ˆˇˉΔ"]:
        if atom.text in COMBINING:
            _put_accent(atom, pool)
        elif atom.text in (NEGATION, "/"):
            _strike(atom, pool)
        elif atom.text in _STACKED and _stack_on(atom, pool):
            continue
        elif atom.text in "∼Δ△":
            _crown(atom, pool)
        elif atom.text in ".⋅" and atom not in pool.gone:
            _join_dots(atom, pool)
        elif atom.text in ("→", "⇒", "−"):
            _lengthen(atom, pool)
    return pool


def _join_pieces(pool: Pool) -> None:
    stacks: list[list[Atom]] = []
    for piece in sorted(
        (a for a in pool.atoms if a.text in _WHOLE or a.text in _STRAIGHT or _may_be_piece(a)), key=lambda a: a.top
    ):
        for stack in reversed(stacks[-60:]):
            last = stack[-1]
            touches = piece.top < last.bottom + 0.08 * piece.size and abs(piece.left - last.left) < 0.15 * piece.size
            if piece.text in "()[]{}" or last.text in "()[]{}":  # some fonts map each piece to the whole
                touches = touches and piece.top < last.bottom and abs(piece.left - last.left) < 0.03 * piece.size
            if touches and last.text not in _LOWEST and piece.text not in "⎛⎞⎡⎤⎧⎫⌠":
                stack.append(piece)
                break
        else:
            stacks.append([piece])
    for stack in stacks:
        if len(stack) == 1 and stack[0].text in "|‖√()[]{}":
            continue
        kinds = {_WHOLE.get(piece.text, piece.text) for piece in stack if piece.text not in _STRAIGHT} or {"|"}
        whole = built(min(kinds), stack, 0, stack[0].size)
        whole.built = False
        whole.centre()
        whole.size = min(piece.size for piece in stack)
        if len(kinds) > 1:
            whole.doubt = "the pieces of a tall bracket do not match"
        pool.swap(stack, whole)


def _may_be_piece(atom: Atom) -> bool:
    return atom.text in "()[]{}" and atom.style.math and atom.height < 1.85 * atom.size


def _join_dots(first: Atom, pool: Pool) -> None:
    """Three dots that run down, straight or aslant, or along the axis."""
    size = first.size
    near = pool.within(first.left - 0.1 * size, first.level - 0.1, first.right + 1.4 * size, first.level + size)
    dots = sorted((atom for atom in near if atom.text == first.text), key=lambda atom: atom.left + atom.y)[:3]
    if len(dots) < 3 or dots[0] is not first:
        return
    steps = [complex(after.left - before.left, after.y - before.y) / size for before, after in pairwise(dots)]
    if abs(steps[0] - steps[1]) < 0.05 and (steps[0].imag > 0.2 or first.text == "⋅"):
        whole = built("⋯" if steps[0].imag < 0.2 else "⋱" if steps[0].real > 0.2 else "⋮", dots, dots[2].y, size)
        whole.built = False
        if whole.text == "⋱":
            whole.y += 0.1 * size
        pool.swap(dots, whole)


def _put_accent(accent: Atom, pool: Pool) -> None:
    size = accent.size
    wide = accent.right - accent.left > 0.8 * size
    reach = 0 if wide else 0.6 * size
    near = pool.within(accent.left - reach, accent.bottom, accent.right + reach, accent.bottom + 0.9 * size)
    under = [a for a in near if a.text not in COMBINING and -0.15 * size < a.top - accent.bottom < 0.45 * size]
    bases = [a for a in under if a.left - 0.05 * size < accent.middle < a.right + 0.2 * size or wide]
    if not bases:
        if accent.text not in "^~`´":
            accent.text, accent.doubt = UNKNOWN, "an accent stands over no letter"
        return
    mark = COMBINING[accent.text]
    if wide and len(bases) > 1 and len(lines := lines_of(near)) == 1:
        line = lines[0]
        tex = f"{ACCENTS[mark]}{{{tex_of(line.closed())}}}"
        pool.swap([accent, *near], built(tex, [accent, *near], line.y, line.size))
        return
    base = min(bases, key=lambda a: abs(a.middle + 0.1 * size * a.style.italic - accent.middle))
    base.accents = "\u0308" if base.accents == mark == "\u0307" else base.accents + mark
    base.doubt = base.doubt or accent.doubt
    base.top = min(base.top, accent.top)
    pool.swap([accent])


def _strike(stroke: Atom, pool: Pool) -> None:
    for other in pool.within(stroke.left, stroke.top, stroke.right, stroke.bottom):
        if other.text in RELATIONS:
            struck = unicodedata.normalize("NFC", other.text + NEGATION)
            other.text, other.doubt = (struck, other.doubt) if struck in RELATIONS else (UNKNOWN, "a sign is struck")
            pool.swap([stroke])
            return
    if stroke.text == NEGATION:
        stroke.text = "/"


def _stack_on(upper: Atom, pool: Pool) -> bool:
    """An ordinary sign that stands alone just over a letter is an accent."""
    size = upper.size
    under = pool.within(upper.left - 0.3 * size, upper.bottom, upper.right + 0.3 * size, upper.bottom + 1.2 * size)
    bases = [
        a
        for a in under
        if a.text.isalpha() and not a.built and 0 < a.top - min(upper.y, upper.bottom + 0.2 * size) < 0.33 * a.size
    ]
    bases = [a for a in bases if a.size >= size and a.left < upper.middle < a.right + 0.1 * size]
    if not bases or not (bases[0].style.italic or bases[0].style.math):
        return False
    beside = pool.within(upper.left - 1.2 * size, upper.y - 0.7 * size, upper.right + 0.8 * size, upper.y + 0.2 * size)
    if any(atom is not upper and atom.text not in _STACKED and abs(atom.y - upper.y) < 0.2 * size for atom in beside):
        return False
    bases[0].accents += _STACKED[upper.text]
    bases[0].top = upper.top
    pool.swap([upper])
    return True


def _crown(upper: Atom, pool: Pool) -> None:
    for other in pool.within(upper.left, upper.bottom, upper.right, upper.bottom + 0.4 * upper.size):
        if other.text == "=":
            other.text = "≅" if upper.text == "∼" else "≜"
            pool.swap([upper])


def _lengthen(head: Atom, pool: Pool) -> None:
    size = head.size
    for other in pool.within(head.left - size, head.level - 0.1 * size, head.middle, head.level + 0.1 * size):
        long = head.text if other.text == UNKNOWN and head.text != "−" else _LONG.get((other.text, head.text))
        if long and other.right > head.left + 0.03 * size and head not in pool.gone:
            head.text, head.left = long, min(other.left, head.left)
            pool.swap([other])

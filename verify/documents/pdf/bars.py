"""What a horizontal rule makes of the atoms round it: a fraction, a root or an overline."""

from collections.abc import Iterable

from verify.documents.pdf.atoms import AXIS, Atom, Page, Pool, Shape, box_of, built
from verify.documents.pdf.characters import RELATIONS
from verify.documents.pdf.lines import Line, lines_of
from verify.documents.pdf.suspicion import mark_line
from verify.documents.pdf.writing import is_letter, tex_of

MAX_RULES = 1500  # more are a figure's


def read_bars(page: Page, pool: Pool, em: float) -> None:
    """Inner bars are shorter, and so come first. The rules that are left stay with the page."""
    roots = [atom for atom in pool.atoms if atom.text == "√"]

    def length(rule: Shape) -> float:
        """The bar of a root may be no longer than that of a fraction under it."""
        return rule.width + 0.4 * em * any(_starts(sign, rule, em) for sign in roots)

    rules = sorted(page.rules[:MAX_RULES], key=length)
    waiting, used = rules[::-1], set[Shape]()
    while waiting:
        rule = waiting.pop()
        if rule in used or not (below := _nearest(rule, pool, em, above=False)):
            continue
        if between := _between(below, rule, [other for other in rules if other not in used]):
            if between in waiting and between.width < rule.width + 0.5:  # an overline as long as the bar above it
                waiting.remove(between)
                waiting += [rule, between]
        elif (
            _root(rule, below, pool, em)
            or _fraction(rule, below, pool, em, rules, used)
            or _overline(rule, below, pool)
        ):
            used.add(rule)
    page.rules = [rule for rule in rules if rule not in used]


def _nearest(rule: Shape, pool: Pool, em: float, above: bool) -> Line | None:
    """The line that lies against one side of a rule."""
    top, bottom = (rule.level - 3.2 * em, rule.level) if above else (rule.level, rule.level + 3.2 * em)
    atoms = pool.within(rule.left - 0.3, top, rule.right + 0.3, bottom)

    def distance(atom: Atom) -> float:
        return rule.level - atom.bottom if above else atom.top - rule.level

    atoms = [atom for atom in atoms if distance(atom) > -0.15 * em]
    if not atoms or distance(closest := min(atoms, key=distance)) > 0.9 * em:
        return None
    return next(line for line in lines_of(atoms, 0.78 * em) if closest in line.members())


def _between(line: Line, rule: Shape, rules: Iterable[Shape]) -> Shape | None:
    """Another rule that runs between a line and a rule."""
    _, top, _, bottom = box_of(line.members())
    upper, lower = (bottom, rule.top - 0.2) if line.y < rule.level else (rule.bottom + 0.2, top)
    return next(
        (one for one in rules if upper < one.top < lower and one.left < rule.left + 1 and one.right > rule.right - 1),
        None,
    )


def _margins(line: Line, rule: Shape) -> tuple[float, float]:
    """By how many ems a rule is longer than a line, on the left and on the right."""
    left, _, right, _ = box_of(line.members())
    return (left - rule.left) / line.size, (rule.right - right) / line.size


def _widest_gap(line: Line) -> float:
    edge, widest = line.atoms[0].right, 0.0
    for atom in sorted(line.members(), key=lambda atom: atom.left):
        edge, widest = max(edge, atom.right), max(widest, atom.left - edge)
    return widest / line.size


def _runs_on(line: Line, rule: Shape, pool: Pool, rules: list[Shape]) -> bool:
    """Whether a line goes on beyond the ends of a rule, other than along the bar of a neighbouring fraction."""
    size, inside = line.size, set(line.members())
    for atom in pool.within(rule.left - 0.9 * size, line.y - 0.6 * size, rule.right + 0.9 * size, line.y + 0.2 * size):
        beside = atom not in inside and abs(atom.y - line.y) < 0.03 * size and abs(atom.size - size) < 0.05 * size
        if beside and atom.axis is None and not _along_another(atom, rule, rules):
            return True
    return False


def _along_another(atom: Atom, rule: Shape, rules: list[Shape]) -> bool:
    return any(
        other is not rule and abs(other.level - rule.level) < 0.5 and other.left - 1 < atom.middle < other.right + 1
        for other in rules
    )


def _fraction(rule: Shape, below: Line, pool: Pool, em: float, rules: list[Shape], used: set[Shape]) -> bool:
    if not (above := _nearest(rule, pool, em, above=True)) or _between(above, rule, set(rules) - used):
        return False
    margins = [_margins(line, rule) for line in (above, below)]
    if min(left + right for left, right in margins) > 1.6 or max(_widest_gap(above), _widest_gap(below)) > 1.5:
        return False
    if min(min(pair) for pair in margins) < -0.3:
        return False
    askew = max(abs(left - right) for left, right in margins)
    on_axis = _has_neighbour(rule, pool, em)
    if not on_axis and (askew > 0.7 or _runs_on(below, rule, pool, rules) or _runs_on(above, rule, pool, rules)):
        return False
    if _runs_on(below, rule, pool, rules) and _is_close(below, rule) and _runs_on(above, rule, pool, rules):
        return False
    parts = [*above.members(), *below.members()]
    size = max(above.size, below.size)
    tex = rf"\frac{{{_written(above)}}}{{{_written(below)}}}"
    fraction = built(tex, parts, rule.level + AXIS * size, size, rule)
    fraction.axis = rule.level
    if any(_is_left_over(line, rule, pool, parts) for line in (above, below)):
        fraction.doubt = fraction.doubt or "it is not clear what belongs to a fraction"
    elif askew > 1.2:
        fraction.doubt = fraction.doubt or "a numerator or denominator is not centred on its bar"
    pool.swap(parts, fraction)
    return True


def _is_left_over(line: Line, rule: Shape, pool: Pool, parts: list[Atom]) -> bool:
    """Whether something lies within a numerator or denominator and is no part of it."""
    _, top, _, bottom = box_of(line.members())
    top, bottom = (top, rule.level) if line.y < rule.level else (rule.level, bottom)
    return any(atom not in parts for atom in pool.within(rule.left + 1, top, rule.right - 1, bottom))


def _written(line: Line) -> str:
    mark_line(atoms := line.closed())
    return tex_of(atoms, inline=True)


def _has_neighbour(rule: Shape, pool: Pool, em: float) -> bool:
    """Whether a sign of a formula stands beside the rule, at its height."""
    near = pool.within(rule.left - 1.6 * em, rule.level - 0.12 * em, rule.right + 1.6 * em, rule.level + 0.12 * em)
    return any(a.text in RELATIONS or a.text in "+−()[]" for a in near if not rule.left < a.middle < rule.right)


def _is_close(line: Line, rule: Shape) -> bool:
    return box_of(line.members())[1] - rule.level < 0.33 * line.size


def _overline(rule: Shape, below: Line, pool: Pool) -> bool:
    if not _is_close(below, rule) or max(map(abs, _margins(below, rule))) > 0.45 or _widest_gap(below) > 0.6:
        return False
    parts = list(below.members())
    if len(parts) > 12 or sum(is_letter(atom) and not atom.style.italic for atom in parts) > 2:
        return False
    if len(parts) == 1:
        parts[0].accents += "\u0304"
        parts[0].top = rule.top
    else:
        pool.swap(parts, built(rf"\bar{{{tex_of(below.closed())}}}", parts, below.y, below.size, rule))
    return True


def _starts(sign: Atom, rule: Shape, em: float) -> bool:
    return abs(sign.top - rule.level) + abs(sign.right - rule.left) < 0.5 * em


def _root(rule: Shape, below: Line, pool: Pool, em: float) -> bool:
    near = pool.within(rule.left - 1.5 * em, rule.level, rule.left, rule.level + 4 * em)
    signs = [a for a in near if a.text == "√" and _starts(a, rule, em)]
    if not signs:
        return False
    sign = Shape(*box_of(signs[:1]))
    parts = pool.within(rule.left, rule.level, rule.right, sign.bottom)
    lines = lines_of(parts, 0.78 * em)
    if not lines:
        return False
    line = max(lines, key=lambda line: len(line.atoms))
    corner = pool.within(sign.left, sign.top - 0.2 * em, sign.right - 0.2 * em, sign.level)
    degree = [atom for atom in corner if atom.size < 0.75 * line.size and atom.text.isalnum()]
    index = f"[{tex_of(sorted(degree, key=lambda atom: atom.left))}]" if degree else ""
    parts += signs[:1] + degree
    root = built(rf"\sqrt{index}{{{_written(line)}}}", parts, line.y, line.size, rule, sign)
    root.axis = line.y - AXIS * line.size if line.loose else None
    if len(lines) > 1:
        root.doubt = "what stands under a root is not one line"
    pool.swap(parts, root)
    return True

"""Signs that are drawn and not printed from a font: upright bars, roots, the square of a proof, horizontal braces."""

from verify.documents.pdf.atoms import Atom, Page, Pool, Shape, Style, box_of
from verify.documents.pdf.lines import lines_of

MOST = 400  # more strokes of one kind are a figure's or a table's


def read_strokes(page: Page, pool: Pool, em: float) -> None:
    _squares(page, pool, em)
    _roots(page, pool, em)
    _bars(page, pool, em)
    _braces(page, pool, em)


def _sign(text: str, shape: Shape, page: Page, em: float) -> Atom:
    atom = Atom(text, shape.left, shape.right, shape.top, shape.bottom, shape.bottom, em, Style(math=True), page.number)
    if text == "|":
        atom.left, atom.right = shape.left - 0.05 * em, shape.right + 0.05 * em
        atom.centre()
    return atom


def _squares(page: Page, pool: Pool, em: float) -> None:
    squares = [box for box in page.boxes[:MOST] if 0.3 * em < box.width < em and 0.7 < box.height / box.width < 1.9]
    posts = [post for post in page.posts[:MOST] if 0.4 * em < post.height < em]
    for post in posts:
        for other in posts:
            if abs(other.top - post.top) < 0.3 and 0.65 < (other.left - post.left) / post.height < 1.2:
                box = Shape(*box_of([post, other]))
                if len(lids := [rule for rule in page.rules if box.grown(1).holds(rule)]) == 2:
                    page.rules = [rule for rule in page.rules if rule not in lids]
                    page.posts = [one for one in page.posts if one not in (post, other)]
                    squares.append(box)
    for box in squares if len(squares) < 8 else ():
        if not pool.within(box.left, box.top, box.right + 1.2 * em, box.bottom):
            square = _sign("□", box, page, em)
            before = pool.within(box.left - 50 * em, box.top, box.left, box.bottom)
            square.y = max(before, key=lambda atom: (atom.size, atom.right)).y if before else square.y
            pool.swap([], square)


def _roots(page: Page, pool: Pool, em: float) -> None:
    hooks = [curve for curve in page.curves if curve.width < 1.5 * em and curve.height < 8 * em]
    for rule in page.rules if 0 < len(hooks) < MOST and len(page.rules) < MOST else ():
        strokes = [
            h for h in hooks if abs(h.right - rule.left) < 1 and abs(h.top - rule.level) < 1 and h.height > 0.5 * em
        ]
        if strokes and pool.within(rule.left, rule.level, rule.right, strokes[0].bottom):
            reach = Shape(rule.left - 1.1 * em, rule.top, rule.left, strokes[0].bottom).grown(1)
            strokes += [hook for hook in hooks if reach.holds(hook)]
            page.curves = [curve for curve in page.curves if curve not in strokes]
            page.rules = [one for one in page.rules if not reach.holds(one)]
            pool.swap([], _sign("√", Shape(*box_of(strokes)), page, em))


def _bars(page: Page, pool: Pool, em: float) -> None:
    for post in page.posts if len(page.posts) < MOST else ():
        near = post.grown(1.5)
        if 0.7 * em < post.height < 25 * em and not any(near.meets(one) for one in (*page.rules, *page.curves[:MOST])):
            beside = pool.within(post.left - 1.2 * em, post.top, post.right + 1.2 * em, post.bottom)
            if any(atom.style.italic or atom.style.math or atom.text.isdigit() for atom in beside):
                pool.swap([], _sign("|", post, page, em))


def _braces(page: Page, pool: Pool, em: float) -> None:
    """A horizontal brace only annotates a term; it is dropped with what it says."""
    tips = sorted((atom for atom in pool.rest() if atom.text in "⏞⏟"), key=lambda atom: (round(atom.y), atom.left))
    while len(tips) >= 4 and abs(tips[3].y - tips[0].y) < 0.5:
        brace, tips = tips[:4], tips[4:]
        box, under = Shape(*box_of(brace)), brace[0].text == "⏟"
        page.rules = [rule for rule in page.rules if not box.grown(1).holds(rule)]
        pool.swap(brace)
        edge = box.bottom if under else box.top
        top, bottom = (edge, edge + 1.3 * em) if under else (edge - 1.3 * em, edge)
        near = pool.within(box.left - 4 * em, top, box.right + 4 * em, bottom)
        for line in lines_of(atom for atom in near if atom.size < 0.9 * em):
            pool.swap(line.run_at((box.left + box.right) / 2, em))
